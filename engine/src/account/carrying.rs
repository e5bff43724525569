//! What it costs to hold a position from one bar to the next. Today that is the borrow fee.

use super::broker::BrokerSettings;
use super::ledger::Ledger;
use super::state::{Account, SpreadId};
use crate::{Date, Event, Legs, Stamp};

impl Account {
    /// Charges a spread for the time from its `last_bar` to the bar `now`. Its legs must still have
    /// the last bar's closes. Returns the event of the charge, if there was one.
    #[inline]
    pub fn charge_carrying_costs(
        &mut self,
        spread: SpreadId,
        last_bar: Stamp,
        now: Stamp,
    ) -> Option<Event> {
        let fee = self.ledger_mut(spread).charge_borrow(last_bar.date, now.date)?;
        Some(Event::BorrowFee(fee))
    }
}

impl Ledger {
    /// Charges the short legs for the nights between two dates, and returns the fee if there was one.
    #[inline]
    fn charge_borrow(&mut self, since: Date, today: Date) -> Option<f64> {
        let position = self.position.as_mut().filter(|_| self.terms.borrow_rate > 0.0)?;
        let short_value = self.legs.iter().map(|leg| short_value(leg.shares, leg.price)).sum();
        let fee = self.terms.borrow_fee_on(short_value, (today - since).num_days() as f64);
        self.cash -= fee;
        position.costs.borrow += fee;
        position.net_pnl -= fee;
        (fee > 0.0).then_some(fee)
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
