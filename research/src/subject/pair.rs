//! One pair, as the subject of a luck test or a study.

use std::sync::Arc;

use rayon::prelude::*;
use spreadline_engine::book::{AccountData, BookKind};
use spreadline_engine::market::{Market, Symbol};
use spreadline_engine::{Bar, InvalidSetting, Outcome, PairAccount, Stamp, Window};
use spreadline_strategies::Strategy;

use super::interface::{PreparedSearch, Subject};
use super::surrogate::{flip_closes, flipped_market, has_closes, surrogate};
use crate::parallel::in_order;
use crate::sweep::effort::GridEffort;
use crate::sweep::policies::Policies;
use crate::sweep::score::ReplayTotals;
use crate::sweep::variant::{PairHistory, Variant};
use crate::sweep::{Policy, Sweep, search};
use crate::{Backtest, Error, Progress};

/// The effort that a luck test may spend for each bar: enough for 999 surrogates on the default
/// grid, with any built-in estimator and guard at their defaults. In all it is at least about a
/// second, and at most a minute.
const EFFORT_PER_BAR: f64 = 1e6;
const LEAST_EFFORT: f64 = 1e9;
const MOST_EFFORT: f64 = 6e10;

/// The policies whose totals a search holds at once, which bounds its memory.
const POLICIES_AT_ONCE: usize = 65_536;

impl Subject for Backtest<'_> {
    const KIND: BookKind = BookKind::LonePair;

    fn strategy(&self) -> &Strategy {
        &self.strategy
    }

    fn stamps(&self, window: Window) -> impl DoubleEndedIterator<Item = Stamp> {
        window.of(self.bars).iter().map(Bar::stamp)
    }

    fn with_policy(&self, policy: &Policy) -> Result<Self, Error> {
        policy.backtest_from(self)
    }

    fn highest_cost(&self) -> f64 {
        let PairAccount { pair, data, .. } = &self.account;
        let usual = self.strategy.broker.cost;
        match &self.basket {
            Some(basket) => {
                data.highest_cost(basket.prices.symbols().iter().map(Symbol::as_str), usual)
            }
            None => data.highest_cost([pair.y(), pair.x()].into_iter(), usual),
        }
    }

    fn without_own_costs(&self) -> Self {
        let mut backtest = self.clone();
        backtest.account.data = self.account.data.without_own_costs().into();
        backtest
    }

    fn check(&self, policy: &Policy) -> Result<(), InvalidSetting> {
        let (strategy, _) = policy.apply_to_pair(&self.strategy, self.account.limits)?;
        self.check_fit(&strategy)?;
        self.account.data.check(&self.registry.resolve(&strategy)?.broker)
    }

    fn replay(&self, window: Window) -> Result<Outcome, Error> {
        Backtest::replay(self, window)
    }

    fn effort(&self, policies: &Policies, windows: &[Window]) -> Result<GridEffort, Error> {
        search::effort(self, policies, windows)
    }

    fn search(
        &self,
        policies: &Policies,
        windows: &[Window],
        progress: &Progress,
    ) -> Result<Sweep, Error> {
        search::search(self, policies, windows, progress)
    }

    fn luck_budget(&self, windows: &[Window]) -> f64 {
        let bars: usize = windows.iter().map(|window| window.of(self.bars).len()).sum();
        (EFFORT_PER_BAR * bars as f64).clamp(LEAST_EFFORT, MOST_EFFORT)
    }

    fn prepare<'a>(
        &'a self,
        policies: &'a Policies,
        trading: Window,
        later: Option<Window>,
    ) -> Result<impl PreparedSearch + 'a, Error> {
        let rows: Vec<_> = policies.variants().collect();
        let variants = in_order(rows.into_par_iter().map(|it| Variant::new(self, policies, it)))?;

        // Only the bars that can be read are copied. A surrogate starts from the last real close,
        // so there is at least one before the trading window.
        let lookback = variants.iter().map(Variant::lookback).max().unwrap_or(0).max(1);
        let first_traded = trading.locate(self.bars).start;
        let start = first_traded.saturating_sub(lookback);
        let end = later.unwrap_or(trading).locate(self.bars).end.max(first_traded);
        let bars = &self.bars[start..end];
        let data = &self.account.data;
        let legs = self.basket.as_ref().map(|basket| &*basket.prices);
        Ok(PairSearch {
            variants,
            bars,
            legs,
            data,
            first_traded: first_traded - start,
            trading,
            later,
        })
    }
}

struct PairSearch<'a> {
    variants: Vec<Variant<'a>>,
    bars: &'a [Bar],
    /// A basket's legs. `bars` then start where these do.
    legs: Option<&'a Market>,
    data: &'a Arc<AccountData>,
    /// The place in `bars` of the first that is traded.
    first_traded: usize,
    trading: Window,
    later: Option<Window>,
}

impl<'a> PreparedSearch for PairSearch<'a> {
    type History = PairHistory<'a>;

    fn real_history(&self) -> PairHistory<'a> {
        PairHistory { bars: self.bars.into(), data: self.data.clone(), legs: None }
    }

    fn surrogate(&self, flips: impl Iterator<Item = bool>) -> PairHistory<'a> {
        let flips = Vec::from_iter(flips.take(self.bars.len()));
        let mut history = self.real_history();
        match self.legs {
            Some(legs) => {
                history.legs = Some(flipped_market(legs, self.first_traded, &flips).into())
            }
            None => {
                history.bars = surrogate(self.bars, self.first_traded, flips.iter().copied()).into()
            }
        }
        if has_closes(self.data) {
            let from_last_real = &self.bars[self.first_traded.saturating_sub(1)..];
            let stamps = Vec::from_iter(from_last_real.iter().map(Bar::stamp));
            history.data = flip_closes(self.data, stamps[0], &stamps[1..], &flips);
        }
        history
    }

    fn search(
        &self,
        history: &PairHistory,
        progress: &Progress,
        mut visit: impl FnMut(usize, &ReplayTotals),
    ) -> Result<(), Error> {
        for variant in &self.variants {
            for start in variant.rows.clone().step_by(POLICIES_AT_ONCE) {
                let rows = start..variant.rows.end.min(start + POLICIES_AT_ONCE);
                let all =
                    variant.totals(rows.clone(), history, &[self.trading], progress, |it| it)?;
                for (row, totals) in rows.zip(&all) {
                    visit(row, totals);
                }
            }
        }
        Ok(())
    }

    fn trade_later(
        &self,
        row: usize,
        history: &PairHistory,
        progress: &Progress,
    ) -> Result<ReplayTotals, Error> {
        let variant = &self.variants[self.variants.partition_point(|it| it.rows.end <= row)];
        Ok(variant.totals(row..row + 1, history, self.later.as_slice(), progress, |it| it)?[0])
    }
}
