//! Baskets, alone and in a portfolio.

use serde_json::json;
use spreadline::stats::johansen;

use crate::support::made_up_market::MadeUpMarket;
use crate::support::*;

const LONE: &str = r#"
legs = ["S002", "S000", "S001"]
prices = ["prices.csv"]
formation = { from = 2000-01-01, to = 2000-12-31 }
trading = { from = 2001-01-01, to = 2002-06-30 }
signal.entry = 1.5
grid.step = 0.25
study.surrogates = 19
"#;

const LIST: &str = r#"
prices = ["prices.csv"]
formation = { lookback = "12 months", every = "12 months" }
trading.from = 2001-01-01
selector = { kind = "list", pairs = [["S002", "S000", "S001"], ["S003", "S004"], ["S000", "S001", "SUM"], ["S003", "S004", "FLAT"]] }
study = { surrogates = 19, draws = 19 }
"#;

/// Thirteen symbols, and some that can't be legs beside the first two.
fn desk() -> Desk {
    let desk = Desk::new();
    let market =
        MadeUpMarket::new(13).with("COPY", |it| 3.0 * it[0]).with("SUM", |it| it[0] + it[1]);
    market.with("PRODUCT", |it| it[0] * it[1] / 100.0).with("FLAT", |_| 50.0).write(&desk);
    desk.write("lone.toml", LONE);
    desk.write("list.toml", LIST);
    desk
}

#[test]
fn a_planted_basket_is_found_and_its_report_gives_its_weights_and_tests() {
    let desk = desk();
    let found = desk.json("run lone.toml --legs S000 S001 S002 --set formation.method=johansen");
    let formation = &found["formation"];
    assert_eq!((&formation["y"], &formation["johansen"]["rank"]), (&json!("S002"), &json!(1)));
    let weights = ["S000", "S001"].map(|leg| formation["weights"][leg].as_f64().unwrap());
    assert!(weights.iter().all(|weight| (weight - 0.5).abs() < 0.1), "{weights:?}");
    assert_matches(&formation["beta"], &json!(weights[0] + weights[1]), "beta");
    assert_eq!(found["legs"], json!(["S000", "S001", "S002"]));
    let legs = json!([{ "symbol": "S002" }, { "symbol": "S000" }, { "symbol": "S001" }]);
    assert_matches(
        &found["trades"][0],
        &json!({ "y": "S002", "x": "S000+S001", "legs": legs }),
        "trade",
    );

    let said = desk.run("run lone.toml --out out").ok().stdout;
    assert_says(
        &said,
        &["S002 buy $10,000", "S000 sell", "finds that the spread reverts", "finds 1 combination"],
    );
    let fills = read_csv(&desk.path("out/fills.csv"));
    assert_eq!(fills.len(), 6 * read_csv(&desk.path("out/trades.csv")).len());
}

#[test]
fn the_scenario_that_a_result_states_gives_that_result() {
    let desk = desk();
    for scenario in ["lone.toml", "list.toml"] {
        let first = desk.json(&format!("run {scenario} --set formation.method=johansen"));
        assert_eq!(first["settings"]["formation"]["method"], "johansen");
    }
    let registry = spreadline::strategies::Registry::default();
    let change = ["formation.method=johansen".parse().unwrap()];
    let scenario = spreadline::Scenario::parse("lone", LONE, &change, &registry).unwrap();
    desk.write("again.toml", scenario.to_toml());
    assert_eq!(
        desk.json("run again.toml --prices prices.csv")["trades"],
        desk.json("run lone.toml --set formation.method=johansen")["trades"]
    );
}

#[test]
fn legs_and_a_pair_take_each_others_place_and_need_no_scenario() {
    let desk = desk();
    assert_eq!(desk.json("run lone.toml --pair S000 S001")["pair"], json!(["S000", "S001"]));
    assert_eq!(desk.json("run pep-ko --legs PEP KO PG")["trades"][0]["x"], "KO+PG");
    assert_eq!(
        desk.json("run --legs S002 S000 S001 --prices prices.csv")["formation"]["y"],
        "S002"
    );
    let of_two = desk.json("run pep-ko --set formation.method=johansen");
    assert_eq!(of_two["formation"]["johansen"]["trace"].as_array().unwrap().len(), 2);
}

#[test]
fn beyond_six_legs_there_is_no_p_value() {
    let desk = desk();
    let run = |legs: usize, command: &str| {
        let legs = Vec::from_iter((0..legs).map(|n| format!("S{n:03}"))).join(" ");
        desk.json(&format!("{command} lone.toml --legs {legs}"))
    };
    assert!(run(6, "run")["formation"]["p_value"].is_f64());
    let twelve = run(12, "study");
    assert!(twelve["formation"]["p_value"].is_null() && twelve["formation"]["statistic"].is_f64());
    assert!(!twelve["verdict"].to_string().contains("NaN"));
}

#[test]
fn every_command_takes_a_basket() {
    let desk = desk();
    let study = desk.json("study lone.toml");
    assert_eq!(
        (&study["luck"]["p_value"], &study["formation"]["y"]),
        (&json!(0.05), &json!("S002"))
    );
    let best = desk.json(r#"sweep lone.toml --set grid.vary.formation.method=["ols","johansen"]"#);
    assert_eq!(best["policies"], 2);
    let runs = desk.json("compare lone.toml --vary formation.method=ols,johansen");
    assert_eq!(runs["runs"][0]["net_pnl"], desk.json("run lone.toml")["net_pnl"]);
    assert_ne!(runs["runs"][0]["net_pnl"], runs["runs"][1]["net_pnl"]);
    desk.run("audit lone.toml").ok();
    desk.run("audit list.toml").ok();
    assert_eq!(desk.json("study list.toml")["selection"]["draws"], 19);
}

#[test]
fn legs_that_cannot_make_a_basket_are_refused_by_name() {
    let desk = desk();
    let thirteen = Vec::from_iter((0..13).map(|n| format!("S{n:03}"))).join(" ");
    for (options, status, phrase) in [
        ("--legs S000 S001 s000", 2, "`legs` names s000 twice"),
        ("--legs S000,S001,S002", 2, "give each apart"),
        (r#"--set pair=["S000","S001","S002"]"#, 2, "give them as `legs`"),
        ("--legs S000", 2, "from 2 to 12 symbols, not 1"),
        (&format!("--legs {thirteen}"), 2, "from 2 to 12 symbols, not 13"),
        ("--legs S000 S001 COPY", 1, "COPY is a copy, a sum or a product of S000 and S001"),
        ("--legs S000 S001 SUM", 1, "SUM is a copy, a sum or a product of S000 and S001"),
        ("--legs S000 S001 PRODUCT", 1, "PRODUCT is a copy, a sum or a product of S000 and S001"),
        ("--legs S000 FLAT S001", 1, "the price of FLAT never changes"),
        ("--from 2000-12-20", 1, "the legs share only 8 bars"),
        ("--set formation.beta=1", 2, "`formation.beta` is only for an ordinary pair"),
        ("--set formation.method=tls", 2, "johansen"),
    ] {
        desk.run(&format!("run lone.toml {options}")).fails(status, &[phrase]);
    }
}

#[test]
fn each_legs_missing_prices_are_told_once() {
    let (desk, mut market) = (desk(), MadeUpMarket::new(4));
    market.0[0].1[100] = f64::NAN;
    market.0[1].1[600..].fill(f64::NAN);
    market.0[3].1[..270].fill(f64::NAN);
    market.write(&desk);
    let said = desk.run("run lone.toml").ok().stderr;
    assert_eq!(said.matches("S000 has no price on 1 of the other legs' days").count(), 1, "{said}");
    assert_says(&said, &["S001's prices stop while another leg has more"]);
    desk.run("run lone.toml --legs S002 S000 S003").fails(1, &["S003 starts only on 2001-01-15"]);
}

#[test]
fn a_round_says_which_baskets_it_left_out() {
    let ran = desk().run("run list.toml --json").ok();
    let found: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    let round = json!({
        "pairs": [{ "y": "S002", "x": "S000+S001" }, { "y": "S003", "x": "S004" }],
        "passed_over": [
            { "spread": "[S000, S001, SUM]", "reason": "SUM is a copy, a sum or a product of S000 and S001" },
            { "spread": "[S003, S004, FLAT]", "reason": "the price of FLAT never changes" },
        ],
    });
    assert_matches(&found["rounds"][0], &round, "round");
    assert!(
        found["rounds"][0]["pairs"][1].get("weights").is_none(),
        "two legs stay an ordinary pair"
    );
    assert_says(&ran.stderr, &["2 of 2 rounds left spreads out"]);
}

#[test]
#[ignore = "needs ../shared"]
fn johansens_test_of_three_etfs_is_that_of_chans_book() {
    let wanted = ["EWC", "EWA", "IGE"].map(String::from);
    let source = shared("data/chan-etf.csv.gz").to_str().unwrap().parse().unwrap();
    let read =
        spreadline::feeds::files::read(&[source], Some(&wanted), &Default::default()).unwrap();
    let test = johansen(&Vec::from_iter(read.series.iter().map(|leg| &leg.closes))).unwrap();
    let printed =
        |values: &[f64], digits| Vec::from_iter(values.iter().map(|it| format!("{it:.digits$}")));
    assert_eq!(printed(&test.trace, 3), ["34.429", "17.532", "4.471"]);
    assert_eq!(printed(&test.vectors[0], 4), ["1.0460", "-0.7600", "-0.2233"]);
}
