//! Where a scenario's prices come from.

mod basket_prices;
pub(crate) mod calendar;
pub(crate) mod conversion;
#[cfg(feature = "providers")]
pub(crate) mod download;
mod pair_prices;
pub mod sample;
mod supply;

pub use pair_prices::PairPrices;
pub use supply::{Loader, Supply};
