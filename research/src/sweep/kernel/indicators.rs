//! What is the same for every (entry, exit) policy over one window.

use spreadline_engine::{Bar, Hedge, Legs, Window};

use super::strategy::KernelStrategy;

/// The output of the actors that no policy affects. Each list has an item for each of `bars`.
pub(crate) struct WindowIndicators<'a> {
    pub bars: &'a [Bar],
    pub(super) strategy: &'a KernelStrategy,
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
        window: Window,
    ) -> Option<Self> {
        let places = window.locate(history);
        let with_warm_up = &history[places.start.checked_sub(strategy.warm_up)?..places.end];
        let bars = &history[places];
        let fitted_through = strategy.formation.and_then(|formation| formation.through);
        let first_date = bars.first()?.date;
        let can_be_replayed = fitted_through.is_none_or(|date| date < first_date)
            && with_warm_up.iter().all(Bar::is_valid)
            && with_warm_up.is_sorted_by(|one, next| one.stamp() < next.stamp())
            && (!strategy.fill.at_open || bars.iter().all(|bar| bar.open.is_some()));
        if !can_be_replayed {
            return None;
        }
        let mut indicators = Self {
            bars,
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

    /// The market's prices for an order that is due on the bar at `place`.
    #[inline]
    pub(super) fn market_prices(&self, place: usize) -> Legs {
        let bar = &self.bars[place];
        match bar.open {
            Some(open) if self.strategy.fill.at_open => open,
            _ => bar.close,
        }
    }
}

fn is_valid(Hedge { alpha, beta, mean, sigma, .. }: Hedge) -> bool {
    (alpha + beta + mean + sigma).is_finite() && sigma >= 0.0
}
