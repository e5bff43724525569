use rayon::prelude::*;
use serde::Serialize;
use spreadline_engine::{Date, Window};
use spreadline_stats::engle_granger;
use spreadline_strategies::log_closes;

use super::{Bench, Part};

/// A test a week shows all that a daily one would.
const STEP: usize = 5;

/// The Engle–Granger test of a trailing window, through time: when did the pair break?
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Stability {
    /// The days in each test.
    pub window: usize,
    /// The share of the tests that pass at 5%.
    pub share_passing: f64,
    /// The last day on which one passed.
    pub last_passed: Option<Date>,
    /// A test every five days, up to the last price.
    pub tests: Vec<TrailingTest>,
}

/// The test of the window that ends on one day. Prices that can't be tested give no figures.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TrailingTest {
    /// The window's last day.
    pub date: Date,
    /// The test's p-value.
    pub p_value: Option<f64>,
    /// The spread's half-life, in days.
    pub half_life: Option<f64>,
}

pub(super) fn study(bench: &Bench, span: Window) -> Part<Stability> {
    let (bars, window) = (span.of(bench.backtest.bars), bench.plan.trailing_window);
    if bars.len() < window {
        let found = bars.len();
        return Part::skipped(format!(
            "a test needs {window} days and there are {found}; lower study.trailing_window"
        ));
    }
    let (y, x) = log_closes(bars);
    let test_to = |end: usize| {
        let test = engle_granger(&y[end - window..end], &x[end - window..end]).ok();
        let (p_value, half_life) = (test.map(|it| it.p_value), test.and_then(|it| it.half_life));
        TrailingTest { date: bars[end - 1].date, p_value, half_life }
    };
    let first_end = window + (bars.len() - window) % STEP;
    let tests: Vec<_> =
        (first_end..bars.len() + 1).into_par_iter().step_by(STEP).map(test_to).collect();
    let mut passing = tests.iter().filter(|test| test.p_value.is_some_and(|p| p < 0.05));
    let share_passing = passing.clone().count() as f64 / tests.len() as f64;
    let last_passed = passing.next_back().map(|test| test.date);
    Part::Done(Stability { window, share_passing, last_passed, tests })
}
