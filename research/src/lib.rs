//! Questions that take many replays to answer: which policy is best, whether its edge is real,
//! whether an actor peeks, and which pairs of a market are worth a look.

pub mod audit;
mod backtest;
mod blocking;
mod error;
pub mod luck;
mod parallel;
pub mod portfolio;
mod progress;
pub mod screen;
#[doc(hidden)]
pub mod simulation;
pub mod study;
pub mod sweep;
mod words;

pub use backtest::Backtest;
pub use blocking::block_on;
pub use error::Error;
pub use progress::Progress;
