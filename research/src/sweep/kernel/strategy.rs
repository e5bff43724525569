//! A strategy of built-in actors, in the terms that the kernel needs. Only the gate makes one.

use chrono::NaiveTime;
use spreadline_engine::{BrokerSettings, Formation, Hedge, Legs};
use spreadline_strategies::{
    BreakGuard, CointegrationGuard, Kalman, MovingHedge, RiskBudget, RollingOls, ZScore,
};

/// The signal's thresholds under one policy.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Thresholds {
    pub entry: f64,
    pub exit: f64,
}

/// Fresh actors, which are copied and run for each window.
#[derive(Debug, Clone)]
pub(crate) struct KernelStrategy {
    pub warm_up: usize,
    pub(super) formation: Option<Formation>,
    pub(super) estimator: KernelEstimator,
    pub(super) signal: ZScore,
    pub(super) guards: KernelGuards,
    pub(super) sizer: KernelSizer,
    pub(super) broker: BrokerSettings,
    pub(super) fill: FillRule,
}

impl KernelStrategy {
    /// Whether a trade's returns are the same whatever equity it starts from.
    pub fn is_scale_free(&self) -> bool {
        self.guards.stops.dollars.is_infinite() && self.broker.is_proportional()
    }

    /// The [effort](crate::sweep::effort) of the indicators of so many `bars`, of which some are
    /// `traded` and the rest are warm-up.
    pub fn effort_of_indicators(&self, bars: f64, traded: f64) -> f64 {
        let estimator = match self.estimator {
            KernelEstimator::Static(_) => 50.0,
            KernelEstimator::Rolling(_) | KernelEstimator::Kalman(_) => 120.0,
        };
        let of_guard = |guard: &PriceGuard| match guard {
            PriceGuard::Cointegration(guard) => 5.0 * guard.bars_read() * traded,
            PriceGuard::NoHalfLife | PriceGuard::Break(..) => 15.0 * bars,
        };
        estimator * bars + self.guards.on_prices.iter().map(of_guard).sum::<f64>()
    }
}

/// When an order is filled.
#[derive(Debug, Clone, Copy)]
pub(super) struct FillRule {
    /// The bars from a decision to its fill: 0 or 1.
    pub lag: usize,
    /// Whether the fill is at that bar's open, and not at its close.
    pub at_open: bool,
}

#[derive(Debug, Clone)]
pub(super) enum KernelEstimator {
    Static(Hedge),
    Rolling(Box<RollingOls>),
    Kalman(Box<Kalman>),
}

impl KernelEstimator {
    /// Takes a bar's log closes, and returns that bar's hedge.
    #[inline]
    pub fn observe(&mut self, logs: Legs) -> Result<Option<Hedge>, &'static str> {
        match self {
            Self::Static(hedge) => Ok(Some(*hedge)),
            Self::Rolling(estimator) => estimator.observe(logs),
            Self::Kalman(estimator) => estimator.observe(logs),
        }
    }
}

/// What all of a strategy's guards come to.
#[derive(Debug, Clone, Default)]
pub(super) struct KernelGuards {
    pub on_prices: Vec<PriceGuard>,
    pub stops: StopLimits,
    pub end_of_day: Option<EndOfDayRule>,
}

/// A guard that reads prices alone. On some bars it closes any position and refuses any entry,
/// whatever the policy.
#[derive(Debug, Clone)]
pub(super) enum PriceGuard {
    /// A guard that needs a half-life, where the spread has none. It blocks every bar.
    NoHalfLife,
    Break(BreakGuard, Formation),
    Cointegration(CointegrationGuard),
}

impl PriceGuard {
    /// Whether the guard blocks trading on each bar of `logs` after the first `warm_up`.
    pub fn blocks(&self, logs: &[Legs], warm_up: usize) -> Vec<bool> {
        match self {
            Self::NoHalfLife => vec![true; logs.len() - warm_up],
            Self::Break(fresh, formation) => {
                let mut guard = fresh.clone();
                let mut is_broken = Vec::with_capacity(logs.len());
                for (place, logs) in logs.iter().enumerate() {
                    guard.observe(formation, *logs, place >= warm_up);
                    is_broken.push(guard.is_broken());
                }
                is_broken.split_off(warm_up)
            }
            Self::Cointegration(guard) => {
                guard.passes_on_each_bar(logs, warm_up).into_iter().map(|passes| !passes).collect()
            }
        }
    }
}

/// The tightest of the guards' limits on one position. A limit that is not set is infinite.
#[derive(Debug, Clone, Copy)]
pub(super) struct StopLimits {
    /// The loss, as a fraction of the equity before the entry.
    pub loss: f64,
    /// The loss, as a fraction of the value of both legs at the entry.
    pub position_loss: f64,
    /// The loss, in dollars.
    pub dollars: f64,
    /// The z on the losing side.
    pub z: f64,
    /// The bars for which it is held.
    pub bars: f64,
}

impl Default for StopLimits {
    fn default() -> Self {
        Self {
            loss: f64::INFINITY,
            position_loss: f64::INFINITY,
            dollars: f64::INFINITY,
            z: f64::INFINITY,
            bars: f64::INFINITY,
        }
    }
}

/// The `end-of-day` guard. It blocks trading by the clock, and its exit does not count as a stop.
#[derive(Debug, Clone, Copy)]
pub(super) struct EndOfDayRule {
    pub from: NaiveTime,
    /// Whether the exit is this guard's even on a bar when another guard stops the position.
    pub precedes_stops: bool,
}

#[derive(Debug, Clone)]
pub(super) enum KernelSizer {
    RiskBudget(RiskBudget),
    Fixed { exposure: f64 },
}

impl KernelSizer {
    /// Takes a bar's z, and returns the share of equity that an entry on that bar would get.
    #[inline]
    pub fn observe(&mut self, z: f64, hedge: Hedge) -> Option<f64> {
        match self {
            Self::RiskBudget(sizer) => {
                let volatility = sizer.observe(z)?;
                sizer.exposure(hedge.sigma, volatility)
            }
            Self::Fixed { exposure } => Some(*exposure),
        }
    }
}
