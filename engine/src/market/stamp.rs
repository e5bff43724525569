//! When a bar starts: a date, and for a bar shorter than a day, a time on the exchange's clock.

use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroU32;
use std::str::FromStr;

use chrono::{DateTime, FixedOffset, NaiveTime, Timelike};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Date;

const OFFSET_BITS: u32 = 12;
/// Added to an offset in minutes, so that it is stored as a positive number.
const OFFSET_BIAS: i32 = 24 * 60;

/// What the exchange's clock shows, to the second, and how far that clock is from UTC.
///
/// Times of one date are ordered by instant, so the hour that a clock change repeats is two hours.
/// It is packed into four bytes, which a [`Bar`](crate::Bar) had to spare.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TimeOfDay(NonZeroU32);

impl TimeOfDay {
    /// `clock` in a zone that is `offset` from UTC. Parts of a second, and of an offset's minute,
    /// are dropped.
    pub fn new(clock: NaiveTime, offset: FixedOffset) -> Self {
        let minutes = (offset.local_minus_utc() / 60 + OFFSET_BIAS).unsigned_abs();
        let packed = clock.num_seconds_from_midnight() << OFFSET_BITS | minutes;
        // An offset is less than a day, so its biased minutes are never zero.
        Self(NonZeroU32::new(packed).unwrap_or(NonZeroU32::MIN))
    }

    /// What the clock shows.
    #[inline]
    pub fn clock(self) -> NaiveTime {
        NaiveTime::from_num_seconds_from_midnight_opt(self.seconds(), 0).unwrap_or_default()
    }

    /// How far the clock is ahead of UTC.
    #[inline]
    pub fn offset(self) -> FixedOffset {
        FixedOffset::east_opt(self.offset_seconds()).expect("an offset is stored as it was given")
    }

    #[inline]
    fn seconds(self) -> u32 {
        self.0.get() >> OFFSET_BITS
    }

    #[inline]
    fn offset_seconds(self) -> i32 {
        ((self.0.get() & ((1 << OFFSET_BITS) - 1)) as i32 - OFFSET_BIAS) * 60
    }
}

impl Ord for TimeOfDay {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |time: &Self| (time.seconds() as i32 - time.offset_seconds(), time.0);
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for TimeOfDay {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for TimeOfDay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.clock(), self.offset())
    }
}

impl fmt::Debug for TimeOfDay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Serialize for TimeOfDay {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for TimeOfDay {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = format!("2000-01-01T{}", String::deserialize(deserializer)?);
        let at = DateTime::parse_from_rfc3339(&text).map_err(serde::de::Error::custom)?;
        Ok(Self::new(at.time(), *at.offset()))
    }
}

/// The start of a bar. A daily bar is the case with no time of day.
///
/// It shows as people write it, and is stored as a date or in RFC 3339:
///
/// ```
/// # use spreadline_engine::Stamp;
/// let first: Stamp = "2024-11-03T01:30:00-04:00".parse()?;
/// let second: Stamp = "2024-11-03T01:00:00-05:00".parse()?;
/// assert!(first < second);
/// assert_eq!(first.to_string(), "2024-11-03 01:30");
/// assert_eq!(first.to_rfc3339(), "2024-11-03T01:30:00-04:00");
/// assert_eq!("2024-11-03".parse::<Stamp>()?.time, None);
/// # Ok::<(), chrono::ParseError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Stamp {
    /// The date at the exchange.
    pub date: Date,
    /// The time of day there, for a bar shorter than a day.
    pub time: Option<TimeOfDay>,
}

impl Stamp {
    /// Joins a date and a time of day.
    #[inline]
    pub const fn new(date: Date, time: Option<TimeOfDay>) -> Self {
        Self { date, time }
    }

    /// This stamp, unless it is a daily bar's.
    #[inline]
    pub fn timed(self) -> Option<Self> {
        self.time.map(|_| self)
    }

    /// The instant, on the exchange's clock. A daily bar has none.
    pub fn instant(self) -> Option<DateTime<FixedOffset>> {
        let time = self.time?;
        self.date.and_time(time.clock()).and_local_timezone(time.offset()).single()
    }

    /// The date alone, or the date, time and offset in RFC 3339.
    pub fn to_rfc3339(self) -> String {
        self.time.map_or_else(|| self.date.to_string(), |time| format!("{}T{time}", self.date))
    }
}

impl From<Date> for Stamp {
    #[inline]
    fn from(date: Date) -> Self {
        Self::new(date, None)
    }
}

impl From<DateTime<FixedOffset>> for Stamp {
    fn from(at: DateTime<FixedOffset>) -> Self {
        let local = at.naive_local();
        Self::new(local.date(), Some(TimeOfDay::new(local.time(), *at.offset())))
    }
}

impl FromStr for Stamp {
    type Err = chrono::ParseError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.contains(':') {
            true => DateTime::parse_from_rfc3339(text).map(Self::from),
            false => text.parse::<Date>().map(Self::from),
        }
    }
}

impl fmt::Display for Stamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(clock) = self.time.map(TimeOfDay::clock) else { return self.date.fmt(f) };
        write!(f, "{} {:02}:{:02}", self.date, clock.hour(), clock.minute())
    }
}

impl Serialize for Stamp {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.to_rfc3339())
    }
}

impl<'de> Deserialize<'de> for Stamp {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
