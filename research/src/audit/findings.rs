//! What an audit is asked, and what it answers.

use serde::Serialize;
use spreadline_engine::{Date, Stamp};

/// How thorough an audit is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct AuditPlan {
    /// The number of evenly spaced bars to check, besides those of the decisions.
    pub days: usize,
    /// Leaves out [`Check::Calendar`], for actors that rightly know of particular dates.
    pub trust_dates: bool,
}

impl Default for AuditPlan {
    fn default() -> Self {
        Self { days: 100, trust_dates: false }
    }
}

impl AuditPlan {
    /// Sets [`days`](Self::days).
    pub const fn with_days(self, days: usize) -> Self {
        Self { days, ..self }
    }

    /// Sets [`trust_dates`](Self::trust_dates).
    pub const fn with_trust_dates(self, trust_dates: bool) -> Self {
        Self { trust_dates, ..self }
    }
}

/// A way of replaying that must leave the events as they were.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Check {
    /// The same prices again: at once, and when the clock has moved on by a second.
    Repeat,
    /// The prices and the other series end after some day.
    Cut,
    /// The prices and the other series after some day are moved up, or down.
    Changed,
    /// The same prices 400 years later, when every weekday and month falls as it did. An actor
    /// that looks dates up in its own copy of the prices finds nothing there.
    Calendar,
}

/// The first event of a replay that was not as in the first run.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// The kind of replay that showed it.
    pub check: Check,
    /// The last day whose prices were left alone, if later ones were cut or changed.
    pub after: Option<Date>,
    /// The last such bar, if bars are shorter than a day.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub after_at: Option<Stamp>,
    /// The actor whose output differed.
    pub actor: &'static str,
    /// The day on which it differed.
    pub date: Date,
    /// The bar on which it did, if bars are shorter than a day.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<Stamp>,
    /// What happened at that point of the first run.
    pub expected: String,
    /// What happened in its place.
    pub found: String,
}

impl Difference {
    /// The bar on which the output differed.
    pub fn stamp(&self) -> Stamp {
        self.at.unwrap_or(self.date.into())
    }

    /// The last bar whose prices were left alone, if later ones were cut or changed.
    pub fn after_stamp(&self) -> Option<Stamp> {
        self.after_at.or(self.after.map(Stamp::from))
    }
}

/// What an audit found. It stops at the first difference.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Audit {
    /// The difference, unless the strategy passed.
    pub difference: Option<Difference>,
    /// The bars after which prices were cut and changed with no effect.
    pub days_checked: usize,
    /// The trading bars with a decision, a refusal or a fill, the last bar aside.
    pub decision_days: usize,
    /// Those of them that were left out, as on a long history.
    pub decision_days_skipped: usize,
    /// The replays that were compared with the first run.
    pub replays: usize,
}

impl Audit {
    /// Whether every replay gave the same events.
    pub fn passed(&self) -> bool {
        self.difference.is_none()
    }
}
