//! A portfolio's backtest, with its pairs already chosen.

use std::sync::Arc;

use spreadline_engine::Outcome;

use crate::portfolio::backtest::PortfolioBacktest;
use crate::portfolio::choice_cache::Choices;
use crate::portfolio::chooser::ChosenRound;
use crate::sweep::effort::of_replayed_bar;
use crate::sweep::policies::Policies;
use crate::{Error, Progress};

/// Making a pair's actors takes as long as trading this many bars.
const SETUP_BARS: usize = 150;
/// This many more legs of a blend take as long as one more pair.
const LEGS_PER_PAIR: usize = 200;

/// A portfolio's backtest, with the pairs of its rounds already chosen.
pub(super) struct PreparedBacktest<'a> {
    pub backtest: PortfolioBacktest<'a>,
    pub rounds: Arc<[ChosenRound]>,
    /// The [effort](crate::sweep::effort) of one replay.
    pub effort: f64,
}

impl<'a> PreparedBacktest<'a> {
    pub fn new(
        backtest: PortfolioBacktest<'a>,
        choices: &Choices,
        progress: &Progress,
    ) -> Result<Self, Error> {
        let rounds = choices.of(&backtest, progress)?;
        let mut bars = 0;
        for (round, own_bars) in rounds.iter().zip(backtest.bars_of(&rounds)) {
            // The account takes about as long as one more pair.
            let legs: usize = round.picks.iter().map(|pick| pick.leg_columns().len() - 2).sum();
            bars += (round.picks.len() + 1) * (own_bars.len() + SETUP_BARS);
            bars += legs * own_bars.len() / LEGS_PER_PAIR;
        }
        let effort = bars as f64 * of_replayed_bar(backtest.registry, &backtest.plan.strategy);
        Ok(Self { backtest, rounds, effort })
    }

    /// One for each of `policies`.
    pub fn all(
        base: &PortfolioBacktest<'a>,
        policies: &Policies,
        choices: &Choices,
        progress: &Progress,
    ) -> Result<Vec<Self>, Error> {
        let backtests = under_each(base, policies)?;
        choose_pairs(&backtests, choices, progress)?;
        backtests.into_iter().map(|backtest| Self::new(backtest, choices, progress)).collect()
    }

    pub fn replay(&self) -> Result<Outcome, Error> {
        self.backtest.replay(&self.rounds)
    }
}

/// `base` under each of `policies`.
pub(super) fn under_each<'a>(
    base: &PortfolioBacktest<'a>,
    policies: &Policies,
) -> Result<Vec<PortfolioBacktest<'a>>, Error> {
    let under = |row| Ok(base.with_plan(base.plan.with_policy(&policies.get(row))?));
    (0..policies.len()).map(under).collect()
}

/// Chooses the pairs of all `backtests`. The last is taken first, so that the pairs chosen for a
/// grid's largest portfolio serve the smaller ones too.
pub(super) fn choose_pairs(
    backtests: &[PortfolioBacktest],
    choices: &Choices,
    progress: &Progress,
) -> Result<(), Error> {
    choices.prepare(backtests.iter().rev(), progress)
}
