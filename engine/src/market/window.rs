use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{Bar, Date, InvalidSetting};

/// A range of dates that includes both ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Window {
    /// The first day.
    pub from: Date,
    /// The last day.
    pub to: Date,
}

impl Window {
    /// A window may miss this many calendar days at either end to holidays and weekends alone.
    pub const HOLIDAYS: i64 = 7;

    /// The days from `from` to `to`.
    pub const fn new(from: Date, to: Date) -> Self {
        Self { from, to }
    }

    /// The window from the first of `bars` to the last, if there are any.
    pub fn spanning(bars: &[Bar]) -> Option<Self> {
        Some(Self::new(bars.first()?.date, bars.last()?.date))
    }

    /// Checks that the window does not end before it starts.
    ///
    /// # Errors
    /// If it does, under the key `to`.
    #[doc(hidden)]
    pub fn check(&self) -> Result<(), InvalidSetting> {
        if self.from <= self.to {
            return Ok(());
        }
        Err(InvalidSetting::new("to", format!("must be {} or later, not {}", self.from, self.to)))
    }

    /// Whether `date` lies inside.
    pub fn contains(&self, date: Date) -> bool {
        (self.from..=self.to).contains(&date)
    }

    /// Whether this reaches both ends of `asked`, give or take [`HOLIDAYS`](Self::HOLIDAYS).
    pub fn covers(&self, asked: Self) -> bool {
        (self.from - asked.from).max(asked.to - self.to).num_days() <= Self::HOLIDAYS
    }

    /// The positions of the bars that lie inside. `bars` must be in date order.
    pub fn locate(&self, bars: &[Bar]) -> Range<usize> {
        let start = bars.partition_point(|bar| bar.date < self.from);
        start..bars.partition_point(|bar| bar.date <= self.to).max(start)
    }

    /// The bars that lie inside. `bars` must be in date order.
    pub fn of<'a>(&self, bars: &'a [Bar]) -> &'a [Bar] {
        &bars[self.locate(bars)]
    }
}

impl fmt::Display for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", self.from, self.to)
    }
}
