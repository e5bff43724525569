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
mod spreads;
#[cfg(test)]
mod tests;
mod windows;

use pulp::{Arch, Simd, WithSimd};

pub use self::distance::{Path, distances};
use self::lanes::LANES;
use self::leg::CrossTerms;
pub use self::leg::Leg;
pub use self::spreads::Estimate;
use self::spreads::Spreads;
#[doc(hidden)]
pub use self::windows::p_values_of_windows;
use crate::mackinnon::TWO_SERIES;
use crate::{Error, MIN_OBSERVATIONS, engle_granger};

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
        let (mut joint, mut spreads) = (CrossTerms::default(), Spreads::new(simd));
        let mut estimates = Vec::with_capacity(self.0.len());
        for alike in self.0.chunk_by(|one, next| longest_lag(one) == longest_lag(next)) {
            let Some(most) = longest_lag(&alike[0]) else {
                estimates.extend(alike.iter().map(|_| [None; 2]));
                continue;
            };
            // Each direction of a pair takes a lane.
            for pairs in alike.chunks(LANES / 2) {
                for (index, &(a, b)) in pairs.iter().enumerate() {
                    joint.measure(simd, a, b);
                    for (lane, y, x) in [(2 * index, a, b), (2 * index + 1, b, a)] {
                        spreads.betas[lane] = joint.spread(y, x, &mut spreads.sums[lane]);
                        spreads.days[lane] = y.levels().len();
                    }
                }
                let tested = spreads.test(2 * pairs.len(), most);
                estimates.extend(&tested.as_chunks().0[..pairs.len()]);
            }
        }
        estimates
    }
}
