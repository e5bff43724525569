//! What a selector makes of a round.

use std::cmp::Ordering;

use serde::Serialize;
use spreadline_engine::Pair;
use spreadline_engine::market::SpreadLegs;

/// One spread of a [`Ranking`]. Its numbers are places among the candidates.
#[derive(Debug, Clone)]
pub enum RankedSpread {
    /// Y and X.
    Pair(usize, usize),
    /// Each leg.
    Basket(Vec<usize>),
    /// A hedge that the selector has fitted.
    Factor(FactorHedge),
}

/// One symbol, hedged with its factors.
#[derive(Debug, Clone)]
pub struct FactorHedge {
    /// Y, and a label for its factors.
    pub name: Pair,
    /// Its legs and their weights.
    pub legs: SpreadLegs,
    /// The sum of the legs' absolute βs.
    pub beta: f64,
    /// The share of the variance of Y's returns that the hedge explains.
    pub explained: f64,
}

/// A basket or a factor spread that a round left out.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PassedOver {
    /// Its symbols, or its Y.
    pub spread: String,
    /// Why.
    pub reason: String,
    /// Whether that shows a fault in the prices or the settings. A spread that does not revert shows none.
    #[serde(skip)]
    pub is_fault: bool,
}

impl PassedOver {
    /// A `spread` that is left out in the ordinary course.
    #[doc(hidden)]
    pub fn new(spread: impl Into<String>, reason: impl ToString) -> Self {
        Self { spread: spread.into(), reason: reason.to_string(), is_fault: false }
    }

    /// One that is left out for a fault.
    #[doc(hidden)]
    pub fn for_fault(spread: impl Into<String>, reason: impl ToString) -> Self {
        Self { is_fault: true, ..Self::new(spread, reason) }
    }
}

/// Pairs (Y, X) as their places in [`Closes::candidates`](crate::Closes::candidates), best first.
/// Collect one from pairs that are in order, or make it from scores. Baskets are ranked by
/// [`of_legs`](Self::of_legs).
#[derive(Debug, Clone, Default)]
pub struct Ranking {
    scored: Vec<ScoredPair>,
    /// How many are in their final order, and how many have been handed out.
    sorted: usize,
    taken: usize,
    /// The spreads in full and in order, where they are not all pairs.
    whole: std::vec::IntoIter<RankedSpread>,
    /// What the selector could not rank.
    #[doc(hidden)]
    pub passed_over: Vec<PassedOver>,
    /// The share of the candidates' variance that its principal components explain, if it took any.
    #[doc(hidden)]
    pub explained: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
struct ScoredPair {
    score: f64,
    y: u32,
    x: u32,
}

impl ScoredPair {
    /// The better pair is the lesser.
    fn rank(&self, other: &Self) -> Ordering {
        self.score.total_cmp(&other.score).then((self.y, self.x).cmp(&(other.y, other.x)))
    }
}

impl Ranking {
    /// Ranks (score, Y, X) from the lowest score. Ties go by Y's name, then X's; NaN is left out.
    pub fn lowest_first(scored: impl IntoIterator<Item = (f64, usize, usize)>) -> Self {
        let place = |place: usize| u32::try_from(place).unwrap_or(u32::MAX);
        let mut ranking = Self::default();
        // Unlike `collect`, `for_each` runs nested iterators as nested loops.
        scored.into_iter().filter(|(score, ..)| !score.is_nan()).for_each(|(score, y, x)| {
            // Adding zero makes −0 tie with 0.
            ranking.scored.push(ScoredPair { score: score + 0.0, y: place(y), x: place(x) });
        });
        ranking
    }

    /// Ranks spreads in the order given, each as the places of its legs. Two make a pair, and up to 12 a
    /// basket. As an iterator, the ranking gives the first two of each.
    pub fn of_legs(spreads: impl IntoIterator<Item = Vec<usize>>) -> Self {
        let spreads = Vec::from_iter(spreads);
        let first_two = spreads.iter().filter_map(|legs| Some((*legs.first()?, *legs.get(1)?)));
        let ranking = Self::from_iter(first_two);
        let spread = |legs: Vec<usize>| match legs[..] {
            [y, x] => RankedSpread::Pair(y, x),
            _ => RankedSpread::Basket(legs),
        };
        Self { whole: Vec::from_iter(spreads.into_iter().map(spread)).into_iter(), ..ranking }
    }

    /// Ranks `hedges` from the one that explains most. Ties keep their order.
    pub(super) fn of_factors(mut hedges: Vec<FactorHedge>, passed_over: Vec<PassedOver>) -> Self {
        hedges.sort_by(|one, other| other.explained.total_cmp(&one.explained));
        let whole = Vec::from_iter(hedges.into_iter().map(RankedSpread::Factor)).into_iter();
        Self { whole, passed_over, ..Self::default() }
    }

    /// The next spread, of whatever kind.
    #[doc(hidden)]
    pub fn next_spread(&mut self) -> Option<RankedSpread> {
        let pair = self.next().map(|(y, x)| RankedSpread::Pair(y, x));
        self.whole.next().or(pair)
    }
}

impl FromIterator<(usize, usize)> for Ranking {
    fn from_iter<I: IntoIterator<Item = (usize, usize)>>(pairs: I) -> Self {
        Self::lowest_first(pairs.into_iter().enumerate().map(|(n, (y, x))| (n as f64, y, x)))
    }
}

impl Iterator for Ranking {
    type Item = (usize, usize);

    /// A portfolio wants a few pairs of millions, so the order is found a stretch at a time.
    fn next(&mut self) -> Option<(usize, usize)> {
        if self.taken == self.sorted {
            let rest = &mut self.scored[self.sorted..];
            if rest.is_empty() {
                return None;
            }
            let stretch = (4 * self.sorted).max(256).min(rest.len());
            rest.select_nth_unstable_by(stretch - 1, ScoredPair::rank);
            rest[..stretch].sort_unstable_by(ScoredPair::rank);
            self.sorted += stretch;
        }
        let ScoredPair { y, x, .. } = self.scored[self.taken];
        self.taken += 1;
        Some((y as usize, x as usize))
    }
}
