//! Converts prices into another currency, by a rate that is among the prices.

use spreadline_engine::market::{Currency, KnownValues, Symbol};
use spreadline_engine::{Date, Stamp};

use crate::series::PriceSeries;
use crate::timetable::Timetable;

/// A rate that is more days old than this converts nothing.
pub const OLDEST_RATE: i64 = 5;

/// The currencies of the rate that turns a price `from` one `to` the other.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct CurrencyPair {
    /// The price's.
    pub from: Currency,
    /// The account's.
    pub to: Currency,
}

impl CurrencyPair {
    /// The symbols that its rate may have. The first two are quoted as it is, and the others inverted.
    pub fn symbols(self) -> [Symbol; 4] {
        let Self { from, to } = self;
        [
            format!("{from}{to}"),
            format!("{from}{to}=X"),
            format!("{to}{from}"),
            format!("{to}{from}=X"),
        ]
        .map(Symbol::new)
    }

    /// Whether its rate may have the symbol `name`.
    pub fn is_named(self, name: &str) -> bool {
        self.symbols().iter().any(|symbol| symbol.is(name))
    }
}

/// An exchange rate, as it became known.
#[derive(Debug)]
pub struct ExchangeRate {
    /// Its symbol, as the prices spell it.
    pub symbol: String,
    /// Each factor that converts a price, with the date on which it was quoted.
    factors: KnownValues<(f64, Date)>,
}

impl ExchangeRate {
    /// The rate of `pair` among `series`, for prices in the bars of `timetable`.
    pub fn find(pair: CurrencyPair, series: &[PriceSeries], timetable: &Timetable) -> Option<Self> {
        let named = |(place, symbol): (usize, Symbol)| {
            Some((place, series.iter().find(|one| symbol.is(&one.symbol))?))
        };
        let (place, found) = pair.symbols().into_iter().enumerate().find_map(named)?;
        let known_from =
            timetable.closes_published(found).into_iter().map(|it| timetable.known_from(it));
        let is_inverted = place >= 2;
        let factors = found.closes.iter().map(|it| if is_inverted { it.recip() } else { *it });
        let factors = KnownValues::new(known_from.zip(factors.zip(found.dates.iter().copied())));
        Some(Self { symbol: found.symbol.clone(), factors })
    }

    /// Each factor that converts a price, after the stamp from which it is known, and with the date on
    /// which it was quoted.
    pub fn factors(&self) -> impl Iterator<Item = (Stamp, (f64, Date))> {
        self.factors.all().iter().copied()
    }

    /// The latest factor that is known at the close of `bar`, unless that is too old.
    fn factor_at(&self, bar: Stamp) -> Option<f64> {
        let (factor, quoted_on) = self.factors.at_close_of(bar)?;
        ((bar.date - quoted_on).num_days() <= OLDEST_RATE).then_some(factor)
    }
}

/// `series` with each price times `unit`, and converted at `rate` if there is one. An open takes the
/// rate of the bar before. It also returns the bars that it left out, for want of a rate.
pub fn convert(
    series: &PriceSeries,
    unit: f64,
    rate: Option<&ExchangeRate>,
) -> (PriceSeries, Vec<Stamp>) {
    let convert = |price: f64, bar: Stamp| match rate {
        Some(rate) => Some(price * (rate.factor_at(bar)? * unit)),
        None => Some(price * unit),
    };
    let mut converted = PriceSeries::new(&series.symbol, &series.source, &series.column);
    converted.adjustments.clone_from(&series.adjustments);
    converted.perpetual.clone_from(&series.perpetual);
    let mut left_out = Vec::new();
    for (place, (bar, close)) in series.stamps().zip(&series.closes).enumerate() {
        let Some(close) = convert(*close, bar) else {
            left_out.push(bar);
            continue;
        };
        let before = match place.checked_sub(1) {
            Some(before) => Some(series.stamp(before)),
            None => rate.is_none().then_some(bar),
        };
        let open = series.open(place).zip(before).and_then(|(open, before)| convert(open, before));
        converted.push_at(bar, close, open);
    }
    (converted, left_out)
}
