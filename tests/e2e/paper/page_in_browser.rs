//! The live page and an account's report, in a browser on a desktop and on a phone.

use super::page::{address_of, listening};
use super::*;
use crate::support::browser::{self, SCREENS, Screen, Tab};

const LABELS: &str =
    "all('.state li').filter((it) => it.checkVisibility()).map((it) => it.textContent)";

fn open(address: &str, screen: Screen) -> Tab {
    Tab::open(&format!("http://{address}/"), screen)
}

fn wait_for_bar(page: &mut Tab, bar: &str) {
    page.wait_for(&format!(
        "withText('.figures div', 'Last bar').textContent.endsWith('{bar}') && isDrawn()"
    ));
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_updates_by_itself_and_keeps_the_readers_zoom_sorting_and_scrolling() {
    const TRADES: &str = "table('Trades').querySelector('.scroll')";
    let place = format!(
        "[{TRADES}.scrollLeft, {TRADES}.scrollTop, Math.round({TRADES}.getBoundingClientRect().top)]"
    );
    let bars = sample_to("2021-12-31");
    let (earlier, later) = bars.split_at(sample_to("2021-06-30").len());
    for screen in SCREENS {
        let desk = Desk::new();
        let call = format!(
            "{PAPER} --set signal.entry=0.6 --set signal.frozen=false --set estimator.kind=rolling --set estimator.window=20 --set signal.exit_on_cross=true --listen 0"
        );
        let running = Running::after(&desk, &call, earlier);
        let mut page = open(&address_of(&running), screen);
        page.zoom("chart('z-score')");
        let zoomed = page.text("rangeOf(chart('Equity'))");
        page.click("header(table('Trades'), 'Net P&L').firstChild");
        page.wait_for("all('[aria-sort]').length == 1");
        page.eval(&format!("{TRADES}.scrollTo(150, 200); {TRADES}.scrollIntoView()"));
        let before = page.eval(&place);
        assert!(before[1] == 200 && (before[0] != 0) == (screen == Screen::Phone), "{before}");
        let count = page.eval("column(table('Trades'), 'Net P&L').length");

        running.trade(later);
        wait_for_bar(&mut page, "2021-12-31");
        page.wait_for(&format!("column(table('Trades'), 'Net P&L').length > {count}"));
        assert_eq!(
            page.eval("['z-score', 'Equity'].map(chart).map(rangeOf)"),
            json!([zoomed, zoomed])
        );
        let after = page.eval(&place);
        assert_eq!((after[0] != 0, &after[1]), (before[0] != 0, &before[1]));
        // A page scrolls by whole pixels, and its blocks' heights have fractions.
        assert!((after[2].as_i64().unwrap() - before[2].as_i64().unwrap()).abs() <= 1, "{after}");
        let profits = page.eval(
            "column(table('Trades'), 'Net P&L').map((it) => Number(it.replace(/[$,]/g, '')))",
        );
        assert!(serde_json::from_value::<Vec<f64>>(profits).unwrap().is_sorted());

        page.click("withText('button', 'Show all')");
        page.wait_for("rangeOf(chart('Equity')).includes('to 2021-12-31')");
        page.assert_charts_draw(2);
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_table_that_was_empty_for_a_while_comes_back_as_it_was_sorted() {
    let (desk, bars) = (Desk::new(), sample_to("2019-06-28"));
    let (running, address) = listening(&desk, HOLDING);
    let mut page = open(&address, Screen::Desktop);
    assert!(page.text("chart('z-score').data.at(-2).text[0]").ends_with("and is still open"));
    page.click("header(table('Holdings'), 'Value').firstChild");
    page.wait_for("all('[aria-sort]').length == 1");
    let [holding, flat] = [HOLDING, "2019-03-29"].map(|day| sample_to(day).len());
    running.trade(&bars[holding..flat]);
    page.wait_for("!withText('h2', 'Holdings')");
    running.trade(&bars[flat..]);
    page.wait_for(
        "withText('h2', 'Holdings') && header(table('Holdings'), 'Value').ariaSort == 'ascending'",
    );
}

#[test]
#[ignore = "needs Chromium"]
fn stale_paused_and_stopped_are_plain_wherever_the_page_is_scrolled_to() {
    let stale = format!("Stale: no bar since {HOLDING}");
    for screen in SCREENS {
        let desk = Desk::new();
        let (running, address) = listening(&desk, HOLDING);
        let mut page = open(&address, screen);
        assert_eq!(page.eval(LABELS), json!(["Running: stdin, healthy", stale]));

        control(&desk, "pause").ok();
        page.wait_for(&format!("{LABELS}.includes('Paused')"));
        let elsewhere = Desk::new();
        Ran::of(&mut elsewhere.shell(&page.text("all('.command code')[0].textContent"))).ok();
        page.wait_for(&format!("!{LABELS}.includes('Paused') && all('.command').length == 0"));

        page.eval("scrollTo(0, 1e6)");
        drop(running);
        page.wait_for(&format!("{LABELS}[0].startsWith('Stopped')"));
        assert_eq!(page.eval(&format!("{LABELS}.slice(1)")), json!([stale]));
        assert_eq!(
            page.eval("scrollY > 0 && Math.round(all('.state')[0].getBoundingClientRect().top)"),
            0
        );
        assert!(page.text("document.title").starts_with("Stopped"));
        assert!(!page.text("shown().innerText").to_lowercase().contains("running"));

        let again = Running::start(desk.command(&format!("{PAPER} --listen {address}")));
        address_of(&again);
        page.wait_for(&format!(
            "{LABELS}[0].startsWith('Running') && !document.title.startsWith('Stopped')"
        ));
    }
}

#[test]
#[ignore = "needs Chromium"]
fn each_open_position_shows_its_shares_and_its_profit_without_scrolling() {
    let cases = [
        Case::lone(2),
        Case::lone(3),
        Case::portfolio(),
        Case::factor_book(8),
        Case::hourly_portfolio(),
    ];
    for case in cases.map(|case| case.with("signal.entry=0.1 signal.exit=0")) {
        let desk = case.desk();
        let running = Running::start(desk.command(&case.paper("stdin --listen 0")));
        let address = address_of(&running);
        running.send(case.table(case.stamps.len()));
        running.line_with(case.label(case.live()));
        let status = desk.json(STATUS);
        let held = status.get("positions").map_or(&status["position"], |all| &all[0]);
        let [profit, shares] =
            [&held["net_pnl"], &held["shares"]["y"]].map(|it| it.as_f64().unwrap());
        for screen in SCREENS {
            let mut page = open(&address, screen);
            let mut first = |name: &str| {
                let cell = format!("column(table('Open positions'), '{name}')[0]");
                page.eval(&format!("parseFloat({cell}.replace(/[$,]/g, ''))")).as_f64().unwrap()
            };
            assert!(
                (first("Open P&L") - profit).abs() <= 0.005
                    && (first("Shares") - shares).abs() <= 0.005
            );
            assert_eq!(page.eval("outOfSight(/^(Open P&L|Shares|Round's P&L|z)$/)"), json!([]));
            assert_eq!(page.eval("faultsWhileScrolling()"), json!([]));
            page.assert_charts_draw(1);
        }
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_new_pair_shows_its_history_and_then_its_trading_on_one_axis() {
    let (desk, bars) = (Desk::new(), sample_to("2018-12-31"));
    let (history, traded) = bars.split_at(sample_to(HOLDING).len());
    let running =
        Running::start(desk.command("paper pep-ko --account a.db --feed stdin --listen 0"));
    running.send(HEADER.to_owned() + &rows(history));
    let address = address_of(&running);
    running.remark_with("the history is in");
    let mut pages = SCREENS.map(|screen| open(&address, screen));
    for page in &mut pages {
        page.assert_charts_draw(1);
        assert_says(&page.main(), &["z-score of the history", "Engle–Granger p"]);
    }
    running.trade(traded);
    for page in &mut pages {
        wait_for_bar(page, "2018-12-31");
        page.assert_charts_draw(2);
        assert_eq!(page.text("rangeOf(chart('Equity'))"), page.text("rangeOf(chart('z-score'))"));
    }
}

#[test]
#[ignore = "needs Chromium"]
fn the_report_of_a_stopped_account_says_so_and_draws() {
    let desk = unbroken(&sample_to("2019-06-28"));
    let mut page = browser::open(&desk.report(STATUS));
    page.assert_charts_draw(4);
    assert_eq!(page.eval(&format!("{LABELS}[0]")), "Stopped");
}
