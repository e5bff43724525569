use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Date, Fill, Hedge, Legs, Text};

/// A side of the spread.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Side {
    /// Buy Y and sell β times as much X: gains when the spread rises.
    Long,
    /// The reverse.
    Short,
}

impl Side {
    /// 1 for long, −1 for short.
    pub const fn sign(self) -> f64 {
        match self {
            Self::Long => 1.0,
            Self::Short => -1.0,
        }
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Long => "long",
            Self::Short => "short",
        })
    }
}

/// What trading cost, in dollars, by kind.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Costs {
    /// Charged on each fill.
    pub commission: f64,
    /// Charged daily on the short legs.
    pub borrow: f64,
    /// Lost to fill prices worse than the market's.
    pub slippage: f64,
}

impl Costs {
    /// All kinds together.
    pub fn total(&self) -> f64 {
        self.commission + self.borrow + self.slippage
    }

    pub(crate) fn add(&mut self, fill: &Fill) {
        self.commission += fill.commission;
        self.slippage += fill.slippage;
    }
}

/// An open position.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Position {
    /// The side held.
    pub side: Side,
    /// The day of the entry's fill.
    pub opened: Date,
    /// The trading days since then.
    pub days: usize,
    /// The dollars put into Y.
    pub notional: f64,
    /// The shares of each leg; negative is short.
    pub shares: Legs,
    /// The prices paid, slippage included.
    pub entry_prices: Legs,
    /// The hedge of the day that decided the entry, frozen.
    pub hedge: Hedge,
    /// The z-score that decided the entry.
    pub entry_z: f64,
    /// The latest z-score, measured with the frozen hedge.
    pub z: f64,
    /// The profit so far, after the costs so far.
    pub net_pnl: f64,
    /// The costs so far.
    pub costs: Costs,
}

/// A closed position.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trade {
    /// The day of the entry's fill.
    pub opened: Date,
    /// The day of the exit's fill.
    pub closed: Date,
    /// The side held.
    pub side: Side,
    /// The profit after all costs.
    pub net_pnl: f64,
    /// The profit at market prices, before any cost.
    pub gross_pnl: f64,
    /// The costs, by kind.
    #[serde(flatten)]
    pub costs: Costs,
    /// Why it closed.
    pub reason: Text,
    /// The trading days from fill to fill.
    pub days: usize,
    /// The dollars put into Y.
    pub notional: f64,
    /// The hedge ratio held.
    pub beta: f64,
    /// The z-score that decided the entry.
    pub entry_z: f64,
    /// The z-score at the last close before or at the exit, with the entry's hedge.
    pub exit_z: f64,
    /// The shares of each leg; negative is short.
    pub shares: Legs,
    /// The entry's prices, slippage included.
    pub entry_prices: Legs,
    /// The exit's prices, slippage included.
    pub exit_prices: Legs,
}

/// The account's books: cash, the position, and the prices at which it is valued.
#[derive(Debug)]
pub(crate) struct Ledger {
    pub cash: f64,
    pub position: Option<Position>,
    pub prices: Legs,
}

impl Ledger {
    pub fn new(capital: f64) -> Self {
        Self { cash: capital, position: None, prices: Legs::default() }
    }

    #[inline]
    pub fn equity(&self) -> f64 {
        self.cash + self.position.as_ref().map_or(0.0, |held| held.shares.dot(self.prices))
    }

    #[inline]
    pub fn revalue(&mut self, prices: Legs) {
        self.prices = prices;
        if let Some(held) = &mut self.position {
            let moved = held.shares.dot(prices.zip(held.entry_prices, |now, then| now - then));
            // The entry's slippage is already in its prices.
            held.net_pnl = moved - held.costs.commission - held.costs.borrow;
        }
    }

    pub fn charge_borrow(&mut self, fee: f64) {
        self.cash -= fee;
        if let Some(held) = &mut self.position {
            held.costs.borrow += fee;
            held.net_pnl -= fee;
        }
    }

    pub fn open(&mut self, mut position: Position, fill: &Fill) {
        self.settle(fill);
        position.costs.add(fill);
        self.position = Some(position);
        self.revalue(self.prices);
    }

    pub fn close(&mut self, held: Position, fill: &Fill, date: Date, reason: Text) -> Trade {
        self.settle(fill);
        self.position = None;
        let mut costs = held.costs;
        costs.add(fill);
        let moved = held.shares.dot(fill.prices.zip(held.entry_prices, |now, then| now - then));
        Trade {
            opened: held.opened,
            closed: date,
            side: held.side,
            net_pnl: moved - costs.commission - costs.borrow,
            gross_pnl: moved + costs.slippage,
            costs,
            reason,
            days: held.days,
            notional: held.notional,
            beta: held.hedge.beta,
            entry_z: held.entry_z,
            exit_z: held.z,
            shares: held.shares,
            entry_prices: held.entry_prices,
            exit_prices: fill.prices,
        }
    }

    fn settle(&mut self, fill: &Fill) {
        self.cash -= fill.shares.dot(fill.prices) + fill.commission;
    }
}
