//! Reads the lists that go with a universe: each symbol's group, its spells in an index, its
//! instrument, and how much of it is held at a broker.
//!
//! A list becomes cells as a price file does, so it may be in any container, separator and
//! encoding that [`files`](crate::files) reads. Its column of symbols is found by the symbols of
//! the prices, so titles, footers and other columns do no harm.

mod groups;
mod holdings;
mod instruments;
mod known;
mod listed;
mod members;
mod numbers;
mod table;

pub use groups::read_groups;
#[doc(hidden)]
pub use holdings::{BrokerHoldings, read_holdings};
#[doc(hidden)]
pub use instruments::{InstrumentRow, read_instruments};
pub use listed::Listed;
#[doc(hidden)]
pub use members::MemberList;
pub use members::read_members;
