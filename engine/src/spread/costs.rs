//! Has the account charge a spread for holding its position, and tells the actors when they may know.

use super::trader::SpreadTrader;
use crate::account::{Account, BarPoint, NightlyCosts};
use crate::error::StepResult;
use crate::events::EventLog;
use crate::events::source::BROKER;
use crate::{Event, Stamp};

impl SpreadTrader {
    /// Charges for the nights since `last_bar`, and returns the events that actors are to hear. Those
    /// say nothing of this bar, so they need not wait for its closes.
    #[inline]
    pub(super) fn charge_nights(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        last_bar: Stamp,
    ) -> StepResult<Vec<Event>> {
        let NightlyCosts { borrow, interest } =
            account.charge_nights(self.id, last_bar, self.actors.ctx.now)?;
        let mut to_tell = Vec::new();
        for (paid, event) in [(borrow, Event::BorrowFee as fn(_) -> _), (interest, Event::Interest)]
        {
            if paid != 0.0 {
                self.show_ledger(account);
                log.push(self.actors.ctx.now, self.actors.ctx.pair.as_ref(), BROKER, event(paid));
                to_tell.extend(self.listens_to_account().then(|| event(paid)));
            }
        }
        Ok(to_tell)
    }

    /// Charges its part of the netted borrow fee for the `nights` before the bar of `now`, which it
    /// need not have.
    pub(crate) fn charge_netted_borrow(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        now: Stamp,
        nights: f64,
    ) {
        let fee = account.charge_netted_borrow(self.id, self.prices.closes().of_legs, nights);
        if fee != 0.0 {
            self.show_ledger(account);
            log.push(now, self.actors.ctx.pair.as_ref(), BROKER, Event::BorrowFee(fee));
            if self.listens_to_account() {
                self.untold.push(Event::BorrowFee(fee));
            }
        }
    }

    /// Charges the funding that is `due_by` this point of the bar. No actor is told yet.
    #[inline(never)]
    pub(super) fn charge_funding(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        due_by: BarPoint,
    ) {
        let paid = account.charge_funding(self.id, due_by);
        if paid != 0.0 {
            self.show_ledger(account);
            self.tell_later(log, Event::Funding(paid));
        }
    }
}
