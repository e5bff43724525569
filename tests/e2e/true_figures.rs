//! Small costs, short runs and parts of years, which a report must not round or stretch.

use serde_json::{Value, json};
use spreadline::strategies::synthetic::{SyntheticMarket, weekdays};

use crate::support::{Desk, assert_says};

#[test]
fn a_small_cost_is_shown_in_basis_points() {
    let costs = "--set broker.cost=0.00002 --set broker.slippage=0.00005";
    let ran = Desk::new().run(&format!("study covid --set study.surrogates=0 {costs}")).ok();
    let said = [
        "basis points, against the 0.2 basis points assumed",
        "commission 0.2 basis points of each leg",
        "slippage 0.5 basis points",
    ];
    assert_says(&ran.stdout, &said);
}

#[test]
fn less_than_four_weeks_have_no_annual_return() {
    let desk = Desk::new();
    let run = |last: &str| format!("run covid --trade-from 2020-03-02 --trade-to 2020-03-{last}");
    for (last, days, is_enough) in [("10", 7, false), ("26", 19, false), ("27", 20, true)] {
        let found = desk.json(&format!("{} --set signal.entry=1", run(last)));
        assert_eq!(found["days"], days);
        assert!(found["sharpe"].is_f64());
        assert_eq!([found["annual_return"].is_f64(), found["calmar"].is_f64()], [is_enough; 2]);
    }
    assert_says(&desk.run(&run("10")).ok().stdout, &["Less than four weeks were traded"]);
}

#[test]
fn a_part_of_a_year_is_not_counted_as_a_year() {
    let desk = Desk::new();
    let study = |last: &str| {
        let quick = "--set study.surrogates=0 --set study.draws=0";
        format!("study portfolio {quick} --trade-from 2003-01-01 --trade-to {last}")
    };
    let found = desk.json(&study("2006-01-06"));
    let years = found["years"].as_array().unwrap();
    assert_eq!(years[3]["traded"], json!({ "from": "2006-01-03", "to": "2006-01-06" }));
    assert_eq!((&years[3]["sharpe"], years[2]["sharpe"].is_f64()), (&Value::Null, true));

    let won = years[..3].iter().filter(|year| year["net_pnl"].as_f64() > Some(0.0)).count();
    let counted = format!("{won} of 3 whole calendar years made a profit. That leaves out 2006");
    let listed = "Only part of a year: 2006-01-03 to 2006-03-10";
    assert_says(&desk.run(&study("2006-03-10")).ok().stdout, &[&counted, listed]);
    let whole = format!("{won} of 3 calendar years made a profit.");
    assert_says(&desk.run(&study("2005-12-31")).ok().stdout, &[&whole]);
}

#[test]
fn with_members_only_a_list_that_nobody_leaves_is_warned_of_as_survivors() {
    let (desk, market) = (Desk::new(), SyntheticMarket::new(1, 30).closes(600));
    let mut prices = "Date,Symbol,Close\n".to_owned();
    for (symbol, closes) in &market {
        for (date, close) in weekdays().zip(closes) {
            prices += &format!("{date},{symbol},{close}\n");
        }
    }
    desk.write("all.csv", prices);
    let warnings = |first_leaves: &str| {
        let mut members = "symbol,from,to\n".to_owned();
        for (place, (symbol, _)) in market.iter().enumerate() {
            members +=
                &format!("{symbol},1999-01-04,{}\n", if place == 0 { first_leaves } else { "" });
        }
        desk.write("members.csv", members);
        let keys = "--set trading.from=2001-02-01 --set portfolio.members=members.csv";
        desk.json(&format!("run portfolio --prices all.csv {keys}"))["warnings"].to_string()
    };
    assert!(!warnings("2001-06-29").contains("survivorship"));
    let of_survivors = warnings("");
    assert_says(&of_survivors, &["no member leaves in members.csv", "survivorship"]);
    assert_eq!(of_survivors.matches("survivorship").count(), 1);
    assert!(!of_survivors.contains("Add those that were delisted"));
}
