//! Charts over time: one axis, true values at any zoom, and marks that tell of their trades.

use chrono::{NaiveTime, TimeDelta};
use serde_json::{Value, json};
use spreadline::strategies::synthetic::{SyntheticPair, weekdays};

use crate::support::browser::{SCREENS, Screen, Tab};
use crate::support::*;

const MINUTES_A_DAY: usize = 390;

/// A folder whose `minutes.toml` trades so many `days` of a made-up pair's minutes in New York.
fn desk_of_minutes(days: usize) -> Desk {
    let open = NaiveTime::from_hms_opt(9, 30, 0).unwrap();
    let minutes = |day: spreadline::prelude::Date| {
        (0..MINUTES_A_DAY).map(move |minute| day.and_time(open) + TimeDelta::minutes(minute as i64))
    };
    let stamps = Vec::from_iter(weekdays().take(5 + days).flat_map(minutes));
    let bars = SyntheticPair::cointegrated(1).with_half_life(100.0).bars(stamps.len());
    // The pair's daily swings are scaled down to a minute's.
    let row = |(at, bar): (_, &spreadline::prelude::Bar)| {
        format!("{at},{:.4},{:.4}\n", 50.0 * bar.close.y.powf(0.1), 30.0 * bar.close.x.powf(0.1))
    };
    let desk = Desk::new();
    desk.write(
        "minutes.csv",
        format!("Time,Y,X\n{}", String::from_iter(stamps.iter().zip(&bars).map(row))),
    );
    desk.write(
        "minutes.toml",
        "pair = ['Y', 'X']
        prices = 'minutes.csv'
        interval = '1m'
        time_zone = 'America/New_York'
        formation = { from = 2000-01-03, to = 2000-01-07 }
        trading = { from = 2000-01-10 }
        sizer = { kind = 'fixed' }
        broker = { cost = 0.0001 }",
    );
    desk
}

/// A stamp in RFC 3339, as a page writes it.
fn clock(stamp: &str) -> String {
    stamp[..16].replace('T', " ")
}

#[test]
#[ignore = "needs Chromium"]
fn charts_above_one_another_zoom_together_by_a_drag_or_a_pinch() {
    const STACKED: &str =
        "['Equity', 'Drawdown', 'z-score', 'Exposure', 'Adjusted prices'].map(chart)";
    let desk = Desk::new();
    for call in ["run pep-ko --set broker.capital=1e9", "run basket"] {
        let url = desk.report(call);
        for screen in SCREENS {
            let mut page = Tab::open(&url, screen);
            let [whole, formation] = ["Equity", "over formation"]
                .map(|it| page.text(&format!("rangeOf(chart('{it}'))")));
            page.zoom("chart('z-score')");
            let axis = "(it) => `${rangeOf(it)} from ${Math.round(it.querySelector('.nsewdrag').getBoundingClientRect().left / 2)}`";
            assert_eq!(page.eval(&format!("new Set({STACKED}.map({axis})).size")), 1, "{screen:?}");
            assert_ne!(page.text("rangeOf(chart('Equity'))"), whole);
            assert_eq!(page.text("rangeOf(chart('over formation'))"), formation);
            assert_eq!(page.eval("visualViewport.scale"), 1);

            page.click("withText('button', 'Show all')");
            page.wait_for(&format!("{STACKED}.every((it) => rangeOf(it) == '{whole}')"));
            page.assert_charts_draw(5);
        }
    }
}

#[test]
#[ignore = "needs Chromium"]
fn zoomed_to_a_day_an_intraday_chart_has_every_bar_and_a_mark_tells_of_its_trade() {
    let desk = desk_of_minutes(60);
    let url = desk.report("run minutes.toml --events none");
    let trades = read_csv(&desk.path("out/trades.csv"));
    let trade = &trades[trades.len() / 2];
    let day = &trade["opened"];
    let bars = read_csv(&desk.path("out/daily.csv"));
    let bars = Vec::from_iter(bars.iter().filter(|bar| bar["date"] == *day));
    assert_eq!(bars.len(), MINUTES_A_DAY);
    for screen in SCREENS {
        let mut page = Tab::open(&url, screen);
        assert!(page.eval("chart('Equity').data[0].x.length").as_u64().unwrap() < 4_000);
        assert_says(
            &page.text("withText('figcaption', 'Equity').innerText"),
            &["America/New_York"],
        );
        assert!(!page.text("shown().innerText").contains("thinned"));

        page.eval(&format!("void Plotly.relayout(chart('z-score'), {{ 'xaxis.range': ['{day} 09:30', '{day} 15:59'] }})"));
        page.wait_for(&format!("rangeOf(chart('Equity')).startsWith('{day}') && isDrawn()"));
        let points = page.eval(&format!(
            "(({{ x, y }}) => x.map((at, n) => ({{ at: at.slice(0, 16), equity: y[n] }})).filter((it) => it.at.startsWith('{day}')))(chart('Equity').data[0])"
        ));
        let expected = bars.iter().map(|bar| json!({ "at": clock(&bar["at"]), "equity": bar["equity"].parse::<f64>().unwrap() }));
        assert_matches(&points, &Value::from_iter(expected), "points");

        let opened = clock(&trade["opened_at"]);
        page.hover(&format!("[...chart('z-score').querySelectorAll('.point')].find((it) => it.__data__.tx?.includes('opened {opened}'))"));
        page.wait_for(&format!(
            "chart('z-score').querySelector('.hoverlayer').textContent.includes('opened {opened}')"
        ));
        let cents = |column: &str| format!("{:.2}", trade[column].parse::<f64>().unwrap().abs());
        assert_says(
            &page.text("chart('z-score').querySelector('.hoverlayer').textContent"),
            &[
                &format!(
                    "${}opened {opened}at Y {}, X {}",
                    cents("net_pnl"),
                    cents("y_entry"),
                    cents("x_entry")
                ),
                &format!(
                    "closed {}at Y {}, X {}",
                    clock(&trade["closed_at"]),
                    cents("y_exit"),
                    cents("x_exit")
                ),
            ],
        );
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_finger_moves_an_intraday_chart_along_without_zooming_it() {
    let desk = desk_of_minutes(15);
    let mut page = Tab::open(&desk.report("run minutes.toml --events none"), Screen::Phone);
    page.zoom("chart('Equity')");
    let bars = "chart('Equity').data[0].x.length";
    let before = page.eval(bars).as_i64().unwrap();
    page.swipe("chart('Equity')");
    assert!(before > 400 && (page.eval(bars).as_i64().unwrap() - before).abs() <= 2);
}

#[test]
fn a_chart_that_lacks_some_bars_says_that_it_is_thinned() {
    let desk = desk_of_minutes(260);
    desk.report("run minutes.toml --events none");
    assert_says(&desk.read("out/report.html"), &["This chart is thinned"]);
}
