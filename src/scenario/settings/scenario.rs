//! The public type of a scenario of one pair or basket.

use serde::{Serialize, Serializer};
use spreadline_engine::{Limits, Window};
use spreadline_feeds::Timetable;
use spreadline_feeds::files::{PriceSource, ReadOptions};
use spreadline_research::study::StudyPlan;
use spreadline_research::sweep::Grid;
use spreadline_strategies::{Registry, Strategy};

use super::account_keys::AccountKeys;
use super::checked::{ScenarioSettings, SpreadKeys};
use super::dates::Trading;
use super::pair_keys::{PairKeys, unwanted_selector};
use crate::Error;
use crate::scenario::text::{Override, ScenarioText};

/// A checked scenario, with every default filled in.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// The built-in name, or the file's path.
    pub name: String,
    /// The overrides that were applied, as they were typed.
    pub changes: Vec<String>,
    /// How the windows were chosen, if they were left to be split from the prices.
    pub split: Option<String>,
    /// A line about it, for people.
    pub description: String,
    /// The symbols of Y and X. For a basket they are its first two legs, and changing them does nothing.
    pub pair: [String; 2],
    /// The legs of a basket. A pair has none.
    pub legs: Vec<String>,
    /// The symbol that a replay is measured against, from the same prices.
    pub benchmark: Option<String>,
    /// The price files and folders. With none, the built-in sample is used.
    pub prices: Vec<PriceSource>,
    /// How to read price files that are ambiguous, and the [timetable](Self::timetable).
    pub files: ReadOptions,
    /// The days over which the hedge is fitted.
    pub formation: Window,
    /// The days that are traded.
    pub trading: Trading,
    /// The actors and the broker.
    pub strategy: Strategy,
    /// How much the account may hold.
    pub limits: Limits,
    /// The account's currency, instruments, funding and data.
    account: AccountKeys,
    /// The policies that a sweep tries.
    pub grid: Grid,
    /// How a study is done.
    pub study: StudyPlan,
}

impl Scenario {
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

    /// The default settings, changed by `overrides`, which must give the pair and the dates.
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

    /// The settings as a scenario file that gives the same result, less the price files' paths.
    pub fn to_toml(&self) -> String {
        self.settings().to_toml()
    }

    /// The same as [`Serialize::serialize`], for a caller that has not imported that trait.
    #[doc(hidden)]
    pub fn serialize<S: Serializer>(scenario: &Self, serializer: S) -> Result<S::Ok, S::Error> {
        scenario.settings().serialize(serializer)
    }

    fn read(
        text: &ScenarioText,
        overrides: &[Override],
        registry: &Registry,
    ) -> Result<Self, Error> {
        ScenarioSettings::read_into(text, overrides, registry, |settings| match &settings.spreads {
            SpreadKeys::Pair(keys) => Ok(Self::of(settings, keys)),
            SpreadKeys::Portfolio(_) => Err(unwanted_selector()),
        })
    }

    /// The public form of `settings`, whose pair has these `keys`.
    pub(crate) fn of(settings: &ScenarioSettings, keys: &PairKeys) -> Self {
        let ScenarioSettings {
            name,
            changes,
            split,
            description,
            benchmark,
            prices,
            files,
            trading,
            strategy,
            account,
            spreads: _,
        } = settings.clone();
        let PairKeys { pair, legs, formation, limits, grid, study } = keys.clone();
        Self {
            name,
            changes,
            split,
            description,
            pair,
            legs,
            benchmark,
            prices,
            files,
            formation,
            trading,
            strategy,
            limits,
            account,
            grid,
            study,
        }
    }

    /// Its settings, with any changes that a program has made to it.
    pub(crate) fn settings(&self) -> ScenarioSettings {
        let own = self.clone();
        let Self { pair, legs, formation, limits, grid, study, .. } = own;
        ScenarioSettings {
            name: own.name,
            changes: own.changes,
            split: own.split,
            description: own.description,
            benchmark: own.benchmark,
            prices: own.prices,
            files: own.files,
            trading: own.trading,
            strategy: own.strategy,
            account: own.account,
            spreads: SpreadKeys::Pair(PairKeys { pair, legs, formation, limits, grid, study }),
        }
    }
}

impl Serialize for Scenario {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.settings().serialize(serializer)
    }
}
