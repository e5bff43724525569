//! Simulated baskets of three legs whose truth is known, and the verdict on each.

use spreadline_engine::market::{History, Market};
use spreadline_engine::{Stamp, Window};
use spreadline_research::basket::LoneBasket;
use spreadline_research::study::{Judgement, StudyPlan, judgement};
use spreadline_research::sweep::Grid;
use spreadline_research::{Backtest, Progress};
use spreadline_strategies::synthetic::{SyntheticMarket, weekdays};
use spreadline_strategies::{FitMethod, Registry};

use crate::worlds::{Wanted, date, strategy};

/// As long as a simulated pair's windows.
const FORMATION: Window = Window::new(date(2000, 1, 1), date(2004, 12, 31));
const TRADING: Window = Window::new(date(2005, 1, 1), date(2009, 12, 31));
const DAYS: usize = 3_520;

pub const BASKETS: [BasketWorld; 2] = [
    BasketWorld { name: "three random walks", half_life: None, wanted: Wanted::AtMost(0.05) },
    BasketWorld { name: "half-life 10", half_life: Some(10.0), wanted: Wanted::AtLeast(0.8) },
];

/// The first three symbols of a [`SyntheticMarket`], fitted by Johansen's method.
pub struct BasketWorld {
    pub name: &'static str,
    /// That of the spread which is planted among them, if one is.
    half_life: Option<f64>,
    pub wanted: Wanted,
}

impl BasketWorld {
    /// The judgement of the basket with this `number`. Each has its own coins.
    pub fn judge(&self, number: u64, grid: &Grid, plan: &StudyPlan) -> Judgement {
        let mut recipe = SyntheticMarket::new(number, 3);
        if let Some(half_life) = self.half_life {
            recipe = recipe.with_basket(3, half_life);
        }
        let stamps = Vec::from_iter(weekdays().take(DAYS).map(Stamp::from));
        let history = |(symbol, closes)| History::new(symbol, stamps.clone(), closes);
        let prices = Market::new(recipe.closes(DAYS).into_iter().map(history).collect());
        let basket = LoneBasket::fit(prices.into(), FORMATION, FitMethod::Johansen).unwrap();

        let (registry, bars, mut strategy) = (Registry::default(), basket.bars(), strategy());
        strategy.fit_method = FitMethod::Johansen;
        let backtest = Backtest::new(&registry, strategy, &bars).with_basket(basket);
        let mut plan = plan.clone();
        plan.seed = number + (1 << 32);
        judgement(&backtest, FORMATION, TRADING, grid, &plan, &Progress::default()).unwrap()
    }
}
