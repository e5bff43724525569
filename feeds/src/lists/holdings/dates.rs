//! Keeps the last bar of a table that has many.

use chrono::{DateTime, NaiveDateTime};

use super::headings::Field;
use super::rows::Position;
use super::tables::PositionTable;
use crate::files::{ReadError, ReadResult, scattered_dates};
use crate::wording::printable;

/// A row's date and time, as the file writes them.
#[derive(Clone, PartialEq, Eq)]
pub struct Stamp {
    day: String,
    time: String,
    /// Whether it is surely when the row was held, and not when it was traded.
    is_as_of: bool,
}

impl Stamp {
    pub fn of(table: &PositionTable<'_>, row: usize) -> Option<Self> {
        let first = |field| table.cells_of(row, field).next();
        let time = first(Field::Time);
        // An exchange stamps each position, which has a side, with its last change.
        let lone_time = time.filter(|_| first(Field::Side).is_none());
        let day = first(Field::AsOf).or(first(Field::Date)).or(lone_time)?;
        let (day, time) = (printable(day), printable(time.unwrap_or(day)));
        Some(Self { day, time, is_as_of: first(Field::AsOf).is_some() })
    }

    fn instant(&self) -> Option<NaiveDateTime> {
        let time = self.time.replacen(' ', "T", 1);
        let zoned = DateTime::parse_from_rfc3339(&time).map(|it| it.naive_utc());
        zoned.or_else(|_| time.parse()).ok()
    }
}

pub fn keep_last_bar(
    positions: &mut Vec<Position<'_>>,
    warnings: &mut Vec<String>,
) -> ReadResult<()> {
    let stamped = positions.iter().filter_map(|it| Some((it.line, it.stamp.as_ref()?)));
    let stamped = Vec::from_iter(stamped);
    let Some((_, first)) = stamped.first() else { return Ok(()) };
    if stamped.iter().all(|(_, stamp)| stamp == first) {
        if first.is_as_of {
            warnings.push(format!("the holdings are those of {}", first.time));
        }
        return Ok(());
    }
    if !stamped.iter().all(|(_, stamp)| stamp.is_as_of) {
        let line = stamped.iter().find(|(_, stamp)| stamp != first).map_or(1, |(line, _)| *line);
        return Err(ReadError::at(
            line,
            "the rows have different dates, and may be trades, lots or a history; head the column `as of` to read only the last date, or `acquired` to add the rows up",
        ));
    }
    let unclear = |place: usize, text: &str| {
        let problem = format!(
            "\"{text}\" does not show which rows are the last; write dates as YYYY-MM-DD, or keep only the last rows"
        );
        ReadError::at(stamped[place].0, problem)
    };
    let written = Vec::from_iter(stamped.iter().map(|(_, stamp)| stamp.day.as_str()));
    let days = scattered_dates(&written, None).map_err(|place| unclear(place, written[place]))?;
    if let Some(place) = days.iter().position(Option::is_none) {
        return Err(unclear(place, written[place]));
    }
    let last_day = days.iter().max();
    let places = (0..days.len()).filter(|place| Some(&days[*place]) == last_day);
    let mut last: Option<&Stamp> = None;
    for (place, stamp) in places.map(|place| (place, stamped[place].1)) {
        let latest = *last.get_or_insert(stamp);
        match stamp.instant().zip(latest.instant()) {
            _ if stamp == latest => {}
            Some((this, other)) if this > other => last = Some(stamp),
            Some((this, other)) if this < other => {}
            _ => return Err(unclear(place, &stamp.time)),
        }
    }
    let Some(last) = last.cloned() else { return Ok(()) };
    warnings
        .push(format!("it has several dates, and only the rows of the last, {}, count", last.time));
    positions.retain(|it| it.stamp.as_ref().is_none_or(|stamp| *stamp == last));
    Ok(())
}
