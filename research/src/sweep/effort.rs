//! Estimates of how long some work takes, in about nanoseconds of one slow core.
//!
//! They weigh the stages of a progress bar and size a luck test. They come from the settings and
//! not from a clock, so that a result is the same on every machine.

use spreadline_engine::Stage;
use spreadline_strategies::settings::parse;
use spreadline_strategies::{CointegrationGuard, Registry, Strategy};

/// One bar of one spread, replayed through actors in Rust.
const REPLAYED_BAR: f64 = 300.0;
/// The same where an actor is in Python.
const INTERPRETED_BAR: f64 = 3_000.0;
/// One bar of the window that a replayed cointegration guard tests.
const TESTED_BAR: f64 = 30.0;

/// The effort of searching a grid over some windows.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct GridEffort {
    /// Scoring all its policies.
    pub grid: f64,
    /// Scoring one of them alone.
    pub policy: f64,
    /// Finding every return of one of them.
    pub returns: f64,
    /// Replaying one of them through its actors.
    pub replay: f64,
    /// The bars that go through the actors when all are scored.
    pub replayed_bars: f64,
}

/// The effort of one bar of one spread, replayed through the actors of `strategy`.
pub(crate) fn of_replayed_bar(registry: &Registry, strategy: &Strategy) -> f64 {
    let singles = [
        (Stage::Estimator, &strategy.estimator),
        (Stage::Signal, &strategy.signal),
        (Stage::Sizer, &strategy.sizer),
    ];
    let guards = strategy.guards.iter().map(|guard| (Stage::Guard, guard));
    let risk = strategy.risk.iter().map(|risk| (Stage::Risk, risk));
    let mut effort = REPLAYED_BAR;
    let mut of_tests = 0.0;
    for (stage, spec) in singles.into_iter().chain(guards).chain(risk) {
        if registry.is_interpreted(stage, &spec.kind) {
            effort = INTERPRETED_BAR;
        } else if spec.kind == CointegrationGuard::KIND && registry.is_built_in(stage, &spec.kind) {
            let guard: CointegrationGuard = parse(spec.settings.clone().into()).unwrap_or_default();
            of_tests += TESTED_BAR * guard.bars_read();
        }
    }
    effort + of_tests
}
