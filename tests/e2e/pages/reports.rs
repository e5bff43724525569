//! Every report is one file that works offline, in which a user's text stays text.

use spreadline::strategies::synthetic::SyntheticPair;

use crate::support::*;

fn open(desk: &Desk, args: &str) -> browser::Tab {
    browser::open(&desk.report(args))
}

#[test]
#[ignore = "needs Chromium"]
fn every_chart_of_every_report_draws_offline() {
    let desk = Desk::new();
    open(&desk, "run kalman").assert_charts_draw(6);
    open(&desk, "sweep pep-ko --set grid.vary.sizer.risk=[0.005,0.01]").assert_charts_draw(4);
    open(
        &desk,
        "sweep pep-ko --set grid.entry= --set grid.exit= --set grid.vary.sizer.risk=[0.005,0.01]",
    )
    .assert_charts_draw(3);
    let kinds = "grid={vary={estimator.kind=['static','rolling'],estimator.window=[99,199]}}";
    open(&desk, &format!("sweep pep-ko --set {kinds}")).assert_charts_draw(4);
    let mut study = open(&desk, "study oil --set grid.step=0.25");
    study.assert_charts_draw(18);
    assert_says(
        &study.main(),
        &["the built-in sample", concat!("Spreadline ", env!("CARGO_PKG_VERSION"))],
    );
}

#[test]
#[ignore = "needs Chromium"]
fn markup_in_a_symbol_or_description_stays_text() {
    let desk = Desk::new();
    desk.write_pair(
        "pair.csv",
        ["</script><b>Y", "<i>X"],
        &SyntheticPair::cointegrated(1).bars(2_000),
    );
    desk.write(
        "odd.toml",
        "description = '</script><b>bold</b><script>console.log(1)</script>'
         pair = ['</script><b>Y', '<i>X']
         prices = 'pair.csv'
         formation = { from = 2000-01-01, to = 2001-12-31 }
         trading = { from = 2002-01-01, to = 2005-12-31 }
         grid.step = 0.5
         study.exclude = [{ name = '<i>odd', from = 2003-01-01, to = 2003-03-31 }]",
    );
    for command in ["run", "study"] {
        let mut page = open(&desk, &format!("{command} odd.toml"));
        page.assert_charts_draw(5);
        assert_says(
            &page.main(),
            &["&lt;/script&gt;&lt;b&gt;bold", ">&lt;/script&gt;&lt;b&gt;Y</text>"],
        );
        // plotly keeps each label's source in an attribute, where markup is inert.
        let shown: String = (page.main().split("data-unformatted=\"").enumerate())
            .map(|(n, part)| if n == 0 { part } else { part.split_once('"').unwrap().1 })
            .collect();
        assert!(!shown.contains("<b>") && !shown.contains("<i>"));
    }
}

#[test]
fn a_report_holds_the_scenario_that_makes_it_again() {
    let desk = Desk::new();
    let first = desk.json("run guarded --pair XOM CVX --set sizer.risk=0.01 --out out");
    let report = desk.read("out/report.html");
    let scenario = report.split_once("</summary><pre>").unwrap().1.split_once("</pre>").unwrap().0;
    desk.write("again.toml", scenario.replace("&quot;", "\""));
    let second = desk.json("run again.toml");
    assert_eq!((&first["trades"], &first["settings"]), (&second["trades"], &second["settings"]));
}

#[test]
#[ignore = "needs Chromium"]
fn markup_in_a_symbol_stays_text_in_a_spread_that_is_opened_and_on_its_marks() {
    let desk = Desk::new();
    desk.write_pair(
        "pair.csv",
        ["</script><b>Y", "<i>X"],
        &SyntheticPair::cointegrated(1).bars(900),
    );
    desk.write(
        "odd.toml",
        "prices = 'pair.csv'
         selector = { kind = 'list', pairs = [['</script><b>Y', '<i>X']] }
         formation = { lookback = '12 months' }
         trading = { from = 2001-06-01 }",
    );
    let mut page = open(&desk, "run odd.toml");
    page.click("table('By pair').querySelector('td button')");
    page.wait_for("shown().matches('dialog') && isDrawn()");
    page.hover("chart('z-score').querySelector('.point')");
    page.wait_for("shown().querySelector('.hoverlayer').textContent.includes('at </script><b>Y')");
    assert_eq!(page.text("all('h2')[0].textContent"), "</script><b>Y on <i>X");
    assert_eq!(page.eval("document.querySelectorAll('b, i').length"), 0);
    page.assert_charts_draw(2);
}
