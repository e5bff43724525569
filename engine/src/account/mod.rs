//! The account owns the money. Spreads ask; only the account fills, charges and marks.
//!
//! | file | holds |
//! |---|---|
//! | `broker` | the terms that a user sets |
//! | `fees` | what those terms make of a fill: its prices, lots and commission |
//! | `limits` | how much may be held |
//! | `order` | an order that waits for its fill |
//! | `holdings` | the net shares of each symbol |
//! | `ledger` | one spread's part of the account: its legs, position, cash and waiting order |
//! | `state` | the `Account` itself, its equity and its mark |
//! | `fills` | how it takes orders, and fills them |
//! | `carrying` | what it charges for holding a position from one bar to the next |

mod broker;
mod carrying;
mod fees;
mod fills;
mod holdings;
mod ledger;
mod limits;
mod order;
mod state;

#[cfg(test)]
mod tests;

pub use broker::{BrokerSettings, CostBasis, FillTiming};
pub use limits::Limits;
pub use order::WaitingOrder;
pub(crate) use order::{Entry, Instruction};
pub(crate) use state::{Account, SpreadId};
