//! An order that the account has accepted, and has yet to fill.

use crate::{Action, Hedge, Legs, Side, Text};

/// What a spread asks the account to do. It names no price.
#[derive(Debug)]
pub(crate) enum Instruction {
    Enter(Entry),
    Exit {
        reason: Text,
        /// Whether a margin call forces it, so that it pays the liquidation fee.
        is_liquidation: bool,
    },
}

/// An entry, with what it keeps from the bar that decided it.
#[derive(Debug, Clone)]
pub(crate) struct Entry {
    pub side: Side,
    /// The dollars of Y.
    pub notional: f64,
    pub hedge: Hedge,
    pub z: f64,
    /// Each leg's shares, if they were counted on that bar.
    pub shares: Option<Vec<f64>>,
}

impl Entry {
    /// The dollars to buy of Y and of X; negative sells.
    pub fn dollars(&self) -> Legs {
        Legs::new(1.0, -self.hedge.beta).map(|weight| weight * self.side.sign() * self.notional)
    }

    /// The sum of those dollars' absolute values.
    pub fn gross(&self) -> f64 {
        self.notional * (1.0 + self.hedge.beta.abs())
    }
}

#[derive(Debug)]
pub(super) struct AcceptedOrder {
    pub instruction: Instruction,
    /// The spread's bars until it fills. It is due at 0.
    pub due_in: usize,
}

/// An order that is waiting for its fill.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct WaitingOrder {
    /// What it does.
    pub action: Action,
    /// The shares to buy of each leg; negative sells. An entry in dollars is counted at the last closes.
    pub shares: Legs,
    /// The last closes.
    pub prices: Legs,
    /// The bars until it is due: 1 is the next.
    pub due_in: usize,
}
