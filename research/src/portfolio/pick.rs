//! A spread that a round took, and how one is fitted.

use std::ops::Range;
use std::sync::Arc;

use serde::Serialize;
use spreadline_engine::Pair;
use spreadline_engine::market::{Market, SpreadKind, Symbol};
use spreadline_stats::Error::Collinear;
use spreadline_strategies::{
    BasketFit, FactorHedge, FormationFit, PassedOver, Strategy, basket_name, fit_factor_formation,
    fit_formation_with,
};

use crate::basket::fit_columns;
use crate::simulation::{Blend, BlendHistory, SpreadPlan};

/// A pair, a basket or a factor spread that a round took.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Pick {
    /// Its symbols. Where X is a blend, it has a label.
    #[serde(flatten)]
    pub pair: Pair,
    /// Their columns in the market. Where X is a blend, both are Y's.
    #[serde(skip)]
    pub columns: [usize; 2],
    /// Its fit over the round's formation.
    #[serde(skip)]
    pub fit: FormationFit,
    /// A basket's weights and tests.
    #[serde(skip)]
    pub basket: Option<Arc<BasketFit>>,
    /// The share of the variance of Y's returns that a factor spread's hedge explains.
    #[serde(skip)]
    pub explained: Option<f64>,
    #[serde(skip)]
    pub(super) blend: Option<Blend>,
}

impl Pick {
    /// The column of each of its real legs.
    pub fn leg_columns(&self) -> &[usize] {
        self.blend.as_ref().map_or(&self.columns, |blend| &blend.columns)
    }

    /// What kind of spread it is.
    #[doc(hidden)]
    pub fn kind(&self) -> SpreadKind {
        self.blend.as_ref().map_or(SpreadKind::Pair, |blend| blend.legs.kind())
    }

    /// The dollars of each hedge leg that are sold against a dollar of Y, if X is a blend of 50 or fewer.
    pub fn weights(&self) -> Vec<(String, f64)> {
        let Some(Blend { legs, .. }) = self.blend.as_ref().filter(|it| !it.legs.is_wide()) else {
            return Vec::new();
        };
        let all = legs.symbols().iter().zip(legs.weights()).filter(|(_, weight)| **weight != 0.0);
        all.map(|(symbol, weight)| (symbol.to_string(), weight * self.fit.test.beta)).collect()
    }

    /// What a simulation needs of it.
    #[doc(hidden)]
    pub fn spread(&self) -> SpreadPlan {
        let (formation, blend) = (Some(self.fit.formation()), self.blend.clone());
        SpreadPlan { pair: self.pair.clone(), columns: self.columns, formation, blend }
    }
}

/// The columns that any of `picks` trades, each once and in order.
pub(super) fn traded_columns<'a>(picks: impl IntoIterator<Item = &'a Pick>) -> Vec<usize> {
    let (mut columns, mut last): (Vec<usize>, &[usize]) = (Vec::new(), &[]);
    for own in picks.into_iter().map(Pick::leg_columns) {
        // A factor book's spreads share one list of hundreds.
        if !std::ptr::eq(own, last) {
            columns.extend(own);
        }
        last = own;
    }
    columns.sort_unstable();
    columns.dedup();
    columns
}

const NO_HALF_LIFE: &str = "its spread has no half-life in formation";
const SHORT_HISTORY: &str = "it has too little history for its warm-up";

/// Fits spreads on one round's formation, and says which can't be traded.
pub(super) struct Fitter<'a> {
    market: &'a Market,
    strategy: &'a Strategy,
    /// The places of the formation's bars.
    bars: Range<usize>,
    warm_up: usize,
    /// That of the last blend, which the next may share.
    history: Option<BlendHistory<'a>>,
}

impl<'a> Fitter<'a> {
    pub fn new(
        market: &'a Market,
        strategy: &'a Strategy,
        bars: Range<usize>,
        warm_up: usize,
    ) -> Self {
        Self { market, strategy, bars, warm_up, history: None }
    }

    /// The pair in `columns`, if it can be traded. Twins can't be fitted.
    pub fn pair(&self, columns: [usize; 2]) -> Option<Pick> {
        let [y, x] = columns.map(|column| self.market.listings()[column].symbol.as_str());
        let history = self.market.bars(columns, 0..self.bars.end).rev().take(self.warm_up);
        if history.count() < self.warm_up {
            return None;
        }
        let formation: Vec<_> = self.market.bars(columns, self.bars.clone()).collect();
        let fit = fit_formation_with(&formation, self.strategy.fixed_beta).ok()?;
        fit.test.half_life?;
        Some(Pick {
            pair: Pair::new(y, x),
            columns,
            fit,
            basket: None,
            explained: None,
            blend: None,
        })
    }

    /// The basket of the symbols in `columns`.
    pub fn basket(&mut self, columns: &[usize]) -> Result<Pick, PassedOver> {
        let name = basket_name(columns.iter().map(|column| &self.market.symbols()[*column]));
        let (basket, blend) =
            fit_columns(self.market, columns, self.bars.clone(), self.strategy.fit_method)
                .map_err(|why| PassedOver::for_fault(&name, why))?;
        let pick = self.blended(basket.name(), basket.fit, blend);
        let pick = pick.map_err(|why| PassedOver::new(name, why))?;
        Ok(Pick { basket: Some(basket.into()), ..pick })
    }

    /// The spread of one symbol against its factors.
    pub fn factor_spread(&mut self, hedge: FactorHedge) -> Result<Pick, PassedOver> {
        let FactorHedge { name, legs, beta, explained } = hedge;
        let columns = match self.history.as_ref().and_then(|it| it.columns_of(&legs)) {
            Some(shared) => shared.clone(),
            None => {
                let column = |symbol: &Symbol| self.market.column_of(symbol.as_str());
                let columns: Option<_> = legs.symbols().iter().map(column).collect();
                columns.ok_or_else(|| PassedOver::for_fault(name.y(), "a leg has no prices"))?
            }
        };
        let (blend, first) = (Blend { legs, columns }, self.bars.start);
        let formation = self.history_of(&blend).bars_since(&blend.legs, first);
        let fit = fit_factor_formation(&formation, beta).map_err(|why| match why {
            Collinear => PassedOver::for_fault(name.y(), "it is a copy of its own hedge"),
            _ => PassedOver::for_fault(name.y(), why),
        })?;
        let pick = self.blended(name.clone(), fit, blend);
        Ok(Pick {
            explained: Some(explained),
            ..pick.map_err(|why| PassedOver::new(name.y(), why))?
        })
    }

    fn blended(
        &mut self,
        pair: Pair,
        fit: FormationFit,
        blend: Blend,
    ) -> Result<Pick, &'static str> {
        fit.test.half_life.ok_or(NO_HALF_LIFE)?;
        let needed = self.warm_up;
        if fit.days < needed
            && self.history_of(&blend).last_bars(&blend.legs, needed).len() < needed
        {
            return Err(SHORT_HISTORY);
        }
        let columns = [blend.columns[blend.legs.y()]; 2];
        Ok(Pick { pair, columns, fit, basket: None, explained: None, blend: Some(blend) })
    }

    fn history_of(&mut self, blend: &Blend) -> &mut BlendHistory<'a> {
        BlendHistory::shared(&mut self.history, self.market, blend, self.bars.end)
    }
}
