//! From the engine's prices and shares to those of the exchange.

use std::collections::HashMap;
use std::sync::Arc;

use spreadline_engine::{Legs, Pair, Stamp};
use spreadline_feeds::live::{LiveQuote, Slice};

/// An adjustment of prices by this factor or more, either way, is a split. A smaller one is a dividend.
const SMALLEST_SPLIT: f64 = 1.2;

/// Each symbol's latest quote, under the feed's spelling of it.
#[derive(Default)]
pub struct LatestQuotes(HashMap<Arc<str>, Latest>);

struct Latest {
    quote: LiveQuote,
    /// The shares that splits have made of one share, since the symbol's first quote.
    splits: f64,
}

/// The real shares that one of the engine's stands for, whose prices keep the scale of the
/// account's first bar.
pub fn share_multiple(quote: &LiveQuote) -> f64 {
    quote.close / quote.quoted
}

impl LatestQuotes {
    pub fn update(&mut self, slice: &Slice) {
        for (symbol, quote) in slice.quotes() {
            let Some(latest) = self.0.get_mut(symbol) else {
                self.0.insert(symbol.clone(), Latest { quote: *quote, splits: 1.0 });
                continue;
            };
            let change = share_multiple(quote) / share_multiple(&latest.quote);
            if change.max(change.recip()) >= SMALLEST_SPLIT {
                latest.splits *= change;
            }
            latest.quote = *quote;
        }
    }

    /// All of them, as if they were one bar.
    pub fn to_slice(&self, stamp: Stamp) -> Slice {
        Slice::new(stamp, self.0.iter().map(|(symbol, latest)| (symbol.clone(), latest.quote)))
    }

    /// A leg that has had no price yet has a close of 0.
    pub fn of(&self, pair: &Pair) -> RealPrices {
        let each_leg = |number: fn(&Latest) -> f64, unpriced: f64| {
            let of = |symbol: &str| self.0.get(symbol).map_or(unpriced, number);
            Legs::new(of(pair.y()), of(pair.x()))
        };
        RealPrices {
            closes: each_leg(|it| it.quote.quoted, 0.0),
            splits: each_leg(|it| it.splits, 1.0),
            multiple: each_leg(|it| share_multiple(&it.quote), 1.0),
        }
    }
}

/// A pair's last closes as the exchange printed them, and how the engine's shares relate to real ones.
pub struct RealPrices {
    pub closes: Legs,
    /// The shares that splits have made of one share of each leg, since its first quote.
    pub splits: Legs,
    multiple: Legs,
}

impl RealPrices {
    /// The real shares that are worth as much as the engine's `shares`.
    pub fn shares(&self, shares: Legs) -> Legs {
        shares.zip(self.multiple, |shares, multiple| shares * multiple)
    }

    /// The last closes on the engine's scale.
    pub fn closes_of_engine(&self) -> Legs {
        self.closes.zip(self.multiple, |close, multiple| close * multiple)
    }

    pub fn prices(&self, prices: Legs) -> Legs {
        prices.zip(self.multiple, |price, multiple| price / multiple)
    }
}
