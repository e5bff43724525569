//! The keys that every kind of scenario has: those of its strategy, its prices and its account.

use serde_json::{Map, Value};
use spreadline_engine::market::no_such_series;
use spreadline_engine::{BrokerSettings, InvalidSetting, Stage};
use spreadline_feeds::Timetable;
use spreadline_feeds::files::{PriceSource, ReadOptions};
use spreadline_strategies::settings::{keys_of, parse, parse_beta, suggest, within};
use spreadline_strategies::{EndOfDay, FilterGuard, FitMethod, Registry, Strategy};

use super::account_keys::{ACCOUNT_KEYS, AccountKeys};
use super::price_keys::{self, PRICE_KEYS};

const STRATEGY_KEYS: [&str; 7] =
    ["days_per_year", "estimator", "signal", "guards", "sizer", "broker", "risk"];
const OTHER_KEYS: [&str; 10] = [
    "description",
    "pair",
    "legs",
    "benchmark",
    "formation",
    "trading",
    "grid",
    "study",
    "selector",
    "portfolio",
];

pub(super) struct CommonKeys {
    pub prices: Vec<PriceSource>,
    pub files: ReadOptions,
    pub account: AccountKeys,
    strategy: Value,
    fixed_beta: Option<f64>,
    fit_method: FitMethod,
}

impl CommonKeys {
    /// These keys of `tree`, and the others.
    pub fn split(tree: &Value, registry: &Registry) -> Result<(Self, Value), InvalidSetting> {
        let (strategy, mut rest) = split_strategy(tree, registry)?;
        let fixed_beta = take_of_formation(&mut rest, "beta").map(parse_beta).transpose()?;
        let method = take_of_formation(&mut rest, "method").map(parse).transpose();
        let fit_method = method.map_err(within("formation.method"))?.unwrap_or_default();
        let (prices, files) = price_keys::take(&mut rest)?;
        let account = AccountKeys::take(&mut rest)?;
        Ok((Self { prices, files, account, strategy, fixed_beta, fit_method }, rest))
    }

    /// The strategy, checked, with every default filled in.
    pub fn strategy(&self, registry: &Registry) -> Result<Strategy, InvalidSetting> {
        let mut strategy = registry.resolve(&parse(self.strategy.clone())?)?;
        strategy.fixed_beta = self.fixed_beta;
        strategy.fit_method = self.fit_method;
        check_clock(&strategy, &self.files.timetable, registry)?;
        self.account.check(&strategy.broker)?;
        check_filters(&strategy, &self.account, registry)?;
        Ok(strategy)
    }
}

/// Takes the keys called `names` out of `table`, as a table of their own.
pub(super) fn take_keys(table: &mut Value, names: &[&str]) -> Value {
    let mut taken = Map::new();
    if let Some(table) = table.as_object_mut() {
        taken.extend(names.iter().filter_map(|name| table.shift_remove_entry(*name)));
    }
    taken.into()
}

/// The keys of the strategy, and the others.
fn split_strategy(tree: &Value, registry: &Registry) -> Result<(Value, Value), InvalidSetting> {
    let (strategy, rest): (Map<_, _>, Map<_, _>) = (tree.as_object().cloned())
        .unwrap_or_default()
        .into_iter()
        .partition(|(key, _)| STRATEGY_KEYS.contains(&key.as_str()));
    // The sizer has a setting of the same name as this table.
    if strategy.get("risk").is_some_and(Value::is_number) {
        return Err(InvalidSetting::new(
            "risk",
            "is not a setting here; did you mean `sizer.risk`?",
        ));
    }
    let is_known = |key: &str| {
        [&OTHER_KEYS[..], &PRICE_KEYS, &ACCOUNT_KEYS].iter().any(|keys| keys.contains(&key))
    };
    if let Some(key) = rest.keys().find(|key| !is_known(key)) {
        return Err(unknown_top_level(key, registry));
    }
    Ok((strategy.into(), rest.into()))
}

/// Takes a `key` that the strategy carries out of the `[formation]` of `rest`.
fn take_of_formation(rest: &mut Value, key: &str) -> Option<Value> {
    rest.get_mut("formation")?.as_object_mut()?.shift_remove(key)
}

/// Refuses the `end-of-day` guard on daily bars, which would fail at the first of them.
fn check_clock(
    strategy: &Strategy,
    timetable: &Timetable,
    registry: &Registry,
) -> Result<(), InvalidSetting> {
    let fails = timetable.is_daily() && registry.is_built_in(Stage::Guard, EndOfDay::KIND);
    let problem =
        "is `end-of-day`, and daily bars have no time of day; set `interval`, or remove this guard";
    match strategy.guards.iter().position(|guard| fails && guard.kind == EndOfDay::KIND) {
        Some(place) => Err(InvalidSetting::new(format!("guards.{place}.kind"), problem)),
        None => Ok(()),
    }
}

/// Refuses a `filter` guard that names no series, which would fail only at the first entry.
fn check_filters(
    strategy: &Strategy,
    account: &AccountKeys,
    registry: &Registry,
) -> Result<(), InvalidSetting> {
    for (place, guard) in strategy.guards.iter().enumerate() {
        if guard.kind == FilterGuard::KIND
            && registry.is_built_in(Stage::Guard, &guard.kind)
            && let Some(name) = guard.settings.get("data").and_then(Value::as_str)
            && !account.data.contains_key(name)
        {
            let problem = format!("is wrong: {}", no_such_series(name, account.data.keys()));
            return Err(InvalidSetting::new(format!("guards.{place}.data"), problem));
        }
    }
    Ok(())
}

/// A stray key is often a real setting that lacks its table.
fn unknown_top_level(key: &str, registry: &Registry) -> InvalidSetting {
    let defaults = registry.resolve(&Strategy::default()).ok();
    let defaults = serde_json::to_value(defaults).unwrap_or_default();
    // The broker's terms that are not in use are not written.
    let is_brokers = keys_of::<BrokerSettings>().is_some_and(|keys| keys.contains(&key));
    let table = STRATEGY_KEYS.into_iter().find(|table| defaults[*table].get(key).is_some());
    let advice = match table.or(is_brokers.then_some("broker")) {
        Some(table) => format!("did you mean `{table}.{key}`?"),
        None => {
            suggest(key, &[&OTHER_KEYS[..], &PRICE_KEYS, &STRATEGY_KEYS, &ACCOUNT_KEYS].concat())
        }
    };
    InvalidSetting::new(key, format!("is not a setting here; {advice}"))
}
