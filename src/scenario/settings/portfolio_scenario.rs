//! The public type of a scenario of many pairs, which a selector chooses.

use std::path::PathBuf;

use serde::{Serialize, Serializer};
use spreadline_feeds::Timetable;
use spreadline_feeds::files::{PriceSource, ReadOptions};
use spreadline_research::portfolio::{OptionalParts, Plan, TestPlan};
use spreadline_research::sweep::Grid;
use spreadline_strategies::Registry;

use super::account_keys::AccountKeys;
use super::checked::{ScenarioSettings, SpreadKeys};
use super::dates::Trading;
use super::portfolio_keys::{PortfolioKeys, unwanted_pair};
use crate::Error;
use crate::scenario::text::{Override, ScenarioText};

/// A checked scenario with a `[selector]`, with every default filled in.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PortfolioScenario {
    /// The built-in name, or the file's path.
    pub name: String,
    /// The overrides that were applied, as they were typed.
    pub changes: Vec<String>,
    /// A line about it, for people.
    pub description: String,
    /// The symbol that a replay is measured against, from the same prices.
    pub benchmark: Option<String>,
    /// The price files and folders. With none, the built-in sample is used.
    pub prices: Vec<PriceSource>,
    /// How to read price files that are ambiguous, and the [timetable](Self::timetable).
    pub files: ReadOptions,
    /// The universe: `portfolio.symbols`, or else the selector's. With none, all that the prices hold.
    pub symbols: Option<Vec<String>>,
    /// The file that says when each symbol was in the universe.
    pub members: Option<PathBuf>,
    /// The file that gives each symbol's group.
    pub groups: Option<PathBuf>,
    /// The selector, the schedule, the limits and the strategy. Its roster is empty until those two
    /// files are read, with the prices.
    pub plan: Plan,
    /// The policies that a sweep tries. A study searches only a grid that is given.
    pub grid: Option<Grid>,
    /// How a study is done.
    pub study: TestPlan,
    /// The held-back days, exclusions and sensitivity that a study is given.
    pub optional_parts: OptionalParts,
    /// Whether `symbols` were given, and not taken from the selector.
    symbols_given: bool,
    /// The symbols that the selector only hedges with.
    pub(crate) hedge_symbols: Vec<String>,
    /// The account's currency, instruments, funding and data.
    account: AccountKeys,
}

impl PortfolioScenario {
    /// Whether the scenario `name`, or the defaults, once changed by `overrides`, has a selector.
    ///
    /// # Errors
    /// If there is no such scenario, or it is not TOML.
    #[doc(hidden)]
    pub fn is_asked_for(
        name: Option<&str>,
        overrides: &[Override],
        registry: &Registry,
    ) -> Result<bool, Error> {
        ScenarioText::find(name)?.has_selector(overrides, registry)
    }

    /// Reads the scenario file at `name`, or else the built-in scenario of that name.
    ///
    /// # Errors
    /// If there is no such scenario, or as for [`parse`](Self::parse).
    pub fn load(name: &str, overrides: &[Override], registry: &Registry) -> Result<Self, Error> {
        Self::read(&ScenarioText::find(Some(name))?, overrides, registry)
    }

    /// Reads TOML `text`, applies `overrides` in order, and checks the result.
    ///
    /// # Errors
    /// The first unknown key or impossible value, with its line or the override that set it.
    pub fn parse(
        name: &str,
        text: &str,
        overrides: &[Override],
        registry: &Registry,
    ) -> Result<Self, Error> {
        Self::read(&ScenarioText::new(name, text), overrides, registry)
    }

    /// The default settings, changed by `overrides`, which must give the selector and the dates.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse).
    pub fn from_defaults(overrides: &[Override], registry: &Registry) -> Result<Self, Error> {
        Self::read(&ScenarioText::find(None)?, overrides, registry)
    }

    /// Its `interval`, `time_zone` and `session`.
    pub fn timetable(&self) -> &Timetable {
        &self.files.timetable
    }

    /// The days that it trades.
    pub fn trading(&self) -> Trading {
        Trading { from: self.plan.schedule.from, to: self.plan.to }
    }

    /// The settings as a scenario file that gives the same result, less the price files' paths.
    pub fn to_toml(&self) -> String {
        self.settings().to_toml()
    }

    /// The symbols to read: the universe, the benchmark and those of `[data]`. With none, all that the
    /// prices hold.
    pub fn wanted(&self) -> Option<Vec<String>> {
        self.settings().wanted()
    }

    fn read(
        text: &ScenarioText,
        overrides: &[Override],
        registry: &Registry,
    ) -> Result<Self, Error> {
        ScenarioSettings::read_into(text, overrides, registry, |settings| match &settings.spreads {
            SpreadKeys::Portfolio(keys) => Ok(Self::of(settings, keys)),
            SpreadKeys::Pair(_) => Err(unwanted_pair()),
        })
    }

    /// The public form of `settings`, whose portfolio has these `keys`.
    pub(crate) fn of(settings: &ScenarioSettings, keys: &PortfolioKeys) -> Self {
        let plan = keys.plan(settings.trading, &settings.strategy);
        let ScenarioSettings {
            name, changes, description, benchmark, prices, files, account, ..
        } = settings.clone();
        let PortfolioKeys {
            symbols,
            symbols_given,
            hedge_symbols,
            members,
            groups,
            grid,
            study,
            optional_parts,
            ..
        } = keys.clone();
        Self {
            name,
            changes,
            description,
            benchmark,
            prices,
            files,
            symbols,
            members,
            groups,
            plan,
            grid,
            study,
            optional_parts,
            symbols_given,
            hedge_symbols,
            account,
        }
    }

    /// Its settings, with any changes that a program has made to it.
    pub(crate) fn settings(&self) -> ScenarioSettings {
        let own = self.clone();
        ScenarioSettings {
            name: own.name,
            changes: own.changes,
            split: None,
            description: own.description,
            benchmark: own.benchmark,
            prices: own.prices,
            files: own.files,
            trading: self.trading(),
            strategy: own.plan.strategy,
            account: own.account,
            spreads: SpreadKeys::Portfolio(PortfolioKeys {
                selector: own.plan.selector,
                lookback: own.plan.schedule.lookback,
                every: own.plan.schedule.every,
                rules: own.plan.rules,
                symbols: own.symbols,
                symbols_given: own.symbols_given,
                hedge_symbols: own.hedge_symbols,
                members: own.members,
                groups: own.groups,
                grid: own.grid,
                study: own.study,
                optional_parts: own.optional_parts,
            }),
        }
    }
}

impl Serialize for PortfolioScenario {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.settings().serialize(serializer)
    }
}
