//! A scenario's TOML text: its values as a tree, and the line of each key.

use serde_json::Value;
use spreadline_engine::InvalidSetting;
use spreadline_strategies::settings::within;
use toml::de::{DeTable, DeValue};

use crate::Error;

pub(super) struct Document<'a> {
    pub name: &'a str,
    pub text: &'a str,
}

impl Document<'_> {
    pub fn tree(&self) -> Result<Value, Error> {
        let table: toml::Table = self.text.parse().map_err(|error: toml::de::Error| {
            let problem = format!("this is not valid TOML: {}", error.message().trim());
            self.error_at(error.span().map(|span| span.start), &problem)
        })?;
        to_tree(toml::Value::Table(table)).map_err(|invalid| self.blame(&invalid))
    }

    /// An error that shows the line of the setting, or of the nearest table around it.
    pub fn blame(&self, invalid: &InvalidSetting) -> Error {
        self.error_at(self.locate(&invalid.key), &invalid.to_string())
    }

    fn error_at(&self, offset: Option<usize>, problem: &str) -> Error {
        let Some(before) = offset.and_then(|offset| self.text.get(..offset)) else {
            return Error::Scenario(format!("{}: {problem}", self.name));
        };
        let number = before.matches('\n').count() + 1;
        let line: String =
            self.text.lines().nth(number - 1).unwrap_or("").chars().take(120).collect();
        Error::Scenario(format!("{}, line {number}: {problem}\n  {number} | {line}", self.name))
    }

    fn locate(&self, key: &str) -> Option<usize> {
        let root = DeValue::Table(DeTable::parse(self.text).ok()?.into_inner());
        let (mut place, mut rest, mut offset) = (&root, key, None);
        loop {
            let next = match place {
                DeValue::Table(table) => table.iter().find_map(|(name, value)| {
                    Some((strip_part(rest, name.get_ref())?, name.span().start, value))
                }),
                DeValue::Array(list) => list.iter().enumerate().find_map(|(n, value)| {
                    Some((strip_part(rest, &n.to_string())?, value.span().start, value))
                }),
                _ => None,
            };
            let Some((remaining, start, value)) = next else { return offset };
            (place, rest, offset) = (value.get_ref(), remaining, Some(start));
        }
    }
}

/// What follows `part` in a dotted `key`, if the key starts with it.
pub(super) fn strip_part<'a>(key: &'a str, part: &str) -> Option<&'a str> {
    key.strip_prefix(part).and_then(|rest| rest.strip_prefix('.').or(rest.is_empty().then_some("")))
}

/// Dates become text, so that a date in quotes and one without are the same.
pub(super) fn to_tree(value: toml::Value) -> Result<Value, InvalidSetting> {
    Ok(match value {
        toml::Value::String(text) => text.into(),
        toml::Value::Integer(number) => number.into(),
        toml::Value::Boolean(flag) => flag.into(),
        toml::Value::Float(number) if number.is_finite() => number.into(),
        toml::Value::Float(number) => {
            return Err(InvalidSetting::new("", format!("must be a finite number, not {number}")));
        }
        toml::Value::Datetime(stamp) => {
            stamp.date.map_or(stamp.to_string(), |date| date.to_string()).into()
        }
        toml::Value::Array(list) => list.into_iter().map(to_tree).collect::<Result<_, _>>()?,
        toml::Value::Table(table) => {
            let entry = |(key, value): (String, _)| {
                let value = to_tree(value).map_err(within(&key))?;
                Ok((key, value))
            };
            Value::Object(table.into_iter().map(entry).collect::<Result<_, InvalidSetting>>()?)
        }
    })
}

/// `settings` as the text of a scenario file.
pub(crate) fn text_of(settings: &impl serde::Serialize) -> String {
    let tree = serde_json::to_value(settings).ok().and_then(|tree| to_toml("", &tree));
    tree.and_then(|tree| toml::to_string(&tree).ok()).unwrap_or_default()
}

/// The way back, for showing settings: undefined values are left out, and dates lose their quotes.
pub(super) fn to_toml(key: &str, value: &Value) -> Option<toml::Value> {
    Some(match value {
        Value::Null => return None,
        Value::String(text) if key == "from" || key == "to" => {
            let date = text.parse::<toml::value::Datetime>().ok().filter(|it| it.date.is_some());
            date.map_or_else(|| text.as_str().into(), toml::Value::Datetime)
        }
        Value::Array(list) => {
            // An empty table in a list is a value, such as a grid's choice of the defaults.
            let item = |it: &Value| to_toml("", it).or_else(|| toml::Value::try_from(it).ok());
            toml::Value::Array(list.iter().filter_map(item).collect())
        }
        Value::Object(table) => {
            let entries =
                table.iter().filter_map(|(key, it)| Some((key.clone(), to_toml(key, it)?)));
            toml::Value::Table(entries.collect())
        }
        _ => toml::Value::try_from(value).ok()?,
    })
    .filter(|value| !matches!(value, toml::Value::Table(table) if table.is_empty()))
    // Any other empty list says something: under `study.sensitivity`, it skips a setting.
    .filter(|value| !["guards", "exclude"].contains(&key) || value.as_array() != Some(&Vec::new()))
}
