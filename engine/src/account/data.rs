//! What an account knows besides its broker's terms and the prices.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::broker::BrokerSettings;
use super::instrument::{Instrument, InstrumentKind};
use crate::market::{DataSet, KnownValues};
use crate::{Date, InvalidSetting, Stamp};

/// The instruments, funding rates and other series of an account. An actor is shown only a series'
/// latest known value.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct AccountData {
    /// By symbol, as the prices spell it. One that trades on the broker's terms alone has no entry.
    pub symbols: BTreeMap<String, Arc<SymbolData>>,
    /// The series that actors may read, and that an interest rate may name.
    pub series: DataSet,
}

/// What an account knows of one symbol.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct SymbolData {
    /// Its own terms.
    pub instrument: Instrument,
    /// Its funding rates, oldest first.
    pub funding: Vec<FundingRate>,
    /// Its adjusted price over the price that was quoted, where that is known. One of the account's
    /// shares is this many real ones. It counts for orders in shares, and for an instrument that has
    /// its own `lot` or `cost_per_share`.
    pub adjustments: KnownValues,
}

/// A fraction of its value that a long position pays, and a short one earns.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FundingRate {
    /// The start of the bar that its time falls in, or that time itself if it falls in none.
    pub bar: Stamp,
    /// Whether it falls due before any order can fill at that bar's open.
    pub precedes_open: bool,
    /// The fraction.
    pub rate: f64,
}

impl AccountData {
    /// Checks that `broker` goes with the instruments, and names no series that is not here.
    ///
    /// # Errors
    /// The first fault, under its dotted key.
    pub fn check(&self, broker: &BrokerSettings) -> Result<(), InvalidSetting> {
        for (symbol, data) in &self.symbols {
            data.instrument.check(broker).map_err(|InvalidSetting { key, problem }| {
                InvalidSetting::new(format!("instruments.{symbol}.{key}"), problem)
            })?;
        }
        let Some(name) = broker.interest_rate.series() else { return Ok(()) };
        let problem = match self.series.get(name) {
            Some(series) if series.market().is_some() => return Ok(()),
            Some(_) => "has values for each symbol; name a series that has one rate",
            None => "is no series; add it under [data], or give a number",
        };
        Err(InvalidSetting::new("broker.interest_rate", format!("is {name:?}, which {problem}")))
    }

    /// The highest `cost` that any of `symbols` pays, where the broker's is `usual`.
    pub fn highest_cost<'a>(&self, symbols: impl Iterator<Item = &'a str>, usual: f64) -> f64 {
        let own = |symbol| self.symbols.get(symbol)?.instrument.cost;
        symbols.map(|symbol| own(symbol).unwrap_or(usual)).reduce(f64::max).unwrap_or(usual)
    }

    /// The same, with every symbol paying the broker's `cost`.
    #[must_use]
    pub fn without_own_costs(&self) -> Self {
        let mut data = self.clone();
        for symbol in data.symbols.values_mut().filter(|it| it.instrument.cost.is_some()) {
            Arc::make_mut(symbol).instrument.cost = None;
        }
        data
    }

    /// The same, with each date as `moved` gives it. That must keep them in order.
    #[must_use]
    pub fn with_dates(&self, moved: impl Fn(Date) -> Date) -> Self {
        let mut data = self.clone();
        for symbol in data.symbols.values_mut().map(Arc::make_mut) {
            symbol.adjustments = symbol.adjustments.with_dates(&moved);
            for rate in &mut symbol.funding {
                rate.bar.date = moved(rate.bar.date);
            }
        }
        for series in data.series.values_mut() {
            *series = series.map(|values| values.with_dates(&moved));
        }
        data
    }
}

impl SymbolData {
    /// What the symbol is. One that has funding rates is a perpetual.
    pub fn kind(&self) -> InstrumentKind {
        if self.funding.is_empty() {
            self.instrument.kind.unwrap_or_default()
        } else {
            InstrumentKind::Perpetual
        }
    }
}
