//! Chooses an audit's replays, and plays them until one differs.

use std::collections::BTreeSet;
use std::ops::Range;
use std::time::{Duration, Instant};

use spreadline_engine::Record;

use super::compare::compare;
use super::findings::{Audit, AuditPlan};
use super::rerun::{Audited, Rerun};
use crate::{Error, Progress};

/// Each bar checked costs a replay up to it, and a longer history has more decisions, so checking
/// them all would take quadratic time. Their number times the trading bars is held to this.
const DECISION_BUDGET: usize = 400_000;
const FEWEST_DECISIONS: usize = 50;

pub(crate) fn examine(
    subject: &dyn Audited,
    plan: &AuditPlan,
    progress: &Progress,
) -> Result<Audit, Error> {
    progress.begin_stage("replaying with altered prices", 1.0);
    let mut first = Vec::new();
    if let Some(failure) = subject.play(Rerun::Repeat, &mut |record| first.push(record.clone()))? {
        return Err(failure.into());
    }
    let started = Instant::now();
    let traded = subject.traded();
    // The last bar has no later prices to alter.
    let open = traded.start..traded.end.saturating_sub(1);
    let decisions = decisions(subject, &first, open.clone());
    let mut most = (DECISION_BUDGET / traded.len().max(1)).max(FEWEST_DECISIONS);
    if decisions.len() > most && subject.uses_handed_prices(&first)? {
        most = decisions.len();
    }
    let spaced = evenly(open.len(), plan.days).map(|n| open.start + n);
    let checked: BTreeSet<_> =
        spaced.chain(evenly(decisions.len(), most).map(|n| decisions[n])).collect();
    let mut audit = Audit {
        difference: None,
        days_checked: 0,
        decision_days: decisions.len(),
        decision_days_skipped: decisions.iter().filter(|bar| !checked.contains(bar)).count(),
        replays: 0,
    };

    let mut reruns = vec![Rerun::Repeat];
    for &bar in &checked {
        reruns.extend([Rerun::Raised(bar), Rerun::Lowered(bar), Rerun::Cut(bar)]);
    }
    reruns.extend((!plan.trust_dates).then_some(Rerun::Calendar));
    reruns.push(Rerun::Repeat);
    let effort = |rerun: &Rerun| rerun.end(traded.end) - traded.start;
    progress.expect(reruns.iter().map(effort).sum());

    for &rerun in &reruns {
        progress.proceed()?;
        audit.replays += 1;
        if audit.replays == reruns.len() {
            // An actor that reads the clock in whole seconds would not notice a quick audit.
            std::thread::sleep(Duration::from_secs(1).saturating_sub(started.elapsed()));
        }
        if let Some(difference) = compare(subject, rerun, &first)? {
            // Later prices get the blame only if the same prices still give the same events.
            let unsteady = match rerun {
                Rerun::Repeat => None,
                _ => compare(subject, Rerun::Repeat, &first)?,
            };
            audit.difference = unsteady.or(Some(difference));
            break;
        }
        audit.days_checked += usize::from(matches!(rerun, Rerun::Cut(_)));
        progress.advance(effort(&rerun));
    }
    Ok(audit)
}

/// Up to `count` evenly spaced numbers below `len`.
fn evenly(len: usize, count: usize) -> impl Iterator<Item = usize> {
    let count = count.min(len);
    (0..count).map(move |n| n * len / count)
}

/// Those of `positions` on whose bars there was a decision.
fn decisions(subject: &dyn Audited, records: &[Record], positions: Range<usize>) -> Vec<usize> {
    let decisions = records.iter().filter(|record| record.event.is_decision());
    let stamps: BTreeSet<_> = decisions.map(Record::stamp).collect();
    positions.filter(|position| stamps.contains(&subject.stamp(*position))).collect()
}
