//! The prices of a spread's legs on the bar being played.

use super::gap::Gap;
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

/// One leg's last known prices, which are this bar's if the spread has it.
struct LegQuote {
    key: PriceKey,
    close: f64,
    open: f64,
}

pub(super) struct LegPrices {
    pub legs: SpreadLegs,
    quotes: Vec<LegQuote>,
    /// The last known closes of Y and X.
    pub close: Legs,
    /// The opens of Y and X, if every leg has one on this bar.
    pub open: Option<Legs>,
    /// Whether every leg has a close on this bar.
    pub has_bar: bool,
    /// The last bar of this round on which they all had.
    pub last_bar: Option<Stamp>,
    /// The bars since then, if there are any.
    pub gap: Option<Gap>,
}

impl LegPrices {
    pub fn new(legs: SpreadLegs, keys: &[PriceKey]) -> Self {
        let quotes = keys.iter().map(|&key| LegQuote { key, close: 0.0, open: 0.0 }).collect();
        let close = Legs::default();
        Self { legs, quotes, close, open: None, has_bar: false, last_bar: None, gap: None }
    }

    /// Takes each leg's quote for the bar of `now`.
    #[inline(always)]
    pub fn look_up(
        &mut self,
        now: Stamp,
        quotes: &impl Fn(PriceKey) -> Option<Quote>,
    ) -> StepResult {
        let (mut has_closes, mut has_opens, mut are_valid) = (true, true, true);
        for leg in &mut self.quotes {
            let Some(quote) = quotes(leg.key) else {
                has_closes = false;
                has_opens = false;
                continue;
            };
            if !quote.is_valid() {
                are_valid = false;
            }
            leg.close = quote.close;
            match quote.open {
                Some(open) => leg.open = open,
                None => has_opens = false,
            }
        }
        self.close = self.legs.prices_of_y_and_x(&self.quotes, |leg| leg.close);
        self.open = has_opens.then(|| self.legs.prices_of_y_and_x(&self.quotes, |leg| leg.open));
        self.has_bar = has_closes;
        if has_closes {
            self.last_bar = Some(now);
            self.gap = None;
        } else {
            self.extend_gap(now, quotes);
        }
        if are_valid { Ok(()) } else { Err(Error::BadPrice(self.bar(now)).into()) }
    }

    #[cold]
    fn extend_gap(&mut self, now: Stamp, quotes: &impl Fn(PriceKey) -> Option<Quote>) {
        let last_date = self.last_bar.map(|stamp| stamp.date);
        let gap = self.gap.get_or_insert_with(|| Gap::after(last_date, self.quotes.len()));
        gap.add_bar(now.date, self.quotes.iter().map(|leg| quotes(leg.key).is_some()));
    }

    /// Takes a bar of the warm-up, for which the legs' own prices are not needed.
    pub fn take_earlier(&mut self, bar: &Bar) {
        self.close = bar.close;
        self.open = bar.open;
    }

    /// The bar of Y and X that actors see.
    #[inline]
    pub fn bar(&self, now: Stamp) -> Bar {
        Bar { date: now.date, time: now.time, close: self.close, open: self.open }
    }

    /// Each leg's last known close.
    #[inline]
    pub fn closes(&self) -> impl Iterator<Item = f64> {
        self.quotes.iter().map(|leg| leg.close)
    }

    /// Each leg's open, if all have one on this bar.
    pub fn opens(&self) -> Option<impl Iterator<Item = f64>> {
        self.open.map(|_| self.quotes.iter().map(|leg| leg.open))
    }
}
