//! Studies one pair: in full, or only as far as one question needs.

use spreadline_engine::Window;
use spreadline_strategies::FormationFit;
use spreadline_strategies::settings::within;
use tracing::debug_span;

use super::alarm::{self, Alarm};
use super::context::PairContext;
use super::own_parts::PairParts;
use super::results::{PairTests, Study};
use super::{formation, walk_forward};
use crate::luck::Luck;
use crate::study::measured::Optimum;
use crate::study::part::Part;
use crate::study::plan::StudyPlan;
use crate::study::results::StudyResults;
use crate::study::run;
use crate::study::verdict::{Evidence, Judgement};
use crate::subject::Subject;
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
pub fn study_pair(
    backtest: &Backtest,
    formation: Window,
    trading: Window,
    grid: &Grid,
    plan: &StudyPlan,
    progress: &Progress,
) -> Result<(StudyResults, PairTests), Error> {
    let _span = debug_span!("study", %formation, %trading).entered();
    plan.check(Some(trading.to)).map_err(within("study"))?;
    let formation = formation::study(backtest, formation)?;
    let backtest = fitted(backtest, &formation.fit)?;
    run::study(&context(&backtest, trading, grid, plan, progress)?, &PairParts { formation })
}

/// As [`study_pair`], with the results in one.
///
/// # Errors
/// As for [`study_pair`].
pub fn study(
    backtest: &Backtest,
    formation: Window,
    trading: Window,
    grid: &Grid,
    plan: &StudyPlan,
    progress: &Progress,
) -> Result<Study, Error> {
    let (results, tests) = study_pair(backtest, formation, trading, grid, plan, progress)?;
    Ok(Study::new(results, tests))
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
    let context = context(backtest, trading, grid, plan, progress)?;
    check_one_search(&context)?;
    let (luck_test, mut stages) = run::begin_search(&context)?;
    let Some(best) = context.search(backtest, &[trading])?.best() else {
        return Ok(Judgement::NoTrades);
    };
    let chosen = backtest.with_policy(&best.policy)?;
    let unseen = match context.later() {
        Some(later) => Some(chosen.score(&[chosen.replay(later)?])),
        None => walk_forward::study(&context)?.done().map(|walk| walk.result.score),
    };
    let evidence = Evidence::new(best.score, unseen);
    if let settled @ (Judgement::NoEdge | Judgement::DidNotLast) = evidence.judgement() {
        return Ok(settled);
    }
    let fired = alarm::later(&context, &chosen, fit.window.from).done().is_some_and(Alarm::fires);
    let luck = run::test_luck(luck_test, true, &mut stages)?;
    Ok(evidence.with_tests(luck.done(), fired).judgement())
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
        PairContext { held_back: None, ..context(backtest, trading, grid, plan, progress)? };
    check_one_search(&context)?;
    run::search_and_test(&context)
}

fn fitted<'a>(backtest: &Backtest<'a>, fit: &FormationFit) -> Result<Backtest<'a>, Error> {
    let strategy = backtest.registry.resolve(&backtest.strategy)?;
    Ok(backtest.with_fit(fit).with_strategy(strategy))
}

/// A pair's study always searches a grid, and holds back the days after `trading`.
fn context<'a>(
    backtest: &'a Backtest<'a>,
    trading: Window,
    grid: &Grid,
    plan: &'a StudyPlan,
    progress: &'a Progress,
) -> Result<PairContext<'a>, Error> {
    let policies = Policies::of(backtest, grid)?;
    let held_back = Some(plan.out_of_sample.window(trading.to));
    Ok(PairContext { subject: backtest, policies, trading, held_back, plan, progress })
}

fn check_one_search(context: &PairContext) -> Result<(), Error> {
    let effort = context.subject.effort(&context.policies, &[context.trading])?;
    check_work(context.subject, &context.policies, effort, 1)
}
