//! Rows that are stamped at their end: how to tell, and where each starts.

use super::spacing::Spacing;
use super::steps::Timetable;
use super::zone::{self, seconds};
use crate::series::PriceSeries;
use crate::wording::option;

const DAY: i64 = 86_400;

/// The hours of large exchanges on their own clocks, as the hour and minute of the open and the
/// close. A session that the user names counts too.
const USUAL_HOURS: [[(i64, i64); 2]; 9] = [
    [(9, 30), (16, 0)],  // New York, Toronto, Hong Kong
    [(8, 30), (15, 0)],  // Chicago
    [(9, 30), (15, 0)],  // Shanghai, Shenzhen
    [(9, 0), (15, 0)],   // Tokyo until 2024, China's futures
    [(9, 0), (15, 30)],  // Tokyo, Seoul
    [(9, 0), (13, 30)],  // Taipei
    [(9, 15), (15, 30)], // Mumbai
    [(8, 0), (16, 30)],  // London
    [(9, 0), (17, 30)],  // Frankfurt, Paris
];

impl Timetable {
    /// Moves each of `rows` from its end to its start.
    ///
    /// A row is as long as most are, but begins no earlier than the row before it ended, or than the
    /// session opened. Where the rows show no length, as ticks and a lone row don't, it is a second.
    pub(crate) fn restamp_at_starts(&self, rows: &mut PriceSeries) {
        let spacing = Spacing::of(rows);
        let minutes = spacing.usual.or(spacing.step).or(spacing.commonest).unwrap_or(0);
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
            let stamp = zone::stamp(start, zone.offset_at(start));
            (rows.dates[at], rows.times[at]) = (stamp.date, stamp.time.unwrap_or(rows.times[at]));
            before = end;
        }
    }

    /// Says so if most days of `rows` run from a step after the open to the close.
    pub(crate) fn end_stamp_warning(&self, rows: &PriceSeries) -> Option<String> {
        let step = i64::from(Spacing::of(rows).commonest.filter(|it| *it > 0)?) * 60;
        let zone = self.zone();
        let clock = |at: usize| {
            let instant = seconds(rows.stamp(at));
            (instant + zone.offset_at(instant)).rem_euclid(DAY)
        };
        let (mut days, mut start) = (Vec::new(), 0);
        for day in rows.dates.chunk_by(|a, b| a == b) {
            days.push((clock(start), clock(start + day.len() - 1)));
            start += day.len();
        }
        let own =
            self.session.map(|it| [it.from, it.to].map(|time| i64::from(time.minutes()) * 60));
        let usual = USUAL_HOURS.map(|hours| hours.map(|(hour, minute)| hour * 3600 + minute * 60));
        let most_days = |fits: &dyn Fn(i64, i64) -> bool| {
            days.iter().filter(|(first, last)| fits(*first, *last)).count() * 2 > days.len()
        };
        let fits_ends = |[open, close]: &[i64; 2]| {
            most_days(&|first, last| {
                (open + 60..=open + step).contains(&first) && (close - 1..=*close).contains(&last)
            })
        };
        // New York's half hours from 09:30 start when Tokyo's end.
        let fits_starts = |[open, close]: &[i64; 2]| {
            most_days(&|first, last| first == *open && (close - step..*close).contains(&last))
        };
        let may_be_starts = own.iter().chain(&usual).any(fits_starts);
        let of_exchange = || usual.into_iter().find(fits_ends).filter(|_| !may_be_starts);
        let [open, close] = own.filter(fits_ends).or_else(of_exchange)?;
        let [open, close] = [open, close].map(|it| format!("{:02}:{:02}", it / 3600, it / 60 % 60));
        Some(format!(
            "most days run from a step after {open} to {close}, so the rows seem to be stamped at their end, which puts them into the wrong bars; if they are, set {} to end, and if not, to start",
            option("stamped")
        ))
    }
}
