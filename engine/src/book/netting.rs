//! The steps of a bar that differ when the account nets its spreads' fills.
//!
//! Orders then fill in up to four batches: at the open; at the close, before any spread decides;
//! after all have decided; and when a margin call or the replay's end closes everything.

use super::state::Book;
use crate::Stamp;
use crate::account::{BarPoint, Ledger};
use crate::error::StepResult;

impl Book {
    /// Charges the borrow fee on the net short shares, from the calendar's bar `before` to `now`.
    pub(super) fn charge_netted_borrow(&mut self, before: Stamp, now: Stamp) {
        let Self { account, log, spreads, .. } = self;
        if now.date == before.date {
            return;
        }
        let nights = (now.date - before.date).num_days() as f64;
        for spread in spreads {
            if account.has_nightly_costs(spread.id()) {
                spread.charge_netted_borrow(account, log, now, nights);
            }
        }
    }

    /// Fills the batch at the open, and then releases the closes of each spread that has the bar.
    pub(super) fn open_netted_bar(&mut self, now: Stamp, is_last: bool) -> StepResult {
        let Self { account, log, spreads, .. } = self;
        let mut is_any_due = false;
        for spread in spreads.iter_mut() {
            if account.ledger(spread.id()).has_order_due_at_open() {
                spread.value_at_opens(account, log).map_err(|error| spread.blame(error))?;
                is_any_due = true;
            }
        }
        if is_any_due {
            account.net_orders(Ledger::has_order_due_at_open, now);
            for spread in spreads.iter_mut() {
                if account.ledger(spread.id()).has_order_due_at_open() {
                    spread.fill_untold(account, log, BarPoint::Open(now));
                }
            }
        }
        for spread in spreads.iter_mut().filter(|spread| spread.has_bar()) {
            spread.release_closes(account, log, is_last);
        }
        Ok(())
    }

    /// Whether any order is due, and so makes a batch.
    pub(super) fn has_order_due(&self) -> bool {
        let mut all = self.leaving.iter().chain(&self.spreads);
        all.any(|spread| self.account.ledger(spread.id()).has_order_due())
    }

    /// Fills every order that is due at the close, as one batch. `will_decide` says whether the spreads
    /// that have the bar are yet to see it, and so must hear of their fills only then.
    pub(super) async fn fill_batch(&mut self, now: Stamp, will_decide: bool) -> StepResult {
        let Self { account, log, spreads, leaving, .. } = self;
        account.net_orders(Ledger::has_order_due, now);
        let mut equity = account.equity();
        let leaving = leaving.iter_mut().map(|spread| (spread, false));
        for (spread, will_decide) in leaving.chain(spreads.iter_mut().map(|it| (it, will_decide))) {
            if !account.ledger(spread.id()).has_order_due() {
                continue;
            }
            let own_before = account.ledger(spread.id()).equity();
            spread.show_equity(account, equity);
            if will_decide && spread.has_bar() {
                spread.fill_before_deciding(account, log);
            } else {
                spread.fill_order(account, log).await.map_err(|error| spread.blame(error))?;
            }
            equity += account.ledger(spread.id()).equity() - own_before;
        }
        account.show_holdings();
        Ok(())
    }
}
