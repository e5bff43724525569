//! A basket's legs, fitted on a market.

use std::ops::Range;
use std::sync::Arc;

use spreadline_engine::market::Market;
use spreadline_engine::{Bar, InvalidSetting, Window};
use spreadline_strategies::{BasketError, BasketFit, Candidate, Closes, FitMethod, fit_basket};

use crate::Error;
use crate::simulation::Blend;

/// A basket that is traded alone: its legs' prices, and its weights.
#[derive(Debug, Clone)]
pub struct LoneBasket {
    /// A column for each leg, in the order given, on the bars that all have.
    pub prices: Arc<Market>,
    /// Its fit.
    pub fit: Arc<BasketFit>,
    /// Its legs, as that fit has them.
    pub blend: Blend,
}

impl LoneBasket {
    /// Fits the legs of `prices` over `window`.
    ///
    /// # Errors
    /// If the window has too few bars, a leg is constant, or one is a copy or a sum of others.
    pub fn fit(prices: Arc<Market>, window: Window, method: FitMethod) -> Result<Self, Error> {
        let columns = Vec::from_iter(0..prices.listings().len());
        let (fit, blend) = fit_columns(&prices, &columns, prices.locate(window), method)
            .map_err(|cause| Error::BasketFit(window, cause))?;
        Ok(Self { prices, fit: fit.into(), blend })
    }

    /// The bars of Y and the blend.
    pub fn bars(&self) -> Vec<Bar> {
        self.blend.bars(&self.prices)
    }
}

/// Fits the basket of these `columns` of `market`, over the `bars` at these places.
pub(crate) fn fit_columns(
    market: &Market,
    columns: &[usize],
    bars: Range<usize>,
    method: FitMethod,
) -> Result<(BasketFit, Blend), BasketError> {
    let listings = columns.iter().map(|column| &market.listings()[*column]);
    let legs =
        listings.clone().map(|it| Candidate::new(&it.symbol, None, &it.closes[bars.clone()]));
    let closes = Closes::new(&market.stamps()[bars.clone()], legs.collect());
    let places = Vec::from_iter(listings.filter_map(|listing| closes.place_of(&listing.symbol)));
    let fit = fit_basket(&closes, &places, method)?;
    let columns = fit.places.iter().map(|place| columns[*place]).collect();
    let blend = Blend { legs: fit.legs.clone(), columns };
    Ok((fit, blend))
}

/// The refusal of a fixed hedge ratio, where there is no ordinary pair.
pub fn beta_of_blend() -> InvalidSetting {
    let problem = "is only for an ordinary pair, since a basket or a factor spread has a β for each leg; remove it";
    InvalidSetting::new("formation.beta", problem)
}
