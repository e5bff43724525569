//! One spread's part of the account.

use super::broker::{BrokerSettings, FillTiming};
use super::holdings::{HoldingId, Holdings};
use super::limits::Usage;
use super::order::{AcceptedOrder, Entry, Instruction, WaitingOrder};
use crate::market::SpreadLegs;
use crate::{Action, Exposure, Legs, Position};

/// One leg of a spread.
#[derive(Debug, Clone, Copy)]
pub(super) struct LedgerLeg {
    pub holding: HoldingId,
    /// The latest price that was released.
    pub price: f64,
    /// The shares held; negative is short.
    pub shares: f64,
    /// The price that was paid for them, slippage included.
    pub entry_price: f64,
}

/// A spread's legs, position, cash and waiting order. Only the account can change them.
#[derive(Debug)]
pub(crate) struct Ledger {
    pub(super) spread_legs: SpreadLegs,
    pub(super) legs: Vec<LedgerLeg>,
    pub(super) terms: BrokerSettings,
    /// What its fills and costs have added to the account's cash.
    pub(super) cash: f64,
    /// The position, as actors see it.
    pub(super) position: Option<Position>,
    pub(super) order: Option<AcceptedOrder>,
    /// What the shares are worth at the latest prices.
    pub(super) exposure: Exposure,
}

impl Ledger {
    pub(super) fn new(
        spread_legs: SpreadLegs,
        holdings: &mut Holdings,
        terms: BrokerSettings,
    ) -> Self {
        let leg = |symbol| LedgerLeg {
            holding: holdings.id_of(symbol),
            price: 0.0,
            shares: 0.0,
            entry_price: 0.0,
        };
        Self {
            legs: spread_legs.symbols().iter().map(leg).collect(),
            spread_legs,
            terms,
            cash: 0.0,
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
        for LedgerLeg { shares, price, entry_price, .. } in &self.legs {
            gross += shares.abs() * price;
            net += shares * price;
            gain += shares * (price - entry_price);
        }
        self.exposure = Exposure { gross, net, positions: 1 };
        position.net_pnl = position.costs.deduct_from(gain);
    }

    /// The dollars of Y and of X that an exit would buy at the latest prices.
    pub fn exit_dollars(&self) -> Option<Legs> {
        self.position.as_ref()?;
        Some(self.shares().zip(self.prices(), |shares, price| -shares * price))
    }

    /// The shares of Y and X that are held.
    fn shares(&self) -> Legs {
        self.spread_legs.shares_of_y_and_x(&self.legs, |leg| leg.shares, |leg| leg.price)
    }

    /// The latest prices of Y and X.
    fn prices(&self) -> Legs {
        self.spread_legs.prices_of_y_and_x(&self.legs, |leg| leg.price)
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

    pub(super) fn waiting_order(&self, holdings: &Holdings) -> Option<WaitingOrder> {
        let order = self.order.as_ref()?;
        let (action, shares) = match &order.instruction {
            Instruction::Enter(entry) => {
                (Action::Enter(entry.side), self.shares_to_enter(entry, holdings))
            }
            Instruction::Exit { .. } => (Action::Exit, self.shares().map(|shares| -shares)),
        };
        Some(WaitingOrder { action, shares, prices: self.prices(), due_in: order.due_in })
    }

    /// The shares of Y and X that `entry` would buy at the latest prices: none, if a leg is too small.
    fn shares_to_enter(&self, entry: &Entry, holdings: &Holdings) -> Legs {
        let mut legs = self.legs.clone();
        for (leg, dollars) in legs.iter_mut().zip(self.spread_legs.dollars_of_each(entry.dollars()))
        {
            match self.terms.amount_in_real_lots(dollars, leg.price, holdings.multiple(leg.holding))
            {
                Some(amount) => leg.shares = amount.shares,
                None => return Legs::default(),
            }
        }
        self.spread_legs.shares_of_y_and_x(&legs, |leg| leg.shares, |leg| leg.price)
    }

    /// How much of the limits its position or its waiting entry takes up.
    pub(super) fn usage(&self) -> Usage {
        match self.waiting_entry() {
            Some(entry) => Usage { spreads: 1, gross: entry.gross() },
            None => Usage { spreads: self.exposure.positions as usize, gross: self.exposure.gross },
        }
    }
}
