//! Prices and what identifies them: symbols, stamps, bars, and the table that holds many series.

pub(crate) mod bar;
mod currency;
mod data_series;
pub mod feed;
#[doc(hidden)]
pub mod join;
mod known_values;
pub(crate) mod pair;
pub(crate) mod quote;
mod spread_legs;
pub(crate) mod stamp;
mod symbol;
mod table;
pub(crate) mod window;

pub use currency::Currency;
pub use data_series::DataSeries;
#[doc(hidden)]
pub use data_series::{DataSet, no_such_series};
#[doc(hidden)]
pub use known_values::KnownValues;
pub(crate) use spread_legs::SpreadLegs;
pub use symbol::Symbol;
pub use table::{History, Listing, Market};
