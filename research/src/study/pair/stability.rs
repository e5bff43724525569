use std::ops::Range;

use rayon::prelude::*;
use serde::Serialize;
use spreadline_engine::{Bar, Date, Stamp, Window};
use spreadline_stats::mackinnon::MOST_SERIES;
use spreadline_stats::{MIN_OBSERVATIONS, engle_granger, engle_granger_of_many, reversion};
use spreadline_strategies::log_closes;
use tracing::debug_span;

use super::context::PairContext;
use crate::basket::LoneBasket;
use crate::parallel::in_order;
use crate::study::part::Part;
use crate::study::plan::StudyPlan;
use crate::{Error, words};

/// The bars from one test to the next. A test a week shows all that a daily one would.
const STEP: usize = 5;
/// Intraday bars are tested at most this many times, which is all that a chart can show.
const MOST_TESTS: usize = 500;
/// The effort of a test, for each bar in it.
const EFFORT_PER_BAR: usize = 250;

/// The Engle–Granger test of a trailing window, through time: when did the pair break?
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Stability {
    /// The bars in each test.
    pub window: usize,
    /// The bars from one test to the next.
    pub every: usize,
    /// The share of the tests that pass at 5%.
    pub share_passing: f64,
    /// The last day on which one passed.
    pub last_passed: Option<Date>,
    /// The tests, up to the last price.
    pub tests: Vec<TrailingTest>,
}

/// The test of the window that ends on one day. Prices that can't be tested give no figures.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TrailingTest {
    /// The window's last day.
    pub date: Date,
    /// Its last bar, if bars are shorter than a day.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<Stamp>,
    /// The test's p-value.
    pub p_value: Option<f64>,
    /// The spread's half-life, in bars.
    pub half_life: Option<f64>,
}

impl TrailingTest {
    /// The window's last bar.
    pub fn stamp(&self) -> Stamp {
        self.at.unwrap_or(self.date.into())
    }
}

/// The log closes that are tested.
enum Tester {
    Pair((Vec<f64>, Vec<f64>)),
    /// Y's, and then each other leg's. Each window fits its own weights.
    Basket(Vec<Vec<f64>>),
}

impl Tester {
    fn of_basket(basket: &LoneBasket, first_day: Date) -> Self {
        let bars = basket.prices.locate(Window::new(first_day, Date::MAX));
        let logs = |column: &usize| {
            basket.prices.listings()[*column].closes[bars.clone()]
                .iter()
                .map(|it| it.ln())
                .collect()
        };
        Self::Basket(basket.blend.columns.iter().map(logs).collect())
    }

    /// The p-value and the half-life over the `bars` at these places.
    fn test(&self, bars: Range<usize>) -> Option<(f64, Option<f64>)> {
        match self {
            Self::Pair((y, x)) => {
                let test = engle_granger(&y[bars.clone()], &x[bars]).ok()?;
                Some((test.p_value, test.half_life))
            }
            Self::Basket(legs) => {
                let legs = Vec::from_iter(legs.iter().map(|logs| &logs[bars.clone()]));
                let (slopes, test) = engle_granger_of_many(legs[0], &legs[1..]).ok()?;
                let spread_on = |bar: usize| {
                    let hedge = slopes.iter().zip(&legs[1..]).map(|(slope, leg)| slope * leg[bar]);
                    legs[0][bar] - hedge.sum::<f64>()
                };
                let spread = Vec::from_iter((0..bars.len()).map(spread_on));
                Some((test.p_value, reversion(&spread).ok()?.half_life))
            }
        }
    }
}

/// The bars from `first_day` on, the number in each test, and the step between tests.
fn schedule<'a>(context: &PairContext<'a>, first_day: Date) -> (&'a [Bar], usize, usize) {
    let bars = Window::new(first_day, context.plan.out_of_sample.to.unwrap_or(Date::MAX))
        .of(context.subject.bars);
    let mut window = context.plan.trailing_window;
    if !words::is_intraday(bars) {
        return (bars, window, STEP);
    }
    if window == StudyPlan::default().trailing_window {
        window = window.min(bars.len() / 2).max(MIN_OBSERVATIONS);
    }
    (bars, window, bars.len().div_ceil(MOST_TESTS).max(STEP))
}

pub(super) fn effort(context: &PairContext, first_day: Date) -> f64 {
    let (bars, window, every) = schedule(context, first_day);
    (bars.len().saturating_sub(window) / every * window * EFFORT_PER_BAR) as f64
}

pub(super) fn study(context: &PairContext, first_day: Date) -> Result<Part<Stability>, Error> {
    let (bars, window, every) = schedule(context, first_day);
    let _span = debug_span!("stability", bars = bars.len(), window, every).entered();
    if bars.len() < window {
        let unit = words::bars(bars);
        let found = bars.len();
        return Ok(Part::skipped(format!(
            "a test needs {window} {unit} and there are {found}; lower study.trailing_window"
        )));
    }
    let tester = match &context.subject.basket {
        Some(basket) if basket.blend.columns.len() > MOST_SERIES => {
            let reason = format!("the test's tables end at {MOST_SERIES} legs");
            return Ok(Part::skipped(reason));
        }
        Some(basket) => Tester::of_basket(basket, first_day),
        None => Tester::Pair(log_closes(bars)),
    };
    let test_to = |end: usize| {
        context.progress.proceed()?;
        let test = tester.test(end - window..end);
        context.progress.advance(window * EFFORT_PER_BAR);
        let (p_value, half_life) = (test.map(|it| it.0), test.and_then(|it| it.1));
        let last = bars[end - 1].stamp();
        Ok(TrailingTest { date: last.date, at: last.timed(), p_value, half_life })
    };
    let first_end = window + (bars.len() - window) % every;
    let tests = in_order((first_end..bars.len() + 1).into_par_iter().step_by(every).map(test_to))?;
    let mut passing = tests.iter().filter(|test| test.p_value.is_some_and(|p| p < 0.05));
    let share_passing = passing.clone().count() as f64 / tests.len() as f64;
    let last_passed = passing.next_back().map(|test| test.date);
    Ok(Part::Done(Stability { window, every, share_passing, last_passed, tests }))
}
