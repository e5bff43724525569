//! One traded bar of an account, as it is shown and stored.

use serde::{Deserialize, Serialize};
use spreadline_engine::book::BookKind;
use spreadline_engine::{Action, Date, Legs, Pair, Position, Stamp};

/// One traded bar of an account, in that bar's real prices and share counts.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PaperDay {
    /// The day.
    pub date: Date,
    /// When the bar starts, if it is shorter than a day.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<Stamp>,
    /// The z-score with the bar's hedge, if defined. A portfolio's are in [`pairs`](Self::pairs).
    pub z: Option<f64>,
    /// The equity at the close.
    pub equity: f64,
    /// The closes, as the exchange printed them. A portfolio's are zero here, and are in its
    /// [`pairs`](Self::pairs).
    #[serde(default, skip_serializing_if = "is_zero")]
    pub prices: Legs,
    /// A single pair's position after the bar's fills.
    pub position: Option<Position>,
    /// The orders decided on this bar. Their shares are counted at its closes.
    pub orders: Vec<Deal>,
    /// The orders filled on it.
    pub fills: Vec<Deal>,
    /// Anything else worth knowing: a skipped bar, restated prices, insolvency.
    pub notes: Vec<String>,
    /// A single pair's order that waits for a later bar.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pending_order: Option<Deal>,
    /// The number of the round that a portfolio began on this bar.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub new_round: Option<usize>,
    /// A portfolio's pairs: any that are carried, and then the round's in rank order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pairs: Vec<PairState>,
    /// The pairs that have broken in this round, or lost their prices.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub broken: Vec<Pair>,
}

fn is_zero(prices: &Legs) -> bool {
    *prices == Legs::default()
}

impl PaperDay {
    /// When the bar starts.
    pub fn stamp(&self) -> Stamp {
        self.at.unwrap_or(self.date.into())
    }

    /// Puts the spreads where the format has them: a lone pair's at the top, and a portfolio's in a list.
    pub(super) fn set_pair_states(&mut self, kind: BookKind, mut states: Vec<PairState>) {
        if kind == BookKind::Portfolio {
            self.pairs = states;
        } else if let Some(state) = states.pop() {
            self.prices = state.prices.unwrap_or_default();
            self.position = state.position;
            self.pending_order = state.pending_order.map(Deal::without_pair);
        }
    }
}

/// Where one of a portfolio's pairs stands.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PairState {
    /// Its symbols.
    #[serde(flatten)]
    pub pair: Pair,
    /// The z-score of its last bar.
    pub z: Option<f64>,
    /// Its legs' last closes, as the exchange printed them.
    pub prices: Option<Legs>,
    /// Its open position.
    pub position: Option<Position>,
    /// Its order that waits for a later bar.
    pub pending_order: Option<Deal>,
    /// Its profit in this round, an open position's included.
    pub net_pnl: f64,
    /// Whether its entries are paused.
    pub paused: bool,
    /// Whether its position was carried over from the round before.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub carried: bool,
}

impl PairState {
    /// Whether its waiting order would open its position, or enlarge it.
    pub(super) fn waits_to_add(&self) -> bool {
        let adds =
            |order: &Deal| self.position.is_none_or(|held| held.shares.y * order.shares.y > 0.0);
        self.pending_order.as_ref().is_some_and(adds)
    }
}

/// An order or a fill.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Deal {
    /// In a portfolio, whose it is.
    #[serde(flatten)]
    pub pair: Option<Pair>,
    /// `enter long`, `enter short` or `exit`; or else `increase`, `reduce`, `rehedge` or `rescale`.
    pub action: String,
    /// The shares bought of each leg; negative sold.
    pub shares: Legs,
    /// The prices paid, or an order's closes.
    pub prices: Legs,
    /// Why an order was placed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The bars until a waiting order is due: 1 is the next.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub due_in: Option<usize>,
}

impl Deal {
    pub(super) fn new(pair: Option<Pair>, action: Action, shares: Legs, prices: Legs) -> Self {
        Self { pair, action: action.to_string(), shares, prices, reason: None, due_in: None }
    }

    /// As a lone pair shows it.
    pub(super) fn without_pair(self) -> Self {
        Self { pair: None, ..self }
    }

    /// Whether both are one pair's same action, as an order and its fill are. An order that still waits has
    /// no fill, although the last one like it may have been filled on the same bar.
    pub(super) fn matches(&self, other: &Self) -> bool {
        (&self.pair, &self.action, self.due_in) == (&other.pair, &other.action, other.due_in)
    }

    pub(super) fn is_increase(&self) -> bool {
        self.action == Action::Increase.to_string()
    }

    pub(super) fn is_exit(&self) -> bool {
        self.action == Action::Exit.to_string()
    }
}
