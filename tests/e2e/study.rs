use serde_json::{Value, json};
use spreadline::strategies::synthetic::SyntheticPair;

use crate::support::*;

const PARTS: [&str; 8] = [
    "luck",
    "alarm",
    "walk_forward",
    "exclusion",
    "out_of_sample",
    "overfitting",
    "fragility",
    "stability",
];

/// A coarse grid and few draws, for tests that are about neither.
const QUICK: &str = "--set grid.step=0.25 --set study.resamples=200 --set study.surrogates=99";

fn skipped(study: &Value) -> Vec<&'static str> {
    PARTS.into_iter().filter(|part| study[part].get("skipped").is_some()).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn the_published_study_matches_the_independent_model() {
    let study = Desk::new().json("study pep-ko --prices $SHARED/data/pep-ko");
    assert_matches(&study, &read_json(&shared("expected/study.json")), "study");

    let runs = read_json(&shared("expected/runs.json"));
    let is_delayed = |run: &&Value| run["set"] == json!(["broker.fill=next-close"]);
    let delayed = &runs.as_object().unwrap().values().find(is_delayed).unwrap()["expect"];
    let beyond = json!({
        "verdict": { "judgement": "did-not-last" },
        "luck": { "surrogates": 999, "thinned": false },
        "break_date": "2019-12-04",
        "later_break": { "date": "2024-08-29" },
        "fragility": {
            "delayed": { "sharpe": delayed["sharpe"], "net_pnl": delayed["net_pnl"] },
            "wider_grid": { "entry": 2.8, "exit": 0.5 },
        },
    });
    assert_matches(&study, &beyond, "study");
    // The model's p-values are on a coarser grid, which gives luck fewer tries.
    let coarse = Desk::new().json("study pep-ko --prices $SHARED/data/pep-ko --set grid.step=0.25");
    let p = |key: &str| coarse["luck"][key].as_f64().unwrap();
    assert!((p("in_sample_p_value") - 0.24).abs() < 0.06 && (p("p_value") - 0.94).abs() < 0.04);
    assert_says(&study["verdict"].to_string(), &["No edge was ever shown"]);
}

#[test]
fn a_stage_without_prices_is_skipped_with_the_way_to_get_them() {
    let desk = Desk::new();
    assert_eq!(skipped(&desk.json(&format!("study pep-ko {QUICK}"))), ["out_of_sample"]);
    let text = desk.run(&format!("study pep-ko {QUICK}")).ok().stdout;
    assert_says(&text, &["Skipped: there are no prices from 2023-01-01 on", "--prices"]);
}

#[test]
fn every_stage_of_the_oil_study_runs_on_the_sample_the_same_on_any_threads() {
    let desk = Desk::new();
    let study = desk.json(&format!("study oil {QUICK} --threads 1"));
    assert!(!study.to_string().contains("skipped"));
    assert_eq!(study, desk.json(&format!("study oil {QUICK} --threads 3")));
}

#[test]
fn the_profit_is_gone_at_the_break_even_cost() {
    let desk = Desk::new();
    let study = desk.json(&format!("study pep-ko {QUICK}"));
    let (best, fragility) = (&study["in_sample"], &study["fragility"]);
    let run = format!(
        "run pep-ko --set signal.entry={} --set signal.exit={}",
        best["entry"], best["exit"]
    );
    let at_cost = desk.json(&format!("{run} --set broker.cost={}", fragility["break_even_cost"]));
    assert!(at_cost["net_pnl"].as_f64().unwrap().abs() < 0.01, "{}", at_cost["net_pnl"]);

    let trades = desk.json(&run)["trades"].as_array().unwrap().clone();
    let profits = trades.iter().map(|trade| trade["net_pnl"].as_f64().unwrap());
    let share = profits.clone().fold(f64::MIN, f64::max) / profits.sum::<f64>();
    assert_matches(&fragility["best_trade_share"], &share.into(), "best_trade_share");
}

/// Studies twelve made-up years, with a scenario that gives only a pair and its dates.
fn study_of(pair: SyntheticPair, more: &str) -> Value {
    let desk = Desk::new();
    desk.write_pair("pair.csv", ["Y", "X"], &pair.bars(3_130));
    desk.write(
        "bare.toml",
        "pair = ['Y', 'X']
         formation = { from = 2000-01-01, to = 2002-12-31 }
         trading = { from = 2003-01-01, to = 2008-12-31 }",
    );
    desk.json(&format!("study bare.toml --prices pair.csv {QUICK} {more}"))
}

#[test]
fn the_verdict_follows_the_evidence() {
    let real = SyntheticPair::cointegrated(3).with_half_life(4.0);
    let judged = |pair, more| study_of(pair, more)["verdict"]["judgement"].clone();
    let cheap = "--set broker.cost=0.0005";
    assert_eq!(judged(real, cheap), "holds");
    assert_eq!(judged(real, "--set broker.cost=0.1"), "no-edge");
    assert_eq!(judged(real, "--set grid.entry=[50,51]"), "no-trades");
    assert_eq!(
        judged(real, "--set grid.entry=[2.75,2.75] --set study.surrogates=0"),
        "too-few-trades"
    );
    assert_eq!(judged(real, "--set grid.entry=[2.75,2.75]"), "holds", "luck needs no 30 trades");
    assert_eq!(judged(real, "--set broker.cost=0.0005 --set study.surrogates=0"), "unproven");
    assert_eq!(judged(real.breaking_on(2_350), cheap), "did-not-last");
    for seed in 0..4 {
        assert_ne!(judged(SyntheticPair::unrelated(seed), cheap), "holds");
    }
}

#[test]
fn the_trailing_test_shows_when_a_pair_broke() {
    let pair = SyntheticPair::cointegrated(3).with_half_life(4.0).breaking_on(2_000);
    let broke = pair.bars(2_001)[2_000].date.to_string();
    let study = study_of(pair, "");
    let passing = |before: bool| {
        let tests = study["stability"]["tests"].as_array().unwrap().iter();
        let tests =
            tests.filter(|test| (test["date"].as_str().unwrap() < broke.as_str()) == before);
        let passes: Vec<bool> =
            tests.map(|test| test["p_value"].as_f64().unwrap() < 0.05).collect();
        passes.iter().filter(|passed| **passed).count() as f64 / passes.len() as f64
    };
    assert!(passing(true) > 0.95 && passing(false) < 0.3, "{} {}", passing(true), passing(false));
}

#[test]
fn a_short_window_skips_what_it_cannot_support() {
    let desk = Desk::new();
    assert_eq!(skipped(&desk.json(&format!("study covid {QUICK}"))), ["walk_forward"]);
    let one_day = "--set trading.from=2020-03-02 --set trading.to=2020-03-02 --out out";
    let study = desk.json(&format!("study covid {QUICK} {one_day}"));
    assert_eq!(study["verdict"]["judgement"], "no-trades");
}

#[test]
fn the_exclusion_is_judged_by_the_same_policy_and_not_a_new_winner() {
    let (desk, pair) = (Desk::new(), "pep-ko --pair UNH BBY");
    let study = desk.json(&format!("study {pair} --set study.surrogates=0"));
    let (best, exclusion) = (&study["in_sample"], &study["exclusion"]);
    let policy = format!("--set signal.entry={} --set signal.exit={}", best["entry"], best["exit"]);
    let profit = |dates| {
        desk.json(&format!("run {pair} {policy} --set trading.{dates}"))["net_pnl"]
            .as_f64()
            .unwrap()
    };
    let left = profit("to=2020-01-31") + profit("from=2020-05-01");
    assert!(left < 0.0 && exclusion["net_pnl"].as_f64() > best["net_pnl"].as_f64());
    assert_matches(&exclusion["in_sample_policy"], &json!({ "net_pnl": left }), "left");
    let findings = study["verdict"]["findings"].as_array().unwrap();
    assert_eq!(findings.iter().find(|it| it["test"] == "exclusion").unwrap()["standing"], "fails");
}

#[test]
fn a_profit_that_no_cost_ends_has_no_break_even() {
    let study = Desk::new().json("study pep-ko --pair BBY RRC --set study.surrogates=0");
    assert_eq!(study["fragility"]["break_even_cost"], Value::Null);
    assert_says(&study["verdict"].to_string(), &["No cost below 100% ends the profit"]);
}

#[test]
#[ignore = "needs ../shared"]
fn the_break_guard_matches_the_independent_model() {
    for case in ["break-pep-ko", "break-late"] {
        let result = Desk::new().json(&format!("run $SHARED/expected/cases/{case}.toml"));
        assert_matches(&result, &read_json(&shared(&format!("expected/cases/{case}.json"))), case);
    }
}

#[test]
fn the_alarm_rings_when_the_guard_would_act_at_its_own_threshold() {
    let desk = Desk::new();
    let rang =
        |more: &str| desk.json(&format!("study pep-ko {QUICK} {more}"))["break_date"].clone();
    let guard = "--set guards.break.threshold=4";
    desk.run(&format!("run pep-ko {guard} --out out")).ok();
    let days = read_csv(&desk.path("out/daily.csv"));
    let passed = |limit| days.iter().find(|day| day["break_s"].parse::<f64>().unwrap() > limit);
    assert_eq!(rang(guard), passed(4.0).unwrap()["date"]);
    assert_eq!(rang(""), passed(7.0).unwrap()["date"]);
    assert_eq!(rang("--set guards.break.threshold=1000"), Value::Null);
}

#[test]
fn the_prose_claims_no_more_than_was_found_and_the_default_grid_needs_no_warning() {
    let desk = Desk::new();
    let ran = desk.run("study oil --set study.surrogates=99 --out out").ok();
    let summary = read_json(&desk.path("out/summary.json"));
    assert_eq!(summary["verdict"]["findings"][0]["test"], "luck");
    assert_says(
        &ran.stdout,
        &["No edge was ever shown", "Luck could explain it", "more than the whole profit"],
    );
    let shares = ran.stdout.split_whitespace().filter_map(|word| word.strip_suffix('%'));
    assert!(shares.filter_map(|it| it.replace(',', "").parse::<f64>().ok()).all(|it| it <= 100.0));
    assert!(!ran.stderr.contains("warning") && summary["warnings"] == json!([]), "{}", ran.stderr);
    assert_says(&ran.stdout, &["An exit of 0 is never met"]);
    assert!(desk.read("out/break.csv").starts_with("date,s\n2010-01-04,"));
    if cfg!(feature = "report") {
        let drawn = [
            "among those on the simulated histories",
            "S, with the spread",
            r#""20","50","100","200""#,
        ];
        assert_says(&desk.read("out/report.html"), &drawn);
    }
}

#[test]
fn an_exit_of_0_is_warned_of_where_the_grid_is_the_users_own() {
    let desk = Desk::new();
    let warned =
        |args: &str| desk.run(&format!("study {args} --set study.surrogates=0")).ok().stderr;
    assert_eq!(
        warned("--pair XOM CVX --from 2005-01-01 --to 2009-12-31 --trade-to 2016-12-31"),
        ""
    );
    let warning = ["4 of the 5 folds", "exit = 0", "grid.exit", "signal.exit_on_cross"];
    assert_says(&warned("oil --set grid.exit=[0,1.45]"), &warning);
}

#[test]
fn the_verdict_says_whether_the_spread_only_reverts_or_also_beats_its_costs() {
    let real = SyntheticPair::cointegrated(3).with_half_life(4.0);
    let standing = |study: &Value, test: &str| {
        let findings = study["verdict"]["findings"].as_array().unwrap();
        findings.iter().find(|it| it["test"] == test).unwrap()["standing"].clone()
    };
    let one_policy =
        "--set grid.entry=[1,1] --set grid.exit=[0.5,0.5] --set signal.exit_on_cross=true";
    let at_cost = |cost: f64| study_of(real, &format!("{one_policy} --set broker.cost={cost}"));
    let cheap = at_cost(0.0005);
    assert_matches(&cheap["luck"], &json!({ "p_value": 0.01, "net_p_value": 0.01 }), "luck");
    assert_eq!(standing(&cheap, "net_of_costs"), "holds");
    assert_says(&cheap["verdict"]["headline"].to_string(), &["reverts and beats its costs"]);

    // As costs rise toward those that end the profit, the net test is the first to fail.
    let break_even = cheap["fragility"]["break_even_cost"].as_f64().unwrap();
    let mut rising = (12..20).map(|twentieths| at_cost(break_even * f64::from(twentieths) / 20.0));
    let costly = rising.find(|study| study["luck"]["net_p_value"].as_f64() > Some(0.05)).unwrap();
    assert!(costly["in_sample"]["net_pnl"].as_f64() > Some(0.0));
    assert_eq!([standing(&costly, "luck"), standing(&costly, "net_of_costs")], ["holds", "fails"]);
    assert_ne!(costly["verdict"]["judgement"], "holds");
    let shown = "the spread reverts, but is not shown to beat its costs";
    assert_says(&costly["verdict"]["headline"].to_string(), &[shown]);
    assert_eq!(costly["luck"]["tested"]["policy"], costly["in_sample"]["policy"]);
}

#[test]
fn too_few_surrogates_to_reach_5_percent_are_refused() {
    Desk::new().run("study oil --set study.surrogates=5").fails(2, &["study.surrogates", "or 0"]);
}

#[test]
fn hourly_bars_are_studied_swept_and_audited_in_their_own_words() {
    let desk = Desk::new();
    let bars = SyntheticPair::cointegrated(3).with_half_life(4.0).breaking_on(1_700).bars(24 * 90);
    let hours = "2024-01-01".parse::<chrono::NaiveDate>().unwrap().iter_days();
    let hours = hours.flat_map(|day| (0..24).map(move |hour| format!("{day} {hour:02}:00")));
    let rows = hours.zip(bars).map(|(at, bar)| format!("{at},{},{}\n", bar.close.y, bar.close.x));
    desk.write("pair.csv", format!("Time,Y,X\n{}", rows.collect::<String>()));
    desk.write(
        "hourly.toml",
        "pair = ['Y', 'X']
         prices = ['pair.csv']
         interval = '1h'
         days_per_year = 365
         guards = [{ kind = 'end-of-day', time = '22:00' }]
         formation = { from = 2024-01-01, to = 2024-01-31 }
         trading = { from = 2024-02-01, to = 2024-03-10 }",
    );
    let said = desk.run(&format!("study hourly.toml {QUICK} --out out")).ok().stdout;
    assert_says(
        &said,
        &["half-life in bars", "every 5 bars on its trailing 504 bars", ":00, when S passed 7"],
    );
    let study = read_json(&desk.path("out/summary.json"));
    assert_eq!(skipped(&study), [""; 0]);
    assert!(study["break_at"].as_str().unwrap().starts_with("2024-03-"));
    assert!(desk.read("out/stability.csv").contains("\n2024-03-30T23:00:00+00:00,"));
    let swept = desk.json(&format!("sweep hourly.toml {QUICK}"));
    assert_eq!(swept["sharpe"], study["in_sample"]["sharpe"]);
    assert_eq!(swept["luck"]["p_value"], study["luck"]["in_sample_p_value"]);
    let audit = "audit hourly.toml --days 3 --set trading.to=2024-02-05";
    assert_says(&desk.run(audit).ok().stdout, &["Passed", "every bar with a decision"]);
}

#[test]
fn a_headline_speaks_of_an_edge_only_if_the_net_p_passed() {
    let study =
        Desk::new().json("study --pair HD KO --set study.surrogates=99 --set grid.step=0.5");
    let p = |key: &str| study["luck"][key].as_f64().unwrap();
    assert!(p("in_sample_p_value") <= 0.05 && p("net_p_value") > 0.05);
    assert_says(&study["verdict"]["headline"].to_string(), &["No lasting edge was shown"]);
}
