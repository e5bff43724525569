//! Orders and fills leg by leg, for a caller that follows real shares. Events give only Y and X.

use super::carrying::BarPoint;
use super::fill_record::LegFill;
use super::state::{Account, SpreadId};
use crate::market::SpreadLegs;
use crate::{Action, Stamp};

/// One order or fill. Each list has an item for each leg, in the order of [`SpreadLegs::symbols`].
#[derive(Debug, Clone)]
pub struct DealByLeg {
    /// The serial number of its spread.
    pub serial: usize,
    /// That spread's legs.
    pub legs: SpreadLegs,
    /// What it does.
    pub action: Action,
    /// The shares bought; negative sold.
    pub shares: Vec<f64>,
    /// What a fill paid. An order has none.
    pub payments: Vec<LegPayment>,
    /// Whether it was filled at the bar's open.
    pub is_at_open: bool,
    /// The shares of X that stand for those of a blend's legs.
    pub shares_of_x: f64,
    /// The market's price of X.
    pub price_of_x: f64,
}

/// What one leg of a fill paid.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LegPayment {
    /// Its price, with any slippage that is not paid in cash.
    pub price: f64,
    /// Its commission, or its part of a netted order's.
    pub commission: f64,
    /// Its slippage, likewise.
    pub slippage: f64,
}

impl Account {
    /// Logs every order and fill by leg from now on.
    pub fn keep_leg_log(&mut self) {
        self.leg_log = Some(Vec::new());
    }

    /// Empties that log. It has an item for each event of an order or a fill, in the same order.
    pub fn take_leg_log(&mut self) -> Vec<DealByLeg> {
        self.leg_log.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// What the waiting order of `spread` would buy of each leg, at its prices on the bar of `now`.
    pub fn shares_to_buy(&self, spread: SpreadId, now: Stamp) -> Vec<f64> {
        let ledger = self.ledger(spread);
        ledger.shares_to_buy(&self.holdings, now).unwrap_or_else(|| vec![0.0; ledger.shares.len()])
    }

    #[cold]
    pub(super) fn log_order(&mut self, spread: SpreadId, action: Action, now: Stamp) {
        self.log_deal(spread, action, self.shares_to_buy(spread, now), Vec::new(), false);
    }

    #[cold]
    pub(super) fn log_fill(
        &mut self,
        spread: SpreadId,
        action: Action,
        fills: &[LegFill],
        at: BarPoint,
    ) {
        let payment = |fill: &LegFill| LegPayment {
            price: fill.price,
            commission: fill.costs.commission,
            slippage: fill.costs.slippage,
        };
        let shares = fills.iter().map(|fill| fill.amount.shares).collect();
        self.log_deal(
            spread,
            action,
            shares,
            fills.iter().map(payment).collect(),
            matches!(at, BarPoint::Open(_)),
        );
    }

    fn log_deal(
        &mut self,
        spread: SpreadId,
        action: Action,
        shares: Vec<f64>,
        payments: Vec<LegPayment>,
        is_at_open: bool,
    ) {
        let ledger = &self.ledgers[spread.index()];
        let (serial, legs) = (ledger.serial, ledger.spread_legs.clone());
        let (shares_of_x, price_of_x) = (ledger.shares_of_y_and_x(&shares).x, ledger.prices().x);
        if let Some(log) = &mut self.leg_log {
            log.push(DealByLeg {
                serial,
                legs,
                action,
                shares,
                payments,
                is_at_open,
                shares_of_x,
                price_of_x,
            });
        }
    }
}
