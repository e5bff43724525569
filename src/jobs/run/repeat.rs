//! Checks that a second replay is the same as the first.

use std::fmt::Debug;

use spreadline_engine::Outcome;

use crate::Error;

/// Fails unless `again` is the outcome that `first` was, since its events would be another run's.
pub fn check_same(first: &Outcome, again: &Outcome) -> Result<(), Error> {
    let place = if let Some(day) = first_difference(&first.days, &again.days) {
        format!("on {}", day.stamp())
    } else if let Some(trade) = first_difference(&first.trades, &again.trades) {
        format!("in the trade of {}", trade.opened_stamp())
    } else if let Some(series) = first_difference(&first.series, &again.series) {
        format!("in the values of `{}`", series.name)
    } else if first.refused != again.refused {
        "in the entries that were refused".to_owned()
    } else {
        return Ok(());
    };
    Err(Error::Unrepeatable(format!(
        "events.jsonl takes a second replay, and that one differed from this result {place}, so nothing was saved. An actor depends on chance, the clock or something outside itself. Give it a seeded generator of its own, save during the run with `out`, or set `events` to \"none\""
    )))
}

/// The first item that the two lists don't share. An undefined number is the same as another.
fn first_difference<'a, T: PartialEq + Debug>(one: &'a [T], other: &'a [T]) -> Option<&'a T> {
    let differ = |(a, b): &(&T, &T)| a != b && format!("{a:?}") != format!("{b:?}");
    match one.iter().zip(other).find(differ) {
        Some((item, _)) => Some(item),
        None => one.get(other.len()).or(other.get(one.len())),
    }
}
