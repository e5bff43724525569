//! The facts of an account's status.

use serde::{Deserialize, Serialize};
use spreadline_engine::{Date, Legs, Pair, Position, Stamp, Trade};
use spreadline_feeds::live::Health;

use crate::paper::day::{Deal, PairState};
use crate::paper::formed::Formed;
use crate::paper::settings::AccountSettings;

/// Where an account stands. Reading it needs none of its actors, and never holds up its trading.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Status {
    /// The day of the last bar taken.
    pub last_date: Option<Date>,
    /// When that bar starts, if it is shorter than a day.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_at: Option<Stamp>,
    /// The calendar days from then to today, in UTC.
    pub stale_days: Option<i64>,
    /// Whether a bar is overdue, by more than a night or a long weekend.
    pub stale: bool,
    /// Whether entries are paused. In a portfolio, a pair may have been paused or resumed by name.
    pub paused: bool,
    /// The bar that is being kept back.
    pub held: Option<HeldBar>,
    /// Whether a process is running the account now.
    pub running: bool,
    /// The equity at the last close.
    pub equity: f64,
    /// The change in equity since the start, the open position's included.
    pub net_pnl: f64,
    /// The last z-score.
    pub z: Option<f64>,
    /// The last closes, as the exchange printed them.
    pub prices: Option<Legs>,
    /// The open position, in the last day's real shares and prices.
    pub position: Option<Position>,
    /// An order that waits for the next bar.
    pub pending_order: Option<Deal>,
    /// The number of closed trades.
    pub trade_count: usize,
    /// The closed trades, as a replay of the account's bars gives them.
    pub trades: Vec<Trade>,
    /// The feed last followed.
    pub feed: Option<FeedStatus>,
    /// The latest skipped days and restated prices.
    pub notes: Vec<String>,
    /// The account's settings.
    pub settings: AccountSettings,
    /// What a single pair's formation showed.
    pub formation: Option<Formed>,
    /// The pairs that have broken in this round, or lost their prices.
    pub broken: Vec<Pair>,
    /// What the owner should not miss.
    pub warnings: Vec<String>,
    /// A portfolio's round and pairs. It has no `z`, `prices`, `position` or `pending_order`.
    #[serde(flatten)]
    pub portfolio: Option<PortfolioStatus>,
    /// A single pair's z over the history before its first traded bar, by the formation's hedge.
    #[serde(skip)]
    pub(in crate::paper) earlier_z: Vec<(Stamp, Option<f64>)>,
}

/// A feed's name, and its health when the account last heard from it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FeedStatus {
    /// The name.
    pub name: String,
    /// The health.
    #[serde(flatten)]
    pub health: Health,
}

/// A bar that is kept back as doubtful.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct HeldBar {
    /// When it starts.
    pub at: Stamp,
    /// The symbols whose prices are doubted.
    pub symbols: Vec<String>,
    /// Why, in a sentence.
    pub reason: String,
}

/// What only a portfolio's status has.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PortfolioStatus {
    /// The number of the current round, from 0.
    pub round: Option<usize>,
    /// The day on which the next is due.
    pub next_round: Option<Date>,
    /// This round's pairs, in rank order.
    pub pairs: Vec<PairState>,
    /// What their formations showed, in the same order.
    pub formations: Vec<Formed>,
    /// The open positions.
    #[serde(serialize_with = "flatten_each")]
    pub positions: Vec<(Pair, Position)>,
}

fn flatten_each<S: serde::Serializer>(all: &[(Pair, Position)], to: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Open<'a> {
        #[serde(flatten)]
        pair: &'a Pair,
        #[serde(flatten)]
        position: &'a Position,
    }
    to.collect_seq(all.iter().map(|(pair, position)| Open { pair, position }))
}

impl Status {
    /// When the last bar taken starts.
    pub fn last_stamp(&self) -> Option<Stamp> {
        self.last_at.or(self.last_date.map(Stamp::from))
    }

    /// A portfolio's pairs, or the single pair in the same form.
    pub fn pair_states(&self) -> Vec<PairState> {
        if let Some(portfolio) = &self.portfolio {
            return portfolio.pairs.clone();
        }
        let [y, x] = &self.settings.pair;
        vec![PairState {
            pair: Pair::new(y, x),
            z: self.z,
            prices: self.prices,
            position: self.position,
            pending_order: self.pending_order.clone(),
            net_pnl: self.net_pnl,
            paused: self.paused,
            carried: false,
        }]
    }

    /// The way back from [`pair_states`](Self::pair_states), for what a control can change.
    pub(super) fn set_pair_states(&mut self, mut states: Vec<PairState>) {
        if let Some(portfolio) = &mut self.portfolio {
            portfolio.positions =
                states.iter().filter_map(|it| Some((it.pair.clone(), it.position?))).collect();
            portfolio.pairs = states;
        } else if let Some(state) = states.pop() {
            self.pending_order = state.pending_order.map(Deal::without_pair);
            self.paused = state.paused;
        }
    }
}
