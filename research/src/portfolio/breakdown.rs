//! Where a portfolio's result came from: by round, by year, by pair and by symbol.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;

use chrono::Datelike;
use serde::Serialize;
use spreadline_engine::market::Market;
use spreadline_engine::performance::{ReturnSums, is_enough_for_a_year};
use spreadline_engine::{
    Date, Legs, Outcome, Pair, Stamp, StatedHolding, Statement, Trade, Window,
};
use spreadline_strategies::PassedOver;

use super::chooser::ChosenRound;
use super::eligibility::LeftOut;
use super::pick::Pick;

/// What one pair made, in one round or in all.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PairResult {
    /// Its symbols.
    #[serde(flatten)]
    pub pair: Pair,
    /// Its closed trades.
    pub trade_count: usize,
    /// Their profit, after costs.
    pub net_pnl: f64,
    /// In a round, the [weights](super::Pick::weights) of a blend.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub weights: BTreeMap<String, f64>,
    /// In a round, the share of Y's variance that a factor spread's hedge explains.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explained: Option<f64>,
}

/// What one round made. A trade belongs to the round that opened it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RoundResult {
    /// Its place in the schedule, from 0.
    pub round: usize,
    /// Its scheduled start.
    pub start: Date,
    /// The days that it was chosen from.
    pub formation: Window,
    /// The number of eligible symbols.
    pub eligible: usize,
    /// How many symbols each rule left out.
    pub left_out: LeftOut,
    /// Its closed trades.
    pub trade_count: usize,
    /// Their profit, after costs.
    pub net_pnl: f64,
    /// Its pairs, in rank order.
    pub pairs: Vec<PairResult>,
    /// As [`ChosenRound::passed_over`].
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub passed_over: Vec<PassedOver>,
    /// As [`ChosenRound::explained`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explained: Option<f64>,
}

/// What the account made in one calendar year.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct YearResult {
    /// The year.
    pub year: i32,
    /// Its first and last day that were traded.
    pub traded: Window,
    /// The change in equity.
    pub net_pnl: f64,
    /// That change over the equity at its start.
    pub total_return: Option<f64>,
    /// The annualised Sharpe ratio of its bars. Less than four weeks of them have none.
    pub sharpe: Option<f64>,
    /// The trades that closed in it.
    pub trade_count: usize,
}

impl YearResult {
    /// Whether it was traded from its first week to its last.
    pub fn is_whole(&self) -> bool {
        let day = |month, day| Date::from_ymd_opt(self.year, month, day);
        let ends = day(1, 1).zip(day(12, 31));
        ends.is_some_and(|(first, last)| self.traded.covers(Window::new(first, last)))
    }
}

/// The most that the account held of one symbol, netted over its pairs.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Holding {
    /// The symbol.
    pub symbol: String,
    /// The bar on which it was the largest share of equity.
    pub at: Stamp,
    /// Its value then; negative is short.
    pub dollars: f64,
    /// That value over the equity.
    pub share: f64,
}

/// Each round's result.
pub fn by_round(rounds: &[ChosenRound], trades: &[Trade]) -> Vec<RoundResult> {
    let blank = |round: &ChosenRound| RoundResult {
        round: round.number,
        start: round.start,
        formation: round.formation,
        eligible: round.eligible.len(),
        left_out: round.left_out,
        trade_count: 0,
        net_pnl: 0.0,
        pairs: round.picks.iter().map(PairResult::of_pick).collect(),
        passed_over: round.passed_over.clone(),
        explained: round.explained,
    };
    let mut results: Vec<_> = rounds.iter().map(blank).collect();
    add_trades(&mut results, trades);
    results
}

/// Counts each of the `trades` in the round that opened it.
#[doc(hidden)]
pub fn add_trades(results: &mut [RoundResult], trades: &[Trade]) {
    let ranks = Vec::from_iter(results.iter().map(|round| {
        HashMap::<_, usize>::from_iter(round.pairs.iter().map(|it| it.pair.clone()).zip(0..))
    }));
    for trade in trades {
        let begun = results.partition_point(|round| round.start <= trade.opened);
        let Some(result) = results[..begun].last_mut() else { continue };
        (result.trade_count, result.net_pnl) =
            (result.trade_count + 1, result.net_pnl + trade.net_pnl);
        if let Some(&rank) = trade.pair.as_ref().and_then(|pair| ranks[begun - 1].get(pair)) {
            PairResult::add(&mut result.pairs[rank], trade);
        }
    }
}

impl RoundResult {
    /// A round with no trades yet, of which only its days and its `pairs` are known.
    #[doc(hidden)]
    pub fn of_pairs(round: usize, start: Date, formation: Window, pairs: &[Pair]) -> Self {
        Self {
            round,
            start,
            formation,
            eligible: 0,
            left_out: LeftOut::default(),
            trade_count: 0,
            net_pnl: 0.0,
            pairs: pairs.iter().map(PairResult::new).collect(),
            passed_over: Vec::new(),
            explained: None,
        }
    }
}

/// Each pair that traded, over all rounds, from the largest profit down. A pair is the same either
/// way round, as a basket is with any leg for its Y, and is named as it first traded.
pub fn by_pair(trades: &[Trade]) -> Vec<PairResult> {
    let mut results = BTreeMap::new();
    for (pair, trade) in trades.iter().filter_map(|trade| Some((trade.pair.as_ref()?, trade))) {
        results.entry(sorted_symbols(pair)).or_insert_with(|| PairResult::new(pair)).add(trade);
    }
    let mut results: Vec<_> = results.into_values().collect();
    results.sort_by(|one, other| other.net_pnl.total_cmp(&one.net_pnl));
    results
}

/// The `results` of [`by_pair`], with each spread of the `rounds` that never traded in its place among them.
#[doc(hidden)]
pub fn with_untraded(mut results: Vec<PairResult>, rounds: &[RoundResult]) -> Vec<PairResult> {
    let mut known = HashSet::<_>::from_iter(results.iter().map(|it| sorted_symbols(&it.pair)));
    let picks = rounds.iter().flat_map(|round| &round.pairs);
    let untraded = picks.filter(|pick| known.insert(sorted_symbols(&pick.pair)));
    let untraded = Vec::from_iter(untraded.map(|pick| PairResult::new(&pick.pair)));
    results.extend(untraded);
    results.sort_by(|one, other| other.net_pnl.total_cmp(&one.net_pnl));
    results
}

/// What makes two spreads the same to [`by_pair`].
#[doc(hidden)]
pub fn sorted_symbols(pair: &Pair) -> Vec<&str> {
    // A blend's label has its symbols with a plus between them.
    let mut symbols = Vec::from_iter(pair.x().split('+').chain(pair.y().split('+')));
    symbols.sort_unstable();
    symbols
}

impl PairResult {
    fn new(pair: &Pair) -> Self {
        let (pair, weights) = (pair.clone(), BTreeMap::new());
        Self { pair, trade_count: 0, net_pnl: 0.0, weights, explained: None }
    }

    fn of_pick(pick: &Pick) -> Self {
        let weights = pick.weights().into_iter().collect();
        Self { weights, explained: pick.explained, ..Self::new(&pick.pair) }
    }

    fn add(&mut self, trade: &Trade) {
        (self.trade_count, self.net_pnl) = (self.trade_count + 1, self.net_pnl + trade.net_pnl);
    }
}

/// Each calendar year's result.
pub fn by_year(outcome: &Outcome) -> Vec<YearResult> {
    let (mut returns, mut before, bars_per_year) =
        (outcome.returns(), outcome.capital, outcome.bars_per_year());
    let years = outcome.days.chunk_by(|day, next| day.date.year() == next.date.year());
    years
        .map(|days| {
            let (year, equity) = (days[0].date.year(), days[days.len() - 1].equity);
            let start = std::mem::replace(&mut before, equity);
            let sharpe = ReturnSums::of(returns.by_ref().take(days.len())).sharpe(bars_per_year);
            YearResult {
                year,
                traded: Window::new(days[0].date, days[days.len() - 1].date),
                net_pnl: equity - start,
                total_return: (start > 0.0).then(|| equity / start - 1.0),
                sharpe: sharpe.filter(|_| is_enough_for_a_year(days.len(), bars_per_year)),
                trade_count: outcome
                    .trades
                    .iter()
                    .filter(|trade| trade.closed.year() == year)
                    .count(),
            }
        })
        .collect()
}

/// The columns of a trade's legs, and the places of the bars at whose close it was open. Where X is a
/// blend, both are Y's.
pub fn held(market: &Market, trade: &Trade) -> Option<([usize; 2], Range<usize>)> {
    let pair = trade.pair.as_ref()?;
    let place = |stamp| market.stamps().partition_point(|other| *other < stamp);
    let x = if trade.has_blend() { pair.y() } else { pair.x() };
    let columns = [market.column_of(pair.y())?, market.column_of(x)?];
    Some((columns, place(trade.opened_stamp())..place(trade.closed_stamp())))
}

/// Each symbol's largest holding, from the largest share of equity down. Baskets and factor spreads count only
/// if the outcome has its [`statement`](Outcome::statement).
pub fn by_symbol(market: &Market, outcome: &Outcome) -> Vec<Holding> {
    let mut holdings = match &outcome.statement {
        Some(statement) if outcome.trades.iter().any(Trade::has_blend) => {
            largest_stated(statement, outcome)
        }
        _ => largest_of_pairs(market, outcome),
    };
    holdings.sort_by(|one, other| other.share.abs().total_cmp(&one.share.abs()));
    holdings
}

fn largest_stated(statement: &Statement, outcome: &Outcome) -> Vec<Holding> {
    let mut largest = BTreeMap::<&str, (StatedHolding, f64)>::new();
    for held in statement.holdings().filter(|held| outcome.days[held.bar].equity > 0.0) {
        let share = held.value / outcome.days[held.bar].equity;
        let known = largest.entry(held.symbol.as_str()).or_insert((held, share));
        if share.abs() > known.1.abs() {
            *known = (held, share);
        }
    }
    let holding = |(held, share): (StatedHolding, f64)| Holding {
        symbol: held.symbol.to_string(),
        at: outcome.days[held.bar].stamp(),
        dollars: held.value,
        share,
    };
    largest.into_values().map(holding).collect()
}

fn largest_of_pairs(market: &Market, outcome: &Outcome) -> Vec<Holding> {
    let mut legs = BTreeMap::<usize, Vec<(Range<usize>, f64)>>::new();
    for trade in outcome.trades.iter().filter(|trade| !trade.has_blend()) {
        let Some(([y, x], bars)) = held(market, trade) else { continue };
        // Each change starts a stretch with other shares.
        let place = |at: Stamp| market.stamps().partition_point(|other| *other < at);
        let changes = trade.changes.iter().map(|change| place(change.at));
        let ends = Vec::from_iter([bars.start].into_iter().chain(changes).chain([bars.end]));
        for stretch in ends.windows(2).map(|ends| ends[0]..ends[1]) {
            let per_point = trade.values_on(market.stamps()[stretch.start], Legs::new(1.0, 1.0));
            legs.entry(y).or_default().push((stretch.clone(), per_point.y));
            legs.entry(x).or_default().push((stretch, per_point.x));
        }
    }
    let first = outcome.window().map_or(0, |window| market.locate(window).start);
    let mut shares = vec![0.0; outcome.days.len()];
    let largest = |(column, legs): (usize, Vec<(Range<usize>, f64)>)| {
        let bars = || legs.iter().flat_map(|(bars, shares)| bars.clone().map(|bar| (bar, *shares)));
        bars().for_each(|(bar, held)| shares[bar - first] += held);
        let listing = &market.listings()[column];
        let value = |(bar, _): (usize, f64)| {
            (
                &outcome.days[bar - first],
                std::mem::take(&mut shares[bar - first]) * listing.closes[bar],
            )
        };
        let valued = bars().map(value).map(|(day, dollars)| (day, dollars, dollars / day.equity));
        let (day, dollars, share) =
            valued.filter(|it| it.2.is_finite()).max_by(|a, b| a.2.abs().total_cmp(&b.2.abs()))?;
        Some(Holding { symbol: listing.symbol.clone(), at: day.stamp(), dollars, share })
    };
    legs.into_iter().filter_map(largest).collect()
}
