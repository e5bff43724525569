//! Checks that no actor's output depends on later prices, or on anything but its events.
//!
//! The engine never shows an actor a later price, but it can't stop one from reading a file, a
//! global or the clock. So an audit replays the strategy many times, in ways that an honest actor
//! can't tell apart, and reports the first event that differs. Each way is a [`Check`].
//!
//! Replays run one at a time, so that actors which share state give the same finding every time.

mod compare;
mod rerun;

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use serde::Serialize;
use spreadline_engine::{Bar, Date, PipelineBuilder, Record, Window};

use crate::{Backtest, Error, Progress};
use rerun::{Rerun, Subject};

/// How thorough an audit is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct AuditPlan {
    /// The number of evenly spaced days to check, besides the day of every decision.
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
    /// The prices end after some day.
    Cut,
    /// The prices after some day are moved up, or down.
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
    /// The actor whose output differed.
    pub actor: &'static str,
    /// The day on which it differed.
    pub date: Date,
    /// What happened at that point of the first run.
    pub expected: String,
    /// What happened in its place.
    pub found: String,
}

/// What an audit found. It stops at the first difference.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Audit {
    /// The difference, unless the strategy passed.
    pub difference: Option<Difference>,
    /// The days after which prices were cut and changed with no effect.
    pub days_checked: usize,
    /// The trading days with a decision, a refusal or a fill, the last day aside.
    pub decision_days: usize,
    /// The replays that were compared with the first run.
    pub replays: usize,
}

impl Audit {
    /// Whether every replay gave the same events.
    pub fn passed(&self) -> bool {
        self.difference.is_none()
    }
}

/// Audits the strategy of `backtest` over `window`. It takes a second at least.
///
/// # Errors
/// If the strategy can't be replayed even once. A later failure is a [`Difference`].
pub fn audit(
    backtest: &Backtest,
    window: Window,
    plan: &AuditPlan,
    progress: &Progress,
) -> Result<Audit, Error> {
    let subject = Subject { bars: backtest.bars, window, make: &|_| backtest.builder() };
    examine(&subject, plan, progress)
}

/// Audits the pipeline that `make` puts together, which is called afresh for each replay.
///
/// `make` is given that replay's prices, so whatever it works out from them ahead of time, or
/// shares with its actors, is audited too. Their dates may be moved, and they may end early.
///
/// # Errors
/// As for [`audit`].
pub fn audit_pipeline(
    bars: &[Bar],
    window: Window,
    plan: &AuditPlan,
    make: impl Fn(&[Bar]) -> PipelineBuilder,
) -> Result<Audit, Error> {
    examine(&Subject { bars, window, make: &|bars| Ok(make(bars)) }, plan, &Progress::default())
}

fn examine(subject: &Subject, plan: &AuditPlan, progress: &Progress) -> Result<Audit, Error> {
    let first = subject.first_run()?;
    let started = Instant::now();
    let decisions = decision_days(subject, &first);
    let days: BTreeSet<usize> = spaced_days(subject, plan.days).chain(decisions.clone()).collect();
    let mut audit =
        Audit { difference: None, days_checked: 0, decision_days: decisions.len(), replays: 0 };

    let mut reruns = vec![Rerun::Repeat];
    for &day in &days {
        reruns.extend([Rerun::Raised(day), Rerun::Lowered(day), Rerun::Cut(day)]);
    }
    reruns.extend((!plan.trust_dates).then_some(Rerun::Calendar));
    reruns.push(Rerun::Repeat);
    progress.expect(reruns.len());

    for &rerun in &reruns {
        audit.replays += 1;
        if audit.replays == reruns.len() {
            // An actor that reads the clock in whole seconds would not notice a quick audit.
            std::thread::sleep(Duration::from_secs(1).saturating_sub(started.elapsed()));
        }
        if let Some(difference) = subject.compare(rerun, &first)? {
            // Later prices get the blame only if the same prices still give the same events.
            let unsteady = match rerun {
                Rerun::Repeat => None,
                _ => subject.compare(Rerun::Repeat, &first)?,
            };
            audit.difference = unsteady.or(Some(difference));
            break;
        }
        audit.days_checked += usize::from(matches!(rerun, Rerun::Cut(_)));
        progress.advance(1);
    }
    Ok(audit)
}

/// The positions of the trading days that have a later one.
fn days_with_a_future(subject: &Subject) -> std::ops::Range<usize> {
    let days = subject.window.locate(subject.bars);
    days.start..days.end.saturating_sub(1)
}

fn spaced_days(subject: &Subject, count: usize) -> impl Iterator<Item = usize> {
    let days = days_with_a_future(subject);
    let count = count.min(days.len());
    (0..count).map(move |n| days.start + n * days.len() / count)
}

fn decision_days(subject: &Subject, records: &[Record]) -> BTreeSet<usize> {
    let days = days_with_a_future(subject);
    let decisions = records.iter().filter(|record| record.event.is_decision());
    let position = |record: &Record| subject.bars.partition_point(|bar| bar.date < record.date);
    decisions.map(position).filter(|day| days.contains(day)).collect()
}
