//! Where Spreadline's prices come from: files, providers, and the joining of two legs by date.

mod align;
pub mod files;
pub mod live;
#[cfg(feature = "providers")]
pub mod providers;
mod series;

pub use align::{Aligned, align};
pub use series::PriceSeries;
