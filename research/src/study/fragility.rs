use chrono::Datelike;
use serde::Serialize;
use spreadline_engine::{Day, Outcome, Window};
use tracing::debug_span;

use super::context::StudyContext;
use super::measured::Optimum;
use super::part::{NO_POLICY, Part};
use crate::Error;
use crate::subject::Subject;
use crate::sweep::{Policy, Score, Scored};

/// What the in-sample result depends on.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fragility {
    /// The same policy with every fill one bar later.
    pub delayed: Score,
    /// The commission, alike for all symbols, at which its profit is gone. Undefined if it loses
    /// even at no cost, or gains at any.
    pub break_even_cost: Option<f64>,
    /// A pair's optimum when each range of the grid is a third longer at both ends.
    pub wider_grid: Part<WiderGrid>,
    /// What a portfolio's best pairs made.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub best_pairs: Option<BestPairs>,
    /// The best trade's profit over the whole profit. Undefined if there is no profit.
    pub best_trade_share: Option<f64>,
    /// The best three calendar months in a row.
    pub best_months: Option<BestMonths>,
}

/// The best policy of a wider grid.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct WiderGrid {
    /// The best policy.
    #[serde(flatten)]
    pub best: Scored,
    /// The number of policies tried.
    pub policies: usize,
}

/// The most profitable three months in a row.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BestMonths {
    /// Their first and last trading day.
    #[serde(flatten)]
    pub window: Window,
    /// The change in equity over them.
    pub net_pnl: f64,
    /// That over the whole profit. Undefined if there is no profit.
    pub share: Option<f64>,
}

/// The most profitable tenth of a portfolio's pairs that traded, or the best one.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BestPairs {
    /// Their number.
    pub count: usize,
    /// The number of all pairs that traded.
    pub of: usize,
    /// Their profit.
    pub net_pnl: f64,
    /// That over the whole profit. Undefined if there is no profit.
    pub share: Option<f64>,
}

impl BestPairs {
    /// `profits` are each pair's, from the largest down.
    pub(crate) fn of(profits: &[f64]) -> Self {
        let count = profits.len().div_ceil(10);
        let net_pnl: f64 = profits[..count].iter().sum();
        let all: f64 = profits.iter().sum();
        Self { count, of: profits.len(), net_pnl, share: (all > 0.0).then(|| net_pnl / all) }
    }
}

/// The most replays that [`study`] makes: one with later fills, and those of [`break_even`].
pub(super) const REPLAYS: usize = 1 + BREAK_EVEN_REPLAYS;

/// It counts its replays in the progress.
pub(super) fn study<S: Subject>(
    context: &StudyContext<S>,
    in_sample: &Optimum,
) -> Result<Part<Fragility>, Error> {
    let _span = debug_span!("fragility", policy = %in_sample.policy).entered();
    let Some(outcome) = in_sample.result.outcomes.first() else {
        return Ok(Part::skipped(NO_POLICY));
    };
    let chosen = context.under_best(&in_sample.sweep)?;
    let score_with = |subject: &S, change: Policy| -> Result<Score, Error> {
        context.progress.proceed()?;
        let outcome = subject.with_policy(&change)?.replay(context.trading)?;
        context.progress.advance(1);
        Ok(chosen.score(&[outcome]))
    };
    let delay = chosen.strategy().broker.delay.saturating_add(1);
    let at_one_cost = chosen.without_own_costs();
    let profit_at =
        |cost| Ok(score_with(&at_one_cost, Policy::setting("broker.cost", cost))?.net_pnl);
    let profit = Some(in_sample.result.score.net_pnl).filter(|profit| *profit > 0.0);
    let best_trade = outcome.trades.iter().map(|trade| trade.net_pnl).reduce(f64::max);
    Ok(Part::Done(Fragility {
        delayed: score_with(&chosen, Policy::setting("broker.delay", delay))?,
        break_even_cost: break_even(profit_at)?,
        // A pair's study fills in the first of these, and a portfolio's the second.
        wider_grid: Part::skipped("only the grid that is given is searched"),
        best_pairs: None,
        best_trade_share: best_trade.zip(profit).map(|(trade, profit)| trade / profit),
        best_months: best_months(outcome, profit),
    }))
}

/// The most replays that [`break_even`] makes: one at no cost, and one for each halving.
const BREAK_EVEN_REPLAYS: usize = 31;

/// Bisects for the cost at which the profit is zero, to about a billionth.
fn break_even(profit_at: impl Fn(f64) -> Result<f64, Error>) -> Result<Option<f64>, Error> {
    if profit_at(0.0)? <= 0.0 {
        return Ok(None);
    }
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 1..BREAK_EVEN_REPLAYS {
        let middle = f64::midpoint(low, high);
        if profit_at(middle)? > 0.0 {
            low = middle;
        } else {
            high = middle;
        }
    }
    Ok((high < 1.0).then_some(f64::midpoint(low, high)))
}

fn best_months(outcome: &Outcome, profit: Option<f64>) -> Option<BestMonths> {
    let month = |day: &Day| day.date.year() * 12 + day.date.month0() as i32;
    let days = &outcome.days;
    let starts = (0..days.len()).filter(|&n| n == 0 || month(&days[n]) != month(&days[n - 1]));
    let three_from = |first: usize| {
        let last = days[days.partition_point(|day| month(day) < month(&days[first]) + 3) - 1];
        let equity_before = if first == 0 { outcome.capital } else { days[first - 1].equity };
        let net_pnl = last.equity - equity_before;
        let window = Window::new(days[first].date, last.date);
        BestMonths { window, net_pnl, share: profit.map(|profit| net_pnl / profit) }
    };
    starts
        .map(three_from)
        .reduce(|best, next| if next.net_pnl > best.net_pnl { next } else { best })
}
