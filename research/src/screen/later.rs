//! What became of the candidates after the window that chose them.

use spreadline_engine::{Bar, Hedge, Window};
use spreadline_stats::{Line, adf, batch};
use spreadline_strategies::{Registry, log_closes};

use super::error::Error;
use super::pair::{Later, NotReplayed};
use super::prices::SymbolPrices;
use super::settings::LaterWindow;
use crate::Backtest;

/// Fits `y` on `x` over `window`, and trades them afterwards exactly as a single run would.
pub(super) fn replay(
    y: &SymbolPrices,
    x: &SymbolPrices,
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
            Err(crate::Error::Replay(error)) if error.is_short_history() => {
                return Ok(Err(NotReplayed::ShortHistory));
            }
            outcome => outcome?.performance(),
        };
        let (p_value, frozen_p_value) = retest(&bars[days.clone()], formation.hedge);
        Ok(Ok(Later {
            days: performance.days,
            ended_early: (later.window.to - bars[days.end - 1].date).num_days() > Window::HOLIDAYS,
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
