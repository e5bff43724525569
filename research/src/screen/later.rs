//! What became of the candidates after the window that chose them.

use serde::{Deserialize, Serialize};
use spreadline_engine::{Bar, Hedge, Window};
use spreadline_stats::{Line, Moments, adf, batch};
use spreadline_strategies::{Registry, log_closes};

use super::{Error, LEVEL, LaterWindow, Pair, Prices};
use crate::Backtest;

/// A market may close for this many calendar days while another stays open.
const HOLIDAYS: i64 = 7;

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
}

impl LaterSummary {
    pub(super) fn of(candidates: &[Pair]) -> Self {
        let outcomes = || candidates.iter().filter_map(Pair::later);
        let count = |holds: fn(&Later) -> bool| outcomes().flatten().filter(holds).count();
        let lacking = |reason| outcomes().filter(|outcome| *outcome == Err(reason)).count();
        let mut pnls: Vec<f64> = outcomes().flatten().map(|later| later.net_pnl).collect();
        pnls.sort_unstable_by(f64::total_cmp);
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
        }
    }
}

fn quantile(sorted: &[f64], share: f64) -> Option<f64> {
    let place = share * sorted.len().checked_sub(1)? as f64;
    let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    Some(below + place.fract() * (above - below))
}

/// Fits `y` on `x` over `window`, and trades them afterwards exactly as a single run would.
pub(super) fn replay(
    y: &Prices,
    x: &Prices,
    window: Window,
    later: &LaterWindow,
    registry: &Registry,
) -> Result<Result<Later, NotReplayed>, Error> {
    let bars = y.bars_with(x, later.window.to);
    let days = later.window.locate(&bars);
    if days.is_empty() {
        return Ok(Err(NotReplayed::NoPrices));
    }
    let trade = || -> Result<_, crate::Error> {
        let backtest = Backtest::new(registry, later.strategy.clone(), &bars);
        let formation = backtest.fit(window)?.formation();
        let performance = match backtest.with_formation(formation).replay(later.window) {
            Err(crate::Error::Replay(spreadline_engine::Error::ShortHistory { .. })) => {
                return Ok(Err(NotReplayed::ShortHistory));
            }
            outcome => outcome?.performance(),
        };
        let (p_value, frozen_p_value) = retest(&bars[days.clone()], formation.hedge);
        Ok(Ok(Later {
            days: performance.days,
            ended_early: (later.window.to - bars[days.end - 1].date).num_days() > HOLIDAYS,
            p_value,
            frozen_p_value,
            net_pnl: performance.net_pnl,
            sharpe: performance.sharpe,
            max_drawdown: performance.max_drawdown,
            trade_count: performance.trade_count,
        }))
    };
    trade().map_err(|cause| Error::Replay {
        y: y.symbol.into(),
        x: x.symbol.into(),
        cause: cause.into(),
    })
}

/// The p-values with a new hedge and with the `frozen` one. The frozen one was not fitted to these
/// days, so its spread is judged as one observed series.
fn retest(bars: &[Bar], frozen: Hedge) -> (Option<f64>, Option<f64>) {
    let (y, x) = log_closes(bars);
    let spread = Line::new(frozen.alpha, frozen.beta).residuals(&y, &x);
    (batch::p_value(&y, &x).ok(), adf(&spread).ok().map(|test| test.p_value))
}
