//! Results with their uncertainty.

use serde::Serialize;
use spreadline_engine::{Outcome, Window};
use spreadline_stats::{ConfidenceInterval, stationary_bootstrap};

use super::plan::StudyPlan;
use crate::subject::Subject;
use crate::sweep::score::ReplayTotals;
use crate::sweep::{Corrected, Policy, Score, Sweep};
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
    /// The policy. It has no settings if none of the grid's traded, or there was no grid.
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
        let outcomes = match sweep.best() {
            Some(best) => best.policy.replay(backtest, windows)?,
            None => Vec::new(),
        };
        Ok(Self::new(backtest, sweep, outcomes, plan))
    }

    /// The best policy of `sweep`, whose replays are `outcomes`.
    pub(super) fn new(
        subject: &impl Subject,
        sweep: Sweep,
        outcomes: Vec<Outcome>,
        plan: &StudyPlan,
    ) -> Self {
        let policy = sweep.best().unwrap_or_default().policy;
        let corrected = sweep.correct(&joined_returns(&outcomes));
        let result = Measured::of(subject, outcomes, plan);
        Self { policy, policies: sweep.policies(), result, corrected, sweep }
    }

    /// Whether any policy traded.
    pub fn has_traded(&self) -> bool {
        self.result.score.sharpe.is_some()
    }
}

impl Measured {
    pub(super) fn of(subject: &impl Subject, outcomes: Vec<Outcome>, plan: &StudyPlan) -> Self {
        let year = subject.bars_per_year_of(&outcomes);
        let score = ReplayTotals::of(&outcomes).score(year);
        Self { sharpe_interval: interval(&joined_returns(&outcomes), year, plan), score, outcomes }
    }

    /// The result of `returns`, which are pieces of several replays, with so many bars in a `year`.
    pub(crate) fn of_pieces(score: Score, returns: &[f64], year: f64, plan: &StudyPlan) -> Self {
        Self { score, sharpe_interval: interval(returns, year, plan), outcomes: Vec::new() }
    }
}

fn interval(returns: &[f64], bars_per_year: f64, plan: &StudyPlan) -> Option<ConfidenceInterval> {
    let sharpe = |mean, deviation| mean / deviation * bars_per_year.sqrt();
    stationary_bootstrap(returns, plan.resamples, plan.seed, sharpe)
}

fn joined_returns(outcomes: &[Outcome]) -> Vec<f64> {
    outcomes.iter().flat_map(Outcome::returns).collect()
}
