//! An account's instruments, currencies and series.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use spreadline_engine::market::Symbol;
use spreadline_engine::{Instrument, InvalidSetting, OrderIn};
use spreadline_research::simulation::needs_groups;
use spreadline_strategies::FilterGuard;

use super::AccountSettings;
use crate::scenario::{AccountKeys, ScenarioSettings};

/// The scenario that says where the funding rates and the series are. It is not stored, and is no setting.
#[derive(Debug, Clone, Default)]
pub(super) struct ScenarioFiles(pub Option<Arc<ScenarioSettings>>);

impl PartialEq for ScenarioFiles {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// Finds a symbol's instrument, however the scenario spells it.
#[derive(Debug, Default)]
pub struct Instruments {
    as_spelled: BTreeMap<String, Instrument>,
    in_any_case: HashMap<Symbol, Instrument>,
}

impl Instruments {
    pub fn of(settings: &AccountSettings) -> Self {
        let as_spelled = settings.instruments.clone();
        let in_any_case = as_spelled.iter().map(|(name, it)| (Symbol::new(name), *it)).collect();
        Self { as_spelled, in_any_case }
    }

    pub fn is_empty(&self) -> bool {
        self.as_spelled.is_empty()
    }

    /// That of `symbol`, which sets nothing if it has none.
    pub fn get(&self, symbol: &str) -> Instrument {
        if self.is_empty() {
            return Instrument::default();
        }
        let found = self.as_spelled.get(symbol);
        found.or_else(|| self.in_any_case.get(&Symbol::new(symbol))).copied().unwrap_or_default()
    }

    /// What one unit of `symbol` is worth for each point of its price.
    pub fn multiplier(&self, symbol: &str) -> f64 {
        self.get(symbol).multiplier.unwrap_or(1.0)
    }
}

impl AccountSettings {
    /// The scenario that names the files of funding rates and series, unless these settings were stored.
    pub(in crate::paper) fn scenario(&self) -> Option<&Arc<ScenarioSettings>> {
        self.files.0.as_ref()
    }

    /// The currency, the instruments and the series, as a scenario has them.
    pub(crate) fn account_keys(&self) -> AccountKeys {
        let mut keys = AccountKeys::default();
        keys.currency = self.currency;
        keys.instruments.clone_from(&self.instruments);
        keys.data.clone_from(&self.data);
        keys
    }

    pub(in crate::paper) fn has_funding_files(&self) -> bool {
        self.funding
    }

    /// Whether an order's shares are counted when it is placed, so that exactly those are filled.
    pub fn orders_in_shares(&self) -> bool {
        self.strategy.broker.order_in == OrderIn::Shares
    }

    /// The symbols whose closes are series under `[data]`, less those that are in the feed's bars.
    pub(crate) fn reference_symbols(&self) -> Vec<Symbol> {
        let in_bars = self.feed_symbols();
        let mut symbols = Vec::new();
        for symbol in self.data.values().filter_map(|it| it.closes_of()).map(Symbol::new) {
            let is_in_bars = in_bars.is_empty() || in_bars.iter().any(|it| symbol.is(it));
            if !is_in_bars && !symbols.contains(&symbol) {
                symbols.push(symbol);
            }
        }
        symbols
    }

    /// Checks that the instruments, the series and the limits go with the broker's terms.
    pub(super) fn check_terms(&self) -> Result<(), InvalidSetting> {
        let keys = self.account_keys();
        keys.check(&self.strategy.broker)?;
        let refused =
            |error: crate::Error| InvalidSetting::new("instruments", format!("is wrong: {error}"));
        let names = Vec::from_iter(self.symbols().iter().map(String::as_str));
        keys.instruments_of(&names).map_err(refused)?;
        for (symbol, it) in &self.instruments {
            keys.check_currency_of(symbol, it.currency, it.kind.unwrap_or_default())
                .map_err(refused)?;
        }
        let rates = keys.exchange_rates();
        if let Some(rate) = names.iter().find(|name| rates.iter().any(|it| it.is_named(name))) {
            let problem = format!(
                "needs the exchange rate {rate}, which can't be traded too; take it out of the symbols"
            );
            return Err(InvalidSetting::new("instruments", problem));
        }
        // A replay fails at its first entry, which an account may not reach for weeks.
        let filters = self.strategy.guards.iter().filter(|guard| guard.is_kind(FilterGuard::KIND));
        let mut names = filters.filter_map(|guard| guard.settings.get("data")?.as_str());
        if let Some(name) = names.find(|name| !self.data.contains_key(*name)) {
            let problem =
                format!("names `{name}`, and the account has no such series under [data]");
            return Err(InvalidSetting::new("guards.filter.data", problem));
        }
        let has_groups = self.portfolio.as_ref().is_some_and(|it| it.groups);
        if self.limits().max_group.is_some() && !has_groups {
            return Err(needs_groups());
        }
        Ok(())
    }
}
