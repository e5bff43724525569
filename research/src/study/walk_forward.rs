use chrono::{Days, Months};
use serde::Serialize;
use spreadline_engine::{Outcome, Window};
use tracing::debug_span;

use super::context::StudyContext;
use super::measured::Measured;
use super::part::Part;
use super::plan::FoldPlan;
use crate::sweep::{Policy, Score};
use crate::{Error, words};

/// Policies chosen on some months and traded, with fresh capital, on the months after.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct WalkForward {
    /// Each fold, in order.
    pub folds: Vec<Fold>,
    /// The joined test windows, with an outcome for each fold.
    #[serde(flatten)]
    pub result: Measured,
    /// Whether each fold fitted the hedge anew.
    pub refit: bool,
}

/// One choice of a policy, and its test.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fold {
    /// The days that chose the policy.
    pub train: Window,
    /// The days that traded it.
    pub test: Window,
    /// The policy. If none traded in training it has no settings, and the test stays in cash.
    #[serde(flatten)]
    pub policy: Policy,
    /// Its Sharpe ratio in training.
    pub train_sharpe: Option<f64>,
    /// How it did in the test.
    #[serde(flatten)]
    pub score: Score,
}

/// The training and test window of each fold. The last test may be short.
pub(super) fn windows(context: &StudyContext) -> Vec<(Window, Window)> {
    let Some(covered) = context.covered(context.trading) else { return Vec::new() };
    // Whole months count from the day asked for, unless the prices start long after it.
    let starts_late = (covered.from - context.trading.from).num_days() > Window::HOLIDAYS;
    let start = if starts_late { covered.from } else { context.trading.from };
    let days = (covered.to - start).num_days() as u32;
    let months = (f64::from(days) / 30.44).round() as u32;
    let FoldPlan { train_months, test_months, .. } = context.plan.walk_forward;
    // Shorter bars give enough trades in less time, so under a year of them is cut by the day.
    let intraday = words::is_intraday(context.backtest.bars);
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
        context.covered(*train).is_some() && context.covered(*test).is_some()
    };
    (0..).map_while(fold).filter(has_prices).collect()
}

pub(super) fn study(context: &StudyContext) -> Result<Part<WalkForward>, Error> {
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
    context: &StudyContext,
    windows: Vec<(Window, Window)>,
) -> Result<WalkForward, Error> {
    let mut folds = Vec::new();
    let mut outcomes = Vec::new();
    for (train, test) in windows {
        let (fold, outcome) = fold(context, train, test)?;
        folds.push(fold);
        outcomes.push(outcome);
    }
    let result = Measured::of(context.backtest, outcomes, context.plan);
    Ok(WalkForward { folds, result, refit: context.plan.walk_forward.refit })
}

fn fold(context: &StudyContext, train: Window, test: Window) -> Result<(Fold, Outcome), Error> {
    let _span = debug_span!("fold", %train, %test).entered();
    let mut training = context.backtest.clone();
    let mut testing = context.backtest.clone();
    if context.plan.walk_forward.refit {
        let formation = context.backtest.fit(train)?.formation();
        training.formation = Some(formation.in_sample());
        testing.formation = Some(formation);
    }
    let best = context.search(&training, &[train])?.best();
    let outcome = match &best {
        Some(best) => testing.with_strategy(best.policy.apply(&testing.strategy)?).replay(test)?,
        None => testing.watch(test)?,
    };
    let best = best.unwrap_or_default();
    let score = context.score(std::slice::from_ref(&outcome));
    Ok((Fold { train, test, policy: best.policy, train_sharpe: best.score.sharpe, score }, outcome))
}
