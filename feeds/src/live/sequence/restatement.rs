//! Compares a symbol's recent closes with its source's latest version of them.
//!
//! At each split or dividend a provider multiplies all earlier adjusted prices by one factor.
//! Bars that it sends again reveal that factor, and new bars are divided by it.

use spreadline_engine::Stamp;

use crate::live::slice::LiveQuote;

/// Yahoo's single-precision prices differ by about 1e-7 between two identical requests.
pub(super) const NOISE: f64 = 4e-7;
/// How far two sources' prices for one bar may differ and still be the same instrument's.
const AGREEMENT: f64 = 0.02;
/// A step this much larger than any of ours was put into the past by the source, and is no dividend.
const SEAM: f64 = 1.1;
/// The least change that counts as a correction, on the same scale.
const CORRECTION: f64 = 5e-6;
/// The same after a restatement, whose prices may have been rounded again.
const RESTATED_CORRECTION: f64 = 2e-3;

/// A bar that was taken, and the source's close for it now.
#[derive(Debug, Clone, Copy)]
pub(super) struct Resent {
    pub stamp: Stamp,
    pub ours: LiveQuote,
    pub theirs: f64,
}

impl Resent {
    fn ratio(&self) -> f64 {
        self.ours.close / self.theirs
    }

    /// Whether the source has changed this close, and not by restating all of them to `scale`.
    pub fn is_corrected(&self, scale: f64) -> bool {
        let least = if scale == self.ours.scale { CORRECTION } else { RESTATED_CORRECTION };
        [scale, self.ours.scale].iter().all(|scale| (self.ratio() / scale - 1.0).abs() > least)
    }
}

/// The scale that replaces `scale`, given the source's `next` close if there is one. `None` if the
/// closes match ours by no single factor.
///
/// The median ignores a single corrected close, and credits a dividend that the provider applied a
/// few days late. But a source may restate only part of its past. That leaves a seam in its
/// prices, and the part that the next close continues is then the one to trust.
pub(super) fn rescale(scale: f64, resent: &[Resent], next: Option<f64>) -> Option<f64> {
    let (Some(oldest), Some(newest)) = (resent.first(), resent.last()) else { return Some(scale) };
    let mut ratios: Vec<f64> = resent.iter().map(Resent::ratio).collect();
    // An even count has no middle. The newest bar goes, being the likeliest to be provisional.
    if ratios.len().is_multiple_of(2) {
        ratios.pop();
    }
    ratios.sort_by(f64::total_cmp);
    let mut found = ratios[ratios.len() / 2];
    let agrees = |a: f64, b: f64| (a / b - 1.0).abs() < AGREEMENT;
    if ratios.iter().filter(|ratio| agrees(**ratio, found)).count() * 2 < ratios.len() {
        return None;
    }
    if largest_step(resent, |it| it.theirs) > SEAM * largest_step(resent, |it| it.ours.close) {
        let next = next.unwrap_or(newest.theirs);
        let step = |scale: &f64| (next * scale / newest.ours.close).ln().abs();
        let sides = [found, oldest.ratio(), newest.ratio()].into_iter();
        let side = sides.min_by(|a, b| step(a).total_cmp(&step(b)))?;
        if agrees(side, scale) {
            found = scale;
        } else if !agrees(side, found) {
            found = side;
        }
    }
    Some(if (found / scale - 1.0).abs() < NOISE { scale } else { found })
}

/// The largest factor from one close to the next, either way.
fn largest_step(resent: &[Resent], close: fn(&Resent) -> f64) -> f64 {
    let steps = resent.windows(2).map(|pair| close(&pair[1]) / close(&pair[0]));
    steps.map(|step| step.max(step.recip())).fold(1.0, f64::max)
}
