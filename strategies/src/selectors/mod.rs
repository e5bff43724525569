//! What chooses a portfolio's spreads.

mod cointegration;
mod distance;
mod factors;
mod list;
mod ranking;
mod selector;

pub use cointegration::CointegrationSelector;
pub use distance::DistanceSelector;
pub use factors::{Against, FactorSelector};
pub use list::ListSelector;
pub use ranking::{FactorHedge, PassedOver, RankedSpread, Ranking};
pub use selector::Selector;
