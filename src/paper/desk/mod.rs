//! An account's spreads on one book, and what a bar comes to with them.
//!
//! | file | holds |
//! |---|---|
//! | `rules` | which release's rules a bar follows |
//! | `terms` | each symbol's instrument and rates, as the book is given them |
//! | `real_prices`, `share_counts` | from the engine's adjusted prices and shares to the exchange's |
//! | `deals`, `spread_states` | a bar's orders and fills, and where each spread then stands, in those |
//! | `funding_notes` | late and missing funding rates |
//! | `trading` | the `Desk`, which plays a bar |
//! | `description` | how it describes that bar |
//! | `new_settings` | how it takes a change of settings |
//! | `restore` | how it replays the journal |

mod deals;
mod description;
mod funding_notes;
mod new_settings;
mod real_prices;
mod restore;
mod rules;
mod share_counts;
mod spread_states;
mod terms;
mod trading;

pub(super) use restore::{Restored, restore};
pub(super) use rules::{RulesChange, TradingRules};
pub(super) use trading::{BarToPlay, Desk, PlayedBar};
