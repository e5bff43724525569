//! What a run came to, gathered from its events.

pub(crate) mod outcome;
pub mod performance;
pub(crate) mod spread_table;
pub(crate) mod statement;
