//! The luck test of one pair: the search, and its winner on later days, again on each surrogate.

use std::slice;

use rayon::prelude::*;
use serde::Serialize;
use spreadline_engine::{Bar, Window};
use spreadline_stats::coins;
use tracing::debug_span;

use super::comparison::{Comparison, score_rivals};
use super::surrogate::surrogate;
use crate::parallel::in_order;
use crate::sweep::Grid;
use crate::sweep::policies::Policies;
use crate::sweep::score::{ReplayTotals, bars_per_year};
use crate::sweep::variant::Variant;
use crate::{Backtest, Error, Progress};

/// The numbers of surrogates to try. The first that fits the budget is taken. With each of them, 5%
/// is a possible p-value.
const SURROGATE_COUNTS: [usize; 4] = [999, 499, 199, 99];
/// The effort that may be spent for each bar tested: enough for 999 surrogates of a built-in
/// strategy on the default grid. In all it is at least about a second, and at most a minute.
const EFFORT_PER_BAR: f64 = 5e5;
const LEAST_EFFORT: f64 = 1e9;
const MOST_EFFORT: f64 = 6e10;
/// A grid is not thinned below this, whatever it costs.
const FEWEST_POLICIES: usize = 30;

/// What a luck test tests.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct LuckPlan {
    /// The days on which the grid is searched.
    pub trading: Window,
    /// The later days on which its winner is traded too.
    pub later: Option<Window>,
    /// The number of surrogates. The default is 999, or as few as 99 with slow actors or a large
    /// grid.
    pub surrogates: Option<usize>,
    /// The seed that decides which bars' returns each surrogate flips.
    pub seed: u64,
}

impl LuckPlan {
    /// Tests the search over `trading` alone.
    pub const fn new(trading: Window) -> Self {
        Self { trading, later: None, surrogates: None, seed: 1 }
    }
}

/// How a search's result ranks among those on surrogates.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Luck {
    /// The best policy's returns in sample, joined with any on later days.
    #[serde(flatten)]
    pub overall: Comparison,
    /// The p-value of those in sample alone.
    pub in_sample_p_value: f64,
    /// The p-value of the later ones alone, if there are later days.
    pub out_of_sample_p_value: Option<f64>,
    /// The number of surrogates.
    pub surrogates: usize,
    /// The policies searched on each, and on the real prices.
    pub policies: usize,
    /// Whether those are fewer than the grid has, so that the real Sharpe ratio here may not be
    /// that of the whole grid's best policy.
    pub thinned: bool,
}

impl Luck {
    /// The finding, as one sentence.
    pub fn sentence(&self) -> String {
        let mut text =
            self.overall.describe("the same search", "made-up histories that can't revert");
        if self.thinned {
            text += &format!(
                ", with the grid thinned to {} policies for the real prices too",
                self.policies
            );
        }
        text + "."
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

/// A luck test, with its surrogates and its grid reduced to fit a budget of effort.
pub(crate) struct LuckTest<'a> {
    backtest: &'a Backtest<'a>,
    plan: LuckPlan,
    policies: Policies,
    thinned: bool,
    surrogates: usize,
    /// The effort of the search on one history.
    effort: f64,
}

/// The Sharpe ratios of one history's best policy.
struct BestSharpes {
    overall: Option<f64>,
    in_sample: Option<f64>,
    later: Option<f64>,
}

impl<'a> LuckTest<'a> {
    pub fn new(backtest: &'a Backtest<'a>, all: &Policies, plan: &LuckPlan) -> Result<Self, Error> {
        let variant = Variant::first(backtest, all)?;
        let search = variant.effort(&[plan.trading]);
        let later = variant.effort(plan.later.as_slice());
        let effort = |policies: &Policies| search.of_all(policies) + later.shared + later.each;
        let bars: usize =
            plan.later.iter().chain([&plan.trading]).map(|it| it.of(backtest.bars).len()).sum();
        let budget = (EFFORT_PER_BAR * bars as f64).clamp(LEAST_EFFORT, MOST_EFFORT);

        let fewest = SURROGATE_COUNTS[SURROGATE_COUNTS.len() - 1];
        let affordable =
            SURROGATE_COUNTS.into_iter().find(|count| *count as f64 * effort(all) <= budget);
        // Thinning is no use where the effort is in what all policies share.
        let spare = (budget / fewest as f64).max(search.shared);
        let share = spare / (search.of_all(all) - search.shared);
        let most = ((share * all.len() as f64) as usize).max(FEWEST_POLICIES);
        let thinned = affordable.is_none() && most < all.len();
        let policies = if thinned { all.thinned(most) } else { all.clone() };
        let surrogates = plan.surrogates.or(affordable).unwrap_or(fewest);
        Ok(Self { backtest, plan: *plan, effort: effort(&policies), policies, thinned, surrogates })
    }

    /// What [`run`](Self::run) will count in its progress.
    pub fn effort(&self) -> f64 {
        self.effort * (1 + self.surrogates) as f64
    }

    pub fn run(&self, progress: &Progress) -> Result<Luck, Error> {
        let LuckPlan { trading, later, seed, .. } = self.plan;
        let _span = debug_span!(
            "luck_test",
            surrogates = self.surrogates,
            policies = self.policies.len(),
            thinned = self.thinned,
            window = %trading,
            seed,
        )
        .entered();
        let rows: Vec<_> = self.policies.variants().collect();
        let variant = |rows| Variant::new(self.backtest, &self.policies, rows);
        let variants = in_order(rows.into_par_iter().map(variant))?;

        let all_windows: Vec<_> = later.into_iter().chain([trading]).collect();
        let overall_year = bars_per_year(self.backtest, &all_windows);
        let trading_year = bars_per_year(self.backtest, &[trading]);
        let later_year = bars_per_year(self.backtest, later.as_slice());
        let score = |bars: &[Bar]| -> Result<BestSharpes, Error> {
            let (in_sample, later) = self.trade_best_policy(&variants, bars, progress)?;
            Ok(BestSharpes {
                overall: in_sample.plus(later).returns.sharpe(overall_year),
                in_sample: in_sample.returns.sharpe(trading_year),
                later: later.returns.sharpe(later_year),
            })
        };

        // Only the bars that can be read are copied. A surrogate starts from the last real close,
        // so there is at least one before the trading window.
        let history = self.backtest.bars;
        let lookback = variants.iter().map(Variant::lookback).max().unwrap_or(0).max(1);
        let first_traded = trading.locate(history).start;
        let start = first_traded.saturating_sub(lookback);
        let end = later.unwrap_or(trading).locate(history).end.max(first_traded);
        let bars = &history[start..end];

        let real = score(bars)?;
        let simulated = score_rivals(self.surrogates, progress, |stream| {
            score(&surrogate(bars, first_traded - start, coins(seed, stream)))
        })?;
        let compare = |ratio: fn(&BestSharpes) -> Option<f64>| {
            Comparison::new(ratio(&real), simulated.iter().map(ratio).collect())
        };
        Ok(Luck {
            overall: compare(|sharpes| sharpes.overall),
            in_sample_p_value: compare(|sharpes| sharpes.in_sample).p_value,
            out_of_sample_p_value: later.map(|_| compare(|sharpes| sharpes.later).p_value),
            surrogates: self.surrogates,
            policies: self.policies.len(),
            thinned: self.thinned,
        })
    }

    /// The best policy's result in sample, and on the later days. Ties go to the first policy.
    fn trade_best_policy(
        &self,
        variants: &[Variant],
        bars: &[Bar],
        progress: &Progress,
    ) -> Result<(ReplayTotals, ReplayTotals), Error> {
        let trading = slice::from_ref(&self.plan.trading);
        let mut highest_sharpe = None;
        let mut best = None;
        for variant in variants {
            let results = variant.totals(variant.rows.clone(), bars, trading, progress, |it| it)?;
            for (row, totals) in variant.rows.clone().zip(results) {
                let sharpe = totals.returns.sharpe(1.0);
                if sharpe > highest_sharpe {
                    highest_sharpe = sharpe;
                    best = Some((variant, row, totals));
                }
            }
        }
        let Some((variant, row, in_sample)) = best else { return Ok(Default::default()) };
        let later =
            variant.totals(row..row + 1, bars, self.plan.later.as_slice(), progress, |it| it)?;
        Ok((in_sample, later[0]))
    }
}
