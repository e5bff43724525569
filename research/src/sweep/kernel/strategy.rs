//! A strategy of built-in actors, in the terms that the kernel needs.

use chrono::NaiveTime;
use serde::de::DeserializeOwned;
use spreadline_engine::{BrokerSettings, Formation, Hedge, Legs, Stage};
use spreadline_strategies::settings::parse;
use spreadline_strategies::{
    ActorSpec, BreakGuard, CointegrationGuard, EndOfDay, FixedSize, Kalman, MovingHedge,
    RiskBudget, RollingOls, StaticHedge, StopLoss, TimeStop, ZScore,
};

use crate::Backtest;

/// Fresh actors, which a [`Tape`](super::Tape) copies and runs.
#[derive(Debug, Clone)]
pub(crate) struct Rules {
    pub warm_up: usize,
    pub(super) formation: Option<Formation>,
    pub(super) estimator: Estimator,
    pub(super) signal: ZScore,
    pub(super) gates: Vec<Gate>,
    pub(super) stops: Stops,
    pub(super) curfew: Option<Curfew>,
    pub(super) sizer: Sizer,
    pub(super) broker: BrokerSettings,
}

#[derive(Debug, Clone)]
pub(super) enum Estimator {
    Static(Hedge),
    Rolling(Box<RollingOls>),
    Kalman(Box<Kalman>),
}

/// A guard that, on some bars, closes any position and refuses any entry, whatever the policy.
#[derive(Debug, Clone)]
pub(super) enum Gate {
    Shut,
    Break(BreakGuard, Formation),
    Cointegration(CointegrationGuard),
}

/// The tightest of the guards' limits on one position. An unset one is infinite.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stops {
    pub loss: f64,
    pub dollars: f64,
    pub z: f64,
    pub bars: f64,
}

/// The `end-of-day` guard: a gate that shuts by the clock, and whose exit is no stop.
#[derive(Debug, Clone, Copy)]
pub(super) struct Curfew {
    pub from: NaiveTime,
    /// Whether that holds even on a bar when another guard stops the position.
    pub overrules: bool,
}

#[derive(Debug, Clone)]
pub(super) enum Sizer {
    RiskBudget(RiskBudget),
    Fixed(FixedSize),
}

impl Rules {
    /// The rules of `backtest`, if the kernel knows everything that its strategy does. A strategy
    /// that is impossible has none, and is left for a replay to refuse.
    pub fn of(backtest: &Backtest) -> Option<Self> {
        let Backtest { registry, strategy, formation, .. } = backtest;
        let kind = |stage, spec: &'_ ActorSpec| registry.is_built_in(stage, &spec.kind);
        let known = kind(Stage::Estimator, &strategy.estimator)
            && (kind(Stage::Signal, &strategy.signal) && strategy.signal.kind == ZScore::KIND)
            && strategy.guards.iter().all(|guard| kind(Stage::Guard, guard))
            && kind(Stage::Sizer, &strategy.sizer)
            && strategy.broker.delay == 0;
        if !known {
            return None;
        }
        let none = f64::INFINITY;
        let mut rules = Self {
            warm_up: backtest.builder().ok()?.build().ok()?.warm_up(),
            formation: *formation,
            estimator: match strategy.estimator.kind.as_str() {
                StaticHedge::KIND => Estimator::Static(formation.as_ref()?.hedge),
                RollingOls::KIND => Estimator::Rolling(Box::new(actor(&strategy.estimator)?)),
                Kalman::KIND => Estimator::Kalman(Box::new(actor(&strategy.estimator)?)),
                _ => return None,
            },
            signal: actor(&strategy.signal)?,
            gates: Vec::new(),
            stops: Stops { loss: none, dollars: none, z: none, bars: none },
            curfew: None,
            sizer: match strategy.sizer.kind.as_str() {
                RiskBudget::KIND => Sizer::RiskBudget(actor(&strategy.sizer)?),
                FixedSize::KIND => Sizer::Fixed(actor(&strategy.sizer)?),
                _ => return None,
            },
            broker: strategy.broker,
        };
        let mut guards = &strategy.guards[..];
        // Where a stop falls on the day's last bars, the guard that is listed first decides.
        let curfew =
            |spec, overrules| Some(Curfew { from: actor::<EndOfDay>(spec)?.time, overrules });
        match guards {
            [first, rest @ ..] if first.kind == EndOfDay::KIND => {
                (rules.curfew, guards) = (Some(curfew(first, true)?), rest)
            }
            [rest @ .., last] if last.kind == EndOfDay::KIND => {
                (rules.curfew, guards) = (Some(curfew(last, false)?), rest)
            }
            _ => {}
        }
        guards.iter().try_for_each(|guard| rules.add_guard(guard))?;
        Some(rules)
    }

    fn add_guard(&mut self, spec: &ActorSpec) -> Option<()> {
        let tighten = |own: &mut f64, limit: Option<f64>| *own = own.min(limit.unwrap_or(*own));
        match spec.kind.as_str() {
            StopLoss::KIND => {
                let guard: StopLoss = actor(spec)?;
                tighten(&mut self.stops.loss, guard.loss());
                tighten(&mut self.stops.dollars, guard.dollars());
                tighten(&mut self.stops.z, guard.z());
            }
            TimeStop::KIND => match actor::<TimeStop>(spec)?.limit(self.formation.as_ref()).ok()? {
                None => self.gates.push(Gate::Shut),
                limit => tighten(&mut self.stops.bars, limit),
            },
            BreakGuard::KIND if self.formation?.half_life.is_none() => self.gates.push(Gate::Shut),
            BreakGuard::KIND => self.gates.push(Gate::Break(actor(spec)?, self.formation?)),
            CointegrationGuard::KIND => self.gates.push(Gate::Cointegration(actor(spec)?)),
            _ => return None,
        }
        Some(())
    }

    /// Whether a trade's returns are the same whatever equity it starts from.
    pub fn is_scale_free(&self) -> bool {
        self.stops.dollars.is_infinite() && self.broker.is_proportional()
    }

    /// About how many nanoseconds a bar of its tape takes.
    pub fn tape_effort(&self) -> f64 {
        let gate = |gate: &Gate| match gate {
            Gate::Cointegration(guard) => 30.0 * guard.bars_read(),
            _ => 15.0,
        };
        let hedge = if matches!(self.estimator, Estimator::Static(_)) { 50.0 } else { 120.0 };
        hedge + self.gates.iter().map(gate).sum::<f64>()
    }
}

impl Estimator {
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

impl Sizer {
    /// Takes a bar's z, and returns the share of equity that an entry on that bar would get.
    #[inline]
    pub fn observe(&mut self, z: f64, hedge: Hedge) -> Option<f64> {
        match self {
            Self::RiskBudget(sizer) => {
                sizer.observe(z).and_then(|it| sizer.exposure(hedge.sigma, it))
            }
            Self::Fixed(sizer) => Some(sizer.exposure),
        }
    }
}

impl Gate {
    /// Takes a bar's log closes, and returns whether the gate is shut on it.
    #[inline]
    pub fn observe(&mut self, logs: Legs, trading: bool) -> bool {
        match self {
            Self::Shut => true,
            Self::Break(guard, formation) => {
                guard.observe(formation, logs, trading);
                guard.is_broken()
            }
            Self::Cointegration(guard) => {
                guard.observe(logs, trading);
                !guard.passes()
            }
        }
    }
}

fn actor<A: DeserializeOwned>(spec: &ActorSpec) -> Option<A> {
    parse(spec.settings.clone().into()).ok()
}
