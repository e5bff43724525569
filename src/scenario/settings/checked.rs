//! A scenario's settings, whatever it trades.

use std::path::Path;

use spreadline_engine::market::Symbol;
use spreadline_engine::{Date, Limits};
use spreadline_feeds::files::{PriceSource, ReadOptions};
use spreadline_research::sweep::Grid;
use spreadline_strategies::Strategy;

use super::account_keys::{AccountKeys, account_term_in_use};
use super::dates::{Trading, Use, using};
use super::pair_keys::PairKeys;
use super::portfolio_keys::PortfolioKeys;

/// A checked scenario, with every default filled in.
#[derive(Debug, Clone)]
pub(crate) struct ScenarioSettings {
    /// The built-in name, or the file's path.
    pub name: String,
    /// The overrides that were applied, as they were typed.
    pub changes: Vec<String>,
    /// How the windows were chosen, if they were left to be split from the prices.
    pub split: Option<String>,
    pub description: String,
    /// The symbol that a replay is measured against, from the same prices.
    pub benchmark: Option<String>,
    /// The price files and folders. With none, the built-in sample is used.
    pub prices: Vec<PriceSource>,
    /// How to read them, and into which bars.
    pub files: ReadOptions,
    pub trading: Trading,
    /// The actors and the broker.
    pub strategy: Strategy,
    pub account: AccountKeys,
    pub spreads: SpreadKeys,
}

/// The keys that say which spreads are traded, and how they are studied.
#[derive(Debug, Clone)]
pub(crate) enum SpreadKeys {
    Pair(PairKeys),
    Portfolio(PortfolioKeys),
}

impl ScenarioSettings {
    /// The symbols to read: those that are traded, then the benchmark, and then those of `[data]`. With
    /// none, all that the prices hold.
    pub fn wanted(&self) -> Option<Vec<String>> {
        let traded = match &self.spreads {
            SpreadKeys::Pair(keys) => keys.symbols().to_vec(),
            SpreadKeys::Portfolio(keys) => {
                with_others(keys.symbols.as_ref()?, keys.hedge_symbols.iter().map(String::as_str))
            }
        };
        Some(with_untraded(&traded, self.benchmark.as_deref(), &self.account))
    }

    /// How to read the prices, of which only the days that a command uses must be sound.
    pub fn reading(&self, used: Use) -> ReadOptions {
        let mut options = using(&self.files, self.first_day_used(), used.last_day(self.trading.to));
        options.is_universe = matches!(self.spreads, SpreadKeys::Portfolio(_));
        options.exchange_rates = self.account.exchange_rates();
        options.keeps_adjustments = self.counts_real_shares();
        options
    }

    /// Whether any of its replays counts lots and fees in real shares, where those are known.
    pub fn counts_real_shares(&self) -> bool {
        self.account.counts_real_shares(&self.strategy.broker) || self.varies("broker.order_in")
    }

    /// How much the account may hold.
    pub fn limits(&self) -> Limits {
        match &self.spreads {
            SpreadKeys::Pair(keys) => keys.limits,
            SpreadKeys::Portfolio(keys) => keys.rules.limits(),
        }
    }

    /// Its grid, which a portfolio need not have.
    pub fn grid(&self) -> Option<&Grid> {
        match &self.spreads {
            SpreadKeys::Pair(keys) => Some(&keys.grid),
            SpreadKeys::Portfolio(keys) => keys.grid.as_ref(),
        }
    }

    /// Whether its grid varies the dotted `key`.
    pub fn varies(&self, key: &str) -> bool {
        self.grid().is_some_and(|grid| grid.varies(key))
    }

    /// The first key in use of those that make it more than a plain cash account in US dollars.
    pub fn account_key_in_use(&self) -> Option<&'static str> {
        let limits = self.limits();
        let of_pair = matches!(self.spreads, SpreadKeys::Pair(_)) && limits.max_gross.is_some();
        (self.account.key_in_use())
            .or(account_term_in_use(&self.strategy.broker, &limits))
            .or(of_pair.then_some("portfolio.max_gross"))
    }

    fn first_day_used(&self) -> Option<Date> {
        match &self.spreads {
            SpreadKeys::Pair(keys) => Some(keys.formation.from),
            SpreadKeys::Portfolio(keys) => keys.first_day_used(self.trading.from),
        }
    }

    /// Makes each path start from the scenario file's `folder`, if its key `is_in_file`.
    pub(super) fn anchor(&mut self, folder: &Path, is_in_file: impl Fn(&str) -> bool) {
        if is_in_file("prices") {
            anchor_prices(&mut self.prices, folder);
        }
        if let SpreadKeys::Portfolio(keys) = &mut self.spreads {
            let lists =
                [("portfolio.members", &mut keys.members), ("portfolio.groups", &mut keys.groups)];
            for (key, path) in lists {
                if let Some(path) = path
                    && is_in_file(key)
                {
                    *path = folder.join(&path);
                }
            }
        }
    }
}

pub(super) fn anchor_prices(prices: &mut [PriceSource], folder: &Path) {
    for source in prices.iter_mut().filter(|source| !source.is_stdin()) {
        source.path = folder.join(&source.path);
    }
}

/// The `traded` symbols, and then any others that the `benchmark` and the `account`'s series need.
pub(super) fn with_untraded(
    traded: &[String],
    benchmark: Option<&str>,
    account: &AccountKeys,
) -> Vec<String> {
    with_others(traded, benchmark.into_iter().chain(account.data_symbols()))
}

/// `symbols`, and then each of `others` that is not yet among them.
pub(crate) fn with_others<'a>(
    symbols: &[String],
    others: impl Iterator<Item = &'a str>,
) -> Vec<String> {
    let mut wanted = symbols.to_vec();
    for other in others.map(Symbol::new) {
        if !wanted.iter().any(|symbol| other.is_surely(symbol)) {
            wanted.push(other.to_string());
        }
    }
    wanted
}
