//! The Engle–Granger test for many pairs at once, with the answers of [`engle_granger`].
//!
//! A spread's changes are a weighted sum of its legs', so their autocovariances come from each
//! leg's own and from one set of cross terms that both directions share. Those and the spread's
//! first and last days give the Gram matrix of its regression, and one elimination of that gives
//! the AIC of every lag, for eight spreads at a time. Wherever rounding could change the answer,
//! the pair goes to [`engle_granger`] instead.
//!
//! A pair's result is the same to the last bit on every instruction set and in any batch.
//!
//! ```
//! use spreadline_stats::batch::{Leg, test_both_ways};
//!
//! let noise = |day: usize| (day.pow(3) % 101) as f64 / 101.0;
//! let x: Vec<f64> = (0..100).map(|day| 0.1 * day as f64 + noise(day)).collect();
//! let y: Vec<f64> = (0..100).map(|day| 2.0 * x[day] + noise(day + 7)).collect();
//! let [y_on_x, _x_on_y] = test_both_ways(&[(&Leg::new(&y), &Leg::new(&x))])[0];
//! let plain = spreadline_stats::engle_granger(&y, &x)?;
//! assert!((y_on_x?.statistic - plain.statistic).abs() < 1e-9);
//! # Ok::<(), spreadline_stats::Error>(())
//! ```

mod distance;
mod lanes;
mod leg;
mod regression;
#[cfg(test)]
mod tests;

use pulp::{Arch, Simd, WithSimd};

pub use self::distance::{Path, distances};
use self::lanes::{LANES, LaneValues, Lanes};
use self::leg::CrossTerms;
pub use self::leg::Leg;
use self::regression::{LagFit, Solver, SpreadSums};
use crate::mackinnon::TWO_SERIES;
use crate::{Error, MIN_OBSERVATIONS, engle_granger};

/// With less of a column left than this, under ten digits of the answer would be right. It is
/// above what collinear series leave, so [`engle_granger`] alone decides on those.
const LEAST_SHARE: f64 = 1e-5;

/// Two lags whose penalised residuals are closer than this share count as tied.
const TIE: f64 = 1e-8;

/// The figures of [`EngleGranger`](crate::EngleGranger) by which pairs are ranked and filtered.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The slope of y on x.
    pub beta: f64,
    /// The spread's AR(1) coefficient.
    pub rho: f64,
    /// The spread's Dickey–Fuller statistic.
    pub statistic: f64,
    /// The number of lagged changes that AIC chose.
    pub lags: usize,
}

/// The p-value of `y` on `x`, the logs of two prices, for a caller that needs many, one at a time.
///
/// # Errors
/// As for [`engle_granger`].
pub fn p_value(y: &[f64], x: &[f64]) -> Result<f64, Error> {
    let [y_on_x, _] = test_both_ways(&[(&Leg::new(y), &Leg::new(x))])[0];
    Ok(TWO_SERIES.p_value(y_on_x?.statistic))
}

/// Tests each pair (a, b) of legs on the same days: a on b, then b on a.
///
/// A test fails where [`engle_granger`] does. Neighbouring pairs of like length run fastest.
pub fn test_both_ways(pairs: &[(&Leg, &Leg)]) -> Vec<[Result<Estimate, Error>; 2]> {
    let plain = |y: &Leg, x: &Leg| {
        let test = engle_granger(y.levels(), x.levels())?;
        Ok(Estimate { beta: test.beta, rho: test.rho, statistic: test.statistic, lags: test.lags })
    };
    let settle = |(&(a, b), [ab, ba]): (&(&Leg, &Leg), [Option<Estimate>; 2])| {
        [ab.map_or_else(|| plain(a, b), Ok), ba.map_or_else(|| plain(b, a), Ok)]
    };
    pairs.iter().zip(estimate(Arch::new(), pairs)).map(settle).collect()
}

/// The kernel's own answers: `None` where it is not sure.
fn estimate(arch: Arch, pairs: &[(&Leg, &Leg)]) -> Vec<[Option<Estimate>; 2]> {
    arch.dispatch(PairBatch(pairs))
}

struct PairBatch<'a>(&'a [(&'a Leg, &'a Leg)]);

impl WithSimd for PairBatch<'_> {
    type Output = Vec<[Option<Estimate>; 2]>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let longest_lag = |(a, b): &(&Leg, &Leg)| {
            let days = a.levels().len();
            (days >= MIN_OBSERVATIONS && days == b.levels().len()).then_some(a.max_lag)
        };
        let mut kernel = Kernel::new(simd);
        let mut estimates = Vec::with_capacity(self.0.len());
        for alike in self.0.chunk_by(|one, next| longest_lag(one) == longest_lag(next)) {
            let Some(most) = longest_lag(&alike[0]) else {
                estimates.extend(alike.iter().map(|_| [None; 2]));
                continue;
            };
            for pairs in alike.chunks(LANES / 2) {
                estimates.extend(&kernel.run(pairs, most).as_chunks().0[..pairs.len()]);
            }
        }
        estimates
    }
}

struct Kernel<S> {
    simd: S,
    joint: CrossTerms,
    spreads: [SpreadSums<f64>; LANES],
    together: SpreadSums<Lanes<S>>,
    search: Solver<Lanes<S>>,
    refit: Solver<f64>,
}

impl<S: Simd> Kernel<S> {
    fn new(simd: S) -> Self {
        Self {
            simd,
            joint: CrossTerms::default(),
            spreads: std::array::from_fn(|_| SpreadSums::new(0.0)),
            together: SpreadSums::new(Lanes::new(simd, LaneValues::default())),
            search: Solver::new(),
            refit: Solver::new(),
        }
    }

    /// Tests up to four pairs whose longest lag is `most`, a direction in each lane.
    #[inline(always)]
    fn run(&mut self, pairs: &[(&Leg, &Leg)], most: usize) -> [Option<Estimate>; LANES] {
        let mut betas = [0.0; LANES];
        self.together.resize(most + 1);
        for (index, &(a, b)) in pairs.iter().enumerate() {
            self.joint.measure(self.simd, a, b);
            for (lane, y, x) in [(2 * index, a, b), (2 * index + 1, b, a)] {
                betas[lane] = self.joint.spread(y, x, &mut self.spreads[lane]);
                self.spreads[lane].copy_to(lane, &mut self.together);
            }
        }
        let shares = self.search.solve(&self.together, most);

        let mut estimates = [None; LANES];
        for lane in 0..2 * pairs.len() {
            let days = pairs[lane / 2].0.levels().len();
            let unexplained = self.search.fits.iter().map(|fit| fit.unexplained.row.0[lane]);
            if shares.row.0[lane] > LEAST_SHARE
                && let Some(lags) = best_lag(unexplained, days - 1 - most)
            {
                // More days and fewer lags leave more of each column, so this fit is sound too.
                self.refit.solve(&self.spreads[lane], lags);
                let LagFit { level, slope, unexplained } = self.refit.fits[lags];
                let freedom = (days - 1 - lags - (lags + 1)) as f64;
                let statistic = slope * (level * freedom / unexplained).sqrt();
                let rho = self.spreads[lane].rho(days);
                estimates[lane] = Some(Estimate { beta: betas[lane], rho, statistic, lags });
            }
        }
        estimates
    }
}

/// The lag of least AIC, unless another ties with it. AIC = rows·ln(unexplained) + 2·lags ranks
/// lags as unexplained·exp(2·lags/rows) does, which needs no logarithm.
#[inline(always)]
fn best_lag(unexplained: impl Iterator<Item = f64>, rows: usize) -> Option<usize> {
    let step = (2.0 / rows as f64).exp();
    let (mut penalty, mut best, mut least, mut second) = (1.0, 0, f64::INFINITY, f64::INFINITY);
    for (lags, unexplained) in unexplained.enumerate() {
        let score = unexplained * penalty;
        second = second.min(score.max(least));
        if score < least {
            (best, least) = (lags, score);
        }
        penalty *= step;
    }
    (second > least * (1.0 + TIE)).then_some(best)
}
