use serde::Serialize;
use spreadline_engine::Window;
use tracing::debug_span;

use super::context::StudyContext;
use super::measured::Optimum;
use super::part::Part;
use crate::Error;
use crate::sweep::Score;

/// The best policy when some days are left out. Each stretch between them is a replay of its own.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Exclusion {
    /// The excluded windows that have trading days. With none, the optimum is the in-sample one.
    pub windows: Vec<Window>,
    /// The best policy on the joined returns of what remains.
    #[serde(flatten)]
    pub optimum: Optimum,
    /// How the best policy of all the days does on what remains.
    pub in_sample_policy: Score,
}

/// The excluded windows that have trading days.
pub(super) fn windows(context: &StudyContext) -> Vec<Window> {
    let days = context.trading.of(context.backtest.bars);
    context.plan.exclude.iter().copied().filter(|window| !window.of(days).is_empty()).collect()
}

pub(super) fn study(context: &StudyContext, in_sample: &Optimum) -> Result<Part<Exclusion>, Error> {
    let days = context.trading.of(context.backtest.bars);
    let windows = windows(context);
    let _span = debug_span!("exclusion", ?windows).entered();
    if windows.is_empty() {
        let optimum = in_sample.clone();
        let in_sample_policy = in_sample.result.score;
        return Ok(Part::Done(Exclusion { windows, optimum, in_sample_policy }));
    }
    let stretches = days.split(|bar| windows.iter().any(|window| window.contains(bar.date)));
    let stretches: Vec<Window> = stretches.filter_map(Window::spanning).collect();
    if stretches.is_empty() {
        return Ok(Part::skipped("study.exclude leaves out the whole trading window; narrow it"));
    }
    let outcomes = if in_sample.policy.settings().is_empty() {
        Vec::new()
    } else {
        in_sample.policy.replay(context.backtest, &stretches)?
    };
    let in_sample_policy = context.score(&outcomes);
    Ok(Part::Done(Exclusion { windows, optimum: context.optimise(&stretches)?, in_sample_policy }))
}
