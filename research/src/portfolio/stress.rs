//! How a book's result changes as costs rise, and as fills come later.

use rayon::prelude::*;
use spreadline_engine::{BrokerSettings, Outcome, Performance};

use super::backtest::PortfolioBacktest;
use super::chooser::ChosenRound;
use crate::parallel::in_order;
use crate::{Error, Progress};

/// The commission that stands for the usual one, where a book pays none.
const STAND_IN_COST: f64 = 0.0005;

/// The same rounds, replayed on other terms.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Stress {
    /// The result at each commission, alike for all symbols: none, the broker's, twice and four times that.
    pub by_cost: Vec<(f64, Performance)>,
    /// The result with each fill so many bars later: 0, 1 and 2.
    pub by_delay: Vec<(usize, Performance)>,
}

impl Stress {
    /// Replays the `rounds` of `backtest`, whose own `outcome` is known, on all cores.
    ///
    /// # Errors
    /// If a replay fails, or the work is cancelled.
    pub fn of(
        backtest: &PortfolioBacktest,
        rounds: &[ChosenRound],
        outcome: &Outcome,
        progress: &Progress,
    ) -> Result<Self, Error> {
        let own = backtest.plan.strategy.broker;
        let usual = if own.cost > 0.0 { own.cost } else { STAND_IN_COST };
        let costs = [0.0, 1.0, 2.0, 4.0].map(|times| times * usual);
        let costs = Vec::from_iter(costs.into_iter().filter(|cost| *cost < 1.0));
        let delays = [0, 1, 2];

        let at_one_cost =
            backtest.clone().with_account_data(backtest.data.without_own_costs().into());
        let at_cost = |cost: &f64| with_terms(&at_one_cost, |terms| terms.cost = *cost);
        let delayed = |bars: &usize| {
            with_terms(backtest, |terms| terms.delay = own.delay.saturating_add(*bars))
        };
        let all = Vec::from_iter(costs.iter().map(at_cost).chain(delays.iter().map(delayed)));
        progress.expect(all.len());
        let mut results = in_order(all.par_iter().map(|changed| {
            progress.proceed()?;
            let is_known = changed.plan.strategy.broker == own && changed.data == backtest.data;
            let result = match is_known {
                true => outcome.performance(),
                false => changed.replay(rounds)?.performance(),
            };
            progress.advance(1);
            Ok(result)
        }))?;
        let by_delay = delays.into_iter().zip(results.split_off(costs.len())).collect();
        Ok(Self { by_cost: costs.into_iter().zip(results).collect(), by_delay })
    }
}

fn with_terms<'a>(
    backtest: &PortfolioBacktest<'a>,
    change: impl FnOnce(&mut BrokerSettings),
) -> PortfolioBacktest<'a> {
    let mut changed = backtest.clone();
    change(&mut changed.plan.strategy.broker);
    changed
}
