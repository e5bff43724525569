//! The replays of an audit, and what must be able to play them.

use std::ops::Range;
use std::sync::Arc;

use chrono::Days;
use spreadline_engine::book::{AccountData, PriceKey};
use spreadline_engine::market::{KnownValues, Market};
use spreadline_engine::{self as engine, Date, Quote, Record, Stamp};

use crate::Error;
use crate::simulation::{AlteredMarket, PriceTable};

/// The 400 years after which the Gregorian calendar repeats, weekdays included.
const CALENDAR_CYCLE: Days = Days::new(146_097);

/// Anything that replays prices into records. Its bars have positions, in order of time.
pub(crate) trait Audited {
    /// The positions of the trading bars.
    fn traded(&self) -> Range<usize>;

    /// The bar at a position.
    fn stamp(&self, position: usize) -> Stamp;

    /// Replays the prices as `rerun` alters them, with fresh actors, and shows each record to
    /// `observe`. Returns the error that ended the replay, if one did.
    fn play(&self, rerun: Rerun, observe: Observer) -> Result<Option<engine::Error>, Error>;

    /// Whether the `first` run's events depend on prices that were handed over ahead of their
    /// bars. If not, one bar is as good a place to cut the prices as another.
    fn uses_handed_prices(&self, _first: &[Record]) -> Result<bool, Error> {
        Ok(false)
    }
}

pub(crate) type Observer<'a> = &'a mut (dyn FnMut(&Record) + Send);

/// One replay. A number is the position of the last bar that is left alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rerun {
    Repeat,
    /// The prices end there, and yet no position is closed as on a last bar.
    Cut(usize),
    Raised(usize),
    Lowered(usize),
    Calendar,
}

impl Rerun {
    /// The position after the last bar that it plays, where a whole replay's is `whole`.
    pub fn end(self, whole: usize) -> usize {
        match self {
            Self::Repeat | Self::Calendar => whole,
            Self::Cut(last) => last + 1,
            Self::Raised(last) | Self::Lowered(last) => last + 2,
        }
    }

    /// What it multiplies the prices of the `symbol` numbered so by, at each position.
    ///
    /// Neighbouring symbols move opposite ways, no two alike, by more than on any ordinary day and
    /// unevenly, so that every later level, return and spread differs. One direction or the other
    /// flips any comparison.
    pub fn factors(self, symbol: usize) -> impl Fn(usize) -> f64 {
        let (last, direction) = match self {
            Self::Raised(last) => (last, 1.0),
            Self::Lowered(last) => (last, -1.0),
            _ => (usize::MAX, 0.0),
        };
        let own = 1.0 + ((symbol / 2) as f64 / std::f64::consts::E).fract();
        let base: f64 = [1.5, 0.85][symbol % 2];
        let factors = [1.0, 1.5, 1.2].map(|size| base.powf(direction * size * own));
        move |position| if position > last { factors[(position - last - 1) % 3] } else { 1.0 }
    }

    /// The prices of `market`, each times its factor.
    pub fn prices(self, market: &Market) -> impl PriceTable {
        let listings = market.listings();
        let factors = Vec::from_iter((0..listings.len()).map(|column| self.factors(column)));
        let quote = move |PriceKey { column, .. }, bar| {
            let (quote, factor) = (listings[column].quote(bar)?, factors[column](bar));
            Some(Quote::new(quote.close * factor, quote.open.map(|open| open * factor)))
        };
        AlteredMarket { market, quote }
    }

    /// The date that stands for `date` in it.
    pub fn date(self, date: Date) -> Date {
        match self {
            Self::Calendar => date.checked_add_days(CALENDAR_CYCLE).unwrap_or(Date::MAX),
            _ => date,
        }
    }

    /// The account's `data` on its dates, with each series cut or changed where the prices are. `stamp`
    /// gives the bar at a position.
    pub fn data(self, data: &Arc<AccountData>, stamp: impl Fn(usize) -> Stamp) -> Arc<AccountData> {
        let last = match self {
            Self::Calendar => return Arc::new(data.with_dates(|date| self.date(date))),
            Self::Cut(last) | Self::Raised(last) | Self::Lowered(last)
                if !data.series.is_empty() =>
            {
                last
            }
            _ => return data.clone(),
        };
        let (last_bar, factors) = (stamp(last), self.factors(0));
        let altered = |values: &KnownValues| {
            let known = values.all().partition_point(|(known_from, _)| *known_from <= last_bar);
            let (kept, later) = values.all().split_at(known);
            let later = if self == Self::Cut(last) { &[] } else { later };
            // Adding moves a value of zero too, and a negative one the same way as a positive one.
            let changed = later.iter().zip(last + 1..).map(|((known_from, value), position)| {
                (*known_from, value + (factors(position) - 1.0) * (value.abs() + 1.0))
            });
            KnownValues::new(kept.iter().copied().chain(changed))
        };
        let series = data.series.iter().map(|(name, series)| (name.clone(), series.map(altered)));
        Arc::new(AccountData { symbols: data.symbols.clone(), series: series.collect() })
    }

    /// The real date for which its `date` stands.
    pub fn real_date(self, date: Date) -> Date {
        match self {
            Self::Calendar => date.checked_sub_days(CALENDAR_CYCLE).unwrap_or(Date::MIN),
            _ => date,
        }
    }
}
