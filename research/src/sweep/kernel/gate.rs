//! Decides whether the kernel may stand in for a strategy. It is the only way onto the kernel, for
//! a sweep, a study and a luck test alike.
//!
//! Every setting is taken apart here with no `..`, and every enum is matched with no `_`, so a new
//! one fails to compile until someone decides about it. There are three choices:
//!
//! - Send it to the plain path: return `None` whenever it is in use. This is always right.
//! - Teach the kernel, and vary the setting in the property test in `tests/research/kernel.rs`.
//! - Say why it can't change a policy's returns.
//!
//! A kind of actor that is not named here takes the plain path.

use serde::de::DeserializeOwned;
use spreadline_engine::book::AccountData;
use spreadline_engine::exhaustive::{
    BrokerFields, CostBasisVariant, FillTimingVariant, OrderInVariant,
};
use spreadline_engine::{BrokerSettings, Formation, PairAccount, Stage};
use spreadline_strategies::exhaustive::{
    ActorSpecFields, BreakGuardFields, CointegrationGuardFields, EndOfDayFields, FixedSizeFields,
    KalmanFields, KalmanStartVariant, KalmanTimingVariant, RiskBudgetFields, RollingOlsFields,
    StaticHedgeFields, StopLossFields, StrategyFields, TimeStopFields, ZScoreFields,
};
use spreadline_strategies::settings::parse;
use spreadline_strategies::{
    ActorSpec, BreakGuard, CointegrationGuard, EndOfDay, FixedSize, Kalman, Registry, RiskBudget,
    RollingOls, StaticHedge, StopLoss, TimeStop, ZScore,
};

use super::strategy::{
    EndOfDayRule, FillRule, KernelEstimator, KernelGuards, KernelSizer, KernelStrategy, PriceGuard,
};
use crate::Backtest;

/// The strategy of `backtest` in the kernel's terms, if the kernel knows everything that it does.
/// A strategy that is impossible gives `None` too, and is left for a replay to refuse.
pub(crate) fn admit(backtest: &Backtest) -> Option<KernelStrategy> {
    let Backtest {
        registry,
        strategy,
        // The prices are checked when the indicators are computed, since a luck test changes them.
        bars: _,
        formation,
        // It only serves to fit the formation again, which both paths are given ready made.
        formation_window: _,
        account,
        // Its legs are given to the kernel with the prices.
        basket: _,
    } = backtest;
    // The pair's names only serve to look its instruments up.
    let PairAccount { pair: _, limits, data } = account;
    // A series counts only where the interest rate or an actor names it, and the kernel knows neither.
    let AccountData { symbols, series: _ } = &**data;
    if limits.any() || !symbols.is_empty() {
        return None;
    }
    let StrategyFields {
        // It only annualises a Sharpe ratio, which is done afterwards, and alike for both paths.
        days_per_year: _,
        estimator,
        signal,
        guards,
        sizer,
        risk,
        broker,
        // They only change the formation's fit, which both paths are given ready made.
        fixed_beta: _,
        fit_method: _,
    } = strategy.into();
    if risk.is_some() {
        return None;
    }
    Some(KernelStrategy {
        fill: admit_broker(broker)?,
        broker: *broker,
        formation: *formation,
        estimator: admit_estimator(registry, estimator, formation.as_ref())?,
        signal: admit_signal(registry, signal)?,
        guards: admit_guards(registry, guards, formation.as_ref())?,
        sizer: admit_sizer(registry, sizer)?,
        warm_up: backtest.builder().ok()?.build().ok()?.warm_up(),
    })
}

/// The signal of `spec`, if it is the built-in z-score with no `add_at`. Its only rule for a policy is then that
/// the exit is from 0 to below the entry, so a grid can be checked without building the actors of each policy.
pub(crate) fn plain_z_score(registry: &Registry, spec: &ActorSpec) -> Option<ZScore> {
    if built_in_kind(registry, Stage::Signal, spec) != Some(ZScore::KIND) {
        return None;
    }
    actor::<ZScore>(spec).filter(|signal| signal.add_at.is_empty())
}

fn admit_broker(broker: &BrokerSettings) -> Option<FillRule> {
    let BrokerFields {
        // Each policy starts with it.
        capital: _,
        // The kernel charges these with the broker's own `commission` and `exit_commission`.
        cost: _,
        cost_per_share: _,
        cost_basis,
        // It applies these with `commission` and `purchase`. They make a trade's returns depend on
        // its size, so `is_proportional` keeps policies from sharing trades under them.
        min_cost: _,
        lot: _,
        fill,
        delay,
        // It charges this every night with `borrow_fee`.
        borrow_rate: _,
        // It moves each fill's prices by this with `fill_prices`.
        slippage: _,
        order_in,
        interest_rate,
        initial_margin,
        maintenance_margin,
        // Only a margin call charges it.
        liquidation_fee: _,
        netting,
    } = broker.into();

    let has_margin = initial_margin.is_some() || maintenance_margin.is_some();
    if has_margin || netting || !interest_rate.is_zero() {
        return None;
    }
    match order_in {
        OrderInVariant::Dollars => {}
        OrderInVariant::Shares => return None,
    }

    // The kernel keeps no order waiting for longer than a bar.
    if delay > 0 {
        return None;
    }
    match cost_basis {
        // `exit_commission` is given both the entry's prices and the exit's.
        CostBasisVariant::Traded | CostBasisVariant::Entry => {}
    }
    Some(match fill {
        FillTimingVariant::SameClose => FillRule { lag: 0, at_open: false },
        FillTimingVariant::NextClose => FillRule { lag: 1, at_open: false },
        FillTimingVariant::NextOpen => FillRule { lag: 1, at_open: true },
    })
}

fn admit_estimator(
    registry: &Registry,
    spec: &ActorSpec,
    formation: Option<&Formation>,
) -> Option<KernelEstimator> {
    match built_in_kind(registry, Stage::Estimator, spec)? {
        StaticHedge::KIND => {
            let estimator: StaticHedge = actor(spec)?;
            let StaticHedgeFields {} = (&estimator).into();
            Some(KernelEstimator::Static(formation?.hedge))
        }
        RollingOls::KIND => {
            let estimator: RollingOls = actor(spec)?;
            // The kernel runs the estimator's own `observe`, which applies the window.
            let RollingOlsFields { window: _ } = (&estimator).into();
            Some(KernelEstimator::Rolling(Box::new(estimator)))
        }
        Kalman::KIND => {
            let mut estimator: Kalman = actor(spec)?;
            // The kernel runs the estimator's own `observe`, which applies all four.
            let KalmanFields { window: _, delta: _, timing, start } = (&estimator).into();
            match start {
                KalmanStartVariant::WarmUp => {}
                KalmanStartVariant::Formation => estimator.set_formation(formation),
            }
            match timing {
                // Under both, a bar's hedge is known by the time that its z is measured.
                KalmanTimingVariant::Prior | KalmanTimingVariant::Filtered => {}
            }
            Some(KernelEstimator::Kalman(Box::new(estimator)))
        }
        _other_kind => None,
    }
}

fn admit_signal(registry: &Registry, spec: &ActorSpec) -> Option<ZScore> {
    let signal = plain_z_score(registry, spec)?;
    // A setting that limits the thresholds also changes what `plain_z_score` promises, and
    // one that closes positions changes `Policy::never_exits`.
    let ZScoreFields {
        // Each policy replaces these two.
        entry: _,
        exit: _,
        // The kernel measures an open trade with the signal's own `distance`, which applies it.
        exit_on_cross: _,
        // `plain_z_score` has found that there is none.
        add_at: _,
        frozen,
    } = (&signal).into();
    frozen.then_some(signal)
}

fn admit_guards(
    registry: &Registry,
    specs: &[ActorSpec],
    formation: Option<&Formation>,
) -> Option<KernelGuards> {
    let mut guards = KernelGuards::default();
    for (place, spec) in specs.iter().enumerate() {
        match built_in_kind(registry, Stage::Guard, spec)? {
            StopLoss::KIND => {
                let guard: StopLoss = actor(spec)?;
                // The loss is read through `loss`, which supplies its default.
                let StopLossFields { loss: _, position_loss, dollars, z } = (&guard).into();
                tighten(&mut guards.stops.loss, guard.loss());
                tighten(&mut guards.stops.position_loss, position_loss);
                tighten(&mut guards.stops.dollars, dollars);
                tighten(&mut guards.stops.z, z);
            }
            TimeStop::KIND => {
                let guard: TimeStop = actor(spec)?;
                // The guard's own `limit` turns both into one number of bars.
                let TimeStopFields { days: _, half_lives: _ } = (&guard).into();
                match guard.limit(formation).ok()? {
                    Some(bars) => tighten(&mut guards.stops.bars, Some(bars)),
                    None => guards.on_prices.push(PriceGuard::NoHalfLife),
                }
            }
            BreakGuard::KIND => {
                let guard: BreakGuard = actor(spec)?;
                // The kernel runs the guard's own `observe`, which applies it. A study's alarm
                // stands in for this guard too, and copies its settings in `study/alarm.rs`.
                let BreakGuardFields { threshold: _ } = (&guard).into();
                let formation = *formation?;
                if formation.half_life.is_some() {
                    guards.on_prices.push(PriceGuard::Break(guard, formation));
                } else {
                    guards.on_prices.push(PriceGuard::NoHalfLife);
                }
            }
            CointegrationGuard::KIND => {
                let guard: CointegrationGuard = actor(spec)?;
                // The kernel runs the guard's own `passes_on_each_bar`, which applies all three.
                let CointegrationGuardFields { window: _, p_value: _, every: _ } = (&guard).into();
                guards.on_prices.push(PriceGuard::Cointegration(guard));
            }
            EndOfDay::KIND => {
                let guard: EndOfDay = actor(spec)?;
                let EndOfDayFields { time } = (&guard).into();
                // Where a stop falls on the day's last bars, the guard that is listed first
                // decides. The kernel knows one such guard, before all the others or after them.
                let is_first = place == 0;
                let is_last = place + 1 == specs.len();
                if guards.end_of_day.is_some() || !(is_first || is_last) {
                    return None;
                }
                guards.end_of_day = Some(EndOfDayRule { from: time, precedes_stops: is_first });
            }
            _other_kind => return None,
        }
    }
    Some(guards)
}

fn admit_sizer(registry: &Registry, spec: &ActorSpec) -> Option<KernelSizer> {
    match built_in_kind(registry, Stage::Sizer, spec)? {
        RiskBudget::KIND => {
            let sizer: RiskBudget = actor(spec)?;
            // The kernel runs the sizer's own `observe` and `exposure`, which apply all three.
            let RiskBudgetFields { risk: _, max_exposure: _, volatility_window: _ } =
                (&sizer).into();
            Some(KernelSizer::RiskBudget(sizer))
        }
        FixedSize::KIND => {
            let sizer: FixedSize = actor(spec)?;
            let FixedSizeFields { exposure } = (&sizer).into();
            Some(KernelSizer::Fixed { exposure })
        }
        _other_kind => None,
    }
}

/// The kind that `spec` names, unless it is a user's actor, which may have a built-in one's name.
fn built_in_kind<'a>(registry: &Registry, stage: Stage, spec: &'a ActorSpec) -> Option<&'a str> {
    // The settings are read by `actor`.
    let ActorSpecFields { kind, settings: _ } = spec.into();
    registry.is_built_in(stage, kind).then_some(kind)
}

/// A fresh actor with the settings of `spec`.
fn actor<A: DeserializeOwned>(spec: &ActorSpec) -> Option<A> {
    parse(spec.settings.clone().into()).ok()
}

/// Lowers `tightest` to `limit`, if there is one and it is lower.
fn tighten(tightest: &mut f64, limit: Option<f64>) {
    if let Some(limit) = limit {
        *tightest = tightest.min(limit);
    }
}
