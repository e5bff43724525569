//! The Dickey–Fuller test of eight spreads at once, from their sums.

use pulp::Simd;

use super::lanes::{LANES, LaneValues, Lanes};
use super::regression::{LagFit, Solver, SpreadSums};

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

/// A spread in each lane. It is kept from batch to batch for its buffers.
pub(super) struct Spreads<S> {
    pub sums: [SpreadSums<f64>; LANES],
    /// The slope that made each.
    pub betas: [f64; LANES],
    /// The length of each.
    pub days: [usize; LANES],
    together: SpreadSums<Lanes<S>>,
    search: Solver<Lanes<S>>,
    refit: Solver<f64>,
}

impl<S: Simd> Spreads<S> {
    pub fn new(simd: S) -> Self {
        Self {
            sums: std::array::from_fn(|_| SpreadSums::new(0.0)),
            betas: [0.0; LANES],
            days: [0; LANES],
            together: SpreadSums::new(Lanes::new(simd, LaneValues::default())),
            search: Solver::new(),
            refit: Solver::new(),
        }
    }

    /// Tests the first `count` spreads, whose longest lag is `most`. There is no answer wherever
    /// rounding could change it.
    #[inline(always)]
    pub fn test(&mut self, count: usize, most: usize) -> [Option<Estimate>; LANES] {
        self.together.resize(most + 1);
        for lane in 0..count {
            self.sums[lane].copy_to(lane, &mut self.together);
        }
        let shares = self.search.solve(&self.together, most);

        let mut estimates = [None; LANES];
        for (lane, estimate) in estimates.iter_mut().enumerate().take(count) {
            let days = self.days[lane];
            let unexplained = self.search.fits.iter().map(|fit| fit.unexplained.row.0[lane]);
            if shares.row.0[lane] > LEAST_SHARE
                && let Some(lags) = best_lag(unexplained, days - 1 - most)
            {
                // More days and fewer lags leave more of each column, so this fit is sound too.
                self.refit.solve(&self.sums[lane], lags);
                let LagFit { level, slope, unexplained } = self.refit.fits[lags];
                let freedom = (days - 1 - lags - (lags + 1)) as f64;
                let statistic = slope * (level * freedom / unexplained).sqrt();
                let rho = self.sums[lane].rho(days);
                *estimate = Some(Estimate { beta: self.betas[lane], rho, statistic, lags });
            }
        }
        estimates
    }
}

/// The lag of least AIC, unless another ties with it. AIC = rows·ln(unexplained) + 2·lags ranks
/// lags as unexplained·exp(2·lags/rows) does, which needs no logarithm.
#[inline(always)]
pub(super) fn best_lag(unexplained: impl Iterator<Item = f64>, rows: usize) -> Option<usize> {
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
