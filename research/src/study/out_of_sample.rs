use serde::Serialize;
use spreadline_engine::Window;
use spreadline_strategies::{ActorSpec, FormationFit, Kalman, RollingOls, StaticHedge};
use tracing::debug_span;

use super::context::StudyContext;
use super::measured::Measured;
use super::part::{NO_POLICY, Part, as_map};
use crate::Error;
use crate::sweep::Policy;

/// The in-sample policy, on days that had no part in choosing it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct OutOfSample {
    /// The first and last day traded.
    #[serde(flatten)]
    pub window: Window,
    /// The result with each built-in estimator, and with the strategy's own if it is another.
    #[serde(flatten, serialize_with = "as_map")]
    pub estimators: Vec<(String, Part<Measured>)>,
    /// The formation test, repeated on these days.
    pub refit: Part<FormationFit>,
    #[serde(skip)]
    own_kind: String,
}

impl OutOfSample {
    /// The result with the estimator `kind`.
    pub fn with_estimator(&self, kind: &str) -> Option<&Measured> {
        self.estimators.iter().find(|(own, _)| own == kind)?.1.done()
    }

    /// The result with the strategy's own estimator: the one that the verdict judges.
    pub fn with_own_estimator(&self) -> Option<&Measured> {
        self.with_estimator(&self.own_kind)
    }
}

pub(super) fn study(context: &StudyContext, policy: &Policy) -> Result<Part<OutOfSample>, Error> {
    let _span = debug_span!("out_of_sample", %policy, window = ?context.later()).entered();
    let backtest = context.backtest;
    let from = context.asked_later().from;
    let Some(window) = context.later() else {
        return Ok(Part::skipped(format!(
            "there are no prices from {from} on; supply later ones with --prices or --feed yahoo, or set an earlier trading.to"
        )));
    };
    if policy.settings().is_empty() {
        return Ok(Part::skipped(NO_POLICY));
    }
    let chosen = policy.apply(&backtest.strategy)?;
    let mut specs =
        [StaticHedge::KIND, RollingOls::KIND, Kalman::KIND].map(ActorSpec::new).to_vec();
    match specs.iter_mut().find(|spec| spec.kind == chosen.estimator.kind) {
        Some(spec) => *spec = chosen.estimator.clone(),
        None => specs.push(chosen.estimator.clone()),
    }
    let mut estimators = Vec::new();
    for estimator in specs {
        let kind = estimator.kind.clone();
        let mut strategy = chosen.clone();
        strategy.estimator = estimator;
        let outcome = backtest.with_strategy(strategy).replay(window);
        let measured = outcome.map(|outcome| Measured::of(backtest, vec![outcome], context.plan));
        estimators.push((kind, Part::unless_uncovered(measured)?));
    }
    Ok(Part::Done(OutOfSample {
        window,
        estimators,
        refit: Part::unless_uncovered(backtest.fit(window))?,
        own_kind: chosen.estimator.kind,
    }))
}
