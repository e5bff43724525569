//! Rows that are stamped at their end: how to tell, and where each starts.

use chrono_tz::Tz;
use spreadline_engine::Date;

use super::spacing::Spacing;
use super::steps::Timetable;
use super::zone::{Zone, seconds};
use crate::series::PriceSeries;
use crate::wording::option;

const DAY: i64 = 86_400;

/// Exchanges whose rows of half an hour or more show by their hours where they are stamped, each with
/// the minutes of its open and its close, and whether it shuts for lunch.
const EXCHANGES: [(Tz, [i64; 2], bool); 2] = [
    (Tz::America__New_York, [9 * 60 + 30, 16 * 60], false),
    (Tz::Asia__Shanghai, [9 * 60 + 30, 15 * 60], true),
];

impl Timetable {
    /// Moves each of `rows` from its end to its start.
    ///
    /// A row is as long as most are, but begins no earlier than the row before it ended, or than the
    /// session opened. Where the rows show no length, as ticks and a lone row don't, it is a second.
    pub(crate) fn restamp_at_starts(&self, rows: &mut PriceSeries) {
        let minutes = Spacing::of(rows).row_minutes();
        let zone = self.zone();
        let mut before = i64::MIN;
        for at in 0..rows.times.len() {
            let mut end = seconds(rows.stamp(at));
            // 09:44:59 is the last second of a row that ends at 09:45.
            end += i64::from(end.rem_euclid(60) == 59 && (minutes > 0 || rows.times.len() == 1));
            let mut start = (end - i64::from(minutes) * 60).max(before).min(end - 1);
            if let Some(session) = self.session {
                let clock = (end + zone.offset_at(end)).rem_euclid(DAY);
                let since_open = clock - i64::from(session.from.minutes()) * 60;
                if since_open > 0 {
                    start = start.max(end - since_open);
                }
            }
            let stamp = zone.stamp_at_second(start);
            (rows.dates[at], rows.times[at]) = (stamp.date, stamp.time.unwrap_or(rows.times[at]));
            before = end;
        }
    }

    /// Says so if most days of `rows` run from a step after the open to the close.
    pub(crate) fn end_stamp_warning(&self, rows: &PriceSeries) -> Option<String> {
        let step = i64::from(Spacing::of(rows).commonest.filter(|it| *it > 0)?);
        let days = self.hours_of_days(rows, step);
        let most_days = |fits: &dyn Fn(&DayHours) -> bool| {
            days.iter().filter(|day| fits(day)).count() * 2 > days.len()
        };

        let fits_session = self.session.is_some_and(|session| {
            let [open, close] = [session.from, session.to].map(|time| i64::from(time.minutes()));
            most_days(&|day| (open + 1..=open + step).contains(&day.first) && day.last == close)
        });
        // Markets open and close on a quarter of an hour, and mostly on a half.
        let round = if step < 15 { 15 } else { 30 };
        let are_round = step < round
            && most_days(&|day| {
                day.last % round == 0
                    && [day.first, day.resumed].iter().any(|it| (it - step) % round == 0)
            });
        let instant = seconds(rows.stamps().next()?);
        let fits_exchange = EXCHANGES.iter().any(|(zone, [open, close], has_lunch)| {
            self.time_zone
                .is_none_or(|own| own.offset_at(instant) == Zone::from(*zone).offset_at(instant))
                && most_days(&|day| {
                    day.first == open + step
                        && day.last == *close
                        && (day.resumed > day.first) == *has_lunch
                })
        });
        (fits_session || are_round || fits_exchange).then(|| {
            let day = &days[days.len() / 2];
            let [first, last] = [day.first, day.last].map(|it| format!("{:02}:{:02}", it / 60, it % 60));
            format!(
                "a day's rows run from {first} to {last}, so they seem to be stamped at their end, which puts them into the wrong bars; if they are, set {} to end, and if not, to start",
                option("stamped")
            )
        })
    }

    /// `step` is the minutes from row to row.
    fn hours_of_days(&self, rows: &PriceSeries, step: i64) -> Vec<DayHours> {
        let zone = self.zone();
        let mut days: Vec<(Date, DayHours)> = Vec::new();
        for row in rows.stamps() {
            // 15:59:59 counts as 16:00.
            let instant = seconds(row);
            let minute = ((instant + zone.offset_at(instant)).rem_euclid(DAY) + 1) / 60;
            match days.last_mut().filter(|(date, _)| *date == row.date) {
                Some((_, day)) if minute - day.last > step + 30 => {
                    (day.resumed, day.last) = (minute, minute)
                }
                Some((_, day)) => day.last = minute,
                None => {
                    days.push((row.date, DayHours { first: minute, resumed: minute, last: minute }))
                }
            }
        }
        days.into_iter().map(|(_, day)| day).collect()
    }
}

/// The stamps of some of a day's rows, in minutes since midnight.
struct DayHours {
    first: i64,
    /// The first after the day's last break, or the first of all.
    resumed: i64,
    last: i64,
}
