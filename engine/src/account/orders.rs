//! How the account takes the spreads' orders, cancels them and nets them.

use super::broker::FillTiming;
use super::ledger::Ledger;
use super::order::{AcceptedOrder, Entry, Instruction, Target};
use super::state::{Account, SpreadId};
use crate::Stamp;

impl Account {
    /// Each leg's shares in the `entry` of `spread`, at its latest prices. There are none if a leg
    /// is less than a lot.
    pub fn count_shares(&self, spread: SpreadId, entry: &Entry, now: Stamp) -> Option<Vec<f64>> {
        self.ledger(spread).shares_to_enter(entry, &self.holdings, now)
    }

    /// The same for the position of `spread`, once it is at `target`.
    pub fn count_shares_at(
        &self,
        spread: SpreadId,
        target: Target,
        now: Stamp,
    ) -> Option<Vec<f64>> {
        self.ledger(spread).shares_at(target, &self.holdings, now)
    }

    /// Accepts a spread's order, in place of any that was waiting. Its terms say when it is due.
    pub fn accept(&mut self, spread: SpreadId, instruction: Instruction, now: Stamp) {
        let action = instruction.action();
        self.commit(spread, &instruction);
        let ledger = self.ledger_mut(spread);
        let bars_later = match ledger.terms.fill {
            FillTiming::SameClose => 0,
            FillTiming::NextClose | FillTiming::NextOpen => 1,
        };
        let due_in = ledger.terms.delay.saturating_add(bars_later);
        ledger.order = Some(AcceptedOrder { instruction, due_in });
        if self.leg_log.is_some() {
            self.log_order(spread, action, now);
        }
    }

    /// Makes a spread's waiting order due in so many of its `bars`, whatever its terms say.
    pub fn make_due_in(&mut self, spread: SpreadId, bars: usize) {
        if let Some(order) = &mut self.ledger_mut(spread).order {
            order.due_in = bars;
        }
    }

    /// Makes an order that was placed after this bar's fills wait for a later bar.
    pub fn defer_past_this_bar(&mut self, spread: SpreadId) {
        if let Some(order) = &mut self.ledger_mut(spread).order {
            order.due_in = order.due_in.max(1);
        }
    }

    /// Takes a spread's waiting order away, if it has one that `applies`.
    pub fn withdraw(
        &mut self,
        spread: SpreadId,
        applies: impl Fn(&Ledger, &Instruction) -> bool,
    ) -> Option<AcceptedOrder> {
        let ledger = self.ledger(spread);
        if !applies(ledger, ledger.waiting()?) {
            return None;
        }
        self.committed = None;
        self.ledger_mut(spread).order.take()
    }

    /// Puts back an `order` that was withdrawn.
    pub fn restore(&mut self, spread: SpreadId, order: Option<AcceptedOrder>) {
        self.committed = None;
        self.ledger_mut(spread).order = order;
    }

    /// Whether the spreads' fills are netted.
    #[inline]
    pub fn is_netted(&self) -> bool {
        self.is_netted
    }

    /// Makes one batch of the orders that `are_due`, at their legs' latest prices. Each of them must
    /// then be [filled](Self::fill), before any price or order changes.
    pub fn net_orders(&mut self, are_due: fn(&Ledger) -> bool, now: Stamp) {
        self.batch.clear(self.holdings.count());
        for ledger in self.ledgers.iter().filter(|ledger| are_due(ledger)) {
            let shares = ledger.shares_to_buy(&self.holdings, now).unwrap_or_default();
            for (symbol, shares) in ledger.table.holdings.iter().zip(shares) {
                self.batch.add(*symbol, shares);
            }
        }
        self.batch.close();
    }
}
