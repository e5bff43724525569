//! The days on which the US stock exchanges close early.

use chrono::{Datelike, NaiveTime, Timelike, Weekday};
use chrono_tz::America::New_York;
use spreadline_engine::Date;

use crate::Timetable;
use crate::live::Time;
use crate::live::sources::QuotesByStamp;

/// The hours in New York that a half day lacks.
const LOST_HOURS: std::ops::Range<u32> = 13..16;

/// Whether `date` is the day after Thanksgiving, or a July 3 or December 24 that is not itself the
/// holiday. These are the regular early closes since 2014.
fn is_half_day(date: Date) -> bool {
    match (date.month(), date.day()) {
        (7, 3) | (12, 24) => date.weekday().number_from_monday() <= 4,
        (11, 23..=29) => date.weekday() == Weekday::Fri,
        _ => false,
    }
}

/// Removes a half day's rows from its close to the usual one, if `table` has a session that leaves
/// out the trading after a usual close.
pub(super) fn drop_rows_after_an_early_close(rows: &mut QuotesByStamp, table: &Timetable) {
    let is_after_early_close = |start: Time| {
        let clock = start.with_timezone(&New_York);
        if !is_half_day(clock.date_naive()) || !LOST_HOURS.contains(&clock.hour()) {
            return false;
        }
        let usual_close = NaiveTime::from_hms_opt(LOST_HOURS.end, 0, 0)
            .and_then(|time| clock.with_time(time).single());
        usual_close.is_some_and(|close| table.bar_at(close.to_utc()).is_none())
    };
    rows.retain(|row, _| !row.instant().is_some_and(|start| is_after_early_close(start.to_utc())));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_half_days_of_four_years() {
        let days = Date::from_ymd_opt(2020, 1, 1).unwrap().iter_days().take(4 * 365 + 1);
        let found = Vec::from_iter(days.filter(|day| is_half_day(*day)).map(|day| day.to_string()));
        let expected = "2020-11-27 2020-12-24 2021-11-26 2022-11-25 2023-07-03 2023-11-24";
        assert_eq!(found.join(" "), expected);
    }
}
