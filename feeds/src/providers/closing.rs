use chrono::{NaiveTime, TimeDelta, TimeZone};
use chrono_tz::Tz;
use spreadline_engine::Date;

use crate::live::Time;

/// When an exchange's daily bars become final.
#[derive(Debug, Clone, Copy)]
pub(super) struct Closing {
    pub zone: Tz,
    /// The local time of the close, counted from the midnight that starts the day.
    pub close: TimeDelta,
    /// The time allowed for the closing auction and the provider's delay.
    pub settle: TimeDelta,
}

impl Closing {
    /// The moment from which the bar of `date` counts.
    pub fn final_at(&self, date: Date) -> Time {
        let local = date.and_time(NaiveTime::MIN).checked_add_signed(self.close + self.settle);
        // A time that the clocks skip in spring is read an hour later.
        let zoned = local.and_then(|local| {
            let at = |time| self.zone.from_local_datetime(&time).latest();
            at(local).or_else(|| at(local.checked_add_signed(TimeDelta::hours(1))?))
        });
        zoned.map_or(Time::MAX_UTC, |time| time.to_utc())
    }

    /// The exchange's date at `time`.
    pub fn date_at(&self, time: Time) -> Date {
        time.with_timezone(&self.zone).date_naive()
    }

    /// The latest day whose bar counts at `now`, whether or not the exchange opened on it.
    pub fn last_final(&self, now: Time) -> Date {
        let mut days = std::iter::successors(Some(self.date_at(now)), Date::pred_opt);
        days.find(|date| self.final_at(*date) <= now).unwrap_or(Date::MIN)
    }
}
