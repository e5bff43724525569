//! The keys of a scenario that trades one given pair.

use serde::Deserialize;
use serde_json::{Value, json};
use spreadline_engine::market::Symbol;
use spreadline_engine::{InvalidSetting, Limits, Window};
use spreadline_research::study::StudyPlan;
use spreadline_research::sweep::Grid;
use spreadline_strategies::settings::{parse, within};

use super::dates::Trading;

/// A pair, the days that fit it, and how it is swept and studied.
#[derive(Debug, Clone, Deserialize)]
pub(crate) struct PairKeys {
    pub pair: [String; 2],
    pub formation: Window,
    #[serde(default, rename = "portfolio")]
    pub limits: Limits,
    #[serde(default)]
    pub grid: Grid,
    #[serde(default)]
    pub study: StudyPlan,
}

impl PairKeys {
    pub(super) fn read(keys: Value) -> Result<Self, InvalidSetting> {
        let keys: Self = parse(keys)?;
        Ok(Self { pair: checked_pair(keys.pair)?, ..keys })
    }

    /// The `[portfolio]` table that gives its limits, if it has any.
    pub(super) fn limits_table(&self) -> Option<Value> {
        let mut table = json!(self.limits);
        table.as_object_mut()?.retain(|_, most| !most.is_null());
        self.limits.any().then_some(table)
    }

    pub(super) fn check(&self, trading: Trading) -> Result<(), InvalidSetting> {
        self.formation.check().map_err(within("formation"))?;
        trading.window().check().map_err(within("trading"))?;
        if trading.from <= self.formation.to {
            let problem = format!(
                "is {}, but formation runs to {}: trading on days that fitted the hedge is look-ahead; start after formation ends",
                trading.from, self.formation.to
            );
            return Err(InvalidSetting::new("trading.from", problem));
        }
        self.limits.check().map_err(within("portfolio"))?;
        self.grid.check().map_err(within("grid"))?;
        self.study.check(trading.to).map_err(within("study"))
    }
}

pub(super) fn checked_pair(pair: [String; 2]) -> Result<[String; 2], InvalidSetting> {
    let [y, x] = pair.map(|symbol| symbol.trim().to_owned());
    if y.is_empty() || x.is_empty() || Symbol::new(&y).is_surely(&x) {
        let problem = "must name two different symbols, as in [\"PEP\", \"KO\"]";
        return Err(InvalidSetting::new("pair", problem));
    }
    Ok([y, x])
}

/// The refusal of a `[selector]`, where one pair or a screen is wanted.
pub(super) fn unwanted_selector() -> InvalidSetting {
    let problem =
        "makes this a portfolio, which can't be used here; remove it, or name another scenario";
    InvalidSetting::new("selector", problem)
}

/// Refuses the keys that only a portfolio has.
pub(super) fn refuse_keys_of_portfolio(tree: &Value) -> Result<(), InvalidSetting> {
    if tree.get("selector").is_some() {
        return Err(unwanted_selector());
    }
    if tree["portfolio"].get("max_group").is_some() {
        let problem = format!(
            "needs a [selector] in place of `pair`; add one, or remove it. A lone pair may have only {}",
            Limits::OF_LONE_PAIR.join(", ")
        );
        return Err(InvalidSetting::new("portfolio.max_group", problem));
    }
    let has_only_limits = |table: &Value| {
        table
            .as_object()
            .is_some_and(|keys| keys.keys().all(|key| Limits::OF_LONE_PAIR.contains(&key.as_str())))
    };
    if tree.get("portfolio").is_some_and(|table| !has_only_limits(table)) {
        let problem = "needs a [selector] in place of `pair`; add one, or remove this table";
        return Err(InvalidSetting::new("portfolio", problem));
    }
    for key in ["lookback", "every"] {
        if tree["formation"].get(key).is_some() {
            let problem = "is for a portfolio, which has a [selector] in place of `pair`; add one, or give the formation's `from` and `to`";
            return Err(InvalidSetting::new(format!("formation.{key}"), problem));
        }
    }
    Ok(())
}
