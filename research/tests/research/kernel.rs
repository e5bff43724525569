use proptest::prelude::{
    ProptestConfig, TestCaseError, any, prop_assert, prop_assert_eq, proptest,
};
use proptest::sample::{select, subsequence};
use proptest::strategy::Strategy as _;
use proptest::test_runner::RngSeed;
use serde_json::{from_value, json};
use spreadline_engine::Window;
use spreadline_research::basket::LoneBasket;
use spreadline_research::luck::{LuckPlan, luck_test};
use spreadline_research::study::study;
use spreadline_research::sweep::{Grid, sweep, sweep_by_replay};
use spreadline_research::{Backtest, Progress};
use spreadline_strategies::synthetic::SyntheticPair;
use spreadline_strategies::{FitMethod, Registry, Strategy};

use crate::baskets::basket_prices;
use crate::{days, hourly};

/// Every setting that the kernel reads, with leverage and costs high enough for insolvency.
pub fn strategies() -> impl proptest::strategy::Strategy<Value = Strategy> {
    let estimators = vec![
        json!({ "kind": "static" }),
        json!({ "kind": "rolling", "window": 30 }),
        json!({ "kind": "kalman", "window": 30 }),
        json!({ "kind": "kalman", "window": 30, "timing": "filtered" }),
        json!({ "kind": "kalman", "window": 30, "start": "formation" }),
    ];
    let broker = (
        select(vec!["same-close", "next-close", "next-open"]),
        select(vec!["traded", "entry"]),
        select(vec![0.0, 0.002, 0.03]),
        select(vec![0.0, 0.05]),
        select(vec![0.0, 0.001]),
        select(vec![
            (0.0, 0.0, 0.0),
            (0.0, 0.0, 0.0),
            (0.05, 0.0, 0.0),
            (0.01, 30.0, 0.0),
            (0.0, 0.0, 100.0),
        ]),
    );
    let sizers = vec![
        json!({ "kind": "risk-budget", "volatility_window": 10 }),
        json!({ "kind": "risk-budget", "risk": 0.05, "max_exposure": 2, "volatility_window": 10 }),
        json!({ "kind": "risk-budget", "risk": 1, "max_exposure": 40, "volatility_window": 10 }),
        json!({ "kind": "fixed", "exposure": 0.102 }),
    ];
    let guards = vec![
        json!({ "kind": "stop-loss", "loss": 0.004 }),
        json!({ "kind": "stop-loss", "position_loss": 0.008 }),
        json!({ "kind": "stop-loss", "dollars": 300 }),
        json!({ "kind": "stop-loss", "z": 2.2 }),
        json!({ "kind": "time-stop", "days": 2 }),
        json!({ "kind": "time-stop", "half_lives": 1.5 }),
        json!({ "kind": "cointegration", "window": 40, "p_value": 0.3, "every": 7 }),
        json!({ "kind": "break", "threshold": 2.5 }),
    ];
    let actors = (select(estimators), any::<bool>(), subsequence(guards, 0..=2), select(sizers));
    (actors, broker).prop_map(|((estimator, cross, guards, sizer), broker)| {
        let (fill, basis, cost, borrow, slippage, (per_share, least, lot)) = broker;
        let broker = json!({
            "fill": fill, "cost_basis": basis, "cost": cost, "borrow_rate": borrow,
            "slippage": slippage, "cost_per_share": per_share, "min_cost": least, "lot": lot,
        });
        let signal = json!({ "kind": "z-score", "exit_on_cross": cross });
        let strategy = json!({
            "estimator": estimator, "signal": signal, "guards": guards, "sizer": sizer,
            "broker": broker,
        });
        from_value(strategy).unwrap()
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_kernel_scores_each_policy_as_the_pipeline_does(
        strategy in strategies(),
        seed in 0..1_000_u64,
        beta in select(vec![1.5, -0.7]),
        breaks_on in 150..400_usize,
        cut in 152..280_usize,
        end_of_day_place in select(vec![None, None, Some(0), Some(9)]),
    ) {
        let pair = SyntheticPair::cointegrated(seed).with_beta(beta).with_half_life(3.0);
        let (mut bars, mut strategy) = (pair.breaking_on(breaks_on).bars(300), strategy);
        if let Some(place) = end_of_day_place {
            bars = hourly(bars, 5);
            let guard = from_value(json!({ "kind": "end-of-day", "time": "13:00" }))?;
            strategy.guards.insert(strategy.guards.len().min(place), guard);
        }
        let registry = Registry::default();
        let backtest = Backtest::new(&registry, strategy, &bars);
        let backtest = backtest.with_formation(backtest.fit(days(&bars, 0, 150))?.formation());
        assert_kernel_is_pipeline(&backtest, cut)?;
    }

    #[test]
    fn the_kernel_scores_a_basket_as_the_pipeline_does(
        strategy in strategies(),
        seed in 0..1_000_u64,
        legs in 2..6_usize,
        method in select(vec![FitMethod::Ols, FitMethod::Johansen]),
        cut in 152..280_usize,
    ) {
        let (prices, mut strategy) = (basket_prices(seed, legs, 300), strategy);
        strategy.fit_method = method;
        let formation = Window::new(prices.stamps()[0].date, prices.stamps()[149].date);
        let basket = LoneBasket::fit(prices.into(), formation, method)?;
        let (registry, bars) = (Registry::default(), basket.bars());
        assert_kernel_is_pipeline(&Backtest::new(&registry, strategy, &bars).with_basket(basket), cut)?;
    }
}

/// `backtest` has 300 bars, of which the first 150 fitted it. The rest are traded, with a gap at `cut`.
fn assert_kernel_is_pipeline(backtest: &Backtest, cut: usize) -> Result<(), TestCaseError> {
    let bars = backtest.bars;
    let grid: Grid = from_value(json!({ "entry": [0.4, 2.4], "exit": [0, 1.2], "step": 0.4 }))?;
    let windows = [days(bars, 150, cut), days(bars, cut + 5, 300)];

    let quick = sweep(backtest, &grid, &windows, &Progress::default())?;
    let plain = sweep_by_replay(backtest, &grid, &windows)?;
    prop_assert_eq!(quick.policies(), plain.policies());
    let close = |a: f64, b: f64| (a - b).abs() <= 1e-7 * b.abs().max(1.0);
    for ((policy, quick), (_, plain)) in quick.rows().zip(plain.rows()) {
        let same = quick.trade_count == plain.trade_count
            && close(quick.net_pnl, plain.net_pnl)
            && quick.sharpe.is_some() == plain.sharpe.is_some()
            && close(quick.sharpe.unwrap_or(0.0), plain.sharpe.unwrap_or(0.0));
        prop_assert!(same, "{policy:?}: {quick:?}, and by replay {plain:?}");
    }

    // The net test also reads each policy's returns before costs.
    let mut plan = LuckPlan::new(days(bars, 150, 300));
    plan.surrogates = Some(2);
    let no_kernel = without_kernel();
    let mut replayed = backtest.clone();
    replayed.registry = &no_kernel;
    let quick = luck_test(backtest, &grid, &plan, &Progress::default())?.net.rivals;
    let plain = luck_test(&replayed, &grid, &plan, &Progress::default())?.net.rivals;
    for (quick, plain) in quick.into_iter().zip(plain) {
        let same =
            quick.is_some() == plain.is_some() && close(quick.unwrap_or(0.0), plain.unwrap_or(0.0));
        prop_assert!(same, "before costs {quick:?}, and by replay {plain:?}");
    }
    Ok(())
}

#[test]
fn a_grid_that_spans_tasks_scores_the_same_on_any_threads() {
    let (registry, bars) = (Registry::default(), SyntheticPair::cointegrated(1).bars(400));
    let backtest = Backtest::new(&registry, Strategy::default(), &bars);
    let formation = backtest.fit(days(&bars, 0, 200)).unwrap().formation();
    let (backtest, windows) = (backtest.with_formation(formation), [days(&bars, 200, 400)]);
    let scores = |step: f64, threads| {
        let grid: Grid = from_value(json!({ "step": step })).unwrap();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let swept = pool.install(|| sweep(&backtest, &grid, &windows, &Progress::default()));
        swept.unwrap().rows().map(|(policy, score)| (policy.to_vec(), *score)).collect::<Vec<_>>()
    };
    let fine = scores(0.005, 1);
    assert!(fine == scores(0.005, 3));
    assert!(scores(0.25, 1).iter().all(|row| fine.contains(row)));
}

#[test]
fn the_kernel_refuses_what_the_pipeline_refuses() {
    let (registry, good) = (Registry::default(), SyntheticPair::cointegrated(1).bars(400));
    let (mut negative, mut repeated) = (good.clone(), good.clone());
    negative[300].close.y = -1.0;
    repeated[300].date = repeated[299].date;
    for (bars, fitted, first) in
        [(&negative, 200, 200), (&repeated, 200, 200), (&good, 200, 199), (&good, 50, 50)]
    {
        let backtest = Backtest::new(&registry, Strategy::default(), bars);
        let formation = backtest.fit(days(bars, 0, fitted)).unwrap().formation();
        let (backtest, windows) = (backtest.with_formation(formation), [days(bars, first, 400)]);
        let refused = sweep(&backtest, &Grid::default(), &windows, &Progress::default());
        let by_replay = backtest.replay(windows[0]);
        assert_eq!(refused.unwrap_err().to_string(), by_replay.unwrap_err().to_string());
    }
}

/// A registry in which the z-score counts as a user's own, so that no kernel is used.
fn without_kernel() -> Registry {
    Registry::default().signal::<spreadline_strategies::ZScore>("z-score")
}

#[test]
fn a_study_has_the_same_figures_with_the_kernel_and_without() {
    let bars = SyntheticPair::cointegrated(4).breaking_on(420).bars(600);
    let grid = from_value(json!({ "step": 0.3 })).unwrap();
    let none = json!({ "cost": [], "risk": [], "volatility_window": [], "max_exposure": [] });
    let plan =
        from_value(json!({ "surrogates": 19, "resamples": 100, "sensitivity": none })).unwrap();
    for guards in [json!([]), json!([{ "kind": "break" }, { "kind": "stop-loss", "loss": 0.01 }])] {
        let [quick, plain] = [Registry::default(), without_kernel()].map(|registry| {
            let strategy =
                from_value(json!({ "guards": guards, "broker": { "borrow_rate": 0.02 } }));
            let backtest = Backtest::new(&registry, strategy.unwrap(), &bars);
            let (formation, trading) = (days(&bars, 0, 200), days(&bars, 200, 500));
            study(&backtest, formation, trading, &grid, &plan, &Progress::default()).unwrap()
        });
        // Many policies tie in some blocks, so this is equal only if every return is, to the bit.
        assert_eq!(quick.overfitting.done().unwrap(), plain.overfitting.done().unwrap());
        let [quick, plain] = [quick, plain].map(|study| study.luck.done().unwrap().clone());
        assert_eq!(quick.out_of_sample_p_value, plain.out_of_sample_p_value);
        for (quick, plain) in quick.overall.rivals.iter().zip(&plain.overall.rivals) {
            assert!((quick.unwrap() - plain.unwrap()).abs() < 1e-9);
        }
    }
}

#[test]
fn the_kernel_takes_each_built_in_actor_unless_it_reads_a_series_or_changes_a_position() {
    // Replaying so many policies would be refused at once. Being cancelled comes after that check.
    let bars = hourly(SyntheticPair::cointegrated(1).bars(30_000), 6);
    let grid = from_value(json!({ "step": 0.005 })).unwrap();
    let is_accepted = |registry: &Registry, strategy| {
        let backtest = Backtest::new(registry, from_value(strategy).unwrap(), &bars);
        let formation = backtest.fit(days(&bars, 0, 600)).unwrap().formation();
        let (progress, windows) = (Progress::default(), [days(&bars, 600, 30_000)]);
        progress.cancel();
        let swept = sweep(&backtest.with_formation(formation), &grid, &windows, &progress);
        matches!(swept, Err(spreadline_research::Error::Cancelled))
    };
    let registry = Registry::default();
    for kind in registry.kinds(spreadline_engine::Stage::Guard) {
        let guard = match kind {
            "end-of-day" => json!({ "kind": kind, "time": "15:00" }),
            "filter" => json!({ "kind": kind, "data": "vix", "below": 30 }),
            "rehedge" => json!({ "kind": kind, "every": 20 }),
            _ => json!({ "kind": kind }),
        };
        let is_known = !["filter", "rehedge"].contains(&kind);
        assert_eq!(is_accepted(&registry, json!({ "guards": [guard] })), is_known, "{kind}");
    }
    for strategy in [
        json!({ "signal": { "kind": "z-score", "frozen": false } }),
        json!({ "risk": { "kind": "volatility-target", "target": 0.1 } }),
    ] {
        assert!(!is_accepted(&registry, strategy.clone()), "{strategy}");
    }
    assert!(is_accepted(
        &registry,
        json!({ "sizer": { "kind": "fixed" }, "broker": { "lot": 1 } })
    ));
    assert!(!is_accepted(&without_kernel(), json!({})));

    // What the kernel can't do is left to the replays.
    assert!(!is_accepted(&registry, json!({ "broker": { "delay": 1 } })));
    let (stop, end) =
        (json!({ "kind": "stop-loss" }), json!({ "kind": "end-of-day", "time": "15:00" }));
    assert!(is_accepted(&registry, json!({ "guards": [end, stop] })));
    assert!(is_accepted(&registry, json!({ "guards": [stop, end] })));
    assert!(!is_accepted(&registry, json!({ "guards": [stop, end, stop] })));
    assert!(!is_accepted(&registry, json!({ "guards": [end, stop, end] })));
}
