//! One spread: its actors, the prices of its legs, and the orders that it asks the account for.
//!
//! | file | holds |
//! |---|---|
//! | `gap` | the bars that it has lacked, and whether its prices have stopped |
//! | `prices` | its legs' prices on the bar being played |
//! | `trader` | the `SpreadTrader`, and what its actors see of the account |
//! | `orders` | from a signal to an order: what may be ordered, and when |
//! | `changes` | from a request to change its position to an order |
//! | `interventions` | what the bar loop, the account's owner and the risk actor do to it |
//! | `costs` | the charges for holding a position, and when its actors hear of them |
//! | `phases` | the phases of its bar, which the bar loop calls in order |
//! | `new_settings` | how it takes new actors or series in the middle of its round |

mod changes;
mod costs;
mod gap;
mod interventions;
mod new_settings;
mod orders;
mod phases;
mod prices;
mod trader;

#[cfg(test)]
mod tests;

pub use gap::StopRule;
pub(crate) use interventions::CloseOut;
pub use interventions::Control;
pub use prices::{PriceKey, SharedQuotes};
pub use trader::{SpreadState, SpreadTrader};
