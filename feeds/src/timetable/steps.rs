//! The steps into which a timetable cuts each day.

use chrono::{DateTime, Utc};
use spreadline_engine::{InvalidSetting, Stamp};

use super::interval::Interval;
use super::session::Session;
use super::zone::{self, Zone};

const DAY: i64 = 86_400;

/// How time is cut into bars. The default is one bar a day.
///
/// Steps follow the exchange's wall clock, counted from the session's start or from midnight. The
/// two passes of an hour that a clock change repeats are never one bar.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Timetable {
    /// The length of a bar.
    pub interval: Interval,
    /// The exchange's zone. Without one, its clock is UTC.
    pub time_zone: Option<Zone>,
    /// The hours that count. Without one, all do.
    pub session: Option<Session>,
}

impl Timetable {
    /// Joins the three settings.
    pub const fn new(
        interval: Interval,
        time_zone: Option<Zone>,
        session: Option<Session>,
    ) -> Self {
        Self { interval, time_zone, session }
    }

    /// Whether there is one bar a day.
    pub const fn is_daily(&self) -> bool {
        self.interval.is_daily()
    }

    /// The zone of the bars' stamps.
    pub fn zone(&self) -> Zone {
        self.time_zone.unwrap_or(Zone::UTC)
    }

    /// Checks that the session ends after it begins.
    ///
    /// # Errors
    /// If it does not, under the key `session`.
    pub fn check(&self) -> Result<(), InvalidSetting> {
        let Session { from, to } = self.hours();
        Session::new(from, to).map(drop).map_err(|error| InvalidSetting::new("session", error.0))
    }

    /// The bar that `instant` belongs to, or none outside the session.
    #[doc(hidden)]
    pub fn bar_at(&self, instant: DateTime<Utc>) -> Option<Stamp> {
        self.bar_at_second(instant.timestamp())
    }

    pub(super) fn bar_at_second(&self, instant: i64) -> Option<Stamp> {
        let zone = self.zone();
        let offset = zone.offset_at(instant);
        let (start, _) = self.step_around(instant + offset)?;
        if self.is_daily() {
            return Some(zone::stamp(instant, offset).date.into());
        }
        let earlier = zone.offset_at(start - offset);
        if earlier == offset {
            return Some(zone::stamp(start - offset, offset));
        }
        // The clocks changed inside the step. It begins anew if they went back, or skipped its start.
        let change = zone.change_between(start - offset, instant);
        Some(match earlier < offset && start - earlier < change {
            true => zone::stamp(start - earlier, earlier),
            false => zone::stamp(change, offset),
        })
    }

    /// The instant at which `bar` is over: the end of its step, of the session or of its date.
    #[doc(hidden)]
    pub fn end_of(&self, bar: Stamp) -> DateTime<Utc> {
        let zone = self.zone();
        let (start, offset, end) = match bar.time {
            Some(_) => {
                let start = zone::seconds(bar);
                let offset = zone.offset_at(start);
                let whole = start + offset + i64::from(self.interval.minutes()) * 60;
                let clock = start + offset;
                let end = match self.step_around(clock) {
                    // A row that starts afresh after a break is a whole bar, across two steps.
                    Some((begins, _)) if begins < clock && zone.offset_at(start - 1) == offset => {
                        let midnight = clock - clock.rem_euclid(DAY);
                        whole.min(midnight + i64::from(self.hours().to.minutes()) * 60)
                    }
                    Some((_, end)) => end,
                    None => whole,
                };
                (start, offset, end)
            }
            None => {
                let end = zone::seconds(bar) + i64::from(self.hours().to.minutes()) * 60;
                (end - DAY, zone.offset_at(end - DAY), end)
            }
        };
        let later = zone.offset_at(end - offset);
        if later == offset {
            return zone::utc(end - offset);
        }
        let change = zone.change_between(start, end - offset);
        let begins_anew = later < offset && bar.time.is_some();
        zone::utc(if begins_anew { change } else { change.max(end - later) })
    }

    fn hours(&self) -> Session {
        self.session.unwrap_or(Session::WHOLE_DAY)
    }

    /// The start and end of the step that holds `clock`, all in the wall clock's seconds since 1970.
    pub(super) fn step_around(&self, clock: i64) -> Option<(i64, i64)> {
        let Session { from, to } = self.hours();
        let midnight = clock - clock.rem_euclid(DAY);
        let [from, to] = [from, to].map(|time| midnight + i64::from(time.minutes()) * 60);
        let length = i64::from(self.interval.minutes()) * 60;
        let start = clock - (clock - from) % length;
        (from..to).contains(&clock).then_some((start, to.min(start + length)))
    }
}
