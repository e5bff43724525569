//! Decides what becomes of a bar that was held back.
//!
//! Only a later price of the doubted symbol can undo a move. While it has none, as in a halt, the
//! bar stays held and the later ones wait behind it. That keeps every bar in its place, so the
//! account equals a replay. If the symbol's prices stop, the move counts.

use std::time::Duration;

use crate::checks::is_jump;
use crate::live::slice::{Held, Slice};
use crate::timetable::seconds;

/// A move counts once the feed has had this many later dates without a price of its symbol. No
/// portfolio drops a pair sooner.
pub(super) const SILENT_DATES: usize = 5;

impl Held {
    /// Whether `other` is of the same bar, and doubts the same prices.
    #[doc(hidden)]
    pub fn doubts_the_same(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }

    /// The bar as it counts after the `later` ones, without the prices that they undo. It gets a
    /// warning of each. `None` while a doubted symbol has had no price, and may yet have one.
    ///
    /// A `patience` ends that wait sooner, with the first bar that starts so long after this one.
    pub(super) fn settle<'a>(
        &self,
        later: impl Iterator<Item = &'a Slice>,
        patience: Option<Duration>,
    ) -> Option<Slice> {
        let (witnesses, is_wait_over) = self.within_wait(later, patience);
        let mut slice = self.slice.clone();
        for (symbol, before) in &self.doubted {
            let Some(&held) = slice.get(symbol) else { continue };
            let price = format!("{symbol}'s price of {} on {}", held.quoted, slice.stamp);
            let Some(next) = witnesses.iter().find_map(|bar| bar.get(symbol)) else {
                if !is_wait_over {
                    return None;
                }
                slice.notes.push(format!("{price} stands, since no later one came to undo it"));
                continue;
            };
            let restated = held.on_scale(next.scale);
            if !is_jump(*before, restated.close) {
                // The source has restated its past since, and that explains the move.
                slice.set(symbol, restated);
            } else if apart(next.close, held.close) > apart(next.close, *before) {
                slice.retain(|other, _| other != symbol);
                slice.notes.push(format!(
                    "{price} was skipped: it was a move of ×{:.2}, and the next bar undid it",
                    held.close / before
                ));
            }
        }
        Some(slice)
    }

    /// The `later` bars up to the one that ends the wait, and whether that one has come.
    fn within_wait<'a>(
        &self,
        later: impl Iterator<Item = &'a Slice>,
        patience: Option<Duration>,
    ) -> (Vec<&'a Slice>, bool) {
        let held = self.slice.stamp;
        let (mut bars, mut dates, mut latest_date) = (Vec::new(), 0, held.date);
        for bar in later {
            bars.push(bar);
            if bar.stamp.date > latest_date {
                latest_date = bar.stamp.date;
                dates += 1;
            }
            let waited = Duration::from_secs(seconds(bar.stamp).abs_diff(seconds(held)));
            if dates == SILENT_DATES || patience.is_some_and(|patience| waited >= patience) {
                return (bars, true);
            }
        }
        (bars, false)
    }
}

fn apart(a: f64, b: f64) -> f64 {
    (a / b).ln().abs()
}
