//! The core of Spreadline: events, the [`Actor`] and [`Feed`] traits, the [`Pipeline`] that joins
//! them, the broker and its ledger.
//!
//! This crate touches no file, network or clock, so the same bars always give the same events.
//! Most programs use it through the `spreadline` crate.

mod actor;
mod bar;
mod broker;
mod context;
mod error;
mod event;
pub mod feed;
mod hedge;
mod ledger;
mod outcome;
pub mod performance;
mod pipeline;
mod window;

#[cfg(doctest)]
mod forgeries;

pub use actor::{Actor, ActorResult, Stage, Topics};
pub use bar::{Bar, Legs};
pub use broker::{BrokerSettings, CostBasis, FillTiming};
pub use context::Context;
pub use error::{BoxError, Error, InvalidSetting};
pub use event::{Action, Event, Fill, Mark, Order, Record, Refusal, Signal, Text, Value};
pub use feed::{Feed, Replay};
pub use hedge::{Formation, Hedge, Spread};
pub use ledger::{Costs, Position, Side, Trade};
pub use outcome::{Day, Outcome, Series};
pub use performance::Performance;
pub use pipeline::{Pipeline, PipelineBuilder};
pub use window::Window;

/// A calendar day at the exchange, with no time or zone.
pub type Date = chrono::NaiveDate;
