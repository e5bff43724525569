//! Questions that take many replays to answer: which policy is best, whether its edge is real,
//! whether an actor peeks, and which pairs of a market are worth a look.
//!
//! | to | use |
//! |---|---|
//! | replay a pair's strategy | [`Backtest`] |
//! | replay a portfolio | [`portfolio::Plan`], [`portfolio::PortfolioBacktest`], [`portfolio::breakdown`] |
//! | check an actor for look-ahead | [`audit::audit_pipeline`], [`audit::AuditPlan`], [`audit::Audit`] |
//! | say what a sweep or a study tries | [`sweep::Grid`], [`study::StudyPlan`], [`portfolio::TestPlan`] |
//! | say what a screen tests | [`screen::Settings`], [`screen::Filter`] |
//! | watch or cancel a long run | [`Progress`] |
//!
//! `spreadline::jobs` runs a sweep, a study or a screen, and gives its summary, tables and page.

pub mod audit;
mod backtest;
#[doc(hidden)]
pub mod basket;
mod blocking;
mod error;
#[doc(hidden)]
pub mod luck;
mod parallel;
pub mod portfolio;
mod progress;
pub mod screen;
#[doc(hidden)]
pub mod simulation;
pub mod study;
mod subject;
pub mod sweep;
#[doc(hidden)]
pub mod words;

pub use backtest::Backtest;
pub use blocking::block_on;
pub use error::Error;
pub use progress::Progress;
