//! Decides what becomes of a bar that was held back.

use crate::checks::is_jump;
use crate::live::slice::{Held, Slice};

impl Held {
    /// The bar as it counts, now that the `next` has come: without the prices that `next` undoes,
    /// or can't confirm. It gets a warning of each.
    pub(super) fn settle(self, next: &Slice) -> Slice {
        let Self { mut slice, doubted } = self;
        for (symbol, before) in doubted {
            let Some(&held) = slice.get(&symbol) else { continue };
            let verdict = match next.get(&symbol) {
                // The source has restated its past since, and that explains the move.
                Some(next) if !is_jump(before, held.on_scale(next.scale).close) => {
                    slice.set(&symbol, held.on_scale(next.scale));
                    continue;
                }
                Some(next) if apart(next.close, held.close) <= apart(next.close, before) => {
                    continue;
                }
                Some(_) => "the next bar undid it",
                None => "the next bar had no price to confirm it",
            };
            slice.retain(|other, _| *other != symbol);
            slice.notes.push(format!(
                "{symbol}'s price of {} on {} was skipped: it was a move of ×{:.2}, and {verdict}",
                held.quoted,
                slice.stamp,
                held.close / before
            ));
        }
        slice
    }
}

fn apart(a: f64, b: f64) -> f64 {
    (a / b).ln().abs()
}
