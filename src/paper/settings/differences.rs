//! How a scenario's settings differ from those that an account has had.

use serde_json::{Map, Value, json};
use spreadline_engine::Date;
use spreadline_engine::market::Symbol;
use spreadline_strategies::Registry;

use super::AccountSettings;

/// One key whose values differ.
struct Difference {
    key: String,
    sentence: String,
}

impl Difference {
    /// Whether it is of `key`, or of a table around that. Another `kind` makes another table.
    fn covers(&self, key: &str) -> bool {
        let table = self.key.trim_end_matches(".kind");
        key == table || key.starts_with(&format!("{table}."))
    }
}

impl AccountSettings {
    /// A sentence for each key that has a value here which it has in none of an account's `versions`.
    /// So a scenario may have any of the changes that were made to the account, or none.
    pub(in crate::paper) fn differences(
        &self,
        versions: &[Self],
        registry: &Registry,
    ) -> Vec<String> {
        let each = Vec::from_iter(versions.iter().map(|it| self.differences_from(it, registry)));
        let is_in_all = |key: &str| each.iter().all(|found| found.iter().any(|it| it.covers(key)));
        let mut told: Vec<&Difference> = Vec::new();
        for difference in each.iter().rev().flatten() {
            if is_in_all(&difference.key) && !told.iter().any(|it| it.covers(&difference.key)) {
                told.push(difference);
            }
        }
        told.into_iter().map(|it| it.sentence.clone()).collect()
    }

    fn differences_from(&self, stored: &Self, registry: &Registry) -> Vec<Difference> {
        if self.portfolio.is_some() != stored.portfolio.is_some() {
            let [old, new] = [stored, self]
                .map(|it| if it.portfolio.is_some() { "a portfolio" } else { "one pair" });
            let sentence = format!("the account trades {old}, and the scenario {new}");
            return vec![Difference { key: "portfolio".into(), sentence }];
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
        // Term by term, so that a symbol which gains its first is no other table.
        let mut instruments = Map::new();
        for (symbol, instrument) in &self.instruments {
            for (term, value) in json!(instrument).as_object().into_iter().flatten() {
                instruments.insert(format!("{}.{term}", Symbol::new(symbol).key()), value.clone());
            }
        }
        let legs = Some(symbol_keys(&self.legs).join(" ")).filter(|it| !it.is_empty());
        json!({
            "pair": symbol_keys(&self.pair).join(" "),
            "legs": legs,
            "formation": { "from": self.formation.from, "to": self.formation.to, "beta": self.beta, "method": self.method },
            "start": start,
            "portfolio": portfolio.map_or(json!(self.limits), |it| json!(it)),
            "interval": self.interval,
            "time_zone": self.time_zone,
            "session": self.session,
            "currency": self.currency,
            "instruments": instruments,
            "funding": self.funding.then_some("given"),
            "data": self.data,
        })
    }
}

fn symbol_keys(names: &[String]) -> Vec<String> {
    names.iter().map(|name| Symbol::new(name).key().to_owned()).collect()
}

/// Adds to `found` each value under `key` that differs.
fn compare(key: &str, old: &Value, new: &Value, found: &mut Vec<Difference>) {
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
            let sentence = format!("{key} is {old} in the account and {new} now");
            found.push(Difference { key: key.to_owned(), sentence });
        }
    }
}
