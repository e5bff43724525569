//! How a policy did.

use serde::Serialize;
use spreadline_engine::performance::{self, ReturnSums};
use spreadline_engine::{Outcome, Window};

use crate::Backtest;

/// How one policy did.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct Score {
    /// The annualised Sharpe ratio, undefined if the policy never trades.
    pub sharpe: Option<f64>,
    /// The profit after costs.
    pub net_pnl: f64,
    /// The number of trades.
    pub trade_count: usize,
}

/// The results of one or more replays, added up.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ReplayTotals {
    pub returns: ReturnSums,
    pub net_pnl: f64,
    pub trade_count: usize,
}

impl ReplayTotals {
    pub fn of<'a>(outcomes: impl IntoIterator<Item = &'a Outcome>) -> Self {
        let mut totals = Self::default();
        for outcome in outcomes {
            totals = totals.plus(Self {
                returns: ReturnSums::of(outcome.returns()),
                net_pnl: outcome.equity().last().map_or(0.0, |last| last - outcome.capital),
                trade_count: outcome.trades.len(),
            });
        }
        totals
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            returns: self.returns + other.returns,
            net_pnl: self.net_pnl + other.net_pnl,
            trade_count: self.trade_count + other.trade_count,
        }
    }

    pub fn score(self, bars_per_year: f64) -> Score {
        let Self { returns, net_pnl, trade_count } = self;
        Score { sharpe: returns.sharpe(bars_per_year), net_pnl, trade_count }
    }
}

/// The bars in a year of `windows` joined: the days in one, times the bars in a day.
pub(crate) fn bars_per_year(backtest: &Backtest, windows: &[Window]) -> f64 {
    let dates = windows.iter().flat_map(|window| window.of(backtest.bars)).map(|bar| bar.date);
    performance::bars_per_year(backtest.strategy.days_per_year, dates)
}
