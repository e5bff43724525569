//! All that an account takes besides its bars, as it first saw it: exchange rates, funding and series.

use std::collections::{BTreeMap, HashMap};

use spreadline_engine::{Date, Stamp};
use spreadline_feeds::live::Time;

use super::file::Journal;
use super::rows::{bar_key, damaged, stamp};
use crate::paper::error::PaperResult;

/// What the account first saw with one bar.
#[derive(Debug, Clone, Default)]
pub struct BarInputs {
    /// The symbols that turned out to be perpetuals or got a new lot, each with its exchange's lot.
    pub perpetuals: Vec<(String, Option<f64>)>,
    pub funding: Vec<RateSeen>,
    pub values: Vec<ValueSeen>,
}

/// One funding rate.
#[derive(Debug, Clone)]
pub struct RateSeen {
    pub symbol: String,
    pub due: Time,
    pub rate: f64,
}

/// One value of a series under `[data]`.
#[derive(Debug, Clone)]
pub struct ValueSeen {
    pub name: String,
    /// There is none in a series for the whole market.
    pub symbol: Option<String>,
    pub known_from: Stamp,
    pub value: f64,
}

/// What puts one close into the account's currency.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Conversion {
    pub rate: f64,
    pub quoted_on: Date,
}

impl Journal {
    pub fn add_inputs(&self, bar: Stamp, inputs: &BarInputs) -> PaperResult<()> {
        let at = bar_key(bar);
        for (symbol, lot) in &inputs.perpetuals {
            self.run("INSERT INTO perpetuals VALUES (?, ?, ?)", (at, symbol, lot))?;
        }
        for RateSeen { symbol, due, rate } in &inputs.funding {
            self.run(
                "INSERT INTO funding VALUES (?, ?, ?, ?)",
                (at, symbol, due.timestamp(), rate),
            )?;
        }
        for ValueSeen { name, symbol, known_from, value } in &inputs.values {
            let row = (at, name, symbol, known_from.to_rfc3339(), value);
            self.run("INSERT INTO series VALUES (?, ?, ?, ?, ?)", row)?;
        }
        Ok(())
    }

    /// The inputs of each bar between two keys that had any, under its own.
    pub fn inputs(&self, from: i64, to: i64) -> PaperResult<BTreeMap<i64, BarInputs>> {
        let mut bars = BTreeMap::<i64, BarInputs>::new();
        let sql = "SELECT * FROM perpetuals WHERE at BETWEEN ? AND ? ORDER BY rowid";
        self.all(sql, [from, to], |row| {
            bars.entry(row.get(0)?).or_default().perpetuals.push((row.get(1)?, row.get(2)?));
            Ok(())
        })?;
        let sql = "SELECT * FROM funding WHERE at BETWEEN ? AND ? ORDER BY at, rowid";
        self.all(sql, [from, to], |row| {
            let due =
                Time::from_timestamp(row.get(2)?, 0).ok_or_else(|| damaged(2, "it is no time"))?;
            let rate = RateSeen { symbol: row.get(1)?, due, rate: row.get(3)? };
            bars.entry(row.get(0)?).or_default().funding.push(rate);
            Ok(())
        })?;
        let sql = "SELECT * FROM series WHERE at BETWEEN ? AND ? ORDER BY at, rowid";
        self.all(sql, [from, to], |row| {
            let (name, symbol) = (row.get(1)?, row.get(2)?);
            let value = ValueSeen { name, symbol, known_from: stamp(row, 3)?, value: row.get(4)? };
            bars.entry(row.get(0)?).or_default().values.push(value);
            Ok(())
        })?;
        Ok(bars)
    }

    /// Whether it has the funding rate of `symbol` that fell `due` then.
    pub fn has_rate(&self, symbol: &str, due: Time) -> PaperResult<bool> {
        let sql = "SELECT EXISTS (SELECT rate FROM funding WHERE symbol = ? AND due = ?)";
        Ok(self.db.prepare_cached(sql)?.query_row((symbol, due.timestamp()), |row| row.get(0))?)
    }

    pub fn add_conversions(&self, bar: Stamp, all: &[(String, Conversion)]) -> PaperResult<()> {
        for (symbol, Conversion { rate, quoted_on }) in all {
            let row = (bar_key(bar), symbol, rate, quoted_on.to_string());
            self.run("INSERT INTO conversions VALUES (?, ?, ?, ?)", row)?;
        }
        Ok(())
    }

    /// The conversion of each symbol's latest close.
    pub fn latest_conversions(&self) -> PaperResult<HashMap<String, Conversion>> {
        let sql = "SELECT symbol, rate, quoted_on, max(at) FROM conversions GROUP BY symbol";
        let conversion = |row: &rusqlite::Row| {
            Ok((row.get(0)?, Conversion { rate: row.get(1)?, quoted_on: stamp(row, 2)?.date }))
        };
        Ok(self.all(sql, [], conversion)?.into_iter().collect())
    }
}
