//! Books of every symbol against its factors.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::made_up_market::{DAYS, MadeUpMarket};
use crate::support::*;

const BOOK: &str = r#"
prices = ["prices.csv"]
formation = { lookback = "12 months", every = "6 months" }
trading.from = 2001-01-01
selector = { kind = "factors", components = 2 }
estimator.kind = "residual"
signal = { entry = 1.25, exit_on_cross = true, frozen = false }
sizer = { kind = "fixed", exposure = 0.02 }
broker = { netting = true, cost = 0.0005 }
study = { surrogates = 19, draws = 19 }
"#;
const AGAINST: &str = "run book.toml --set selector.components= --set selector.against";

fn desk_with(market: &MadeUpMarket) -> Desk {
    let desk = Desk::new();
    market.write(&desk);
    desk.write("book.toml", BOOK);
    let group =
        |(n, (symbol, _)): (usize, &(String, _))| format!("{symbol},{}\n", ["Even", "Odd"][n % 2]);
    desk.write(
        "groups.csv",
        "symbol,group\n".to_owned() + &String::from_iter(market.0.iter().enumerate().map(group)),
    );
    desk
}

fn ys(round: &Value) -> Vec<&str> {
    round["pairs"].as_array().unwrap().iter().map(|pair| pair["y"].as_str().unwrap()).collect()
}

#[test]
fn the_report_shows_variance_turnover_groups_and_other_terms() {
    let desk = desk_with(&MadeUpMarket::new(30));
    let said = desk
        .run("run book.toml --set portfolio.groups=groups.csv --out out --events none")
        .ok()
        .stdout;
    assert_says(
        &said,
        &[
            "the components explained",
            "In a year the account bought and sold",
            "Average gross",
            "Even",
        ],
    );

    let summary = read_json(&desk.path("out/summary.json"));
    assert!(ys(&summary["rounds"][0]).len() > 20, "every symbol is taken, and not 20");
    let [ordered, traded] =
        ["ordered", "traded"].map(|key| summary["turnover"][key].as_f64().unwrap());
    assert!(0.0 < traded && traded < ordered);
    if cfg!(feature = "html") {
        let page = desk.read("out/report.html").replace(',', "");
        for change in ["broker.cost=0", "broker.cost=0.002", "broker.delay=1", "broker.delay=2"] {
            let net_pnl =
                desk.json(&format!("run book.toml --set {change}"))["net_pnl"].as_f64().unwrap();
            assert!(page.contains(&format!("${:.2}", net_pnl.abs())), "{change}: {net_pnl}");
        }
    }
}

#[test]
fn the_fills_of_wide_spreads_add_up_to_the_holdings_and_the_turnover_to_the_commission() {
    let desk = desk_with(&MadeUpMarket::new(60));
    let found = desk.json("run book.toml --set trading.to=2001-03-31 --out out --events none");
    assert_eq!(found["trades"][0]["legs"].as_array().unwrap().len(), 1);
    let number = |row: &std::collections::HashMap<String, String>, key: &str| {
        row[key].parse::<f64>().unwrap()
    };
    let (fills, mut shares) = (read_csv(&desk.path("out/fills.csv")), BTreeMap::new());
    for fill in fills.iter().filter(|fill| fill["date"].as_str() <= "2001-02-15") {
        *shares.entry(&fill["symbol"]).or_insert(0.0) += number(fill, "shares");
    }
    let holdings = read_csv(&desk.path("out/holdings.csv"));
    let held = Vec::from_iter(holdings.iter().filter(|held| held["date"] == "2001-02-15"));
    assert_eq!(held.len(), 60);
    assert!(
        held.iter().all(|held| (shares[&held["symbol"]] - number(held, "shares")).abs() < 1e-8)
    );

    let commission: f64 = fills.iter().map(|fill| number(fill, "commission")).sum();
    assert_matches(&found["costs"]["commission"], &json!(commission), "commission");
    let years = found["days"].as_f64().unwrap() / 252.0;
    let traded = found["turnover"]["traded"].as_f64().unwrap() * years * 100_000.0;
    assert!((0.0005 * traded / commission - 1.0).abs() < 0.03, "equity stays near the capital");
}

#[test]
fn a_hedge_leg_that_stops_is_left_out_of_entries_and_closed_at_its_last_price() {
    let mut market = MadeUpMarket::new(30);
    market.0[7].1[300..].fill(f64::NAN);
    let desk = desk_with(&market);
    let found = desk.json("run book.toml --set trading.to=2001-06-30");
    let last_day = spreadline::strategies::synthetic::weekdays().nth(299).unwrap().to_string();
    let mut closed_without = 0;
    for trade in found["trades"].as_array().unwrap().iter().filter(|trade| trade["y"] != "S007") {
        let leg =
            trade["legs"].as_array().unwrap().iter().find(|leg| leg["symbol"] == "S007").unwrap();
        let [opened, closed] = ["opened", "closed"].map(|key| trade[key].as_str().unwrap());
        assert_eq!(leg["shares"] == 0.0, opened > last_day.as_str(), "{opened}");
        if opened <= last_day.as_str() && closed > last_day.as_str() {
            assert_matches(&leg["exit_price"], &json!(market.0[7].1[299]), "exit");
            closed_without += 1;
        }
    }
    assert!(closed_without > 0);
    assert_eq!(found["legs_closed_without_prices"], closed_without);
    assert_eq!(found["dropped"][0]["y"], "S007");
}

#[test]
fn a_factor_is_never_a_y_and_one_that_lacks_prices_leaves_its_spreads_out() {
    let mut market =
        MadeUpMarket::new(8).with("INDEX", |closes| closes[..8].iter().sum::<f64>() / 8.0);
    market.0[8].1[DAYS / 2..].fill(f64::NAN);
    let desk = desk_with(&market);
    let ran = desk
        .run(&format!(
            r#"{AGAINST}={{Even="INDEX",Odd="S001"}} --set portfolio.groups=groups.csv --json"#
        ))
        .ok();
    let found: Value = serde_json::from_str(&ran.stdout).unwrap();
    let (first, last) = (&found["rounds"][0], &found["rounds"][3]);
    assert!(
        ys(first).contains(&"S002")
            && !ys(first).contains(&"S001")
            && !ys(first).contains(&"INDEX")
    );
    assert!(ys(last).iter().all(|y| ["S003", "S005", "S007"].contains(y)) && !ys(last).is_empty());
    assert_says(&ran.stderr, &["the factor INDEX lacks too many of the formation's prices"]);

    assert_says(&ran.stderr, &["still had a price for Y", "after the prices of INDEX ended"]);

    let of_one = desk.json(&format!(r#"{AGAINST}=["S001"] --set portfolio.symbols=["S002"]"#));
    assert_eq!(of_one["trades"][0]["x"], "S001");
}

#[test]
fn impossible_factors_are_refused() {
    let desk = desk_with(&MadeUpMarket::new(8));
    for (command, status, phrase) in [
        (format!(r#"{AGAINST}=["SPY"]"#), 1, "the factor SPY is not in"),
        (format!(r#"{AGAINST}=["S001","s001"]"#), 2, "names s001 twice"),
        (format!(r#"{AGAINST}={{Even="S001"}}"#), 2, "portfolio.groups"),
        (format!("{AGAINST}=3"), 2, "must be a list of symbols"),
        (format!("{AGAINST}="), 2, "or `components` is needed"),
        (r#"run book.toml --set selector.against=["S001"]"#.into(), 2, "can't go with `against`"),
        ("run book.toml --set selector.components=8".into(), 1, "8 symbols allow at most 7"),
        ("run book.toml --set selector.components=0".into(), 2, "1 or more"),
        ("run book.toml --set formation.beta=1".into(), 2, "only for an ordinary pair"),
        ("run book.toml --set formation.method=johansen".into(), 2, "fits each hedge on returns"),
        ("run book.toml --set estimator.window=2".into(), 2, "estimator.window"),
    ] {
        desk.run(&command).fails(status, &[phrase]);
    }
}

#[test]
fn a_round_says_what_it_left_out() {
    let desk =
        desk_with(&MadeUpMarket::new(40).with("FLAT", |_| 50.0).with("COPY", |it| 2.0 * it[0]));
    for (command, phrase) in [
        ("run book.toml".into(), "FLAT, since the price of FLAT never changes"),
        (
            "run book.toml --set selector.components=30 --set formation.lookback=40d".into(),
            "30 components were asked for",
        ),
        (format!(r#"{AGAINST}=["S000","COPY"]"#), "COPY is a copy, a sum or a product of S000"),
        (format!(r#"{AGAINST}=["S000"]"#), "COPY, since it is a copy of its own hedge"),
        (
            format!(r#"{AGAINST}={{even="S000"}} --set portfolio.groups=groups.csv"#),
            "no symbol is in the group even",
        ),
        ("run book.toml --set broker.lot=1".into(), "The book is less hedged than it looks"),
        ("run book.toml --set portfolio.max_per_symbol=2".into(), "does not apply"),
        ("run book.toml --set broker.netting=false".into(), "set broker.netting=true"),
    ] {
        assert_says(&desk.run(&command).ok().stderr, &[phrase]);
    }
}

#[test]
fn every_command_takes_a_factor_book() {
    let desk = desk_with(&MadeUpMarket::new(8));
    let whole = desk.json("study book.toml");
    assert_eq!(whole["luck"]["surrogates"], 19);
    assert_says(&whole["selection"].to_string(), &["nothing is chosen"]);
    assert_eq!(desk.json("study book.toml --set portfolio.size=3")["selection"]["draws"], 19);
    let vary = "--set grid={entry=[1.25,1.25],exit=[0.5,0.5],vary={selector={components=[1,2]}}}";
    let runs = desk.json("compare book.toml --vary selector.components=1,2");
    let best = [0, 1].map(|n| runs["runs"][n]["sharpe"].as_f64().unwrap());
    let swept = desk.json(&format!("sweep book.toml {vary}"));
    assert_matches(&swept["sharpe"], &json!(best[0].max(best[1])), "sharpe");
    desk.run("audit book.toml --set trading.to=2001-09-30").ok();
    assert_eq!(desk.json("run book.toml --threads 1"), desk.json("run book.toml --threads 3"));
}

#[test]
fn the_built_in_basket_and_factor_book_run_on_the_sample() {
    let desk = Desk::new();
    assert_eq!(desk.json("run basket")["trades"][0]["legs"].as_array().unwrap().len(), 3);
    assert_eq!(desk.json("run factors --trade-to 2002-12-31")["trades"][0]["x"], "3 components");
}
