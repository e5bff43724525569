//! The days that a scenario trades, and those that a command uses.

use std::fmt;

use serde::{Deserialize, Serialize};
use spreadline_engine::{Date, Window};
use spreadline_feeds::files::ReadOptions;

/// The days that a scenario trades.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Trading {
    /// The first day.
    pub from: Date,
    /// The last day. Without it, trading runs to the last price.
    pub to: Option<Date>,
}

impl Trading {
    /// The same days, with an open end as the last that there can be.
    pub(crate) fn window(self) -> Window {
        Window::new(self.from, self.to.unwrap_or(Date::MAX))
    }
}

impl fmt::Display for Trading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "from {}", self.from)?;
        self.to.map_or(Ok(()), |to| write!(f, " to {to}"))
    }
}

/// What a command does with the days after formation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Use {
    /// It trades them all.
    Replay,
    /// It chooses among policies, so the last of them are kept out of sample.
    Search,
    /// It searches, and then goes on to those days.
    Study,
}

impl Use {
    /// The last day that it uses, of a trading window that ends on `to`.
    pub fn last_day(self, to: Option<Date>) -> Option<Date> {
        to.filter(|_| self != Self::Study)
    }
}

/// `options` for a job that uses only these days, so that a bad price on another is a warning.
pub(crate) fn using(options: &ReadOptions, from: Option<Date>, to: Option<Date>) -> ReadOptions {
    let mut options = options.clone();
    options.window = Some(Window::new(from.unwrap_or(Date::MIN), to.unwrap_or(Date::MAX)));
    options
}
