//! Where Spreadline's prices come from: files, providers, and the joining of two legs by date.

mod align;
pub mod files;
mod series;

pub use align::{Aligned, align};
pub use series::PriceSeries;
