//! Step 3, the feeds that a user holds: [`MarketFeed`] for any number of symbols, and [`LiveFeed`]
//! for a pair.

mod for_account;
mod market;
mod pair;

pub use market::MarketFeed;
pub use pair::{LiveBar, LiveFeed, Update};
