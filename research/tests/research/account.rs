//! What must hold of an account, whatever its terms.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Map, Value, json};
use spreadline_engine::book::{AccountData, FundingRate, SymbolData};
use spreadline_engine::market::{History, KnownValues, Market};
use spreadline_engine::{
    Action, Actor, ActorResult, Context, DataSeries, Event, Instrument, InstrumentKind, Outcome,
    Record, Stage, Stamp, SymbolFill,
};
use spreadline_research::Progress;
use spreadline_research::portfolio::{Plan, PortfolioBacktest, Schedule};
use spreadline_research::simulation::Simulation;
use spreadline_strategies::synthetic::{SyntheticMarket, weekdays};
use spreadline_strategies::{ActorSpec, Registry};

use crate::portfolio::histories;

const DAYS: usize = 420;
const FIRST: usize = 200;
/// The places of the symbols that are a perpetual and a future.
const PERPETUAL: usize = 1;
const FUTURE: usize = 2;

fn day(number: usize) -> Stamp {
    weekdays().nth(number).unwrap().into()
}

/// What a case's account trades.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Book {
    Pairs,
    Baskets,
    AgainstSymbols,
    Components,
    /// Components of so many symbols that the spreads are wide.
    Market,
}

impl Book {
    fn selector(self) -> ActorSpec {
        let baskets =
            [&["S000", "S001", "S002"][..], &["S003", "S004", "S005", "S001"], &["S002", "S003"]];
        match self {
            Self::Pairs => ActorSpec::new("distance"),
            Self::Baskets => ActorSpec::new("list").with("pairs", json!(baskets)),
            Self::AgainstSymbols => {
                ActorSpec::new("factors").with("against", json!(["S000", "S002"]))
            }
            Self::Components | Self::Market => ActorSpec::new("factors").with("components", 2),
        }
    }
}

/// Some symbols, whose spreads share legs, and an account that trades them.
#[derive(Debug, Clone)]
struct Case {
    book: Book,
    histories: Vec<History>,
    broker: Value,
    limits: Value,
    every: Option<&'static str>,
    future: Instrument,
    /// Whether positions are added to, re-hedged, carried and rescaled.
    changes: [bool; 4],
    /// A funding rate and an interest rate for each day.
    rates: Vec<[f64; 2]>,
}

fn case() -> impl Strategy<Value = Case> {
    let fill = prop::sample::select(&["same-close", "next-close", "next-open"][..]);
    let rates = prop::collection::vec([-0.002..0.002, 0.0..0.1], DAYS);
    let books = [
        Book::Pairs,
        Book::Pairs,
        Book::Baskets,
        Book::AgainstSymbols,
        Book::Components,
        Book::Market,
    ];
    let book = prop::sample::select(books.to_vec());
    (any::<u64>(), book, fill, 0..2, any::<[bool; 5]>(), any::<[bool; 4]>(), rates).prop_map(|(seed, book, fill, delay, on, changes, rates)| {
        let symbols = if book == Book::Market { 56 } else { 6 };
        let [netting, in_shares, has_margin, has_lots, has_limits] = on;
        let mut histories = histories(SyntheticMarket::new(seed, symbols).with_pairs(3, 6.0), DAYS);
        for history in &mut histories {
            let before = [history.closes[0]].into_iter().chain(history.closes.iter().copied());
            history.opens = before.take(DAYS).map(|close| Some(close * 1.001)).collect();
        }
        let mut broker = json!({
            "fill": fill, "delay": delay, "netting": netting, "lot": f64::from(u8::from(has_lots)),
            "order_in": if in_shares { "shares" } else { "dollars" },
            "cost": 0.001, "min_cost": 2.0, "slippage": 0.0005, "borrow_rate": 0.03,
            "interest_rate": "rate", "liquidation_fee": 0.004,
        });
        if has_margin {
            (broker["initial_margin"], broker["maintenance_margin"]) = (json!(0.8), json!(0.8));
        }
        let limits = json!({ "size": 7, "max_net": has_limits.then_some(0.3), "max_holding": has_limits.then_some(0.5) });
        let mut future = Instrument::default();
        future.kind = Some(InstrumentKind::Future);
        future.cost_per_share = Some(0.02);
        Case { book, histories, broker, limits, every: Some("4 months"), future, changes, rates }
    })
}

impl Case {
    /// The same, where one symbol lacks some bars and another ends early.
    fn with_gaps(mut self) -> Self {
        for day in (FIRST + 3..DAYS).step_by(37) {
            self.histories[0].closes[day] = f64::NAN;
        }
        self.histories[4].closes[DAYS - 90..].fill(f64::NAN);
        self
    }

    fn data(&self) -> AccountData {
        let days = || weekdays().map(Stamp::from).zip(&self.rates);
        let funding = days().flat_map(|(bar, [rate, _])| {
            [true, false].map(|precedes_open| FundingRate { bar, precedes_open, rate: *rate })
        });
        let own = [
            (PERPETUAL, SymbolData { funding: funding.collect(), ..Default::default() }),
            (FUTURE, SymbolData { instrument: self.future, ..Default::default() }),
        ];
        let interest = KnownValues::new(days().map(|(bar, [_, rate])| (bar, *rate)));
        AccountData {
            symbols: own
                .map(|(place, data)| (self.histories[place].symbol.clone(), Arc::new(data)))
                .into(),
            series: [("rate".to_owned(), DataSeries::known_by_market(interest))].into(),
        }
    }

    fn replay(&self) -> (Outcome, Vec<Record>) {
        let guard = json!({ "kind": "stop-loss", "position_loss": 0.04 });
        self.replay_with(&Registry::default(), guard)
    }

    fn replay_with(&self, registry: &Registry, guard: Value) -> (Outcome, Vec<Record>) {
        let every = self.every.map(|every| every.parse().unwrap());
        let schedule = Schedule::new(day(FIRST).date, "8 months".parse().unwrap(), every);
        let mut plan = Plan::new(self.book.selector(), schedule);
        plan.rules = serde_json::from_value(self.limits.clone()).unwrap();
        plan.strategy = serde_json::from_value(json!({
            "signal": { "kind": "z-score", "entry": 1.0 }, "sizer": { "kind": "fixed", "exposure": 0.2 },
            "guards": [guard], "broker": self.broker,
        }))
        .unwrap();
        let [adds, rehedges, carries, rescales] = self.changes;
        if adds {
            plan.strategy.signal = plan.strategy.signal.with("add_at", vec![1.3, 1.8]);
        }
        if rehedges {
            plan.strategy.guards.push(ActorSpec::new("rehedge").with("every", 3));
        }
        plan.rules.carry = carries;
        let target = ActorSpec::new("volatility-target").with("target", 0.04).with("window", 10);
        plan.strategy.risk = rescales.then_some(target);
        let market = Market::new(self.histories.clone());
        let backtest =
            PortfolioBacktest::new(registry, plan, &market).with_account_data(self.data().into());
        let rounds = backtest.schedule(&backtest.choose(&Progress::default()).unwrap());
        let simulation =
            Simulation::new(registry, &backtest.plan.strategy, &rounds, &market).with_statement();
        let mut records = Vec::new();
        let outcome = simulation.replay_with(&mut |record| records.push(record.clone())).unwrap();
        assert_eq!(simulation.replay().unwrap(), outcome, "a quiet replay is the same");
        assert!(!outcome.trades.is_empty());
        (outcome, records)
    }

    fn is_netted(&self) -> bool {
        self.broker["netting"] == true
    }
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-6, "{found}, expected {expected}");
}

#[track_caller]
fn assert_same_equity(one: &Outcome, other: &Outcome) {
    assert_eq!((one.days.len(), one.trades.len()), (other.days.len(), other.trades.len()));
    one.equity().zip(other.equity()).for_each(|(one, other)| assert_near(one, other));
}

/// What all the spreads' spies were told, until one was shown a bar of the day `until`.
struct Notes {
    until: Stamp,
    lines: Vec<String>,
    is_over: bool,
}

struct Spy(Arc<Mutex<Notes>>);

impl Actor for Spy {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        let mut notes = self.0.lock().unwrap();
        notes.is_over |= ctx.stamp() >= notes.until && matches!(event, Event::Bar(_));
        if !notes.is_over && !ctx.is_warming_up() {
            // The whole context is printed, so that nothing in it can be overlooked.
            notes.lines.push(format!("{event:?} {ctx:?}"));
        }
        Ok(())
    }
}

/// A guard that, if it `resizes`, asks on every bar for the size that the position has.
struct SameSize {
    resizes: bool,
}

impl Actor for SameSize {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        if let (Event::Bar(_), Some(held), true) = (event, ctx.position(), self.resizes) {
            ctx.resize(held.size);
        }
        Ok(())
    }
}

/// What the actors of `case` knew before the closes of the day `until` were released, and its outcome.
fn spied_on(case: &Case, until: Stamp) -> (Vec<String>, Outcome) {
    let notes = Arc::new(Mutex::new(Notes { until, lines: Vec::new(), is_over: false }));
    let shared = notes.clone();
    let registry = Registry::default().made_by(Stage::Guard, "spy", None, move |_| {
        Ok((Box::new(Spy(shared.clone())), Map::new()))
    });
    let (outcome, _) = case.replay_with(&registry, json!({ "kind": "spy" }));
    (std::mem::take(&mut notes.lock().unwrap().lines), outcome)
}

proptest! {
    #![proptest_config(Config { cases: 96, rng_seed: RngSeed::Fixed(25), failure_persistence: None, ..Config::default() })]

    /// The cash and the shares are counted here, from the fills and the charges alone.
    #[test]
    fn cash_plus_holdings_is_equity_on_every_bar(case in case()) {
        let case = case.with_gaps();
        let (outcome, records) = case.replay();
        let statement = outcome.statement.as_ref().unwrap();
        let (mut cash, mut shares) = (outcome.capital, BTreeMap::new());
        let (mut fills, mut records) = (statement.fills.iter().peekable(), records.iter().peekable());
        let mut holdings = statement.holdings().peekable();
        for (bar, day) in outcome.days.iter().enumerate() {
            while let Some(fill) = fills.next_if(|fill| fill.at == day.stamp()) {
                cash -= fill.value + fill.commission + if case.is_netted() { fill.slippage } else { 0.0 };
                *shares.entry(&fill.symbol).or_insert(0.0) += fill.shares;
            }
            while let Some(record) = records.next_if(|record| record.stamp() <= day.stamp()) {
                if let Event::BorrowFee(paid) | Event::Interest(paid) | Event::Funding(paid) = record.event {
                    cash -= paid;
                }
            }
            let (mut value, mut unstated) = (0.0, shares.clone());
            while let Some(held) = holdings.next_if(|held| held.bar == bar) {
                assert_near(held.shares, unstated.remove(held.symbol).unwrap());
                value += held.value;
            }
            unstated.into_values().for_each(|shares| assert_near(shares, 0.0));
            assert_near(cash + value, day.equity);
        }
    }

    #[test]
    fn the_trades_add_up_to_the_account(case in case()) {
        let (outcome, _) = case.with_gaps().replay();
        let sum = |part: fn(&spreadline_engine::Trade) -> f64| outcome.trades.iter().map(part).sum::<f64>();
        let (net_pnl, costs) = (outcome.performance().net_pnl, outcome.costs);
        assert_near(sum(|it| it.net_pnl), net_pnl);
        assert_near(sum(|it| it.gross_pnl), net_pnl + costs.total());
        assert_near(sum(|it| it.costs.commission), costs.commission);
        assert_near(sum(|it| it.costs.slippage), costs.slippage);
        assert_near(sum(|it| it.costs.borrow), costs.borrow);
        assert_near(sum(|it| it.costs.interest), costs.interest);
        assert_near(sum(|it| it.costs.funding), costs.funding);
    }

    #[test]
    fn a_trades_fills_add_up_to_its_profit(case in case()) {
        // The hedge legs of wide spreads are stated by symbol, and not by trade.
        let book = if case.book == Book::Market { Book::Components } else { case.book };
        let case = Case { book, histories: case.histories[..6].to_vec(), ..case }.with_gaps();
        let (outcome, _) = case.replay();
        let mut fills = BTreeMap::<_, VecDeque<&SymbolFill>>::new();
        for fill in &outcome.statement.as_ref().unwrap().fills {
            fills.entry(&fill.ordered_by.as_ref().unwrap().0).or_default().push_back(fill);
        }
        for trade in &outcome.trades {
            let own = fills.get_mut(trade.pair.as_ref().unwrap()).unwrap();
            let (mut cash, mut is_exiting, mut shares) = (0.0, false, BTreeMap::new());
            let is_exit = |fill: &SymbolFill| fill.ordered_by.as_ref().unwrap().1 == Action::Exit;
            while own.front().is_some_and(|next| !is_exiting || is_exit(next)) {
                let fill = own.pop_front().unwrap();
                cash -= fill.value + fill.commission + if case.is_netted() { fill.slippage } else { 0.0 };
                *shares.entry(&fill.symbol).or_insert(0.0) += fill.shares;
                is_exiting = is_exit(fill);
            }
            shares.into_values().for_each(|left| assert_near(left, 0.0));
            assert_near(cash - trade.costs.borrow - trade.costs.interest - trade.costs.funding, trade.net_pnl);
        }
        prop_assert!(fills.values().all(VecDeque::is_empty));
        let has_changes = outcome.trades.iter().any(|trade| !trade.changes.is_empty());
        prop_assert!(has_changes || !case.changes[1], "a re-hedge leaves its mark");
    }

    #[test]
    fn resizing_to_the_same_size_changes_nothing(case in case()) {
        let with_guard = |resizes| {
            let registry = Registry::default().made_by(Stage::Guard, "same", None, move |_| {
                Ok((Box::new(SameSize { resizes }), Map::new()))
            });
            case.replay_with(&registry, json!({ "kind": "same" }))
        };
        prop_assert!(with_guard(true) == with_guard(false));
    }

    /// Netting does change what the limits and the margin measure, so there are none here.
    #[test]
    fn with_no_fees_netting_changes_no_profit(case in case()) {
        let mut case = case.with_gaps();
        let kept = ["fill", "delay", "lot", "order_in", "interest_rate"];
        case.broker.as_object_mut().unwrap().retain(|key, _| kept.contains(&key.as_str()));
        (case.broker["cost"], case.limits, case.future.cost_per_share) = (json!(0.0), json!({ "size": 7 }), None);
        // A netted exit at the same close waits, and meanwhile its carried position keeps its symbols.
        case.changes[2] &= case.broker["fill"] != "same-close";
        let (apart, _) = case.replay();
        case.broker["netting"] = json!(true);
        assert_same_equity(&case.replay().0, &apart);
    }

    #[test]
    fn a_multiplier_and_a_price_scaled_against_each_other_change_nothing(case in case(), multiplier in 0.01..500.0_f64) {
        let mut scaled = case.clone();
        scaled.future.multiplier = Some(multiplier);
        let history = &mut scaled.histories[FUTURE];
        history.closes.iter_mut().chain(history.opens.iter_mut().flatten()).for_each(|price| *price /= multiplier);
        assert_same_equity(&scaled.replay().0, &case.replay().0);
    }

    #[test]
    fn no_actor_learns_of_a_rate_or_a_close_before_its_bar_is_released(case in case(), share in 0.0..1.0_f64) {
        let case = Case { every: None, ..case };
        // A bar on which a position closes is where an early rate would show.
        let trades = spied_on(&case, day(0)).1.trades;
        let until = trades[(share * trades.len() as f64) as usize].closed_stamp();
        let first = weekdays().position(|date| date == until.date).unwrap();
        let mut changed = case.clone();
        changed.rates[first..].fill([0.01, 0.5]);
        for (place, history) in changed.histories.iter_mut().enumerate() {
            history.closes[first..].iter_mut().for_each(|close| *close *= 1.0 + place as f64 / 100.0);
        }
        let (known, _) = spied_on(&case, until);
        prop_assert!(!known.is_empty() && known == spied_on(&changed, until).0);
    }
}
