//! Whether an entry or an increase would break a limit, or need more initial margin than the account has.

use std::collections::BTreeMap;

use super::holdings::{HoldingId, SymbolValue};
use super::ledger::Ledger;
use super::limits::Limits;
use super::order::Instruction;
use super::state::{Account, SpreadId};

/// The value of each symbol in some positions and orders.
#[derive(Clone, Default)]
struct SymbolValues(BTreeMap<HoldingId, SymbolValue>);

impl SymbolValues {
    /// Adds what `order` would add to the position of `ledger`, if that has one.
    fn add_order(&mut self, ledger: &Ledger, order: &Instruction) {
        for (leg, value) in ledger.legs.iter().zip(ledger.values_after(order)) {
            self.0.entry(leg.holding).or_default().change_leg(leg.value(), value);
        }
    }

    fn add_position(&mut self, ledger: &Ledger) {
        for leg in &ledger.legs {
            self.0.entry(leg.holding).or_default().add_leg(leg.value());
        }
    }

    /// The absolute net value of the symbols that are `counted`.
    fn net_of(&self, counted: impl Fn(HoldingId) -> bool) -> f64 {
        self.0.iter().filter(|(id, _)| counted(**id)).map(|(_, it)| it.net).sum::<f64>().abs()
    }

    /// The gross exposure, with each symbol's part times its `weight`.
    fn gross(&self, is_netted: bool, weight: impl Fn(HoldingId) -> f64) -> f64 {
        self.0.iter().map(|(id, value)| weight(*id) * value.counted(is_netted)).sum()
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
        &self,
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
            return self.limit_broken_by_symbols(ledger, order, equity);
        }
        None
    }

    /// The same for the limits that need each symbol's value.
    fn limit_broken_by_symbols(
        &self,
        ledger: &Ledger,
        order: &Instruction,
        equity: f64,
    ) -> Option<&'static str> {
        let mut before = SymbolValues::default();
        for other in &self.ledgers {
            if other.position.is_some() {
                before.add_position(other);
            }
            if let Some(waiting) = waiting_addition(other) {
                before.add_order(other, waiting);
            }
        }
        let mut after = before.clone();
        after.add_order(ledger, order);

        let passes = |limit: Option<f64>, measure: &dyn Fn(&SymbolValues) -> f64| {
            limit.is_some_and(|most| breaks(most, measure(&before), measure(&after), equity))
        };
        let Limits { max_open: _, max_gross, max_net, max_holding, max_group } = self.limits;
        let symbols = || ledger.legs.iter().map(|leg| leg.holding);
        let is_with =
            |one, other| self.group_of(one).is_some_and(|it| self.group_of(other) == Some(it));
        let margin = |id| self.holdings.get(id).initial_margin;
        if passes(max_gross, &|values| values.gross(self.is_netted, |_| 1.0)) {
            Some(Limits::TOO_LARGE)
        } else if passes(max_net, &|values| values.net_of(|_| true)) {
            Some(Limits::NET_TOO_LARGE)
        } else if symbols().any(|own| passes(max_holding, &|it| it.net_of(|id| id == own))) {
            Some(Limits::HOLDING_TOO_LARGE)
        } else if symbols().any(|own| passes(max_group, &|it| it.net_of(|id| is_with(own, id)))) {
            Some(Limits::GROUP_TOO_LARGE)
        } else if passes(Some(1.0), &|values| values.gross(self.is_netted, margin)) {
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
