//! Finds where a replay parts from the first run, and whose doing that is.

use std::borrow::Cow;

use spreadline_engine::{self as engine, Date, Event, Record, Stamp};

use super::findings::{Check, Difference};
use super::rerun::{Audited, Rerun};
use crate::Error;

struct Mismatch {
    actor: &'static str,
    stamp: Stamp,
    expected: String,
    found: String,
}

/// Plays `rerun`, and finds where it departs from the `first` run.
pub(super) fn compare(
    subject: &dyn Audited,
    rerun: Rerun,
    first: &[Record],
) -> Result<Option<Difference>, Error> {
    let (check, after) = match rerun {
        Rerun::Repeat => (Check::Repeat, None),
        Rerun::Calendar => (Check::Calendar, None),
        Rerun::Cut(last) => (Check::Cut, Some(subject.stamp(last))),
        Rerun::Raised(last) | Rerun::Lowered(last) => (Check::Changed, Some(subject.stamp(last))),
    };
    let first: Cow<[Record]> = match check {
        Check::Calendar => first.iter().map(|record| without_dates(record, |date| date)).collect(),
        _ => first.into(),
    };
    // The next bar's hedge is set before its prices are seen, so it may not change either.
    let mut expected = before(&first, after, check == Check::Changed);
    // Only what follows the last record that agrees is kept.
    let (mut found, mut reached) = (Vec::new(), None);
    let failure = subject.play(rerun, &mut |record| {
        let undated =
            (check == Check::Calendar).then(|| without_dates(record, |date| rerun.real_date(date)));
        let record = undated.as_ref().unwrap_or(record);
        reached = Some(record.stamp());
        match expected {
            [next, rest @ ..] if found.is_empty() && next == record => expected = rest,
            _ => found.push(record.clone()),
        }
    })?;

    let with_morning = check == Check::Changed && failure.is_none();
    let [mut expected, found] = [expected, &found].map(|rest| before(rest, after, with_morning));
    let mut failed = None;
    // Any other failure follows from an earlier difference, or from the changed prices.
    if let Some((actor, date, found_instead)) = failure.and_then(actors_failure)
        && after.is_none_or(|after| reached < Some(after))
    {
        let date = rerun.real_date(date);
        let next =
            expected.iter().map(Record::stamp).find(|it| Some(*it) > reached && it.date == date);
        expected = &expected[..found.len().min(expected.len())];
        let stamp = next.unwrap_or(date.into());
        failed = Some(Mismatch {
            actor,
            stamp,
            expected: "no failure".to_owned(),
            found: found_instead,
        });
    }
    let mismatch = first_mismatch(expected, found).or(failed);
    Ok(mismatch.map(|Mismatch { actor, stamp, expected, found }| Difference {
        check,
        after: after.map(|after| after.date),
        after_at: after.and_then(Stamp::timed),
        actor,
        date: stamp.date,
        at: stamp.timed(),
        expected,
        found,
    }))
}

/// The actor that failed, when, and how, if an actor's failure is what ended a replay.
fn actors_failure(error: engine::Error) -> Option<(&'static str, Date, String)> {
    match error {
        engine::Error::Actor { actor, date, cause, .. } => {
            Some((actor, date, format!("it failed: {cause}")))
        }
        engine::Error::InPair { cause, .. } => actors_failure(*cause),
        _ => None,
    }
}

/// The events through the bar `after`, and `with_morning` those of the next that precede its prices.
fn before(records: &[Record], after: Option<Stamp>, with_morning: bool) -> &[Record] {
    let Some(after) = after else { return records };
    let end = records.partition_point(|record| record.stamp() <= after);
    // Every bar has a mark, so this is the next bar even if no spread has it.
    let next_bar = records.get(end).map(Record::stamp);
    let precedes_prices = |record: &&Record| {
        let (event, with_morning) =
            (&record.event, with_morning && Some(record.stamp()) == next_bar);
        let is_deal = event.as_fill().is_some() || event.as_order().is_some();
        with_morning && !is_deal && !matches!(event, Event::Bar(_))
    };
    &records[..end + records[end..].iter().take_while(precedes_prices).count()]
}

fn first_mismatch(expected: &[Record], found: &[Record]) -> Option<Mismatch> {
    let at = expected.iter().zip(found).take_while(|(a, b)| a == b).count();
    let (expected, found) = (&expected[at..], &found[at..]);
    let blamed = [(expected, found), (found, expected)]
        .into_iter()
        .filter_map(|(own, other)| own.first().map(|record| (record, other)))
        .max_by_key(|(record, other)| suspicion(record, other))?
        .0;
    let describe = |records: &[Record]| match records.first() {
        Some(record) if record.source == blamed.source => exactly(&record.event),
        _ => "nothing".to_owned(),
    };
    let (expected, found) = (describe(expected), describe(found));
    Some(Mismatch { actor: blamed.source, stamp: blamed.stamp(), expected, found })
}

/// Ranks the two records at which the logs part. One may be innocent: it is merely next in a log
/// that lacks the other, or it is the sizer's order in a log that lacks a guard's refusal.
fn suspicion(record: &Record, other: &[Record]) -> impl Ord + use<> {
    let is_an_actors = !["engine", "feed", "broker", "limits"].contains(&record.source);
    let mut same_bar = other.iter().take_while(|it| it.stamp() <= record.stamp());
    let is_unique = !same_bar.any(|it| it.source == record.source && it.event == record.event);
    (is_an_actors, is_unique, record.event.as_order().is_none())
}

/// An event in words, with no rounding that could hide a small difference.
fn exactly(event: &Event) -> String {
    match event {
        Event::Order(order) | Event::ChangeOrder(order) => {
            format!("order: {}, {:+} dollars of Y", order.action, order.dollars.y)
        }
        _ => event.to_string(),
    }
}

/// `record` on the day that `restore` gives, less the dates inside it, and less the digits of
/// its reason, which may spell one.
fn without_dates(record: &Record, restore: impl Fn(Date) -> Date) -> Record {
    let mut record = record.clone();
    let restamp = |at: Option<Stamp>| at.map(|at| Stamp::new(restore(at.date), at.time));
    (record.date, record.at) = (restore(record.date), restamp(record.at));
    let mut reason = None;
    match &mut record.event {
        Event::Formation(formation) => formation.through = None,
        Event::Bar(bar) => bar.date = record.date,
        Event::Dropped(dropped) => dropped.last_bar = restamp(dropped.last_bar),
        Event::Signal(signal) => reason = Some(&mut signal.reason),
        Event::Refusal(refusal) | Event::ChangeRefusal(refusal) => {
            reason = Some(&mut refusal.reason)
        }
        Event::Order(order) => reason = Some(&mut order.reason),
        Event::Trade(trade) => {
            (trade.opened, trade.closed) = (restore(trade.opened), record.date);
            (trade.opened_at, trade.closed_at) = (restamp(trade.opened_at), record.at);
            for change in &mut trade.changes {
                change.at.date = restore(change.at.date);
            }
            reason = Some(&mut trade.reason);
        }
        _ => {}
    }
    if let Some(reason) = reason {
        *reason = reason.replace(|letter: char| letter.is_ascii_digit(), "#").into();
    }
    record
}
