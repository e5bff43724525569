//! A scenario's settings as the keys of its file, in the order in which results state them.

use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use spreadline_feeds::files::ReadOptions;
use spreadline_research::sweep::Grid;
use spreadline_strategies::{ActorSpec, FitMethod, Strategy};

use super::account_keys::AccountKeys;
use super::checked::{ScenarioSettings, SpreadKeys};
use super::dates::Trading;
use super::price_keys;
use crate::scenario::text::text_of;

#[derive(Serialize)]
struct WrittenKeys<'a> {
    description: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pair: Option<&'a [String; 2]>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    legs: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    benchmark: Option<&'a String>,
    #[serde(flatten, serialize_with = "price_keys::serialize")]
    files: &'a ReadOptions,
    formation: Value,
    trading: Trading,
    #[serde(skip_serializing_if = "Option::is_none")]
    selector: Option<&'a ActorSpec>,
    #[serde(skip_serializing_if = "Option::is_none")]
    portfolio: Option<Value>,
    #[serde(flatten)]
    strategy: &'a Strategy,
    #[serde(flatten)]
    account: &'a AccountKeys,
    grid: Option<&'a Grid>,
    study: Value,
}

impl Serialize for ScenarioSettings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut written = WrittenKeys {
            description: &self.description,
            pair: None,
            legs: &[],
            benchmark: self.benchmark.as_ref(),
            files: &self.files,
            formation: Value::Null,
            trading: self.trading,
            selector: None,
            portfolio: None,
            strategy: &self.strategy,
            account: &self.account,
            grid: None,
            study: Value::Null,
        };
        // The strategy carries `formation.beta` and `formation.method`, which go back into their table.
        let beta = self.strategy.fixed_beta;
        match &self.spreads {
            SpreadKeys::Pair(keys) => {
                written.pair = keys.legs.is_empty().then_some(&keys.pair);
                written.legs = &keys.legs;
                written.formation = json!(keys.formation);
                if let Some(beta) = beta {
                    written.formation["beta"] = beta.into();
                }
                written.portfolio = keys.limits_table();
                written.grid = Some(&keys.grid);
                written.study = json!(keys.study);
            }
            SpreadKeys::Portfolio(keys) => {
                written.formation =
                    json!({ "lookback": keys.lookback, "every": keys.every, "beta": beta });
                written.selector = Some(&keys.selector);
                written.portfolio = Some(json!(keys.table()));
                written.grid = keys.grid.as_ref();
                written.study = json!(keys.study_table());
            }
        }
        if self.strategy.fit_method != FitMethod::default() {
            written.formation["method"] = json!(self.strategy.fit_method);
        }
        written.serialize(serializer)
    }
}

impl ScenarioSettings {
    /// The settings as a scenario file that gives the same result, less the price files' paths.
    pub fn to_toml(&self) -> String {
        text_of(self)
    }
}
