//! How a scenario's settings differ from those that an account was begun with.

use serde_json::{Value, json};
use spreadline_engine::Date;
use spreadline_engine::market::Symbol;
use spreadline_strategies::Registry;

use super::AccountSettings;

impl AccountSettings {
    /// How these settings differ from an account's `stored` ones, a sentence a key.
    pub(in crate::paper) fn differences(&self, stored: &Self, registry: &Registry) -> Vec<String> {
        if self.portfolio.is_some() != stored.portfolio.is_some() {
            let [old, new] = [stored, self]
                .map(|it| if it.portfolio.is_some() { "a portfolio" } else { "one pair" });
            return vec![format!("the account trades {old}, and the scenario {new}")];
        }
        let mut found = Vec::new();
        let old = stored.comparable(stored.start, registry);
        let new = self.comparable(self.start.or(stored.start), registry);
        compare("", &old, &new, &mut found);

        // A setting that a later release added takes its default, and is no difference.
        let old = registry.resolve(&stored.strategy).unwrap_or_else(|_| stored.strategy.clone());
        compare("", &json!(old), &json!(self.strategy), &mut found);
        found
    }

    /// All but the strategy, in a form that ignores the case of symbols and the order of a universe.
    fn comparable(&self, start: Option<Date>, registry: &Registry) -> Value {
        let mut portfolio = self.portfolio.clone();
        if let Some(portfolio) = &mut portfolio {
            if let Ok((_, with_defaults)) = registry.make_selector(&portfolio.selector) {
                portfolio.selector = with_defaults;
            }
            if let Some(symbols) = &mut portfolio.symbols {
                let mut keys = symbol_keys(symbols);
                keys.sort();
                *symbols = vec![keys.join(" ")];
            }
        }
        json!({
            "pair": symbol_keys(&self.pair).join(" "),
            "formation": { "from": self.formation.from, "to": self.formation.to, "beta": self.beta },
            "start": start,
            "portfolio": portfolio,
            "interval": self.interval,
            "time_zone": self.time_zone,
            "session": self.session,
        })
    }
}

fn symbol_keys(names: &[String]) -> Vec<String> {
    names.iter().map(|name| Symbol::new(name).key().to_owned()).collect()
}

/// Adds a sentence to `found` for each value under `key` that differs.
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
