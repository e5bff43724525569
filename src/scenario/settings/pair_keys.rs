//! The keys of a scenario that trades one given pair or basket.

use serde::Deserialize;
use serde_json::{Value, json};
use spreadline_engine::market::Symbol;
use spreadline_engine::{InvalidSetting, Limits, Window};
use spreadline_research::basket::beta_of_blend;
use spreadline_research::study::StudyPlan;
use spreadline_research::sweep::Grid;
use spreadline_strategies::settings::{parse, within};
use spreadline_strategies::{FitMethod, Strategy, check_legs};

use super::dates::Trading;

/// A pair, the days that fit it, and how it is swept and studied.
#[derive(Debug, Clone, Deserialize)]
pub(crate) struct PairKeys {
    /// For a basket, its first two legs.
    pub pair: [String; 2],
    /// The legs of a basket, if they were given in place of a pair.
    #[serde(skip)]
    pub legs: Vec<String>,
    pub formation: Window,
    #[serde(default, rename = "portfolio")]
    pub limits: Limits,
    #[serde(default)]
    pub grid: Grid,
    #[serde(default)]
    pub study: StudyPlan,
}

impl PairKeys {
    pub(super) fn read(mut keys: Value) -> Result<Self, InvalidSetting> {
        let legs = take_legs(&mut keys)?;
        let keys: Self = parse(keys)?;
        Ok(Self { pair: checked_pair(keys.pair)?, legs, ..keys })
    }

    /// The symbols that it trades.
    pub fn symbols(&self) -> &[String] {
        if self.legs.is_empty() { &self.pair } else { &self.legs }
    }

    /// Whether they are fitted as a basket. Johansen's method makes one even of a pair.
    pub fn is_basket(&self, strategy: &Strategy) -> bool {
        !self.legs.is_empty() || strategy.fit_method != FitMethod::Ols
    }

    /// The `[portfolio]` table that gives its limits, if it has any.
    pub(super) fn limits_table(&self) -> Option<Value> {
        let mut table = json!(self.limits);
        table.as_object_mut()?.retain(|_, most| !most.is_null());
        self.limits.any().then_some(table)
    }

    pub(super) fn check(
        &self,
        trading: Trading,
        strategy: &Strategy,
    ) -> Result<(), InvalidSetting> {
        if self.is_basket(strategy) && strategy.fixed_beta.is_some() {
            return Err(beta_of_blend());
        }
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

/// Takes any `legs` out of `keys`, and leaves their first two as the `pair`.
pub(super) fn take_legs(keys: &mut Value) -> Result<Vec<String>, InvalidSetting> {
    if let Some(count @ 3..) = keys["pair"].as_array().map(Vec::len) {
        let problem = format!(
            "has {count} items, which is too many; remove some, or give them as `legs` to trade a basket"
        );
        return Err(InvalidSetting::new("pair", problem));
    }
    let Some(given) = keys.as_object_mut().and_then(|keys| keys.shift_remove("legs")) else {
        return Ok(Vec::new());
    };
    if keys.get("pair").is_some() {
        return Err(InvalidSetting::new("legs", "can't go with `pair`; remove one of them"));
    }
    let legs: Vec<String> = parse(given).map_err(within("legs"))?;
    check_legs(&legs).map_err(|problem| InvalidSetting::new("legs", problem))?;
    keys["pair"] = json!(legs[..2]);
    Ok(legs.iter().map(|leg| leg.trim().to_owned()).collect())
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
