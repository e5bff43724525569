//! A portfolio's sweep and its study.

mod chance;
mod findings;
mod search;
mod stages;
mod trials;

use std::sync::Arc;

use serde::Serialize;
use spreadline_engine::{BrokerSettings, Date, Outcome};
use spreadline_stats::stationary_bootstrap;
use tracing::debug_span;
use tracing::field::Empty;

pub use self::chance::Selection;
pub use self::findings::{BestPairs, PortfolioFragility};
use self::findings::{StudyResults, verdict};
use self::search::{GridResults, PreparedBacktest};
use self::stages::{StudyStage, StudyStages};
pub use self::trials::TestPlan;
use super::backtest::PortfolioBacktest;
use super::breakdown::{self, RoundResult, YearResult};
use super::choice_cache::Choices;
use super::chooser::ChosenRound;
use crate::luck::Luck;
use crate::study::{BREAK_EVEN_REPLAYS, Measured, Optimum, Part, Verdict, break_even};
use crate::sweep::policies::Policies;
use crate::sweep::{Corrected, Grid, Policy, Score, Sweep};
use crate::{Error, Progress};

/// Whether a portfolio's edge is real, and the evidence.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PortfolioStudy {
    /// The answer.
    pub verdict: Verdict,
    /// The same pairs and rounds on prices that can't revert.
    pub luck: Part<Luck>,
    /// The plan as written, before any search, against the same on pairs drawn at random.
    pub selection: Part<Selection>,
    /// The result that is judged: the plan's own, or the best policy's if a grid was given.
    pub in_sample: Judged,
    /// With a grid, the result of taking for each stretch of rounds the best policy of the earlier ones.
    pub walk_forward: Part<Score>,
    /// What the result depends on.
    pub fragility: PortfolioFragility,
    /// The result by year.
    pub years: Vec<YearResult>,
    /// The result by round.
    pub rounds: Vec<RoundResult>,
    /// Always none: each pair has its own alarm, in the `break` guard.
    pub break_date: Option<Date>,
    /// The pairs of the result that is judged.
    #[serde(skip)]
    pub chosen: Arc<[ChosenRound]>,
}

/// A portfolio's result, under the best of some policies.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Judged {
    /// The policy. It has no settings if no grid was searched.
    #[serde(flatten)]
    pub policy: Policy,
    /// The number of policies tried.
    pub policies: usize,
    /// How it did. It has one outcome.
    #[serde(flatten)]
    pub result: Measured,
    /// Every policy's score, if a grid was searched.
    #[serde(skip)]
    pub sweep: Option<Sweep>,
}

/// What the parts of a sweep or a study work from.
struct PortfolioStudyContext<'a> {
    base: &'a PortfolioBacktest<'a>,
    choices: &'a Choices,
    plan: &'a TestPlan,
    stages: StudyStages,
    progress: &'a Progress,
}

/// Scores each policy of `grid`, and tests whether the best could be luck.
///
/// # Errors
/// If the grid is empty or too large, or a choice or a replay fails.
pub fn sweep(
    base: &PortfolioBacktest,
    choices: &Choices,
    grid: &Grid,
    plan: &TestPlan,
    progress: &Progress,
) -> Result<(Optimum, Part<Luck>), Error> {
    let stages = StudyStages::of_sweep(plan);
    let context = PortfolioStudyContext { base, choices, plan, stages, progress };
    context.begin(StudyStage::Choice);
    let policies = search::policies(base, grid)?;
    let sweep = context.search(&policies)?.sweep;
    let (policy, prepared) = context.winner(Some(&sweep))?;
    let (result, corrected) = if sweep.best().is_some() {
        let outcome = prepared.backtest.replay(&prepared.rounds)?;
        let corrected = sweep.correct(&Vec::from_iter(outcome.returns()));
        (context.measure(&prepared, outcome), corrected)
    } else {
        let no_trades =
            Measured { score: Score::default(), sharpe_interval: None, outcomes: Vec::new() };
        (no_trades, Corrected::default())
    };
    let luck = context.luck(Some(&policies), &prepared, result.score)?;
    Ok((Optimum { policy, policies: policies.len(), result, corrected, sweep }, luck))
}

/// Studies a portfolio. Every return was made by pairs chosen beforehand, so it needs no split,
/// unless a `grid` is searched.
///
/// # Errors
/// As for [`sweep`].
pub fn study(
    base: &PortfolioBacktest,
    choices: &Choices,
    grid: Option<&Grid>,
    plan: &TestPlan,
    progress: &Progress,
) -> Result<PortfolioStudy, Error> {
    let _span = debug_span!("study", symbols = base.market.listings().len()).entered();
    let stages = StudyStages::of_study(plan, grid.is_some());
    let context = PortfolioStudyContext { base, choices, plan, stages, progress };
    context.begin(StudyStage::Choice);
    let policies = grid.map(|grid| search::policies(base, grid)).transpose()?;

    let searched = policies.as_ref().map(|policies| context.search(policies)).transpose()?;
    let (policy, prepared) = context.winner(searched.as_ref().map(|it| &it.sweep))?;
    let result = context.measure(&prepared, prepared.backtest.replay(&prepared.rounds)?);
    let walk_forward = match &searched {
        None => Part::skipped("no [grid] was searched, so no day chose the policy"),
        Some(searched) if !searched.can_walk_forward() => Part::skipped(
            "it needs a later round that starts on the same day under every policy; see formation.every",
        ),
        Some(searched) => Part::Done(searched.walk_forward().score(prepared.bars_per_year())),
    };
    let luck = context.luck(policies.as_ref(), &prepared, result.score)?;
    let selection = context.selection(result.score)?;
    let outcome = &result.outcomes[0];
    let policies = policies.as_ref().map_or(1, Policies::len);
    let fragility = context.fragility(&prepared, outcome)?;
    let years = breakdown::by_year(outcome);
    let results = StudyResults {
        result: &result,
        searched: searched.as_ref().map(|_| (&policy, policies)),
        luck: &luck,
        selection: &selection,
        walk_forward: &walk_forward,
        fragility: &fragility,
        years: &years,
    };
    Ok(PortfolioStudy {
        verdict: verdict(&results),
        rounds: breakdown::by_round(&prepared.rounds, &outcome.trades),
        in_sample: Judged { policy, policies, result, sweep: searched.map(|it| it.sweep) },
        luck,
        selection,
        walk_forward,
        fragility,
        years,
        break_date: None,
        chosen: prepared.rounds,
    })
}

const NO_TRADES: &str = "nothing was traded";

impl<'a> PortfolioStudyContext<'a> {
    fn begin(&self, stage: StudyStage) {
        self.stages.begin(stage, self.progress);
    }

    /// The backtests of policies whose pairs the search has already chosen.
    fn prepare_again(&self, policies: &Policies) -> Result<Vec<PreparedBacktest<'a>>, Error> {
        PreparedBacktest::all(self.base, policies, self.choices, &self.progress.uncounted())
    }

    fn search(&self, policies: &Policies) -> Result<GridResults, Error> {
        let _span = debug_span!("sweep", policies = policies.len()).entered();
        let backtests = PreparedBacktest::all(self.base, policies, self.choices, self.progress)?;
        self.begin(StudyStage::Search);
        GridResults::of(policies, &backtests, self.progress)
    }

    /// The best policy of `sweep`, or the plan as it stands.
    fn winner(&self, sweep: Option<&Sweep>) -> Result<(Policy, PreparedBacktest<'a>), Error> {
        let policy = sweep.and_then(Sweep::best).unwrap_or_default().policy;
        let backtest = self.base.with_plan(self.base.plan.with_policy(&policy)?);
        Ok((policy, PreparedBacktest::new(backtest, self.choices, self.progress)?))
    }

    fn measure(&self, prepared: &PreparedBacktest, outcome: Outcome) -> Measured {
        let returns = Vec::from_iter(outcome.returns());
        let year = prepared.bars_per_year();
        let sharpe = |mean, deviation| mean / deviation * year.sqrt();
        let sharpe_interval =
            stationary_bootstrap(&returns, self.plan.resamples, self.plan.seed, sharpe);
        Measured { score: prepared.score(&outcome), sharpe_interval, outcomes: vec![outcome] }
    }

    fn luck(
        &self,
        policies: Option<&Policies>,
        winner: &PreparedBacktest<'a>,
        score: Score,
    ) -> Result<Part<Luck>, Error> {
        if self.plan.surrogates == Some(0) {
            return Ok(Part::skipped("study.surrogates is 0"));
        }
        if score.sharpe.is_none() {
            return Ok(Part::skipped(NO_TRADES));
        }
        self.begin(StudyStage::LuckTest);
        let most = chance::affordable_policies(winner);
        let (backtests, thinned) = match policies {
            None => (vec![winner.clone()], false),
            Some(all) if all.len() <= most => (self.prepare_again(all)?, false),
            Some(all) => (self.prepare_again(&all.thinned(most))?, true),
        };
        let span = debug_span!(
            "luck_test",
            surrogates = Empty,
            policies = backtests.len(),
            thinned,
            seed = self.plan.seed,
        )
        .entered();
        let luck = chance::luck(&backtests, thinned, self.plan, self.progress)?;
        span.record("surrogates", luck.surrogates);
        Ok(Part::Done(luck))
    }

    fn selection(&self, score: Score) -> Result<Part<Selection>, Error> {
        if self.plan.draws == 0 {
            return Ok(Part::skipped("study.draws is 0"));
        }
        if score.sharpe.is_none() {
            return Ok(Part::skipped(NO_TRADES));
        }
        let _span = debug_span!("selection_test", draws = self.plan.draws).entered();
        // The plan is tested as it was written. The winner of a search would beat random pairs that
        // had no search, with or without an edge.
        self.begin(StudyStage::SelectionTest);
        let as_written = self.base.with_plan(self.base.plan.with_policy(&Policy::default())?);
        let as_written =
            PreparedBacktest::new(as_written, self.choices, &self.progress.uncounted())?;
        chance::selection(&as_written, self.plan, self.progress).map(Part::Done)
    }

    fn fragility(
        &self,
        prepared: &PreparedBacktest,
        outcome: &Outcome,
    ) -> Result<PortfolioFragility, Error> {
        let _span = debug_span!("fragility", trades = outcome.trades.len()).entered();
        self.begin(StudyStage::Fragility);
        self.progress.expect(1 + BREAK_EVEN_REPLAYS);
        let broker = prepared.backtest.plan.strategy.broker;
        let on_terms = |broker: BrokerSettings| -> Result<Score, Error> {
            let mut backtest = prepared.backtest.clone();
            backtest.plan.strategy.broker = broker;
            self.progress.proceed()?;
            let outcome = backtest.replay(&prepared.rounds)?;
            self.progress.advance(1);
            Ok(prepared.score(&outcome))
        };
        Ok(PortfolioFragility {
            delayed: on_terms(broker.with_delay(broker.delay.saturating_add(1)))?,
            break_even_cost: break_even(|cost| {
                on_terms(broker.with_cost(cost)).map(|score| score.net_pnl)
            })?,
            best_pairs: BestPairs::of(&breakdown::by_pair(&outcome.trades)),
        })
    }
}
