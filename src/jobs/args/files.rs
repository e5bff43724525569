//! The options that say how prices are read.

use serde::{Deserialize, Deserializer};
use spreadline_feeds::files::ReadOptions;
use spreadline_feeds::{Interval, Session, Timetable};

use crate::scenario::Override;

/// The options that settle an ambiguous price file.
#[derive(clap::Args, Clone, Default, Deserialize)]
#[serde(default)]
#[command(next_help_heading = "Ambiguous price files")]
pub struct FileArgs {
    /// How dates are written: day-first, month-first, or a pattern such as %d/%m/%Y
    #[arg(long, value_name = "FORMAT")]
    date_format: Option<String>,

    /// The column that holds the price
    #[arg(long, value_name = "NAME")]
    price_column: Option<String>,

    /// The column that names each row's symbol
    #[arg(long, value_name = "NAME")]
    symbol_column: Option<String>,

    /// Read only the rows with these values in a column, as in SERIES=EQ,BE; repeatable
    #[arg(long = "where", value_name = "COLUMN=VALUES")]
    #[serde(rename = "where", deserialize_with = "one_filter")]
    filters: Vec<String>,

    /// Adjust closes by the file's own factors, returns and dividends: auto, always or never
    #[arg(long, value_name = "WHEN")]
    adjust: Option<String>,

    /// The decimal mark: . or ,
    #[arg(long, value_name = "MARK")]
    decimal: Option<String>,

    /// The exchange's time zone, such as Asia/Tokyo, for stamps in UTC
    #[arg(long, value_name = "ZONE")]
    time_zone: Option<String>,

    /// The zone of stamps that have no offset, if it is not the exchange's
    #[arg(long, value_name = "ZONE")]
    stamp_zone: Option<String>,

    /// What to multiply every price by, such as 1e-9 for prices in billionths
    #[arg(long, value_name = "FACTOR")]
    scale: Option<f64>,

    /// Which of two different prices for one stamp to take: first or last
    #[arg(long, value_name = "WHICH")]
    duplicates: Option<String>,

    /// The sheet of a workbook
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,

    /// The length of a bar, such as 5m or 1h; finer rows are gathered into it [default: 1d]
    #[arg(long, value_name = "LENGTH", help_heading = "Intraday bars")]
    interval: Option<Interval>,

    /// Keep only these hours of each day on the exchange's clock, as in 09:30-16:00
    #[arg(long, value_name = "FROM-TO", help_heading = "Intraday bars")]
    session: Option<Session>,

    /// Which end of its bar a row's time names: start or end [default: start]
    #[arg(long, value_name = "END", help_heading = "Intraday bars")]
    stamped: Option<String>,
}

impl FileArgs {
    /// How to read prices when there is no scenario.
    pub fn read_options(&self) -> ReadOptions {
        // With no `..`, an option that is added and not passed on fails to compile.
        let Self {
            date_format,
            price_column,
            symbol_column,
            filters,
            adjust,
            decimal,
            time_zone,
            stamp_zone,
            scale,
            duplicates,
            sheet,
            interval,
            session,
            stamped,
        } = self.clone();
        let mut options = ReadOptions::default();
        options.date_format = date_format;
        options.price_column = price_column;
        options.symbol_column = symbol_column;
        if !filters.is_empty() {
            options.filter = Some(filters.join("; "));
        }
        options.adjust = adjust;
        options.decimal = decimal;
        options.time_zone = time_zone;
        options.stamp_zone = stamp_zone;
        options.stamped = stamped;
        options.scale = scale.map(|scale| scale.to_string());
        options.duplicates = duplicates;
        options.sheet = sheet;
        options.timetable = Timetable::new(interval.unwrap_or_default(), None, session);
        options
    }

    /// The same for a scenario. The timetable's options become changes to it, so that
    /// `--interval 1d` undoes the scenario's interval.
    pub(super) fn for_scenario(&self) -> (ReadOptions, Vec<Override>) {
        let mut options = self.read_options();
        options.timetable = Timetable::default();
        let mut changes = Vec::new();
        if let Some(interval) = self.interval {
            changes.push(Override::option("--interval", "interval", interval));
        }
        if let Some(session) = self.session {
            changes.push(Override::option("--session", "session", session));
        }
        (options, changes)
    }
}

/// A keyword can't be repeated, so Python gives all its conditions in one text.
fn one_filter<'de, D: Deserializer<'de>>(keyword: D) -> Result<Vec<String>, D::Error> {
    Ok(vec![String::deserialize(keyword)?])
}
