//! An account as people read it: a line a bar, its status, and its live page.

mod by_symbol;
pub mod line;
mod page;
mod pairs;
mod rounds;
#[cfg(feature = "report")]
pub mod server;
mod state;

pub use page::page;
