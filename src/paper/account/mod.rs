//! What is done with an account: it is opened, run on a feed, and controlled.

mod control;
mod open;
mod rewind;
mod run;
mod trade;

pub use control::{accept_held, change_settings, control, control_symbol};
pub use open::Account;
pub use rewind::{LastKept, rewind, rewind_to};
