//! The book: any number of spreads on one account, and the one loop that plays their bars.
//!
//! [`Pipeline`](crate::Pipeline) and [`Portfolio`](crate::Portfolio) are its public wrappers. The other
//! Spreadline crates use it directly. It is not part of the stable interface.

mod bar_loop;
mod live;
mod netting;
mod pauses;
mod risk_step;
mod round_change;
mod state;

#[cfg(test)]
mod account_tests;
#[cfg(test)]
mod carry_tests;
#[cfg(test)]
mod tests;

pub use live::SpreadByLeg;
pub use pauses::{Pauses, Scope};
pub use state::{Book, BookKind};

pub use crate::account::{
    AccountData, Amount, DealByLeg, FundingRate, LateFunding, LegPayment, SymbolData,
};
pub use crate::spread::{PriceKey, SharedQuotes, SpreadState, SpreadTrader, StopRule};
