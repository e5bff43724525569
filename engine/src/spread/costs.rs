//! Has the account charge a spread for holding its position, and tells the actors when they may know.

use super::trader::SpreadTrader;
use crate::account::{Account, BarPoint, NightlyCosts};
use crate::error::StepResult;
use crate::events::EventLog;
use crate::events::source::BROKER;
use crate::{Event, Stamp};

impl SpreadTrader {
    /// Charges for the nights since `last_bar`. Those costs say nothing of this bar, so the actors
    /// hear of them at once.
    pub(super) async fn charge_nights(
        &mut self,
        account: &mut Account,
        log: &mut EventLog,
        last_bar: Stamp,
    ) -> StepResult {
        let NightlyCosts { borrow, interest } =
            account.charge_nights(self.id, last_bar, self.actors.ctx.now)?;
        if borrow != 0.0 || interest != 0.0 {
            self.show_ledger(account);
        }
        if borrow != 0.0 {
            self.actors.announce(log, BROKER, Event::BorrowFee(borrow)).await?;
        }
        if interest != 0.0 {
            self.actors.announce(log, BROKER, Event::Interest(interest)).await?;
        }
        Ok(())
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
        let fee = account.charge_netted_borrow(self.id, self.prices.closes(), nights);
        if fee != 0.0 {
            self.show_ledger(account);
            log.push(now, self.actors.ctx.pair.as_ref(), BROKER, Event::BorrowFee(fee));
            self.untold.push(Event::BorrowFee(fee));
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
