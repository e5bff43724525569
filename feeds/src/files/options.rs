//! The options that settle what a file leaves ambiguous.

use serde::{Deserialize, Deserializer, Serialize};
use spreadline_engine::{Date, InvalidSetting, Window};

use super::spelling::date::DateOrder;
use super::spelling::number::DecimalMark;
use crate::exchange_rates::CurrencyPair;
use crate::timetable::{Timetable, Zone};

/// Settles what a file leaves ambiguous. Ordinary files need none of these.
#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReadOptions {
    /// `day-first`, `month-first`, `year-first`, a pattern such as `%d/%m/%Y` or `DD/MM/YYYY`,
    /// `excel`, or `unix-s`, `unix-ms`, `unix-us` or `unix-ns`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date_format: Option<String>,
    /// The heading of the column of prices, or its number counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub price_column: Option<String>,
    /// The heading or number of the column that names each row's symbol.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub symbol_column: Option<String>,
    /// The rows to read, under the key `where`: `SERIES=EQ`, `SERIES=EQ,BE; MARKET!=ODD`.
    #[serde(rename = "where", skip_serializing_if = "Option::is_none")]
    pub filter: Option<String>,
    /// Whether a file's own factors, returns and dividends adjust its closes: `always`, `never`,
    /// or by default `auto`, where the prices show that they are needed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub adjust: Option<String>,
    /// The decimal mark: `point` or `.`, `comma` or `,`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<String>,
    /// The exchange's zone, whose calendar dates epochs and UTC stamps: `Asia/Tokyo`, or `+09:00`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_zone: Option<String>,
    /// The zone on whose clock stamps without an offset were written, if not the exchange's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stamp_zone: Option<String>,
    /// Which end of its bar a row's time names: the `start`, by default, or the `end`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stamped: Option<String>,
    /// What to multiply every price by, such as `1e-9` for prices in billionths.
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "number_or_text")]
    pub scale: Option<String>,
    /// Which of two different prices for one stamp to take: the `first` in the file, or the `last`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duplicates: Option<String>,
    /// A workbook's sheet, by name or by number counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    /// The bars to make of the rows. A scenario sets it by its own `interval`, `time_zone` and
    /// `session`, so it is no key of `[files]`.
    #[serde(skip)]
    pub timetable: Timetable,
    /// The days that will be used. Outside them a bad price is left out with a warning, and not
    /// refused, and a jump, a gap or a frozen price goes unsaid. A scenario sets it by its dates.
    #[serde(skip)]
    pub window: Option<Window>,
    /// Whether the prices are a universe's, in which a symbol may be quoted at 0 while it is not listed.
    #[serde(skip)]
    #[doc(hidden)]
    pub is_universe: bool,
    /// The exchange rates to read besides the wanted symbols, where the files have them. They keep
    /// their own rows, and are not gathered into bars.
    #[serde(skip)]
    #[doc(hidden)]
    pub exchange_rates: Vec<CurrencyPair>,
    /// Whether each series keeps its [`adjustments`](crate::PriceSeries::adjustments).
    #[serde(skip)]
    #[doc(hidden)]
    pub keeps_adjustments: bool,
    /// Whether a file of rates or values may be half-written, so that a last line with no end is left out.
    #[serde(skip)]
    #[doc(hidden)]
    pub may_be_growing: bool,
    /// Whether intraday rows are left as they are, for a live feed to gather.
    #[serde(skip)]
    pub(crate) keeps_rows: bool,
}

/// [`ReadOptions`], parsed.
#[derive(Debug, Clone)]
pub struct ReadSettings {
    pub date_format: Option<DateFormat>,
    /// The column of dates, which only a file of other values may name.
    pub date_column: Option<String>,
    pub price_column: Option<String>,
    pub symbol_column: Option<String>,
    pub filter: Vec<Condition>,
    pub adjust: Adjust,
    pub window: Option<Window>,
    pub decimal: Option<DecimalMark>,
    /// The bars to make, on the clock of whichever option names a zone.
    pub timetable: Timetable,
    pub keeps_rows: bool,
    pub stamp_zone: Option<Zone>,
    pub stamped: Option<Stamped>,
    pub scale: Option<f64>,
    pub is_universe: bool,
    pub duplicates: Option<Keep>,
    pub sheet: Option<String>,
    pub exchange_rates: Vec<CurrencyPair>,
    pub keeps_adjustments: bool,
    /// Whether a folder's file of funding rates is an error, and not skipped with a warning.
    pub stops_at_funding: bool,
}

/// Which end of its bar a row's time names.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stamped {
    Start,
    End,
}

/// Which of two rows with one stamp counts, in the file's order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Keep {
    First,
    Last,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Adjust {
    Auto,
    Always,
    Never,
}

/// Keeps the rows that have one of `values` in `column`, or those that have none.
#[derive(Debug, Clone)]
pub struct Condition {
    pub column: String,
    pub values: Vec<String>,
    pub keeps: bool,
}

impl ReadSettings {
    /// Whether a fault on `date` would reach a result.
    pub fn uses(&self, date: Date) -> bool {
        self.window.is_none_or(|window| window.contains(date))
    }

    /// The order of day, month and year, if the user gave one.
    pub fn date_order(&self) -> Option<DateOrder> {
        match self.date_format? {
            DateFormat::Ordered(order) => Some(order),
            DateFormat::Serial | DateFormat::Epoch(_) => None,
        }
    }

    /// Whether the rows' times of day decide the bars.
    pub fn needs_times(&self) -> bool {
        !self.timetable.is_daily() || self.timetable.session.is_some()
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum DateFormat {
    Ordered(DateOrder),
    /// Days since the spreadsheets' day zero.
    Serial,
    /// Time since 1970, at this many ticks a second.
    Epoch(f64),
}

impl ReadOptions {
    /// Checks that every option has a value that the reader knows.
    ///
    /// # Errors
    /// Names the first option that does not, and the values that it takes.
    pub fn check(&self) -> Result<(), InvalidSetting> {
        self.settings().map(drop)
    }

    pub(crate) fn settings(&self) -> Result<ReadSettings, InvalidSetting> {
        let name = |text: &str| (!text.is_empty()).then(|| text.to_owned());
        let formats = "day-first, month-first, year-first, a pattern such as %d/%m/%Y, excel, unix-s, unix-ms, unix-us or unix-ns";

        let names = "a name or a number";
        self.timetable.check()?;
        let (own, exchange) = (zone("time_zone", &self.time_zone)?, self.timetable.time_zone);
        let time_zone = if self.timetable.is_daily() { own.or(exchange) } else { exchange.or(own) };
        Ok(ReadSettings {
            date_column: None,
            date_format: parsed("date_format", &self.date_format, DateFormat::parse, formats)?,
            price_column: parsed("price_column", &self.price_column, name, names)?,
            symbol_column: parsed("symbol_column", &self.symbol_column, name, names)?,
            filter: parsed("where", &self.filter, conditions, "COLUMN=VALUE, as in SERIES=EQ")?
                .unwrap_or_default(),
            adjust: parsed("adjust", &self.adjust, adjust, "auto, always or never")?
                .unwrap_or(Adjust::Auto),
            window: self.window,
            decimal: parsed("decimal", &self.decimal, mark, "point (.) or comma (,)")?,
            timetable: Timetable { time_zone, ..self.timetable.clone() },
            keeps_rows: self.keeps_rows,
            stamp_zone: zone("stamp_zone", &self.stamp_zone)?,
            stamped: parsed("stamped", &self.stamped, stamped, "start or end")?,
            scale: parsed("scale", &self.scale, scale, "a number above zero, such as 1e-9")?,
            is_universe: self.is_universe,
            duplicates: parsed("duplicates", &self.duplicates, keep, "first or last")?,
            sheet: parsed("sheet", &self.sheet, name, names)?,
            exchange_rates: self.exchange_rates.clone(),
            keeps_adjustments: self.keeps_adjustments,
            stops_at_funding: false,
        })
    }
}

fn parsed<T>(
    key: &str,
    value: &Option<String>,
    parse: impl Fn(&str) -> Option<T>,
    expected: &str,
) -> Result<Option<T>, InvalidSetting> {
    let invalid = |text| InvalidSetting::new(key, format!("must be {expected}, not {text:?}"));
    value.as_ref().map(|text| parse(text.trim()).ok_or_else(|| invalid(text))).transpose()
}

fn zone(key: &str, value: &Option<String>) -> Result<Option<Zone>, InvalidSetting> {
    let zone = value.as_deref().map(str::parse::<Zone>).transpose();
    zone.map_err(|error| InvalidSetting::new(key, error.to_string()))
}

fn conditions(text: &str) -> Option<Vec<Condition>> {
    let condition = |text: &str| {
        let (column, values) = text.split_once('=')?;
        let values =
            values.trim_start_matches('=').split(',').map(|it| it.trim().to_owned()).collect();
        let name = Some(column.trim_end_matches('!').trim()).filter(|name| !name.is_empty())?;
        Some(Condition { column: name.to_owned(), values, keeps: !column.ends_with('!') })
    };
    text.split(';').map(condition).collect()
}

fn adjust(text: &str) -> Option<Adjust> {
    match text.to_lowercase().as_str() {
        "auto" => Some(Adjust::Auto),
        "always" => Some(Adjust::Always),
        "never" => Some(Adjust::Never),
        _ => None,
    }
}

fn keep(text: &str) -> Option<Keep> {
    match text.to_lowercase().as_str() {
        "first" => Some(Keep::First),
        "last" => Some(Keep::Last),
        _ => None,
    }
}

fn stamped(text: &str) -> Option<Stamped> {
    match text.to_lowercase().as_str() {
        "start" => Some(Stamped::Start),
        "end" => Some(Stamped::End),
        _ => None,
    }
}

fn scale(text: &str) -> Option<f64> {
    text.parse().ok().filter(|scale: &f64| scale.is_normal() && *scale > 0.0)
}

/// Options are kept as text, but a scenario has `scale = 1e-9` without quotes.
fn number_or_text<'de, D: Deserializer<'de>>(value: D) -> Result<Option<String>, D::Error> {
    Ok(Option::<serde_json::Value>::deserialize(value)?.map(|value| match value {
        serde_json::Value::String(text) => text,
        other => other.to_string(),
    }))
}

fn mark(text: &str) -> Option<DecimalMark> {
    match text.to_lowercase().as_str() {
        "." | "point" | "dot" | "period" => Some(DecimalMark::Point),
        "," | "comma" => Some(DecimalMark::Comma),
        _ => None,
    }
}

impl DateFormat {
    fn parse(text: &str) -> Option<Self> {
        let text = text.to_lowercase();
        Some(match text.replace(['-', '_', ' '], "").as_str() {
            "dayfirst" => Self::Ordered(DateOrder::DayFirst),
            "monthfirst" => Self::Ordered(DateOrder::MonthFirst),
            "yearfirst" | "iso" | "%f" => Self::Ordered(DateOrder::YearFirst),
            "excel" | "serial" => Self::Serial,
            "unix" | "unixs" | "epoch" | "%s" => Self::Epoch(1.0),
            "unixms" => Self::Epoch(1e3),
            "unixus" => Self::Epoch(1e6),
            "unixns" => Self::Epoch(1e9),
            _ => Self::Ordered(pattern_order(&text)?),
        })
    }
}

/// A pattern matters only for the order of its fields: separators and times are recognised anyway.
fn pattern_order(pattern: &str) -> Option<DateOrder> {
    let mut fields = String::new();
    for letter in pattern.chars().filter(|c| c.is_alphabetic() && *c != 'a') {
        let field = match letter {
            'e' => 'd',
            'b' => 'm',
            other => other,
        };
        if !fields.ends_with(field) && fields.chars().count() < 3 {
            fields.push(field);
        }
    }
    match fields.as_str() {
        "dmy" => Some(DateOrder::DayFirst),
        "mdy" => Some(DateOrder::MonthFirst),
        "ymd" => Some(DateOrder::YearFirst),
        "ydm" => Some(DateOrder::YearThenDay),
        _ => None,
    }
}
