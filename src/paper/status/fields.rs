//! The facts of an account's status.

use serde::{Deserialize, Serialize};
use spreadline_engine::{Date, Legs, Pair, Position, Stamp, Trade};
use spreadline_feeds::live::Health;

use crate::paper::day::{Deal, LegShares, NetOrder, PairState};
use crate::paper::formed::Formed;
use crate::paper::settings::{AccountSettings, SettingChange};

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
    /// The symbols whose spreads are paused.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub paused_symbols: Vec<String>,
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
    /// A lone basket's shares of each leg. The fields above give it as Y and a blend.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub legs: Vec<LegShares>,
    /// What the account holds of each symbol, over all its spreads, in the order of their names.
    pub holdings: Vec<Holding>,
    /// Equity less the maintenance margin at the last close, if there is such a margin.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub margin_to_spare: Option<f64>,
    /// The number of closed trades.
    pub trade_count: usize,
    /// The closed trades, as a replay of the account's bars gives them.
    pub trades: Vec<Trade>,
    /// The feed last followed.
    pub feed: Option<FeedStatus>,
    /// The latest skipped days and restated prices.
    pub notes: Vec<String>,
    /// The settings by which it trades its next bar.
    pub settings: AccountSettings,
    /// The changes that were made to them, oldest first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub changes: Vec<SettingsChanged>,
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
    #[serde(skip)]
    pub(super) states: Vec<PairState>,
    #[serde(skip)]
    pub(super) orders: Vec<NetOrder>,
    /// If those orders start from the user's own holdings, what there is to say about these.
    #[serde(skip)]
    pub(crate) holdings_warnings: Option<Vec<String>>,
}

/// The real shares that an account holds of one symbol.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Holding {
    /// The symbol.
    pub symbol: String,
    /// The net shares; negative is short.
    pub shares: f64,
    /// The last close, as the exchange printed it.
    pub price: f64,
    /// What the shares are worth at that close, in the account's currency.
    pub value: f64,
}

/// Some settings that were changed together.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SettingsChanged {
    /// Each key, with its new value.
    pub set: Vec<SettingChange>,
    /// The first bar that followed. There is none while the change waits for the next.
    pub from: Option<Stamp>,
    /// Whether the running account could not make it. That bar's notes say why.
    pub refused: bool,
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
    /// Whether the owner has accepted it, so that it is traded as soon as the account runs.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub accepted: bool,
}

/// What only a portfolio's status has.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PortfolioStatus {
    /// The number of the current round, from 0.
    pub round: Option<usize>,
    /// The day on which the next is due.
    pub next_round: Option<Date>,
    /// Any pairs that are carried, and then this round's in rank order.
    pub pairs: Vec<PairState>,
    /// What the formations of this round's pairs showed, in rank order.
    pub formations: Vec<Formed>,
    /// The open positions.
    #[serde(skip)]
    pub positions: Vec<(Pair, Position)>,
    #[serde(rename = "positions")]
    with_legs: Vec<OpenPosition>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
struct OpenPosition {
    #[serde(flatten)]
    pair: Pair,
    #[serde(flatten)]
    position: Position,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    legs: Vec<LegShares>,
}

impl PortfolioStatus {
    pub(super) fn new(
        (round, next_round): (Option<usize>, Option<Date>),
        pairs: Vec<PairState>,
        formations: Vec<Formed>,
    ) -> Self {
        let open = |state: &PairState| {
            let (pair, legs) = (state.pair.clone(), state.legs.clone());
            Some(OpenPosition { pair, position: state.position?, legs })
        };
        let with_legs = Vec::from_iter(pairs.iter().filter_map(open));
        let positions = with_legs.iter().map(|it| (it.pair.clone(), it.position)).collect();
        Self { round, next_round, pairs, formations, positions, with_legs }
    }
}

impl Status {
    /// When the last bar taken starts.
    pub fn last_stamp(&self) -> Option<Stamp> {
        self.last_at.or(self.last_date.map(Stamp::from))
    }

    /// A portfolio's spreads, or the single one in the same form.
    pub fn pair_states(&self) -> Vec<PairState> {
        self.states.clone()
    }

    /// What is to be traded on the next bar, netted by symbol. The spreads of a round that has not
    /// begun are not known yet, but the closing of the old ones is.
    ///
    /// If [orders are in shares](AccountSettings::orders_in_shares), it also has whatever the last bar
    /// traded that the list before did not say. The lists then add up to the holdings.
    pub fn orders(&self) -> Vec<NetOrder> {
        self.orders.clone()
    }

    /// Says that the order list may have been sent already, if the account is behind its market.
    pub(crate) fn old_list_warning(&self) -> Option<String> {
        let cause = match &self.held {
            Some(held) => format!("the bar of {} is held as doubtful", held.at),
            None if self.stale => "no bar has come since".to_owned(),
            None => return None,
        };
        Some(format!(
            "the order list is for the bar after {}, and {cause}; don't send it a second time",
            self.last_stamp()?
        ))
    }

    /// Says that the order list's shares are estimates, unless they are exact.
    pub(crate) fn estimates_warning(&self) -> Option<&'static str> {
        (!self.settings.orders_in_shares()).then_some(
            "the order list's shares are estimates, since a fill counts them again at its own prices; for lists that add up to the holdings, set broker.order_in = \"shares\"",
        )
    }
}
