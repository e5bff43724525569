use std::ops::Range;

use spreadline_engine::market::join::SeriesStamps;
use spreadline_engine::{Bar, Date, Quote, TimeOfDay, Window};

use super::error::Error;

/// One symbol's prices: in time order, each bar once, every close positive and finite.
#[derive(Debug, Clone, Copy)]
pub struct SymbolPrices<'a> {
    pub(super) symbol: &'a str,
    pub(super) dates: &'a [Date],
    pub(super) times: &'a [TimeOfDay],
    pub(super) closes: &'a [f64],
    pub(super) opens: &'a [Option<f64>],
}

impl<'a> SymbolPrices<'a> {
    /// A close for each of `dates`. They may reach beyond the windows, and have gaps.
    pub const fn new(symbol: &'a str, dates: &'a [Date], closes: &'a [f64]) -> Self {
        Self { symbol, dates, times: &[], closes, opens: &[] }
    }

    /// Adds each day's open, which only a replay with `next-open` fills needs.
    pub const fn with_opens(self, opens: &'a [Option<f64>]) -> Self {
        Self { opens, ..self }
    }

    /// Adds when each bar starts, for bars shorter than a day. All symbols must be on one clock.
    pub const fn with_times(self, times: &'a [TimeOfDay]) -> Self {
        Self { times, ..self }
    }

    pub(super) const fn stamps(&self) -> SeriesStamps<'a> {
        SeriesStamps { dates: self.dates, times: self.times }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let stamps = self.stamps();
        let problem = if self.dates.len() != self.closes.len() {
            "don't have one close for each date"
        } else if !self.times.is_empty() && self.times.len() != self.dates.len() {
            "don't have one time for each date"
        } else if !(0..stamps.dates.len())
            .map(|bar| stamps.at(bar))
            .is_sorted_by(|bar, next| bar < next)
        {
            "are not in date order, each day once"
        } else if !self.closes.iter().all(|close| close.is_finite() && *close > 0.0) {
            "hold a close that is not a positive number"
        } else {
            return Ok(());
        };
        Err(Error::Prices { symbol: self.symbol.to_owned(), problem })
    }

    pub(super) fn locate(&self, window: Window) -> Range<usize> {
        let start = self.dates.partition_point(|date| *date < window.from);
        start..self.dates.partition_point(|date| *date <= window.to)
    }

    /// A bar for each stamp up to `last` at which both this, as Y, and `x` have a price.
    pub(super) fn bars_with(&self, x: &Self, last: Date) -> Vec<Bar> {
        let stamps = self.stamps().cut(0..self.dates.partition_point(|date| *date <= last));
        let mut bars = Vec::with_capacity(stamps.dates.len());
        for (y_place, x_place) in stamps.shared_with(x.stamps()) {
            bars.push(Quote::join(stamps.at(y_place), self.quote(y_place), x.quote(x_place)));
        }
        bars
    }

    fn quote(&self, place: usize) -> Quote {
        Quote::new(self.closes[place], self.opens.get(place).copied().flatten())
    }
}
