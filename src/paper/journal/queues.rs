//! What waits in a journal: the bars behind a held one, and the alerts.

use spreadline_engine::Stamp;
use spreadline_feeds::live::Slice;

use super::file::Journal;
use super::keys::QUEUED;
use super::rows::{bar_key, from_json};
use crate::paper::error::PaperResult;

/// The most alerts that wait for a dead webhook. Older ones are dropped.
const MOST_ALERTS: usize = 200;

impl Journal {
    /// Keeps a bar that waits behind a held one, in place of any earlier version of it.
    pub fn queue_bar(&self, slice: &Slice) -> PaperResult<()> {
        self.set(&format!("{QUEUED}{}", bar_key(slice.stamp)), slice)
    }

    /// Those bars, oldest first.
    pub fn queued_bars(&self) -> PaperResult<Vec<Slice>> {
        let sql = "SELECT value FROM account WHERE key GLOB ? || '*'";
        let mut bars: Vec<Slice> = self.all(sql, [QUEUED], |row| from_json(row, 0))?;
        bars.sort_by_key(|bar| bar.stamp);
        Ok(bars)
    }

    /// Removes those up to the key `last`, and says whether any is left.
    pub fn drop_queued_bars(&self, last: i64) -> PaperResult<bool> {
        let sql = "DELETE FROM account WHERE key GLOB ?1 || '*' AND CAST(substr(key, length(?1) + 1) AS INTEGER) <= ?2";
        self.run(sql, (QUEUED, last))?;
        let sql = "SELECT EXISTS (SELECT key FROM account WHERE key GLOB ? || '*')";
        Ok(self.db.query_row(sql, [QUEUED], |row| row.get(0))?)
    }

    /// Adds a line about the bar of `stamp`, which may yet join a summary.
    pub fn draft_alert(&self, stamp: Stamp, line: &str) -> PaperResult<()> {
        self.run("INSERT INTO alerts (at, text, ready) VALUES (?, ?, 0)", (bar_key(stamp), line))
    }

    /// The key of the first drafted line's bar, and how many there are.
    pub fn drafts(&self) -> PaperResult<Option<(i64, usize)>> {
        let sql = "SELECT min(at), count(*) FROM alerts WHERE NOT ready HAVING count(*) > 0";
        Ok(self.all(sql, [], |row| Ok((row.get(0)?, row.get(1)?)))?.pop())
    }

    /// The last `count` drafted lines, oldest first.
    pub fn latest_drafts(&self, count: usize) -> PaperResult<Vec<String>> {
        let sql = "SELECT text FROM (SELECT * FROM alerts WHERE NOT ready ORDER BY id DESC LIMIT ?) ORDER BY id";
        self.all(sql, [count], |row| row.get(0))
    }

    pub fn drop_drafts(&self) -> PaperResult<()> {
        self.run("DELETE FROM alerts WHERE NOT ready", [])
    }

    pub fn queue_alert(&self, text: &str) -> PaperResult<()> {
        self.run("INSERT INTO alerts (at, text, ready) VALUES (0, ?, 1)", [text])?;
        let sql = "DELETE FROM alerts WHERE id IN (SELECT id FROM alerts WHERE ready ORDER BY id DESC LIMIT -1 OFFSET ?)";
        self.run(sql, [MOST_ALERTS])
    }

    /// The number and text of the oldest alert that is ready.
    pub fn next_alert(&self) -> PaperResult<Option<(i64, String)>> {
        let sql = "SELECT id, text FROM alerts WHERE ready ORDER BY id LIMIT 1";
        Ok(self.all(sql, [], |row| Ok((row.get(0)?, row.get(1)?)))?.pop())
    }

    pub fn drop_alert(&self, id: i64) -> PaperResult<()> {
        self.run("DELETE FROM alerts WHERE id = ?", [id])
    }
}
