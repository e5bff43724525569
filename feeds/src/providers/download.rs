//! What a provider is asked for, and what it gives.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{Datelike, NaiveTime, TimeDelta};
use spreadline_engine::{Date, Stamp};

use super::closing::Closing;
use crate::live::sources::QuotesByStamp;
use crate::live::{LiveQuote, Time};
use crate::wording::{counted, list};
use crate::{Interval, Perpetual, Timetable, Zone};

/// The bars that are wanted.
#[derive(Clone)]
pub(super) struct BarQuery {
    pub from: Option<Stamp>,
    pub to: Option<Date>,
    pub table: Timetable,
    /// Whether the closes as the exchange printed them are worth a second request.
    pub quoted: bool,
    /// Whether a live feed asks, which must find late funding rates and know when the next is due.
    pub is_live: bool,
}

impl BarQuery {
    /// The first instant wanted. A date begins up to 14 hours before it does in UTC.
    pub fn start(&self) -> Option<Time> {
        let early = TimeDelta::hours(if self.table.is_daily() { 0 } else { 14 });
        self.from.map(|from| from.instant().map_or(start_of(from.date) - early, Time::from))
    }

    /// An instant after the last one wanted, in any zone.
    pub fn end(&self) -> Option<Time> {
        self.to.and_then(|to| start_of(to).checked_add_signed(TimeDelta::days(2)))
    }

    /// The bars' timetable, on the `exchange`'s clock unless it names its own.
    pub fn table_in(&self, exchange: impl Into<Zone>) -> Timetable {
        if self.table.is_daily() {
            Timetable::default()
        } else {
            Timetable {
                time_zone: self.table.time_zone.or(Some(exchange.into())),
                ..self.table.clone()
            }
        }
    }

    /// Whether `stamp` is in the range.
    pub fn covers(&self, stamp: Stamp) -> bool {
        Some(stamp) >= self.from && self.to.is_none_or(|to| stamp.date <= to)
    }

    /// The range, in words.
    pub fn range(&self) -> String {
        match (self.from, self.to) {
            (Some(from), Some(to)) => format!("from {from} to {to}"),
            (Some(from), None) => format!("since {from}"),
            (None, Some(to)) => format!("up to {to}"),
            (None, None) => "at all".to_owned(),
        }
    }
}

pub(super) fn start_of(date: Date) -> Time {
    date.and_time(NaiveTime::MIN).and_utc()
}

/// The longest of a provider's own bars, in `minutes` and counted from midnight in UTC, that no
/// step of `table` cuts through, in summer or winter.
pub(super) fn grain(table: &Timetable, minutes: &[u32], now: Time) -> Interval {
    let session = table.session.unwrap_or(crate::Session::WHOLE_DAY);
    let offsets = [1, 7].map(|month| {
        let at = start_of(Date::from_ymd_opt(now.year(), month, 15).unwrap_or_default());
        (table.zone().clock(at) - at.naive_utc()).num_minutes()
    });
    let fits = |length: &&u32| {
        let edges = [0, table.interval.minutes()].map(|it| it + session.from.minutes());
        let mut edges = edges.into_iter().chain([session.to.minutes()]).map(i64::from);
        edges.all(|edge| offsets.iter().all(|offset| (edge - offset) % i64::from(**length) == 0))
    };
    let fitting = minutes.iter().find(fits).filter(|_| !table.is_daily());
    fitting.copied().and_then(Interval::from_minutes).unwrap_or_default()
}

/// One symbol's rows, as the provider cuts them.
pub(super) struct Download {
    pub rows: QuotesByStamp,
    /// The bars that they make.
    pub table: Timetable,
    /// A bar that ends later is not finished.
    pub complete_to: Time,
    /// The longest that a bar can take to count as finished, after its end.
    pub lag: TimeDelta,
    pub closing: Closing,
    pub currency: Option<String>,
    /// The rows that were left out, since they fit no bar.
    pub odd_rows: BTreeSet<Stamp>,
    pub short_history: Option<ShortHistory>,
    pub perpetual: Option<Perpetual>,
    /// The time between its funding rates at present, if the exchange names one.
    pub funding_interval: Option<TimeDelta>,
    /// What it had to go without. Other downloads may say the same.
    pub warnings: Vec<String>,
}

/// A provider keeps some bars for fewer days than others of their length.
pub(super) struct ShortHistory {
    pub days: i64,
    /// Why, and what would have more.
    pub cause: String,
}

impl ShortHistory {
    pub fn first_day(&self, now: Time) -> Date {
        (now - TimeDelta::days(self.days)).date_naive()
    }

    pub fn describe(&self, provider: &str, now: Time) -> String {
        let (Self { days, cause }, first) = (self, self.first_day(now));
        format!("{provider} has these bars for only the last {days} days, back to {first}: {cause}")
    }
}

impl Download {
    /// Rows that count as finished once `closing` has settled.
    pub fn new(rows: QuotesByStamp, table: Timetable, complete_to: Time, closing: Closing) -> Self {
        Self {
            rows,
            table,
            complete_to,
            lag: closing.settle,
            closing,
            currency: None,
            odd_rows: BTreeSet::new(),
            short_history: None,
            perpetual: None,
            funding_interval: None,
            warnings: Vec::new(),
        }
    }

    /// A warning about those of the odd rows that `matter`, if there are any.
    pub fn odd_rows_warning(
        &self,
        provider: &str,
        symbol: &str,
        matters: impl Fn(Stamp) -> bool,
    ) -> Option<String> {
        let odd = Vec::from_iter(self.odd_rows.iter().filter(|row| matters(**row)));
        let (first, rows) = (odd.first()?, counted(odd.len(), "row"));
        Some(format!(
            "left out {rows} of {symbol} that {provider} sent with odd times or values, the first at {first}"
        ))
    }

    /// The finished bars in the range of `wanted`.
    pub fn bars(&self, wanted: &BarQuery) -> QuotesByStamp {
        let mut bars = QuotesByStamp::new();
        for (row, quote) in &self.rows {
            let Some(bar) = self.bar_of(*row) else { continue };
            if wanted.covers(bar) {
                let known = bars.entry(bar).or_default();
                *known = known.iter().chain(quote).copied().reduce(LiveQuote::through);
            }
        }
        while let Some(last) =
            bars.last_entry().filter(|it| self.table.end_of(*it.key()) > self.complete_to)
        {
            last.remove();
        }
        bars
    }

    /// The bar that a row belongs to, or none outside the session.
    pub fn bar_of(&self, row: Stamp) -> Option<Stamp> {
        row.instant().map_or(Some(row), |at| self.table.bar_at(at.to_utc()))
    }
}

/// The currencies that symbols are quoted in, where their provider says.
#[derive(Debug, Clone, Default)]
pub struct Currencies(BTreeMap<String, Vec<String>>);

impl Currencies {
    pub(super) fn add(&mut self, symbol: &str, download: &Download) {
        if let Some(currency) = &download.currency {
            self.0.entry(currency.clone()).or_default().push(symbol.to_owned());
        }
    }

    /// Adds those of other symbols.
    #[doc(hidden)]
    pub fn merge(&mut self, other: Self) {
        for (currency, symbols) in other.0 {
            self.0.entry(currency).or_default().extend(symbols);
        }
    }

    /// A warning, if there is more than one. A currency and its hundredth, as GBP and GBp, share
    /// the two letters of their country, and count as one, since a unit changes no return.
    pub fn warning(&self) -> Option<String> {
        let mut countries = self.0.keys().map(|code| code.get(..2));
        let first = countries.next()?;
        let each = self.0.iter().map(|(code, symbols)| format!("{} in {code}", list(symbols, 3)));
        countries.any(|other| other != first).then(|| {
            format!(
                "the prices are in different currencies ({}), and none is converted: a profit in dollars leaves out the exchange rate's moves",
                each.collect::<Vec<_>>().join("; ")
            )
        })
    }
}
