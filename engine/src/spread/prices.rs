//! The prices of a spread's legs on the bar being played.

use std::sync::{Arc, Mutex, PoisonError};

use super::gap::Gap;
use crate::account::PricePoint;
use crate::error::StepResult;
use crate::market::{LegQuotes, LegSet, SpreadLegs};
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

/// The quotes of a set of legs in one replay. The first of its spreads to ask on a bar looks them up,
/// and the others are given the same.
#[derive(Clone)]
pub struct SharedQuotes(Arc<Mutex<LatestQuotes>>);

struct LatestQuotes {
    set: Arc<LegSet>,
    keys: Vec<PriceKey>,
    bar: Option<Stamp>,
    quotes: Arc<LegQuotes>,
}

impl SharedQuotes {
    /// The legs of `set`, which are asked for by `keys`, and stand at `last_closes` until they have a price.
    pub fn new(set: Arc<LegSet>, keys: Vec<PriceKey>, last_closes: Vec<f64>) -> Self {
        let quotes = Arc::new(LegQuotes::standing_at(&set, last_closes));
        Self(Arc::new(Mutex::new(LatestQuotes { set, keys, bar: None, quotes })))
    }

    fn on_bar(
        &self,
        now: Stamp,
        quote: &impl Fn(PriceKey) -> Option<Quote>,
    ) -> StepResult<Arc<LegQuotes>> {
        let LatestQuotes { set, keys, bar, quotes } =
            &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if bar.replace(now) != Some(now) {
            let mut bad = None;
            let checked = keys.iter().map(|key| quote(*key)).inspect(|quote| {
                bad = bad.or(quote.filter(|quote| !quote.is_valid()));
            });
            Arc::make_mut(quotes).take(set, checked);
            if let Some(bad) = bad {
                return Err(Error::BadPrice(Quote::join(now, bad, bad)).into());
            }
        }
        Ok(quotes.clone())
    }
}

/// Each leg's last known prices, which are this bar's if the spread has it.
enum Quotes {
    Pair {
        keys: [PriceKey; 2],
        closes: [f64; 2],
        opens: [f64; 2],
    },
    Blend {
        source: SharedQuotes,
        /// There are none before its first bar.
        latest: Option<Arc<LegQuotes>>,
    },
}

pub(super) struct LegPrices {
    pub legs: SpreadLegs,
    quotes: Quotes,
    /// The last known closes of Y and X.
    pub close: Legs,
    /// The opens of Y and X, if the legs have them on this bar.
    pub open: Option<Legs>,
    /// Whether the legs that it needs have a close on this bar.
    pub has_bar: bool,
    /// The last bar of this round on which they had.
    pub last_bar: Option<Stamp>,
    /// The bars since then, if there are any.
    pub gap: Option<Gap>,
}

impl LegPrices {
    pub fn of_pair(legs: SpreadLegs, keys: [PriceKey; 2]) -> Self {
        Self::new(legs, Quotes::Pair { keys, closes: [0.0; 2], opens: [0.0; 2] })
    }

    pub fn of_blend(legs: SpreadLegs, source: SharedQuotes) -> Self {
        Self::new(legs, Quotes::Blend { source, latest: None })
    }

    fn new(legs: SpreadLegs, quotes: Quotes) -> Self {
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
        let are_valid = match &mut self.quotes {
            Quotes::Pair { keys, closes, opens } => {
                let (mut has_closes, mut has_opens, mut are_valid) = (true, true, true);
                for leg in 0..2 {
                    let Some(quote) = quotes(keys[leg]) else {
                        has_closes = false;
                        has_opens = false;
                        continue;
                    };
                    are_valid &= quote.is_valid();
                    closes[leg] = quote.close;
                    match quote.open {
                        Some(open) => opens[leg] = open,
                        None => has_opens = false,
                    }
                }
                self.close = Legs::new(closes[0], closes[1]);
                self.open = has_opens.then(|| Legs::new(opens[0], opens[1]));
                self.has_bar = has_closes;
                are_valid
            }
            Quotes::Blend { .. } => self.look_up_blend(now, quotes).map(|()| true)?,
        };
        if self.has_bar {
            self.last_bar = Some(now);
            self.gap = None;
        } else {
            self.extend_gap(now, quotes);
        }
        if are_valid { Ok(()) } else { Err(Error::BadPrice(self.bar(now)).into()) }
    }

    #[inline(never)]
    fn look_up_blend(
        &mut self,
        now: Stamp,
        quotes: &impl Fn(PriceKey) -> Option<Quote>,
    ) -> StepResult {
        let Quotes::Blend { source, latest } = &mut self.quotes else { return Ok(()) };
        // Once no spread holds the old quotes, the new ones can take their memory.
        *latest = None;
        let latest = latest.insert(source.on_bar(now, quotes)?);
        let bar = latest.bar(&self.legs, now);
        self.close = bar.close;
        self.open = bar.open;
        self.has_bar = latest.make_bar_of(&self.legs);
        Ok(())
    }

    #[cold]
    fn extend_gap(&mut self, now: Stamp, quotes: &impl Fn(PriceKey) -> Option<Quote>) {
        let (last_date, legs) = (self.last_bar.map(|stamp| stamp.date), self.legs.symbols().len());
        let is_priced = |leg: usize| match &self.quotes {
            Quotes::Pair { keys, .. } => quotes(keys[leg]).is_some(),
            Quotes::Blend { latest, .. } => latest.as_ref().is_some_and(|it| it.is_priced(leg)),
        };
        let gap = self.gap.get_or_insert_with(|| Gap::after(last_date, legs));
        gap.add_bar(now.date, (0..legs).map(is_priced));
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

    /// The last known closes.
    #[inline]
    pub fn closes(&self) -> PricePoint<'_> {
        let (of_legs, unpriced) = match &self.quotes {
            Quotes::Pair { closes, .. } => (&closes[..], &[][..]),
            Quotes::Blend { latest: Some(latest), .. } => (latest.closes(), latest.unpriced()),
            Quotes::Blend { latest: None, .. } => Default::default(),
        };
        PricePoint { of_legs, of_x: self.close.x, unpriced }
    }

    /// The opens, if the legs have them on this bar.
    pub fn opens(&self) -> Option<PricePoint<'_>> {
        let of_legs = match &self.quotes {
            Quotes::Pair { opens, .. } => opens,
            Quotes::Blend { latest, .. } => latest.as_ref()?.opens()?,
        };
        Some(PricePoint { of_legs, of_x: self.open?.x, ..self.closes() })
    }
}
