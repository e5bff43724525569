//! The options that settle what a file leaves ambiguous.

use chrono::{DateTime, FixedOffset, NaiveDateTime};
use serde::{Deserialize, Serialize};
use spreadline_engine::InvalidSetting;

use super::number::Mark;
use super::stamp::{self, Order};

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
    /// The decimal mark: `point` or `.`, `comma` or `,`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<String>,
    /// The zone whose calendar dates epochs and UTC stamps: `Asia/Tokyo`, or `+09:00`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_zone: Option<String>,
    /// A workbook's sheet, by name or by number counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
}

/// [`ReadOptions`], parsed.
#[derive(Debug, Clone)]
pub(super) struct Settings {
    pub date_format: Option<DateFormat>,
    pub price_column: Option<String>,
    pub decimal: Option<Mark>,
    pub zone: Option<Zone>,
    #[cfg_attr(not(feature = "xlsx"), expect(dead_code))]
    pub sheet: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum DateFormat {
    Ordered(Order),
    /// Days since the spreadsheets' day zero.
    Serial,
    /// Time since 1970, at this many ticks a second.
    Epoch(f64),
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Zone {
    Named(chrono_tz::Tz),
    Fixed(FixedOffset),
}

impl ReadOptions {
    /// Checks that every option has a value that the reader knows.
    ///
    /// # Errors
    /// Names the first option that does not, and the values that it takes.
    pub fn check(&self) -> Result<(), InvalidSetting> {
        self.settings().map(drop)
    }

    pub(super) fn settings(&self) -> Result<Settings, InvalidSetting> {
        let name = |text: &str| (!text.is_empty()).then(|| text.to_owned());
        let formats = "day-first, month-first, year-first, a pattern such as %d/%m/%Y, excel, unix-s, unix-ms, unix-us or unix-ns";
        let zones = "a zone such as America/New_York or an offset such as +09:00";
        let names = "a name or a number";
        Ok(Settings {
            date_format: parsed("date_format", &self.date_format, DateFormat::parse, formats)?,
            price_column: parsed("price_column", &self.price_column, name, names)?,
            decimal: parsed("decimal", &self.decimal, mark, "point (.) or comma (,)")?,
            zone: parsed("time_zone", &self.time_zone, Zone::parse, zones)?,
            sheet: parsed("sheet", &self.sheet, name, names)?,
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

fn mark(text: &str) -> Option<Mark> {
    match text.to_lowercase().as_str() {
        "." | "point" | "dot" | "period" => Some(Mark::Point),
        "," | "comma" => Some(Mark::Comma),
        _ => None,
    }
}

impl DateFormat {
    fn parse(text: &str) -> Option<Self> {
        let text = text.to_lowercase();
        Some(match text.replace(['-', '_', ' '], "").as_str() {
            "dayfirst" => Self::Ordered(Order::DayFirst),
            "monthfirst" => Self::Ordered(Order::MonthFirst),
            "yearfirst" | "iso" | "%f" => Self::Ordered(Order::YearFirst),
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
fn pattern_order(pattern: &str) -> Option<Order> {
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
        "dmy" => Some(Order::DayFirst),
        "mdy" => Some(Order::MonthFirst),
        "ymd" => Some(Order::YearFirst),
        "ydm" => Some(Order::YearThenDay),
        _ => None,
    }
}

impl Zone {
    pub fn parse(text: &str) -> Option<Self> {
        let named = chrono_tz::TZ_VARIANTS.iter().find(|tz| tz.name().eq_ignore_ascii_case(text));
        let fixed = || stamp::offset(text).and_then(FixedOffset::east_opt).map(Self::Fixed);
        named.map(|tz| Self::Named(*tz)).or_else(fixed)
    }

    /// What clocks in the zone show at the UTC time `utc`.
    pub fn local(self, utc: NaiveDateTime) -> NaiveDateTime {
        let utc: DateTime<_> = utc.and_utc();
        match self {
            Self::Named(zone) => utc.with_timezone(&zone).naive_local(),
            Self::Fixed(offset) => utc.with_timezone(&offset).naive_local(),
        }
    }
}
