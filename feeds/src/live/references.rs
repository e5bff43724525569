//! Series that a feed reads besides its symbols: exchange rates, and closes that actors look at.
//!
//! They are never traded, make no bar, and are not waited for. So a source sets them aside as it
//! gets them, and the feed's user takes them from there.

use std::sync::{Arc, Mutex, PoisonError};

use spreadline_engine::market::Symbol;

use super::slice::{Slice, SymbolName};
use super::sources::QuotesByStamp;
use crate::PriceSeries;
use crate::exchange_rates::CurrencyPair;
use crate::files::is_exchange_rate;

/// Which series those are, and what has come of them. Its clones share the latter.
#[derive(Debug, Clone, Default)]
pub(crate) struct References {
    pub symbols: Vec<Symbol>,
    pub exchange_rates: Vec<CurrencyPair>,
    /// Whether the feed gives all that its source holds, of which no exchange rate is then traded.
    pub is_of_whole_source: bool,
    arrived: Arc<Mutex<Vec<PriceSeries>>>,
}

impl References {
    pub fn is_empty(&self) -> bool {
        self.symbols.is_empty() && self.exchange_rates.is_empty()
    }

    pub fn is_exchange_rate(&self, name: &str) -> bool {
        !self.exchange_rates.is_empty()
            && (self.exchange_rates.iter().any(|rate| rate.is_named(name))
                || self.is_of_whole_source && is_exchange_rate(name))
    }

    pub fn include(&self, name: &str) -> bool {
        self.symbols.iter().any(|symbol| symbol.is(name)) || self.is_exchange_rate(name)
    }

    /// Every name that one of them may have.
    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        let rates = self.exchange_rates.iter().flat_map(|rate| rate.symbols());
        self.symbols.iter().cloned().chain(rates)
    }

    /// Sets aside those of `all` that `are_meant`.
    pub fn take_series(&self, all: &mut Vec<PriceSeries>, are_meant: fn(&Self, &str) -> bool) {
        for series in all.extract_if(.., |series| are_meant(self, &series.symbol)) {
            self.add(series);
        }
    }

    /// Sets aside the bars of those that are among `rows`.
    pub fn take_rows(&self, rows: &mut Vec<(SymbolName, QuotesByStamp)>) {
        for (name, bars) in rows.extract_if(.., |(name, _)| self.include(name)) {
            let mut series = PriceSeries::new(&*name, "the feed", "close");
            for (stamp, quote) in bars {
                if let Some(quote) = quote {
                    series.push_at(stamp, quote.close, None);
                }
            }
            self.add(series);
        }
    }

    /// Sets aside their closes in `slice`, and says whether it had nothing else.
    pub fn take_closes(&self, slice: &mut Slice) -> bool {
        if self.is_empty() || slice.quotes().is_empty() {
            return false;
        }
        let stamp = slice.stamp;
        slice.retain(|name, quote| {
            let is_reference = self.include(name);
            if is_reference && quote.prices().is_valid() {
                let mut series = PriceSeries::new(&**name, "the feed", "close");
                series.push_at(stamp, quote.close, None);
                self.add(series);
            }
            !is_reference
        });
        slice.quotes().is_empty()
    }

    /// What has come since the last call, oldest first.
    pub fn take_arrived(&self) -> Vec<PriceSeries> {
        std::mem::take(&mut self.arrived.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn add(&self, series: PriceSeries) {
        let mut arrived = self.arrived.lock().unwrap_or_else(PoisonError::into_inner);
        // A source that is asked again and again sends the same bars each time.
        let is_within = |older: &PriceSeries| {
            older.symbol == series.symbol
                && older.stamps().all(|stamp| series.position(stamp).is_some())
        };
        if series.dates.len() > 1 {
            arrived.retain(|older| !is_within(older));
        }
        arrived.push(series);
    }
}
