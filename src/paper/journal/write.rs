//! What is added to a journal, and taken out of it.

use serde_json::json;
use spreadline_engine::{Day, Event, Record, Stamp};
use spreadline_feeds::live::Slice;

use super::file::Journal;
use super::keys::TRADE_COUNT;
use super::rows::{bar_key, to_json};
use crate::paper::day::PaperDay;
use crate::paper::error::PaperResult;

impl Journal {
    /// Adds a bar to the open transaction, or to a new one.
    pub fn add_bar(&self, slice: &Slice) -> PaperResult<()> {
        self.begin()?;
        let at = bar_key(slice.stamp);
        self.run("INSERT INTO bars VALUES (?, ?)", (at, slice.stamp.to_rfc3339()))?;
        let mut insert = self.db.prepare_cached("INSERT INTO prices VALUES (?, ?, ?, ?, ?, ?)")?;
        for (symbol, it) in slice.quotes() {
            insert.execute((at, &**symbol, it.close, it.open, it.quoted, it.scale))?;
        }
        for note in &slice.notes {
            self.add_note(slice.stamp, note)?;
        }
        Ok(())
    }

    pub fn add_note(&self, stamp: Stamp, note: &str) -> PaperResult<()> {
        self.run("INSERT INTO notes VALUES (?, ?)", (bar_key(stamp), note))
    }

    /// Adds what a traded bar came to, and marks the controls that it followed.
    pub fn add_day(&self, records: &[Record], measured: &Day, shown: &PaperDay) -> PaperResult<()> {
        use Event::{Bar, DayStart, Formation, Hedge, Mark, Spread, Value};
        let at = bar_key(shown.stamp());
        let closed = records.iter().filter(|it| matches!(it.event, Event::Trade(_))).count();
        if closed > 0 {
            self.set(TRADE_COUNT, &(self.trade_count()? + closed))?;
        }
        for Record { seq, pair, source, event, .. } in records {
            match event {
                Formation(_) | DayStart | Hedge(_) | Bar(_) | Spread(_) | Mark(_) => continue,
                Value(_) if pair.is_some() => continue,
                _ => {}
            }
            let (event, pair) = (json!(event), pair.as_ref().map(to_json));
            let row = (at, seq, pair, source, event["kind"].as_str(), event["data"].to_string());
            self.run("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?)", row)?;
        }
        self.run("UPDATE controls SET at = ? WHERE at IS NULL", [at])?;
        let row = (at, measured.equity, to_json(measured), to_json(shown));
        self.run("INSERT INTO days VALUES (?, ?, ?, ?)", row)
    }

    /// Removes all that came after the bar of `last`, in the open transaction.
    pub fn cut_after(&self, last: Stamp) -> PaperResult<()> {
        self.run("DELETE FROM controls WHERE at IS NULL", [])?;
        self.run("DELETE FROM changes WHERE at IS NULL", [])?;
        self.unset(TRADE_COUNT)?;
        let tables = [
            "bars",
            "prices",
            "days",
            "events",
            "notes",
            "rounds",
            "surveys",
            "controls",
            "alerts",
            "changes",
            "selections",
            "statements",
            "conversions",
            "perpetuals",
            "funding",
            "series",
        ];
        for table in tables {
            self.run(&format!("DELETE FROM {table} WHERE at > ?"), [bar_key(last)])?;
        }
        Ok(())
    }
}
