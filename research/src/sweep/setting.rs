//! One setting with one value, and how it is written into a strategy.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use spreadline_engine::InvalidSetting;
use spreadline_strategies::Strategy;
use spreadline_strategies::settings::{parse, parse_beta, slot, within};

/// A value for the setting at a dotted key.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Setting {
    pub key: String,
    pub value: Value,
    /// If it sets a table's `kind`, the settings that this kind has. The table loses its others.
    pub settings_of_kind: Option<&'static [&'static str]>,
}

impl Setting {
    pub fn new(key: &str, value: impl Into<Value>) -> Self {
        Self { key: key.to_owned(), value: value.into(), settings_of_kind: None }
    }

    /// The table whose `kind` it sets, if it sets one.
    pub fn table_of_kind(&self) -> Option<&str> {
        self.key.strip_suffix(".kind")
    }

    /// If it sets a kind, whether that has the setting at the dotted `key`. There is no answer for
    /// a key of another table.
    pub fn kind_has(&self, key: &str) -> Option<bool> {
        let inside = key.strip_prefix(self.table_of_kind()?)?.strip_prefix('.')?;
        let name = inside.split('.').next().filter(|name| *name != "kind")?;
        Some(self.settings_of_kind.is_none_or(|names| names.contains(&name)))
    }

    /// `strategy` with this setting.
    pub fn apply(&self, strategy: &Strategy) -> Result<Strategy, InvalidSetting> {
        if self.key == "formation.beta" {
            let mut changed = strategy.clone();
            changed.fixed_beta = Some(parse_beta(self.value.clone())?);
            return Ok(changed);
        }
        if self.key == "formation.method" {
            let mut changed = strategy.clone();
            changed.fit_method = parse(self.value.clone()).map_err(within(&self.key))?;
            return Ok(changed);
        }
        let mut changed = self.write_into(strategy)?;
        changed.fixed_beta = strategy.fixed_beta;
        changed.fit_method = strategy.fit_method;
        Ok(changed)
    }

    /// `tables` with this setting, whose key starts with the name of one of them.
    pub fn write_into<T: Serialize + DeserializeOwned>(
        &self,
        tables: &T,
    ) -> Result<T, InvalidSetting> {
        let mut tree = serde_json::to_value(tables).unwrap_or_default();
        let place = slot(&mut tree, &self.key)?;
        let old = std::mem::replace(place, self.value.clone());
        // A whole table that names no kind keeps the one that it replaces.
        if let (Some(kind), Some(table)) = (old.get("kind"), place.as_object_mut()) {
            table.entry("kind").or_insert(kind.clone());
        }
        if let (Some(table), Some(kept)) = (self.table_of_kind(), self.settings_of_kind)
            && let Some(table) = slot(&mut tree, table)?.as_object_mut()
        {
            table.retain(|name, _| name == "kind" || kept.contains(&name.as_str()));
        }
        parse(tree)
    }
}

/// A setting's value for people: `2.15`, `rolling`, `true`, or a table or list as JSON.
pub fn value_text(value: &Value) -> String {
    match (value.as_f64(), value.as_str()) {
        (Some(number), _) => number.to_string(),
        (_, Some(text)) => text.to_owned(),
        _ => value.to_string(),
    }
}
