//! The parts of a pair's study that a portfolio's has too.

use serde_json::{Value, json};
use spreadline::strategies::synthetic::{SyntheticMarket, weekdays};

use crate::support::*;

const SHORT: &str = "portfolio --set trading.to=2004-12-31";
const FEW: &str = "--set study.surrogates=19 --set study.draws=0 --set study.resamples=100";
const GRID: &str = "--set grid={vary={signal.entry=[1.5,2.0,2.5],portfolio.size=[2,5]}}";

fn finding<'a>(study: &'a Value, test: &str) -> Option<&'a Value> {
    study["verdict"]["findings"].as_array().unwrap().iter().find(|it| it["test"] == test)
}

/// The `--set` options that give the policy of `scored`.
fn settings_of(scored: &Value) -> String {
    let settings = scored["policy"].as_object().unwrap().iter();
    settings.map(|(key, value)| format!(" --set {key}={value}")).collect()
}

fn score_of(run: &Value) -> Value {
    json!({ "sharpe": run["sharpe"], "net_pnl": run["net_pnl"], "trade_count": run["trade_count"] })
}

#[test]
fn the_later_days_are_a_replay_of_their_own_under_the_best_policy() {
    let desk = Desk::new();
    // The first day is no round's start in sample, and has no bar.
    let later = "--set study.out_of_sample={from=2005-02-13,to=2006-12-31}";
    let study = desk.json(&format!("study {SHORT} {FEW} {GRID} {later}"));
    let best = settings_of(&study["in_sample"]);
    let days = "--set trading.from=2005-02-13 --set trading.to=2006-12-31";
    let run = desk.json(&format!("run portfolio {best} {days}"));
    assert_matches(&study["out_of_sample"], &score_of(&run), "out_of_sample");
    assert_eq!(study["out_of_sample"]["from"], "2005-02-14");
    assert!(finding(&study, "out_of_sample").is_some() && finding(&study, "break").is_none());

    let luck = &study["luck"];
    assert_eq!(luck["tested"]["policy"], study["in_sample"]["policy"]);
    assert!(luck["out_of_sample_p_value"].is_number());
    assert_ne!(luck["sharpe"], study["in_sample"]["sharpe"]);
}

#[test]
fn nothing_is_held_back_excluded_or_varied_unless_it_is_given() {
    let study = Desk::new().json(&format!("study {SHORT} {FEW}"));
    assert_says(&study["out_of_sample"]["skipped"].to_string(), &["study.out_of_sample.from"]);
    assert_eq!((&study["exclusion"]["windows"], &study["sensitivity"]), (&json!([]), &json!({})));
    assert_eq!(study["luck"]["sharpe"], study["in_sample"]["sharpe"]);
    assert!(study["in_sample"]["deflated_sharpe"].is_null());
    assert_says(&finding(&study, "search").unwrap().to_string(), &["what else was tried"]);
}

#[test]
fn each_side_of_an_exclusion_and_each_value_of_a_setting_is_a_run() {
    let desk = Desk::new();
    let exclude = "--set study.exclude=[{from=2003-03-01,to=2003-05-31}]";
    let varied = "--set study.sensitivity={cost=[0,0.01],formation.lookback=['9months']}";
    desk.run(&format!("study {SHORT} {FEW} {exclude} {varied} --out out")).ok();
    let study = read_json(&desk.path("out/summary.json"));
    let run = |change: &str| desk.json(&format!("run {SHORT} --set {change}"));
    let profit = |change| run(change)["net_pnl"].as_f64().unwrap();
    let left = profit("trading.to=2003-02-28") + profit("trading.from=2003-06-01");
    assert_matches(&study["exclusion"], &json!({ "net_pnl": left }), "exclusion");
    let expected = json!({
        "cost": [score_of(&run("broker.cost=0")), score_of(&run("broker.cost=0.01"))],
        "formation.lookback.months": [score_of(&run("formation.lookback=9months"))],
    });
    assert_matches(&study["sensitivity"], &expected, "sensitivity");
    assert_eq!(read_csv(&desk.path("out/sensitivity.csv")).len(), 3);
    assert_eq!(study["settings"]["study"]["exclude"][0]["to"], "2003-05-31");
}

#[test]
fn a_grid_gives_the_deflated_ratio_the_probability_of_overfitting_and_folds() {
    let desk = Desk::new();
    let study = desk.json(&format!("study {SHORT} {FEW} {GRID}"));
    let swept = desk.json(&format!("sweep {SHORT} {FEW} {GRID}"));
    assert!(swept["deflated_sharpe"].is_number());
    assert_eq!(study["in_sample"]["deflated_sharpe"], swept["deflated_sharpe"]);
    assert_eq!(study["luck"]["net_p_value"], swept["luck"]["net_p_value"]);
    assert_matches(&study["overfitting"], &json!({ "policies": 6, "splits": 12_870 }), "it");
    assert_says(&finding(&study, "overfitting").unwrap().to_string(), &["Among 6 policies"]);
    assert!(finding(&study, "search").is_none());

    let walk = &study["walk_forward"];
    let folds = walk["folds"].as_array().unwrap();
    let profit: f64 = folds.iter().map(|fold| fold["net_pnl"].as_f64().unwrap()).sum();
    assert_eq!(folds.len(), 5);
    assert_matches(walk, &json!({ "net_pnl": profit }), "walk_forward");
}

#[test]
fn an_edge_holds_with_no_unseen_days_and_does_not_last_if_held_back_days_lose() {
    // The planted pairs revert for four years. Then each symbol drifts at its own steady rate.
    const DAYS: usize = 1_040;
    let planted = SyntheticMarket::new(1, 6).with_pairs(3, 4.0).closes(DAYS + 250);
    let mut prices = "Date,Symbol,Close\n".to_owned();
    for (place, (symbol, closes)) in planted.iter().enumerate() {
        for (bar, (day, close)) in weekdays().zip(closes).enumerate() {
            let drift = 0.002 * (place * bar.saturating_sub(DAYS)) as f64;
            prices += &format!("{day},{symbol},{}\n", close * drift.exp());
        }
    }
    let desk = Desk::new();
    desk.write("prices.csv", prices);
    desk.write(
        "book.toml",
        "prices = ['prices.csv']
         formation = { lookback = '1 year' }
         trading = { from = 2001-01-08, to = 2003-12-26 }
         selector = { kind = 'cointegration' }
         portfolio = { size = 3 }
         broker = { cost = 0.001 }",
    );
    let verdict =
        |more: &str| desk.json(&format!("study book.toml {FEW} {more}"))["verdict"].clone();
    let alone = verdict("");
    assert_eq!(alone["judgement"], "holds");
    assert_says(&alone["headline"].to_string(), &["beats its costs", "can't know what else"]);
    assert_eq!(verdict("--set study.out_of_sample={}")["judgement"], "did-not-last");
}

#[test]
fn impossible_parts_are_refused_by_their_keys() {
    let desk = Desk::new();
    for (args, phrases) in [
        (
            "portfolio --set study.out_of_sample.from=2010-01-01",
            ["study.out_of_sample", "trading.to"],
        ),
        (
            &format!("{SHORT} --set study.out_of_sample.from=2004-01-01"),
            ["must be after", "2004-12-31"],
        ),
        ("portfolio --set study.exclud=[]", ["study.exclud", "did you mean `exclude`"]),
        ("portfolio --set study.exclude=[{from=2004-01-01}]", ["study.exclude", "missing"]),
        ("portfolio --set study.sensitivity.portfolio.size=[0]", ["study.sensitivity", "size"]),
    ] {
        desk.run(&format!("study {args}")).fails(2, &phrases);
    }
}
