//! When a row's price was taken, and the instant that this is.

use chrono::{NaiveDateTime, NaiveTime};
use spreadline_engine::{Date, Stamp};

use crate::timetable::{WallClock, Zone};

const DAY: i64 = 86_400_000;
const NO_OFFSET: i32 = i32::MIN;

/// A row's date and time, as the file has them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Moment {
    pub date: Date,
    /// Milliseconds since midnight.
    pub time: u32,
    offset: i32,
}

impl Moment {
    #[inline]
    pub fn new(date: Date, time: u32, offset: Option<i32>) -> Self {
        Self { date, time, offset: offset.unwrap_or(NO_OFFSET) }
    }

    /// Seconds east of UTC, if the stamp says.
    #[inline]
    pub fn offset(self) -> Option<i32> {
        (self.offset != NO_OFFSET).then_some(self.offset)
    }

    /// Milliseconds since 1970. Without an offset, the clock counts as UTC's.
    #[inline]
    pub fn millis(self) -> i64 {
        i64::from(self.date.to_epoch_days()) * DAY + i64::from(self.time)
            - i64::from(self.offset().unwrap_or(0)) * 1000
    }

    /// With the offset of `zone`, if it has none and the zone's clocks showed it just once.
    pub fn written_in(self, zone: Zone) -> Self {
        match self.offset().is_none().then(|| zone.wall_clock(self.clock())) {
            Some(WallClock::Once(Stamp { time: Some(time), .. })) => {
                Self { offset: time.offset().local_minus_utc(), ..self }
            }
            _ => self,
        }
    }

    /// The same instant in another zone.
    pub fn on_clock_of(self, zone: Zone) -> Self {
        let offset = zone.offset_at(self.millis().div_euclid(1000));
        let clock = self.millis() + offset * 1000;
        let date = Date::from_epoch_days(clock.div_euclid(DAY) as i32).unwrap_or(self.date);
        Self::new(date, clock.rem_euclid(DAY) as u32, Some(offset as i32))
    }

    /// The last moment of the day before, if this is midnight.
    pub fn as_end_of_day(self) -> Self {
        match self.date.pred_opt().filter(|_| self.time == 0) {
            Some(date) => Self { date, time: DAY as u32 - 1, ..self },
            None => self,
        }
    }

    pub fn clock(self) -> NaiveDateTime {
        let time = NaiveTime::from_num_seconds_from_midnight_opt(self.time / 1000, 0);
        self.date.and_time(time.unwrap_or_default())
    }
}

/// The instants of one symbol's rows, in milliseconds since 1970. Stamps without an offset are on
/// the clock of `zone`. The error is the place of one that a clock change skips.
pub fn instants(
    moments: impl Iterator<Item = Moment>,
    zone: Zone,
) -> std::result::Result<Vec<i64>, usize> {
    let mut instants = Vec::with_capacity(moments.size_hint().0);
    // The place of each row in an hour that came twice, with its instant in the second pass.
    let mut repeated: Vec<(usize, i64)> = Vec::new();
    for (place, moment) in moments.enumerate() {
        let instant =
            |stamp| crate::timetable::seconds(stamp) * 1000 + i64::from(moment.time % 1000);
        instants.push(match moment.offset().is_some() || zone == Zone::UTC {
            true => moment.millis(),
            false => match zone.wall_clock(moment.clock()) {
                WallClock::Once(stamp) => instant(stamp),
                WallClock::Repeated(first, second) => {
                    repeated.push((place, instant(second)));
                    instant(first)
                }
                WallClock::Skipped => return Err(place),
            },
        });
    }
    if instants.first() > instants.last() {
        repeated.reverse();
    }
    for hour in repeated.chunk_by(|a, b| (a.1 - b.1).abs() < DAY) {
        // The second pass starts where the clock goes back. If the rows were sorted by the clock,
        // it has the second row of each stamp.
        let back = (1..hour.len()).find(|at| hour[*at].1 < hour[at - 1].1);
        let is_second = |at: &usize| back.map_or(hour[*at].1 == hour[at - 1].1, |back| *at >= back);
        (1..hour.len()).filter(is_second).for_each(|at| instants[hour[at].0] = hour[at].1);
    }
    Ok(instants)
}
