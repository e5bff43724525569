use proptest::prelude::{ProptestConfig, any, prop_assert, prop_assert_eq, proptest};
use proptest::sample::select;
use proptest::strategy::Strategy as _;
use proptest::test_runner::RngSeed;
use serde_json::{from_value, json};
use spreadline_research::sweep::{Grid, sweep, sweep_by_replay};
use spreadline_research::{Backtest, Progress};
use spreadline_strategies::synthetic::SyntheticPair;
use spreadline_strategies::{Registry, Strategy};

use crate::days;

/// Every setting that the kernel reads, with leverage and costs high enough for insolvency.
fn strategies() -> impl proptest::strategy::Strategy<Value = Strategy> {
    let estimators = vec![
        json!({ "kind": "static" }),
        json!({ "kind": "rolling", "window": 30 }),
        json!({ "kind": "kalman", "window": 30 }),
        json!({ "kind": "kalman", "window": 30, "timing": "filtered" }),
    ];
    let broker = (
        select(vec!["same-close", "next-close", "next-open"]),
        select(vec!["traded", "entry"]),
        select(vec![0.0, 0.002, 0.03]),
        select(vec![0.0, 0.05]),
        select(vec![0.0, 0.001]),
    );
    let sizes = select(vec![(0.005, 0.25), (0.05, 2.0), (1.0, 40.0)]);
    (select(estimators), any::<bool>(), sizes, broker).prop_map(|(estimator, cross, size, broker)| {
        let (fill, basis, cost, borrow, slippage) = broker;
        from_value(json!({
            "estimator": estimator,
            "signal": { "kind": "z-score", "exit_on_cross": cross },
            "sizer": { "kind": "risk-budget", "risk": size.0, "max_exposure": size.1, "volatility_window": 10 },
            "broker": { "fill": fill, "cost_basis": basis, "cost": cost, "borrow_rate": borrow, "slippage": slippage },
        }))
        .unwrap()
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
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
    ) {
        let pair = SyntheticPair::cointegrated(seed).with_beta(beta).with_half_life(3.0);
        let bars = pair.breaking_on(breaks_on).bars(300);
        let registry = Registry::default();
        let backtest = Backtest::new(&registry, strategy, &bars);
        let backtest = backtest.with_formation(backtest.fit(days(&bars, 0, 150))?.formation());
        let grid: Grid = from_value(json!({ "entry": [0.4, 2.4], "exit": [0, 1.2], "step": 0.4 }))?;
        let windows = [days(&bars, 150, cut), days(&bars, cut + 5, 300)];

        let quick = sweep(&backtest, &grid, &windows, &Progress::default())?;
        let plain = sweep_by_replay(&backtest, &grid, &windows)?;
        prop_assert_eq!(quick.policies(), plain.policies());
        let close = |a: f64, b: f64| (a - b).abs() <= 1e-7 * b.abs().max(1.0);
        for ((policy, quick), (_, plain)) in quick.rows().zip(plain.rows()) {
            let same = quick.trade_count == plain.trade_count
                && close(quick.net_pnl, plain.net_pnl)
                && quick.sharpe.is_some() == plain.sharpe.is_some()
                && close(quick.sharpe.unwrap_or(0.0), plain.sharpe.unwrap_or(0.0));
            prop_assert!(same, "{policy:?}: {quick:?}, and by replay {plain:?}");
        }
    }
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
