//! The first bar at whose close a dated value is known.

use std::fmt;

use chrono::{DateTime, NaiveTime, TimeDelta, Utc};
use spreadline_engine::book::FundingRate;
use spreadline_engine::{Date, Stamp};

use super::spacing::Spacing;
use super::steps::Timetable;
use crate::series::PriceSeries;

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

impl fmt::Display for Published {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::On(date) | Self::During(date) => date.fmt(f),
            Self::At(instant) => instant.fmt(f),
        }
    }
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

    /// When the close of each of `rows` came out. A row is stamped at its start, so one that is
    /// longer than a bar, or runs across a bar's end, has its close in a later bar.
    pub(crate) fn closes_published(&self, rows: &PriceSeries) -> Vec<Published> {
        let minutes = match Spacing::of(rows) {
            _ if self.is_daily() => 0,
            // One row a day is a day's bar if it has an open, and else a fixing at its time.
            Spacing { commonest: None, .. } if !rows.opens.is_empty() => 24 * 60,
            spacing => spacing.row_minutes(),
        };
        let to_last_second = TimeDelta::seconds((i64::from(minutes) * 60 - 1).max(0));
        let is_within_a_bar = |start: DateTime<Utc>| {
            minutes <= self.interval.minutes()
                && self.bar_at(start) == Some(self.zone().stamp(start))
        };
        let published = |row: Stamp| match row.instant().map(|start| start.to_utc()) {
            Some(start) if is_within_a_bar(start) => Published::At(start),
            Some(start) => Published::At(start + to_last_second),
            None if rows.had_times => Published::During(row.date),
            None => Published::On(row.date),
        };
        rows.stamps().map(published).collect()
    }

    /// The bar that `instant` falls in. A daily bar takes its whole date. Outside an intraday
    /// session it is the instant itself, which follows the earlier bars and precedes the later.
    #[doc(hidden)]
    pub fn bar_or_time(&self, instant: DateTime<Utc>) -> Stamp {
        let own = self.zone().stamp(instant);
        if self.is_daily() { own.date.into() } else { self.bar_at(instant).unwrap_or(own) }
    }

    /// A funding `rate` that falls due `at` an instant, with the bar on which it is paid.
    #[doc(hidden)]
    pub fn funding_rate(&self, at: DateTime<Utc>, rate: f64) -> FundingRate {
        FundingRate { bar: self.bar_or_time(at), precedes_open: self.precedes_open(at), rate }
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
