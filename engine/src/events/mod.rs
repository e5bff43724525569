//! What happens on a bar, and the log that keeps it.

mod action;
mod event;
mod hedge;
mod log;
mod record;
mod stage;
mod topics;
mod trade;

pub use action::{Action, Side};
pub use event::{
    ChangeSignal, Dropped, Event, Fill, MarginCall, Mark, Order, Refusal, Round, Signal, Value,
};
pub use hedge::{Formation, Hedge, Spread};
pub(crate) use log::EventLog;
pub use record::Record;
pub(crate) use record::source;
pub use stage::Stage;
pub use topics::Topics;
pub(crate) use trade::same_text;
pub use trade::{Costs, Exposure, FilledChange, Position, Text, Trade, TradeLeg};
