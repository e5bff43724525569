use std::collections::BTreeMap;

use serde_json::{Value, from_value, json};
use spreadline_engine::performance::ReturnSums;
use spreadline_engine::{Actor, ActorResult, Bar, Context, Date, Event, Record, Window};
use spreadline_research::luck::{Comparison, Luck, LuckPlan, luck_test, surrogate};
use spreadline_research::study::{Part, study};
use spreadline_research::sweep::{Grid, sweep};
use spreadline_research::{Backtest, Error, Progress};
use spreadline_stats::coins;
use spreadline_strategies::Registry;
use spreadline_strategies::synthetic::SyntheticPair;

use crate::days;

fn fitted<'a>(registry: &'a Registry, strategy: Value, bars: &'a [Bar]) -> Backtest<'a> {
    let backtest = Backtest::new(registry, from_value(strategy).unwrap(), bars);
    backtest.with_formation(backtest.fit(days(bars, 0, 200)).unwrap().formation())
}

/// Chooses on bars 200 to 500, and trades the rest later.
fn plan(bars: &[Bar], surrogates: Option<usize>) -> LuckPlan {
    let mut plan = LuckPlan::new(days(bars, 200, 500));
    (plan.later, plan.surrogates) = (Some(days(bars, 500, bars.len())), surrogates);
    plan
}

fn tested(backtest: &Backtest, step: f64, plan: &LuckPlan) -> Luck {
    let (grid, progress) = (from_value(json!({ "step": step })).unwrap(), Progress::default());
    let luck = luck_test(backtest, &grid, plan, &progress).unwrap();
    assert!(progress.fraction() > 0.98);
    luck
}

#[test]
fn a_surrogate_keeps_or_negates_both_returns_and_both_gaps_of_each_bar() {
    let real = SyntheticPair::cointegrated(1).bars(300);
    let made = surrogate(&real, 100, coins(3, 0));
    assert_eq!(made[..100], real[..100]);
    let moves = |bars: &[Bar], at: usize| {
        let (before, bar) = (bars[at - 1].close, bars[at]);
        let [close, open] =
            [bar.close, bar.open.unwrap()].map(|it| it.zip(before, |a, b| (a / b).ln()));
        [close.y, close.x, open.y, open.x]
    };
    for (at, negated) in (100..300).zip(coins(3, 0)) {
        let sign = if negated { -1.0 } else { 1.0 };
        for (made, real) in moves(&made, at).into_iter().zip(moves(&real, at)) {
            assert!((made - sign * real).abs() < 1e-12);
        }
    }
}

#[test]
fn the_score_is_the_best_policys_joined_returns_on_real_and_surrogate_prices_alike() {
    let (registry, bars) = (Registry::default(), SyntheticPair::cointegrated(2).bars(700));
    let strategy = json!({ "estimator": { "kind": "kalman", "window": 40 } });
    let (backtest, plan) = (fitted(&registry, strategy, &bars), plan(&bars, Some(19)));
    let luck = tested(&backtest, 0.25, &plan);
    let by_hand = |bars: &[Bar]| {
        let mut backtest = backtest.clone();
        backtest.bars = bars;
        let grid = from_value(json!({ "step": 0.25 })).unwrap();
        let best = sweep(&backtest, &grid, &[plan.trading], &Progress::default()).unwrap().best();
        let outcomes = best.unwrap().policy.replay(&backtest, &[plan.trading, plan.later.unwrap()]);
        let returns: Vec<_> = outcomes.unwrap().iter().flat_map(|it| it.returns()).collect();
        ReturnSums::of(returns).sharpe(252.0).unwrap()
    };
    assert!((luck.overall.sharpe.unwrap() - by_hand(&bars)).abs() < 1e-9);
    let fifth = surrogate(&bars, 200, coins(plan.seed, 4));
    assert!((luck.overall.rivals[4].unwrap() - by_hand(&fifth)).abs() < 1e-9);
}

#[test]
fn it_follows_the_seed_and_not_the_threads() {
    let (registry, bars) = (Registry::default(), SyntheticPair::unrelated(2).bars(700));
    let (backtest, mut plan) = (fitted(&registry, json!({}), &bars), plan(&bars, Some(39)));
    let on = |threads, plan: &LuckPlan| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| tested(&backtest, 0.25, plan))
    };
    let first = on(1, &plan);
    assert_eq!(first, on(3, &plan));
    plan.seed += 1;
    assert_ne!(first.overall.rivals, on(1, &plan).overall.rivals);
}

#[test]
fn an_undefined_score_is_the_lowest() {
    let p = |real| Comparison::new(real, vec![None, Some(-3.0), Some(2.0)]).p_value;
    assert_eq!(
        [None, Some(-4.0), Some(0.0), Some(2.0), Some(3.0)].map(p),
        [1.0, 0.75, 0.5, 0.5, 0.25]
    );
}

#[test]
fn a_net_surrogate_is_searched_and_scored_with_its_costs_added_back() {
    let (registry, bars) = (Registry::default(), SyntheticPair::cointegrated(2).bars(700));
    let broker = json!({ "cost": 0.01, "slippage": 0.002, "borrow_rate": 0.2 });
    let backtest = fitted(&registry, json!({ "broker": broker }), &bars);
    let plan = plan(&bars, Some(19));
    let luck = tested(&backtest, 0.5, &plan);
    assert_eq!(luck.net.sharpe, luck.overall.sharpe);

    let sharpe = |returns: &[f64]| ReturnSums::of(returns.iter().copied()).sharpe(252.0);
    let grid = from_value(json!({ "step": 0.5 })).unwrap();
    let policies = sweep(&backtest, &grid, &[plan.trading], &Progress::default()).unwrap();
    let mut winners_differ = false;
    for stream in 0..19 {
        let made = surrogate(&bars, 200, coins(plan.seed, stream));
        let mut on_made = backtest.clone();
        on_made.bars = &made;
        let mut best = (None, Vec::new(), Vec::new());
        for (thresholds, _) in policies.rows() {
            let strategy = backtest.strategy.with("signal.entry", thresholds[0]).unwrap();
            let strategy = strategy.with("signal.exit", thresholds[1]).unwrap();
            let under_policy = on_made.with_strategy(strategy);
            let in_sample = returns_before_costs(&under_policy, plan.trading);
            if sharpe(&in_sample) > best.0 {
                let later = returns_before_costs(&under_policy, plan.later.unwrap());
                best = (sharpe(&in_sample), [in_sample, later].concat(), thresholds.to_vec());
            }
        }
        let found = luck.net.rivals[stream as usize].unwrap();
        assert!((found - sharpe(&best.1).unwrap()).abs() < 1e-9, "surrogate {stream}");
        let after_costs = sweep(&on_made, &grid, &[plan.trading], &Progress::default()).unwrap();
        winners_differ |= after_costs.best().unwrap().policy.get("signal.entry") != Some(best.2[0]);
    }
    assert!(winners_differ, "costs should change some surrogate's best policy");
}

/// Each bar's return with its costs added back, from the events of a replay.
fn returns_before_costs(backtest: &Backtest, window: Window) -> Vec<f64> {
    let mut costs = BTreeMap::<Date, f64>::new();
    let note = |record: &Record| match &record.event {
        Event::Fill(fill) => {
            *costs.entry(record.date).or_default() += fill.commission + fill.slippage
        }
        Event::BorrowFee(fee) => *costs.entry(record.date).or_default() += fee,
        _ => {}
    };
    let outcome = backtest.replay_with(window, note).unwrap();
    let mut before = outcome.capital;
    let mut returns = Vec::new();
    for day in &outcome.days {
        returns.push((day.equity + costs.get(&day.date).unwrap_or(&0.0)) / before - 1.0);
        before = day.equity;
    }
    returns
}

#[test]
fn with_no_costs_the_net_test_is_the_luck_test() {
    let (registry, bars) = (Registry::default(), SyntheticPair::cointegrated(3).bars(700));
    let backtest = fitted(&registry, json!({ "broker": { "cost": 0 } }), &bars);
    let luck = tested(&backtest, 0.5, &plan(&bars, Some(39)));
    assert_eq!((luck.net_p_value, &luck.net), (luck.overall.p_value, &luck.overall));
}

#[test]
fn slow_surrogates_are_fewer_and_the_policy_tested_is_still_the_sweeps_best() {
    let (registry, bars) = (Registry::default(), SyntheticPair::cointegrated(2).bars(520));
    let quick = tested(&fitted(&registry, json!({}), &bars), 0.05, &plan(&bars, None));
    assert_eq!((quick.surrogates, quick.policies, quick.thinned), (999, 895, false));

    let delayed = fitted(&registry, json!({ "broker": { "delay": 1 } }), &bars);
    let plan = plan(&bars, None);
    let slow = tested(&delayed, 0.1, &plan);
    let grid = from_value(json!({ "step": 0.1 })).unwrap();
    let swept = sweep(&delayed, &grid, &[plan.trading], &Progress::default()).unwrap();
    assert_eq!((slow.surrogates, slow.policies, slow.thinned), (99, swept.policies(), false));
    assert_eq!(slow.tested, swept.best().unwrap());
}

#[test]
fn the_slowest_built_in_guard_still_gets_999_surrogates() {
    let (registry, bars) = (Registry::default(), SyntheticPair::cointegrated(2).bars(1_900));
    let guarded = fitted(&registry, json!({ "guards": [{ "kind": "cointegration" }] }), &bars);
    let luck = tested(&guarded, 0.05, &LuckPlan::new(days(&bars, 600, 1_900)));
    assert_eq!((luck.surrogates, luck.policies), (999, 895));
}

#[test]
fn a_thinned_test_names_the_policy_that_it_tested_and_its_sharpe_ratio() {
    // A thousand policies, each with a long test on every bar, would take too long.
    let (registry, bars) = (Registry::default(), SyntheticPair::cointegrated(2).bars(2_075));
    let guard = json!({ "kind": "cointegration", "window": 2_000, "every": 1, "p_value": 0.9 });
    let backtest = fitted(&registry, json!({ "guards": [guard] }), &bars);
    let entries = json!({ "from": 0.001, "to": 1.0, "step": 0.001 });
    let grid = json!({ "vary": { "signal.entry": entries } });
    let backtest = backtest.with_strategy(backtest.strategy.with("signal.exit", 0).unwrap());
    let plan = LuckPlan::new(days(&bars, 2_065, 2_075));
    let luck =
        luck_test(&backtest, &from_value(grid).unwrap(), &plan, &Progress::default()).unwrap();
    assert!(luck.thinned && luck.surrogates == 99 && luck.policies < 1_000, "{luck:?}");

    let replayed = luck.tested.policy.replay(&backtest, &[plan.trading]).unwrap();
    let sharpe = replayed[0].performance().sharpe.unwrap();
    assert_eq!(luck.overall.sharpe, Some(sharpe));
    let named = format!("{}, whose Sharpe ratio in sample is {sharpe:.2}", luck.tested.policy);
    let sentence = luck.sentence();
    assert!(sentence.contains(&format!("thinned to {} policies", luck.policies)), "{sentence}");
    assert!(sentence.contains(&named), "{sentence}");
}

/// Fails on any price that is not the real one.
#[derive(serde::Serialize, serde::Deserialize)]
struct Pedant {
    #[serde(skip, default = "Pedant::prices")]
    known: Vec<Bar>,
}

impl Pedant {
    fn prices() -> Vec<Bar> {
        SyntheticPair::cointegrated(2).bars(260)
    }
}

impl Actor for Pedant {
    fn on_event_sync(&mut self, event: &Event, _: &mut Context) -> ActorResult {
        match event {
            Event::Bar(bar) if !self.known.contains(bar) => Err("no such price".into()),
            _ => Ok(()),
        }
    }
}

#[test]
fn an_actor_that_fails_on_a_surrogate_costs_a_study_only_its_luck_test() {
    let (registry, bars) = (Registry::default().guard::<Pedant>("pedant"), Pedant::prices());
    let backtest = fitted(&registry, json!({ "guards": [{ "kind": "pedant" }] }), &bars);
    let grid = from_value(json!({ "step": 1.5 })).unwrap();
    let plan = from_value(json!({ "surrogates": 19, "resamples": 100 })).unwrap();
    let (formation, trading) = (days(&bars, 0, 200), days(&bars, 200, 260));
    let found = study(&backtest, formation, trading, &grid, &plan, &Progress::default()).unwrap();
    let Part::Skipped { skipped } = found.luck else { panic!("it was done") };
    assert!(skipped.starts_with("on made-up prices, the guard `pedant` failed"), "{skipped}");
}

#[test]
fn cancelled_work_stops_with_its_own_error() {
    use spreadline_research::audit::{AuditPlan, audit};
    let (registry, bars) = (Registry::default(), SyntheticPair::cointegrated(2).bars(700));
    let (backtest, grid) = (fitted(&registry, json!({}), &bars), Grid::default());
    let (progress, trading) = (Progress::default(), days(&bars, 200, 500));
    progress.cancel();
    let ended = [
        sweep(&backtest, &grid, &[trading], &progress).err(),
        luck_test(&backtest, &grid, &plan(&bars, None), &progress).err(),
        study(&backtest, days(&bars, 0, 200), trading, &grid, &Default::default(), &progress).err(),
        audit(&backtest, trading, &AuditPlan::default(), &progress).err(),
    ];
    assert!(ended.iter().all(|error| matches!(error, Some(Error::Cancelled))), "{ended:?}");
}
