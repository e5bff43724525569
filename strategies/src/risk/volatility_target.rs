use serde::{Deserialize, Serialize};
use spreadline_engine::performance::daily_return;
use spreadline_engine::{
    Actor, ActorResult, Context, Date, Event, InvalidSetting, SpreadPosition, Topics,
};
use spreadline_stats::{Moments, Rolling};

use crate::settings::{check_days, check_limit};

/// A new scale is adopted only if it differs from the present one by more than this part of that,
/// since every change trades every position.
const TOLERANCE: f64 = 0.2;

/// The `volatility-target` risk actor: scales the whole account towards a yearly volatility.
///
/// It measures the latest bars on which the account held a position, each as if its scale had been 1.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct VolatilityTarget {
    target: f64,
    #[serde(default = "default_window")]
    window: usize,
    #[serde(default = "default_max_scale")]
    max_scale: f64,
    #[serde(skip)]
    last_close: Option<Close>,
    #[serde(skip)]
    returns: Rolling<Moments>,
    #[serde(skip)]
    calendar: BarCount,
}

fn default_window() -> usize {
    60
}

fn default_max_scale() -> f64 {
    3.0
}

/// The account at one mark.
#[derive(Debug, Clone, Copy)]
struct Close {
    equity: f64,
    /// The scale of what it held, unless it was flat.
    scale: Option<f64>,
}

/// The scale in force in `positions`, each weighted by its size in money. It is not the account's while a
/// rescale waits, or has been refused. Dividing by that one would then move the scale further on every bar.
fn scale_of(positions: &[SpreadPosition]) -> Option<f64> {
    let (mut gross, mut unscaled) = (0.0, 0.0);
    for held in positions {
        let value = held.values.map(f64::abs).sum();
        gross += value;
        unscaled += value / held.scale;
    }
    (gross > 0.0).then(|| gross / unscaled)
}

/// Counts the bars of each date, to annualise bars that are shorter than a day.
#[derive(Debug, Clone, Default)]
struct BarCount {
    today: Option<Date>,
    bars: usize,
    /// The dates before today, and their bars.
    earlier_dates: usize,
    earlier_bars: usize,
}

impl BarCount {
    fn add_bar(&mut self, date: Date) {
        if self.today.is_some_and(|today| today != date) {
            self.earlier_dates += 1;
            self.earlier_bars = self.bars;
        }
        self.today = Some(date);
        self.bars += 1;
    }

    /// It is not known until a date is over.
    fn bars_per_day(&self) -> Option<f64> {
        (self.earlier_dates > 0).then(|| self.earlier_bars as f64 / self.earlier_dates as f64)
    }
}

impl VolatilityTarget {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "volatility-target";

    /// Aims at the yearly volatility `target`, over a window of 60 bars, with a scale of at most 3.
    pub fn new(target: f64) -> Self {
        Self {
            target,
            window: default_window(),
            max_scale: default_max_scale(),
            last_close: None,
            returns: Rolling::default(),
            calendar: BarCount::default(),
        }
    }

    /// Sets how many bars it measures.
    #[must_use]
    pub fn with_window(self, window: usize) -> Self {
        Self { window, ..self }
    }

    /// Sets the highest scale.
    #[must_use]
    pub fn with_max_scale(self, max_scale: f64) -> Self {
        Self { max_scale, ..self }
    }

    /// Takes in the return that ends at `close`, unless the account was flat at both its ends.
    fn observe(&mut self, close: Close) {
        if let Some(before) = self.last_close.replace(close)
            && let Some(scale) = before.scale.or(close.scale)
        {
            self.returns.push(daily_return(before.equity, close.equity) / scale, self.window);
        }
    }

    /// The scale that would have given those returns the target, once there are enough of them.
    fn wanted_scale(&self, days_per_year: f64) -> Option<f64> {
        let deviation = self.returns.full(self.window)?.deviation();
        let volatility = deviation * (days_per_year * self.calendar.bars_per_day()?).sqrt();
        Some((self.target / volatility).min(self.max_scale)).filter(|scale| *scale > 0.0)
    }
}

impl Actor for VolatilityTarget {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        let Event::Mark(mark) = event else { return Ok(()) };
        let scale = ctx.scale();
        self.calendar.add_bar(ctx.date());
        self.observe(Close { equity: mark.equity, scale: scale_of(ctx.positions()?) });
        if let Some(wanted) = self.wanted_scale(ctx.days_per_year())
            && (wanted - scale).abs() > TOLERANCE * scale
        {
            ctx.set_scale(wanted);
        }
        Ok(())
    }

    fn name(&self) -> &'static str {
        Self::KIND
    }

    fn listens_to(&self) -> Topics {
        Topics::MARK
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        let Self { target, window, max_scale, .. } = *self;
        let expected = "a yearly fraction above 0 and at most 1 (0.1 is 10%)";
        InvalidSetting::unless(target > 0.0 && target <= 1.0, "target", target, expected)?;
        check_days("window", window, 2)?;
        check_limit("max_scale", Some(max_scale))
    }
}
