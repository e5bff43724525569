use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::market::Symbol;
use crate::{Action, Date, Hedge, Legs, Pair, Side, Stamp};

/// A name or a reason: a literal costs no allocation, and a `String` works too.
pub type Text = Cow<'static, str>;

/// Compares names that are mostly the very same literal.
#[inline]
pub(crate) fn same_text(one: &str, other: &str) -> bool {
    std::ptr::eq(one, other) || one == other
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
    /// Paid on the cash legs' net value. It is negative where it was earned.
    #[serde(default)]
    pub interest: f64,
    /// Paid by perpetuals, likewise.
    #[serde(default)]
    pub funding: f64,
}

impl Costs {
    /// All kinds together.
    pub fn total(&self) -> f64 {
        self.commission + self.borrow + self.slippage + self.interest + self.funding
    }

    /// What these costs leave of a `gain` between fill prices, which have the slippage in them already.
    #[inline]
    pub(crate) fn deduct_from(&self, gain: f64) -> f64 {
        gain - self.commission - self.borrow - self.interest - self.funding
    }
}

/// What an account holds at a close, in dollars.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Exposure {
    /// The sum of every leg's absolute value. With netting, it is that of each symbol's net value.
    pub gross: f64,
    /// The long legs' value less the short legs'.
    pub net: f64,
    /// The number of open positions.
    pub positions: u32,
}

impl Exposure {
    pub(crate) fn plus(self, other: Self) -> Self {
        let positions = self.positions + other.positions;
        Self { gross: self.gross + other.gross, net: self.net + other.net, positions }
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
    /// The start of that bar, if bars are shorter than a day.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub opened_at: Option<Stamp>,
    /// The bars since then.
    pub days: usize,
    /// The dollars that the entry put into Y.
    pub notional: f64,
    /// It is 1 at the entry, and then what [`resize`](crate::Context::resize) has made it.
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub size: f64,
    /// The shares of each leg that are held now; negative is short.
    pub shares: Legs,
    /// The shares that the entry bought, if the position has been changed since.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub entry_shares: Option<Legs>,
    /// The prices that the entry paid, slippage included.
    pub entry_prices: Legs,
    /// What a share of each leg is worth for each point of its price, unless that is 1 for both.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub multipliers: Option<Legs>,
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

fn one() -> f64 {
    1.0
}

fn is_one(size: &f64) -> bool {
    *size == 1.0
}

/// What `shares` with these `multipliers` are worth at `prices`.
fn values(shares: Legs, prices: Legs, multipliers: Option<Legs>) -> Legs {
    let product = |one: f64, other: f64| one * other;
    shares.zip(prices, product).zip(multipliers.unwrap_or(Legs::new(1.0, 1.0)), product)
}

impl Position {
    /// What each leg is worth at `prices`; negative is short.
    pub fn values_at(&self, prices: Legs) -> Legs {
        values(self.shares, prices, self.multipliers)
    }

    /// What each leg was worth at the entry. No later change alters it.
    pub fn values_at_entry(&self) -> Legs {
        values(self.entry_shares.unwrap_or(self.shares), self.entry_prices, self.multipliers)
    }

    /// The bar of the entry's fill.
    pub fn opened_stamp(&self) -> Stamp {
        self.opened_at.unwrap_or(self.opened.into())
    }
}

/// A fill of a trade, between its entry and its exit.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FilledChange {
    /// The bar on which it was filled.
    pub at: Stamp,
    /// What it did.
    pub action: Action,
    /// The position's size after it.
    pub size: f64,
    /// The shares bought of each leg; negative sold.
    pub shares: Legs,
    /// The prices paid.
    pub prices: Legs,
}

/// One leg of a trade whose X is a blend.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TradeLeg {
    /// Its symbol.
    pub symbol: Symbol,
    /// The shares that the entry bought; negative is short.
    pub shares: f64,
    /// The entry's price, slippage included.
    pub entry_price: f64,
    /// The exit's price, likewise.
    pub exit_price: f64,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

/// A closed position. Its profit and costs cover all its fills.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trade {
    /// Its pair, in a portfolio. A basket has one too: its Y, and a label for its blend.
    #[serde(flatten)]
    pub pair: Option<Pair>,
    /// The day of the entry's fill.
    pub opened: Date,
    /// The day of the exit's fill.
    pub closed: Date,
    /// The start of the entry's bar, if bars are shorter than a day.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub opened_at: Option<Stamp>,
    /// The start of the exit's bar, likewise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub closed_at: Option<Stamp>,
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
    /// The bars from fill to fill.
    pub days: usize,
    /// The dollars that the entry put into Y.
    pub notional: f64,
    /// The hedge ratio of the entry.
    pub beta: f64,
    /// The z-score that decided the entry.
    pub entry_z: f64,
    /// The z-score at the last close before or at the exit, with the entry's hedge.
    pub exit_z: f64,
    /// The shares that the entry bought of each leg; negative is short.
    pub shares: Legs,
    /// The entry's prices, slippage included.
    pub entry_prices: Legs,
    /// The exit's prices, slippage included.
    pub exit_prices: Legs,
    /// As [`Position::multipliers`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub multipliers: Option<Legs>,
    /// Whether a portfolio closed it at the last known closes, on a bar that its pair lacked.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub without_prices: bool,
    /// How many of a factor spread's hedge legs had no price at the exit, and closed at their last.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub legs_without_prices: usize,
    /// The share of a factor spread's hedge that its entry bought. Legs with no price or under one lot are
    /// left out of it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hedge_bought: Option<f64>,
    /// The real legs of a basket or a factor spread, Y first. One of over 50 legs lists only Y, and a
    /// pair none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub legs: Vec<TradeLeg>,
    /// Each time that it was resized, re-hedged or rescaled, oldest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub changes: Vec<FilledChange>,
}

impl Trade {
    /// Whether its X is a blend, as a basket's and a factor spread's is.
    pub fn has_blend(&self) -> bool {
        !self.legs.is_empty()
    }

    /// What the entry's shares of each leg are worth at `prices`; negative is short.
    pub fn values_at(&self, prices: Legs) -> Legs {
        values(self.shares, prices, self.multipliers)
    }

    /// The shares that were held at the close of `bar`, which is one of the trade's.
    pub fn shares_on(&self, bar: Stamp) -> Legs {
        let filled = self.changes.iter().take_while(|change| change.at <= bar);
        filled.fold(self.shares, |held, change| held.zip(change.shares, |held, more| held + more))
    }

    /// What those shares are worth at `prices`.
    pub fn values_on(&self, bar: Stamp, prices: Legs) -> Legs {
        values(self.shares_on(bar), prices, self.multipliers)
    }

    /// Its [size](Position::size) when it closed.
    pub fn size(&self) -> f64 {
        self.changes.last().map_or(1.0, |change| change.size)
    }

    /// The bar of the entry's fill.
    pub fn opened_stamp(&self) -> Stamp {
        self.opened_at.unwrap_or(self.opened.into())
    }

    /// The bar of the exit's fill.
    pub fn closed_stamp(&self) -> Stamp {
        self.closed_at.unwrap_or(self.closed.into())
    }
}
