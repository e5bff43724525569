//! A portfolio's walk-forward: each stretch of rounds takes the best policy of the earlier ones.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use spreadline_engine::performance::ReturnSums;
use spreadline_engine::{Outcome, Trade, Window};
use tracing::debug_span;

use super::prepared::PreparedBacktest;
use super::subject::PortfolioSubject;
use crate::Error;
use crate::study::context::StudyContext;
use crate::study::{Fold, Measured, Part, WalkForward};
use crate::subject::Subject;
use crate::sweep::score::ReplayTotals;

/// The most stretches into which a walk-forward cuts the rounds.
const MOST_STRETCHES: usize = 20;

/// `totals` has each policy's [`stretches`], which end at the [`cuts`].
pub(super) fn study(
    context: &StudyContext<PortfolioSubject>,
    backtests: &[PreparedBacktest],
    cuts: &[usize],
    totals: &[Vec<ReplayTotals>],
) -> Result<Part<WalkForward>, Error> {
    let _span = debug_span!("walk_forward", folds = cuts.len() - 1).entered();
    if !context.policies.is_grid() {
        return Ok(Part::skipped("no [grid] was searched, so no day chose the policy"));
    }
    if cuts.len() < 2 {
        return Ok(Part::skipped(
            "it needs a later round that starts on the same day under every policy; see formation.every",
        ));
    }
    let stamps: Vec<_> = context.subject.stamps(context.trading).collect();
    let year = context.subject.bars_per_year(&[context.trading]);
    let mut so_far = vec![ReplayTotals::default(); totals.len()];
    let mut returns_of_winners = BTreeMap::new();
    let mut walked = ReplayTotals::default();
    let mut returns = Vec::new();
    let mut folds = Vec::new();
    for stretch in 1..cuts.len() {
        for (sum, own) in so_far.iter_mut().zip(totals) {
            *sum = sum.plus(own[stretch - 1]);
        }
        let (start, end) = (cuts[stretch - 1], cuts[stretch]);
        // A round that starts on the last bar leaves no bar to test.
        let Some(first_tested) = stamps.get(start) else { break };
        let mut fold = Fold {
            train: Window::new(stamps[0].date, stamps[start - 1].date),
            test: Window::new(first_tested.date, stamps[end - 1].date),
            policy: Default::default(),
            train_sharpe: None,
            score: Default::default(),
        };
        if let Some((row, sharpe)) = best_of(so_far.iter().map(|sum| sum.returns.sharpe(year))) {
            fold.policy = context.policies.get(row);
            fold.train_sharpe = Some(sharpe);
            fold.score = totals[row][stretch].score(year);
            walked = walked.plus(totals[row][stretch]);
            // The interval needs each return, which the search did not keep.
            if let Entry::Vacant(place) = returns_of_winners.entry(row) {
                context.progress.proceed()?;
                place.insert(Vec::from_iter(backtests[row].replay()?.returns()));
            }
            returns.extend_from_slice(&returns_of_winners[&row][start..end]);
        }
        folds.push(fold);
    }
    let result = Measured::of_pieces(walked.score(year), &returns, year, context.plan);
    Ok(Part::Done(WalkForward { folds, result, refit: true }))
}

/// The place and value of the highest Sharpe ratio. Ties go to the first.
fn best_of(sharpes: impl IntoIterator<Item = Option<f64>>) -> Option<(usize, f64)> {
    let defined = sharpes.into_iter().enumerate().filter_map(|(row, sharpe)| Some((row, sharpe?)));
    defined.reduce(|best, next| if next.1 > best.1 { next } else { best })
}

/// Where a walk-forward may change its policy: after the first bar of a round that all have, which
/// closes the old positions. With `same-close` fills, that bar's entry costs are the old policy's.
pub(super) fn cuts(backtests: &[PreparedBacktest]) -> Vec<usize> {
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
pub(super) fn stretches(outcome: &Outcome, cuts: &[usize]) -> Vec<ReplayTotals> {
    let days = &outcome.days;
    let returns = Vec::from_iter(outcome.returns());
    let equity_before = |bar: usize| if bar == 0 { outcome.capital } else { days[bar - 1].equity };
    let closed_before = |bar: usize| {
        let is_earlier =
            |trade: &Trade| days.get(bar).is_none_or(|day| trade.closed_stamp() < day.stamp());
        outcome.trades.partition_point(is_earlier)
    };
    let stretch = |(start, end): (&usize, &usize)| ReplayTotals {
        returns: ReturnSums::of(returns[*start..*end].iter().copied()),
        // Only a luck test needs these.
        before_costs: ReturnSums::default(),
        net_pnl: equity_before(*end) - equity_before(*start),
        trade_count: closed_before(*end) - closed_before(*start),
    };
    [0].iter().chain(cuts).zip(cuts).map(stretch).collect()
}
