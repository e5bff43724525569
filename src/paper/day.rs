//! One traded bar of an account, as it is shown and stored.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use spreadline_engine::book::BookKind;
use spreadline_engine::{Action, Date, FillTiming, Legs, Pair, Position, Stamp};

use super::settings::AccountSettings;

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
    /// A lone basket, with its real legs. The fields above give it as Y and a blend.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub basket: Option<PairState>,
    /// Equity less the maintenance margin, if there is such a margin.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub margin_to_spare: Option<f64>,
    /// With orders in shares, the order list as this bar left it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub next_orders: Vec<NetOrder>,
    /// With orders in shares, what this bar bought of each symbol beyond the order list before it.
    /// That is part of the next list.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub unannounced: BTreeMap<String, f64>,
    /// The hedge legs of the spreads that have too many to list, by the set of legs that they share.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) hedges: Vec<Vec<HedgeTotal>>,
}

/// One symbol's shares in the hedges of such spreads, all together.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct HedgeTotal {
    pub symbol: String,
    pub held: f64,
    /// What the next bar is to buy.
    pub due: f64,
    /// The same, if all their entries are paused first.
    pub due_if_paused: f64,
}

/// What the next bar buys or sells of one symbol, over all spreads.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NetOrder {
    /// The symbol.
    pub symbol: String,
    /// The shares to buy; negative sells. Unless orders are in shares, an entry's are an estimate.
    pub shares: f64,
    /// The last close, as the exchange printed it.
    pub price: f64,
    /// What the shares are worth at that close, in the account's currency.
    #[serde(default)]
    pub value: f64,
}

/// Some real shares of one leg.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LegShares {
    /// The symbol.
    pub symbol: String,
    /// The shares; negative is short, or a sale.
    pub shares: f64,
    /// The price paid, or else the last close, in the exchange's currency.
    pub price: f64,
}

/// The two legs of `pair`.
fn legs_of_pair([y, x]: [&str; 2], shares: Legs, prices: Legs) -> Vec<LegShares> {
    let leg = |symbol: &str, shares, price| LegShares { symbol: symbol.to_owned(), shares, price };
    vec![leg(y, shares.y, prices.y), leg(x, shares.x, prices.x)]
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
            self.pending_order = state.pending_order.clone().map(Deal::without_pair);
            self.basket = Some(state).filter(|state| !state.legs.is_empty());
        }
    }

    /// The way back, for an account of these `settings`.
    pub(super) fn pair_states(&self, settings: &AccountSettings) -> Vec<PairState> {
        if settings.portfolio.is_some() {
            return self.pairs.clone();
        }
        if let Some(basket) = &self.basket {
            return vec![basket.clone()];
        }
        let [y, x] = &settings.pair;
        vec![PairState {
            z: self.z,
            prices: Some(self.prices).filter(|prices| !is_zero(prices)),
            position: self.position,
            pending_order: self.lone_pending_order(settings),
            net_pnl: self.equity - settings.strategy.broker.capital,
            ..PairState::flat(Pair::new(y, x))
        }]
    }

    /// A lone pair's waiting order. A day of format 1 does not say what waits, but it never fills the
    /// action that it orders, unless fills are at the same close.
    fn lone_pending_order(&self, settings: &AccountSettings) -> Option<Deal> {
        if self.pending_order.is_some() {
            return self.pending_order.clone();
        }
        if settings.strategy.broker.fill == FillTiming::SameClose {
            return None;
        }
        let is_filled = |order: &Deal| self.fills.iter().any(|fill| fill.matches(order));
        self.orders.iter().find(|order| !is_filled(order)).cloned()
    }
}

/// Where one spread stands. If its X is a blend, its real shares are in [`legs`](Self::legs).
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
    /// What a basket or a factor spread holds of each leg, Y first. One of over 50 legs lists only Y,
    /// and a pair none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub legs: Vec<LegShares>,
    /// If it lists only Y, the place of the others among its day's `hedges`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) hedge_set: Option<usize>,
    /// Whether its waiting order raises its size, as a rescale does that has taken in an increase.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) order_raises_size: bool,
}

impl PairState {
    /// The spread `pair`, before its first bar.
    pub(super) fn flat(pair: Pair) -> Self {
        Self {
            pair,
            z: None,
            prices: None,
            position: None,
            pending_order: None,
            net_pnl: 0.0,
            paused: false,
            carried: false,
            legs: Vec::new(),
            hedge_set: None,
            order_raises_size: false,
        }
    }

    /// What it holds of each leg that it lists, which for a pair is both.
    pub fn held_legs(&self) -> Vec<LegShares> {
        if !self.legs.is_empty() {
            return self.legs.clone();
        }
        let shares = self.position.map(|held| held.shares).unwrap_or_default();
        legs_of_pair([self.pair.y(), self.pair.x()], shares, self.prices.unwrap_or_default())
    }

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
    /// The real legs that a basket or a factor spread trades, as in [`PairState::legs`].
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub legs: Vec<LegShares>,
    /// How many more it trades, which are too many to list.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unlisted_legs: Option<usize>,
}

impl Deal {
    pub(super) fn new(pair: Option<Pair>, action: Action, shares: Legs, prices: Legs) -> Self {
        let (action, legs) = (action.to_string(), Vec::new());
        Self { pair, action, shares, prices, reason: None, due_in: None, legs, unlisted_legs: None }
    }

    /// What it buys of each leg that it lists, which for a pair is both. A deal that names no pair is
    /// of the `lone` one.
    pub(super) fn listed_legs(&self, lone: [&str; 2]) -> Vec<LegShares> {
        if !self.legs.is_empty() {
            return self.legs.clone();
        }
        let symbols = self.pair.as_ref().map_or(lone, |pair| [pair.y(), pair.x()]);
        legs_of_pair(symbols, self.shares, self.prices)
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

    pub(super) fn is_change(&self) -> bool {
        !self.is_exit() && !self.action.starts_with("enter")
    }

    pub(super) fn is_exit(&self) -> bool {
        self.action == Action::Exit.to_string()
    }
}
