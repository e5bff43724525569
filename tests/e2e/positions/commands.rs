//! What each command makes of positions that change.

use std::collections::HashMap;

use super::*;

const PORTFOLIO: &str = "portfolio --set trading.to=2005-12-31 --set portfolio.carry=true \
    --set signal.add_at=[2.5,3] --set guards.rehedge.every=10 --set risk.target=0.02";

fn number(row: &HashMap<String, String>, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn a_pairs_tables_and_its_chart_have_every_fill() {
    let desk = desk_with("guards = [{ kind = 'rehedge', every = 5 }]");
    let result = desk.json("run s.toml --set signal.add_at=[1.5] --out out");
    let trades = result["trades"].as_array().unwrap();
    let changes = trades.iter().flat_map(|trade| trade["changes"].as_array().into_iter().flatten());
    let fills = read_csv(&desk.path("out/fills.csv"));
    for (action, legs) in [("increase", 2), ("rehedge", 1)] {
        let count = changes.clone().filter(|change| change["action"] == action).count();
        assert!(count > 0, "{action}");
        assert_eq!(fills.iter().filter(|fill| fill["action"] == action).count(), legs * count);
    }
    let cash: f64 = fills.iter().map(|it| -number(it, "value") - number(it, "commission")).sum();
    assert_cents(cash, figure(&result, "/net_pnl"));
    #[cfg(feature = "report")]
    assert_says(&desk.read("out/report.html"), &["\"Increase\"", "\"Re-hedge\"", "Last size"]);
}

#[test]
fn a_portfolios_positions_add_up_to_its_holdings() {
    let desk = Desk::new();
    desk.json(&format!("run {PORTFOLIO} --out out --events none"));
    let mut shares = HashMap::new();
    for row in read_csv(&desk.path("out/positions.csv")) {
        for leg in ["y", "x"] {
            let key = (row["date"].clone(), row[leg].clone());
            *shares.entry(key).or_insert(0.0) += number(&row, &format!("{leg}_shares"));
        }
    }
    let holdings = read_csv(&desk.path("out/holdings.csv"));
    assert_eq!(holdings.len(), shares.len());
    for row in &holdings {
        assert_cents(shares[&(row["date"].clone(), row["symbol"].clone())], number(row, "shares"));
    }
    let daily = read_csv(&desk.path("out/daily.csv"));
    assert!(daily[0]["scale"] == "1" && daily.iter().any(|row| number(row, "scale") < 0.8));
}

#[test]
fn the_spreads_of_a_portfolio_of_one_pair_are_that_pairs_days() {
    let desk = desk_with("guards = [{ kind = 'break' }]");
    desk.json("run s.toml --set trading.from=2001-03-01 --set formation.from=2000-03-01 --set formation.to=2001-02-28 --out pair");
    let listed = "--set pair= --set selector={kind='list',pairs=[['AAA','BBB']]} --set formation={lookback='12months'}";
    desk.json(&format!("run s.toml --set trading.from=2001-03-01 {listed} --out book"));
    let [days, spreads] = ["pair/daily.csv", "book/spreads.csv"].map(|it| read_csv(&desk.path(it)));
    assert!(days.len() == spreads.len() && days.iter().any(|day| number(day, "break_s") > 0.0));
    for (day, spread) in days.iter().zip(&spreads) {
        for column in ["date", "z", "position", "break_s"] {
            assert_eq!(day[column], spread[column], "{column}");
        }
        assert_eq!([&*spread["round"], &*spread["y"], &*spread["x"]], ["0", "AAA", "BBB"]);
    }
}

#[test]
fn a_sweep_scores_each_policy_as_a_replay_does_and_skips_entries_beyond_a_level() {
    let grid = "grid = { entry = [1.0, 2.0], exit = [0.25, 0.25], step = 0.5 }";
    let desk = desk_with(&format!("{grid}\nstudy.surrogates = 0\ndata.y.symbol = 'AAA'"));
    let plain = desk.json("sweep s.toml");
    let middle = bars()[400].close.y;
    for (change, policies) in [
        ("signal.add_at=[1.8]".to_owned(), 2),
        ("signal.frozen=false --set estimator={kind='rolling',window=60}".to_owned(), 3),
        ("guards.rehedge.every=2".to_owned(), 3),
        (format!("guards.filter={{data='y',below={middle}}}"), 3),
        ("risk={target=0.02,window=10}".to_owned(), 3),
    ] {
        let best = desk.json(&format!("sweep s.toml --set {change}"));
        let thresholds = format!("--set signal.entry={} --set signal.exit=0.25", best["entry"]);
        let replay = desk.json(&format!("run s.toml --set {change} {thresholds}"));
        assert_eq!(best["policies"], policies, "{change}");
        assert!((figure(&best, "/sharpe") - figure(&replay, "/sharpe")).abs() < 1e-9, "{change}");
        assert_ne!(best["sharpe"], plain["sharpe"], "{change}");
    }
}

#[test]
fn lots_that_stop_a_change_or_move_the_hedge_are_warnings() {
    let desk = Desk::new();
    let too_small = desk.json("run pep-ko --set broker.lot=100 --set risk.target=0.02 --out out");
    assert_says(
        &warnings(&too_small),
        &["less than a lot, so more was held", "at the scale that `volatility-target`"],
    );
    // The position kept its size, so that is no reason to lower the scale again and again.
    let scales =
        Vec::from_iter(read_csv(&desk.path("out/daily.csv")).iter().map(|it| number(it, "scale")));
    assert!(scales.iter().all(|scale| *scale > 0.2), "{scales:?}");

    let uneven = desk.json("run pep-ko --set broker.lot=100 --set risk.target=0.05");
    assert_says(&warnings(&uneven), &["cutting each leg to lots moved the hedge"]);
    let fractions = desk.json("run pep-ko --set risk.target=0.05 --set guards.rehedge.every=1");
    assert!(!warnings(&fractions).contains("lot"));
}

#[test]
fn a_study_and_an_audit_take_all_of_it() {
    let desk = Desk::new();
    let filter = "--set data.index.symbol=KO --set guards.filter={data='index',above=1}";
    let quick = "--set study.surrogates=19 --set study.resamples=100";
    let pair =
        "covid --set signal.add_at=[2.6] --set risk={target=0.05,window=10} --set grid.step=0.5";
    for scenario in [pair, PORTFOLIO] {
        let study = desk.json(&format!("study {scenario} {filter} {quick}"));
        assert_eq!(study["luck"]["surrogates"], 19);
    }
    for scenario in [pair, &PORTFOLIO.replace("2005-12-31", "2003-09-30")] {
        assert_eq!(desk.json(&format!("audit {scenario} {filter} --days 5"))["passed"], true);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_volatility_target_brings_a_real_book_within_a_third_of_it() {
    for target in [0.025, 0.1] {
        let case = "$SHARED/expected/cases/portfolio-distance.toml";
        let result = Desk::new().json(&format!("run {case} --set risk.target={target}"));
        let volatility = figure(&result, "/annual_volatility");
        assert!((volatility / target - 1.0).abs() < 1.0 / 3.0, "{volatility} for {target}");
    }
}
