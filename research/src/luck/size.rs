//! How many surrogates a luck test uses, and whether it thins the grid.

use crate::Error;
use crate::sweep::policies::Policies;

/// The fewest surrogates that are used unasked. They can give a p-value of 0.01.
const FEWEST_SURROGATES: usize = 99;

/// The numbers of surrogates to try. The first that fits the budget is taken. With each of them, 5%
/// is a possible p-value.
const SURROGATE_COUNTS: [usize; 4] = [999, 499, 199, FEWEST_SURROGATES];

/// The effort that takes one core at least a minute. Efforts are cautious: a unit was measured at
/// 0.2 to 1.1 nanoseconds, by the kind of work.
const MINUTE: f64 = 240e9;
/// A grid is thinned only if the fewest surrogates would take longer than this.
const LONGEST: f64 = 10.0 * MINUTE;
/// It is then thinned until they take about this long.
const THINNED: f64 = MINUTE / 2.0;
/// A grid is not thinned below this, whatever it costs.
const FEWEST_POLICIES: usize = 8;

/// The size of a luck test.
pub(super) struct LuckSize {
    pub surrogates: usize,
    /// The policies that are searched on each history.
    pub policies: Policies,
    /// The effort of one history.
    pub effort: f64,
}

impl LuckSize {
    /// The test of `all` policies, on the surrogates that were `asked` for, or else on as many as
    /// fit in `budget`. `effort_of` gives the effort of some policies on one history.
    pub fn of(
        all: &Policies,
        asked: Option<usize>,
        budget: f64,
        effort_of: impl Fn(&Policies) -> Result<f64, Error>,
    ) -> Result<Self, Error> {
        let effort = effort_of(all)?;
        let affordable = SURROGATE_COUNTS.into_iter().find(|it| *it as f64 * effort <= budget);
        let surrogates = asked.or(affordable).unwrap_or(FEWEST_SURROGATES);
        let whole = Self { surrogates, policies: all.clone(), effort };
        let total = surrogates as f64 * effort;
        if asked.is_some() || total <= LONGEST || all.len() <= FEWEST_POLICIES {
            return Ok(whole);
        }
        let most = (all.len() as f64 * THINNED / total) as usize;
        let policies = all.thinned(most.max(FEWEST_POLICIES));
        let thinned = Self { surrogates, effort: effort_of(&policies)?, policies };
        // Thinning is no use where the effort is in what all policies share.
        Ok(if thinned.effort < effort / 2.0 { thinned } else { whole })
    }
}

#[cfg(test)]
mod tests {
    use spreadline_strategies::{Registry, Strategy};

    use super::*;
    use crate::Backtest;
    use crate::sweep::Grid;

    /// The surrogates and policies, where the default grid takes so many `minutes` on 99 of them.
    fn size(minutes: f64, asked: Option<usize>, is_shared: bool) -> (usize, usize) {
        let registry = Registry::default();
        let backtest = Backtest::new(&registry, Strategy::default(), &[]);
        let all = Policies::of(&backtest, &Grid::default()).unwrap();
        let effort_of = |policies: &Policies| {
            let share = if is_shared { 1.0 } else { policies.len() as f64 / all.len() as f64 };
            Ok(minutes * MINUTE / 99.0 * share)
        };
        let size = LuckSize::of(&all, asked, MINUTE, effort_of).unwrap();
        (size.surrogates, size.policies.len())
    }

    #[test]
    fn slow_surrogates_are_fewer_before_the_grid_is_thinned() {
        assert_eq!(size(0.09, None, false), (999, 895));
        assert_eq!(size(0.45, None, false), (199, 895));
        assert_eq!(size(9.9, None, false), (99, 895));
        let (surrogates, policies) = size(10.1, None, false);
        assert!(surrogates == 99 && (30..=44).contains(&policies), "{policies}");
    }

    #[test]
    fn a_grid_is_not_thinned_if_the_surrogates_are_given_or_it_would_save_nothing() {
        assert_eq!(size(1_000.0, Some(99), false), (99, 895));
        assert_eq!(size(1_000.0, None, true), (99, 895));
    }
}
