//! The questions that are asked of a journal.

use rusqlite::{Params, Row};
use serde::de::DeserializeOwned;
use serde_json::Value;
use spreadline_engine::{Bar, Date, Day, Legs, Trade, Window};
use spreadline_feeds::live::LiveBar;

use super::{Journal, Result, SETTINGS, from_json};
use crate::paper::{AccountSettings, PaperDay, PaperError};

impl Journal {
    pub fn settings(&self) -> Result<AccountSettings> {
        self.get(SETTINGS)?.ok_or(PaperError::NotAnAccount)
    }

    pub fn bar_count(&self) -> Result<usize> {
        Ok(self.db.query_row("SELECT count(*) FROM bars", [], |row| row.get(0))?)
    }

    /// The latest `count` bars, oldest first.
    pub fn last_bars(&self, count: usize) -> Result<Vec<LiveBar>> {
        let sql = "SELECT * FROM (SELECT * FROM bars ORDER BY date DESC LIMIT ?) ORDER BY date";
        self.all(sql, [count], live_bar)
    }

    pub fn last_date(&self) -> Result<Option<Date>> {
        Ok(self.db.query_row("SELECT max(date) FROM bars", [], |row| row.get(0))?)
    }

    pub fn bars_in(&self, window: Window) -> Result<Vec<Bar>> {
        let sql = "SELECT * FROM bars WHERE date BETWEEN ? AND ? ORDER BY date";
        self.all(sql, [window.from, window.to], |row| Ok(live_bar(row)?.bar))
    }

    /// The next few bars after `date`, so that a long journal is never in memory whole.
    pub fn bars_after(&self, date: Option<Date>) -> Result<Vec<Bar>> {
        let sql = "SELECT * FROM bars WHERE date > coalesce(?, '') ORDER BY date LIMIT 512";
        self.all(sql, [date], |row| Ok(live_bar(row)?.bar))
    }

    /// A trading day whose bar is gone, as only an edit of the file can bring about.
    pub fn day_without_bar(&self) -> Result<Option<Date>> {
        let sql = "SELECT min(date) FROM days WHERE date NOT IN (SELECT date FROM bars)";
        Ok(self.db.query_row(sql, [], |row| row.get(0))?)
    }

    /// The data of a day's orders, fills and mark, in order.
    pub fn dealings(&self, date: Date) -> Result<Vec<Value>> {
        let sql = "SELECT data FROM events WHERE date = ? AND kind IN ('order', 'fill', 'mark') ORDER BY seq";
        self.all(sql, [date], |row| from_json(row, 0))
    }

    pub fn last_day(&self) -> Result<Option<PaperDay>> {
        let sql = "SELECT shown FROM days ORDER BY date DESC LIMIT 1";
        Ok(self.all(sql, [], |row| from_json(row, 0))?.pop())
    }

    /// The latest trading days, oldest first: `count` of them, or all.
    pub fn days(&self, count: Option<u32>) -> Result<Vec<Day>> {
        let sql = "SELECT measured FROM days ORDER BY date DESC LIMIT coalesce(?, -1)";
        let mut days = self.all(sql, [count], |row| from_json(row, 0))?;
        days.reverse();
        Ok(days)
    }

    pub fn trades(&self) -> Result<Vec<Trade>> {
        let sql = "SELECT data FROM events INDEXED BY trades WHERE kind = 'trade' ORDER BY date";
        self.all(sql, [], |row| from_json(row, 0))
    }

    /// The date and data of each event of one kind, from the day `from` on.
    pub fn events<T: DeserializeOwned>(&self, kind: &str, from: Date) -> Result<Vec<(Date, T)>> {
        let sql = "SELECT date, data FROM events WHERE kind = ? AND date >= ? ORDER BY date, seq";
        self.all(sql, (kind, from), |row| Ok((row.get(0)?, from_json(row, 1)?)))
    }

    /// The latest `count` notes, oldest first, each under its date.
    pub fn notes(&self, count: usize) -> Result<Vec<String>> {
        let sql = "SELECT date || ': ' || note FROM notes ORDER BY rowid DESC LIMIT ?";
        let mut notes = self.all(sql, [count], |row| row.get(0))?;
        notes.reverse();
        Ok(notes)
    }

    fn all<T>(
        &self,
        sql: &str,
        parameters: impl Params,
        read: impl FnMut(&Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        let mut query = self.db.prepare_cached(sql)?;
        Ok(query.query_map(parameters, read)?.collect::<rusqlite::Result<_>>()?)
    }
}

fn live_bar(row: &Row) -> rusqlite::Result<LiveBar> {
    let legs = |column: usize| row.get(column).and_then(|y| Ok(Legs::new(y, row.get(column + 1)?)));
    let mut bar = Bar::new(row.get(0)?, row.get(1)?, row.get(2)?);
    bar.open = legs(3).ok();
    Ok(LiveBar::new(bar, legs(5)?, legs(7)?))
}
