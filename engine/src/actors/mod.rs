//! Actors: the trait, all that one may know and do, and the delivery of events to them.

mod actor;
mod context;
mod data_reader;
mod details;
mod dispatcher;
mod outbox;
mod stage_rules;
mod value_names;

#[cfg(doctest)]
mod forgeries;

pub use actor::{Actor, ActorResult};
pub use context::Context;
pub(crate) use data_reader::DataReader;
pub(crate) use details::ShownLegs;
pub use details::{ContextDetails, Leg};
pub(crate) use dispatcher::{
    Answer, Delivery, Dispatcher, PendingChange, PendingSignal, RoutineEvent, StagedActor,
};
pub(crate) use outbox::RiskRequest;
