//! Many pairs on one account, chosen afresh on a schedule from what was known then.
//!
//! A [`Plan`] says how, a [`Market`] holds the prices, and a [`PortfolioBacktest`] chooses each
//! [`ChosenRound`]'s pairs and replays them through the engine's
//! [`Portfolio`](spreadline_engine::Portfolio).

mod backtest;
pub mod breakdown;
mod choice_cache;
mod chooser;
mod eligibility;
mod pick;
mod plan;
mod random_spreads;
mod schedule;
mod stress;
mod study;
mod taker;

pub use backtest::PortfolioBacktest;
#[doc(hidden)]
pub use choice_cache::Choices;
#[doc(hidden)]
pub use chooser::Chooser;
#[doc(hidden)]
pub use chooser::ChosenRound as Round;
pub use chooser::ChosenRound;
pub use eligibility::LeftOut;
pub use pick::Pick;
pub use plan::{Plan, Roster, Rules};
pub use schedule::{Schedule, Span};
pub use spreadline_engine::market::{History, Listing, Market};
#[doc(hidden)]
pub use stress::Stress;
#[doc(hidden)]
pub use study::PortfolioFragility as Fragility;
#[doc(hidden)]
pub use study::{
    Judged, PortfolioFragility, PortfolioStudy, PortfolioTests, Selection, study, study_portfolio,
    sweep,
};
pub use study::{OptionalParts, TestPlan};

#[doc(hidden)]
pub use crate::study::BestPairs;
