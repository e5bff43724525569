use std::fmt;

use serde::Serialize;

use crate::{
    Action, Bar, Costs, Exposure, Formation, Hedge, Legs, Pair, Side, Spread, Stamp, Text, Topics,
    Trade,
};

/// Something that happened, listed in the order of a day.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(tag = "kind", content = "data", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Event {
    /// A portfolio's new round begins. It is logged, and sent to no actor.
    Round(Box<Round>),
    /// The fit made before trading. Sent once, before anything else.
    Formation(Formation),
    /// A day begins. No actor has seen its prices; the estimator answers with the hedge.
    DayStart,
    /// The day's hedge.
    Hedge(Hedge),
    /// The broker charged this many dollars for the shares borrowed since the last bar.
    BorrowFee(f64),
    /// The broker charged this much interest on the cash legs. A negative amount was earned.
    Interest(f64),
    /// The day's prices.
    Bar(Bar),
    /// The perpetuals paid this much funding, or earned it if it is negative. No actor hears of it
    /// before the bar's closes are released.
    Funding(f64),
    /// A portfolio's pair is out for the rest of the round, and any position of it closes. It is
    /// logged, and sent to no actor.
    Dropped(Dropped),
    /// The day's spread and z-score. Absent while there is no hedge, or its sigma is zero.
    Spread(Spread),
    /// A request to enter or to exit. Guards may refuse an entry; the sizer sizes it.
    Signal(Signal),
    /// A signal or an order came to nothing.
    Refusal(Refusal),
    /// An instruction to the broker.
    Order(Order),
    /// Both legs were traded.
    Fill(Fill),
    /// A position was closed.
    Trade(Box<Trade>),
    /// Equity fell below the maintenance margin, so every position closes. It is logged, and sent to
    /// no actor: they hear the orders and trades that follow.
    MarginCall(MarginCall),
    /// Equity fell to zero or below, and trading has stopped for good.
    Insolvent,
    /// A named value that an actor published. It is logged, and sent to no actor.
    Value(Value),
    /// The account at the close: the last event sent on a trading day.
    Mark(Mark),
    /// A request to resize or re-hedge the open position. Guards may refuse an increase.
    ///
    /// A change has events of its own, so that no actor takes one for an entry or an exit.
    ChangeSignal(ChangeSignal),
    /// A change came to nothing.
    ChangeRefusal(Refusal),
    /// An instruction to the broker to change the position.
    ChangeOrder(Order),
    /// The position was changed, and stays open.
    ChangeFill(Fill),
}

impl Event {
    pub(crate) fn refusal(action: Action, reason: impl Into<Text>) -> Self {
        let refusal = Refusal { action, reason: reason.into() };
        if action.is_change() { Self::ChangeRefusal(refusal) } else { Self::Refusal(refusal) }
    }

    pub(crate) fn order(order: Order) -> Self {
        if order.action.is_change() { Self::ChangeOrder(order) } else { Self::Order(order) }
    }

    #[inline]
    pub(crate) fn topic(&self) -> Topics {
        match self {
            Self::Formation(_) => Topics::FORMATION,
            Self::DayStart => Topics::DAY_START,
            Self::Hedge(_) => Topics::HEDGE,
            Self::Bar(_) => Topics::BAR,
            Self::Spread(_) => Topics::SPREAD,
            Self::Signal(_) | Self::ChangeSignal(_) => Topics::SIGNAL,
            Self::Mark(_) => Topics::MARK,
            Self::Value(_) | Self::Round(_) | Self::Dropped(_) | Self::MarginCall(_) => {
                Topics::empty()
            }
            Self::BorrowFee(_)
            | Self::Interest(_)
            | Self::Funding(_)
            | Self::Refusal(_)
            | Self::Order(_)
            | Self::Fill(_)
            | Self::ChangeRefusal(_)
            | Self::ChangeOrder(_)
            | Self::ChangeFill(_)
            | Self::Trade(_)
            | Self::Insolvent => Topics::ACCOUNT,
        }
    }

    /// Whether every bar has such an event, whatever the account does.
    #[inline]
    pub(crate) fn is_routine(&self) -> bool {
        use Event::{Bar, DayStart, Formation, Hedge, Mark, Spread, Value};
        matches!(self, Formation(_) | DayStart | Hedge(_) | Bar(_) | Spread(_) | Value(_) | Mark(_))
    }

    /// Whether this is a signal to enter: the event that a guard may refuse, and a sizer sizes.
    #[inline]
    pub fn is_entry(&self) -> bool {
        matches!(self, Self::Signal(Signal { action: Action::Enter(_), .. }))
    }

    /// Whether this is a signal to increase the position, which a guard may refuse too.
    #[inline]
    pub fn is_increase(&self) -> bool {
        matches!(self, Self::ChangeSignal(ChangeSignal { action: Action::Increase, .. }))
    }

    /// The order, if this is one, whether it opens, changes or closes a position.
    pub fn as_order(&self) -> Option<&Order> {
        match self {
            Self::Order(order) | Self::ChangeOrder(order) => Some(order),
            _ => None,
        }
    }

    /// The fill, likewise.
    pub fn as_fill(&self) -> Option<&Fill> {
        match self {
            Self::Fill(fill) | Self::ChangeFill(fill) => Some(fill),
            _ => None,
        }
    }

    /// The refusal, likewise.
    pub fn as_refusal(&self) -> Option<&Refusal> {
        match self {
            Self::Refusal(refusal) | Self::ChangeRefusal(refusal) => Some(refusal),
            _ => None,
        }
    }

    /// Whether this is a decision or its consequence, as opposed to a daily measurement.
    pub fn is_decision(&self) -> bool {
        !self.is_routine()
            && !matches!(self, Self::BorrowFee(_) | Self::Interest(_) | Self::Funding(_))
    }
}

/// The pairs that a portfolio trades until it chooses again.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Round {
    /// Its place in the schedule, from 0.
    pub number: usize,
    /// Its pairs, in rank order.
    pub pairs: Vec<Pair>,
}

/// Why a pair is out for the rest of its round.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Dropped {
    /// The reason, which is `prices stopped`.
    pub reason: &'static str,
    /// The last bar on which both legs had a price, if the round had one.
    pub last_bar: Option<Stamp>,
}

/// An account that no longer covers its positions.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MarginCall {
    /// Its equity at the close.
    pub equity: f64,
    /// The maintenance margin of its positions, which is more.
    pub required: f64,
}

/// A request to trade.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Signal {
    /// What is asked for.
    pub action: Action,
    /// Why. An exit's reason is recorded with its trade.
    pub reason: Text,
}

/// A request to change an open position.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ChangeSignal {
    /// What is asked for: an increase, a reduction or a re-hedge.
    pub action: Action,
    /// The [size](crate::Position::size) that the position would then have.
    pub size: f64,
}

/// A signal or an order that was turned down.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Refusal {
    /// What was asked for.
    pub action: Action,
    /// Why it did not happen.
    pub reason: Text,
}

impl Refusal {
    /// The reason given for a change that lots don't allow.
    #[doc(hidden)]
    pub const CHANGE_UNDER_ONE_LOT: &str = "the change would leave a leg with less than one lot";
}

/// An instruction to the broker. It names no price.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Order {
    /// What to do.
    pub action: Action,
    /// The dollars to buy of each leg at the deciding day's closes; negative sells.
    pub dollars: Legs,
    /// The shares that will be filled, if the broker takes [orders in shares](crate::OrderIn).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shares: Option<Legs>,
    /// The reason of the signal behind it.
    pub reason: Text,
}

/// An executed order.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fill {
    /// What was done.
    pub action: Action,
    /// The shares bought of each leg; negative sold.
    pub shares: Legs,
    /// The prices paid. They include the slippage, unless fills are netted.
    pub prices: Legs,
    /// The commission on both legs, in dollars.
    pub commission: f64,
    /// What slippage cost on both legs, in dollars.
    pub slippage: f64,
}

impl Costs {
    pub(crate) fn add(&mut self, fill: &Fill) {
        self.commission += fill.commission;
        self.slippage += fill.slippage;
    }
}

/// A number that an actor wants in the tables and charts.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Value {
    /// The name of its column and chart.
    pub name: Text,
    /// Today's value.
    pub value: f64,
}

/// The account at a close, after the day's fills.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Mark {
    /// Cash plus both legs.
    pub equity: f64,
    /// Cash, which includes the proceeds of short sales.
    pub cash: f64,
    /// The side that the pair holds, if any. A portfolio logs one mark for all its pairs, with none.
    pub position: Option<Side>,
    /// What the whole account holds.
    #[serde(skip)]
    pub exposure: Exposure,
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Formation(Formation { hedge, .. }) => write!(f, "formation: β {}", hedge.beta),
            Self::Round(round) => {
                let pairs: Vec<_> = round.pairs.iter().map(Pair::to_string).collect();
                write!(f, "round {}: {}", round.number, pairs.join(", "))
            }
            Self::Dropped(Dropped { reason, .. }) => write!(f, "dropped for the round ({reason})"),
            Self::DayStart => f.write_str("day starts"),
            Self::Hedge(Hedge { alpha, beta, mean, sigma }) => {
                write!(f, "hedge: α {alpha}, β {beta}, mean {mean}, sigma {sigma}")
            }
            Self::BorrowFee(fee) => write!(f, "borrow fee: {fee:.2}"),
            Self::Interest(paid) => write!(f, "interest: {paid:.2}"),
            Self::Funding(paid) => write!(f, "funding: {paid:.2}"),
            Self::MarginCall(MarginCall { equity, required }) => {
                write!(f, "margin call: equity {equity:.2}, required {required:.2}")
            }
            Self::Bar(bar) => write!(f, "bar: Y {}, X {}", bar.close.y, bar.close.x),
            Self::Spread(Spread { value, z }) => write!(f, "spread: {value}, z {z}"),
            Self::Signal(Signal { action, reason }) => write!(f, "signal: {action} ({reason})"),
            Self::ChangeSignal(ChangeSignal { action, size }) => {
                write!(f, "signal: {action} (size {size})")
            }
            Self::Refusal(Refusal { action, reason })
            | Self::ChangeRefusal(Refusal { action, reason }) => {
                write!(f, "refused: {action} ({reason})")
            }
            Self::Order(Order { action, shares: Some(shares), .. })
            | Self::ChangeOrder(Order { action, shares: Some(shares), .. }) => {
                write!(f, "order: {action}, {:+.4} shares of Y, {:+.4} of X", shares.y, shares.x)
            }
            Self::Order(Order { action, dollars, .. })
            | Self::ChangeOrder(Order { action, dollars, .. }) => {
                write!(f, "order: {action}, {:+.2} dollars of Y, {:+.2} of X", dollars.y, dollars.x)
            }
            Self::Fill(Fill { action, shares, prices, .. })
            | Self::ChangeFill(Fill { action, shares, prices, .. }) => write!(
                f,
                "fill: {action}, {:+.4} Y at {:.4}, {:+.4} X at {:.4}",
                shares.y, prices.y, shares.x, prices.x
            ),
            Self::Trade(trade) => write!(f, "trade: {:+.2} net ({})", trade.net_pnl, trade.reason),
            Self::Insolvent => f.write_str("insolvent: trading stops"),
            Self::Value(Value { name, value }) => write!(f, "value: {name} = {value}"),
            Self::Mark(mark) => write!(f, "mark: equity {:.2}", mark.equity),
        }
    }
}
