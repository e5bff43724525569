//! Reads settings from a tree of JSON values, with errors that name the key and suggest a fix.

use serde::de::{DeserializeOwned, Deserializer, Visitor};
use serde_json::{Map, Value, json};
use spreadline_engine::InvalidSetting;

/// Reads `value` as a `T`. A whole number is accepted whether it is written 64 or 64.0.
///
/// # Errors
/// The first key that is unknown, missing or of the wrong type, as a dotted path.
pub fn parse<T: DeserializeOwned>(mut value: Value) -> Result<T, InvalidSetting> {
    whole_numbers_to_integers(&mut value);
    if let (Some(known), Some(table)) = (keys_of::<T>(), value.as_object()) {
        if let Some(key) = table.keys().find(|key| !known.contains(&key.as_str())) {
            return Err(unknown_key(key, key, known));
        }
        if known.is_empty() {
            // A unit struct is read from null, not from an empty table.
            if let Ok(unit) = T::deserialize(Value::Null) {
                return Ok(unit);
            }
        }
    }
    let mut ignored = None;
    let mut note = |path: serde_ignored::Path| ignored = Some(path.to_string());
    let parsed =
        serde_path_to_error::deserialize(serde_ignored::Deserializer::new(value, &mut note));
    let parsed = parsed.map_err(|error| reword(&error.path().to_string(), error.inner()))?;
    ignored.map_or(Ok(parsed), |key| Err(InvalidSetting::new(key, "is not a setting; remove it")))
}

/// Puts an error's key under `parent`.
pub fn within(parent: &str) -> impl Fn(InvalidSetting) -> InvalidSetting + '_ {
    move |error| InvalidSetting::new(join(parent, &error.key), error.problem)
}

/// The place for a dotted `key` under `root`, made if it is absent. In a list of guards a part of
/// the key is a position from 0 or a kind; an absent kind is added.
///
/// # Errors
/// If the key runs through something that is not a table, or past the end of a list.
pub fn slot<'a>(root: &'a mut Value, key: &str) -> Result<&'a mut Value, InvalidSetting> {
    let (mut place, mut parent) = (root, "");
    for (depth, part) in key.split('.').map(str::trim).enumerate() {
        let position = part.parse::<usize>().ok();
        // Deeper down, as in a grid, `guards` is only a part of another key.
        let is_guards = parent == "guards" && depth == 1;
        if place.is_null() {
            *place = if is_guards { json!([]) } else { json!({}) };
        }
        place = match place {
            Value::Object(table) => table.entry(part).or_insert(Value::Null),
            Value::Array(list) if is_guards || position.is_some() => {
                let by_kind = || {
                    list.iter().position(|guard| {
                        guard["kind"].as_str().is_some_and(|kind| kind.eq_ignore_ascii_case(part))
                    })
                };
                let length = list.len();
                let at = position.or_else(by_kind).unwrap_or(length);
                if at == length {
                    list.push(if position.is_some() {
                        Value::Null
                    } else {
                        json!({ "kind": part })
                    });
                }
                let problem =
                    format!("is past the end of `{parent}`, whose next position is {length}");
                list.get_mut(at).ok_or_else(|| InvalidSetting::new(key, problem))?
            }
            _ => {
                return Err(InvalidSetting::new(
                    key,
                    format!("can't be set: `{parent}` is not a table"),
                ));
            }
        };
        parent = part;
    }
    Ok(place)
}

/// Advice for a name that is not among `known`: the closest one if it is close, else all of them.
pub fn suggest(name: &str, known: &[&str]) -> String {
    spreadline_engine::suggest(name, known)
}

pub(crate) fn check_days(key: &str, days: usize, least: usize) -> Result<(), InvalidSetting> {
    const MOST: usize = 1_000_000;
    let expected = format!("from {least} to {MOST}");
    InvalidSetting::unless((least..=MOST).contains(&days), key, days as f64, &expected)
}

/// Reads `formation.beta`, a hedge ratio that is given and not fitted.
///
/// # Errors
/// If it is not a number that can be one.
pub fn parse_beta(value: Value) -> Result<f64, InvalidSetting> {
    let beta: f64 = parse(value).map_err(within("formation.beta"))?;
    let expected = "from -100 to 100, and not 0 (1 trades the price ratio)";
    InvalidSetting::unless(beta != 0.0 && beta.abs() <= 100.0, "formation.beta", beta, expected)?;
    Ok(beta)
}

/// Checks a limit that may be left out.
pub(crate) fn check_limit(key: &str, limit: Option<f64>) -> Result<(), InvalidSetting> {
    limit.map_or(Ok(()), |limit| InvalidSetting::unless(limit > 0.0, key, limit, "above 0"))
}

/// The table that `settings` serialises to, or an empty one if it is not a table.
pub(crate) fn table_of(settings: &impl serde::Serialize) -> Map<String, Value> {
    match serde_json::to_value(settings) {
        Ok(Value::Object(table)) => table,
        _ => Map::new(),
    }
}

fn join(parent: &str, key: &str) -> String {
    format!("{parent}.{key}").trim_matches('.').to_owned()
}

/// The error for a `key` that is not among the `known`, at the dotted `path`.
pub fn unknown_key(path: &str, key: &str, known: &[&str]) -> InvalidSetting {
    InvalidSetting::new(path, format!("is not a setting here; {}", suggest(key, known)))
}

/// What chrono says of a text that is not a date.
const DATE_FAULTS: [&str; 4] = [
    "input contains invalid characters",
    "input is out of range",
    "premature end of input",
    "trailing input",
];

/// Turns serde's messages, which speak of Rust's types, into ones about settings.
fn reword(path: &str, error: &serde_json::Error) -> InvalidSetting {
    let path = path.replace('[', ".").replace(']', "");
    let (path, message) = (path.trim_matches('.'), error.to_string());
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    let problem = match (message.split(" `").next(), quoted.split_first()) {
        (Some("unknown field"), Some((key, known))) => return unknown_key(path, key, known),
        (Some("missing field"), Some((key, _))) => {
            return InvalidSetting::new(join(path, key), "is missing; add it");
        }
        (Some("unknown variant"), Some((name, known))) => {
            format!("can't be \"{name}\"; {}", suggest(name, known))
        }
        _ => match message.rsplit_once(", expected ") {
            Some((found, "fewer elements in array")) => {
                let length = found.trim_start_matches("invalid length ");
                format!("has {length} items, which is too many; remove some")
            }
            Some((found, wanted)) => {
                let found = found.split_once(": ").map_or(found, |(_, found)| found);
                let found = found.replace("sequence", "a list").replace("map", "a table");
                let found = found.replace("invalid length", "a list of");
                format!("must be {}, not {}", plain_type(wanted), found.replace('`', ""))
            }
            None if DATE_FAULTS.contains(&message.as_str()) => {
                "must be a date such as 2018-01-31".to_owned()
            }
            None => format!("is wrong: {message}"),
        },
    };
    InvalidSetting::new(path, problem)
}

fn plain_type(wanted: &str) -> &str {
    match wanted {
        "f64" | "f32" => "a number",
        "usize" | "u64" | "u32" | "u16" | "u8" => "a whole number of 0 or more",
        "isize" | "i64" | "i32" => "a whole number",
        "a boolean" => "true or false",
        "a string" | "string or map" => "text in quotes",
        "a sequence" => "a list in [brackets]",
        "an array of length 2" => "a list of two",
        "a formatted date string" => "a date such as 2018-01-31",
        _ if wanted == "a map" || wanted.starts_with("struct ") => "a table",
        _ => wanted,
    }
}

fn whole_numbers_to_integers(value: &mut Value) {
    match value {
        Value::Array(list) => list.iter_mut().for_each(whole_numbers_to_integers),
        Value::Object(table) => table.values_mut().for_each(whole_numbers_to_integers),
        _ => {
            if let Some(whole) = value.as_f64().filter(|n| n.fract() == 0.0 && n.abs() < 1e15) {
                *value = Value::from(whole as i64);
            }
        }
    }
}

/// The keys of a struct, which its derived `Deserialize` tells any deserialiser that asks.
#[doc(hidden)]
pub fn keys_of<T: DeserializeOwned>() -> Option<&'static [&'static str]> {
    let mut keys = None;
    let _ = T::deserialize(KeyProbe(&mut keys));
    keys
}

struct KeyProbe<'a>(&'a mut Option<&'static [&'static str]>);

impl<'de> Deserializer<'de> for KeyProbe<'_> {
    type Error = serde::de::value::Error;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Self::Error> {
        Err(serde::de::Error::custom("only the keys were wanted"))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Self::Error> {
        *self.0 = Some(keys);
        self.deserialize_any(visitor)
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Self::Error> {
        self.deserialize_struct(name, &[], visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
        newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}
