//! One policy by itself, in real dollars.

use super::entry_index::EntryIndex;
use super::indicators::WindowIndicators;
use super::strategy::Thresholds;
use super::trade::OpenTrade;
use crate::sweep::score::ReplayTotals;

/// Trades the policy with these thresholds. `on_return` is given the return of each bar that has
/// one, as in [`OpenTrade::hold`].
pub(crate) fn trade_policy(
    indicators: &WindowIndicators,
    entries: &mut EntryIndex,
    thresholds: Thresholds,
    mut on_return: impl FnMut(usize, f64),
) -> ReplayTotals {
    entries.set_threshold(indicators, thresholds.entry);
    let capital = indicators.strategy.broker.capital;
    let mut equity = capital;
    let mut totals = ReplayTotals::default();
    let mut bar = entries.next(indicators, 0, false);
    while let Some(Some(entry)) = indicators.entries.get(bar) {
        let Some(mut trade) = OpenTrade::open(indicators, bar, *entry, equity) else {
            bar = entries.next(indicators, bar + 1, false);
            continue;
        };
        let exit = trade.hold(indicators, thresholds.exit, &mut on_return);
        equity = exit.equity;
        exit.add_to(&mut totals);
        // An exit that the signal did not ask for is a guard's stop.
        let stopped = exit.distance >= thresholds.exit;
        bar = entries.next(indicators, exit.resume, stopped);
    }
    totals = totals.padded_to(indicators.bars.len());
    totals.net_pnl = equity - capital;
    totals
}
