//! The keys of the account that are not the broker's: its currency, instruments, funding and data.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde_json::Value;
use spreadline_engine::market::{Currency, Symbol};
use spreadline_engine::{
    BrokerSettings, Instrument, InstrumentKind, InvalidSetting, Limits, OrderIn,
};
use spreadline_feeds::exchange_rates::CurrencyPair;
use spreadline_strategies::settings::{parse, suggest, within};

use super::instrument_keys::{self, Instruments};
use super::series_keys::{self, DataKeys, FundingFile};
use crate::Error;
use crate::scenario::text::{Frames, Override};

pub(super) const ACCOUNT_KEYS: [&str; 4] = ["currency", "instruments", "funding", "data"];

/// Those keys. Each that is not used is not written.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub(crate) struct AccountKeys {
    #[serde(skip_serializing_if = "Currency::is_usd")]
    pub currency: Currency,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub instruments: Instruments,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub funding: Vec<FundingFile>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub data: BTreeMap<String, DataKeys>,
    /// The file that gives the instruments, if one does.
    #[serde(skip)]
    instruments_file: Option<PathBuf>,
    #[serde(skip)]
    pub frames: Frames,
    /// The tables of the prices, if those are in memory.
    #[serde(skip)]
    pub price_frames: Frames,
}

impl AccountKeys {
    /// Takes these keys out of `table`.
    pub(super) fn take(table: &mut Value) -> Result<Self, InvalidSetting> {
        let mut taken = |key: &str| table.as_object_mut()?.shift_remove(key);
        let mut keys = Self::default();
        if let Some(currency) = taken("currency") {
            keys.currency = parse(currency).map_err(within("currency"))?;
        }
        match taken("instruments") {
            Some(Value::String(path)) => keys.instruments_file = Some(path.into()),
            Some(Value::Object(table)) => keys.instruments = instrument_keys::from_table(table)?,
            Some(_) => {
                let problem = "must be a file's path, or a table for each symbol, as in { KO = { lot = 100 } }";
                return Err(InvalidSetting::new("instruments", problem));
            }
            None => {}
        }
        keys.funding =
            taken("funding").map(series_keys::funding_files).transpose()?.unwrap_or_default();
        keys.data = taken("data").map(series_keys::data_keys).transpose()?.unwrap_or_default();
        Ok(keys)
    }

    /// Checks that they go with `broker`.
    pub fn check(&self, broker: &BrokerSettings) -> Result<(), InvalidSetting> {
        instrument_keys::check(&self.instruments, broker)?;
        let Some(name) = broker.interest_rate.series().filter(|it| !self.data.contains_key(*it))
        else {
            return Ok(());
        };
        let advice = match Vec::from_iter(self.data.keys().map(String::as_str)) {
            names if names.is_empty() => {
                "add it there, or give a fraction with no quotes, such as 0.05".to_owned()
            }
            names => suggest(name, &names),
        };
        let problem = format!("is {name:?}, which is no series under [data]; {advice}");
        Err(InvalidSetting::new("broker.interest_rate", problem))
    }

    /// Makes each path that is in the scenario's file start from its `folder`, and reads any file of
    /// instruments, which say what else must be read with the prices.
    pub(super) fn open(
        &mut self,
        folder: Option<&Path>,
        overrides: &[Override],
        broker: &BrokerSettings,
    ) -> Result<(), Error> {
        let anchor = |key: String, path: &mut PathBuf| {
            if let Some(folder) = folder.filter(|_| !Override::any_sets(overrides, &key)) {
                *path = folder.join(&path);
            }
        };
        for (place, funding) in self.funding.iter_mut().enumerate() {
            anchor(format!("funding.{place}.file"), &mut funding.file);
        }
        for (name, series) in &mut self.data {
            if let Some(file) = &mut series.file {
                anchor(format!("data.{name}.file"), file);
            }
        }
        self.frames = Override::frames(overrides);
        if let Some(path) = &mut self.instruments_file {
            anchor("instruments".to_owned(), path);
            self.instruments = instrument_keys::from_file(&self.frames.source(path, None), broker)?;
        }
        Ok(())
    }

    /// The symbols whose closes `[data]` takes from the prices.
    pub fn data_symbols(&self) -> impl Iterator<Item = &str> {
        self.data.values().filter_map(DataKeys::closes_of)
    }

    /// Whether `broker` counts any symbol's lots and fees in real shares, where those are known.
    pub fn counts_real_shares(&self, broker: &BrokerSettings) -> bool {
        broker.order_in == OrderIn::Shares
            || self.instruments.values().any(Instrument::counts_real_shares)
    }

    /// The exchange rates that the instruments need.
    pub fn exchange_rates(&self) -> Vec<CurrencyPair> {
        let rates = self.instruments.values().filter_map(|it| self.rate_for(it.currency?));
        BTreeSet::from_iter(rates).into_iter().collect()
    }

    /// The exchange rate that prices in `currency` need, if they need one.
    pub fn rate_for(&self, currency: Currency) -> Option<CurrencyPair> {
        let [(from, _), (to, _)] = [currency, self.currency].map(Currency::in_main_unit);
        (from != to).then_some(CurrencyPair { from, to })
    }

    /// Refuses a `symbol` that is a future or a perpetual, and whose `currency` is not the account's.
    pub fn check_currency_of(
        &self,
        symbol: &str,
        currency: Option<Currency>,
        kind: InstrumentKind,
    ) -> Result<(), Error> {
        match currency.and_then(|it| self.rate_for(it)).filter(|_| kind != InstrumentKind::Cash) {
            Some(CurrencyPair { from: currency, .. }) => Err(Error::Scenario(format!(
                "{symbol} is a future or a perpetual in {currency}, and the account is in {}. Only its profit would bear currency risk, so converting its prices would be wrong; make that the account's currency, with currency = \"{currency}\"",
                self.currency
            ))),
            None => Ok(()),
        }
    }

    /// The instrument of each of `symbols` that has one, by its place; and the names that are none
    /// of them.
    pub fn instruments_of(
        &self,
        symbols: &[&str],
    ) -> Result<(BTreeMap<usize, Instrument>, Vec<&str>), Error> {
        let (mut found, mut unknown) = (BTreeMap::new(), Vec::new());
        for (name, instrument) in &self.instruments {
            let Some(place) = Symbol::new(name).place_among(symbols.iter().copied()) else {
                unknown.push(name.as_str());
                continue;
            };
            if found.insert(place, *instrument).is_some_and(|other| other != *instrument) {
                return Err(Error::Scenario(format!(
                    "`instruments` has {} twice, once as {name}, with different terms; keep one spelling",
                    symbols[place]
                )));
            }
        }
        Ok((found, unknown))
    }

    /// The first of these keys that is used.
    pub fn key_in_use(&self) -> Option<&'static str> {
        let are_used = [
            !self.currency.is_usd(),
            !self.instruments.is_empty(),
            !self.funding.is_empty(),
            !self.data.is_empty(),
        ];
        ACCOUNT_KEYS.into_iter().zip(are_used).find(|(_, is_used)| *is_used).map(|(key, _)| key)
    }
}

/// The first key in use of those with which `broker` and `limits` keep more than a plain cash account.
pub(super) fn account_term_in_use(
    broker: &BrokerSettings,
    limits: &Limits,
) -> Option<&'static str> {
    let terms = [
        ("broker.order_in", broker.order_in != OrderIn::Dollars),
        ("broker.interest_rate", !broker.interest_rate.is_zero()),
        ("broker.initial_margin", broker.initial_margin.is_some()),
        ("broker.maintenance_margin", broker.maintenance_margin.is_some()),
        ("broker.netting", broker.netting),
        ("portfolio.max_net", limits.max_net.is_some()),
        ("portfolio.max_holding", limits.max_holding.is_some()),
        ("portfolio.max_group", limits.max_group.is_some()),
    ];
    terms.into_iter().find(|(_, is_used)| *is_used).map(|(key, _)| key)
}
