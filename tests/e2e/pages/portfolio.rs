//! A portfolio's report has every round and every spread, and each of them opens.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::browser::{SCREENS, Tab};
use crate::support::*;

fn name(spread: &Value) -> String {
    format!("{} on {}", spread["y"].as_str().unwrap(), spread["x"].as_str().unwrap())
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// Clicks a row's button, and waits for the dialog that has this `title`.
fn open_row(page: &mut Tab, table: &str, row: &str, title: &str) {
    page.click(&format!(
        "[...{table}.querySelectorAll('td button')].find((it) => it.textContent == '{row}')"
    ));
    page.wait_for(&format!("all('h2')[0].textContent == '{title}' && isDrawn()"));
}

#[test]
#[ignore = "needs Chromium"]
fn every_spread_is_listed_and_the_worst_is_one_click_away() {
    let desk = Desk::new();
    let url = desk.report("run portfolio --set signal.entry=3.5");
    let result = read_json(&desk.path("out/summary.json"));
    let rounds = list(&result["rounds"]);
    let legs = |it: &Value| BTreeSet::from([it["y"].to_string(), it["x"].to_string()]);
    let chosen = BTreeSet::from_iter(rounds.iter().flat_map(|it| list(&it["pairs"])).map(legs));
    let traded = list(&result["by_pair"]);
    assert!(chosen.len() > traded.len() && traded.len() > 50);
    let with_ko = chosen.iter().filter(|legs| legs.contains("\"KO\"")).count();
    for screen in SCREENS {
        let mut page = Tab::open(&url, screen);
        assert_eq!(page.eval("column(table('By round'), 'Start').length"), rounds.len());
        let pairs = "column(table('By pair'), 'Pair')";
        assert_eq!(page.eval(&format!("{pairs}.length")), chosen.len());
        // The clicks sort upwards, downwards, and then as at first.
        for first in [traded.last().unwrap(), &traded[0]] {
            page.click("header(table('By pair'), 'Net P&L').firstChild");
            page.wait_for(&format!("{pairs}[0] == '{}'", name(first)));
        }
        page.type_into("table('By pair').querySelector('input')", "ko");
        page.wait_for(&format!("{pairs}.length == {with_ko}"));
        let count = format!("{with_ko} of {} rows", chosen.len());
        assert_says(&page.text("table('By pair').innerText"), &[&count]);
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_round_opens_to_its_spreads_and_a_spread_to_its_own_z_trades_and_profit() {
    let desk = Desk::new();
    for call in [
        "run portfolio --set trading.to=2006-12-31",
        "run factors --set trading.to=2002-12-31 --set portfolio.carry=true",
    ] {
        let url = desk.report(call);
        let result = read_json(&desk.path("out/summary.json"));
        let round = &result["rounds"][1];
        let spreads = list(&round["pairs"]);
        let is_as_listed =
            |it: &&Value| list(&result["by_pair"]).iter().any(|total| name(total) == name(it));
        let spread = spreads.iter().filter(is_as_listed).find(|it| it["trade_count"] != 0).unwrap();
        let total = list(&result["by_pair"]).iter().find(|it| name(it) == name(spread)).unwrap();
        let rows = read_csv(&desk.path("out/spreads.csv"));
        let is_own = |row: &&_| name(&json!(row)) == name(spread);
        let row = rows.iter().filter(is_own).find(|row| !row["z"].is_empty()).unwrap();
        for screen in SCREENS {
            let mut page = Tab::open(&url, screen);
            let start = round["start"].as_str().unwrap();
            open_row(&mut page, "table('By round')", start, &format!("The round of {start}"));
            let listed = page.eval("all('td:first-child').map((it) => it.textContent)");
            assert_eq!(listed, Value::from_iter(spreads.iter().map(name)));

            open_row(&mut page, "shown()", &name(spread), &name(spread));
            page.assert_charts_draw(2);
            let z = page.eval(&format!("(({{ x, y }}) => y[x.findIndex((it) => it.startsWith('{}'))])(chart('z-score').data[0])", row["date"]));
            assert!((z.as_f64().unwrap() - row["z"].parse::<f64>().unwrap()).abs() <= 0.005);
            let profit = page.eval("chart('Net P&L').data[0].y.at(-1)");
            assert_matches(
                &json!({ "net_pnl": profit }),
                &json!({ "net_pnl": total["net_pnl"] }),
                call,
            );
            assert_eq!(
                page.eval("column(table('Trades'), 'Net P&L').length"),
                total["trade_count"]
            );
            assert_eq!(page.eval("faultsWhileScrolling()"), json!([]));

            page.click("all('.close')[0]");
            page.wait_for("all('h2')[0].textContent.startsWith('The round of')");
        }
    }
}

#[test]
#[ignore = "needs Chromium"]
fn an_opened_spread_shows_the_z_that_decided_each_exit_even_at_the_end_of_a_round() {
    let desk = Desk::new();
    desk.write(
        "one.toml",
        "selector = { kind = 'list', pairs = [['PEP', 'KO']] }
         formation = { lookback = '12 months', every = '6 months' }
         trading = { from = 2012-01-01, to = 2016-12-31 }
         estimator = { kind = 'rolling', window = 120 }",
    );
    let mut page = browser::open(&desk.report("run one.toml"));
    let trades = read_csv(&desk.path("out/trades.csv"));
    assert!(trades.iter().any(|trade| trade["reason"] == "end of round"));
    open_row(&mut page, "table('By pair')", "PEP on KO", "PEP on KO");
    let series = |name: &str| format!("chart('z-score').data.find((it) => it.name == {name:?})");
    let exits = trades.iter().map(|trade| trade["exit_z"].parse::<f64>().unwrap());
    assert_matches(&page.eval(&format!("{}.y", series("Exit"))), &Value::from_iter(exits), "exits");
    let held = page
        .eval(&format!("{}.y.filter((z) => z !== null).length", series("z by the entry's hedge")));
    assert_eq!(
        held,
        trades.iter().map(|trade| trade["days"].parse::<usize>().unwrap()).sum::<usize>()
    );
    // The line breaks after each of the ten rounds.
    assert_eq!(page.eval(&format!("{}.y.filter((z) => z === null).length", series("z"))), 10);
}

#[test]
#[cfg(feature = "paper")]
#[ignore = "needs Chromium"]
fn a_paper_accounts_report_has_the_rounds_and_the_z_of_its_replay() {
    let (replay, paper) = (Desk::new(), Desk::new());
    paper.run("paper portfolio --account a.db --feed demo --start 2021-01-01 --once").ok();
    let urls = [
        replay.report("run portfolio --trade-from 2021-01-01"),
        paper.report("status --account a.db"),
    ];
    let [replayed, traded] = urls.map(|url| {
        let mut page = browser::open(&url);
        // The replay's last bar closes the last round's positions, and the account's does not.
        let profits = page.eval("column(table('By round'), 'Net P&L').slice(0, -1)");
        page.click("table('By round').querySelector('td button')");
        page.wait_for("shown().matches('dialog') && isDrawn()");
        let spreads = page.eval("all('td').map((it) => it.textContent)");
        page.click("all('td button')[0]");
        page.wait_for("all('figure').length > 0 && isDrawn()");
        (profits, spreads, page.eval("chart('z-score').data[0].y"))
    });
    assert!(list(&replayed.0).len() == 3 && list(&replayed.2).len() > 100);
    assert_eq!(traded, replayed);
}

#[test]
#[ignore = "needs Chromium"]
fn a_studys_spread_has_the_z_and_the_bands_of_the_best_policy() {
    let desk = Desk::new();
    let url = desk.report(
        "study portfolio --set trading.to=2003-12-31 --set study.surrogates=0 --set study.draws=0 --set grid.vary.signal.entry=[1.25]",
    );
    let mut page = browser::open(&url);
    page.click("table('By pair').querySelector('td button')");
    page.wait_for("shown().matches('dialog') && isDrawn()");
    page.assert_charts_draw(2);
    assert_eq!(page.eval("chart('z-score').layout.shapes[0].y0"), 1.25);
}

#[test]
#[ignore = "needs ../shared"]
fn the_report_of_a_whole_markets_factor_book_is_under_15_megabytes_with_every_spread() {
    let desk = Desk::new();
    desk.report("run $SHARED/expected/cases/factors-market.toml --events none");
    let report = desk.read("out/report.html");
    assert!(report.len() < 15_000_000, "{} bytes", report.len());
    assert!(!report.contains("To keep this file small"));
}
