//! The one backtest: a strategy's rounds, replayed on a table of prices.
//!
//! A pair is one round of one spread. [`Backtest`](crate::Backtest) and
//! [`PortfolioBacktest`](crate::portfolio::PortfolioBacktest) are the public wrappers of this, which is
//! not part of the stable interface.

mod blend;
mod price_table;
mod replay;
mod rounds;

pub use blend::Blend;
pub(crate) use blend::BlendHistory;
pub(crate) use price_table::AlteredMarket;
pub use price_table::PriceTable;
pub use replay::Simulation;
pub use rounds::{RoundPlan, Rounds, SpreadPlan, bars_since, needs_groups, traders};
