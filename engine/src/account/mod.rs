//! The account owns the money. Spreads ask; only the account fills, charges and marks.
//!
//! | file | holds |
//! |---|---|
//! | `interest_rate`, `broker`, `instrument`, `limits` | the terms that a user sets |
//! | `data` | each symbol's instrument and funding rates, and the other series |
//! | `fees` | what the terms make of a fill: its prices, lots and commission |
//! | `order`, `batch` | an order that waits for its fill; several, netted by symbol |
//! | `symbol_values`, `holdings` | the value of each symbol, and its net shares |
//! | `leg`, `ledger` | one spread's part of the account: its legs, position, cash and waiting order |
//! | `share_counts` | the shares and the values of its orders |
//! | `state` | the `Account` itself, its equity and its mark |
//! | `limit_checks`, `orders` | which orders it takes, and how |
//! | `carrying` | what it charges for holding a position from one bar to the next |
//! | `fills` | how it fills orders |
//! | `margin` | the equity that its positions require |
//! | `fill_record`, `statement` | its record of the fills, and of each bar's holdings |
//! | `view` | what actors are shown of it |
//! | `new_terms`, `late_funding`, `leg_log` | what only a paper account needs: terms that change, rates that come late, and each order by leg |

mod batch;
mod broker;
mod carrying;
mod data;
mod fees;
mod fill_record;
mod fills;
mod holdings;
mod instrument;
mod interest_rate;
mod late_funding;
mod ledger;
mod leg;
mod leg_log;
mod limit_checks;
mod limits;
mod margin;
mod new_terms;
mod order;
mod orders;
mod share_counts;
mod state;
mod statement;
mod symbol_values;
mod view;

#[cfg(test)]
mod tests;

pub use broker::{BrokerSettings, CostBasis, FillTiming, OrderIn};
pub(crate) use carrying::{BarPoint, NightlyCosts};
pub use data::{AccountData, FundingRate, SymbolData};
pub use fees::Amount;
pub use instrument::{Instrument, InstrumentKind};
pub use interest_rate::InterestRate;
pub use late_funding::LateFunding;
pub(crate) use ledger::{Ledger, PricePoint};
pub use leg_log::{DealByLeg, LegPayment};
pub use limits::Limits;
pub use order::WaitingOrder;
pub(crate) use order::{Change, Entry, Instruction, Target};
pub(crate) use state::{Account, SpreadId};
pub(crate) use view::AccountView;
pub use view::SpreadPosition;
