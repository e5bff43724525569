//! The published study, and what goes beyond it: is a pair's edge real?

mod exclusion;
mod formation;
mod fragility;
mod out_of_sample;
mod plan;
mod sensitivity;
mod stability;
mod verdict;
mod walk_forward;

use rayon::prelude::*;
use serde::Serialize;
use spreadline_engine::{Date, Outcome, Window};
use spreadline_stats::{Interval, Overfitting, overfitting, stationary_bootstrap};

pub use exclusion::Exclusion;
pub use formation::FormationStudy;
pub use fragility::{BestMonths, Fragility, WiderGrid};
pub use out_of_sample::OutOfSample;
pub use plan::{FoldPlan, OutOfSamplePlan, StudyPlan};
pub use sensitivity::{Sensitivity, SensitivityRow};
pub use stability::{Stability, TrailingTest};
pub use verdict::{Finding, Judgement, Standing, Verdict};
pub use walk_forward::{Fold, WalkForward};

use crate::sweep::policies::Policies;
use crate::sweep::{Corrected, Grid, Policy, Score, Scored, Sweep, Tally, check_work, in_order};
use crate::{Backtest, Error, Progress};

/// Overfitting is measured on at most this many policies, evenly spread over the grid.
const MOST_CROSS_VALIDATED: usize = 2_000;

/// Every analysis of one pair.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Study {
    /// The answer, in plain sentences.
    pub verdict: Verdict,
    /// The pair before trading.
    pub formation: FormationStudy,
    /// The best policy over the trading window.
    pub in_sample: Optimum,
    /// The best policy again, as each other setting varies.
    pub sensitivity: Sensitivity,
    /// Policies chosen on one period and traded on the next.
    pub walk_forward: Part<WalkForward>,
    /// The best policy without the excluded days, and its corrected Sharpe ratios.
    pub exclusion: Part<Exclusion>,
    /// The in-sample policy on later days.
    pub out_of_sample: Part<OutOfSample>,
    /// The probability of backtest overfitting.
    pub overfitting: Part<Overfitting>,
    /// What the in-sample result depends on.
    pub fragility: Part<Fragility>,
    /// Cointegration through time.
    pub stability: Part<Stability>,
}

impl Study {
    /// The optimum without the excluded days, if any trading day was excluded.
    pub fn excluding(&self) -> Option<&Exclusion> {
        self.exclusion.done().filter(|exclusion| !exclusion.windows.is_empty())
    }
}

/// A part of a study, or why it could not be done. In JSON the latter is `{"skipped": reason}`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Part<T> {
    /// It was done.
    Done(T),
    /// It was not.
    Skipped {
        /// Why, and what would let it run.
        skipped: String,
    },
}

impl<T> Part<T> {
    /// The result, if there is one.
    pub fn done(&self) -> Option<&T> {
        match self {
            Self::Done(done) => Some(done),
            Self::Skipped { .. } => None,
        }
    }

    fn skipped(reason: impl Into<String>) -> Self {
        Self::Skipped { skipped: reason.into() }
    }

    /// A want of prices skips a part. Any other failure is the whole study's.
    fn unless_uncovered(result: Result<T, Error>) -> Result<Self, Error> {
        use spreadline_engine::Error::{NoTradingDays, ShortHistory};
        match result {
            Err(error @ (Error::Fit(..) | Error::Replay(ShortHistory { .. } | NoTradingDays))) => {
                Ok(Self::skipped(error.to_string()))
            }
            result => result.map(Self::Done),
        }
    }
}

/// One or more replays, joined, with the uncertainty of their Sharpe ratio.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Measured {
    /// The joined result.
    #[serde(flatten)]
    pub score: Score,
    /// The Sharpe ratio's 95% confidence interval.
    pub sharpe_interval: Option<Interval>,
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
            None => Default::default(),
        };
        let corrected = sweep.correct(&joined_returns(&outcomes));
        let result = Measured::of(outcomes, plan);
        Ok(Self { policy, policies: sweep.policies(), result, corrected, sweep })
    }
}

impl Measured {
    fn of(outcomes: Vec<Outcome>, plan: &StudyPlan) -> Self {
        let days_per_year = outcomes.first().map_or(1.0, |outcome| outcome.days_per_year);
        let sharpe = |mean, deviation| mean / deviation * days_per_year.sqrt();
        let sharpe_interval =
            stationary_bootstrap(&joined_returns(&outcomes), plan.resamples, plan.seed, sharpe);
        Self { score: Tally::of(&outcomes).score(days_per_year), sharpe_interval, outcomes }
    }
}

fn joined_returns(outcomes: &[Outcome]) -> Vec<f64> {
    outcomes.iter().flat_map(Outcome::returns).collect()
}

/// What every part of a study works from.
struct Bench<'a> {
    backtest: &'a Backtest<'a>,
    policies: Policies,
    trading: Window,
    plan: &'a StudyPlan,
    progress: &'a Progress,
}

impl Bench<'_> {
    fn optimise(&self, windows: &[Window]) -> Result<Optimum, Error> {
        let sweep = self.policies.score(self.backtest, windows, self.progress)?;
        Optimum::of(self.backtest, sweep, windows, self.plan)
    }

    /// Of the days in `window`, the first and last that have prices.
    fn covered(&self, window: Window) -> Option<Window> {
        Window::spanning(window.of(self.backtest.bars))
    }

    fn cross_validate(&self) -> Result<Part<Overfitting>, Error> {
        let (all, count) = (self.policies.len(), self.policies.len().min(MOST_CROSS_VALIDATED));
        let returns = in_order((0..count).into_par_iter().map(|n| {
            let outcomes =
                self.policies.get(n * all / count).replay(self.backtest, &[self.trading])?;
            self.progress.advance((n + 1) * all / count - n * all / count);
            Ok(joined_returns(&outcomes))
        }))?;
        let lacking = "it needs two policies, one that trades, and 32 days";
        Ok(overfitting(&returns).map_or(Part::skipped(lacking), Part::Done))
    }
}

/// Runs the whole study of `backtest`, which is fitted anew over `formation`.
///
/// A part that the prices don't cover is skipped with its reason, and the others still run.
///
/// # Errors
/// If the pair can't be fitted, the grid is too large, or a replay of the trading window fails.
pub fn study(
    backtest: &Backtest,
    formation: Window,
    trading: Window,
    grid: &Grid,
    plan: &StudyPlan,
    progress: &Progress,
) -> Result<Study, Error> {
    plan.check(Some(trading.to)).map_err(spreadline_strategies::settings::within("study"))?;
    let formation = formation::study(backtest, formation)?;
    let backtest = &backtest
        .with_formation(formation.fit.formation())
        .with_strategy(backtest.registry.resolve(&backtest.strategy)?);
    let bench =
        Bench { backtest, policies: Policies::of(backtest, grid)?, trading, plan, progress };
    let axes = sensitivity::axes(&bench)?;
    // In sample, without the exclusion, cross-validated, and a wider grid of about twice the size.
    let sweeps = 5
        + walk_forward::windows(&bench).len()
        + axes.iter().map(|(_, axis)| axis.values.len()).sum::<usize>();
    progress.expect(check_work(backtest, &bench.policies, &[trading], sweeps)?);

    let in_sample = bench.optimise(&[trading])?;
    let out_of_sample = out_of_sample::study(&bench, &in_sample.policy)?;
    let last_day = plan.out_of_sample.to.unwrap_or(Date::MAX);
    let mut study = Study {
        verdict: Verdict::default(),
        sensitivity: sensitivity::study(&bench, axes)?,
        walk_forward: walk_forward::study(&bench)?,
        exclusion: exclusion::study(&bench, &in_sample)?,
        overfitting: bench.cross_validate()?,
        fragility: fragility::study(&bench, &in_sample)?,
        stability: stability::study(&bench, Window::new(formation.fit.window.from, last_day)),
        formation,
        in_sample,
        out_of_sample,
    };
    study.verdict = verdict::judge(&study, &backtest.strategy);
    Ok(study)
}

/// Writes named results as one JSON object, in order.
fn as_map<S: serde::Serializer, T: Serialize>(
    named: &[(String, T)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(named.iter().map(|(name, value)| (name, value)))
}

const NO_POLICY: &str = "no policy of the grid traded in sample; lower grid.entry";
