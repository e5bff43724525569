//! Time zones: from an instant to a wall clock, and back.

use std::fmt;
use std::str::FromStr;

use chrono::{
    DateTime, Datelike, FixedOffset, MappedLocalTime, NaiveDateTime, Offset, TimeDelta, TimeZone,
    Timelike, Utc,
};
use chrono_tz::{TZ_VARIANTS, Tz};
use spreadline_engine::{Stamp, TimeOfDay};

use super::text::{ParseError, stored_as_text};

/// The days from the first of the year 1 to the first of 1970, both counted.
const UNIX_DAY: i64 = 719_163;

/// A time zone, by its name in the tz database (`America/New_York`) or as an offset (`+09:00`).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Zone(Rule);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Rule {
    Named(Tz),
    Fixed(FixedOffset),
}

/// The instants at which a zone's clocks show some date and time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WallClock {
    /// One, as on most days.
    Once(Stamp),
    /// Two, because the clocks went back. The earlier is first.
    Repeated(Stamp, Stamp),
    /// None, because the clocks went forward.
    Skipped,
}

impl Zone {
    /// Universal time.
    pub const UTC: Self = Self(Rule::Named(Tz::UTC));

    /// What the zone's clocks show at `instant`, to the second.
    pub fn stamp(self, instant: DateTime<Utc>) -> Stamp {
        self.stamp_at_second(instant.timestamp())
    }

    /// What the zone's clocks show `instant` seconds after 1970 began.
    pub(crate) fn stamp_at_second(self, instant: i64) -> Stamp {
        stamp(instant, self.offset_at(instant))
    }

    /// What the zone's clocks show at `instant`, without their offset.
    pub fn clock(self, instant: DateTime<Utc>) -> NaiveDateTime {
        instant.naive_utc() + TimeDelta::seconds(self.offset_at(instant.timestamp()))
    }

    /// When the zone's clocks show `clock`.
    #[doc(hidden)]
    pub fn wall_clock(self, clock: NaiveDateTime) -> WallClock {
        let at = |offset| Stamp::new(clock.date(), Some(TimeOfDay::new(clock.time(), offset)));
        match self.0 {
            Rule::Fixed(offset) => WallClock::Once(at(offset)),
            Rule::Named(zone) => match zone.offset_from_local_datetime(&clock) {
                MappedLocalTime::Single(offset) => WallClock::Once(at(offset.fix())),
                MappedLocalTime::Ambiguous(first, second) => {
                    WallClock::Repeated(at(first.fix()), at(second.fix()))
                }
                MappedLocalTime::None => WallClock::Skipped,
            },
        }
    }

    /// The seconds that the zone is ahead of UTC, `instant` seconds after 1970 began. Like a
    /// stamp's, they are whole minutes.
    pub(crate) fn offset_at(self, instant: i64) -> i64 {
        let offset = match self.0 {
            Rule::Fixed(offset) => offset,
            Rule::Named(Tz::UTC) => return 0,
            Rule::Named(zone) => zone.offset_from_utc_datetime(&utc(instant).naive_utc()).fix(),
        };
        i64::from(offset.local_minus_utc() / 60 * 60)
    }

    /// The instant of the clock change that lies after `before`, and no later than `after`.
    pub(super) fn change_between(self, mut before: i64, mut after: i64) -> i64 {
        let old = self.offset_at(before);
        while after - before > 1 {
            let middle = before.midpoint(after);
            *(if self.offset_at(middle) == old { &mut before } else { &mut after }) = middle;
        }
        after
    }
}

impl From<FixedOffset> for Zone {
    fn from(offset: FixedOffset) -> Self {
        Self(Rule::Fixed(offset))
    }
}

impl From<Tz> for Zone {
    fn from(zone: Tz) -> Self {
        Self(Rule::Named(zone))
    }
}

impl FromStr for Zone {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let name = text.trim().replace(' ', "_");
        let named = TZ_VARIANTS.iter().find(|zone| zone.name().eq_ignore_ascii_case(&name));
        let fixed = || offset(&name).and_then(FixedOffset::east_opt).map(Self::from);
        named.copied().map(Self::from).or_else(fixed).ok_or_else(|| {
            let expected = "a zone such as America/New_York or an offset such as +09:00";
            let mut error = ParseError::expected(expected, text);
            error.0.extend(nearest(&name).map(|name| format!("; did you mean {name}?")));
            error
        })
    }
}

/// The zone whose name, or whose city, is a slip or two from `name`.
fn nearest(name: &str) -> Option<&'static str> {
    let name = name.to_lowercase();
    let slips = |zone: &str| {
        let zone = zone.to_lowercase();
        let city = zone.rsplit('/').next().unwrap_or_default();
        strsim::osa_distance(&zone, &name).min(strsim::osa_distance(city, &name))
    };
    let zones = TZ_VARIANTS.iter().map(|zone| (slips(zone.name()), zone.name()));
    zones.min().filter(|(slips, _)| *slips <= 2.min(name.len() / 5)).map(|(_, zone)| zone)
}

impl fmt::Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Rule::Named(zone) => f.write_str(zone.name()),
            Rule::Fixed(offset) => offset.fmt(f),
        }
    }
}

stored_as_text!(Zone);

/// A stamp in seconds since 1970. A daily one counts as its midnight in UTC.
#[inline]
pub(crate) fn seconds(stamp: Stamp) -> i64 {
    let time = stamp.time.map_or(0, |time| {
        time.clock().num_seconds_from_midnight() as i32 - time.offset().local_minus_utc()
    });
    (i64::from(stamp.date.num_days_from_ce()) - UNIX_DAY) * 86_400 + i64::from(time)
}

pub(super) fn utc(instant: i64) -> DateTime<Utc> {
    DateTime::from_timestamp(instant, 0).unwrap_or_default()
}

/// An instant on a clock that is `offset` seconds ahead of UTC.
pub(super) fn stamp(instant: i64, offset: i64) -> Stamp {
    let clock = utc(instant + offset).naive_utc();
    let offset = FixedOffset::east_opt(offset as i32).unwrap_or(Utc.fix());
    Stamp::new(clock.date(), Some(TimeOfDay::new(clock.time(), offset)))
}

/// The seconds east of UTC of `Z`, `UTC`, `+01:00`, `-0500` or `GMT+2`.
pub(crate) fn offset(text: &str) -> Option<i32> {
    let bare = ["UTC", "GMT", "Z"].iter().find_map(|name| text.strip_prefix(name));
    if bare == Some("") {
        return Some(0);
    }
    let (sign, digits) = bare.unwrap_or(text).split_at_checked(1)?;
    let sign = ["-", "", "+"].iter().position(|known| *known == sign)? as i32 - 1;
    let (hours, minutes) = match digits.split_once(':') {
        Some(parts) => parts,
        None if digits.len() == 4 => digits.split_at_checked(2)?,
        None => (digits, "0"),
    };
    let (hours, minutes) = (hours.parse::<u8>().ok()?, minutes.parse::<u8>().ok()?);
    (hours <= 14 && minutes < 60).then(|| sign * (i32::from(hours) * 60 + i32::from(minutes)) * 60)
}
