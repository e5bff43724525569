//! An event-driven pairs-trading simulator that tells you whether an edge is real.
//!
//! | to | use |
//! |---|---|
//! | write an actor | [`Actor`], which needs one method; [`Context`], [`Event`], [`Hedge`], [`Position`] |
//! | write a selector | [`Selector`], [`Closes`], [`Ranking`] |
//! | name either in a scenario | [`Registry`], and [`cli::run`](cli::run()) for a command line that knows them |
//! | test an actor | [`Rig`], [`Played`], [`SyntheticPair`]; [`audit_pipeline`](research::audit::audit_pipeline) for look-ahead |
//! | replay a scenario | [`Scenario`], [`Override`], [`PairPrices`], [`Experiment`] |
//! | replay any mix of actors | [`Pipeline`], [`BrokerSettings`], [`Feed`], [`Replay`], [`Bar`], and the built-in [`strategies`] |
//! | replay a portfolio | [`PortfolioScenario`], [`PortfolioExperiment`] |
//! | read a replay's result | [`Outcome`], [`Trade`], [`Performance`], [`Record`] |
//! | read prices | [`files::read`](feeds::files::read), [`ReadOptions`], [`PriceSeries`], [`Provider`](feeds::providers::Provider), the built-in [`sample`] |
//! | do what a command does | [`jobs::run`](jobs::run()), [`jobs::sweep`](jobs::sweep()), [`jobs::study`](jobs::study()), [`jobs::screen`](jobs::screen()) and the other [`jobs`], with [`Inputs`] and a [`Job`] |
//! | read what `--json` and `--out` give | [`Findings`], [`Sheet`](report::Sheet), [`Warning`] |
//! | run a paper account | [`Account`](paper::Account), [`AccountSettings`](paper::AccountSettings), [`LiveFeed`], [`MarketFeed`], [`Status`](paper::Status) |
//!
//! The [`prelude`] imports all that a strategy needs.
//!
//! Replay a built-in scenario:
//!
//! ```
//! use spreadline::prelude::*;
//!
//! let registry = Registry::default();
//! let scenario = Scenario::load("covid", &[], &registry)?;
//! let prices = PairPrices::for_scenario(&scenario)?;
//! let outcome = Experiment::new(scenario, prices, registry)?.run()?;
//! assert_eq!(outcome.trades.len(), 2);
//! # Ok::<(), spreadline::Error>(())
//! ```
//!
//! [`Actor`]: engine::Actor
//! [`Context`]: engine::Context
//! [`Event`]: engine::Event
//! [`Hedge`]: engine::Hedge
//! [`Position`]: engine::Position
//! [`Pipeline`]: engine::Pipeline
//! [`BrokerSettings`]: engine::BrokerSettings
//! [`Feed`]: engine::Feed
//! [`Replay`]: engine::Replay
//! [`Bar`]: engine::Bar
//! [`Outcome`]: engine::Outcome
//! [`Trade`]: engine::Trade
//! [`Performance`]: engine::Performance
//! [`Record`]: engine::Record
//! [`Warning`]: engine::Warning
//! [`Selector`]: strategies::Selector
//! [`Closes`]: strategies::Closes
//! [`Ranking`]: strategies::Ranking
//! [`Registry`]: strategies::Registry
//! [`Rig`]: testing::Rig
//! [`Played`]: testing::Played
//! [`SyntheticPair`]: testing::SyntheticPair
//! [`Override`]: scenario::Override
//! [`PortfolioScenario`]: scenario::PortfolioScenario
//! [`PortfolioExperiment`]: scenario::PortfolioExperiment
//! [`ReadOptions`]: feeds::files::ReadOptions
//! [`PriceSeries`]: feeds::PriceSeries
//! [`Inputs`]: jobs::Inputs
//! [`Job`]: jobs::Job
//! [`Findings`]: jobs::Findings
//! [`LiveFeed`]: feeds::live::LiveFeed
//! [`MarketFeed`]: feeds::live::MarketFeed

#[cfg(feature = "cli")]
pub mod cli;
mod error;
pub mod jobs;
#[cfg(feature = "paper")]
pub mod paper;
pub mod prelude;
pub mod report;
pub mod scenario;
pub mod testing;

/// The guide's code, compiled and run as tests.
#[cfg(all(doctest, feature = "cli"))]
#[doc = include_str!("../docs/guides/actors.md")]
mod guide {}

/// The README's code, likewise.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}

pub use error::Error;
pub use scenario::{Experiment, PairPrices, Scenario, sample};
pub use {
    spreadline_engine as engine, spreadline_feeds as feeds, spreadline_research as research,
    spreadline_stats as stats, spreadline_strategies as strategies,
};

/// For `#[serde(crate = "spreadline::serde")]`, so that an actor's crate needs no other dependency.
pub use serde;

/// The version of Spreadline, which every result states.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
