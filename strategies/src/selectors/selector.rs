use std::cmp::Ordering;

use spreadline_engine::{BoxError, InvalidSetting};

use super::closes::Closes;

/// Ranks the pairs that a portfolio might trade in one round. Each round gets a fresh selector.
///
/// The portfolio goes down the ranking until it is full. It passes over pairs that it can't trade,
/// and those across two groups.
///
/// ```
/// use spreadline_engine::BoxError;
/// use spreadline_stats::{Comoments, differences};
/// use spreadline_strategies::{Closes, Ranking, Selector};
///
/// struct MostCorrelated;
///
/// impl Selector for MostCorrelated {
///     fn rank(&mut self, closes: &Closes) -> Result<Ranking, BoxError> {
///         let returns = |it: Vec<f64>| differences(&Vec::from_iter(it.into_iter().map(f64::ln)));
///         Ok(Ranking::lowest_first(closes.pairs().filter_map(|(y, x)| {
///             let (y_closes, x_closes) = closes.common(y, x);
///             let both = returns(y_closes).into_iter().zip(returns(x_closes));
///             Some((-Comoments::of(both).correlation()?, y, x))
///         })))
///     }
/// }
/// ```
pub trait Selector: Send {
    /// Ranks pairs of `closes`, which end before the round starts.
    ///
    /// # Errors
    /// Any error stops the run, and is reported with the round.
    fn rank(&mut self, closes: &Closes) -> Result<Ranking, BoxError>;

    /// The only symbols that it can name, if it knows them beforehand. They are then the universe.
    fn symbols(&self) -> Option<Vec<String>> {
        None
    }

    /// Checks the selector's settings.
    ///
    /// # Errors
    /// The first setting that is impossible.
    fn check(&self) -> Result<(), InvalidSetting> {
        Ok(())
    }
}

/// Pairs (Y, X) as their places in [`Closes::candidates`], best first. Collect one from pairs that
/// are in order, or make it from scores.
#[derive(Debug, Clone, Default)]
pub struct Ranking {
    scored: Vec<ScoredPair>,
    /// How many are in their final order, and how many have been handed out.
    sorted: usize,
    taken: usize,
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
