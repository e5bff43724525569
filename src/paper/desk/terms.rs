//! Each symbol's instrument and rates, as the book is given them.

use std::sync::Arc;

use spreadline_engine::book::{AccountData, SymbolData};
use spreadline_engine::market::KnownValues;
use spreadline_engine::{BrokerSettings, Date, Instrument, InstrumentKind, OrderIn, Stamp};

use super::real_prices::LatestQuotes;
use crate::paper::inputs::KnownInputs;
use crate::paper::settings::Instruments;

/// The terms on which an account trades just now.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub broker: &'a BrokerSettings,
    pub instruments: &'a Instruments,
    pub known: &'a KnownInputs,
}

impl Terms<'_> {
    /// That of `symbol` in the settings. A perpetual takes its exchange's lot, unless they give it one.
    pub fn instrument(self, symbol: &str) -> Instrument {
        let mut instrument = self.instruments.get(symbol);
        if let Some(perpetual) = self.known.perpetual(symbol) {
            instrument.kind = Some(InstrumentKind::Perpetual);
            instrument.lot = instrument.lot.or(perpetual.lot.filter(|_| self.broker.lot == 0.0));
        }
        instrument
    }

    pub fn orders_in_shares(self) -> bool {
        self.broker.order_in == OrderIn::Shares
    }

    /// Whether every symbol trades on the broker's terms alone, and there are no series.
    pub fn are_the_brokers(self) -> bool {
        self.instruments.is_empty() && self.known.is_empty() && !self.orders_in_shares()
    }

    /// What the book must know of these `symbols`, for the bars from `first` on.
    pub fn account_data<'s>(
        self,
        symbols: impl Iterator<Item = &'s str>,
        latest: &LatestQuotes,
        first: Stamp,
    ) -> Arc<AccountData> {
        let mut data =
            AccountData { series: self.known.series_since(first), ..AccountData::default() };
        for symbol in symbols {
            let mut instrument = self.instrument(symbol);
            // The prices are in the account's currency by now.
            instrument.currency = None;
            let counts_real_shares = self.orders_in_shares() || instrument.counts_real_shares();
            let multiple =
                Some(latest.of(symbol).multiple).filter(|it| counts_real_shares && *it != 1.0);
            let own = SymbolData {
                instrument,
                funding: self
                    .known
                    .perpetual(symbol)
                    .map(|it| it.funding.clone())
                    .unwrap_or_default(),
                adjustments: KnownValues::new(multiple.map(|it| (Date::MIN.into(), it))),
            };
            if own != SymbolData::default() {
                data.symbols.insert(symbol.to_owned(), Arc::new(own));
            }
        }
        Arc::new(data)
    }
}
