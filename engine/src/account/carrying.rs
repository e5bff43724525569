//! What it costs to hold a position from one bar to the next: borrow, interest and funding.
//!
//! Each is charged on the shares held since the spread's last bar, at that bar's closes.

use super::broker::BrokerSettings;
use super::data::FundingRate;
use super::late_funding::FundedPeriod;
use super::ledger::Ledger;
use super::state::{Account, SpreadId};
use crate::error::StepResult;
use crate::{Costs, Error, Legs, Stamp};

/// Borrow and interest are counted actual/360.
const DAYS_IN_YEAR: f64 = 360.0;

/// What a position paid for the nights between two bars.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct NightlyCosts {
    pub borrow: f64,
    pub interest: f64,
}

/// How far one leg has paid its funding.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct FundingState {
    /// The close on which it is paid: that of the spread's bar before this one.
    price: f64,
    /// The place of the first rate that the shares have yet to pay.
    next_rate: usize,
}

/// A bar's open or its close: where an order fills, and by when funding rates have fallen due.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum BarPoint {
    Open(Stamp),
    Close(Stamp),
}

impl BarPoint {
    pub(super) fn bar(self) -> Stamp {
        match self {
            Self::Open(bar) | Self::Close(bar) => bar,
        }
    }

    pub(super) fn includes(self, rate: &FundingRate) -> bool {
        match self {
            Self::Open(now) => rate.bar < now || rate.bar == now && rate.precedes_open,
            Self::Close(now) => rate.bar <= now,
        }
    }
}

impl Account {
    /// Whether a spread has a position that pays or earns by the night.
    #[inline]
    pub fn has_nightly_costs(&self, spread: SpreadId) -> bool {
        let ledger = self.ledger(spread);
        ledger.has_nightly_costs && ledger.position.is_some()
    }

    /// Charges a spread for the nights from its `last_bar` to the bar `now`. Its legs must still
    /// have the last bar's closes. Netted borrow is [charged apart](Self::charge_netted_borrow).
    #[inline]
    pub fn charge_nights(
        &mut self,
        spread: SpreadId,
        last_bar: Stamp,
        now: Stamp,
    ) -> StepResult<NightlyCosts> {
        if now.date == last_bar.date {
            return Ok(NightlyCosts::default());
        }
        let nights = (now.date - last_bar.date).num_days() as f64;
        let ledger = &mut self.ledgers[spread.index()];
        let borrow = if self.is_netted { 0.0 } else { ledger.borrow_fee(nights) };
        let interest = ledger.interest(last_bar, nights)?;
        ledger.pay(borrow, |costs| &mut costs.borrow);
        ledger.pay(interest, |costs| &mut costs.interest);
        Ok(NightlyCosts { borrow, interest })
    }

    /// Charges a spread its share of the borrow fee on the account's net short shares, for so many
    /// `nights` at its legs' last known `closes`, and returns it.
    pub fn charge_netted_borrow(&mut self, spread: SpreadId, closes: &[f64], nights: f64) -> f64 {
        let ledger = &mut self.ledgers[spread.index()];
        let (mut fee, mut fee_alone) = (0.0, 0.0);
        for (leg, &close) in ledger.legs().zip(closes).filter(|(leg, _)| leg.shares < 0.0) {
            let held = self.holdings.get(leg.holding);
            let alone = accrued(leg.terms.borrow_rate(), nights, leg.value_of(-leg.shares, close));
            fee += alone * (-held.shares).max(0.0) / held.short_shares;
            fee_alone += alone;
        }
        ledger.pay(fee, |costs| &mut costs.borrow);
        if let Some(statement) = &mut self.statement {
            statement.saved_by_netting.borrow += fee_alone - fee;
        }
        fee
    }

    /// Charges a spread the funding rates that have fallen due, and returns the amount.
    pub fn charge_funding(&mut self, spread: SpreadId, due_by: BarPoint) -> f64 {
        let ledger = &mut self.ledgers[spread.index()];
        if ledger.position.is_none() {
            return 0.0;
        }
        if let Some(history) = &mut self.funding_history
            && let Some(period) = ledger.end_funded_period(due_by)
        {
            history.add(period);
        }
        let mut paid = 0.0;
        for place in 0..ledger.funding.len() {
            let (leg, FundingState { price, next_rate }) =
                (ledger.leg(place), ledger.funding[place]);
            let unpaid = &leg.terms.funding()[next_rate..];
            let due = unpaid.iter().take_while(|rate| due_by.includes(rate)).count();
            let rate: f64 = unpaid[..due].iter().map(|it| it.rate).sum();
            paid += leg.value_of(leg.shares, price) * rate;
            ledger.funding[place].next_rate += due;
        }
        ledger.pay(paid, |costs| &mut costs.funding);
        paid
    }
}

impl Ledger {
    /// Pays `amount` in cash, as the position's cost of this `kind`.
    #[inline]
    pub(super) fn pay(&mut self, amount: f64, kind: impl Fn(&mut Costs) -> &mut f64) {
        let Some(position) = &mut self.position else { return };
        self.cash -= amount;
        *kind(&mut position.costs) += amount;
        position.net_pnl -= amount;
    }

    fn borrow_fee(&self, nights: f64) -> f64 {
        let legs = self.legs().map(|leg| (leg, (-leg.value()).max(0.0)));
        if self.table.has_brokers_terms {
            return accrued(self.terms.borrow_rate, nights, legs.map(|(_, short)| short).sum());
        }
        legs.map(|(leg, short)| accrued(leg.terms.borrow_rate(), nights, short)).sum()
    }

    /// The interest on the cash legs' net value, at the rate that was known at `last_bar`.
    fn interest(&mut self, last_bar: Stamp, nights: f64) -> StepResult<f64> {
        let setting = &self.terms.interest_rate;
        if setting.is_zero() || !self.table.terms.iter().any(|terms| terms.is_cash) {
            return Ok(0.0);
        }
        let of_series =
            || self.interest_rates.as_ref()?.advance_to(last_bar, &mut self.known_rates);
        let rate = setting.fixed().or_else(of_series).ok_or_else(|| Error::NoInterestRate {
            series: setting.series().unwrap_or_default().to_owned(),
            at: last_bar,
        })?;
        let cash_legs = self.legs().filter(|leg| leg.terms.is_cash);
        Ok(accrued(rate, nights, cash_legs.map(|leg| leg.value()).sum()))
    }

    /// Keeps the closes of the bar before, on which this bar's funding is paid.
    pub(super) fn keep_funded_prices(&mut self) {
        for (state, price) in self.funding.iter_mut().zip(&self.prices) {
            state.price = *price;
        }
    }

    /// The values on which its position pays the rates that are `due_by` this point, if it pays any.
    fn end_funded_period(&mut self, due_by: BarPoint) -> Option<FundedPeriod> {
        let after = self.funded_through.replace(due_by).filter(|_| self.has_funding)?;
        let legs = self.legs().zip(&self.funding);
        Some(FundedPeriod {
            position: (self.serial, self.position?.opened_stamp()),
            after,
            through: due_by,
            legs: self.table.set.clone(),
            values: legs.map(|(leg, state)| leg.value_of(leg.shares, state.price)).collect(),
        })
    }

    /// Makes a position that opens `at` this point of a bar pay only the rates that follow.
    pub(super) fn start_funding(&mut self, at: BarPoint) {
        self.funded_through = Some(at);
        for (state, terms) in self.funding.iter_mut().zip(&self.table.terms) {
            state.next_rate = terms.funding().partition_point(|rate| at.includes(rate));
        }
    }
}

impl BrokerSettings {
    /// The fee for holding `shares`, last priced at `closes`, over `calendar_days`.
    #[inline]
    #[doc(hidden)]
    pub fn borrow_fee(&self, shares: Legs, closes: Legs, calendar_days: f64) -> f64 {
        let short_value = shares.zip(closes, |shares, close| (-shares).max(0.0) * close).sum();
        self.borrow_fee_on(short_value, calendar_days)
    }

    /// The same for short legs that are worth `short_value` together.
    #[inline]
    #[doc(hidden)]
    pub fn borrow_fee_on(&self, short_value: f64, calendar_days: f64) -> f64 {
        accrued(self.borrow_rate, calendar_days, short_value)
    }
}

/// What a yearly `rate` comes to on `value`, over so many `nights`.
#[inline]
fn accrued(rate: f64, nights: f64, value: f64) -> f64 {
    rate * nights / DAYS_IN_YEAR * value
}
