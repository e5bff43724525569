//! What is the same for every (entry, exit) policy over one window.

use spreadline_engine::market::Listing;
use spreadline_engine::{Bar, Hedge, Legs, Window};

use super::strategy::KernelStrategy;
use crate::basket::LoneBasket;

/// The output of the actors that no policy affects. Each list has an item for each of `bars`.
pub(crate) struct WindowIndicators<'a> {
    pub bars: &'a [Bar],
    pub(super) strategy: &'a KernelStrategy,
    /// A basket's real legs, Y first. `bars` are then those of Y and its blend.
    pub(super) basket: Option<Vec<BasketLeg<'a>>>,
    /// The log closes.
    pub(super) logs: Vec<Legs>,
    /// The entry that a policy makes, if z is beyond its threshold and it holds no position.
    pub(super) entries: Vec<Option<PossibleEntry>>,
    pub(super) restrictions: Vec<Restrictions>,
    /// The size of z, or NaN where there is no z.
    pub(super) abs_z: Vec<f64>,
    /// The same, with NaN also where no entry is possible. It is kept apart from `entries` because
    /// it is scanned again for every entry threshold.
    pub(super) entry_abs_z: Vec<f64>,
}

#[derive(Clone, Copy)]
pub(super) struct PossibleEntry {
    pub z: f64,
    pub hedge: Hedge,
    /// The share of equity put into Y.
    pub exposure: f64,
}

/// Where a fill takes place.
#[derive(Clone, Copy)]
pub(super) struct FillPoint {
    /// The bar's place in the window.
    pub bar: usize,
    pub at_open: bool,
}

/// One leg of a basket, over the window.
pub(super) struct BasketLeg<'a> {
    /// Its part of X.
    pub weight: f64,
    pub closes: &'a [f64],
    /// It has these wherever fills are at the open.
    opens: &'a [f64],
}

impl BasketLeg<'_> {
    #[inline]
    pub fn price(&self, at: FillPoint) -> f64 {
        if at.at_open { self.opens[at.bar] } else { self.closes[at.bar] }
    }
}

/// Why a bar may hold no position.
#[derive(Clone, Copy)]
pub(super) struct Restrictions {
    /// A guard that reads prices blocks trading.
    pub blocked: bool,
    /// The time of the `end-of-day` guard has come.
    pub day_is_ending: bool,
}

impl<'a> WindowIndicators<'a> {
    /// Runs the actors over `window` of `history`. It gives `None` wherever a replay might fail, so
    /// that the replay can give its own error.
    pub fn compute(
        strategy: &'a KernelStrategy,
        history: &'a [Bar],
        basket: Option<&'a LoneBasket>,
        window: Window,
    ) -> Option<Self> {
        let places = window.locate(history);
        let with_warm_up = &history[places.start.checked_sub(strategy.warm_up)?..places.end];
        let bars = &history[places.clone()];
        let fitted_through = strategy.formation.and_then(|formation| formation.through);
        let first_date = bars.first()?.date;
        let can_be_replayed = fitted_through.is_none_or(|date| date < first_date)
            && with_warm_up.iter().all(Bar::is_valid)
            && with_warm_up.is_sorted_by(|one, next| one.stamp() < next.stamp())
            && (!strategy.fill.at_open || bars.iter().all(|bar| bar.open.is_some()));
        if !can_be_replayed {
            return None;
        }
        let legs_of = |LoneBasket { prices, blend, .. }: &'a LoneBasket| {
            let leg = |(column, weight): (&usize, &f64)| {
                let Listing { closes, opens, .. } = &prices.listings()[*column];
                let opens = opens.get(places.clone()).unwrap_or_default();
                BasketLeg { weight: *weight, closes: &closes[places.clone()], opens }
            };
            blend.columns.iter().zip(blend.legs.weights()).map(leg).collect()
        };
        let mut indicators = Self {
            bars,
            basket: basket.map(legs_of),
            strategy,
            logs: Vec::with_capacity(bars.len()),
            entries: Vec::with_capacity(bars.len()),
            restrictions: Vec::with_capacity(bars.len()),
            abs_z: Vec::with_capacity(bars.len()),
            entry_abs_z: Vec::new(),
        };
        indicators.run_actors(with_warm_up)?;

        // An entry must be filled before the last close, so the last bar or two can decide none.
        let too_late = if strategy.fill.at_open { 1 } else { 1 + strategy.fill.lag };
        indicators.entries[bars.len().saturating_sub(too_late)..].fill(None);
        let abs_z = |entry: &Option<PossibleEntry>| entry.map_or(f64::NAN, |entry| entry.z.abs());
        indicators.entry_abs_z = indicators.entries.iter().map(abs_z).collect();
        Some(indicators)
    }

    fn run_actors(&mut self, with_warm_up: &[Bar]) -> Option<()> {
        let warm_up = self.strategy.warm_up;
        let mut estimator = self.strategy.estimator.clone();
        let guards = &self.strategy.guards;
        let mut sizer = self.strategy.sizer.clone();
        let all_logs: Vec<Legs> = with_warm_up.iter().map(Bar::logs).collect();
        let blocks: Vec<_> =
            guards.on_prices.iter().map(|it| it.blocks(&all_logs, warm_up)).collect();
        for (place, (bar, &logs)) in with_warm_up.iter().zip(&all_logs).enumerate() {
            let hedge = estimator.observe(logs).ok()?;
            if hedge.is_some_and(|hedge| !is_valid(hedge)) {
                return None;
            }
            let z = hedge.and_then(|hedge| hedge.z(logs));
            let mut entry = None;
            if let (Some(z), Some(hedge)) = (z, hedge) {
                entry =
                    sizer.observe(z, hedge).map(|exposure| PossibleEntry { z, hedge, exposure });
            }
            let day_is_ending = match guards.end_of_day {
                Some(rule) => bar.time?.clock() >= rule.from,
                None => false,
            };
            if let Some(traded) = place.checked_sub(warm_up) {
                let blocked = blocks.iter().any(|blocks| blocks[traded]);
                let is_allowed = |entry: &PossibleEntry| {
                    !blocked && !day_is_ending && entry.z.abs() < guards.stops.z
                };
                self.entries.push(entry.filter(is_allowed));
                self.abs_z.push(z.map_or(f64::NAN, f64::abs));
                self.logs.push(logs);
                self.restrictions.push(Restrictions { blocked, day_is_ending });
            }
        }
        Some(())
    }

    /// Where an order is filled that is due on the `bar` at this place.
    #[inline]
    pub(super) fn fill_point(&self, bar: usize) -> FillPoint {
        FillPoint { bar, at_open: self.strategy.fill.at_open }
    }

    /// A pair's market prices there.
    #[inline]
    pub(super) fn pair_prices(&self, at: FillPoint) -> Legs {
        let bar = &self.bars[at.bar];
        match bar.open {
            Some(open) if at.at_open => open,
            _ => bar.close,
        }
    }
}

fn is_valid(Hedge { alpha, beta, mean, sigma, .. }: Hedge) -> bool {
    (alpha + beta + mean + sigma).is_finite() && sigma >= 0.0
}
