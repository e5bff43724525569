//! Actors: the trait, all that one may know and do, and the delivery of events to them.

mod actor;
mod context;
mod dispatcher;
mod outbox;
mod value_names;

#[cfg(doctest)]
mod forgeries;

pub use actor::{Actor, ActorResult};
pub use context::Context;
pub(crate) use dispatcher::{
    Delivery, Dispatcher, EntryAnswer, PendingSignal, RoutineEvent, StagedActor,
};
