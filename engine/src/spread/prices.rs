//! The prices of a spread's legs on the bar being played.

use crate::error::StepResult;
use crate::market::SpreadLegs;
use crate::{Bar, Error, Legs, Quote, Stamp};

/// What the bar loop gives when it asks for a leg's quote.
///
/// Two rounds meet on a round's first bar, and a simulated history gives each of them prices of
/// its own. So a key says which round is asking.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PriceKey {
    /// The number by which the prices know the leg's round.
    pub round: usize,
    /// The number by which they know its symbol.
    pub column: usize,
}

/// Each list has an item for each leg.
pub(super) struct LegPrices {
    pub legs: SpreadLegs,
    keys: Vec<PriceKey>,
    /// The last known closes, which are this bar's if the spread has it.
    pub closes: Vec<f64>,
    /// This bar's opens, if `bar` has them.
    pub opens: Vec<f64>,
    /// The bar of Y and X, if every leg has a price.
    pub bar: Option<Bar>,
    /// The bars in a row that the spread has lacked.
    pub bars_missed: usize,
}

impl LegPrices {
    pub fn new(legs: SpreadLegs, keys: Vec<PriceKey>) -> Self {
        let (closes, opens) = (vec![0.0; keys.len()], vec![0.0; keys.len()]);
        Self { legs, keys, closes, opens, bar: None, bars_missed: 0 }
    }

    /// Takes each leg's quote for the bar of `now`.
    #[inline(always)]
    pub fn look_up(
        &mut self,
        now: Stamp,
        quotes: &impl Fn(PriceKey) -> Option<Quote>,
    ) -> StepResult {
        let (mut has_closes, mut has_opens, mut are_valid) = (true, true, true);
        for ((key, close), open) in self.keys.iter().zip(&mut self.closes).zip(&mut self.opens) {
            let Some(quote) = quotes(*key) else {
                has_closes = false;
                continue;
            };
            are_valid &= quote.is_valid();
            *close = quote.close;
            match quote.open {
                Some(price) => *open = price,
                None => has_opens = false,
            }
        }
        let close = self.closes_of_y_and_x();
        let open = (has_closes && has_opens).then(|| self.legs.prices_of_y_and_x(&self.opens));
        let bar = Bar { open, ..Bar::at(now, close.y, close.x) };
        if !are_valid {
            return Err(Error::BadPrice(bar).into());
        }
        if has_closes {
            self.bar = Some(bar);
            self.bars_missed = 0;
        } else {
            self.bar = None;
            self.bars_missed += 1;
        }
        Ok(())
    }

    #[inline]
    pub fn closes_of_y_and_x(&self) -> Legs {
        self.legs.prices_of_y_and_x(&self.closes)
    }
}
