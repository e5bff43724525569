//! The luck test: the search, and its winner on later days, again on each surrogate.

use spreadline_engine::Window;
use spreadline_engine::performance::ReturnSums;
use spreadline_stats::coins;
use tracing::debug_span;

use super::comparison::{Comparison, score_rivals};
use super::results::Luck;
use super::size::LuckSize;
use crate::subject::{PreparedSearch, Subject};
use crate::sweep::policies::Policies;
use crate::sweep::score::ReplayTotals;
use crate::sweep::{Grid, Scored};
use crate::{Backtest, Error, Progress, words};

/// What a luck test tests.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct LuckPlan {
    /// The days on which the grid is searched.
    pub trading: Window,
    /// The later days on which its winner is traded too.
    pub later: Option<Window>,
    /// The number of surrogates. The default is 999, or as few as 99 with slow actors or a large
    /// grid. If it is given, the grid is never thinned.
    pub surrogates: Option<usize>,
    /// The seed that decides which bars' returns each surrogate flips.
    pub seed: u64,
}

impl LuckPlan {
    /// Tests the search over `trading` alone.
    pub const fn new(trading: Window) -> Self {
        Self { trading, later: None, surrogates: None, seed: 1 }
    }

    fn windows(&self) -> Vec<Window> {
        [self.trading].into_iter().chain(self.later).collect()
    }
}

/// Searches `grid` on the prices of `backtest` and on surrogates of them. The result depends on
/// the plan's seed, and not on the number of threads.
///
/// # Errors
/// If the grid is empty or too large, or a replay fails.
pub fn luck_test(
    backtest: &Backtest,
    grid: &Grid,
    plan: &LuckPlan,
    progress: &Progress,
) -> Result<Luck, Error> {
    let test = LuckTest::new(backtest, &Policies::of(backtest, grid)?, plan)?;
    progress.expect(test.effort() as usize);
    test.run(progress)
}

/// A luck test whose size is settled.
pub(crate) struct LuckTest<'a, S> {
    subject: &'a S,
    plan: LuckPlan,
    size: LuckSize,
    thinned: bool,
}

/// The best policy of one search.
#[derive(Clone, Copy, Default)]
struct Winner {
    /// There is none if no policy traded.
    row: Option<usize>,
    /// The Sharpe ratio with which it won.
    sharpe: Option<f64>,
    in_sample: ReplayTotals,
    later: ReplayTotals,
}

impl Winner {
    /// Takes the policy at `row` if its `sharpe` is the highest yet. Ties go to the first.
    #[inline]
    fn consider(&mut self, row: usize, sharpe: Option<f64>, in_sample: &ReplayTotals) {
        if sharpe > self.sharpe {
            *self = Self { row: Some(row), sharpe, in_sample: *in_sample, ..Self::default() };
        }
    }

    fn joined(&self) -> ReplayTotals {
        self.in_sample.plus(self.later)
    }
}

/// The winners on one history.
#[derive(Default)]
struct Winners {
    after_costs: Winner,
    before_costs: Winner,
}

impl<'a, S: Subject> LuckTest<'a, S> {
    pub fn new(subject: &'a S, all: &Policies, plan: &LuckPlan) -> Result<Self, Error> {
        let effort_of = |policies: &Policies| {
            let search = subject.effort(policies, &[plan.trading])?.grid;
            Ok(search + subject.effort(policies, plan.later.as_slice())?.policy)
        };
        let budget = subject.luck_budget(&plan.windows());
        let size = LuckSize::of(all, plan.surrogates, budget, effort_of)?;
        Ok(Self { subject, plan: *plan, thinned: size.policies.len() < all.len(), size })
    }

    /// About what [`run`](Self::run) will count in its progress.
    pub fn effort(&self) -> f64 {
        self.size.effort * (1 + self.size.surrogates) as f64
    }

    pub fn run(&self, progress: &Progress) -> Result<Luck, Error> {
        let LuckPlan { trading, later, seed, .. } = self.plan;
        let LuckSize { surrogates, ref policies, .. } = self.size;
        let _span = debug_span!(
            "luck_test",
            surrogates,
            policies = policies.len(),
            thinned = self.thinned,
            window = %trading,
            seed,
        )
        .entered();
        let overall_year = self.subject.bars_per_year(&self.plan.windows());
        let trading_year = self.subject.bars_per_year(&[trading]);
        let later_year = self.subject.bars_per_year(later.as_slice());

        let search = self.subject.prepare(policies, trading, later)?;
        let real = winners(&search, &search.real_history(), trading_year, progress)?.after_costs;
        let simulated = score_rivals(surrogates, progress, |stream| {
            winners(&search, &search.surrogate(coins(seed, stream)), trading_year, progress)
        })?;

        let compare = |year: f64, returns: fn(&Winner) -> ReturnSums| {
            let rivals = simulated.iter().map(|it| returns(&it.after_costs).sharpe(year));
            Comparison::new(returns(&real).sharpe(year), rivals.collect())
        };
        let overall = compare(overall_year, |winner| winner.joined().returns);
        let before_costs =
            |it: &Winners| it.before_costs.joined().before_costs.sharpe(overall_year);
        let net = Comparison::new(overall.sharpe, simulated.iter().map(before_costs).collect());
        Ok(Luck {
            overall,
            net_p_value: net.p_value,
            net,
            in_sample_p_value: compare(trading_year, |it| it.in_sample.returns).p_value,
            out_of_sample_p_value: later
                .map(|_| compare(later_year, |it| it.later.returns).p_value),
            surrogates,
            policies: policies.len(),
            thinned: self.thinned,
            tested: Scored {
                policy: real.row.map(|row| policies.get(row)).unwrap_or_default(),
                score: real.in_sample.score(trading_year),
            },
            is_search: policies.is_grid(),
            spread: words::spread(S::KIND),
        })
    }
}

/// Searches `history`, and trades the winners on the later days. It ranks policies by the very
/// ratio that a sweep does, with so many bars in a `year`, so that both choose the same one.
fn winners<P: PreparedSearch>(
    search: &P,
    history: &P::History,
    year: f64,
    progress: &Progress,
) -> Result<Winners, Error> {
    let Winners { mut after_costs, mut before_costs } = Winners::default();
    search.search(history, progress, |row, totals| {
        after_costs.consider(row, totals.returns.sharpe(year), totals);
        before_costs.consider(row, totals.before_costs.sharpe(year), totals);
    })?;
    if let Some(row) = after_costs.row {
        after_costs.later = search.trade_later(row, history, progress)?;
    }
    if before_costs.row == after_costs.row {
        before_costs.later = after_costs.later;
    } else if let Some(row) = before_costs.row {
        // The progress expects only one policy to be traded later.
        before_costs.later = search.trade_later(row, history, &progress.uncounted())?;
    }
    Ok(Winners { after_costs, before_costs })
}
