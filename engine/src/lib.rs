//! The core of Spreadline: events, the [`Actor`] and [`Feed`] traits, the [`Pipeline`] that joins
//! them, the [`Portfolio`] that steps many pipelines, the broker and its ledger.
//!
//! This crate touches no file, network or clock, so the same bars always give the same events.
//! Most programs use it through the `spreadline` crate.

mod actor;
mod broker;
mod context;
mod error;
mod event;
pub mod feed;
mod hedge;
mod ledger;
mod limits;
pub mod market;
mod outcome;
pub mod performance;
mod pipeline;
mod portfolio;
mod stage;
mod topics;
mod trade;
mod warning;

#[cfg(doctest)]
mod forgeries;

pub use actor::{Actor, ActorResult};
pub use broker::{BrokerSettings, CostBasis, FillTiming};
pub use context::Context;
pub use error::{BoxError, Error, InvalidSetting};
pub use event::{Action, Event, Fill, Mark, Order, Record, Refusal, Round, Signal, Value};
pub use feed::{Feed, Replay};
pub use hedge::{Formation, Hedge, Spread};
pub use limits::Limits;
pub use market::bar::{Bar, Legs};
pub use market::pair::Pair;
pub use market::quote::Quote;
pub use market::stamp::{Stamp, TimeOfDay};
pub use market::window::Window;
pub use outcome::{Day, Outcome, Refused, Series};
pub use performance::{Performance, Ratios};
pub use pipeline::{Control, Pipeline, PipelineBuilder, WaitingOrder};
pub use portfolio::{Member, Portfolio};
pub use stage::Stage;
pub use topics::Topics;
pub use trade::{Costs, Exposure, Position, Side, Text, Trade};
pub use warning::{Warning, WarningChannel, WarningKind};

/// A calendar day at the exchange, with no time or zone.
pub type Date = chrono::NaiveDate;
