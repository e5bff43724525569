//! Plays stored prices as if they were arriving.

use std::iter::Peekable;
use std::time::Duration;

use async_trait::async_trait;
use spreadline_engine::market::Market;
use spreadline_engine::{BoxError, Date, WarningKind};

use super::polled::{self, PolledSource};
use super::{BarDelivery, BarSource};
use crate::PriceSeries;
use crate::align::repeat_warning;
use crate::live::clock::after;
use crate::live::plan::{FeedPlan, PlanUpdates};
use crate::live::slice::{LiveQuote, Slice, SymbolName};

/// When the demo's bars come.
#[derive(Clone, Copy)]
pub(in crate::live) struct Pacing {
    /// The bars before this day come at once.
    pub live_from: Date,
    /// The wait before each of the others.
    pub pace: Duration,
}

/// A source of `bars`, in the order given.
pub(in crate::live) fn of_bars(
    bars: impl Iterator<Item = Slice> + Send + 'static,
    pacing: Pacing,
    plans: PlanUpdates,
) -> BarSource {
    BarSource::new(polled::deliveries(Demo::new(bars, pacing), plans))
}

/// A source of a bar for each stamp that any of `series` has. They are those of the plan's symbols.
pub(in crate::live) fn of_series(
    series: Vec<PriceSeries>,
    pacing: Pacing,
    plans: PlanUpdates,
) -> BarSource {
    let (names, series): (Vec<_>, Vec<_>) = plans.borrow().named(series).into_iter().unzip();
    let warnings = series.iter().filter_map(|it| repeat_warning(&it.symbol, &it.repeated_stamps()));
    let market = Market::in_order(series.iter().map(PriceSeries::history));
    let bars = (0..market.stamps().len()).map(move |place| slice_at(&market, &names, place));
    let demo = Demo { warnings: warnings.collect(), ..Demo::new(bars, pacing) };
    BarSource::new(polled::deliveries(demo, plans))
}

fn slice_at(market: &Market, names: &[SymbolName], place: usize) -> Slice {
    let quotes = names.iter().zip(market.listings()).filter_map(|(name, listing)| {
        let prices = listing.quote(place)?;
        Some((name.clone(), LiveQuote::new(prices.close, prices.open)?))
    });
    Slice::new(market.stamps()[place], quotes)
}

struct Demo<Bars: Iterator> {
    bars: Peekable<Bars>,
    pacing: Pacing,
    has_caught_up: bool,
    /// Warnings about the prices, which wait until the feed has its channel.
    warnings: Vec<String>,
}

impl<Bars: Iterator> Demo<Bars> {
    fn new(bars: Bars, pacing: Pacing) -> Self {
        Self { bars: bars.peekable(), pacing, has_caught_up: false, warnings: Vec::new() }
    }
}

#[async_trait]
impl<Bars: Iterator<Item = Slice> + Send + 'static> PolledSource for Demo<Bars> {
    async fn next_delivery(&mut self, plan: &FeedPlan) -> Result<Option<BarDelivery>, BoxError> {
        for warning in self.warnings.drain(..) {
            plan.monitor.warnings.warn(WarningKind::Prices, warning);
        }
        let Some(stamp) = self.bars.peek().map(|bar| bar.stamp) else { return Ok(None) };
        if stamp.date >= self.pacing.live_from && plan.is_new(stamp) {
            if !self.has_caught_up {
                self.has_caught_up = true;
                return Ok(Some(BarDelivery::CaughtUp));
            }
            if !plan.once {
                plan.clock.sleep_until(after(plan.clock.now(), self.pacing.pace)).await;
                plan.monitor.answered(plan.clock.now(), None);
            }
        }
        Ok(self.bars.next().map(BarDelivery::Bar))
    }
}
