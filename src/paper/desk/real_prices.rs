//! From the engine's prices and shares to those of the exchange.

use std::collections::HashMap;
use std::sync::Arc;

use spreadline_engine::{Legs, Pair, Position, Stamp};
use spreadline_feeds::live::{LiveQuote, Slice};

/// Each symbol's latest quote, under the feed's spelling of it.
#[derive(Default)]
pub struct LatestQuotes(HashMap<Arc<str>, LiveQuote>);

impl LatestQuotes {
    pub fn update(&mut self, slice: &Slice) {
        self.0.extend(slice.quotes().iter().cloned());
    }

    /// All of them, as if they were one bar.
    pub fn to_slice(&self, stamp: Stamp) -> Slice {
        Slice::new(stamp, self.0.clone())
    }

    /// A leg that has had no price yet has a close of 0.
    pub fn of(&self, pair: &Pair) -> RealPrices {
        let (y, x) = (self.0.get(pair.y()), self.0.get(pair.x()));
        let close = |quote: Option<&LiveQuote>| quote.map_or(0.0, |it| it.quoted);
        let multiple = |quote: Option<&LiveQuote>| quote.map_or(1.0, |it| it.close / it.quoted);
        RealPrices {
            closes: Legs::new(close(y), close(x)),
            multiple: Legs::new(multiple(y), multiple(x)),
        }
    }
}

/// A pair's last closes as the exchange printed them. The engine's prices keep the scale of the
/// account's first bar, so one of its shares is a `multiple` of real ones by now.
pub struct RealPrices {
    pub closes: Legs,
    multiple: Legs,
}

impl RealPrices {
    pub fn shares(&self, shares: Legs) -> Legs {
        shares.zip(self.multiple, |shares, multiple| shares * multiple)
    }

    pub fn prices(&self, prices: Legs) -> Legs {
        prices.zip(self.multiple, |price, multiple| price / multiple)
    }

    pub fn position(&self, mut position: Position) -> Position {
        position.shares = self.shares(position.shares);
        position.entry_prices = self.prices(position.entry_prices);
        position
    }
}
