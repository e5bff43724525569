//! From the engine's prices and shares to those of the exchange.

use std::collections::HashMap;
use std::sync::Arc;

use spreadline_engine::Stamp;
use spreadline_feeds::live::{LiveQuote, Slice};

/// An adjustment of prices by this factor or more, either way, is a split. A smaller one is a dividend.
const SMALLEST_SPLIT: f64 = 1.195;
/// A split's factor is measured from prices, which are rounded, and may include a dividend. So it is
/// taken for the simplest ratio that is within the first of these fractions, or else the second.
const SPLIT_ERRORS: [f64; 2] = [0.001, 0.02];
/// The most old shares in such a ratio, as in 13 for 10, and the most new ones for more than one old.
const MOST_OLD_SHARES: u32 = 10;
const MOST_NEW_SHARES: f64 = 25.0;

/// Each symbol's latest quote, under the feed's spelling of it.
#[derive(Default)]
pub struct LatestQuotes(HashMap<Arc<str>, Latest>);

struct Latest {
    quote: LiveQuote,
    /// The exchange rate of the close before, at which an open is converted.
    rate_before: f64,
}

/// A symbol's last close as the exchange printed it, and how the engine's shares relate to real ones.
#[derive(Debug, Clone, Copy)]
pub struct RealPrice {
    /// It is 0 until the symbol has had one.
    pub close: f64,
    /// The real shares that one of the engine's stands for, whose prices keep the scale of the
    /// account's first bar.
    pub multiple: f64,
    /// What puts the close into the account's currency, and what puts the open.
    pub exchange_rate: f64,
    pub exchange_rate_of_open: f64,
}

fn share_multiple(quote: &LiveQuote) -> f64 {
    quote.close / (quote.quoted * quote.exchange_rate)
}

impl LatestQuotes {
    /// Takes in a bar, and returns each symbol that has split with the shares that one has become.
    pub fn update(&mut self, slice: &Slice) -> Vec<(String, f64)> {
        let mut splits = Vec::new();
        for (symbol, quote) in slice.quotes() {
            let Some(latest) = self.0.get_mut(symbol) else {
                self.0.insert(
                    symbol.clone(),
                    Latest { quote: *quote, rate_before: quote.exchange_rate },
                );
                continue;
            };
            let change = share_multiple(quote) / share_multiple(&latest.quote);
            if change >= SMALLEST_SPLIT {
                splits.push((symbol.to_string(), simplest_ratio(change)));
            } else if change.recip() >= SMALLEST_SPLIT {
                splits.push((symbol.to_string(), simplest_ratio(change.recip()).recip()));
            }
            *latest = Latest { quote: *quote, rate_before: latest.quote.exchange_rate };
        }
        splits
    }

    /// All of them, as if they were one bar.
    pub fn to_slice(&self, stamp: Stamp) -> Slice {
        Slice::new(stamp, self.0.iter().map(|(symbol, latest)| (symbol.clone(), latest.quote)))
    }

    pub fn of(&self, symbol: &str) -> RealPrice {
        match self.0.get(symbol) {
            Some(Latest { quote, rate_before }) => RealPrice {
                close: quote.quoted,
                multiple: share_multiple(quote),
                exchange_rate: quote.exchange_rate,
                exchange_rate_of_open: *rate_before,
            },
            None => RealPrice {
                close: 0.0,
                multiple: 1.0,
                exchange_rate: 1.0,
                exchange_rate_of_open: 1.0,
            },
        }
    }
}

/// The ratio of whole numbers that a split's `measured` factor, which is above 1, stands for.
fn simplest_ratio(measured: f64) -> f64 {
    for error in SPLIT_ERRORS {
        for old_shares in (1..=MOST_OLD_SHARES).map(f64::from) {
            let new_shares = (measured * old_shares).round();
            let (ratio, is_simple) =
                (new_shares / old_shares, old_shares == 1.0 || new_shares <= MOST_NEW_SHARES);
            if is_simple && (ratio / measured - 1.0).abs() <= error {
                return ratio;
            }
        }
    }
    measured
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_split_is_the_simplest_ratio_near_what_the_prices_show() {
        let measured = [2.0001, 2.02, 1.4999, 1.515, 1.2501, 1.3334, 7.03, 50.4];
        assert_eq!(measured.map(simplest_ratio), [2.0, 2.0, 1.5, 1.5, 1.25, 4.0 / 3.0, 7.0, 50.0]);
    }
}
