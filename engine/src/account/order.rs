//! An order that the account has accepted, and has yet to fill.

use crate::{Action, Hedge, Legs, Side, Text};

/// What a spread asks the account to do. It names no price.
#[derive(Debug)]
pub(crate) enum Instruction {
    Enter(Entry),
    Change(Change),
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
    /// The account's scale, which those dollars include.
    pub scale: f64,
    /// Each leg's shares, if they were counted on that bar.
    pub shares: Option<Vec<f64>>,
}

/// What an open position is to become.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Target {
    pub size: f64,
    /// The account's scale that its shares are to reflect.
    pub scale: f64,
    /// The ratio to bring the hedge legs to, if it is re-hedged.
    pub beta: Option<f64>,
}

/// A change to an open position.
#[derive(Debug, Clone)]
pub(crate) struct Change {
    pub action: Action,
    pub target: Target,
    /// The shares that each leg is to have, as they were counted on the bar that decided it.
    pub shares: Vec<f64>,
}

impl Instruction {
    pub fn action(&self) -> Action {
        match self {
            Self::Enter(entry) => Action::Enter(entry.side),
            Self::Change(change) => change.action,
            Self::Exit { .. } => Action::Exit,
        }
    }
}

impl Entry {
    /// The dollars to buy of Y and of X; negative sells.
    pub fn dollars(&self) -> Legs {
        Legs::new(1.0, -self.hedge.beta).map(|weight| weight * self.side.sign() * self.notional)
    }

    /// The sum of the legs' absolute dollars, where Y has `own_weight` in its blend.
    pub fn gross(&self, own_weight: f64) -> f64 {
        let beta = self.hedge.beta;
        self.notional * ((1.0 - beta * own_weight).abs() + beta.abs() * (1.0 - own_weight.abs()))
    }
}

#[derive(Debug)]
pub(crate) struct AcceptedOrder {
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
