//! Plays stored prices as if they were arriving.

use std::iter::Peekable;
use std::time::Duration;

use async_trait::async_trait;
use spreadline_engine::{BoxError, Date};

use super::clock::after;
use super::slice::{MarketUpdate, Quote, Slice, Symbol};
use super::source::{FeedPlan, Source};
use crate::PriceSeries;

/// Gives the bars before `live_from` at once, and the others one by one.
pub(super) struct Demo<Bars: Iterator> {
    bars: Peekable<Bars>,
    live_from: Date,
    pace: Duration,
    caught_up: bool,
}

impl<Bars: Iterator> Demo<Bars> {
    pub fn new(bars: Bars, live_from: Date, pace: Duration) -> Self {
        Self { bars: bars.peekable(), live_from, pace, caught_up: false }
    }
}

#[async_trait]
impl<Bars: Iterator<Item = Slice> + Send> Source for Demo<Bars> {
    async fn next(&mut self, plan: &FeedPlan) -> Result<Option<MarketUpdate>, BoxError> {
        let Some(stamp) = self.bars.peek().map(|bar| bar.stamp) else { return Ok(None) };
        if stamp.date >= self.live_from && plan.is_new(stamp) {
            if !std::mem::replace(&mut self.caught_up, true) {
                return Ok(Some(MarketUpdate::CaughtUp));
            }
            if !plan.once {
                plan.clock.sleep_until(after(plan.clock.now(), self.pace)).await;
                plan.monitor.answered(plan.clock.now(), None);
            }
        }
        Ok(self.bars.next().map(MarketUpdate::Bar))
    }
}

/// A bar for each stamp at which any of the series has a price.
pub(super) fn slices(series: Vec<(Symbol, PriceSeries)>) -> impl Iterator<Item = Slice> {
    let mut places = vec![0; series.len()];
    std::iter::from_fn(move || {
        let next = |series: &PriceSeries, at| (at < series.dates.len()).then(|| series.stamp(at));
        let stamp = series.iter().zip(&places).filter_map(|((_, it), at)| next(it, *at)).min()?;
        let mut quotes = Vec::new();
        for ((symbol, series), at) in series.iter().zip(&mut places) {
            if next(series, *at) == Some(stamp) {
                let quote = Quote::new(series.closes[*at], series.open(*at));
                quotes.extend(quote.map(|quote| (symbol.clone(), quote)));
                *at += 1;
            }
        }
        Some(Slice::new(stamp, quotes))
    })
}
