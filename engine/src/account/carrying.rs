//! What it costs to hold a position from one bar to the next. Today that is the borrow fee.

use super::broker::BrokerSettings;
use super::state::{Account, SpreadId};
use crate::{Date, Event, Legs};

impl Account {
    /// Charges a spread for the nights from its last bar, on `since`, to `today`. Its legs must
    /// still have that bar's closes. Returns the event of the charge, if there was one.
    #[inline]
    pub fn charge_carrying_costs(
        &mut self,
        spread: SpreadId,
        since: Date,
        today: Date,
    ) -> Option<Event> {
        let ledger = self.ledger_mut(spread);
        if ledger.terms.borrow_rate <= 0.0 {
            return None;
        }
        let position = ledger.position.as_mut()?;
        let nights = (today - since).num_days() as f64;
        let short_value = ledger.legs.iter().map(|leg| short_value(leg.shares, leg.price)).sum();
        let fee = ledger.terms.borrow_fee_on(short_value, nights);
        ledger.cash -= fee;
        position.costs.borrow += fee;
        position.net_pnl -= fee;
        (fee > 0.0).then_some(Event::BorrowFee(fee))
    }
}

impl BrokerSettings {
    /// The fee on the short legs' value, counted actual/360.
    #[inline]
    fn borrow_fee_on(&self, short_value: f64, nights: f64) -> f64 {
        self.borrow_rate * nights / 360.0 * short_value
    }

    /// The fee for holding `shares`, last priced at `closes`, over `calendar_days`.
    #[inline]
    #[doc(hidden)]
    pub fn borrow_fee(&self, shares: Legs, closes: Legs, calendar_days: f64) -> f64 {
        self.borrow_fee_on(shares.zip(closes, short_value).sum(), calendar_days)
    }
}

/// What a leg's borrowed shares are worth. A long leg has none.
#[inline]
fn short_value(shares: f64, price: f64) -> f64 {
    (-shares).max(0.0) * price
}
