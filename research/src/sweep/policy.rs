//! One point of a grid.

use std::fmt;

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Value, json};
use spreadline_engine::{InvalidSetting, Limits, Outcome, Window};
use spreadline_strategies::settings::{parse, within};
use spreadline_strategies::{Strategy, ZScore};

use super::axis::{ENTRY, EXIT};
use super::setting::{Setting, value_text};
use crate::{Backtest, Error};

/// One point of a grid: a value for each setting that the grid varies.
///
/// In JSON it is `entry`, `exit` (null where they are not varied), and `policy` with them all.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Policy {
    all: Vec<Setting>,
    /// Those of them that are numbers, in the form that [`settings`](Self::settings) lends.
    numbers: Vec<(String, f64)>,
}

impl Policy {
    pub(crate) fn new(all: Vec<Setting>) -> Self {
        let number = |setting: &Setting| Some((setting.key.clone(), setting.value.as_f64()?));
        Self { numbers: all.iter().filter_map(number).collect(), all }
    }

    /// The policy that sets one `key`.
    pub(crate) fn setting(key: &str, value: impl Into<Value>) -> Self {
        Self::new(vec![Setting::new(key, value)])
    }

    pub(crate) fn all(&self) -> &[Setting] {
        &self.all
    }

    /// The dotted key and value of each setting that is a number. [`value`](Self::value) also
    /// gives kinds and switches.
    pub fn settings(&self) -> &[(String, f64)] {
        &self.numbers
    }

    /// The value of the setting with this dotted `key`, if it is a number.
    pub fn get(&self, key: &str) -> Option<f64> {
        self.value(key)?.as_f64()
    }

    /// The value of the setting with this dotted `key`, of any type.
    pub fn value(&self, key: &str) -> Option<&Value> {
        self.all.iter().find(|setting| setting.key == key).map(|setting| &setting.value)
    }

    /// A key as results name it: the signal's thresholds are just `entry` and `exit`.
    pub fn short_name(key: &str) -> &str {
        match key {
            ENTRY => "entry",
            EXIT => "exit",
            other => other,
        }
    }

    /// `strategy` with this policy's settings.
    ///
    /// # Errors
    /// If a key names no part of a strategy.
    pub fn apply(&self, strategy: &Strategy) -> Result<Strategy, InvalidSetting> {
        self.all.iter().try_fold(strategy.clone(), |strategy, setting| setting.apply(&strategy))
    }

    /// `strategy` with those of this policy's settings that a strategy has. A portfolio's policy
    /// may also say how pairs are chosen.
    pub fn strategy_from(&self, strategy: &Strategy) -> Strategy {
        let apply = |strategy, setting: &Setting| setting.apply(&strategy).unwrap_or(strategy);
        self.all.iter().fold(strategy.clone(), apply)
    }

    /// Whether, under this policy, the z-score signal of `strategy` can never close a position: no
    /// |z| is below an exit of 0.
    pub fn never_exits(&self, strategy: &Strategy) -> bool {
        let signal = self.strategy_from(strategy).signal;
        !self.all.is_empty()
            && signal.kind == ZScore::KIND
            && signal.number("exit") == Some(0.0)
            && signal.settings.get("exit_on_cross").is_none_or(|crosses| *crosses != true)
    }

    /// A lone pair's `strategy` and `limits` with this policy's settings.
    pub(crate) fn apply_to_pair(
        &self,
        strategy: &Strategy,
        mut limits: Limits,
    ) -> Result<(Strategy, Limits), InvalidSetting> {
        let mut strategy = strategy.clone();
        for setting in &self.all {
            match setting.key.strip_prefix("portfolio.") {
                Some(name) if Limits::OF_LONE_PAIR.contains(&name) => {
                    let mut tables = setting.write_into(&json!({ "portfolio": limits }))?;
                    limits = parse(tables["portfolio"].take()).map_err(within("portfolio"))?;
                    limits.check().map_err(within("portfolio"))?;
                }
                _ => strategy = setting.apply(&strategy)?,
            }
        }
        Ok((strategy, limits))
    }

    /// `backtest` with this policy's settings.
    pub(crate) fn backtest_from<'a>(&self, backtest: &Backtest<'a>) -> Result<Backtest<'a>, Error> {
        let (strategy, limits) = self.apply_to_pair(&backtest.strategy, backtest.account.limits)?;
        let mut changed = backtest.with_strategy(strategy);
        changed.account.limits = limits;
        if changed.strategy.fits_like(&backtest.strategy) {
            Ok(changed)
        } else {
            changed.fitted_again()
        }
    }

    /// Replays each of `windows` with this policy.
    ///
    /// # Errors
    /// If a replay fails.
    pub fn replay(&self, backtest: &Backtest, windows: &[Window]) -> Result<Vec<Outcome>, Error> {
        let backtest = self.backtest_from(backtest)?;
        windows.iter().map(|window| backtest.replay(*window)).collect()
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let describe =
            |it: &Setting| format!("{} {}", Self::short_name(&it.key), value_text(&it.value));
        let text = self.all.iter().map(describe).collect::<Vec<_>>().join(", ");
        f.write_str(if text.is_empty() { "n/a" } else { &text })
    }
}

impl Serialize for Policy {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let all: serde_json::Map<_, _> =
            self.all.iter().map(|setting| (setting.key.clone(), setting.value.clone())).collect();
        let mut map = serializer.serialize_map(Some(3))?;
        map.serialize_entry("entry", &self.get(ENTRY))?;
        map.serialize_entry("exit", &self.get(EXIT))?;
        map.serialize_entry("policy", &all)?;
        map.end()
    }
}
