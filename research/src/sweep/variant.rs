//! Policies that differ only in the signal's thresholds, and the quickest way to score them.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use spreadline_engine::book::AccountData;
use spreadline_engine::market::Market;
use spreadline_engine::{Bar, Outcome, Window};

use super::effort::of_replayed_bar;
use super::kernel::{
    EntryIndex, KernelStrategy, Thresholds, TradeCache, WindowIndicators, gate, trade_policy,
};
use super::policies::Policies;
use super::score::ReplayTotals;
use crate::parallel::in_order;
use crate::{Backtest, Error, Progress};

/// The policies in one thread's task, where they share trades. Tasks share none, so each must be
/// large enough to repay simulating them again.
const POLICIES_PER_CACHED_TASK: usize = 65_536;
/// The policies in one thread's task, where each is traded by itself.
const POLICIES_PER_UNCACHED_TASK: usize = 256;

/// The [effort](super::effort) of making one bar of a basket's Y and blend.
const BLENDED_BAR: f64 = 100.0;

/// The [effort](super::effort) of a variant over some windows.
#[derive(Debug, Clone, Copy)]
pub(super) struct VariantEffort {
    /// The work that its policies share.
    pub shared: f64,
    /// The work of scoring one policy.
    pub each: f64,
    /// The work of finding every return of one policy.
    pub returns: f64,
    /// The work of replaying one policy.
    pub replay: f64,
    /// The bars of one replay, its warm-up included.
    pub bars: f64,
}

/// A pair's bars and other series: the real ones, or a surrogate's on the same dates.
pub(crate) struct PairHistory<'a> {
    pub bars: Cow<'a, [Bar]>,
    pub data: Arc<AccountData>,
    /// A basket's legs, if they are not the real ones.
    pub legs: Option<Arc<Market>>,
}

impl<'a> PairHistory<'a> {
    pub fn of(backtest: &Backtest<'a>) -> Self {
        Self { bars: backtest.bars.into(), data: backtest.account.data.clone(), legs: None }
    }
}

/// A run of a grid's policies that differ only in the signal's thresholds.
pub(crate) struct Variant<'a> {
    pub rows: Range<usize>,
    policies: &'a Policies,
    /// The backtest, with the settings that its policies share.
    backtest: Backtest<'a>,
    /// The strategy, if the kernel can run it. Otherwise each policy is replayed.
    kernel: Option<KernelStrategy>,
    warm_up: usize,
    effort_per_replayed_bar: f64,
}

impl<'a> Variant<'a> {
    pub fn new(
        backtest: &Backtest<'a>,
        policies: &'a Policies,
        rows: Range<usize>,
    ) -> Result<Self, Error> {
        let backtest = policies.shared_by(rows.start).backtest_from(backtest)?;
        let kernel = if policies.varies_both_thresholds() { gate::admit(&backtest) } else { None };
        let warm_up = match &kernel {
            Some(strategy) => strategy.warm_up,
            // A user's signal may have no default thresholds.
            None => {
                policies.get(rows.start).backtest_from(&backtest)?.builder()?.build()?.warm_up()
            }
        };
        let effort_per_replayed_bar = of_replayed_bar(backtest.registry, &backtest.strategy);
        Ok(Self { rows, policies, backtest, kernel, warm_up, effort_per_replayed_bar })
    }

    /// The same variant, with every policy replayed.
    pub fn without_kernel(self) -> Self {
        Self { kernel: None, ..self }
    }

    /// How many bars before a window may be read. Off the kernel there is no limit, since a user's
    /// signal may need more for one threshold than for another.
    pub fn lookback(&self) -> usize {
        // A basket's bars must keep their places among its legs' prices.
        if self.has_kernel() && self.backtest.basket.is_none() { self.warm_up } else { usize::MAX }
    }

    pub fn has_kernel(&self) -> bool {
        self.kernel.is_some()
    }

    pub(super) fn effort(&self, windows: &[Window]) -> VariantEffort {
        let traded: usize = windows.iter().map(|it| it.locate(self.backtest.bars).len()).sum();
        let bars = (traded + windows.len() * self.warm_up) as f64;
        let replay = self.effort_per_replayed_bar * bars;
        let Some(strategy) = &self.kernel else {
            return VariantEffort { shared: 0.0, each: replay, returns: replay, replay, bars };
        };
        let returns = 5.0 * traded as f64;
        let each = if strategy.is_scale_free() { 0.3 * traded as f64 } else { returns };
        let mut shared = strategy.effort_of_indicators(bars, traded as f64);
        if self.backtest.basket.is_some() {
            shared += BLENDED_BAR * self.backtest.bars.len() as f64;
        }
        VariantEffort { shared, each, returns, replay, bars }
    }

    /// Trades each policy of `rows` on `windows` of `history`, and
    /// returns what `summarise` makes of its totals. It counts its effort in `progress`.
    pub fn totals<T: Clone + Default + Send>(
        &self,
        rows: Range<usize>,
        history: &PairHistory,
        windows: &[Window],
        progress: &Progress,
        summarise: impl Fn(ReplayTotals) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        progress.proceed()?;
        let effort = self.effort(windows);
        let backtest = self.on(history);
        let bars = backtest.shown_bars();
        let indicators = self.indicators(&backtest, &bars, windows)?;
        progress.advance(effort.shared as usize);
        if let (Some(indicators), Some(strategy)) = (indicators, &self.kernel) {
            let shares_trades = strategy.is_scale_free();
            let task_size =
                if shares_trades { POLICIES_PER_CACHED_TASK } else { POLICIES_PER_UNCACHED_TASK };
            let mut summaries = vec![T::default(); rows.len()];
            let run_task = |(task, slots): (usize, &mut [T])| {
                let policies = (rows.start + task * task_size..).map(|row| self.thresholds(row));
                let finished = !progress.is_cancelled()
                    && run_kernel(slots, policies, &indicators, shares_trades, &summarise);
                progress.advance((effort.each * slots.len() as f64) as usize);
                finished
            };
            if summaries.par_chunks_mut(task_size).enumerate().all(run_task) {
                return Ok(summaries);
            }
            // Unless the work was cancelled, some money overflowed. A replay gives that error.
            progress.proceed()?;
        }
        in_order(rows.into_par_iter().map(|row| {
            let outcomes = self.replay(row, &backtest, windows, progress)?;
            progress.advance(effort.each as usize);
            Ok(summarise(ReplayTotals::of(&outcomes)))
        }))
    }

    /// Trades each policy of `rows` over `window`, and returns what `summarise` makes of its returns.
    pub fn returns<T: Send>(
        &self,
        rows: &[usize],
        window: Window,
        progress: &Progress,
        summarise: impl Fn(&[f64]) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        let history = &PairHistory::of(&self.backtest);
        let windows = &[window];
        let backtest = self.on(history);
        let bars = backtest.shown_bars();
        let indicators = self.indicators(&backtest, &bars, windows)?;
        let effort = self.effort(windows);
        in_order(rows.par_iter().map_init(EntryIndex::new, |entries, &row| {
            let returns = if let Some([indicators]) = indicators.as_deref() {
                progress.proceed()?;
                let mut returns = vec![0.0; indicators.bars.len()];
                let record = |bar: usize, gain| returns[bar] = gain;
                trade_policy(indicators, entries, self.thresholds(row), record);
                returns
            } else {
                let outcomes = self.replay(row, &backtest, windows, progress)?;
                outcomes.iter().flat_map(Outcome::returns).collect()
            };
            progress.advance(effort.returns as usize);
            Ok(summarise(&returns))
        }))
    }

    /// The indicators of each window of `backtest`, whose actors see these `bars`, unless the policies must be replayed.
    fn indicators<'b>(
        &'b self,
        backtest: &'b Backtest,
        bars: &'b [Bar],
        windows: &[Window],
    ) -> Result<Option<Vec<WindowIndicators<'b>>>, Error> {
        let Some(strategy) = &self.kernel else { return Ok(None) };
        let indicators: Option<Vec<_>> = windows
            .iter()
            .map(|window| {
                WindowIndicators::compute(strategy, bars, backtest.basket.as_ref(), *window)
            })
            .collect();
        if indicators.is_none() {
            // If there is a fault, one replay finds it sooner than replaying every policy would.
            self.replay(self.rows.start, backtest, windows, &Progress::default())?;
        }
        Ok(indicators)
    }

    fn replay(
        &self,
        row: usize,
        backtest: &Backtest,
        windows: &[Window],
        progress: &Progress,
    ) -> Result<Vec<Outcome>, Error> {
        progress.proceed()?;
        self.policies.get(row).replay(backtest, windows)
    }

    /// Its backtest, on the prices of `history`.
    fn on<'b>(&'b self, history: &'b PairHistory) -> Backtest<'b> {
        let mut backtest = Backtest { bars: &history.bars, ..self.backtest.clone() };
        backtest.account.data = history.data.clone();
        if let (Some(basket), Some(legs)) = (&mut backtest.basket, &history.legs) {
            basket.prices = legs.clone();
        }
        backtest
    }

    /// A policy's entry and exit, which are its last two values wherever the kernel is used.
    #[inline]
    fn thresholds(&self, row: usize) -> Thresholds {
        let values = self.policies.row(row);
        Thresholds { entry: values[values.len() - 2], exit: values[values.len() - 1] }
    }
}

/// Fills each of `slots` from the next of `policies`, traded on all `windows`. It returns false as
/// soon as a policy's profit is not finite.
fn run_kernel<T>(
    slots: &mut [T],
    policies: impl Iterator<Item = Thresholds>,
    windows: &[WindowIndicators],
    shares_trades: bool,
    summarise: impl Fn(ReplayTotals) -> T,
) -> bool {
    let mut caches = Vec::new();
    let mut uncached = Vec::new();
    for indicators in windows {
        if shares_trades {
            caches.push(TradeCache::new(indicators));
        } else {
            uncached.push((indicators, EntryIndex::new()));
        }
    }
    for (slot, thresholds) in slots.iter_mut().zip(policies) {
        let mut totals = ReplayTotals::default();
        for cache in &mut caches {
            totals = totals.plus(cache.totals(thresholds));
        }
        for (indicators, entries) in &mut uncached {
            totals = totals.plus(trade_policy(indicators, entries, thresholds, |_, _| {}));
        }
        *slot = summarise(totals);
        if !totals.net_pnl.is_finite() {
            return false;
        }
    }
    true
}
