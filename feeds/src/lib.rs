//! Where Spreadline's prices come from: files, providers, and the joining of two legs in time.
//!
//! | to | use |
//! |---|---|
//! | read price files | [`files::read`], [`files::PriceSource`], [`files::ReadOptions`], [`files::Prices`] |
//! | read prices in memory | [`files::read_bytes`], [`files::read_tables`], [`files::MemoryTable`] |
//! | read funding rates | [`files::read_funding`], [`files::Funding`] |
//! | download prices | [`providers::Provider`] |
//! | make a pair's bars | [`PriceSeries`], [`align()`], [`Aligned`] |
//! | say what an intraday bar is | [`Timetable`], [`Interval`], [`Zone`], [`Session`] |
//! | read groups and index members | [`lists::read_groups`], [`lists::read_members`] |
//! | follow bars as they finish | [`live::LiveFeed`] for a pair, [`live::MarketFeed`] for a universe |

mod align;
pub mod checks;
#[doc(hidden)]
pub mod exchange_rates;
pub mod files;
pub mod lists;
pub mod live;
mod perpetual;
#[cfg(feature = "providers")]
pub mod providers;
mod series;
pub mod timetable;
mod wording;

pub use align::{Aligned, align};
#[doc(hidden)]
pub use perpetual::Perpetual;
pub use series::PriceSeries;
#[doc(hidden)]
pub use timetable::WallClock;
pub use timetable::{ClockTime, Interval, Session, Timetable, Zone};
