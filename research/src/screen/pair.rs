//! What is known of one ordered pair: its test, and how it did later.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};
use spreadline_stats::batch::Estimate;
use spreadline_stats::half_life;
use spreadline_stats::mackinnon::TWO_SERIES;

/// The level below which a p-value passes, and a q-value makes a discovery.
pub const LEVEL: f64 = 0.05;

/// The test of one ordered pair. [`ScreenRanking::symbols`](super::ScreenRanking::symbols) names its legs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
// Formats and errors that state a struct's name keep the released one.
#[serde(rename = "Pair", expecting = "struct Pair")]
pub struct ScreenedPair {
    pub(super) y: u32,
    pub(super) x: u32,
    /// The slope of y on x.
    pub beta: f64,
    /// The spread's Dickey–Fuller statistic.
    pub statistic: f64,
    /// The chance of a statistic this low from two unrelated random walks.
    pub p_value: f64,
    /// The least false discovery rate, among all the pairs tested, at which this one counts.
    pub q_value: f64,
    /// The days in which a deviation halves, if the spread reverts at all.
    pub half_life: Option<f64>,
    /// The number of lagged changes that AIC chose.
    pub lags: u32,
    /// The common days that were tested.
    pub days: u32,
    pub(super) later: Option<Box<Result<Later, NotReplayed>>>,
}

impl ScreenedPair {
    pub(super) fn new(y: u32, x: u32, days: usize, estimate: Estimate) -> Self {
        Self {
            y,
            x,
            beta: estimate.beta,
            statistic: estimate.statistic,
            p_value: TWO_SERIES.p_value(estimate.statistic),
            q_value: 1.0,
            half_life: half_life(estimate.rho),
            lags: estimate.lags as u32,
            days: days as u32,
            later: None,
        }
    }

    /// How it did in the later window, if there is one and this pair is a candidate.
    pub fn later(&self) -> Option<Result<Later, NotReplayed>> {
        self.later.as_deref().copied()
    }

    /// The better pair is the lesser, and no two are equal.
    pub(super) fn rank(&self, other: &Self) -> Ordering {
        let by_statistic = || self.statistic.total_cmp(&other.statistic);
        let by_name = || (self.y, self.x).cmp(&(other.y, other.x));
        self.p_value.total_cmp(&other.p_value).then_with(by_statistic).then_with(by_name)
    }
}

/// One candidate in the later window, traded by itself with the whole capital.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Later {
    /// The days traded.
    pub days: usize,
    /// Whether a leg's prices stop over a week before the window does, which closes any position.
    pub ended_early: bool,
    /// The p-value of Engle–Granger on these days, with a new hedge.
    pub p_value: Option<f64>,
    /// The p-value of an ADF test of the old hedge's spread on these days.
    pub frozen_p_value: Option<f64>,
    /// The change in equity.
    pub net_pnl: f64,
    /// The annualised Sharpe ratio, undefined when the returns don't vary.
    pub sharpe: Option<f64>,
    /// The deepest fall from a peak, as a positive fraction.
    pub max_drawdown: f64,
    /// The number of closed trades.
    pub trade_count: usize,
}

/// Why a candidate could not be traded in the later window.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum NotReplayed {
    /// The legs have no common day in it.
    #[error("no common day in the later window")]
    NoPrices,
    /// They have too few before it for the strategy's warm-up.
    #[error("too few earlier days for the warm-up")]
    ShortHistory,
}
