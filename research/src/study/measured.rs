//! Results with their uncertainty.

use serde::Serialize;
use spreadline_engine::{Outcome, Window};
use spreadline_stats::{ConfidenceInterval, stationary_bootstrap};

use super::plan::StudyPlan;
use crate::sweep::score::{ReplayTotals, bars_per_year};
use crate::sweep::{Corrected, Policy, Score, Scored, Sweep};
use crate::{Backtest, Error};

/// One or more replays, joined, with the uncertainty of their Sharpe ratio.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Measured {
    /// The joined result.
    #[serde(flatten)]
    pub score: Score,
    /// The Sharpe ratio's 95% confidence interval.
    pub sharpe_interval: Option<ConfidenceInterval>,
    /// The replays themselves.
    #[serde(skip)]
    pub outcomes: Vec<Outcome>,
}

/// The best policy of a grid over some days.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Optimum {
    /// The policy. It has no settings if none of the grid's traded.
    #[serde(flatten)]
    pub policy: Policy,
    /// The number of policies tried.
    pub policies: usize,
    /// How it did.
    #[serde(flatten)]
    pub result: Measured,
    /// Its corrected Sharpe ratios.
    #[serde(flatten)]
    pub corrected: Corrected,
    /// Every policy's score.
    #[serde(skip)]
    pub sweep: Sweep,
}

impl Optimum {
    /// Replays the best policy of `sweep`, which was made on `windows` of `backtest`.
    ///
    /// # Errors
    /// If the replay fails.
    pub fn of(
        backtest: &Backtest,
        sweep: Sweep,
        windows: &[Window],
        plan: &StudyPlan,
    ) -> Result<Self, Error> {
        let (policy, outcomes) = match sweep.best() {
            Some(Scored { policy, .. }) => (policy.clone(), policy.replay(backtest, windows)?),
            None => (Policy::default(), Vec::new()),
        };
        let corrected = sweep.correct(&joined_returns(&outcomes));
        let result = Measured::of(backtest, outcomes, plan);
        Ok(Self { policy, policies: sweep.policies(), result, corrected, sweep })
    }
}

impl Measured {
    pub(super) fn of(backtest: &Backtest, outcomes: Vec<Outcome>, plan: &StudyPlan) -> Self {
        let windows: Vec<_> = outcomes.iter().filter_map(Outcome::window).collect();
        let year = bars_per_year(backtest, &windows);
        let sharpe = |mean, deviation| mean / deviation * year.sqrt();
        let sharpe_interval =
            stationary_bootstrap(&joined_returns(&outcomes), plan.resamples, plan.seed, sharpe);
        Self { score: ReplayTotals::of(&outcomes).score(year), sharpe_interval, outcomes }
    }
}

fn joined_returns(outcomes: &[Outcome]) -> Vec<f64> {
    outcomes.iter().flat_map(Outcome::returns).collect()
}
