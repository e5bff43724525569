//! The table of prices: a calendar, and a column for each symbol.

use std::borrow::Borrow;
use std::ops::Range;
use std::sync::OnceLock;

use super::bar::Bar;
use super::join;
use super::quote::Quote;
use super::stamp::Stamp;
use super::symbol::Symbol;
use super::window::Window;
use crate::Date;

/// One symbol's prices: oldest first, each bar once.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct History {
    /// Its name.
    pub symbol: String,
    /// When each bar starts.
    pub stamps: Vec<Stamp>,
    /// A close for each.
    pub closes: Vec<f64>,
    /// An open for each, or none at all. Only `next-open` fills need them.
    pub opens: Vec<Option<f64>>,
}

impl History {
    /// A history of closes.
    pub fn new(symbol: impl Into<String>, stamps: Vec<Stamp>, closes: Vec<f64>) -> Self {
        Self { symbol: symbol.into(), stamps, closes, opens: Vec::new() }
    }

    /// Adds the opens.
    #[must_use]
    pub fn with_opens(self, opens: Vec<Option<f64>>) -> Self {
        Self { opens, ..self }
    }
}

/// One symbol's prices on a [`Market`]'s calendar, with NaN where it has none.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Listing {
    /// Its name.
    pub symbol: String,
    /// Its close on each bar.
    pub closes: Vec<f64>,
    /// Its open on each bar, or none at all.
    pub opens: Vec<f64>,
}

impl Listing {
    /// A column of `closes`, and of `opens` unless those are empty.
    pub fn new(symbol: impl Into<String>, closes: Vec<f64>, opens: Vec<f64>) -> Self {
        Self { symbol: symbol.into(), closes, opens }
    }

    /// Its prices on the bar at this place of the calendar.
    #[inline]
    pub fn quote(&self, bar: usize) -> Option<Quote> {
        let known = |prices: &[f64]| prices.get(bar).copied().filter(|price| !price.is_nan());
        Some(Quote::new(known(&self.closes)?, known(&self.opens)))
    }
}

/// Symbols' prices on one calendar: every stamp on which any of them has a price.
///
/// ```
/// # use spreadline_engine::Stamp;
/// # use spreadline_engine::market::{History, Market};
/// let [first, second]: [Stamp; 2] = ["2024-07-01".parse()?, "2024-07-02".parse()?];
/// let market = Market::new(vec![
///     History::new("PEP", vec![first, second], vec![170.0, 171.0]),
///     History::new("KO", vec![second], vec![63.0]),
/// ]);
/// let legs = ["PEP", "KO"].map(|symbol| market.column_of(symbol).unwrap());
/// assert_eq!(market.stamps(), [first, second]);
/// assert_eq!(market.bars(legs, 0..2).count(), 1);
/// # Ok::<(), chrono::ParseError>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Market {
    stamps: Vec<Stamp>,
    listings: Vec<Listing>,
    /// The symbol of each listing.
    symbols: Vec<Symbol>,
    /// The columns, in the order of their names as they are spelled.
    by_name: Vec<usize>,
    digest: OnceLock<u64>,
}

impl Market {
    /// Lays `histories` side by side, in the order of their names.
    pub fn new(histories: Vec<History>) -> Self {
        Self::of(histories.iter())
    }

    /// The same for histories that are made one at a time, twice over, and so never held together.
    pub fn of(histories: impl Iterator<Item = impl Borrow<History>> + Clone) -> Self {
        let (stamps, mut listings) = on_one_calendar(histories);
        listings.sort_by(|one, other| one.symbol.cmp(&other.symbol));
        Self::from_columns(stamps, listings)
    }

    /// Like [`of`](Self::of), with the columns in the order given, as a spread's legs are.
    #[doc(hidden)]
    pub fn in_order(histories: impl Iterator<Item = impl Borrow<History>> + Clone) -> Self {
        let (stamps, listings) = on_one_calendar(histories);
        Self::from_columns(stamps, listings)
    }

    /// A market of `listings` that already lie on the calendar `stamps`.
    ///
    /// # Panics
    /// Unless each has a slot for each stamp.
    #[doc(hidden)]
    pub fn from_columns(stamps: Vec<Stamp>, listings: Vec<Listing>) -> Self {
        assert!(listings.iter().all(|it| it.closes.len() == stamps.len()), "a close for each bar");
        let symbols = listings.iter().map(|listing| Symbol::new(&listing.symbol)).collect();
        let mut by_name = Vec::from_iter(0..listings.len());
        by_name.sort_by_key(|column| &listings[*column].symbol);
        Self { stamps, listings, symbols, by_name, digest: OnceLock::new() }
    }

    /// The calendar, oldest first.
    #[inline]
    pub fn stamps(&self) -> &[Stamp] {
        &self.stamps
    }

    /// Each symbol's prices. A symbol's place here is its column.
    #[inline]
    pub fn listings(&self) -> &[Listing] {
        &self.listings
    }

    /// The symbol of each column.
    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    /// The column of the symbol that is spelled exactly so.
    pub fn column_of(&self, symbol: &str) -> Option<usize> {
        let name = |column: &usize| self.listings[*column].symbol.as_str();
        let place = self.by_name.binary_search_by_key(&symbol, name).ok()?;
        Some(self.by_name[place])
    }

    /// The first and last day of the calendar.
    pub fn span(&self) -> Option<Window> {
        Some(Window::new(self.stamps.first()?.date, self.stamps.last()?.date))
    }

    /// The places of the calendar's bars that lie in `window`.
    pub fn locate(&self, window: Window) -> Range<usize> {
        let start = self.stamps.partition_point(|stamp| stamp.date < window.from);
        start..self.stamps.partition_point(|stamp| stamp.date <= window.to).max(start)
    }

    /// The bars among `places` that the symbols in the columns of Y and X both have.
    pub fn bars(
        &self,
        [y, x]: [usize; 2],
        places: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = Bar> {
        let (y, x) = (&self.listings[y], &self.listings[x]);
        join::common_bars([&y.closes[..], &x.closes[..]], places).filter_map(|place| {
            Some(Quote::join(self.stamps[place], y.quote(place)?, x.quote(place)?))
        })
    }

    /// The same prices, with each date as `moved` gives it. That must keep them in order.
    #[doc(hidden)]
    pub fn with_dates(&self, moved: impl Fn(Date) -> Date) -> Self {
        let stamps = self.stamps.iter().map(|stamp| Stamp::new(moved(stamp.date), stamp.time));
        Self::from_columns(stamps.collect(), self.listings.clone())
    }

    /// The digest of these prices, which `compute` works out the first time that it is asked for.
    #[doc(hidden)]
    pub fn digest(&self, compute: impl FnOnce(&Self) -> u64) -> u64 {
        *self.digest.get_or_init(|| compute(self))
    }
}

fn on_one_calendar(
    histories: impl Iterator<Item = impl Borrow<History>> + Clone,
) -> (Vec<Stamp>, Vec<Listing>) {
    let mut calendar = Vec::new();
    for history in histories.clone() {
        add_missing_stamps(&mut calendar, &history.borrow().stamps);
    }
    let listings = histories.map(|history| listing_on(&calendar, history.borrow())).collect();
    (calendar, listings)
}

/// Bars that follow one another both in a symbol's history and in the calendar.
struct Run {
    in_history: usize,
    in_calendar: usize,
    length: usize,
}

/// Cuts `own` into runs, up to the first of its stamps that `calendar` lacks.
fn runs(own: &[Stamp], calendar: &[Stamp]) -> Vec<Run> {
    let (mut runs, mut next) = (Vec::new(), 0);
    while let Some(Ok(place)) = own.get(next).map(|stamp| calendar.binary_search(stamp)) {
        let length = own[next..].iter().zip(&calendar[place..]).take_while(|(a, b)| a == b).count();
        runs.push(Run { in_history: next, in_calendar: place, length });
        next += length;
    }
    runs
}

fn add_missing_stamps(calendar: &mut Vec<Stamp>, own: &[Stamp]) {
    let found: usize = runs(own, calendar).iter().map(|run| run.length).sum();
    if found < own.len() {
        // Both are in order, which a stable sort only has to merge.
        calendar.extend(own);
        calendar.sort();
        calendar.dedup();
    }
}

fn listing_on(calendar: &[Stamp], history: &History) -> Listing {
    let History { symbol, stamps, closes, opens } = history;
    let column_of = |prices: &[f64]| {
        let mut column = vec![f64::NAN; calendar.len()];
        let priced = &stamps[..stamps.len().min(prices.len())];
        for Run { in_history, in_calendar, length } in runs(priced, calendar) {
            column[in_calendar..][..length].copy_from_slice(&prices[in_history..][..length]);
        }
        column
    };
    let opens = if opens.iter().any(Option::is_some) {
        column_of(&Vec::from_iter(opens.iter().map(|open| open.unwrap_or(f64::NAN))))
    } else {
        Vec::new()
    };
    Listing::new(symbol, column_of(closes), opens)
}
