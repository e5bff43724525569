//! Tables on a narrow screen, and tables too long to lay out at once.

use serde_json::json;

use crate::support::browser::{SCREENS, Screen, Tab};
use crate::support::*;

#[test]
#[ignore = "needs Chromium"]
fn no_number_is_clipped_and_the_first_column_stays() {
    let few = "--set study.surrogates=19 --set grid.step=0.5";
    let calls = [
        "run portfolio --set trading.to=2004-12-31".to_owned(),
        "run factors --set trading.to=2002-06-30 --set broker.capital=1e9".to_owned(),
        "run basket".to_owned(),
        format!("study oil {few}"),
        format!("sweep pep-ko {few}"),
        "compare covid oil --vary estimator.kind=static,kalman".to_owned(),
        "screen pep-ko".to_owned(),
    ];
    let desks = calls.each_ref().map(|_| Desk::new());
    let urls = Vec::from_iter(calls.iter().zip(&desks).map(|(call, desk)| desk.report(call)));
    for screen in SCREENS {
        let mut page = Tab::open(&urls[0], screen);
        for (call, url) in calls.iter().zip(&urls) {
            page.visit(url);
            assert_eq!(page.eval("outOfSight(/^(Net P&L|Later P&L|Total)$/)"), json!([]), "{call}");
            assert_eq!(page.eval("faultsWhileScrolling()"), json!([]), "{call} on {screen:?}");
        }
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_phone_scrolls_a_wide_table_and_keeps_the_line_breaks_of_facts() {
    let desk = Desk::new();
    let mut page = Tab::open(&desk.report("run covid"), Screen::Phone);
    assert!(page.text("shown().innerText").contains("days\nβ"));
    assert_says(&page.text("table('Trades').innerText"), &["Scroll the table for more columns."]);
    // Without the blur, the same scrolling does clip numbers.
    page.eval("document.head.appendChild(document.createElement('style')).append('td { color: #000 !important }')");
    assert_says(&page.eval("faultsWhileScrolling()").to_string(), &["is clipped"]);
}

#[test]
#[ignore = "needs Chromium"]
fn a_long_table_sorts_and_filters_all_its_rows_and_scrolls_on() {
    let desk = Desk::new();
    let url = desk.report("run factors --set trading.to=2005-12-31");
    let trades = read_csv(&desk.path("out/trades.csv"));
    assert!(trades.len() > 750);
    let profits = trades.iter().map(|trade| trade["net_pnl"].parse::<f64>().unwrap());
    let worst = profits.fold(0.0, f64::min);
    let of_msft = trades.iter().filter(|trade| trade["y"] == "MSFT").count();
    for screen in SCREENS {
        let mut page = Tab::open(&url, screen);
        let rows = "column(table('Trades'), 'Net P&L')";
        assert_eq!(page.eval(&format!("{rows}.length")), 250);
        page.eval("table('Trades').querySelector('.scroll').scrollTop = 1e6");
        page.wait_for(&format!("{rows}.length == 500"));

        page.click("header(table('Trades'), 'Net P&L').firstChild");
        page.wait_for(&format!("{rows}[0].replace(/[$,]/g, '') == '{worst:.2}'"));
        page.type_into("table('Trades').querySelector('input')", "msft");
        page.wait_for(&format!("{rows}.length == {of_msft}"));
    }
}
