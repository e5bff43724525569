//! An account's spreads on one book, and what a bar comes to with them.

mod deals;
mod real_prices;
mod restore;
mod rules;
mod share_counts;
mod trading;

pub(super) use restore::restore;
pub(super) use rules::{RulesChange, TradingRules};
pub(super) use trading::Desk;
