//! Scores many (entry, exit) policies of the built-in actors without replaying each.
//!
//! The [`gate`] decides whether a strategy may run here at all. Any other takes the plain path,
//! which is a replay for each policy.
//!
//! The hedge, z, volatility and every guard that reads prices alone are the same for all policies,
//! so they are found once, as [`WindowIndicators`]. Where a position is sized as a share of equity
//! and nothing counts dollars, a trade's returns depend only on the bar that decided it, and a
//! [`TradeCache`] shares it between policies. Otherwise [`trade_policy`] trades each by itself.

mod entry_index;
pub(super) mod gate;
mod indicators;
mod shares;
mod single_policy;
mod strategy;
mod trade;
mod trade_cache;

pub(super) use entry_index::EntryIndex;
pub(super) use indicators::WindowIndicators;
pub(super) use single_policy::trade_policy;
pub(super) use strategy::{KernelStrategy, Thresholds};
pub(super) use trade_cache::TradeCache;
