//! Runs a study's parts: all of them, or only those that one question needs.

use spreadline_engine::Window;
use spreadline_strategies::FormationFit;
use spreadline_strategies::settings::within;
use tracing::debug_span;

use super::alarm::{self, Alarm};
use super::context::StudyContext;
use super::measured::Optimum;
use super::part::Part;
use super::plan::StudyPlan;
use super::results::Study;
use super::verdict::{Evidence, Judgement, Verdict};
use super::{
    cross_validation, exclusion, findings, formation, fragility, out_of_sample, sensitivity,
    stability, walk_forward,
};
use crate::luck::{Luck, LuckPlan, LuckTest};
use crate::sweep::Grid;
use crate::sweep::policies::Policies;
use crate::sweep::search::check_work;
use crate::{Backtest, Error, Progress};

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
    let _span = debug_span!("study", %formation, %trading).entered();
    plan.check(Some(trading.to)).map_err(within("study"))?;
    let formation = formation::study(backtest, formation)?;
    let first_day = formation.fit.window.from;
    let backtest = &fitted(backtest, &formation.fit)?;
    let context =
        StudyContext { backtest, policies: Policies::of(backtest, grid)?, trading, plan, progress };
    let axes = sensitivity::axes(&context)?;
    let varied: usize = axes.iter().map(|(_, axis)| axis.values.len()).sum();
    let trained: Vec<_> = walk_forward::windows(&context).iter().map(|fold| fold.0).collect();
    // The five sweeps are one in sample, one without the excluded days, one to cross-validate, and
    // a wider grid that counts as two.
    let search = check_work(backtest, &context.policies, &[trading], 5 + trained.len() + varied)?;
    let folds = check_work(backtest, &context.policies, &trained, 1)?;
    let luck = luck_test(&context, context.later())?;
    let sweeps = 3 + varied + usize::from(!exclusion::windows(&context).is_empty());
    let efforts = [
        sweeps as f64 * search.of_all(&context.policies),
        folds.of_all(&context.policies),
        cross_validation::effort(&context, search),
        stability::effort(&context, first_day),
    ];
    begin_search(efforts.iter().sum(), luck.as_ref(), progress);

    let in_sample = context.optimise(&[trading])?;
    let alarm = alarm::study(&context, &formation.fit);
    let mut study = Study {
        verdict: Verdict::default(),
        out_of_sample: out_of_sample::study(&context, &in_sample.policy)?,
        sensitivity: sensitivity::study(&context, axes)?,
        walk_forward: walk_forward::study(&context)?,
        exclusion: exclusion::study(&context, &in_sample)?,
        overfitting: cross_validation::study(&context)?,
        fragility: fragility::study(&context, &in_sample)?,
        stability: stability::study(&context, first_day)?,
        luck: test_luck(luck, progress)?,
        break_date: alarm.done().and_then(|alarm| alarm.date),
        break_at: alarm.done().and_then(|alarm| alarm.at),
        later_break: alarm::later(&context, first_day),
        alarm,
        formation,
        in_sample,
    };
    study.verdict = findings::judge(&study, &backtest.strategy);
    Ok(study)
}

/// The judgement that [`study`] would give, with no work done that could not change it.
///
/// # Errors
/// As for [`study`].
pub fn judgement(
    backtest: &Backtest,
    formation: Window,
    trading: Window,
    grid: &Grid,
    plan: &StudyPlan,
    progress: &Progress,
) -> Result<Judgement, Error> {
    let _span = debug_span!("judgement", %formation, %trading).entered();
    plan.check(Some(trading.to)).map_err(within("study"))?;
    let fit = backtest.fit(formation)?;
    let backtest = &fitted(backtest, &fit)?;
    let context =
        StudyContext { backtest, policies: Policies::of(backtest, grid)?, trading, plan, progress };
    let luck = prepare(&context, context.later())?;
    let Some(best) = context.search(backtest, &[trading])?.best() else {
        return Ok(Judgement::NoTrades);
    };
    let unseen = match context.later() {
        Some(later) => Some(context.score(&best.policy.replay(backtest, &[later])?)),
        None => walk_forward::study(&context)?.done().map(|walk| walk.result.score),
    };
    let evidence = Evidence::new(best.score, unseen);
    if let settled @ (Judgement::NoEdge | Judgement::DidNotLast) = evidence.judgement() {
        return Ok(settled);
    }
    let fired = alarm::later(&context, fit.window.from).done().is_some_and(Alarm::fires);
    Ok(evidence.with_tests(test_luck(luck, progress)?.done(), fired).judgement())
}

/// The first step of a study alone: the best policy over `trading`, and its luck test.
///
/// # Errors
/// If the grid is empty or too large, or a replay fails.
pub fn search_and_test(
    backtest: &Backtest,
    trading: Window,
    grid: &Grid,
    plan: &StudyPlan,
    progress: &Progress,
) -> Result<(Optimum, Part<Luck>), Error> {
    let context =
        StudyContext { backtest, policies: Policies::of(backtest, grid)?, trading, plan, progress };
    let luck = prepare(&context, None)?;
    Ok((context.optimise(&[trading])?, test_luck(luck, progress)?))
}

fn fitted<'a>(backtest: &Backtest<'a>, fit: &FormationFit) -> Result<Backtest<'a>, Error> {
    let strategy = backtest.registry.resolve(&backtest.strategy)?;
    Ok(backtest.with_formation(fit.formation()).with_strategy(strategy))
}

/// Begins the stage of one search, and returns the luck test that will follow it.
fn prepare<'a>(
    context: &StudyContext<'a>,
    later: Option<Window>,
) -> Result<Option<LuckTest<'a>>, Error> {
    let search = check_work(context.backtest, &context.policies, &[context.trading], 1)?;
    let luck = luck_test(context, later)?;
    begin_search(search.of_all(&context.policies), luck.as_ref(), context.progress);
    Ok(luck)
}

/// Begins the stage of all that comes before the `luck` test, which takes this `effort`.
fn begin_search(effort: f64, luck: Option<&LuckTest>, progress: &Progress) {
    let share = effort / (effort + luck.map_or(0.0, LuckTest::effort));
    progress.begin_stage("searching the grid", share);
    progress.expect(effort as usize);
}

/// The luck test, unless it is turned off.
fn luck_test<'a>(
    context: &StudyContext<'a>,
    later: Option<Window>,
) -> Result<Option<LuckTest<'a>>, Error> {
    let StudyPlan { surrogates, seed, .. } = *context.plan;
    let plan = LuckPlan { trading: context.trading, later, surrogates, seed };
    if surrogates == Some(0) {
        return Ok(None);
    }
    LuckTest::new(context.backtest, &context.policies, &plan).map(Some)
}

/// Runs the luck test. The real prices have been replayed by now, so a replay that fails is a
/// surrogate's. Then only this test is skipped, and the rest of the study stands.
fn test_luck(test: Option<LuckTest>, progress: &Progress) -> Result<Part<Luck>, Error> {
    if let Some(test) = &test {
        progress.begin_stage("testing for luck", 1.0);
        progress.expect(test.effort() as usize);
    }
    match test.map(|test| test.run(progress)) {
        None => Ok(Part::skipped("study.surrogates is 0")),
        Some(Err(Error::Replay(error))) => Ok(Part::skipped(format!("on made-up prices, {error}"))),
        Some(result) => result.map(Part::Done),
    }
}
