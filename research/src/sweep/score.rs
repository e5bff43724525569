//! How a policy did.

use serde::Serialize;
use spreadline_engine::Outcome;
use spreadline_engine::performance::ReturnSums;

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
    /// The same returns, with each bar's costs added back.
    pub before_costs: ReturnSums,
    pub net_pnl: f64,
    pub trade_count: usize,
}

impl ReplayTotals {
    pub fn of<'a>(outcomes: impl IntoIterator<Item = &'a Outcome>) -> Self {
        let mut totals = Self::default();
        for outcome in outcomes {
            totals = totals.plus(Self {
                returns: ReturnSums::of(outcome.returns()),
                before_costs: ReturnSums::of(outcome.returns_before_costs()),
                net_pnl: outcome.equity().last().map_or(0.0, |last| last - outcome.capital),
                trade_count: outcome.trades.len(),
            });
        }
        totals
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            returns: self.returns + other.returns,
            before_costs: self.before_costs + other.before_costs,
            net_pnl: self.net_pnl + other.net_pnl,
            trade_count: self.trade_count + other.trade_count,
        }
    }

    /// Adds bars of no return, until there are `bars` in all.
    #[inline]
    pub fn padded_to(self, bars: usize) -> Self {
        Self {
            returns: self.returns.padded_to(bars),
            before_costs: self.before_costs.padded_to(bars),
            ..self
        }
    }

    pub fn score(self, bars_per_year: f64) -> Score {
        let Self { returns, before_costs: _, net_pnl, trade_count } = self;
        Score { sharpe: returns.sharpe(bars_per_year), net_pnl, trade_count }
    }
}
