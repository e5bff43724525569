//! Makes a bar wait a little for a funding rate that is due.
//!
//! Each rate leads us to expect one more, and only one. So a rate that never comes, as when the
//! interval has grown, delays one bar and gives one note. An expectation never charges anything.

use std::time::Duration;

use chrono::{DurationRound, TimeDelta};

use crate::files::FundingPayment;
use crate::live::clock::{after, minute};
use crate::live::plan::FeedPlan;
use crate::live::sources::{Backlog, LateBar};
use crate::live::{SymbolName, Time};

/// How long after it was due a bar waits, unless the feed has its own patience.
const PATIENCE: Duration = Duration::from_secs(120);
/// How soon a rate that is waited for is asked for again.
const SOON: TimeDelta = TimeDelta::seconds(15);
/// An older gap between two rates is history, such as a change of interval, and gets no note.
const RECENT: TimeDelta = TimeDelta::days(2);

/// A rate that is expected, and has not come.
pub(in crate::providers) struct MissingRate {
    symbol: SymbolName,
    at: Time,
    /// Whether a later rate has come, so that there may never be this one.
    is_passed_over: bool,
}

/// The rates that would follow those of `symbol`, or lie between them. `listed` is the interval that
/// the exchange names for it now.
pub(in crate::providers) fn missing_rates(
    symbol: &str,
    rates: &[FundingPayment],
    listed: Option<TimeDelta>,
    now: Time,
) -> Vec<MissingRate> {
    let after_rate = |(place, rate): (usize, &FundingPayment)| {
        let spacing = place.checked_sub(1).map(|before| rate.at - rates[before].at);
        let next = rates.get(place + 1);
        let at = match (next, listed) {
            // The listed interval may be newer than these two rates, so both must show a gap.
            (Some(next), _) => Some(rate.at + spacing?.max(listed.unwrap_or_default()))
                .filter(|at| *at < next.at && now - *at < RECENT)?,
            // A new interval counts from midnight, and not from the last rate of the old one.
            (None, Some(listed)) if spacing.is_some_and(|spacing| spacing < listed) => {
                rate.at.duration_trunc(listed).ok()? + listed
            }
            (None, _) => rate.at + listed.or(spacing)?,
        };
        Some(MissingRate { symbol: symbol.into(), at, is_passed_over: next.is_some() })
    };
    rates.iter().enumerate().filter_map(after_rate).collect()
}

/// Keeps back the first new bar that waits for a `missing` rate of a traded symbol, and all after
/// it. A bar whose wait is over gets a note. `lag` is how long after its end a bar is due.
///
/// If a bar waits, it returns when to ask again.
pub(in crate::providers) fn wait_for_rates(
    backlog: &mut Backlog,
    mut missing: Vec<MissingRate>,
    lag: Duration,
    plan: &FeedPlan,
) -> Option<Time> {
    missing.retain(|rate| plan.watches(&rate.symbol));
    missing.sort_by_key(|rate| rate.at);
    let now = plan.clock.now();
    for MissingRate { symbol, at, is_passed_over } in missing {
        let bars = backlog.ready_mut();
        let place = bars.partition_point(|(stamp, _)| plan.timetable.end_of(*stamp) <= at);
        let Some((stamp, notes)) = bars.get_mut(place).filter(|(it, _)| plan.is_new(*it)) else {
            continue;
        };
        let patience = plan.patience.unwrap_or(PATIENCE);
        let patience = if is_passed_over { patience.min(PATIENCE) } else { patience };
        let end = plan.timetable.end_of(*stamp);
        let deadline = after(after(end, lag), patience);
        let rate = format!("{symbol}'s funding rate of {}", minute(at));
        // A made-up bar of the future is not awaited.
        if now >= deadline || end - now > TimeDelta::days(1) {
            notes
                .push(format!("{rate} was expected and has not come; this bar goes on without it"));
            continue;
        }
        let message = format!(
            "{rate} has not come yet; {stamp} and later bars wait for it until {}",
            minute(deadline)
        );
        bars.truncate(place);
        backlog.late = Some(LateBar { message, deadline: Some(deadline) });
        return Some(now + SOON);
    }
    None
}
