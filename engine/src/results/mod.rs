//! What a run came to, gathered from its events.

pub(crate) mod outcome;
pub mod performance;
pub mod spread_table;
pub mod statement;
