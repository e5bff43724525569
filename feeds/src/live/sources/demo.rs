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
use crate::live::references::References;
use crate::live::slice::{LiveQuote, Slice};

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
    let demo = Demo { unplayed: Some(series), ..Demo::new(std::iter::empty(), pacing) };
    BarSource::new(polled::deliveries(demo, plans))
}

/// The bars of `series`, less those that `plan` only refers to.
fn bars_of(mut series: Vec<PriceSeries>, plan: &FeedPlan) -> Bars {
    plan.references.take_series(&mut series, References::include);
    for one in &series {
        if let Some(warning) = repeat_warning(&one.symbol, &one.repeated_stamps()) {
            plan.monitor.warnings.warn(WarningKind::Prices, warning);
        }
    }
    let market = Market::in_order(series.iter().map(PriceSeries::history));
    let named = plan.named(series);
    Box::new((0..market.stamps().len()).map(move |place| {
        let stamp = market.stamps()[place];
        let quotes = named.iter().zip(market.listings()).filter_map(|((name, series), listing)| {
            let prices = listing.quote(place)?;
            let quote = LiveQuote::new(prices.close, prices.open)?;
            Some((name.clone(), quote.adjusted_by(series.adjustment_on(stamp.date))))
        });
        Slice::new(stamp, quotes)
    }))
}

type Bars = Box<dyn Iterator<Item = Slice> + Send>;

struct Demo {
    bars: Peekable<Bars>,
    pacing: Pacing,
    has_caught_up: bool,
    /// Series that become the bars once the feed has its whole plan.
    unplayed: Option<Vec<PriceSeries>>,
}

impl Demo {
    fn new(bars: impl Iterator<Item = Slice> + Send + 'static, pacing: Pacing) -> Self {
        let bars: Bars = Box::new(bars);
        Self { bars: bars.peekable(), pacing, has_caught_up: false, unplayed: None }
    }
}

#[async_trait]
impl PolledSource for Demo {
    async fn next_delivery(&mut self, plan: &FeedPlan) -> Result<Option<BarDelivery>, BoxError> {
        if let Some(series) = self.unplayed.take() {
            self.bars = bars_of(series, plan).peekable();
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
