//! The one reader of scenarios.

use serde::Deserialize;
use serde_json::Value;
use spreadline_engine::InvalidSetting;
use spreadline_strategies::Registry;
use spreadline_strategies::settings::parse;

use super::checked::{ScenarioSettings, SpreadKeys};
use super::common_keys::{CommonKeys, take_keys};
use super::dates::Trading;
use super::pair_keys::{self, PairKeys};
use super::portfolio_keys::{self, PortfolioKeys};
use crate::Error;
use crate::scenario::text::{Override, ScenarioText};

/// The keys that every scenario has besides its strategy's and its prices'.
#[derive(Deserialize)]
struct GeneralKeys {
    #[serde(default)]
    description: String,
    benchmark: Option<String>,
    trading: Trading,
}

impl ScenarioSettings {
    /// Applies `overrides` to `text` in order, and checks the result.
    pub fn read(
        text: &ScenarioText,
        overrides: &[Override],
        registry: &Registry,
    ) -> Result<Self, Error> {
        Self::read_into(text, overrides, registry, |settings| Ok(settings.clone()))
    }

    /// The same, for a caller that may refuse what was read. Its refusal is given the line, too.
    pub(super) fn read_into<T>(
        text: &ScenarioText,
        overrides: &[Override],
        registry: &Registry,
        accept: impl FnOnce(&Self) -> Result<T, InvalidSetting>,
    ) -> Result<T, Error> {
        let mut settings = text
            .interpret(overrides, registry, |tree| Self::from_tree(&text.name, tree, registry))?;
        settings.changes = overrides.iter().map(Override::to_string).collect();
        if let Some(folder) = &text.folder {
            settings.anchor(folder, |key| !Override::any_sets(overrides, key));
        }
        settings.account.open(text.folder.as_deref(), overrides, &settings.strategy.broker)?;
        accept(&settings).or_else(|invalid| text.interpret(overrides, registry, |_| Err(invalid)))
    }

    fn from_tree(name: &str, tree: &Value, registry: &Registry) -> Result<Self, InvalidSetting> {
        let is_portfolio = tree.get("selector").is_some();
        if is_portfolio {
            portfolio_keys::refuse_keys_of_pair(tree)?;
        } else {
            pair_keys::refuse_keys_of_portfolio(tree)?;
        }
        let (common, mut rest) = CommonKeys::split(tree, registry)?;
        let general = take_keys(&mut rest, &["description", "benchmark", "trading"]);
        let mut spreads = if is_portfolio {
            SpreadKeys::Portfolio(PortfolioKeys::read(rest)?)
        } else {
            SpreadKeys::Pair(PairKeys::read(rest)?)
        };
        let GeneralKeys { description, benchmark, trading } = parse(general)?;
        let strategy = common.strategy(registry)?;
        match &mut spreads {
            SpreadKeys::Pair(keys) => keys.check(trading, &strategy)?,
            SpreadKeys::Portfolio(keys) => keys.resolve(trading, &strategy, registry)?,
        }
        Ok(Self {
            name: name.to_owned(),
            changes: Vec::new(),
            split: None,
            description,
            benchmark: benchmark.map(|it| it.trim().to_owned()).filter(|it| !it.is_empty()),
            prices: common.prices,
            files: common.files,
            trading,
            strategy,
            account: common.account,
            spreads,
        })
    }
}
