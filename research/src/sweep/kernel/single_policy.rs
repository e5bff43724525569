//! One policy by itself, in real dollars.

use super::holding::Holding;
use super::tape::{Entries, Tape};
use crate::sweep::score::Tally;

/// Trades one (entry, exit) policy, and tells `note` the return of each bar that has one, as
/// [`Holding::hold`] does.
pub(crate) fn walk(
    tape: &Tape,
    entries: &mut Entries,
    (entry, exit): (f64, f64),
    mut note: impl FnMut(usize, f64),
) -> Tally {
    entries.set(tape, entry);
    let capital = tape.rules.broker.capital;
    let (mut equity, mut tally) = (capital, Tally::default());
    let mut day = entries.next(tape, 0, false);
    while let Some(Some(offer)) = tape.offers.get(day) {
        let Some(mut holding) = Holding::open(tape, day, *offer, equity) else {
            day = entries.next(tape, day + 1, false);
            continue;
        };
        let ending = holding.hold(tape, exit, &mut note);
        equity = ending.equity;
        tally.returns += ending.returns;
        tally.trade_count += 1;
        day = entries.next(tape, ending.resume, ending.distance >= exit);
    }
    Tally { returns: tally.returns.padded_to(tape.bars.len()), net_pnl: equity - capital, ..tally }
}
