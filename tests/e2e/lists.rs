//! Lists of members and groups, as they decide who a portfolio trades.

use serde_json::{Value, json};
use spreadline::strategies::synthetic::{SyntheticMarket, weekdays};

use crate::support::{Desk, assert_says, shared};

/// A desk with one round from 2000-04-03, on the prices of four symbols with these `names`.
fn desk(names: &str) -> Desk {
    let closes = SyntheticMarket::new(3, 4).with_pairs(2, 5.0).closes(140);
    let rows = weekdays().take(140).enumerate().map(|(row, day)| {
        format!(
            "{day}{}\n",
            String::from_iter(closes.iter().map(|(_, all)| format!(",{}", all[row])))
        )
    });
    let desk = Desk::new();
    desk.write("p.csv", format!("date,{names}\n{}", String::from_iter(rows)));
    desk.write(
        "s.toml",
        "prices = ['p.csv']
        selector = { kind = 'distance' }
        formation = { lookback = '3 months' }
        trading = { from = 2000-04-03 }
        sizer = { kind = 'fixed' }",
    );
    desk
}

fn pairs(result: &Value) -> Vec<String> {
    let pairs = result["rounds"][0]["pairs"].as_array().unwrap().iter();
    pairs.map(|it| format!("{} {}", it["y"].as_str().unwrap(), it["x"].as_str().unwrap())).collect()
}

#[test]
fn every_form_of_list_leaves_out_those_who_left() {
    let desk = desk("AA,BB,CC,DD");
    for list in [
        "date,action,ticker\n1999-01-04,added,AA\n1999-01-04,added,BB\n1999-01-04,added,CC\n2000-04-03,removed,CC\n",
        "date,add,remove\n1999-01-04,AA,CC\n1999-06-01,BB,DD\n",
        "date,ticker\n1999-01-04,AA\n1999-01-04,CC\n2000-03-31,AA\n2000-03-31,BB\n",
        "date,tickers\n1999-01-04,\"AA,CC,DD\"\n2000-03-31,\"AA,BB\"\n2000-04-04,\"CC,DD\"\n",
    ] {
        desk.write("members.csv", list);
        assert_eq!(
            pairs(&desk.json("run s.toml --set portfolio.members=members.csv")),
            ["AA BB"],
            "{list}"
        );
    }
}

#[test]
fn members_without_prices_are_counted_in_a_warning() {
    let desk = desk("AA,BB,CC,DD");
    let rows = ["AA,", "BB,", "CC,", "DD,", "XX,2000-05-31", "YY,2000-05-31", "ZZ,1999-12-31"];
    desk.write("members.csv", format!("ticker,end\n{}", rows.join("\n")));
    let ran = desk.run("run s.toml --set portfolio.members=members.csv").ok();
    assert_says(&ran.stderr, &["2 of the 6 members", "(XX, YY)", "survivorship bias remains"]);
}

#[test]
fn symbols_that_differ_in_case_are_two_throughout() {
    let (twins, plain) = (desk("QXPB,QXpB,CC,DD"), desk("QXPB,QXQB,CC,DD"));
    let listed = "run s.toml --set selector={kind='list',pairs=[['QXPB','QXpB'],['cc','Dd']]}";
    let expected = plain.json(&listed.replace("QXpB", "QXQB"));
    assert!(expected["trade_count"].as_u64() > Some(0));
    assert_eq!(twins.json(listed)["net_pnl"], expected["net_pnl"]);

    twins.write("members.csv", "ticker,start\nQXPB,1999-01-04\nCC,1999-01-04\nDD,1999-01-04\n");
    let of_members = twins.json(&format!("{listed} --set portfolio.members=members.csv"));
    assert_eq!(
        (pairs(&of_members), &of_members["rounds"][0]["eligible"]),
        (vec!["CC DD".into()], &json!(3))
    );

    let alone = "run --prices p.csv --set formation={from=2000-01-03,to=2000-03-31} --set trading.from=2000-04-03 --set sizer={kind='fixed'} --pair";
    let [twin, other] = [(&twins, "QXpB"), (&plain, "QXQB")]
        .map(|(desk, x)| desk.json(&format!("{alone} QXPB {x}")));
    assert_eq!(twin["net_pnl"], other["net_pnl"]);
    twins.run(&format!("{alone} CC Cc")).fails(1, &["two different symbols"]);
}

#[test]
#[cfg(feature = "paper")]
fn a_paper_account_keeps_symbols_that_differ_in_case_apart() {
    let desk = desk("QXPB,QXpB,CC,DD");
    let replay = desk.json("run s.toml")["trades"].take();
    for feed in ["file", "stdin"] {
        let call =
            format!("paper s.toml --feed {feed} --account {feed}.db --start 2000-04-03 --once");
        crate::support::Ran::of(
            desk.command(&call).stdin(std::fs::File::open(desk.path("p.csv")).unwrap()),
        )
        .ok();
        let closed = desk.json(&format!("status --account {feed}.db"))["trades"].take();
        let closed = closed.as_array().unwrap();
        assert!(closed.iter().any(|trade| trade["x"] == "QXpB" || trade["y"] == "QXpB"));
        assert_eq!(closed[..], replay.as_array().unwrap()[..closed.len()]);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_lists_that_were_misread_are_right() {
    for (scenario, list, eligible) in [
        ("holiday-week", "members=members-events", 3),
        ("holiday-week", "members=members-snapshots", 3),
        ("holiday-week", "members=members-rows-of-lists", 3),
        ("holiday-week", "members=members-number-as-date", 4),
        ("holiday-week", "members=members-added-only", 3),
        ("six", "members=members-swaps", 2),
        ("six", "groups=titled-groups", 4),
    ] {
        let (desk, (key, file)) = (Desk::new(), list.split_once('=').unwrap());
        desk.write("list.csv", std::fs::read(shared(&format!("faults/open/{file}.csv"))).unwrap());
        let call =
            format!("run $SHARED/faults/open/{scenario}.toml --set portfolio.{key}=list.csv");
        assert_eq!(desk.json(&call)["rounds"][0]["eligible"], eligible, "{list}");
    }
}
