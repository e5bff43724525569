//! The first bar at whose close a dated value is known.

use chrono::{DateTime, NaiveTime, Utc};
use spreadline_engine::{Date, Stamp};

use super::steps::Timetable;

/// When a value came out, as far as its stamp says.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[doc(hidden)]
pub enum Published {
    /// By the close of this date: the stamp has no time.
    On(Date),
    /// At some time of this date, which may be after its close.
    During(Date),
    /// At this instant.
    At(DateTime<Utc>),
}

impl Timetable {
    /// The stamp from which bars know a value at their close, as
    /// [`KnownValues`](spreadline_engine::market::KnownValues) takes it.
    #[doc(hidden)]
    pub fn known_from(&self, published: Published) -> Stamp {
        let day_after = |date: Date| date.succ_opt().unwrap_or(date).into();
        match published {
            Published::On(date) if self.is_daily() => date.into(),
            Published::On(date) | Published::During(date) => day_after(date),
            // The hour at which a daily bar closes is unknown.
            Published::At(instant) if self.is_daily() => day_after(self.zone().stamp(instant).date),
            Published::At(instant) => self.bar_or_time(instant),
        }
    }

    /// The bar that `instant` falls in. A daily bar takes its whole date. Outside an intraday
    /// session it is the instant itself, which follows the earlier bars and precedes the later.
    #[doc(hidden)]
    pub fn bar_or_time(&self, instant: DateTime<Utc>) -> Stamp {
        let own = self.zone().stamp(instant);
        if self.is_daily() { own.date.into() } else { self.bar_at(instant).unwrap_or(own) }
    }

    /// Whether `instant` comes no later than the open of its [bar](Self::bar_or_time).
    #[doc(hidden)]
    pub fn precedes_open(&self, instant: DateTime<Utc>) -> bool {
        if !self.is_daily() {
            return self.bar_or_time(instant) == self.zone().stamp(instant);
        }
        let since_midnight = self.zone().clock(instant).time() - NaiveTime::MIN;
        since_midnight.num_minutes() <= self.session.map_or(0, |it| i64::from(it.from.minutes()))
    }
}
