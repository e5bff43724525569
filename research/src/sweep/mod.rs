//! Scores every policy of a [`Grid`].

pub(crate) mod grid;
mod kernel;
pub(crate) mod policies;
mod tape;

use rayon::prelude::*;
use serde::Serialize;
use spreadline_engine::performance::ReturnSums;
use spreadline_engine::{InvalidSetting, Outcome, Window};
use spreadline_stats::{Moments, ReturnShape};
use spreadline_strategies::settings::within;

pub use grid::{Grid, MAX_POLICIES};
pub use policies::Policy;

use crate::{Backtest, Error, Progress};
use policies::Policies;

/// The most days that one command sends through the actors: about ten minutes of one core.
pub const MAX_REPLAYED_DAYS: f64 = 2e9;

/// How one policy did.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct Score {
    /// The annualised Sharpe ratio, undefined if the policy never trades.
    pub sharpe: Option<f64>,
    /// The profit after costs.
    pub net_pnl: f64,
    /// The number of trades.
    pub trade_count: usize,
}

/// A policy and how it did.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct Scored {
    /// The policy.
    #[serde(flatten)]
    pub policy: Policy,
    /// Its result.
    #[serde(flatten)]
    pub score: Score,
}

/// The results of one or more replays, added up.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Tally {
    pub returns: ReturnSums,
    pub net_pnl: f64,
    pub trade_count: usize,
}

impl Tally {
    pub fn of<'a>(outcomes: impl IntoIterator<Item = &'a Outcome>) -> Self {
        outcomes.into_iter().fold(Self::default(), |tally, outcome| {
            tally.plus(Self {
                returns: ReturnSums::of(outcome.returns()),
                net_pnl: outcome.equity().last().map_or(0.0, |last| last - outcome.capital),
                trade_count: outcome.trades.len(),
            })
        })
    }

    fn plus(self, other: Self) -> Self {
        Self {
            returns: self.returns + other.returns,
            net_pnl: self.net_pnl + other.net_pnl,
            trade_count: self.trade_count + other.trade_count,
        }
    }

    pub fn score(self, days_per_year: f64) -> Score {
        let Self { returns, net_pnl, trade_count } = self;
        Score { sharpe: returns.sharpe(days_per_year), net_pnl, trade_count }
    }
}

/// Every policy of a grid, with its score.
#[derive(Debug, Clone)]
pub struct Sweep {
    policies: Policies,
    scores: Vec<Score>,
    days_per_year: f64,
}

/// A best policy's Sharpe ratio, corrected for its returns' shape and for having been chosen.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct Corrected {
    /// The annualised Sharpe ratio, marked down for negative skew and fat tails.
    pub adjusted_sharpe: Option<f64>,
    /// The probability that the true Sharpe ratio beats the luckiest of so many policies.
    pub deflated_sharpe: Option<f64>,
}

/// Scores each policy of `grid` on the joined returns of `windows`, each a replay of its own.
///
/// A strategy of built-in actors with no guard runs on a kernel that gives the same answers as
/// the pipeline, far sooner. Any other goes through the pipeline, a replay for each policy.
///
/// # Errors
/// If the grid is empty or too large, or a replay fails.
pub fn sweep(
    backtest: &Backtest,
    grid: &Grid,
    windows: &[Window],
    progress: &Progress,
) -> Result<Sweep, Error> {
    let policies = Policies::of(backtest, grid)?;
    progress.expect(check_work(backtest, &policies, windows, 1)?);
    policies.score(backtest, windows, progress)
}

/// Like [`sweep`], but always through the pipeline: the reference that the kernel is held to.
///
/// # Errors
/// As for [`sweep`].
pub fn sweep_by_replay(
    backtest: &Backtest,
    grid: &Grid,
    windows: &[Window],
) -> Result<Sweep, Error> {
    let policies = Policies::of(backtest, grid)?;
    let scores = by_replay(backtest, &policies, 0..policies.len(), windows, &Progress::default())?;
    Ok(Sweep { policies, scores, days_per_year: backtest.strategy.days_per_year })
}

/// Refuses work that would not finish, and otherwise returns its size in units of progress.
pub(crate) fn check_work(
    backtest: &Backtest,
    policies: &Policies,
    windows: &[Window],
    sweeps: usize,
) -> Result<usize, Error> {
    let warm_up = backtest.builder()?.build()?.warm_up();
    let days: usize = windows.iter().map(|it| it.locate(backtest.bars).len() + warm_up).sum();
    let by_kernel = kernel::covers(backtest, policies, windows);
    let replays = if by_kernel { policies.variants().count() } else { policies.len() };
    let replayed = replays as f64 * days as f64 * sweeps as f64;
    if replayed > MAX_REPLAYED_DAYS {
        let problem = format!(
            "has {} policies, which would replay {replayed:.2e} days through the actors, and the limit is {MAX_REPLAYED_DAYS:.0e}; take a larger step or narrower ranges",
            policies.len()
        );
        return Err(InvalidSetting::new("grid", problem).into());
    }
    Ok(policies.len() * sweeps)
}

impl Policies {
    pub(crate) fn of(backtest: &Backtest, grid: &Grid) -> Result<Self, Error> {
        let strategy = backtest.registry.resolve(&backtest.strategy)?;
        let axes = grid.axes(&strategy).map_err(within("grid"))?;
        Ok(Self::new(backtest.registry, &strategy, axes)?)
    }

    pub(crate) fn score(
        &self,
        backtest: &Backtest,
        windows: &[Window],
        progress: &Progress,
    ) -> Result<Sweep, Error> {
        let score_variant = |rows: std::ops::Range<usize>| {
            let variant = backtest.with_strategy(self.get(rows.start).apply(&backtest.strategy)?);
            if kernel::covers(&variant, self, windows)
                && let Some(scores) = kernel::score(&variant, self, rows.clone(), windows)?
            {
                progress.advance(rows.len());
                return Ok(scores);
            }
            by_replay(backtest, self, rows, windows, progress)
        };
        let variants: Vec<_> = self.variants().collect();
        let mut scored = in_order(variants.into_par_iter().map(score_variant))?.into_iter();
        let mut scores = scored.next().unwrap_or_default();
        scores.extend(scored.flatten());
        Ok(Sweep { policies: self.clone(), scores, days_per_year: backtest.strategy.days_per_year })
    }
}

fn by_replay(
    backtest: &Backtest,
    policies: &Policies,
    rows: std::ops::Range<usize>,
    windows: &[Window],
    progress: &Progress,
) -> Result<Vec<Score>, Error> {
    in_order(rows.into_par_iter().map(|row| {
        let outcomes = policies.get(row).replay(backtest, windows)?;
        progress.advance(1);
        Ok(Tally::of(&outcomes).score(backtest.strategy.days_per_year))
    }))
}

/// Collects results so that the error reported is the first in order, on any number of threads.
pub(crate) fn in_order<T: Send>(
    results: impl IndexedParallelIterator<Item = Result<T, Error>>,
) -> Result<Vec<T>, Error> {
    results.collect::<Vec<_>>().into_iter().collect()
}

impl Sweep {
    /// The number of policies scored.
    pub fn policies(&self) -> usize {
        self.scores.len()
    }

    /// The dotted keys of the settings varied. The signal's entry and exit come last.
    pub fn keys(&self) -> &[String] {
        self.policies.keys()
    }

    /// Each policy's values, in the order of [`keys`](Self::keys), with its score.
    pub fn rows(&self) -> impl Iterator<Item = (&[f64], &Score)> {
        self.scores.iter().enumerate().map(|(row, score)| (self.policies.row(row), score))
    }

    /// The policy with the highest Sharpe ratio. Ties go to the lowest entry, then the lowest
    /// exit. An undefined ratio never wins.
    pub fn best(&self) -> Option<Scored> {
        self.top(1).pop()
    }

    /// The `count` best policies, best first.
    pub fn top(&self, count: usize) -> Vec<Scored> {
        let mut leaders: Vec<(usize, f64)> = Vec::new();
        for (row, score) in self.scores.iter().enumerate() {
            let Some(sharpe) = score.sharpe else { continue };
            if leaders.len() < count || leaders.last().is_some_and(|(_, worst)| sharpe > *worst) {
                leaders.insert(leaders.partition_point(|(_, it)| *it >= sharpe), (row, sharpe));
                leaders.truncate(count);
            }
        }
        let scored = |(row, _)| Scored { policy: self.policies.get(row), score: self.scores[row] };
        leaders.into_iter().map(scored).collect()
    }

    /// Corrects the Sharpe ratio of `returns`, which are those of this sweep's best policy.
    pub fn correct(&self, returns: &[f64]) -> Corrected {
        let Some(shape) = ReturnShape::of(returns) else { return Corrected::default() };
        let sharpes = Moments::of(self.scores.iter().map(|score| score.sharpe.unwrap_or(0.0)));
        let dispersion = sharpes.deviation() / self.days_per_year.sqrt();
        Corrected {
            adjusted_sharpe: Some(shape.adjusted_sharpe(self.days_per_year)),
            deflated_sharpe: shape.deflated_sharpe(self.policies(), dispersion),
        }
    }
}
