//! Sweeps and studies a portfolio.

use spreadline_strategies::settings::within;
use tracing::debug_span;

use super::own_parts::PortfolioParts;
use super::plan::{OptionalParts, TestPlan};
use super::results::{PortfolioStudy, PortfolioTests};
use super::subject::PortfolioSubject;
use crate::luck::Luck;
use crate::portfolio::backtest::PortfolioBacktest;
use crate::portfolio::choice_cache::Choices;
use crate::study::context::StudyContext;
use crate::study::{Optimum, Part, StudyResults, exclusion, run};
use crate::sweep::Grid;
use crate::sweep::policies::Policies;
use crate::{Error, Progress};

/// About what share of a sweep or a study goes on choosing pairs.
const SHARE_OF_CHOOSING: f64 = 0.15;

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
    let subject = &PortfolioSubject::new(base, choices, progress)?;
    let context = StudyContext {
        subject,
        policies: subject.policies(grid)?,
        trading: base.plan.trading(),
        held_back: None,
        plan: &OptionalParts::default().with_trials(plan),
        progress,
    };
    choose_pairs(&context)?;
    run::search_and_test(&context)
}

/// Studies a portfolio, with the `optional` parts that are given. It searches a `grid` only if
/// there is one.
///
/// # Errors
/// As for [`sweep`], or if an optional part is impossible.
pub fn study_portfolio(
    base: &PortfolioBacktest,
    choices: &Choices,
    grid: Option<&Grid>,
    plan: &TestPlan,
    optional: &OptionalParts,
    progress: &Progress,
) -> Result<(StudyResults, PortfolioTests), Error> {
    let _span = debug_span!("study", symbols = base.market.listings().len()).entered();
    optional.check(base.plan.to).map_err(within("study"))?;
    let subject = &PortfolioSubject::new(base, choices, progress)?;
    let trading = base.plan.trading();
    let context = StudyContext {
        subject,
        policies: match grid {
            Some(grid) => subject.policies(grid)?,
            None => Policies::as_written(),
        },
        trading,
        held_back: optional.out_of_sample.map(|asked| asked.window(trading.to)),
        plan: &optional.with_trials(plan),
        progress,
    };
    choose_pairs(&context)?;
    run::study(&context, &PortfolioParts { draws: plan.draws })
}

/// As [`study_portfolio`] with no optional parts, and with the main results in one.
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
    let optional = OptionalParts::default();
    let (results, tests) = study_portfolio(base, choices, grid, plan, &optional, progress)?;
    Ok(PortfolioStudy::new(results, tests))
}

/// The first stage: the pairs of every window that the study will search.
fn choose_pairs(context: &StudyContext<PortfolioSubject>) -> Result<(), Error> {
    context.progress.begin_stage("choosing pairs", SHARE_OF_CHOOSING);
    let mut windows = exclusion::stretches(context);
    windows.extend(context.later());
    windows.push(context.trading);
    context.subject.choose_ahead(&context.policies, &windows)
}
