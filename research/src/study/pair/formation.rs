use serde::Serialize;
use spreadline_engine::Window;
use spreadline_stats::{Adf, Comoments, adf, differences};
use spreadline_strategies::{BasketWeights, FormationFit, log_closes};
use tracing::debug_span;

use crate::{Backtest, Error};

/// The pair over its formation window. Each list has Y's figure, then X's.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FormationStudy {
    /// The hedge and its cointegration test.
    #[serde(flatten)]
    pub fit: FormationFit,
    /// The correlation of the bars' log returns.
    pub correlation: Option<f64>,
    /// The annualised volatility of the log returns.
    pub volatility: [f64; 2],
    /// The unit-root tests of the log prices, which should fail.
    pub adf_levels: [Option<Adf>; 2],
    /// The unit-root tests of the log returns, which should pass.
    pub adf_returns: [Option<Adf>; 2],
    /// A basket's weights and Johansen's test. Its X, above, is its blend.
    #[serde(flatten)]
    pub basket: Option<BasketWeights>,
}

pub(super) fn study(backtest: &Backtest, window: Window) -> Result<FormationStudy, Error> {
    let _span = debug_span!("formation", %window).entered();
    let (fitted, fit) = backtest.fitted_over(window)?;
    let (y, x) = log_closes(window.of(&fitted.shown_bars()));
    let returns = [differences(&y), differences(&x)];
    let moments = Comoments::of(returns[0].iter().copied().zip(returns[1].iter().copied()));
    let annualised = backtest.bars_per_year(&[window]).sqrt();
    Ok(FormationStudy {
        fit,
        basket: fitted.basket.as_ref().map(|basket| basket.fit.basket.clone()),
        correlation: moments.correlation(),
        volatility: [moments.y(), moments.x()].map(|leg| leg.deviation() * annualised),
        adf_levels: [y, x].map(|levels| adf(&levels).ok()),
        adf_returns: returns.map(|returns| adf(&returns).ok()),
    })
}
