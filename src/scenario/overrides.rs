use std::fmt;
use std::str::FromStr;

use serde_json::Value;
use spreadline_engine::{InvalidSetting, Stage};
use spreadline_strategies::settings::{slot, within};
use spreadline_strategies::{Registry, Strategy};

use super::document::{strip_part, to_tree};

/// A change to one key of a scenario, as `--set KEY=VALUE` gives it.
///
/// The value is read as TOML, or else as plain text. An empty one removes the key.
#[derive(Debug, Clone, PartialEq)]
pub struct Override {
    key: String,
    value: Value,
    typed: String,
}

impl Override {
    /// Another pair, as `--pair Y X` gives it.
    pub fn pair(y: &str, x: &str) -> Self {
        Self { key: "pair".into(), value: vec![y, x].into(), typed: format!("--pair {y} {x}") }
    }

    /// Whether a fault in the setting `key` of `tree` can come from this override.
    pub(super) fn touches(&self, key: &str, tree: &Value) -> bool {
        // Errors count guards by position; an override may name them by kind.
        let mut own = self.key.clone();
        for (n, guard) in tree["guards"].as_array().into_iter().flatten().enumerate() {
            let by_kind = format!("guards.{}", guard["kind"].as_str().unwrap_or_default());
            if let Some(rest) = strip_part(&self.key, &by_kind) {
                own = format!("guards.{n}.{}", if key.ends_with(".kind") { "kind" } else { rest });
            }
        }
        strip_part(key, &own).is_some() || strip_part(&own, key).is_some()
    }

    pub(super) fn apply(&self, tree: &mut Value) -> Result<(), InvalidSetting> {
        let place = slot(tree, &self.key)?;
        // `guards.time-stop={}` adds a guard, and must leave it the kind that the key gave it.
        let kind = place.get("kind").filter(|_| self.key.starts_with("guards.")).cloned();
        *place = self.value.clone();
        if let (Some(kind), Some(table)) = (kind, place.as_object_mut()) {
            table.entry("kind").or_insert(kind);
        }
        remove_nulls(tree);
        Ok(())
    }
}

impl FromStr for Override {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        let (key, text) = typed
            .split_once('=')
            .map(|(key, text)| (key.trim(), text.trim()))
            .filter(|(key, _)| key.split('.').all(|part| !part.is_empty()))
            .ok_or("write it as KEY=VALUE, such as signal.entry=2")?;
        let value = match (text.parse::<toml::Value>(), text.parse::<f64>()) {
            _ if text.is_empty() => Value::Null,
            (Ok(value), _) if value.is_str() || key != "description" => {
                to_tree(value).map_err(within(key)).map_err(|invalid| invalid.to_string())?
            }
            // TOML has no `.5` or `2.`, but people type them.
            (Err(_), Ok(number)) if number.is_finite() => number.into(),
            _ => text.into(),
        };
        Ok(Self { key: key.to_owned(), value, typed: format!("--set {typed}") })
    }
}

impl fmt::Display for Override {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.typed)
    }
}

fn remove_nulls(value: &mut Value) {
    match value {
        Value::Object(table) => {
            table.retain(|_, value| !value.is_null());
            table.values_mut().for_each(remove_nulls);
        }
        Value::Array(list) => {
            list.retain(|value| !value.is_null());
            list.iter_mut().for_each(remove_nulls);
        }
        _ => {}
    }
}

/// Gives a stage's table its default kind if it names none. Where an override changed the kind,
/// drops the file's settings that only the old kind had.
pub(super) fn settle_kinds(tree: &mut Value, file: &Value, registry: &Registry) {
    let Strategy { estimator, signal, sizer, .. } = Strategy::default();
    for (stage, default) in
        [(Stage::Estimator, estimator), (Stage::Signal, signal), (Stage::Sizer, sizer)]
    {
        let name = stage.to_string();
        let Some(table) = tree.get_mut(&name).and_then(Value::as_object_mut) else { continue };
        let kind = table.entry("kind").or_insert(default.kind.as_str().into()).clone();
        let (old, new) =
            (file[&name]["kind"].as_str().unwrap_or(&default.kind), kind.as_str().unwrap_or(""));
        table.retain(|key, value| {
            let inherited = file[&name][key] == *value && key != "kind";
            !inherited || !registry.accepts(stage, old, key) || registry.accepts(stage, new, key)
        });
    }
}
