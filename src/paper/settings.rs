use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use spreadline_engine::{Date, InvalidSetting, Window};
use spreadline_strategies::{Registry, Strategy};

use crate::Scenario;

/// All that decides an account's trades, besides its bars. It can't change once there are any.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AccountSettings {
    /// The symbols of Y and X.
    pub pair: [String; 2],
    /// The days over which the hedge is fitted.
    pub formation: Window,
    /// The first day to trade. Without it, a new account trades from the first day after the
    /// feed's history, and an old one keeps its own.
    pub start: Option<Date>,
    /// The actors and the broker.
    pub strategy: Strategy,
}

impl AccountSettings {
    /// A scenario's pair, formation and strategy. Its trading window plays no part.
    pub fn of(scenario: &Scenario) -> Self {
        let (pair, strategy) = (scenario.pair.clone(), scenario.strategy.clone());
        Self { pair, formation: scenario.formation, start: None, strategy }
    }

    /// Sets [`start`](Self::start).
    #[must_use]
    pub fn starting(self, start: Date) -> Self {
        Self { start: Some(start), ..self }
    }

    /// Checks the settings, and writes out the actors' defaults.
    pub(super) fn resolve(self, registry: &Registry) -> Result<Self, InvalidSetting> {
        if let Some(start) = self.start.filter(|start| *start <= self.formation.to) {
            let problem = format!(
                "is {start}, but formation runs to {}: trading on days that fitted the hedge is look-ahead; start after formation ends",
                self.formation.to
            );
            return Err(InvalidSetting::new("start", problem));
        }
        Ok(Self { strategy: registry.resolve(&self.strategy)?, ..self })
    }

    /// How these settings differ from an account's `stored` ones, a sentence a key.
    pub(super) fn differences(&self, stored: &Self, registry: &Registry) -> Vec<String> {
        // A setting that a later release added takes its default, and is no difference.
        let old = registry.resolve(&stored.strategy).unwrap_or_else(|_| stored.strategy.clone());
        let frame = |it: &Self, start| {
            let pair = it.pair.join(" ").to_uppercase();
            json!({ "pair": pair, "formation": it.formation, "start": start })
        };
        let mut found = Vec::new();
        let frames = (frame(stored, stored.start), frame(self, self.start.or(stored.start)));
        compare("", &frames.0, &frames.1, &mut found);
        compare("", &json!(old), &json!(self.strategy), &mut found);
        found
    }
}

fn compare(key: &str, old: &Value, new: &Value, found: &mut Vec<String>) {
    let inner = |part: &str| if key.is_empty() { part.to_owned() } else { format!("{key}.{part}") };
    match (old, new) {
        (Value::Object(_), Value::Object(_)) if old["kind"] != new["kind"] => {
            compare(&inner("kind"), &old["kind"], &new["kind"], found);
        }
        (Value::Object(was), Value::Object(is)) => {
            for part in was.keys().chain(is.keys().filter(|part| !was.contains_key(*part))) {
                compare(&inner(part), &old[part], &new[part], found);
            }
        }
        (Value::Array(was), Value::Array(is)) => {
            for n in 0..was.len().max(is.len()) {
                compare(&inner(&n.to_string()), &old[n], &new[n], found);
            }
        }
        _ if old == new || old.is_number() && old.as_f64() == new.as_f64() => {}
        _ => {
            let [old, new] =
                [old, new].map(|it| if it.is_null() { "unset".into() } else { it.to_string() });
            found.push(format!("{key} is {old} in the account and {new} now"));
        }
    }
}
