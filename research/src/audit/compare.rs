//! Finds where two event logs part, and whose doing that is.

use spreadline_engine::{Date, Event, Record};

pub(super) struct Mismatch {
    pub actor: &'static str,
    pub date: Date,
    pub expected: String,
    pub found: String,
}

pub(super) fn first_mismatch(expected: &[Record], found: &[Record]) -> Option<Mismatch> {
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
    Some(Mismatch { actor: blamed.source, date: blamed.date, expected, found })
}

/// Ranks the two records at which the logs part. One may be innocent: it is merely next in a log
/// that lacks the other, or it is the sizer's order in a log that lacks a guard's refusal.
fn suspicion(record: &Record, other: &[Record]) -> impl Ord + use<> {
    let is_an_actors = !["engine", "feed", "broker"].contains(&record.source);
    let mut same_day = other.iter().take_while(|it| it.date <= record.date);
    let is_unique = !same_day.any(|it| it.source == record.source && it.event == record.event);
    (is_an_actors, is_unique, !matches!(record.event, Event::Order(_)))
}

/// An event in words, with no rounding that could hide a small difference.
fn exactly(event: &Event) -> String {
    match event {
        Event::Order(order) => {
            format!("order: {}, {:+} dollars of Y", order.action, order.dollars.y)
        }
        _ => event.to_string(),
    }
}
