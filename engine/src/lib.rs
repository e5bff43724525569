//! The core of Spreadline: events, the [`Actor`] and [`Feed`] traits, the account, and the loop
//! that plays a bar. A [`Pipeline`] runs that loop for one pair, and a [`Portfolio`] for many.
//!
//! This crate touches no file, network or clock, so the same bars always give the same events.
//! Most programs use it through the `spreadline` crate.
//!
//! | to | use |
//! |---|---|
//! | write an actor | [`Actor`], [`Context`], [`ActorResult`], [`Topics`] |
//! | read what it hears | [`Event`], [`Bar`], [`Legs`], [`Hedge`], [`Spread`], [`Signal`], [`Fill`], [`Position`] |
//! | replay a pair | [`Pipeline`], [`PipelineBuilder`], [`BrokerSettings`], [`Formation`] |
//! | supply other series | [`DataSeries`] |
//! | supply bars | [`Feed`], [`Replay`], [`Stamp`], [`Window`] |
//! | replay many pairs on one account | [`Portfolio`], [`Member`], [`Limits`], [`Quote`], [`market::Market`] |
//! | read the result | [`Outcome`], [`Trade`], [`Day`], [`Performance`], [`Record`], [`Statement`] |
//! | handle problems | [`Error`], [`InvalidSetting`], [`Warning`], [`WarningChannel`] |

// Each of these uses only those above it:
//
//   setting, warning   an impossible setting, and what a user should know
//   market/            symbols, stamps, bars, feeds, and the table of prices
//   events/            what happens on a bar, and the log of it
//   error              why a run stops
//   results/           what a run came to
//   account/           cash and holdings: it alone fills, charges and marks
//   actors/            the `Actor` trait, its context, and the delivery of events
//   risk               the one actor that serves the whole account
//   spread/            one spread's actors, and the orders that they ask for
//   book/              the bar loop: any number of spreads on one account
//   pipeline/          the book of one pair, fed a bar at a time
//   portfolio/         the book of many pairs, fed quotes
mod account;
mod actors;
#[doc(hidden)]
pub mod book;
mod error;
mod events;
#[doc(hidden)]
pub mod exhaustive;
pub mod market;
mod pipeline;
mod portfolio;
mod results;
mod risk;
mod setting;
mod spread;
mod warning;

#[cfg(test)]
mod test_support;

pub use account::{
    BrokerSettings, CostBasis, FillTiming, Instrument, InstrumentKind, InterestRate, Limits,
    OrderIn, SpreadPosition, WaitingOrder,
};
#[doc(hidden)]
pub use actors::ContextDetails;
pub use actors::{Actor, ActorResult, Context, Leg};
pub use error::Error;
pub use events::{
    Action, ChangeSignal, Costs, Dropped, Event, Exposure, Fill, FilledChange, Formation, Hedge,
    MarginCall, Mark, Order, Position, Record, Refusal, Round, Side, Signal, Spread, Stage, Text,
    Topics, Trade, TradeLeg, Value,
};
#[doc(inline)]
pub use market::DataSeries;
pub use market::bar::{Bar, Legs};
#[doc(inline)]
pub use market::feed;
pub use market::feed::{Feed, Replay};
pub use market::pair::Pair;
pub use market::quote::Quote;
pub use market::stamp::{Stamp, TimeOfDay};
pub use market::window::Window;
#[doc(hidden)]
pub use pipeline::PairAccount;
pub use pipeline::{Pipeline, PipelineBuilder};
pub use portfolio::{Member, Portfolio};
pub use results::outcome::{Day, DroppedPair, Outcome, Refused, Series};
pub use results::performance::{self, Performance, Ratios};
pub use results::spread_table::{SpreadRow, SpreadTable};
pub use results::statement::{Peaks, StatedHolding, Statement, SymbolFill, Turnover};
pub use setting::InvalidSetting;
#[doc(hidden)]
pub use setting::suggest;
pub use spread::Control;
pub use warning::{Warning, WarningChannel, WarningKind};

/// A calendar day at the exchange, with no time or zone.
pub type Date = chrono::NaiveDate;

/// Any error that an actor or a feed may return. `"text".into()` and `?` both make one.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;
