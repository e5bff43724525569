//! What is done with an account: it is opened, run on a feed, and controlled.

mod control;
mod open;
mod run;

pub use control::{control, rewind};
pub use open::Account;
