//! The keys that name files of dated numbers: `funding`, and the series under `[data]`.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use chrono::{Days, TimeDelta};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use spreadline_engine::InvalidSetting;
use spreadline_feeds::Zone;
use spreadline_feeds::files::{PriceSource, ReadOptions};
use spreadline_feeds::timetable::Published;
use spreadline_strategies::settings::{parse, within};

const MINUTES_IN_DAY: u32 = 24 * 60;

/// A file or a folder of funding rates.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct FundingFile {
    pub file: PathBuf,
    /// The symbol to give its one series, or to pick from its many.
    pub symbol: Option<String>,
    stamp_zone: Option<Zone>,
    scale: Option<f64>,
}

/// One series under `[data]`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct DataKeys {
    /// Its file or folder. With none, it comes from the prices.
    pub file: Option<PathBuf>,
    /// The heading of its values. In a file of its own, that may be a symbol too.
    pub column: Option<String>,
    /// The one symbol whose values serve the whole market.
    pub symbol: Option<String>,
    /// The heading of the dates on which its values came out, if the file has several.
    pub date_column: Option<String>,
    stamp_zone: Option<Zone>,
    pub scale: Option<f64>,
    pub lag: Option<Lag>,
}

/// How long after its stamp a value is published.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Lag {
    minutes: u32,
}

/// Reads `funding`: a path or a table, or a list of them.
pub(super) fn funding_files(value: Value) -> Result<Vec<FundingFile>, InvalidSetting> {
    let items = match value {
        Value::Array(items) => items,
        one => vec![one],
    };
    let mut files = Vec::new();
    for (place, mut item) in items.into_iter().enumerate() {
        let key = format!("funding.{place}");
        if let Some(text) = item.as_str() {
            let wrong = |cause| InvalidSetting::new(&key, format!("is wrong: {cause}"));
            let source: PriceSource = text.parse().map_err(wrong)?;
            item = json!({ "file": source.path, "symbol": source.symbol });
        }
        let file: FundingFile = parse(item).map_err(within(&key))?;
        check_scale(file.scale).map_err(within(&key))?;
        files.push(file);
    }
    Ok(files)
}

/// Reads `[data]`, where each series is a path or a table.
pub(super) fn data_keys(value: Value) -> Result<BTreeMap<String, DataKeys>, InvalidSetting> {
    let mut all = BTreeMap::new();
    for (name, item) in parse::<BTreeMap<String, Value>>(value).map_err(within("data"))? {
        let key = format!("data.{name}");
        let item = if item.is_string() { json!({ "file": item }) } else { item };
        if let Some(lag) = item["lag"].as_f64() {
            let problem = match lag < 0.0 {
                true => {
                    "is negative, which would show a value before it is known; give a length such as \"1 day\""
                }
                false => "needs a unit; give a length such as \"1 day\"",
            };
            return Err(InvalidSetting::new(format!("{key}.lag"), problem));
        }
        let series: DataKeys = parse(item).map_err(within(&key))?;
        check_scale(series.scale).map_err(within(&key))?;
        if series.file.is_none() && series.column.is_none() && series.symbol.is_none() {
            let problem = "names no series; give it a `file`, a `column` of the price files, or a `symbol` of the prices";
            return Err(InvalidSetting::new(key, problem));
        }
        all.insert(name, series);
    }
    Ok(all)
}

fn check_scale(scale: Option<f64>) -> Result<(), InvalidSetting> {
    let scale = scale.unwrap_or(1.0);
    let expected = "above 0 (0.01 turns percentages into fractions)";
    InvalidSetting::unless(scale.is_normal() && scale > 0.0, "scale", scale, expected)
}

/// The scenario's `options`, with a file's own zone and scale. The prices' scale is not a rate's.
fn reading(options: &ReadOptions, stamp_zone: Option<Zone>, scale: Option<f64>) -> ReadOptions {
    let mut own = options.clone();
    own.stamp_zone = stamp_zone.map(|zone| zone.to_string()).or(own.stamp_zone);
    own.scale = scale.map(|scale| scale.to_string());
    own
}

impl FundingFile {
    /// How to read it, in a scenario that reads its prices with `options`.
    pub fn reading(&self, options: &ReadOptions) -> ReadOptions {
        reading(options, self.stamp_zone, self.scale)
    }
}

impl DataKeys {
    /// The symbol whose closes it is, if it takes them from the prices.
    pub fn closes_of(&self) -> Option<&str> {
        self.symbol.as_deref().filter(|_| self.file.is_none() && self.column.is_none())
    }

    /// How to read it, in a scenario that reads its prices with `options`.
    pub fn reading(&self, options: &ReadOptions) -> ReadOptions {
        reading(options, self.stamp_zone, self.scale)
    }
}

/// Where it comes from, for people.
impl fmt::Display for DataKeys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(symbol) = self.closes_of() {
            write!(f, "the closes of {symbol}")?;
        } else {
            for part in self.symbol.iter().chain(&self.column) {
                write!(f, "{part} in ")?;
            }
            match &self.file {
                Some(file) => file.display().fmt(f)?,
                None => f.write_str("the price files")?,
            }
        }
        self.lag.map_or(Ok(()), |lag| write!(f, ", known {lag} late"))
    }
}

impl Lag {
    /// When a value comes out that is `stamped` so. A date is put off by whole days, rounded up.
    pub fn after(self, stamped: Published) -> Published {
        let days = Days::new(self.minutes.div_ceil(MINUTES_IN_DAY).into());
        let later = match stamped {
            Published::On(date) => date.checked_add_days(days).map(Published::On),
            Published::During(date) => date.checked_add_days(days).map(Published::During),
            Published::At(at) => {
                at.checked_add_signed(TimeDelta::minutes(self.minutes.into())).map(Published::At)
            }
        };
        later.unwrap_or(Published::On(spreadline_engine::Date::MAX))
    }
}

impl TryFrom<String> for Lag {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let lower = text.trim().to_lowercase();
        if lower.starts_with('-') {
            return Err(format!(
                "{text:?} is negative, which would show a value before it is known; give 0 or more"
            ));
        }
        let unit = lower.trim_start_matches(|letter: char| letter.is_ascii_digit());
        let each = match unit.trim_start().trim_end_matches('s') {
            "m" | "min" | "minute" => Some(1),
            "h" | "hour" => Some(60),
            "d" | "day" => Some(MINUTES_IN_DAY),
            "w" | "week" => Some(7 * MINUTES_IN_DAY),
            _ => None,
        };
        let count = lower[..lower.len() - unit.len()].parse::<u32>().ok();
        match count.zip(each).and_then(|(count, each)| count.checked_mul(each)) {
            Some(minutes) => Ok(Self { minutes }),
            None => Err(format!(
                "{text:?} is no length; write whole minutes, hours, days or weeks, as in \"1 day\""
            )),
        }
    }
}

impl fmt::Display for Lag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (count, unit) = match self.minutes {
            minutes if minutes % MINUTES_IN_DAY == 0 => (minutes / MINUTES_IN_DAY, "day"),
            minutes if minutes % 60 == 0 => (minutes / 60, "hour"),
            minutes => (minutes, "minute"),
        };
        write!(f, "{count} {unit}{}", if count == 1 { "" } else { "s" })
    }
}

impl From<Lag> for String {
    fn from(lag: Lag) -> Self {
        lag.to_string()
    }
}
