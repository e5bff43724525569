//! Spreadline's built-in actors and selectors, and the [`Registry`] that makes them from their names.
//!
//! Each actor here uses the public [`Actor`](spreadline_engine::Actor) trait and nothing more, and
//! is its own settings: its serialised fields are its keys in a scenario file.
//!
//! | to | use |
//! |---|---|
//! | estimate the hedge | [`StaticHedge`], [`RollingOls`], [`Kalman`], [`Residual`]; [`fit_formation`] or [`fit_basket`] for the first fit |
//! | enter and exit | [`ZScore`] |
//! | refuse an entry, or force an exit | [`StopLoss`], [`TimeStop`], [`BreakGuard`], [`CointegrationGuard`], [`EndOfDay`], [`FilterGuard`] |
//! | keep a position hedged | [`RehedgeGuard`] |
//! | size a trade | [`FixedSize`], [`RiskBudget`] |
//! | scale the whole account | [`VolatilityTarget`] |
//! | choose a portfolio's pairs | [`CointegrationSelector`], [`DistanceSelector`], [`ListSelector`], [`FactorSelector`] |
//! | write a selector | [`Selector`], [`Closes`], [`Ranking`] |
//! | make actors from their names | [`Registry`], [`Strategy`], [`ActorSpec`] |
//! | make up prices for a test | [`synthetic::SyntheticPair`], [`synthetic::SyntheticMarket`] |

mod basket;
mod closes;
mod estimators;
#[doc(hidden)]
pub mod exhaustive;
mod formation;
mod guards;
mod kinds;
mod levels;
mod registry;
mod risk;
mod selectors;
#[doc(hidden)]
pub mod settings;
mod sizers;
mod strategy;
pub mod synthetic;
mod z_score;

pub use basket::{BasketError, BasketFit, BasketWeights, FitMethod, MOST_LEGS, fit_basket};
#[doc(hidden)]
pub use basket::{basket_name, check_legs};
pub use closes::{Candidate, Closes};
pub use estimators::{
    Kalman, KalmanStart, KalmanTiming, MovingHedge, Residual, RollingOls, SpreadWindow, StaticHedge,
};
pub use formation::{FormationFit, fit_formation};
#[doc(hidden)]
pub use formation::{fit_factor_formation, fit_formation_with, log_closes};
pub use guards::{
    BreakGuard, CointegrationGuard, EndOfDay, FilterGuard, RehedgeGuard, StopLoss, TimeStop,
};
pub use levels::Levels;
pub use registry::Registry;
pub use risk::VolatilityTarget;
pub use selectors::{
    Against, CointegrationSelector, DistanceSelector, FactorSelector, ListSelector, PassedOver,
    Ranking, Selector,
};
#[doc(hidden)]
pub use selectors::{FactorHedge, RankedSpread};
pub use sizers::{FixedSize, RiskBudget};
pub use strategy::{ActorSpec, Strategy};
pub use z_score::ZScore;
