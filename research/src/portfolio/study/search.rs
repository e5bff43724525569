//! A portfolio under each policy of a grid.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use spreadline_engine::performance::{ReturnSums, bars_per_year};
use spreadline_engine::{InvalidSetting, Outcome, Stage};
use spreadline_strategies::settings::within;

use crate::parallel::in_order;
use crate::portfolio::backtest::PortfolioBacktest;
use crate::portfolio::choice_cache::Choices;
use crate::portfolio::chooser::ChosenRound;
use crate::sweep::policies::Policies;
use crate::sweep::score::ReplayTotals;
use crate::sweep::{Grid, MAX_REPLAYED_DAYS, Policy, Score, Sweep};
use crate::{Error, Progress};

/// Each policy is a plan of its own, held in memory.
const MOST_POLICIES: usize = 50_000;

/// The most stretches into which a walk-forward cuts the rounds.
const MOST_STRETCHES: usize = 20;

/// A portfolio's backtest, with the pairs of its rounds already chosen.
#[derive(Clone)]
pub(super) struct PreparedBacktest<'a> {
    pub backtest: PortfolioBacktest<'a>,
    pub rounds: Arc<[ChosenRound]>,
}

impl<'a> PreparedBacktest<'a> {
    pub fn new(
        backtest: PortfolioBacktest<'a>,
        choices: &Choices,
        progress: &Progress,
    ) -> Result<Self, Error> {
        Ok(Self { rounds: choices.of(&backtest, progress)?, backtest })
    }

    /// One for each of `policies`. The last is prepared first, so that the pairs chosen for the
    /// largest portfolio can be reused for the smaller ones.
    pub fn all(
        base: &PortfolioBacktest<'a>,
        policies: &Policies,
        choices: &Choices,
        progress: &Progress,
    ) -> Result<Vec<Self>, Error> {
        let mut backtests = Vec::with_capacity(policies.len());
        for row in 0..policies.len() {
            backtests.push(base.with_plan(base.plan.with_policy(&policies.get(row))?));
        }
        choices.prepare(backtests.iter().rev(), progress)?;
        backtests.into_iter().map(|backtest| Self::new(backtest, choices, progress)).collect()
    }

    /// The work of one replay, in bars of a pair with built-in actors.
    pub fn effort(&self) -> usize {
        /// Making a pair's actors takes as long as trading this many bars.
        const SETUP_BARS: usize = 150;
        /// A user's actor, or the cointegration guard, makes a replay about this many times slower.
        const SLOW_ACTOR_FACTOR: usize = 10;
        let registry = self.backtest.registry;
        let strategy = &self.backtest.plan.strategy;
        let stages = [
            (Stage::Estimator, &strategy.estimator),
            (Stage::Signal, &strategy.signal),
            (Stage::Sizer, &strategy.sizer),
        ];
        let mut actors =
            stages.into_iter().chain(strategy.guards.iter().map(|guard| (Stage::Guard, guard)));
        let is_fast = actors.all(|(stage, spec)| {
            registry.is_built_in(stage, &spec.kind)
                && spec.kind != spreadline_strategies::CointegrationGuard::KIND
        });
        let of_round = |(round, bars): (&ChosenRound, Range<usize>)| {
            (round.picks.len() + 1) * (bars.len() + SETUP_BARS)
        };
        let bars: usize =
            self.rounds.iter().zip(self.backtest.bars_of(&self.rounds)).map(of_round).sum();
        if is_fast { bars } else { bars * SLOW_ACTOR_FACTOR }
    }

    pub fn bars_per_year(&self) -> f64 {
        let stamps = &self.backtest.market.stamps()[self.backtest.traded()];
        bars_per_year(
            self.backtest.plan.strategy.days_per_year,
            stamps.iter().map(|stamp| stamp.date),
        )
    }

    pub fn score(&self, outcome: &Outcome) -> Score {
        ReplayTotals::of([outcome]).score(self.bars_per_year())
    }
}

/// The possible policies of `grid`, unless they are too many to replay.
pub(super) fn policies(base: &PortfolioBacktest, grid: &Grid) -> Result<Policies, Error> {
    let registry = base.registry;
    let plan = base.plan.resolve(registry)?;
    let axes = grid.axes(&plan.strategy).map_err(within("grid"))?;
    let judge = |policy: &Policy| plan.with_policy(policy)?.resolve(registry).map(drop);
    let policies = Policies::judged(registry, &plan.strategy, axes, judge)?;
    let pairs = plan.rules.size.min(base.market.listings().len().pow(2) / 2);
    let bars_per_policy = (pairs * base.traded().len()).max(1);
    let most = MOST_POLICIES.min(MAX_REPLAYED_DAYS as usize / bars_per_policy);
    if policies.len() > most {
        let problem = format!(
            "has {} policies, and the limit for this portfolio is {most}; take a larger step or narrower ranges",
            policies.len()
        );
        return Err(InvalidSetting::new("grid", problem).into());
    }
    Ok(policies)
}

/// Every policy's result, in all and over each of some stretches of its bars.
pub(super) struct GridResults {
    pub sweep: Sweep,
    stretches: Vec<Vec<ReplayTotals>>,
}

impl GridResults {
    /// Replays each of `backtests`.
    pub fn of(
        policies: &Policies,
        backtests: &[PreparedBacktest],
        progress: &Progress,
    ) -> Result<Self, Error> {
        let cuts = &cuts(backtests);
        progress.expect(backtests.iter().map(PreparedBacktest::effort).sum());
        let results = in_order(backtests.par_iter().map(|prepared| {
            progress.proceed()?;
            let outcome = prepared.backtest.replay(&prepared.rounds)?;
            progress.advance(prepared.effort());
            Ok((prepared.score(&outcome), stretches(&outcome, cuts)))
        }))?;
        let (scores, stretches) = results.into_iter().unzip();
        Ok(Self { sweep: Sweep::new(policies, scores, backtests[0].bars_per_year()), stretches })
    }

    pub fn can_walk_forward(&self) -> bool {
        self.stretches[0].len() > 1
    }

    /// The result of taking, for each stretch after the first, the best policy of those before it.
    pub fn walk_forward(&self) -> ReplayTotals {
        let mut so_far = vec![ReplayTotals::default(); self.stretches.len()];
        let mut walked = ReplayTotals::default();
        for stretch in 0..self.stretches[0].len() {
            if let Some((row, _)) = best_of(so_far.iter().map(|totals| totals.returns.sharpe(1.0)))
            {
                walked = walked.plus(self.stretches[row][stretch]);
            }
            for (sum, own) in so_far.iter_mut().zip(&self.stretches) {
                *sum = sum.plus(own[stretch]);
            }
        }
        walked
    }
}

/// The place and value of the highest Sharpe ratio. Ties go to the first.
pub(super) fn best_of(sharpes: impl IntoIterator<Item = Option<f64>>) -> Option<(usize, f64)> {
    let defined = sharpes.into_iter().enumerate().filter_map(|(row, sharpe)| Some((row, sharpe?)));
    defined.reduce(|best, next| if next.1 > best.1 { next } else { best })
}

/// Where a walk-forward may change its policy: after the first bar of a round that all have, which
/// closes the old positions. With `same-close` fills, that bar's entry costs are the old policy's.
fn cuts(backtests: &[PreparedBacktest]) -> Vec<usize> {
    let starts = |it: &PreparedBacktest| {
        Vec::from_iter(it.backtest.bars_of(&it.rounds).into_iter().map(|bars| bars.start))
    };
    let traded = backtests[0].backtest.traded();
    let mut shared = starts(&backtests[0]);
    for own in backtests.iter().map(starts) {
        shared.retain(|start| own.binary_search(start).is_ok());
    }
    let later = shared.iter().step_by(shared.len().div_ceil(MOST_STRETCHES).max(1)).skip(1);
    later.map(|start| start + 1 - traded.start).chain([traded.len()]).collect()
}

/// The totals of `outcome` up to the first of `cuts`, and from each to the next.
fn stretches(outcome: &Outcome, cuts: &[usize]) -> Vec<ReplayTotals> {
    let days = &outcome.days;
    let returns = Vec::from_iter(outcome.returns());
    let equity_before = |bar: usize| if bar == 0 { outcome.capital } else { days[bar - 1].equity };
    let closed_before = |bar: usize| {
        let is_earlier = |trade: &spreadline_engine::Trade| {
            days.get(bar).is_none_or(|day| trade.closed_stamp() < day.stamp())
        };
        outcome.trades.partition_point(is_earlier)
    };
    let stretch = |(start, end): (&usize, &usize)| ReplayTotals {
        returns: ReturnSums::of(returns[*start..*end].iter().copied()),
        net_pnl: equity_before(*end) - equity_before(*start),
        trade_count: closed_before(*end) - closed_before(*start),
    };
    [0].iter().chain(cuts).zip(cuts).map(stretch).collect()
}
