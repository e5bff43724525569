//! Whether an entry or an increase would break a limit, or need more initial margin than the account has.

use super::ledger::Ledger;
use super::limits::Limits;
use super::order::Instruction;
use super::state::{Account, SpreadId};
use super::symbol_values::{HoldingId, SymbolValues};

/// Adds to `values` what `order` would add to the position of `ledger`.
fn add_order(values: &mut SymbolValues, ledger: &Ledger, order: &Instruction) {
    for (leg, value) in ledger.legs().zip(ledger.values_after(order)) {
        values.change_leg(leg.holding, leg.value(), value);
    }
}

/// Whether an order that takes a measure from `before` to `after` breaks the limit `most`. One that
/// adds nothing to the measure passes, however high that is.
fn breaks(most: f64, before: f64, after: f64, equity: f64) -> bool {
    // An entry that just fills the limit must not be refused by rounding.
    const SLACK: f64 = 1.0 + 1e-12;
    const LEAST_RISE: f64 = 1e-9;
    after > most * equity * SLACK && after - before > LEAST_RISE * equity
}

impl Account {
    /// The first limit that the `order` of `spread` would break, if the account has this `equity`.
    pub fn limit_broken_by(
        &mut self,
        spread: SpreadId,
        order: &Instruction,
        equity: f64,
    ) -> Option<&'static str> {
        let Limits { max_open, max_gross, max_net, max_holding, max_group } = self.limits;
        let ledger = self.ledger(spread);
        let is_taken = |it: &&Ledger| it.position.is_some() || it.has_order();
        if let Some(most) = max_open.filter(|_| ledger.position.is_none())
            && self.ledgers.iter().filter(is_taken).count() >= most
        {
            return Some(Limits::TOO_MANY);
        }
        if let Some(most) = max_gross.filter(|_| !self.is_netted) {
            let before = self.ledgers.iter().map(gross_of).sum();
            let added = ledger.gross_after(order) - ledger.exposure.gross;
            if breaks(most, before, before + added, equity) {
                return Some(Limits::TOO_LARGE);
            }
        }
        let by_symbol = [max_gross.filter(|_| self.is_netted), max_net, max_holding, max_group];
        if self.has_initial_margin || by_symbol.iter().any(Option::is_some) {
            let before = self.committed.take().unwrap_or_else(|| self.value_commitments());
            let broken = self.limit_broken_by_symbols(&before, self.ledger(spread), order, equity);
            self.committed = Some(before);
            return broken;
        }
        None
    }

    /// Each symbol's value in all the open positions, and the waiting entries and increases.
    fn value_commitments(&self) -> SymbolValues {
        let mut values = SymbolValues::default();
        self.value_positions(&mut values);
        for ledger in &self.ledgers {
            if let Some(waiting) = waiting_addition(ledger) {
                add_order(&mut values, ledger, waiting);
            }
        }
        values
    }

    /// Counts the `order` that is about to be accepted for `spread` among those commitments.
    pub(super) fn commit(&mut self, spread: SpreadId, order: &Instruction) {
        let ledger = &self.ledgers[spread.index()];
        match &mut self.committed {
            Some(_) if ledger.has_order() => self.committed = None,
            Some(values) if ledger.adds_exposure(order) => add_order(values, ledger, order),
            _ => {}
        }
    }

    /// The same as [`limit_broken_by`](Self::limit_broken_by), for the limits that need each symbol's
    /// value `before` the order.
    fn limit_broken_by_symbols(
        &self,
        before: &SymbolValues,
        ledger: &Ledger,
        order: &Instruction,
        equity: f64,
    ) -> Option<&'static str> {
        let mut after = before.clone();
        add_order(&mut after, ledger, order);
        let passes = |limit: Option<f64>, measure: &dyn Fn(&SymbolValues) -> f64| {
            limit.is_some_and(|most| breaks(most, measure(before), measure(&after), equity))
        };
        let gross = |values: &SymbolValues, weight: &dyn Fn(HoldingId) -> f64| -> f64 {
            values.iter().map(|(id, value)| weight(id) * value.counted(self.is_netted)).sum()
        };
        let a_group_passes = |most: f64| {
            let [before, after] = [before, &after].map(|it| self.net_by_group(it.iter()));
            before.iter().zip(after).any(|(from, to)| breaks(most, from.abs(), to.abs(), equity))
        };
        let Limits { max_open: _, max_gross, max_net, max_holding, max_group } = self.limits;
        let symbols = &ledger.table.holdings;
        let margin = |id| self.holdings.get(id).initial_margin;
        if passes(max_gross, &|values| gross(values, &|_| 1.0)) {
            Some(Limits::TOO_LARGE)
        } else if passes(max_net, &|values| values.iter().map(|it| it.1.net).sum::<f64>().abs()) {
            Some(Limits::NET_TOO_LARGE)
        } else if symbols.iter().any(|own| passes(max_holding, &|it| it.of(*own).net.abs())) {
            Some(Limits::HOLDING_TOO_LARGE)
        } else if max_group.is_some_and(a_group_passes) {
            Some(Limits::GROUP_TOO_LARGE)
        } else if passes(self.has_initial_margin.then_some(1.0), &|it| gross(it, &margin)) {
            Some(Limits::MARGIN_TOO_LARGE)
        } else {
            None
        }
    }
}

/// A spread's waiting entry or increase. A position counts in full until any other order is filled.
#[inline]
fn waiting_addition(ledger: &Ledger) -> Option<&Instruction> {
    ledger.waiting().filter(|order| ledger.adds_exposure(order))
}

/// The gross exposure of a spread's position, with that order filled.
#[inline]
fn gross_of(ledger: &Ledger) -> f64 {
    waiting_addition(ledger).map_or(ledger.exposure.gross, |order| ledger.gross_after(order))
}
