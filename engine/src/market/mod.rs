//! Prices and what identifies them: symbols, stamps, bars, and the table that holds many series.

pub(crate) mod bar;
mod currency;
mod data_series;
pub mod feed;
#[doc(hidden)]
pub mod join;
mod known_values;
mod leg_quotes;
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
#[doc(hidden)]
pub use leg_quotes::LegQuotes;
#[doc(hidden)]
pub use spread_legs::{LegSet, SpreadKind, SpreadLegs};
pub use symbol::Symbol;
pub use table::{History, Listing, Market};
