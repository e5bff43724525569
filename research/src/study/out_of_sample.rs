use serde::Serialize;
use spreadline_engine::Window;
use spreadline_strategies::FormationFit;
use tracing::debug_span;

use super::context::StudyContext;
use super::measured::{Measured, Optimum};
use super::part::{NO_POLICY, Part, as_map};
use crate::Error;
use crate::subject::Subject;

/// The in-sample policy, on days that had no part in choosing it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct OutOfSample {
    /// The first and last day traded.
    #[serde(flatten)]
    pub window: Window,
    /// The result with the policy's own estimator: the one that the verdict judges.
    #[serde(flatten)]
    pub result: Measured,
    /// The same by the estimator's kind. A pair also has the result with each built-in one.
    #[serde(flatten, serialize_with = "as_map")]
    pub estimators: Vec<(String, Part<Measured>)>,
    /// A pair's formation test, repeated on these days.
    pub refit: Part<FormationFit>,
}

impl OutOfSample {
    /// The result with the estimator `kind`.
    pub fn with_estimator(&self, kind: &str) -> Option<&Measured> {
        self.estimators.iter().find(|(own, _)| own == kind)?.1.done()
    }

    /// The [`result`](Self::result), which is always there.
    pub fn with_own_estimator(&self) -> Option<&Measured> {
        Some(&self.result)
    }
}

pub(super) fn study<S: Subject>(
    context: &StudyContext<S>,
    in_sample: &Optimum,
) -> Result<Part<OutOfSample>, Error> {
    let Some(asked) = context.held_back else {
        return Ok(Part::skipped(
            "no days were held back; set study.out_of_sample.from to a day after trading.to",
        ));
    };
    let Some(window) = context.subject.covered(asked) else {
        return Ok(Part::skipped(format!(
            "there are no prices from {} on; supply later ones with --prices or --feed yahoo, or set an earlier trading.to",
            asked.from
        )));
    };
    let _span = debug_span!("out_of_sample", policy = %in_sample.policy, %window).entered();
    if in_sample.sweep.is_grid() && !in_sample.has_traded() {
        return Ok(Part::skipped(NO_POLICY));
    }
    let chosen = context.under_best(&in_sample.sweep)?;
    let result = Measured::of(&chosen, vec![chosen.replay(asked)?], context.plan);
    let own = (chosen.strategy().estimator.kind.clone(), Part::Done(result.clone()));
    Ok(Part::Done(OutOfSample {
        window,
        result,
        estimators: vec![own],
        // A pair's study fills this in.
        refit: Part::skipped("each round fits its own pairs"),
    }))
}
