//! A study says what its figures are, a comparison which run is best, and a screen what to do next.

use serde_json::json;
use spreadline::strategies::synthetic::SyntheticPair;

use crate::support::browser::{SCREENS, Tab};
use crate::support::*;

#[test]
#[ignore = "needs Chromium"]
fn the_net_p_leads_a_study_whose_figures_are_explained_and_whose_window_is_named() {
    let desk = Desk::new();
    let url = desk.report("study pep-ko --set grid.step=0.25 --set study.surrogates=99");
    let luck = &read_json(&desk.path("out/summary.json"))["luck"];
    let [net_p, sharpe] = ["net_p_value", "sharpe"].map(|key| luck[key].as_f64().unwrap());
    for screen in SCREENS {
        let mut page = Tab::open(&url, screen);
        let first = page.text("all('.verdict li')[1].textContent");
        assert_says(&first, &[&format!("(net p = {net_p:.3}). An edge needs 0.05 or less.")]);
        let figures = page.text("all('.figures')[0].innerText");
        assert_says(
            &figures,
            &[&format!("luck test {net_p:.3} Sharpe ratio on the real prices {sharpe:.2}")],
        );
        assert_says(
            &page.text("all('.meanings')[0].innerText"),
            &["How often luck alone does as well", "after costs, over the days in sample"],
        );
        assert_eq!(
            page.eval("all('figcaption').filter((it) => /simulated/.test(it.textContent)).length"),
            1
        );
        assert_says(
            &page.text("shown().innerText"),
            &["Without COVID (2020-02-01 to 2020-04-30), that policy"],
        );
        assert_eq!(
            page.text("chart('Equity').querySelector('.shape-label-text').textContent"),
            "COVID"
        );
    }
}

#[test]
fn a_windows_name_is_kept_for_a_pair_and_a_portfolio_and_changes_no_figure() {
    let desk = Desk::new();
    for call in [
        "study pep-ko --set grid.step=0.5",
        "study portfolio --set trading.from=2019-01-01 --set study.draws=0",
    ] {
        let study = |name: &str| {
            desk.json(&format!("{call} --set study.surrogates=0 --set study.exclude=[{{{name}from=2020-02-01,to=2020-04-30}}]"))
        };
        let (named, unnamed) = (study("name='Lockdown',"), study(""));
        let windows = json!([{ "name": "Lockdown", "from": "2020-02-01", "to": "2020-04-30" }]);
        assert_eq!(named["exclusion"]["windows"], windows);
        assert_eq!(named["settings"]["study"]["exclude"], windows);
        assert_eq!(
            unnamed["exclusion"]["windows"],
            json!([{ "from": "2020-02-01", "to": "2020-04-30" }])
        );
        assert_eq!(
            named["exclusion"]["in_sample_policy"],
            unnamed["exclusion"]["in_sample_policy"]
        );
    }
    desk.run("study pep-ko --set study.exclude=[{nme='A',from=2020-02-01,to=2020-04-30}]")
        .fails(2, &["nme", "`name`"]);
}

#[test]
fn a_comparison_names_its_best_run_and_the_margin_even_in_a_tie_or_with_no_trade() {
    let desk = Desk::new();
    let call = "compare oil --vary estimator.kind=static,rolling,kalman";
    let found = desk.json(call);
    let sharpe = |run: usize| found["runs"][run]["sharpe"].as_f64().unwrap();
    assert!(sharpe(1) > sharpe(2) && sharpe(2) > sharpe(0));
    let (label, next, margin) =
        ("estimator.kind=rolling", "estimator.kind=kalman", sharpe(1) - sharpe(2));
    assert_eq!(
        found["best"],
        json!({ "label": label, "sharpe": sharpe(1), "margin": margin, "next": next })
    );
    let printed = desk.run(call).ok().stdout;
    assert_says(&printed, &[&format!("It leads {next} by {margin:.2}."), "is itself a search"]);
    let marked = Vec::from_iter(printed.lines().filter(|line| line.ends_with("← best")));
    assert!(marked.len() == 1 && marked[0].contains(label), "{printed}");

    let tie = desk.run("compare oil --vary signal.entry=1.5,2").ok().stdout;
    assert_says(&tie, &["2 runs tie for the best Sharpe ratio", "It still lost $4,487.04."]);
    assert_eq!(tie.matches("← best").count(), 2);
    assert!(desk.json("compare oil --vary signal.entry=50,60")["best"].is_null());
}

#[test]
#[ignore = "needs Chromium"]
fn a_comparisons_best_run_is_marked_and_drawn_however_late_it_comes() {
    let desk = Desk::new();
    let costs = Vec::from_iter((0..14).rev().map(|n| format!("{n}e-4")));
    let url = desk.report(&format!("compare covid --vary broker.cost={}", costs.join(",")));
    for screen in SCREENS {
        let mut page = Tab::open(&url, screen);
        assert_eq!(
            page.eval("all('tr.best').map((it) => it.cells[0].textContent)"),
            json!(["broker.cost=0e-4 best"])
        );
        assert_says(&page.text("all('.verdict')[0].innerText"), &["It leads broker.cost=1e-4 by"]);
        assert_says(&page.text("all('.verdict + .alert')[0].innerText"), &["is itself a search"]);
        assert_eq!(page.text("chart('Return').data.at(-1).name"), "broker.cost=0e-4");
    }
}

#[test]
#[cfg(unix)]
#[ignore = "needs Chromium"]
fn each_pair_of_a_screen_has_a_command_that_studies_it_as_it_is_copied() {
    let desk = Desk::new();
    for (file, symbols, seed) in [("it's/a.csv", ["A&B", "C D"], 1), ("it's/b.csv", ["E", "F"], 2)]
    {
        desk.write_pair(file, symbols, &SyntheticPair::cointegrated(seed).bars(1_500));
    }
    let url = desk.report(
        "screen --prices it's --to 2002-12-31 --set grid.step=0.5 --set study.surrogates=0",
    );
    for (row, screen) in SCREENS.into_iter().enumerate() {
        let mut page = Tab::open(&url, screen);
        assert_eq!(page.eval("all('td .copy').length"), 6);
        page.eval("void (navigator.clipboard.writeText = async (text) => (window.copied = text))");
        page.click(&format!("all('td .copy')[{row}]"));
        page.wait_for(&format!("all('td .copy')[{row}].textContent == 'Copied'"));
        let ran = Ran::of(&mut desk.shell(&page.text("window.copied"))).ok();
        let pair = page.text(&format!("column(table('The best pairs'), 'Pair')[{row}]"));
        assert_says(&ran.stdout, &[&format!("Study of {}", pair.replace(" on ", " against "))]);
    }
}
