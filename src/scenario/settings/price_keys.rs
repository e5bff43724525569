//! The keys that say which prices to read, and into which bars. Every kind of scenario has them.

use std::str::FromStr;

use serde::ser::SerializeMap;
use serde::{Deserialize, Serializer};
use serde_json::{Map, Value};
use spreadline_engine::InvalidSetting;
use spreadline_feeds::files::{PriceSource, ReadOptions};
use spreadline_feeds::timetable::{ParseError, Session, Timetable};
use spreadline_strategies::settings::{parse, within};

pub(super) const PRICE_KEYS: [&str; 5] = ["prices", "files", "interval", "time_zone", "session"];

#[derive(Default, Deserialize)]
#[serde(default)]
struct PriceKeys {
    prices: Vec<String>,
    files: ReadOptions,
    session: Option<Session>,
}

/// Takes these keys out of `table`. The options hold the timetable.
pub(super) fn take(table: &mut Value) -> Result<(Vec<PriceSource>, ReadOptions), InvalidSetting> {
    let mut taken = |key: &str| table.as_object_mut()?.shift_remove_entry(key);
    let mut keys: Map<_, _> = PRICE_KEYS.into_iter().filter_map(&mut taken).collect();
    if let Some(one) = keys.get_mut("prices").filter(|prices| prices.is_string()) {
        *one = vec![one.take()].into();
    }
    let interval = take_text(&mut keys, "interval")?.unwrap_or_default();
    let time_zone = take_text(&mut keys, "time_zone")?;
    let is_text = keys.get("session").is_some_and(Value::is_string);
    let short_session = if is_text { take_text(&mut keys, "session")? } else { None };
    let PriceKeys { prices, mut files, session } = parse(keys.into())?;
    files.check().map_err(within("files"))?;
    files.timetable = Timetable::new(interval, time_zone, session.or(short_session));
    let wrong = |cause| InvalidSetting::new("prices", format!("is wrong: {cause}"));
    let source = |text: &String| text.parse().map_err(wrong);
    Ok((prices.iter().map(source).collect::<Result<_, _>>()?, files))
}

fn take_text<T: FromStr<Err = ParseError>>(
    keys: &mut Map<String, Value>,
    key: &str,
) -> Result<Option<T>, InvalidSetting> {
    let text = |value: Value| value.as_str().map_or(value.to_string(), str::to_owned);
    let parsed = keys.shift_remove(key).map(|value| text(value).parse()).transpose();
    parsed.map_err(|error: ParseError| InvalidSetting::new(key, error.to_string()))
}

/// Writes `files`, after those keys of the timetable that are set. For a flattened field.
pub(super) fn serialize<S: Serializer>(files: &ReadOptions, to: S) -> Result<S::Ok, S::Error> {
    let Timetable { interval, time_zone, session } = &files.timetable;
    let mut keys = to.serialize_map(None)?;
    if !interval.is_daily() {
        keys.serialize_entry("interval", interval)?;
    }
    time_zone.iter().try_for_each(|zone| keys.serialize_entry("time_zone", zone))?;
    session.iter().try_for_each(|session| keys.serialize_entry("session", session))?;
    keys.serialize_entry("files", files)?;
    keys.end()
}
