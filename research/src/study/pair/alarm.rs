//! When the break guard's alarm would have rung.

use serde::Serialize;
use spreadline_engine::{Bar, Date, Stamp, Window};
use spreadline_stats::Cusum;
use spreadline_strategies::{BreakGuard, FormationFit};
use tracing::debug_span;

use super::context::PairContext;
use crate::study::part::Part;
use crate::{Backtest, words};

/// The threshold of the verdict's break test. It is below the guard's, since a false alarm here
/// withholds a verdict and closes no position.
pub const LATER_THRESHOLD: f64 = 5.0;

/// The break guard's S over some days.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Alarm {
    /// The days that fitted the spread.
    pub fitted: Window,
    /// That fit's half-life. With none there is no S, and the pair counts as broken throughout.
    pub half_life: Option<f64>,
    /// The days watched.
    pub watched: Window,
    /// The S above which it rings.
    pub threshold: f64,
    /// The first day on which S was above that.
    pub date: Option<Date>,
    /// The bar on which it was, if bars are shorter than a day.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<Stamp>,
    /// S at each bar.
    #[serde(skip)]
    pub path: Vec<(Stamp, f64)>,
}

impl Alarm {
    /// The bar on which it rang.
    pub fn rang(&self) -> Option<Stamp> {
        self.at.or(self.date.map(Stamp::from))
    }

    /// Whether it rang, or the fit had no reversion to lose.
    pub fn fires(&self) -> bool {
        self.date.is_some() || self.half_life.is_none()
    }
}

/// The alarm of the strategy's own break guard, or of a default one, from the first trading bar on.
pub(super) fn study(context: &PairContext, fit: &FormationFit) -> Part<Alarm> {
    let guards = context.subject.strategy.guards.iter().filter(|it| it.kind == BreakGuard::KIND);
    let own = guards.filter_map(|guard| guard.number("threshold")).reduce(f64::min);
    let threshold = own.unwrap_or(BreakGuard::default().threshold());
    let watched = Window::new(context.trading.from, context.later().unwrap_or(context.trading).to);
    watch(&context.subject.shown_bars(), fit, watched, threshold)
}

/// The break test of the later days, with a fit of all from `first_day` to the end of trading.
/// `chosen` is the pair under its best policy, which may fix the hedge ratio.
pub(super) fn later(context: &PairContext, chosen: &Backtest, first_day: Date) -> Part<Alarm> {
    let Some(later) = context.later() else {
        return Part::skipped("there are no out-of-sample days");
    };
    match chosen.fitted_over(Window::new(first_day, context.trading.to)) {
        Ok((fitted, fit)) => watch(&fitted.shown_bars(), &fit, later, LATER_THRESHOLD),
        Err(error) => Part::skipped(error.to_string()),
    }
}

fn watch(bars: &[Bar], fit: &FormationFit, watched: Window, threshold: f64) -> Part<Alarm> {
    let _span = debug_span!("break_alarm", window = %watched, threshold).entered();
    let days = watched.locate(bars);
    let Some(start) = days.start.checked_sub(Cusum::WARM_UP) else {
        let needed = Cusum::WARM_UP;
        let unit = words::bars(bars);
        let found = days.start;
        return Part::skipped(format!(
            "the alarm needs {needed} earlier {unit} and there are {found}; supply earlier prices"
        ));
    };
    let formation = fit.formation();
    let mut guard = BreakGuard::default();
    let mut path = Vec::new();
    for (place, bar) in (start..).zip(&bars[start..days.end]) {
        let is_watched = place >= days.start;
        if let Some(sum) = guard.observe(&formation, bar.logs(), is_watched) {
            path.push((bar.stamp(), sum));
        }
    }
    let rang = path.iter().find(|(_, sum)| *sum > threshold).map(|(stamp, _)| *stamp);
    Part::Done(Alarm {
        fitted: fit.window,
        half_life: formation.half_life,
        watched: Window::spanning(&bars[days]).unwrap_or(watched),
        threshold,
        date: rang.map(|stamp| stamp.date),
        at: rang.and_then(Stamp::timed),
        path,
    })
}
