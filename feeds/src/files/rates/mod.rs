//! Reads dated numbers that are not prices: funding rates, and other series such as interest rates.
//!
//! They take the first four steps of a price file. But a value may be zero or negative, or be
//! written as a percentage, and none is taken for a bad tick.

mod funding;
mod funding_symbols;
mod rows;
mod value_file;
mod values;

pub use funding::{Funding, FundingPayment, FundingSeries, holds_funding, read_funding};
pub use value_file::ValueChoice;
pub use values::{DatedValues, read_values};
