use std::cmp::Ordering;

use serde::{Deserialize, Serialize};
use spreadline_stats::batch::Estimate;
use spreadline_stats::mackinnon::TWO_SERIES;
use spreadline_stats::{benjamini_hochberg, half_life};

use super::tally::Tally;
use super::{Later, LaterSummary, NotReplayed, Scope};

/// The level below which a p-value passes, and a q-value makes a discovery.
pub const LEVEL: f64 = 0.05;

/// The test of one ordered pair. [`Ranking::symbols`] names its legs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pair {
    pub(super) y: u32,
    pub(super) x: u32,
    /// The slope of y on x.
    pub beta: f64,
    /// The spread's Dickey–Fuller statistic.
    pub statistic: f64,
    /// The chance of a statistic this low from two unrelated random walks.
    pub p_value: f64,
    /// The least false discovery rate, among all the pairs tested, at which this one counts.
    pub q_value: f64,
    /// The days in which a deviation halves, if the spread reverts at all.
    pub half_life: Option<f64>,
    /// The number of lagged changes that AIC chose.
    pub lags: u32,
    /// The common days that were tested.
    pub days: u32,
    pub(super) later: Option<Box<Result<Later, NotReplayed>>>,
}

impl Pair {
    pub(super) fn new(y: u32, x: u32, days: usize, estimate: Estimate) -> Self {
        Self {
            y,
            x,
            beta: estimate.beta,
            statistic: estimate.statistic,
            p_value: TWO_SERIES.p_value(estimate.statistic),
            q_value: 1.0,
            half_life: half_life(estimate.rho),
            lags: estimate.lags as u32,
            days: days as u32,
            later: None,
        }
    }

    /// How it did in the later window, if there is one and this pair is a candidate.
    pub fn later(&self) -> Option<Result<Later, NotReplayed>> {
        self.later.as_deref().copied()
    }

    /// The better pair is the lesser, and no two are equal.
    pub(super) fn rank(&self, other: &Self) -> Ordering {
        let by_statistic = || self.statistic.total_cmp(&other.statistic);
        let by_name = || (self.y, self.x).cmp(&(other.y, other.x));
        self.p_value.total_cmp(&other.p_value).then_with(by_statistic).then_with(by_name)
    }
}

/// The result of a whole screen. All counts are of ordered pairs.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Ranking {
    /// The settings and the symbols.
    pub scope: Scope,
    /// The pairs tested.
    pub tested: usize,
    /// Those with a p-value below 5%.
    pub below_5pct: usize,
    /// Those with a q-value below 5%.
    pub discoveries: usize,
    /// How many p-values fall in each twentieth from 0 to 1. Chance alone fills them about evenly.
    pub histogram: [usize; 20],
    /// The best pairs that meet the filter, best first.
    pub pairs: Vec<Pair>,
    /// How many of those, from the first on, are candidates.
    pub candidates: usize,
    /// The symbols of which one is a copy or a multiple of the other. They are tested neither way.
    pub twins: Vec<(String, String)>,
    /// The pairs not tested for having too few common days.
    pub too_few_days: usize,
    /// The pairs not tested because a leg is constant, or follows an exact rule, on those days.
    pub untestable: usize,
    /// How the candidates did in the later window, if there is one.
    pub later: Option<LaterSummary>,
}

impl Ranking {
    /// `tally` must be settled.
    pub(super) fn new(scope: Scope, tally: Tally, top: usize) -> Self {
        let Tally { p_values: mut values, candidates: mut pairs, others, .. } = tally;
        let candidates = pairs.len();
        let later = scope.settings.later.as_ref().map(|_| LaterSummary::of(&pairs));
        pairs.extend(others.into_iter().take(top.saturating_sub(candidates)));

        let below = |values: &[f64], level: f64| values.partition_point(|value| *value < level);
        let edge = |bin| if bin < 20 { below(&values, bin as f64 / 20.0) } else { values.len() };
        let histogram = std::array::from_fn(|bin| edge(bin + 1) - edge(bin));
        let below_5pct = below(&values, LEVEL);
        let places: Vec<usize> = pairs.iter().map(|pair| below(&values, pair.p_value)).collect();
        benjamini_hochberg(&mut values);
        pairs.iter_mut().zip(places).for_each(|(pair, place)| pair.q_value = values[place]);

        let name = |index: u32| scope.symbols[index as usize].clone();
        Self {
            tested: values.len(),
            below_5pct,
            discoveries: below(&values, LEVEL),
            histogram,
            pairs,
            candidates,
            twins: tally.twins.into_iter().map(|(a, b)| (name(a), name(b))).collect(),
            too_few_days: tally.too_few_days,
            untestable: tally.untestable,
            later,
            scope,
        }
    }

    /// How many pairs would fall below 5% if none were cointegrated.
    pub fn expected_by_chance(&self) -> f64 {
        self.tested as f64 / (1.0 / LEVEL)
    }

    /// The symbols Y and X of one of this ranking's pairs.
    pub fn symbols(&self, pair: &Pair) -> (&str, &str) {
        (&self.scope.symbols[pair.y as usize], &self.scope.symbols[pair.x as usize])
    }
}
