//! The probability of backtest overfitting.

use spreadline_stats::{Blocks, Overfitting};

use super::context::StudyContext;
use super::part::Part;
use crate::subject::Subject;
use crate::sweep::policies::Policies;
use crate::words;

/// The probability is measured on at most this many policies, evenly spread over the grid.
const MOST_POLICIES: usize = 2_000;

/// The effort of ranking one policy in every split.
pub(crate) const RANKING_EFFORT: f64 = 5e4;

/// The rows of the policies that it is measured on, in order.
pub(crate) fn sample(policies: &Policies) -> Vec<usize> {
    let count = policies.len().min(MOST_POLICIES);
    (0..count).map(|n| n * policies.len() / count).collect()
}

/// The probability, from the `blocks` of each sampled policy's returns.
pub(crate) fn study<S: Subject>(context: &StudyContext<S>, blocks: &[Blocks]) -> Part<Overfitting> {
    let found = Overfitting::of(blocks);
    context.progress.advance(blocks.len() * RANKING_EFFORT as usize);
    let is_intraday = context.subject.stamps(context.trading).any(|stamp| stamp.time.is_some());
    let lacking =
        format!("it needs two policies, one that trades, and 32 {}", words::unit(is_intraday));
    found.map_or(Part::skipped(lacking), Part::Done)
}
