//! A pair's folds: a search on some months, and its winner on the next, with fresh capital.

use chrono::{Days, Months};
use spreadline_engine::{Formation, Outcome, Window};
use tracing::debug_span;

use super::context::PairContext;
use crate::study::measured::Measured;
use crate::study::part::Part;
use crate::study::plan::FoldPlan;
use crate::study::walk_forward::{Fold, WalkForward};
use crate::subject::Subject;
use crate::{Error, words};

/// The training and test window of each fold. The last test may be short.
pub(super) fn windows(context: &PairContext) -> Vec<(Window, Window)> {
    let Some(covered) = context.subject.covered(context.trading) else { return Vec::new() };
    // Whole months count from the day asked for, unless the prices start long after it.
    let starts_late = (covered.from - context.trading.from).num_days() > Window::HOLIDAYS;
    let start = if starts_late { covered.from } else { context.trading.from };
    let days = (covered.to - start).num_days() as u32;
    let months = (f64::from(days) / 30.44).round() as u32;
    let FoldPlan { train_months, test_months, .. } = context.plan.walk_forward;
    // Shorter bars give enough trades in less time, so under a year of them is cut by the day.
    let intraday = words::is_intraday(context.subject.bars);
    let by_day = intraday && months < 12 && train_months.or(test_months).is_none();
    let quarter = if by_day {
        (days + 1).div_ceil(4)
    } else {
        (months / 4).clamp(if intraday { 1 } else { 3 }, 12)
    };
    let test = test_months.unwrap_or(quarter);
    let train = train_months.unwrap_or(2 * test);
    let span = |from: u32, to: u32| {
        let after = |count: u32| {
            if by_day {
                start.checked_add_days(Days::new(count.into()))
            } else {
                start.checked_add_months(Months::new(count))
            }
        };
        let window = Window::new(after(from)?, after(to)?.pred_opt()?.min(context.trading.to));
        (window.from < covered.to).then_some(window)
    };
    let fold = |n: u32| {
        let train_from = n * test;
        let test_from = train_from + train;
        Some((span(train_from, test_from)?, span(test_from, test_from + test)?))
    };
    let has_prices = |(train, test): &(Window, Window)| {
        context.subject.covered(*train).is_some() && context.subject.covered(*test).is_some()
    };
    (0..).map_while(fold).filter(has_prices).collect()
}

pub(super) fn study(context: &PairContext) -> Result<Part<WalkForward>, Error> {
    let windows = windows(context);
    let _span = debug_span!("walk_forward", folds = windows.len()).entered();
    if windows.is_empty() {
        return Ok(Part::skipped(
            "the trading window is too short for one fold; lengthen it, or lower study.walk_forward.train_months",
        ));
    }
    Part::unless_uncovered(trade_folds(context, windows))
}

fn trade_folds(
    context: &PairContext,
    windows: Vec<(Window, Window)>,
) -> Result<WalkForward, Error> {
    let mut folds = Vec::new();
    let mut outcomes = Vec::new();
    for (train, test) in windows {
        let (fold, outcome) = fold(context, train, test)?;
        folds.push(fold);
        outcomes.push(outcome);
    }
    let result = Measured::of(context.subject, outcomes, context.plan);
    Ok(WalkForward { folds, result, refit: context.plan.walk_forward.refit })
}

fn fold(context: &PairContext, train: Window, test: Window) -> Result<(Fold, Outcome), Error> {
    let _span = debug_span!("fold", %train, %test).entered();
    let mut training = context.subject.clone();
    let mut testing = context.subject.clone();
    if context.plan.walk_forward.refit {
        (testing, _) = testing.fitted_over(train)?;
        training = testing.clone();
        training.formation = training.formation.map(Formation::in_sample);
    }
    let best = context.search(&training, &[train])?.best();
    let outcome = match &best {
        Some(best) => testing.with_policy(&best.policy)?.replay(test)?,
        None => testing.watch(test)?,
    };
    let best = best.unwrap_or_default();
    let score = context.subject.score(std::slice::from_ref(&outcome));
    Ok((Fold { train, test, policy: best.policy, train_sharpe: best.score.sharpe, score }, outcome))
}
