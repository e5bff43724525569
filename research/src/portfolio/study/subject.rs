//! A portfolio, as the subject of a luck test or a study.

use rayon::prelude::*;
use spreadline_engine::book::BookKind;
use spreadline_engine::{Date, InvalidSetting, Outcome, Stamp, Window};
use spreadline_strategies::Strategy;
use spreadline_strategies::settings::within;
use tracing::debug_span;

use super::prepared::{PreparedBacktest, choose_pairs, under_each};
use super::surrogate::replay_flipped;
use crate::parallel::in_order;
use crate::portfolio::backtest::PortfolioBacktest;
use crate::portfolio::choice_cache::Choices;
use crate::portfolio::plan::Plan;
use crate::subject::{PreparedSearch, Subject};
use crate::sweep::effort::GridEffort;
use crate::sweep::policies::Policies;
use crate::sweep::score::ReplayTotals;
use crate::sweep::{Grid, MAX_REPLAYED_DAYS, Policy, Sweep};
use crate::{Error, Progress};

/// Each policy is a plan of its own, held in memory.
const MOST_POLICIES: usize = 50_000;

/// The effort that a luck test may spend: about five seconds of one core.
const LUCK_BUDGET: f64 = 1.8e10;

/// A portfolio's backtest, with the pairs that have been chosen for it so far.
pub(super) struct PortfolioSubject<'a> {
    pub backtest: PortfolioBacktest<'a>,
    choices: &'a Choices,
    /// A choice of pairs stops when this is cancelled.
    progress: &'a Progress,
}

impl<'a> PortfolioSubject<'a> {
    pub fn new(
        backtest: &PortfolioBacktest<'a>,
        choices: &'a Choices,
        progress: &'a Progress,
    ) -> Result<Self, Error> {
        let backtest = backtest.with_plan(backtest.plan.resolve(backtest.registry)?);
        Ok(Self { backtest, choices, progress })
    }

    /// The possible policies of `grid`, unless they are too many to replay.
    pub fn policies(&self, grid: &Grid) -> Result<Policies, Error> {
        let PortfolioBacktest { registry, plan, market, .. } = &self.backtest;
        let axes = grid.axes(&plan.strategy).map_err(within("grid"))?;
        let policies = Policies::judged(registry, &plan.strategy, axes, |it| self.check(it))?;
        let symbols = market.listings().len();
        let possible = if plan.is_factor_book() { symbols } else { symbols.pow(2) / 2 };
        let pairs = plan.rules.size.min(possible);
        let bars_per_policy = (pairs * self.backtest.traded().len()).max(1);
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

    /// Chooses the pairs that `policies` need over each of `windows`, and counts the rounds.
    pub fn choose_ahead(&self, policies: &Policies, windows: &[Window]) -> Result<(), Error> {
        let mut backtests = Vec::new();
        for window in windows {
            backtests.extend(under_each(&self.over(*window), policies)?);
        }
        choose_pairs(&backtests, self.choices, self.progress)
    }

    /// Its backtest over `window`, with the pairs chosen.
    pub fn prepared(&self, window: Window) -> Result<PreparedBacktest<'a>, Error> {
        PreparedBacktest::new(self.over(window), self.choices, &self.progress.uncounted())
    }

    /// The same under each of `policies`.
    pub fn all_prepared(
        &self,
        policies: &Policies,
        window: Window,
    ) -> Result<Vec<PreparedBacktest<'a>>, Error> {
        PreparedBacktest::all(
            &self.over(window),
            policies,
            self.choices,
            &self.progress.uncounted(),
        )
    }

    /// Its backtest over `window`, whose first day starts the rounds.
    fn over(&self, window: Window) -> PortfolioBacktest<'a> {
        let mut backtest = self.backtest.clone();
        backtest.plan.schedule.from = window.from;
        backtest.plan.to = Some(window.to).filter(|to| *to != Date::MAX);
        backtest
    }
}

impl Subject for PortfolioSubject<'_> {
    const KIND: BookKind = BookKind::Portfolio;

    fn strategy(&self) -> &Strategy {
        &self.backtest.plan.strategy
    }

    fn stamps(&self, window: Window) -> impl DoubleEndedIterator<Item = Stamp> {
        let market = self.backtest.market;
        market.stamps()[market.locate(window)].iter().copied()
    }

    fn with_policy(&self, policy: &Policy) -> Result<Self, Error> {
        let backtest = self.backtest.with_plan(self.backtest.plan.with_policy(policy)?);
        Ok(Self { backtest, ..*self })
    }

    fn highest_cost(&self) -> f64 {
        let symbols = self.backtest.market.listings().iter().map(|it| it.symbol.as_str());
        self.backtest.data.highest_cost(symbols, self.strategy().broker.cost)
    }

    fn without_own_costs(&self) -> Self {
        let data = self.backtest.data.without_own_costs();
        Self { backtest: self.backtest.clone().with_account_data(data.into()), ..*self }
    }

    fn check(&self, policy: &Policy) -> Result<(), InvalidSetting> {
        let PortfolioBacktest { registry, plan, market, data } = &self.backtest;
        let Plan { selector, strategy, .. } = plan.with_policy(policy)?.resolve(registry)?;
        data.check(&strategy.broker)?;
        if selector == plan.selector {
            return Ok(());
        }
        // Only the scenario's own universe was read.
        let (selector, _) = registry.make_selector(&selector)?;
        let listed = [selector.symbols().unwrap_or_default(), selector.hedge_symbols()].concat();
        match listed.iter().find(|symbol| market.column_of(symbol).is_none()) {
            Some(symbol) => Err(InvalidSetting::new(
                "selector",
                format!("lists {symbol}, whose prices were not read; add it to portfolio.symbols"),
            )),
            None => Ok(()),
        }
    }

    fn replay(&self, window: Window) -> Result<Outcome, Error> {
        self.prepared(window)?.replay()
    }

    fn effort(&self, policies: &Policies, windows: &[Window]) -> Result<GridEffort, Error> {
        let mut grid = 0.0;
        for window in windows {
            grid += self.all_prepared(policies, *window)?.iter().map(|it| it.effort).sum::<f64>();
        }
        // A portfolio has no kernel, so all that is asked of a policy takes one replay.
        let replay = grid / policies.len() as f64;
        Ok(GridEffort { grid, policy: replay, returns: replay, replay, ..GridEffort::default() })
    }

    fn search(
        &self,
        policies: &Policies,
        windows: &[Window],
        progress: &Progress,
    ) -> Result<Sweep, Error> {
        let _span = debug_span!("sweep", policies = policies.len(), ?windows).entered();
        let mut totals = vec![ReplayTotals::default(); policies.len()];
        for window in windows {
            let backtests = self.all_prepared(policies, *window)?;
            let own = in_order(backtests.par_iter().map(|it| trade(it, None, progress)))?;
            for (sum, own) in totals.iter_mut().zip(own) {
                *sum = sum.plus(own);
            }
        }
        let year = self.bars_per_year(windows);
        Ok(Sweep::new(policies, totals.iter().map(|it| it.score(year)).collect(), year))
    }

    fn luck_budget(&self, _: &[Window]) -> f64 {
        LUCK_BUDGET
    }

    fn prepare<'s>(
        &'s self,
        policies: &'s Policies,
        trading: Window,
        later: Option<Window>,
    ) -> Result<impl PreparedSearch + 's, Error> {
        Ok(PortfolioSearch {
            in_sample: self.all_prepared(policies, trading)?,
            later: later.map(|window| self.all_prepared(policies, window)).transpose()?,
            bars: self.backtest.market.stamps().len(),
        })
    }
}

/// Each policy's backtests.
struct PortfolioSearch<'a> {
    in_sample: Vec<PreparedBacktest<'a>>,
    later: Option<Vec<PreparedBacktest<'a>>>,
    /// The length of the calendar.
    bars: usize,
}

impl PreparedSearch for PortfolioSearch<'_> {
    /// Whether each bar of the calendar is flipped, for all symbols alike. The real prices have none.
    type History = Option<Vec<bool>>;

    fn real_history(&self) -> Self::History {
        None
    }

    fn surrogate(&self, flips: impl Iterator<Item = bool>) -> Self::History {
        Some(flips.take(self.bars).collect())
    }

    fn search(
        &self,
        flips: &Self::History,
        progress: &Progress,
        mut visit: impl FnMut(usize, &ReplayTotals),
    ) -> Result<(), Error> {
        let trade_one = |backtest| trade(backtest, flips.as_deref(), progress);
        for (row, totals) in in_order(self.in_sample.par_iter().map(trade_one))?.iter().enumerate()
        {
            visit(row, totals);
        }
        Ok(())
    }

    fn trade_later(
        &self,
        row: usize,
        flips: &Self::History,
        progress: &Progress,
    ) -> Result<ReplayTotals, Error> {
        match &self.later {
            Some(backtests) => trade(&backtests[row], flips.as_deref(), progress),
            None => Ok(ReplayTotals::default()),
        }
    }
}

/// Replays `backtest` on the real prices, or on a surrogate, and counts the effort in `progress`.
fn trade(
    backtest: &PreparedBacktest,
    flips: Option<&[bool]>,
    progress: &Progress,
) -> Result<ReplayTotals, Error> {
    progress.proceed()?;
    let outcome = match flips {
        Some(flips) => replay_flipped(backtest, flips)?,
        None => backtest.replay()?,
    };
    progress.advance(backtest.effort as usize);
    Ok(ReplayTotals::of([&outcome]))
}
