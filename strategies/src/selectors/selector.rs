use spreadline_engine::{BoxError, InvalidSetting};

use super::ranking::Ranking;
use crate::closes::Closes;

/// Ranks the pairs or baskets that a portfolio might trade in one round. Each round gets a fresh selector.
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

    /// The symbols that it only hedges with. They join the universe, and are no candidates.
    #[doc(hidden)]
    fn hedge_symbols(&self) -> Vec<String> {
        Vec::new()
    }

    /// Checks the selector's settings.
    ///
    /// # Errors
    /// The first setting that is impossible.
    fn check(&self) -> Result<(), InvalidSetting> {
        Ok(())
    }
}
