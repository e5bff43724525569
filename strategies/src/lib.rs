//! Spreadline's built-in actors, and the [`Registry`] that makes actors from their names.
//!
//! Each actor here uses the public [`Actor`](spreadline_engine::Actor) trait and nothing more, and
//! is its own settings: its serialised fields are its keys in a scenario file.

mod estimators;
mod formation;
mod guards;
mod registry;
mod risk_budget;
pub mod settings;
mod strategy;
pub mod synthetic;
mod z_score;

pub use estimators::{Kalman, KalmanTiming, RollingOls, SpreadWindow, StaticHedge};
pub use formation::{FormationFit, fit_formation, log_closes};
pub use guards::{CointegrationGuard, StopLoss, TimeStop};
pub use registry::Registry;
pub use risk_budget::RiskBudget;
pub use strategy::{ActorSpec, Strategy};
pub use z_score::ZScore;
