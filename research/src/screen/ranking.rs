use spreadline_stats::benjamini_hochberg;

use super::later_summary::LaterSummary;
use super::pair::{LEVEL, ScreenedPair};
use super::tested_pairs::TestedPairs;
use super::universe::Scope;

/// The result of a whole screen. All counts are of ordered pairs.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ScreenRanking {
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
    pub pairs: Vec<ScreenedPair>,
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

impl ScreenRanking {
    /// `tested` must have been through [`TestedPairs::sort_and_trim`].
    pub(super) fn new(scope: Scope, tested: TestedPairs, top: usize) -> Self {
        let TestedPairs { p_values: mut values, candidates: mut pairs, others, .. } = tested;
        let candidates = pairs.len();
        let later = scope.settings.later.as_ref().map(|_| LaterSummary::of(&pairs));
        pairs.extend(others.into_iter().take(top.saturating_sub(candidates)));

        let below = |values: &[f64], level: f64| values.partition_point(|value| *value < level);
        let edge = |bin| if bin < 20 { below(&values, bin as f64 / 20.0) } else { values.len() };
        let histogram = std::array::from_fn(|bin| edge(bin + 1) - edge(bin));
        let below_5pct = below(&values, LEVEL);
        let places: Vec<usize> = pairs.iter().map(|pair| below(&values, pair.p_value)).collect();
        // From here on, `values` holds the q-value of each p-value, in the same order.
        benjamini_hochberg(&mut values);
        for (pair, place) in pairs.iter_mut().zip(places) {
            pair.q_value = values[place];
        }

        let name = |index: u32| scope.symbols[index as usize].clone();
        Self {
            tested: values.len(),
            below_5pct,
            discoveries: below(&values, LEVEL),
            histogram,
            pairs,
            candidates,
            twins: tested.twins.into_iter().map(|(a, b)| (name(a), name(b))).collect(),
            too_few_days: tested.too_few_days,
            untestable: tested.untestable,
            later,
            scope,
        }
    }

    /// How many pairs would fall below 5% if none were cointegrated.
    pub fn expected_by_chance(&self) -> f64 {
        self.tested as f64 / (1.0 / LEVEL)
    }

    /// The symbols Y and X of one of this ranking's pairs.
    pub fn symbols(&self, pair: &ScreenedPair) -> (&str, &str) {
        (&self.scope.symbols[pair.y as usize], &self.scope.symbols[pair.x as usize])
    }
}
