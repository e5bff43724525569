//! Funding rates that a live account learns of after their bar.
//!
//! Such a rate is paid on what was held when it fell due, and not on what is held when it comes. So
//! the account remembers the values on which it has lately charged funding.

use std::collections::VecDeque;
use std::sync::Arc;

use super::carrying::BarPoint;
use super::data::FundingRate;
use super::state::Account;
use crate::Stamp;
use crate::market::LegSet;

/// The most legs' values that are remembered. Twenty open pairs then reach back 2,500 bars.
const MOST_VALUES: usize = 100_000;

/// The values on which funding was charged, oldest first.
#[derive(Debug, Default)]
pub(super) struct FundingHistory {
    periods: VecDeque<FundedPeriod>,
    value_count: usize,
    /// The end of the latest period that was forgotten.
    forgotten_through: Option<BarPoint>,
}

/// What one position was worth, for the rates that fell due between two points.
#[derive(Debug)]
pub(super) struct FundedPeriod {
    /// The serial number of its spread, and the bar on which it opened.
    pub position: (usize, Stamp),
    pub after: BarPoint,
    pub through: BarPoint,
    pub legs: Arc<LegSet>,
    pub values: Vec<f64>,
}

/// What a late rate cost. A negative amount was earned.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct LateFunding {
    /// The part of positions that are still open, which counts in their costs.
    pub of_open_positions: f64,
    /// The part of those that have closed since, which counts in no trade.
    pub of_closed_positions: f64,
}

impl FundingHistory {
    pub fn add(&mut self, period: FundedPeriod) {
        self.value_count += period.values.len();
        self.periods.push_back(period);
        while self.value_count > MOST_VALUES
            && let Some(oldest) = self.periods.pop_front()
        {
            self.value_count -= oldest.values.len();
            self.forgotten_through = Some(oldest.through);
        }
    }

    /// Each position that owes `rate` on `symbol`, with the amount.
    fn debts(&self, symbol: &str, rate: &FundingRate) -> Vec<((usize, Stamp), f64)> {
        let mut debts = Vec::new();
        for period in &self.periods {
            if period.through.includes(rate)
                && !period.after.includes(rate)
                && let Some(leg) = period.legs.symbols().iter().position(|it| it.as_str() == symbol)
            {
                debts.push((period.position, period.values[leg] * rate.rate));
            }
        }
        debts
    }
}

impl Account {
    /// Remembers from now on what [`charge_late_funding`](Self::charge_late_funding) needs.
    pub fn keep_funding_history(&mut self) {
        self.funding_history = Some(Box::default());
    }

    /// Charges a `rate` of `symbol` to the positions that have had its bar, and so would have paid
    /// it. `None` if it is older than the account remembers.
    pub fn charge_late_funding(&mut self, symbol: &str, rate: &FundingRate) -> Option<LateFunding> {
        let history = self.funding_history.as_ref()?;
        if history.forgotten_through.is_some_and(|point| point.includes(rate)) {
            return None;
        }
        let mut paid = LateFunding::default();
        for ((serial, opened), amount) in history.debts(symbol, rate) {
            let ledger = self.ledgers.iter_mut().find(|ledger| ledger.serial == serial);
            match ledger {
                Some(ledger) if ledger.position.is_some_and(|it| it.opened_stamp() == opened) => {
                    ledger.pay(amount, |costs| &mut costs.funding);
                    paid.of_open_positions += amount;
                    continue;
                }
                Some(ledger) => ledger.cash -= amount,
                None => self.settled -= amount,
            }
            paid.of_closed_positions += amount;
        }
        Some(paid)
    }
}
