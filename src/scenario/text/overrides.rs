use std::fmt;
use std::str::FromStr;

use serde_json::Value;
use spreadline_engine::{Date, InvalidSetting, Stage};
use spreadline_feeds::files::MemoryTable;
use spreadline_strategies::settings::{slot, within};
use spreadline_strategies::{Registry, Strategy, VolatilityTarget};

use super::document::{strip_part, to_toml, to_tree};
use super::frames::Frames;

/// A change to one key of a scenario, as `--set KEY=VALUE` gives it.
///
/// The value is read as TOML, or else as plain text. An empty one removes the key.
#[derive(Debug, Clone, PartialEq)]
pub struct Override {
    key: String,
    value: Value,
    typed: String,
    frames: Frames,
}

impl Override {
    /// Another pair, as `--pair Y X` gives it.
    pub fn pair(y: &str, x: &str) -> Self {
        Self::typed_as(format!("--pair {y} {x}"), "pair", vec![y, x].into())
    }

    /// A basket, as `--legs Y X1 X2` gives it.
    pub fn legs(symbols: &[impl AsRef<str>]) -> Self {
        let symbols = Vec::from_iter(symbols.iter().map(AsRef::as_ref));
        Self::typed_as(format!("--legs {}", symbols.join(" ")), "legs", symbols.into())
    }

    /// A change that a program makes. A table replaces the one at `key`, and null removes the key.
    pub fn new(key: impl Into<String>, value: impl Into<Value>) -> Self {
        let (key, value) = (key.into(), value.into());
        let shown = to_toml(&key, &value).map_or(String::new(), |value| value.to_string());
        Self::typed_as(format!("{key}={shown}"), &key, value)
    }

    fn typed_as(typed: String, key: &str, value: Value) -> Self {
        Self { key: key.to_owned(), value, typed, frames: Frames::default() }
    }

    /// Gives a `table` of instruments, funding rates or data, which is read wherever the scenario
    /// has `name` in place of a file's path.
    #[must_use]
    pub fn with_table(mut self, name: impl Into<String>, table: MemoryTable) -> Self {
        self.frames.0.push((name.into(), table));
        self
    }

    /// The tables of all `overrides`.
    pub(crate) fn frames(overrides: &[Self]) -> Frames {
        Frames(overrides.iter().flat_map(|change| change.frames.0.clone()).collect())
    }

    /// Sets `key` to the text `value`, for an option of its own such as `--trade-from`.
    #[doc(hidden)]
    pub fn option(option: &str, key: &str, value: impl fmt::Display) -> Self {
        Self::typed_as(format!("{option} {value}"), key, value.to_string().into())
    }

    /// The dates of `--from`, `--to`, `--trade-from` and `--trade-to` that are given.
    #[doc(hidden)]
    pub fn windows(dates: [Option<Date>; 4]) -> Vec<Self> {
        let options = [
            ("--from", "formation.from"),
            ("--to", "formation.to"),
            ("--trade-from", "trading.from"),
            ("--trade-to", "trading.to"),
        ];
        let given = options.into_iter().zip(dates);
        given.filter_map(|((option, key), date)| Some(Self::option(option, key, date?))).collect()
    }

    /// The same change, which errors blame on `option` and not on `--set`.
    pub(crate) fn given_by(self, option: &str) -> Self {
        Self { typed: self.typed.replacen("--set", option, 1), ..self }
    }

    /// Its dotted key.
    #[cfg(feature = "paper")]
    pub(crate) fn key(&self) -> &str {
        &self.key
    }

    /// Its value, which is null if it removes the key.
    #[cfg(feature = "paper")]
    pub(crate) fn value(&self) -> &Value {
        &self.value
    }

    /// The `settings` of a scenario's tables, with `overrides` applied to them.
    #[cfg(feature = "paper")]
    pub(crate) fn apply_all(
        overrides: &[Self],
        settings: &Value,
        registry: &Registry,
    ) -> Result<Value, InvalidSetting> {
        let mut tree = settings.clone();
        for change in overrides {
            change.apply(&mut tree)?;
        }
        settle_kinds(&mut tree, settings, registry);
        Ok(tree)
    }

    /// Whether any of `overrides` sets `key`, a table around it or a key inside it.
    pub(crate) fn any_sets(overrides: &[Self], key: &str) -> bool {
        overrides.iter().any(|change| change.touches(key, &Value::Null))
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
        // A pair and a basket take each other's place.
        match self.key.as_str() {
            "pair" if !self.value.is_null() => tree["legs"] = Value::Null,
            "legs" if !self.value.is_null() => tree["pair"] = Value::Null,
            _ => {}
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
        Ok(Self::typed_as(format!("--set {typed}"), key, value))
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
        if let Some(table) = tree.get_mut(&name).and_then(Value::as_object_mut) {
            table.entry("kind").or_insert(default.kind.as_str().into());
        }
        drop_outdated(tree, file, &name, &default.kind, |kind, key| {
            registry.accepts(stage, kind, key)
        });
    }
    if let Some(table) = tree.get_mut("risk").and_then(Value::as_object_mut) {
        table.entry("kind").or_insert(VolatilityTarget::KIND.into());
    }
    drop_outdated(tree, file, "risk", VolatilityTarget::KIND, |kind, key| {
        registry.accepts(Stage::Risk, kind, key)
    });
    drop_outdated(tree, file, "selector", "", |kind, key| registry.selector_accepts(kind, key));
}

fn drop_outdated(
    tree: &mut Value,
    file: &Value,
    name: &str,
    default: &str,
    accepts: impl Fn(&str, &str) -> bool,
) {
    let old = file[name]["kind"].as_str().unwrap_or(default);
    let new = tree[name]["kind"].as_str().unwrap_or("").to_owned();
    let Some(table) = tree.get_mut(name).and_then(Value::as_object_mut) else { return };
    table.retain(|key, value| {
        let inherited = file[name][key] == *value && key != "kind";
        !inherited || !accepts(old, key) || accepts(&new, key)
    });
}

/// A description is of the file's own pair, and would misdescribe another.
pub(super) fn drop_borrowed_description(tree: &mut Value, file: &Value) {
    let [own, now] = [file, tree].map(|it| format!("{} {}", it["pair"], it["legs"]).to_lowercase());
    let is_borrowed = own != now && tree["description"] == file["description"];
    if let Some(keys) = tree.as_object_mut().filter(|_| is_borrowed) {
        keys.shift_remove("description");
    }
}
