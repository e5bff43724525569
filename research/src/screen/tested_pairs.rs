use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use spreadline_stats::Error;
use spreadline_stats::batch::Estimate;

use super::pair::ScreenedPair;
use super::settings::Filter;

/// What is kept of some tests: the p-value of each, and the rest only of the best.
///
/// A shard's file holds these fields in this order.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct TestedPairs {
    pub p_values: Vec<f64>,
    pub candidates: Vec<ScreenedPair>,
    /// The best of the listed pairs that are not candidates.
    pub others: Vec<ScreenedPair>,
    /// The best such pair that was dropped. `others` holds exactly those that are better.
    pub dropped: Option<ScreenedPair>,
    pub twins: Vec<(u32, u32)>,
    pub too_few_days: usize,
    pub untestable: usize,
}

impl TestedPairs {
    pub fn with_capacity(tests: usize) -> Self {
        Self { p_values: Vec::with_capacity(tests), ..Self::default() }
    }

    /// Counts the tests of a on b and of b on a.
    pub fn add(
        &mut self,
        (a, b): (usize, usize),
        days: usize,
        results: [Result<Estimate, Error>; 2],
        filter: &Filter,
    ) {
        let (a, b) = (a as u32, b as u32);
        if results.contains(&Err(Error::Collinear)) {
            self.twins.push((a, b));
            return;
        }
        for ((y, x), result) in [(a, b), (b, a)].into_iter().zip(results) {
            let Ok(estimate) = result else {
                self.untestable += 1;
                continue;
            };
            let pair = ScreenedPair::new(y, x, days, estimate);
            self.p_values.push(pair.p_value);
            if !filter.lists(&pair) {
                continue;
            }
            if filter.chooses(&pair) {
                self.candidates.push(pair);
            } else {
                self.others.push(pair);
            }
        }
    }

    /// Adds the tests of `other`, and keeps at least the `keep` best of the other pairs.
    pub fn absorb(&mut self, mut other: Self, keep: usize) {
        self.p_values.append(&mut other.p_values);
        self.candidates.append(&mut other.candidates);
        self.twins.append(&mut other.twins);
        self.too_few_days += other.too_few_days;
        self.untestable += other.untestable;

        if let Some(theirs) = other.dropped.filter(|theirs| self.would_keep(theirs)) {
            self.others.retain(|pair| pair.rank(&theirs).is_lt());
            self.dropped = Some(theirs);
        }
        other.others.retain(|pair| self.would_keep(pair));
        self.others.append(&mut other.others);
        // Waiting until half can go makes the cost a constant for each pair.
        if self.others.len() / 2 > keep {
            self.trim(keep);
        }
    }

    /// Keeps only the `keep` best of the other pairs, and sorts everything, so that the result does
    /// not depend on the order of the work.
    pub fn sort_and_trim(&mut self, keep: usize) {
        self.trim(keep);
        // The bits of numbers that are not negative sort as the numbers do, and faster.
        self.p_values.par_sort_unstable_by_key(|p| p.to_bits());
        self.candidates.par_sort_unstable_by(ScreenedPair::rank);
        self.others.par_sort_unstable_by(ScreenedPair::rank);
        self.twins.sort_unstable();
    }

    fn would_keep(&self, pair: &ScreenedPair) -> bool {
        self.dropped.as_ref().is_none_or(|dropped| pair.rank(dropped).is_lt())
    }

    fn trim(&mut self, keep: usize) {
        if self.others.len() > keep {
            self.others.select_nth_unstable_by(keep, ScreenedPair::rank);
            self.dropped = self.others.drain(keep..).next();
        }
    }
}
