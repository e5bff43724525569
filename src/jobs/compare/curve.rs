//! A run's equity at each close, and its bytes in the spool.

use chrono::{Datelike, FixedOffset, NaiveTime, Timelike};
use spreadline_engine::{Date, Stamp, TimeOfDay};

use crate::report::{Cell, Sheet};

pub type Curve = Vec<(Stamp, f64)>;

/// The date, the clock and its offset take four bytes each, and the equity eight.
const POINT_BYTES: usize = 20;
/// Stands for the clock of a daily bar. It is no time of day.
const NO_CLOCK: u32 = u32::MAX;

/// The curve in a run's table `daily`.
pub fn of_table(daily: &Sheet) -> Option<Curve> {
    let column = |name: &str| daily.headers().iter().position(|header| header == name);
    let (when, equity) = (column("at").or(column("date"))?, column("equity")?);
    let point = |row: Vec<Cell>| match (&row[when], &row[equity]) {
        (Cell::Stamp(stamp), Cell::Number(equity)) => Some((*stamp, (*equity)?)),
        _ => None,
    };
    Some(daily.rows().filter_map(point).collect())
}

pub fn to_bytes(curve: &Curve) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(curve.len() * POINT_BYTES);
    for (Stamp { date, time }, equity) in curve {
        let clock = time.map_or(NO_CLOCK, |time| time.clock().num_seconds_from_midnight());
        let offset = time.map_or(0, |time| time.offset().local_minus_utc());
        bytes.extend(date.num_days_from_ce().to_ne_bytes());
        bytes.extend(clock.to_ne_bytes());
        bytes.extend(offset.to_ne_bytes());
        bytes.extend(equity.to_ne_bytes());
    }
    bytes
}

/// The curve that [`to_bytes`] was given.
pub fn from_bytes(bytes: &[u8]) -> Option<Curve> {
    let point = |bytes: &[u8]| {
        let (date, rest) = bytes.split_first_chunk()?;
        let (clock, rest) = rest.split_first_chunk()?;
        let (offset, equity) = rest.split_first_chunk()?;
        let date = Date::from_num_days_from_ce_opt(i32::from_ne_bytes(*date))?;
        let clock = NaiveTime::from_num_seconds_from_midnight_opt(u32::from_ne_bytes(*clock), 0);
        let offset = FixedOffset::east_opt(i32::from_ne_bytes(*offset))?;
        let stamp = Stamp::new(date, clock.map(|clock| TimeOfDay::new(clock, offset)));
        Some((stamp, f64::from_ne_bytes(*equity.first_chunk()?)))
    };
    bytes.chunks(POINT_BYTES).map(point).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curve_comes_back_with_its_clocks_and_every_digit() {
        let date = Date::from_ymd_opt(2024, 3, 8).unwrap();
        let clock = NaiveTime::from_hms_opt(9, 30, 15).unwrap();
        let time = TimeOfDay::new(clock, FixedOffset::west_opt(5 * 3_600).unwrap());
        let curve = vec![(date.into(), 0.1 + 0.2), (Stamp::new(date, Some(time)), -1e15 / 3.0)];
        assert_eq!(from_bytes(&to_bytes(&curve)), Some(curve));
    }
}
