//! The hours in which an exchange traded, and how Yahoo's rows fit a timetable's bars.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{TimeDelta, Timelike};
use spreadline_engine::Stamp;

use crate::live::Time;
use crate::live::sources::QuotesByStamp;
use crate::providers::closing::Closing;
use crate::{Session, Timetable, Zone};

const SECOND: TimeDelta = TimeDelta::seconds(1);

/// An exchange's regular trading periods: each one's end, by its start.
#[derive(Default)]
pub(super) struct TradingHours {
    /// Those of the days asked for, half days included.
    pub listed: BTreeMap<Time, Time>,
    /// The start and the end of the current or coming one.
    pub current: Option<(Time, Time)>,
}

impl TradingHours {
    /// The end of the listed period that overlaps the time from `start` up to `end`.
    fn close_after(&self, start: Time, end: Time) -> Option<Time> {
        let (_, close) = self.listed.range(..end).next_back()?;
        Some(*close).filter(|close| *close > start)
    }

    /// Removes the rows, of `length` each, that lie outside their day's periods. Yahoo sends some
    /// unasked, as at the close of a half day. A day with no listed period keeps its rows.
    pub fn drop_rows_outside(&self, rows: &mut QuotesByStamp, length: TimeDelta, exchange: Zone) {
        let edges = self.listed.iter().flat_map(|(open, close)| [*open, *close - SECOND]);
        let listed_days: BTreeSet<_> = edges.map(|at| exchange.clock(at).date()).collect();
        let mut outside = Vec::new();
        for (row, start, end) in spans(rows, length) {
            if listed_days.contains(&row.date) && self.close_after(start, end).is_none() {
                outside.push(row);
            }
        }
        for row in outside {
            rows.remove(&row);
        }
    }

    /// The session whose steps begin where Yahoo's rows of `minutes` do, since it counts them from
    /// the exchange's usual open, as from 09:30. There is none if steps from midnight serve, or if
    /// the exchange trades through a midnight of `zone`, which no session can span.
    pub fn steps_from_the_open(&self, zone: Zone, minutes: u32) -> Option<Session> {
        let mut periods = Vec::from_iter(self.listed.iter().map(|(open, close)| (*open, *close)));
        periods.extend(self.current);
        let day = |at: Time| zone.clock(at).date();
        if periods.iter().any(|(open, close)| day(*open) != day(*close - SECOND)) {
            return None;
        }
        // The period after a lunch break is no open, and a late open is outnumbered.
        periods.dedup_by_key(|(open, _)| day(*open));
        let mut counts = BTreeMap::<u32, usize>::new();
        for (open, _) in periods {
            *counts.entry(zone.clock(open).minute() % minutes).or_default() += 1;
        }
        let (minute, _) = counts.into_iter().max_by_key(|(_, count)| *count)?;
        format!("00:{minute:02}-24:00").parse().ok().filter(|_| minute > 0)
    }

    /// The rows, of `length` each, that run on into a later bar of `table`, or across an edge of
    /// its session. `closing` serves for a day that has no listed period.
    pub fn straddling_rows(
        &self,
        rows: &QuotesByStamp,
        length: TimeDelta,
        table: &Timetable,
        closing: &Closing,
    ) -> Vec<Stamp> {
        let mut straddling = Vec::new();
        for (row, start, end) in spans(rows, length) {
            let usual_close = closing.final_at(row.date) - closing.settle;
            let close = self.close_after(start, end).or(Some(usual_close).filter(|it| *it > start));
            let end = close.map_or(end, |close| close.min(end));
            if table.bar_at(start) != table.bar_at(end - SECOND) {
                straddling.push(row);
            }
        }
        straddling
    }
}

/// Each row with its start and its end, which is after `length` or where the next row begins.
fn spans(rows: &QuotesByStamp, length: TimeDelta) -> impl Iterator<Item = (Stamp, Time, Time)> {
    let start_of = |row: &Stamp| row.instant().map(Time::from);
    let nexts = rows.keys().skip(1).map(start_of).chain([None]);
    rows.keys().zip(nexts).filter_map(move |(row, next)| {
        let start = start_of(row)?;
        let end = start.checked_add_signed(length)?;
        Some((*row, start, next.map_or(end, |next| next.min(end))))
    })
}
