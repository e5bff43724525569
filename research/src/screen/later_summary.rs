//! How the candidates did in the later window, taken together.

use serde::Serialize;
use spreadline_stats::Moments;

use super::pair::{LEVEL, Later, NotReplayed, ScreenedPair};

/// How the candidates did. A mean or a percentile is of those replayed, and undefined for none.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LaterSummary {
    /// The candidates that were replayed.
    pub replayed: usize,
    /// Those that were not, for [`NotReplayed::NoPrices`].
    pub no_prices: usize,
    /// Those that were not, for [`NotReplayed::ShortHistory`].
    pub short_history: usize,
    /// The replays that ended before the window did.
    pub ended_early: usize,
    /// The candidates that pass Engle–Granger at 5% again.
    pub stayed_cointegrated: usize,
    /// The candidates whose old spread passes an ADF test at 5%.
    pub stayed_stationary: usize,
    /// The candidates that made money.
    pub profitable: usize,
    /// The mean P&L.
    pub mean_pnl: Option<f64>,
    /// The median P&L.
    pub median_pnl: Option<f64>,
    /// The 5th percentile of P&L, interpolated between neighbours.
    pub pnl_5th_percentile: Option<f64>,
    /// The mean P&L of the worst 5% of the candidates, rounded up to a whole number of them.
    pub worst_5pct_mean_pnl: Option<f64>,
    /// The mean of the maximum drawdowns.
    pub mean_max_drawdown: Option<f64>,
    /// The mean number of trades.
    pub mean_trade_count: Option<f64>,
    /// The candidates that are hedged: one leg long, and the other short.
    pub positive_beta: Profits,
    /// Those with both legs on one side, whose P&L is mostly the market's.
    pub negative_beta: Profits,
}

/// What some of the replayed candidates earned.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Profits {
    /// How many they are.
    pub replayed: usize,
    /// Those that made money.
    pub profitable: usize,
    /// The mean P&L.
    pub mean_pnl: Option<f64>,
    /// The median P&L.
    pub median_pnl: Option<f64>,
}

impl Profits {
    fn of<'a>(candidates: impl Iterator<Item = &'a ScreenedPair>) -> Self {
        let pnls = sorted_pnls(candidates);
        Self {
            replayed: pnls.len(),
            profitable: pnls.iter().filter(|pnl| **pnl > 0.0).count(),
            mean_pnl: (!pnls.is_empty()).then(|| Moments::of(pnls.iter().copied()).mean()),
            median_pnl: quantile(&pnls, 0.5),
        }
    }
}

impl LaterSummary {
    pub(super) fn of(candidates: &[ScreenedPair]) -> Self {
        let outcomes = || candidates.iter().filter_map(ScreenedPair::later);
        let count = |holds: fn(&Later) -> bool| outcomes().flatten().filter(holds).count();
        let lacking = |reason| outcomes().filter(|outcome| *outcome == Err(reason)).count();
        let pnls = sorted_pnls(candidates.iter());
        let any = |figure: Moments| (!pnls.is_empty()).then(|| figure.mean());
        let mean = |figure: fn(Later) -> f64| any(Moments::of(outcomes().flatten().map(figure)));
        let worst = &pnls[..pnls.len().div_ceil(20)];
        Self {
            replayed: pnls.len(),
            no_prices: lacking(NotReplayed::NoPrices),
            short_history: lacking(NotReplayed::ShortHistory),
            ended_early: count(|later| later.ended_early),
            stayed_cointegrated: count(|later| later.p_value.is_some_and(|p| p < LEVEL)),
            stayed_stationary: count(|later| later.frozen_p_value.is_some_and(|p| p < LEVEL)),
            profitable: count(|later| later.net_pnl > 0.0),
            mean_pnl: mean(|later| later.net_pnl),
            median_pnl: quantile(&pnls, 0.5),
            pnl_5th_percentile: quantile(&pnls, 0.05),
            worst_5pct_mean_pnl: any(Moments::of(worst.iter().copied())),
            mean_max_drawdown: mean(|later| later.max_drawdown),
            mean_trade_count: mean(|later| later.trade_count as f64),
            positive_beta: Profits::of(candidates.iter().filter(|pair| pair.beta > 0.0)),
            negative_beta: Profits::of(candidates.iter().filter(|pair| pair.beta <= 0.0)),
        }
    }
}

fn sorted_pnls<'a>(candidates: impl Iterator<Item = &'a ScreenedPair>) -> Vec<f64> {
    let mut pnls: Vec<f64> = candidates.filter_map(|it| Some(it.later()?.ok()?.net_pnl)).collect();
    pnls.sort_unstable_by(f64::total_cmp);
    pnls
}

fn quantile(sorted: &[f64], share: f64) -> Option<f64> {
    let place = share * sorted.len().checked_sub(1)? as f64;
    let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    Some(below + place.fract() * (above - below))
}
