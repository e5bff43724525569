//! Between SQLite's rows and our values.

use chrono::NaiveTime;
use rusqlite::types::Type;
use rusqlite::{OptionalExtension, Params, Row};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use spreadline_engine::Stamp;

use super::file::Journal;
use crate::paper::error::PaperResult;

/// The number under which a bar is stored. Later bars have larger ones.
pub fn bar_key(stamp: impl Into<Stamp>) -> i64 {
    let stamp: Stamp = stamp.into();
    let midnight = || stamp.date.and_time(NaiveTime::MIN).and_utc().timestamp();
    stamp.instant().map_or_else(midnight, |at| at.timestamp())
}

impl Journal {
    pub fn get<T: DeserializeOwned>(&self, key: &str) -> PaperResult<Option<T>> {
        let mut query = self.db.prepare_cached("SELECT value FROM account WHERE key = ?")?;
        Ok(query.query_row([key], |row| from_json(row, 0)).optional()?)
    }

    pub fn set(&self, key: &str, value: &impl Serialize) -> PaperResult<()> {
        self.run("REPLACE INTO account VALUES (?, ?)", [key, &json!(value).to_string()])
    }

    pub fn unset(&self, key: &str) -> PaperResult<()> {
        self.run("DELETE FROM account WHERE key = ?", [key])
    }

    pub(super) fn run(&self, sql: &str, parameters: impl Params) -> PaperResult<()> {
        self.db.prepare_cached(sql)?.execute(parameters)?;
        Ok(())
    }

    pub(super) fn all<T>(
        &self,
        sql: &str,
        parameters: impl Params,
        read: impl FnMut(&Row) -> rusqlite::Result<T>,
    ) -> PaperResult<Vec<T>> {
        let mut query = self.db.prepare_cached(sql)?;
        Ok(query.query_map(parameters, read)?.collect::<rusqlite::Result<_>>()?)
    }
}

pub(super) fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("the journal's keys are all text")
}

/// A column of JSON, in which SQL's null is JSON's.
pub(super) fn from_json<T: DeserializeOwned>(row: &Row, column: usize) -> rusqlite::Result<T> {
    let text = row.get_ref(column)?.as_str_or_null()?.unwrap_or("null");
    serde_json::from_str(text).map_err(|error| damaged(column, error))
}

pub(super) fn stamp(row: &Row, column: usize) -> rusqlite::Result<Stamp> {
    row.get_ref(column)?
        .as_str()?
        .parse()
        .map_err(|error: chrono::ParseError| damaged(column, error))
}

pub(super) fn damaged(
    column: usize,
    error: impl Into<spreadline_engine::BoxError>,
) -> rusqlite::Error {
    rusqlite::Error::FromSqlConversionFailure(column, Type::Text, error.into())
}
