use std::process::Stdio;

use serde_json::json;
use spreadline::scenario::BUILT_IN;
use spreadline::strategies::synthetic::SyntheticPair;

use crate::support::*;

const MADE_UP: &str = "pair = ['Y', 'X']
prices = 'pair.csv'
formation = { from = 2000-01-01, to = 2001-12-31 }
trading = { from = 2002-01-01 }";

#[test]
fn the_sample_gives_the_known_results() {
    let desk = Desk::new();
    let expected =
        json!({ "trade_count": 9, "net_pnl": 17_178.62, "trading": { "to": "2022-12-28" } });
    assert_matches(&desk.json("run pep-ko"), &expected, "pep-ko");
    assert_matches(
        &desk.json("run covid"),
        &json!({ "trade_count": 2, "net_pnl": 9_035.86 }),
        "covid",
    );
}

#[test]
#[ignore = "needs ../shared"]
fn all_ten_runs_and_three_daily_tables_match_the_independent_model() {
    let (desk, runs) = (Desk::new(), read_json(&shared("expected/runs.json")));
    assert_eq!(runs.as_object().unwrap().len(), 10);
    for (name, run) in runs.as_object().unwrap() {
        let sets = run["set"]
            .as_array()
            .unwrap()
            .iter()
            .map(|set| format!(" --set {}", set.as_str().unwrap()));
        let (scenario, sets) = (run["scenario"].as_str().unwrap(), sets.collect::<String>());
        let result =
            desk.json(&format!("run {scenario} --prices $SHARED/data/pep-ko --out {name}{sets}"));
        assert_matches(&result, &run["expect"], name);
    }
    for name in ["in-sample", "rolling", "kalman"] {
        let expected = shared(&format!("expected/daily-{name}.csv"));
        assert_table_matches(&desk.path(&format!("{name}/daily.csv")), &expected);
    }
}

#[test]
fn every_built_in_trades_on_the_sample_or_says_what_it_needs() {
    let desk = Desk::new();
    for (name, _) in BUILT_IN.iter().filter(|(name, _)| !["breakdown", "crypto"].contains(name)) {
        assert!(desk.json(&format!("run {name}"))["trade_count"].as_u64() > Some(0), "{name}");
    }
    for name in ["breakdown", "published-rolling", "published-kalman"] {
        desk.run(&format!("run {name}")).fails(1, &["from 2023-01-01", "2022-12-28", "--prices"]);
    }
    desk.run("run crypto").fails(1, &["daily", "--feed binance"]);
}

#[test]
fn the_summary_names_its_prices_and_its_fills() {
    let summary = Desk::new().run("run covid").ok().stdout;
    let phrases = [
        "built-in sample",
        "2000-01-03 to 2022-12-28",
        "same-close",
        "$9,035.86",
        "2020-03-18",
        "█",
    ];
    assert_says(&summary, &phrases);
}

#[test]
fn out_holds_the_tables_and_the_same_bytes_each_time() {
    let desk = Desk::new();
    let printed = desk.json("run covid --out a");
    desk.run("run covid --out b --threads 1").ok();
    assert_eq!(read_json(&desk.path("a/summary.json")), printed);
    for file in ["summary.json", "daily.csv", "trades.csv", "events.jsonl"] {
        assert_eq!(desk.read(&format!("a/{file}")), desk.read(&format!("b/{file}")), "{file}");
    }
    assert_eq!(read_csv(&desk.path("a/trades.csv")).len(), 2);
    assert_eq!(read_csv(&desk.path("a/daily.csv")).len(), 62);
    for (n, line) in desk.read("a/events.jsonl").lines().enumerate() {
        assert_eq!(serde_json::from_str::<serde_json::Value>(line).unwrap()["seq"], n);
    }
}

#[test]
fn a_failed_run_leaves_earlier_output_whole_and_adds_none() {
    let desk = Desk::new();
    desk.write("out/events.jsonl", "earlier");
    let too_long = "run pep-ko --set estimator.kind=rolling --set estimator.window=3000 --out out";
    desk.run(too_long).fails(1, &["needs 6065 days", "1537 are missing"]);
    assert_eq!(std::fs::read_dir(desk.path("out")).unwrap().count(), 1);
    assert_eq!(desk.read("out/events.jsonl"), "earlier");
    desk.run("run covid --out out/events.jsonl").fails(1, &["can't write into out/events.jsonl"]);
}

#[test]
fn verbose_shows_decisions_and_refusals_on_standard_error() {
    let ran = Desk::new().run("run covid -v --json").ok();
    assert_says(
        &ran.stderr,
        &["2020-02-03 z-score: signal: enter long", "(still warming up)", "broker: fill"],
    );
    assert!(ran.stdout.starts_with('{'));
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let (desk, (reader, writer)) = (Desk::new(), std::io::pipe().unwrap());
    drop(reader);
    let ran = Ran::of(desk.command("run covid").stdout(writer).stderr(Stdio::piped())).ok();
    assert_eq!(ran.stderr, "");
}

#[test]
fn a_leg_that_stops_ends_the_replay_on_the_last_common_day() {
    let (desk, bars) = (Desk::new(), SyntheticPair::cointegrated(1).breaking_on(600).bars(900));
    desk.write("mine.toml", MADE_UP);
    desk.write_pair("pair.csv", ["Y", "X"], &bars[..800]);
    let rest: String =
        bars[800..].iter().map(|bar| format!("{},{},\n", bar.date, bar.close.y)).collect();
    desk.write("pair.csv", desk.read("pair.csv") + &rest);
    let result = desk.json("run mine.toml --set signal.exit=0");
    let last_day = bars[799].date.to_string();
    assert_matches(
        &result["trades"],
        &json!([{ "closed": last_day, "reason": "end of replay" }]),
        "",
    );
    assert_says(&result["warnings"].to_string(), &["X's prices stop", &last_day]);
}

#[test]
fn insolvency_is_reported_with_no_nan() {
    let desk = Desk::new();
    let reckless = "run crisis --set sizer.risk=1 --set sizer.max_exposure=10";
    let result = desk.json(reckless);
    assert!(result["final_equity"].as_f64().unwrap() <= 0.0 && result["sharpe"].is_f64());
    assert_eq!(
        result["trades"].as_array().unwrap().last().unwrap()["closed"],
        result["insolvent_on"]
    );
    assert_says(&desk.run(reckless).ok().stdout, &["Insolvent on 2008"]);
    assert_says(
        &desk.run(&format!("{reckless} --json")).ok().stderr,
        &["lost all its money on 2008"],
    );
}

#[test]
fn a_pair_of_another_length_is_refused_in_plain_words() {
    let refusal = |pair: &str| {
        let changes = [format!("pair={pair}").parse().unwrap()];
        spreadline::Scenario::load("pep-ko", &changes, &Default::default()).unwrap_err().to_string()
    };
    assert_says(&refusal(r#"["A","B","C"]"#), &["`pair` has 3 items, which is too many"]);
    assert_says(&refusal(r#"["A"]"#), &["`pair` must be a list of two, not a list of 1"]);
}

#[test]
fn prices_that_cannot_serve_are_refused_with_the_way_out() {
    let desk = Desk::new();
    desk.run("run covid --pair PEP TSLA")
        .fails(1, &["TSLA is not in the built-in sample", "--prices"]);
    desk.run("run covid --set broker.fill=next-open").fails(1, &["opening prices", "next-close"]);
    desk.run("run covid --set formation.from=1990-01-01 --set formation.to=1995-01-01")
        .fails(1, &["only 0 days"]);
    let mut twins = SyntheticPair::cointegrated(1).bars(900);
    twins.iter_mut().for_each(|bar| bar.close.y = 3.0 * bar.close.x);
    desk.write("mine.toml", MADE_UP);
    desk.write_pair("pair.csv", ["Y", "X"], &twins);
    desk.run("run mine.toml").fails(1, &["collinear"]);
}

#[test]
fn prices_for_every_day_of_the_week_need_a_year_of_365() {
    let desk = Desk::new();
    let mut bars = spreadline::testing::SyntheticPair::cointegrated(1).bars(2_200);
    let dates = "2013-01-01".parse::<spreadline::prelude::Date>().unwrap().iter_days();
    bars.iter_mut().zip(dates).for_each(|(bar, date)| bar.date = date);
    desk.write_pair("coins.csv", ["PEP", "KO"], &bars);
    let run = "run pep-ko --prices coins.csv --set trading.to=";
    assert_says(&desk.run(run).ok().stderr, &["assume 252", "set days_per_year=365"]);
    assert_eq!(desk.run(&format!("{run} --set days_per_year=365")).ok().stderr, "");
}

#[test]
fn prices_for_six_days_a_week_need_a_year_of_313() {
    use chrono::{Datelike, Weekday};
    let (desk, mut bars) = (Desk::new(), SyntheticPair::cointegrated(1).bars(2_200));
    let dates = "2013-01-01".parse::<spreadline::prelude::Date>().unwrap().iter_days();
    let dates = dates.filter(|date| date.weekday() != Weekday::Sat);
    bars.iter_mut().zip(dates).for_each(|(bar, date)| bar.date = date);
    desk.write_pair("fx.csv", ["PEP", "KO"], &bars);
    let warned = desk.run("run --pair PEP KO --prices fx.csv").ok().stderr;
    assert_says(&warned, &["assume 252", "set days_per_year=313"]);
}

#[test]
fn tables_left_by_another_result_are_named() {
    let desk = Desk::new();
    assert!(!desk.run("sweep covid --out out").ok().stderr.contains("warning"));
    assert_says(&desk.run("run covid --out out").ok().stderr, &["not of this result: sweep.csv"]);
}
