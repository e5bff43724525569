//! The probability of backtest overfitting.

use rayon::prelude::*;
use spreadline_stats::{Blocks, Overfitting};
use tracing::debug_span;

use super::context::StudyContext;
use super::part::Part;
use crate::parallel::in_order;
use crate::sweep::variant::{Effort, Variant};
use crate::{Error, words};

/// The probability is measured on at most this many policies, evenly spread over the grid.
const MOST_POLICIES: usize = 2_000;

/// The effort of ranking one policy in every split.
const RANKING_EFFORT: f64 = 5e4;

pub(super) fn effort(context: &StudyContext, search: Effort) -> f64 {
    context.policies.len().min(MOST_POLICIES) as f64 * (search.returns + RANKING_EFFORT)
}

pub(super) fn study(context: &StudyContext) -> Result<Part<Overfitting>, Error> {
    let all = context.policies.len();
    let count = all.min(MOST_POLICIES);
    let _span = debug_span!("cross_validation", policies = count).entered();
    let chosen: Vec<usize> = (0..count).map(|n| n * all / count).collect();
    let mut variants = Vec::new();
    for rows in context.policies.variants() {
        let first = chosen.partition_point(|row| *row < rows.start);
        let end = chosen.partition_point(|row| *row < rows.end);
        if first < end {
            variants.push((&chosen[first..end], rows));
        }
    }
    let blocks = in_order(variants.into_par_iter().map(|(chosen, rows)| {
        let variant = Variant::new(context.backtest, &context.policies, rows)?;
        variant.returns(chosen, context.trading, context.progress, Blocks::of)
    }))?;
    let found = Overfitting::of(&blocks.concat());
    context.progress.advance(count * RANKING_EFFORT as usize);
    let unit = words::bars(context.backtest.bars);
    let lacking = format!("it needs two policies, one that trades, and 32 {unit}");
    Ok(found.map_or(Part::skipped(lacking), Part::Done))
}
