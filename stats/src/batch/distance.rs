//! The distance between two price paths, for many pairs at once.

use pulp::{Arch, Simd, WithSimd};

use super::lanes::{LANES, LaneValues, Lanes};

/// The paths compared with one path at a time, which gives the processor independent sums.
const PATHS_AT_ONCE: usize = 4;

/// One symbol's prices, each divided by its first.
#[derive(Debug, Clone)]
pub struct Path {
    /// Zero where there is no price.
    levels: Vec<LaneValues>,
    /// One where there is a price, and zero elsewhere.
    present: Vec<LaneValues>,
    length: usize,
    whole: bool,
}

impl Path {
    /// Prepares `closes`, in which NaN is a bar with no price.
    pub fn new(closes: &[f64]) -> Self {
        let first = closes.iter().find(|close| !close.is_nan()).unwrap_or(&1.0);
        let (full, rest) = closes.as_chunks::<LANES>();
        let padded = std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or(f64::NAN));
        let rows = || full.iter().chain(Some(&padded).filter(|_| !rest.is_empty()));
        let level = |close: f64| if close.is_nan() { 0.0 } else { close / first };
        let levels = rows().map(|row| LaneValues(row.map(level))).collect();
        let present =
            rows().map(|row| LaneValues(row.map(|close| (!close.is_nan()).into()))).collect();
        let whole = closes.iter().all(|close| !close.is_nan());
        Self { levels, present, length: closes.len(), whole }
    }

    fn level(&self, bar: usize) -> Option<f64> {
        let (row, lane) = (bar / LANES, bar % LANES);
        (self.present[row].0[lane] > 0.0).then(|| self.levels[row].0[lane])
    }
}

/// The mean squared difference between `path` and each of `others`, on their common bars, with both
/// divided by their price on the first of those. It is NaN if they have none.
///
/// A pair's result is the same to the last bit on every instruction set and in any batch.
///
/// ```
/// use spreadline_stats::batch::{Path, distances};
///
/// let others = [Path::new(&[5.0, 5.0, 10.0]), Path::new(&[f64::NAN, 3.0, 6.0])];
/// let found = distances(&Path::new(&[1.0, 2.0, 2.0]), &[&others[0], &others[1]]);
/// assert_eq!(found, [1.0 / 3.0, 0.5]);
/// ```
///
/// # Panics
/// If the paths differ in length.
pub fn distances(path: &Path, others: &[&Path]) -> Vec<f64> {
    assert!(others.iter().all(|other| other.length == path.length), "paths differ in length");
    Arch::new().dispatch(Distances { path, others })
}

struct Distances<'a> {
    path: &'a Path,
    others: &'a [&'a Path],
}

impl WithSimd for Distances<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f64> {
        let Self { path, others } = self;
        let mut found = Vec::with_capacity(others.len());
        if !path.whole {
            for other in others {
                found.push(on_common_bars(simd, path, other));
            }
            return found;
        }
        for others in others.chunks(PATHS_AT_ONCE) {
            // A short last chunk is filled up with `path` itself.
            let group = std::array::from_fn(|n| others.get(n).copied().unwrap_or(path));
            for (other, distance) in others.iter().zip(of_whole(simd, path, &group)) {
                found.push(if other.whole { distance } else { on_common_bars(simd, path, other) });
            }
        }
        found
    }
}

#[inline(always)]
fn of_whole<S: Simd>(
    simd: S,
    path: &Path,
    others: &[&Path; PATHS_AT_ONCE],
) -> [f64; PATHS_AT_ONCE] {
    let others = others.map(|other| &other.levels[..path.levels.len()]);
    let mut sums = [Lanes::new(simd, LaneValues::default()); PATHS_AT_ONCE];
    for (row, own) in path.levels.iter().enumerate() {
        for n in 0..PATHS_AT_ONCE {
            let gap = Lanes::new(simd, *own) - Lanes::new(simd, others[n][row]);
            sums[n] = sums[n] + gap * gap;
        }
    }
    sums.map(|sum| sum.row.0.iter().sum::<f64>() / path.length as f64)
}

#[inline(always)]
fn on_common_bars<S: Simd>(simd: S, a: &Path, b: &Path) -> f64 {
    let Some(first) = (0..a.length).find_map(|bar| a.level(bar).zip(b.level(bar))) else {
        return f64::NAN;
    };
    let scale_a = Lanes::new(simd, LaneValues([first.0.recip(); LANES]));
    let scale_b = Lanes::new(simd, LaneValues([first.1.recip(); LANES]));
    let [mut sum, mut count] = [Lanes::new(simd, LaneValues::default()); 2];
    for row in 0..a.levels.len() {
        let common = Lanes::new(simd, a.present[row]) * Lanes::new(simd, b.present[row]);
        let gap =
            Lanes::new(simd, a.levels[row]) * scale_a - Lanes::new(simd, b.levels[row]) * scale_b;
        sum = sum + gap * gap * common;
        count = count + common;
    }
    sum.row.0.iter().sum::<f64>() / count.row.0.iter().sum::<f64>()
}
