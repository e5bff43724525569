//! One spread's part of the account.

use super::broker::{BrokerSettings, FillTiming};
use super::holdings::HoldingId;
use super::limits::Usage;
use super::order::{AcceptedOrder, Entry, Instruction, WaitingOrder};
use crate::market::SpreadLegs;
use crate::{Action, Exposure, Legs, Position};

/// A spread's legs, position, cash and waiting order. Only the account can change them.
///
/// Each list has an item for each leg.
#[derive(Debug)]
pub(crate) struct Ledger {
    pub(super) legs: SpreadLegs,
    pub(super) holding_ids: Vec<HoldingId>,
    pub(super) terms: BrokerSettings,
    /// What its fills and costs have added to the account's cash.
    pub(super) cash: f64,
    /// The latest prices that were released.
    pub(super) prices: Vec<f64>,
    /// The shares held; negative is short. Empty while there is no position.
    pub(super) shares: Vec<f64>,
    /// The prices that were paid for them, slippage included.
    pub(super) entry_prices: Vec<f64>,
    /// The position, as actors see it.
    pub(super) position: Option<Position>,
    pub(super) order: Option<AcceptedOrder>,
    /// What the shares are worth at the latest prices.
    pub(super) exposure: Exposure,
}

impl Ledger {
    pub(super) fn new(
        legs: SpreadLegs,
        holding_ids: Vec<HoldingId>,
        terms: BrokerSettings,
    ) -> Self {
        Self {
            prices: vec![0.0; holding_ids.len()],
            legs,
            holding_ids,
            terms,
            cash: 0.0,
            shares: Vec::new(),
            entry_prices: Vec::new(),
            position: None,
            order: None,
            exposure: Exposure::default(),
        }
    }

    /// Its cash plus its legs: what the spread adds to the account's equity.
    #[inline]
    pub fn equity(&self) -> f64 {
        self.cash + self.exposure.net
    }

    #[inline]
    pub fn position(&self) -> Option<&Position> {
        self.position.as_ref()
    }

    /// Values the position at the latest prices.
    #[inline]
    pub(super) fn revalue(&mut self) {
        let Some(position) = &mut self.position else { return };
        let (mut gross, mut net, mut gain) = (0.0, 0.0, 0.0);
        for ((shares, price), paid) in self.shares.iter().zip(&self.prices).zip(&self.entry_prices)
        {
            gross += shares.abs() * price;
            net += shares * price;
            gain += shares * (price - paid);
        }
        self.exposure = Exposure { gross, net, positions: 1 };
        // The entry's slippage is already in its prices.
        position.net_pnl = gain - position.costs.commission - position.costs.borrow;
    }

    /// The dollars of Y and of X that an exit would buy at the latest prices.
    pub fn exit_dollars(&self) -> Option<Legs> {
        self.position.as_ref()?;
        let shares = self.legs.shares_of_y_and_x(&self.shares, &self.prices);
        let prices = self.legs.prices_of_y_and_x(&self.prices);
        Some(shares.zip(prices, |shares, price| -shares * price))
    }

    #[inline]
    pub fn has_order(&self) -> bool {
        self.order.is_some()
    }

    #[inline]
    pub fn has_order_due(&self) -> bool {
        self.order.as_ref().is_some_and(|order| order.due_in == 0)
    }

    #[inline]
    pub fn has_order_due_at_open(&self) -> bool {
        self.has_order_due() && self.terms.fill == FillTiming::NextOpen
    }

    pub fn waiting_entry(&self) -> Option<&Entry> {
        match &self.order.as_ref()?.instruction {
            Instruction::Enter(entry) => Some(entry),
            Instruction::Exit { .. } => None,
        }
    }

    pub fn waiting_order(&self) -> Option<WaitingOrder> {
        let order = self.order.as_ref()?;
        let (action, shares) = match &order.instruction {
            Instruction::Enter(entry) => (Action::Enter(entry.side), self.shares_to_enter(entry)),
            Instruction::Exit { .. } => {
                let held = self.legs.shares_of_y_and_x(&self.shares, &self.prices);
                (Action::Exit, held.map(|shares| -shares))
            }
        };
        let prices = self.legs.prices_of_y_and_x(&self.prices);
        Some(WaitingOrder { action, shares, prices, due_in: order.due_in })
    }

    /// The shares of Y and X that `entry` would buy at the latest prices: none, if a leg is too small.
    fn shares_to_enter(&self, entry: &Entry) -> Legs {
        let mut shares = Vec::new();
        for (dollars, price) in self.legs.dollars_of_each(entry.dollars()).iter().zip(&self.prices)
        {
            match self.terms.amount_for(*dollars, *price) {
                Some(amount) => shares.push(amount.shares),
                None => return Legs::default(),
            }
        }
        self.legs.shares_of_y_and_x(&shares, &self.prices)
    }

    /// How much of the limits its position or its waiting entry takes up.
    pub(super) fn usage(&self) -> Usage {
        match self.waiting_entry() {
            Some(entry) => Usage { spreads: 1, gross: entry.gross() },
            None => Usage { spreads: self.exposure.positions as usize, gross: self.exposure.gross },
        }
    }
}
