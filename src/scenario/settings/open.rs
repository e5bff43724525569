//! A scenario whose pair and dates may be left out: a screen's, or one that is yet to be split.

use serde::Deserialize;
use serde_json::Value;
use spreadline_engine::{Date, InvalidSetting, Limits};
use spreadline_feeds::files::{PriceSource, ReadOptions};
use spreadline_strategies::settings::parse;
use spreadline_strategies::{Registry, Strategy};

use super::account_keys::AccountKeys;
use super::checked::{anchor_prices, with_untraded};
use super::common_keys::CommonKeys;
use super::pair_keys::{checked_pair, refuse_keys_of_portfolio, take_legs};
use crate::Error;
use crate::scenario::text::{Override, ScenarioText};

/// The keys that only other commands read.
const UNUSED_KEYS: [&str; 3] = ["description", "grid", "study"];

pub(crate) struct OpenScenario {
    /// The symbols of the pair or the basket.
    pub legs: Option<Vec<String>>,
    pub benchmark: Option<String>,
    pub prices: Vec<PriceSource>,
    pub files: ReadOptions,
    pub formation: OpenWindow,
    pub trading: OpenWindow,
    pub strategy: Strategy,
    pub account: AccountKeys,
    pub limits: Limits,
}

/// A window with either end open.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct OpenWindow {
    pub from: Option<Date>,
    pub to: Option<Date>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct OpenKeys {
    pair: Option<[String; 2]>,
    benchmark: Option<String>,
    formation: OpenWindow,
    trading: OpenWindow,
    portfolio: Limits,
}

impl OpenScenario {
    /// Reads the scenario `name`. With none, `overrides` change the defaults.
    pub fn load(
        name: Option<&str>,
        overrides: &[Override],
        registry: &Registry,
    ) -> Result<Self, Error> {
        let text = ScenarioText::find(name)?;
        let mut scenario =
            text.interpret(overrides, registry, |tree| Self::from_tree(tree, registry))?;
        if let Some(folder) = &text.folder
            && !Override::any_sets(overrides, "prices")
        {
            anchor_prices(&mut scenario.prices, folder);
        }
        scenario.account.open(text.folder.as_deref(), overrides, &scenario.strategy.broker)?;
        Ok(scenario)
    }

    /// The symbols to read, if there is a pair: its legs, and then those that are only read.
    pub fn wanted(&self) -> Option<Vec<String>> {
        Some(with_untraded(self.legs.as_ref()?, self.benchmark.as_deref(), &self.account))
    }

    fn from_tree(tree: &Value, registry: &Registry) -> Result<Self, InvalidSetting> {
        refuse_keys_of_portfolio(tree)?;
        let (common, mut rest) = CommonKeys::split(tree, registry)?;
        if let Some(rest) = rest.as_object_mut() {
            rest.retain(|key, _| !UNUSED_KEYS.contains(&key.as_str()));
        }
        let legs = Some(take_legs(&mut rest)?).filter(|legs| !legs.is_empty());
        let OpenKeys { pair, benchmark, formation, trading, portfolio: limits } = parse(rest)?;
        let legs = legs.or(pair.map(checked_pair).transpose()?.map(Vec::from));
        let strategy = common.strategy(registry)?;
        let CommonKeys { prices, files, account, .. } = common;
        Ok(Self { legs, benchmark, prices, files, formation, trading, strategy, account, limits })
    }
}
