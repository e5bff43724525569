//! The questions that are asked of a journal.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde_json::Value;
use spreadline_engine::{Date, Day, Stamp, Trade, Window};
use spreadline_feeds::live::{LiveQuote, Slice};

use super::file::Journal;
use super::keys::TRADE_COUNT;
use super::rows::{bar_key, from_json, stamp};
use crate::paper::day::PaperDay;
use crate::paper::error::PaperResult;

/// The bars read at once, so that a long journal is never in memory whole.
const PAGE: usize = 128;
/// A date begins and ends less than this from its midnight in UTC, in seconds.
pub(super) const ANY_ZONE: i64 = 2 * 86_400;

/// What the replay of a traded bar must give again.
pub struct RecordedBar {
    /// The data of its rounds, orders and fills.
    pub events: Vec<Value>,
    pub equity: f64,
}

impl Journal {
    /// The stamp of the last bar before the key `before`.
    pub fn last_before(&self, before: i64) -> PaperResult<Option<Stamp>> {
        let sql = "SELECT stamp FROM bars WHERE at < ? ORDER BY at DESC LIMIT 1";
        Ok(self.all(sql, [before], |row| stamp(row, 0))?.pop())
    }

    pub fn last_stamp(&self) -> PaperResult<Option<Stamp>> {
        self.last_before(i64::MAX)
    }

    /// The stamp of the last bar of `date` or an earlier day.
    pub fn last_up_to(&self, date: Date) -> PaperResult<Option<Stamp>> {
        let mut last = self.last_before(bar_key(date) + ANY_ZONE)?;
        while let Some(later) = last.filter(|it| it.date > date) {
            last = self.last_before(bar_key(later))?;
        }
        Ok(last)
    }

    pub fn bar_count(&self) -> PaperResult<usize> {
        self.count_from(i64::MIN, usize::MAX)
    }

    /// The number of bars from the key `from` on, counted no further than `most`.
    pub fn count_from(&self, from: i64, most: usize) -> PaperResult<usize> {
        let sql = "SELECT count(*) FROM (SELECT at FROM bars WHERE at >= ? LIMIT ?)";
        Ok(self
            .db
            .query_row(sql, (from, i64::try_from(most).unwrap_or(i64::MAX)), |row| row.get(0))?)
    }

    /// The most seconds from one bar to the next, from the key `from` on.
    pub fn longest_gap(&self, from: i64) -> PaperResult<i64> {
        let sql = "SELECT coalesce(max(gap), 0) FROM (SELECT at - lag(at) OVER (ORDER BY at) AS gap FROM bars WHERE at >= ?)";
        Ok(self.db.query_row(sql, [from], |row| row.get(0))?)
    }

    /// The latest `count` bars before the key `before`, oldest first, with their notes.
    pub fn slices_before(&self, before: i64, count: usize) -> PaperResult<Vec<Slice>> {
        let sql = "SELECT min(at) FROM (SELECT at FROM bars WHERE at < ? ORDER BY at DESC LIMIT ?)";
        let first: Option<i64> = self.db.query_row(sql, (before, count), |row| row.get(0))?;
        let mut slices = self.slices(first.unwrap_or(before), count)?;
        slices.retain(|slice| bar_key(slice.stamp) < before);
        for slice in &mut slices {
            let sql = "SELECT note FROM notes WHERE at = ? ORDER BY rowid";
            slice.notes = self.all(sql, [bar_key(slice.stamp)], |row| row.get(0))?;
        }
        Ok(slices)
    }

    /// The next few bars from the key `from` on.
    pub fn page(&self, from: i64) -> PaperResult<Vec<Slice>> {
        self.slices(from, PAGE)
    }

    fn slices(&self, from: i64, count: usize) -> PaperResult<Vec<Slice>> {
        let sql = "SELECT at, stamp FROM bars WHERE at >= ? ORDER BY at LIMIT ?";
        let bars: Vec<(i64, Stamp)> =
            self.all(sql, (from, count), |row| Ok((row.get(0)?, stamp(row, 1)?)))?;
        let Some((last, _)) = bars.last() else { return Ok(Vec::new()) };
        let mut names = HashSet::<Arc<str>>::new();
        let sql = "SELECT prices.*, rate FROM prices LEFT JOIN conversions USING (at, symbol) WHERE at BETWEEN ? AND ? ORDER BY at";
        let prices = self.all(sql, [from, *last], |row| {
            let name = row.get_ref(1)?.as_str()?;
            let symbol = names.get(name).cloned().unwrap_or_else(|| name.into());
            names.insert(symbol.clone());
            Ok((row.get::<_, i64>(0)?, (symbol, quote_of_row(row)?)))
        })?;
        let mut prices = prices.into_iter().peekable();
        let mut slices = Vec::new();
        for (key, stamp) in bars {
            let mut quotes = Vec::new();
            while let Some((at, quote)) = prices.next_if(|(at, _)| *at <= key) {
                // An earlier price has lost its bar, as only an edit of the file can bring about.
                if at == key {
                    quotes.push(quote);
                }
            }
            slices.push(Slice::new(stamp, quotes));
        }
        Ok(slices)
    }

    /// The latest quote of `symbol`, if it has ever had one.
    pub fn last_quote(&self, symbol: &str) -> PaperResult<Option<LiveQuote>> {
        let sql = "SELECT prices.*, rate FROM bars CROSS JOIN prices USING (at) LEFT JOIN conversions USING (at, symbol) WHERE symbol = ? ORDER BY bars.at DESC LIMIT 1";
        Ok(self.all(sql, [symbol], quote_of_row)?.pop())
    }

    /// Shows `see` each bar of the days in `window`.
    pub fn each_in(&self, window: Window, mut see: impl FnMut(&Slice)) -> PaperResult<()> {
        let mut from = bar_key(window.from) - ANY_ZONE;
        loop {
            let page = self.page(from)?;
            page.iter().filter(|it| window.contains(it.stamp.date)).for_each(&mut see);
            match page.last().filter(|last| last.stamp.date <= window.to) {
                Some(last) => from = bar_key(last.stamp) + 1,
                None => return Ok(()),
            }
        }
    }

    /// The key of the first traded bar.
    pub fn first_traded(&self) -> PaperResult<Option<i64>> {
        Ok(self.db.query_row("SELECT min(at) FROM days", [], |row| row.get(0))?)
    }

    /// A traded bar whose prices are gone, as only an edit of the file can bring about.
    pub fn day_without_bar(&self) -> PaperResult<Option<Date>> {
        let sql = "SELECT measured FROM days WHERE at NOT IN (SELECT at FROM bars) LIMIT 1";
        Ok(self.all(sql, [], |row| from_json::<Day>(row, 0))?.pop().map(|day| day.date))
    }

    /// Each traded bar between two keys, under its own.
    pub fn recorded_bars(&self, from: i64, to: i64) -> PaperResult<BTreeMap<i64, RecordedBar>> {
        let sql = "SELECT at, equity FROM days WHERE at BETWEEN ? AND ?";
        let mut days = BTreeMap::new();
        for (at, equity) in self.all(sql, [from, to], |row| Ok((row.get(0)?, row.get(1)?)))? {
            days.insert(at, RecordedBar { events: Vec::new(), equity });
        }
        let sql = "SELECT at, data FROM events WHERE at BETWEEN ? AND ? AND kind IN ('round', 'order', 'fill', 'change-order', 'change-fill') ORDER BY at, seq";
        for (at, data) in self.all(sql, [from, to], |row| Ok((row.get(0)?, from_json(row, 1)?)))? {
            if let Some(day) = days.get_mut(&at) {
                day.events.push(data);
            }
        }
        Ok(days)
    }

    pub fn last_day(&self) -> PaperResult<Option<PaperDay>> {
        let sql = "SELECT shown FROM days ORDER BY at DESC LIMIT 1";
        Ok(self.all(sql, [], |row| from_json(row, 0))?.pop())
    }

    /// The latest traded bars, oldest first: `count` of them, or all.
    pub fn days(&self, count: Option<u32>) -> PaperResult<Vec<Day>> {
        let sql = "SELECT measured FROM days ORDER BY at DESC LIMIT coalesce(?, -1)";
        let mut days = self.all(sql, [count], |row| from_json(row, 0))?;
        days.reverse();
        Ok(days)
    }

    /// The latest closed trades, oldest first: `count` of them, or all.
    pub fn trades(&self, count: Option<u32>) -> PaperResult<Vec<Trade>> {
        let sql = "SELECT data FROM events INDEXED BY trades WHERE kind = 'trade' ORDER BY at DESC, seq DESC LIMIT coalesce(?, -1)";
        let mut trades = self.all(sql, [count], |row| from_json(row, 0))?;
        trades.reverse();
        Ok(trades)
    }

    /// The number of closed trades. It is stored, so that asking costs the same however many there are.
    pub fn trade_count(&self) -> PaperResult<usize> {
        if let Some(count) = self.get(TRADE_COUNT)? {
            return Ok(count);
        }
        let sql = "SELECT count(*) FROM events INDEXED BY trades WHERE kind = 'trade'";
        Ok(self.db.query_row(sql, [], |row| row.get(0))?)
    }

    /// The bar's key and the data of each event of one kind that pages draw, from the key `from` on.
    pub fn drawn_events<T: DeserializeOwned>(
        &self,
        kind: &str,
        from: i64,
    ) -> PaperResult<Vec<(i64, T)>> {
        // The list lets SQLite use the index that has just those kinds.
        let sql = "SELECT at, data FROM events WHERE kind IN ('value', 'insolvent', 'margin-call') AND kind = ? AND at >= ? ORDER BY at, seq";
        self.all(sql, (kind, from), |row| Ok((row.get(0)?, from_json(row, 1)?)))
    }

    /// The latest `count` notes, oldest first, each under its bar.
    pub fn notes(&self, count: usize) -> PaperResult<Vec<String>> {
        let sql = "SELECT stamp, note FROM notes CROSS JOIN bars USING (at) ORDER BY notes.rowid DESC LIMIT ?";
        let note =
            |row: &rusqlite::Row| Ok(format!("{}: {}", stamp(row, 0)?, row.get_ref(1)?.as_str()?));
        let mut notes = self.all(sql, [count], note)?;
        notes.reverse();
        Ok(notes)
    }
}

/// Reads a row of `prices`, which ends with any exchange rate.
fn quote_of_row(row: &rusqlite::Row) -> rusqlite::Result<LiveQuote> {
    let mut quote = LiveQuote::stored(row.get(2)?, row.get(3)?, row.get(4)?, row.get(5)?);
    quote.exchange_rate = row.get::<_, Option<f64>>(6)?.unwrap_or(1.0);
    Ok(quote)
}
