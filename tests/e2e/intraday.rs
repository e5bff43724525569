//! Bars shorter than a day, through `run`, `compare` and `screen`.

use chrono::{NaiveTime, TimeDelta};
use serde_json::{Value, json};
use spreadline::jobs::{self, Inputs, Job};
use spreadline::report::{Block, Medium};
use spreadline::strategies::synthetic::{SyntheticPair, weekdays};

use crate::support::*;

/// The day after Thanksgiving, on which the made-up market closes after three bars.
const HALF_DAY: &str = "2000-11-24";

/// Writes `hourly.toml` and a year of its prices: Y, X and Z from 09:30 to 16:00 on New York's
/// clock, which changes on 2000-04-02 and 2000-10-29. X is stamped `lag` bars late.
fn desk(lag: usize) -> Desk {
    let open = NaiveTime::from_hms_opt(9, 30, 0).unwrap();
    let hours = |day: spreadline::prelude::Date| {
        let bars = if day.to_string() == HALF_DAY { 3 } else { 7 };
        (0..bars).map(move |hour| day.and_time(open) + TimeDelta::hours(hour))
    };
    let stamps: Vec<_> = weekdays().take(260).flat_map(hours).collect();
    let pair = SyntheticPair::cointegrated(1).bars(stamps.len() + lag);
    let other = SyntheticPair::unrelated(2).bars(stamps.len());
    let row = |(n, at): (usize, _)| {
        format!("{at},{},{},{}\n", pair[n + lag].close.y, pair[n].close.x, other[n].close.y)
    };
    let desk = Desk::new();
    desk.write(
        "hourly.csv",
        format!("Time,Y,X,Z\n{}", stamps.iter().enumerate().map(row).collect::<String>()),
    );
    desk.write(
        "hourly.toml",
        "pair = ['Y', 'X']
        prices = 'hourly.csv'
        interval = '1h'
        time_zone = 'America/New_York'
        session = { from = '09:30', to = '16:00' }
        formation = { from = 2000-01-01, to = 2000-02-29 }
        trading = { from = 2000-03-01 }
        signal = { entry = 1.0, exit_on_cross = true }",
    );
    desk
}

fn trades(found: &Value) -> &[Value] {
    found["trades"].as_array().unwrap()
}

#[test]
fn trades_tables_and_events_show_the_exchanges_clock() {
    let desk = desk(0);
    let found = desk.json("run hourly.toml --out out");
    let daily = read_csv(&desk.path("out/daily.csv"));
    let opens = |date: &str| &daily.iter().find(|row| row["date"] == date).unwrap()["at"];
    assert_eq!(
        ["2000-03-31", "2000-04-03", "2000-10-30"].map(opens),
        ["2000-03-31T09:30:00-05:00", "2000-04-03T09:30:00-04:00", "2000-10-30T09:30:00-05:00"]
    );
    let opened = trades(&found)[0]["opened_at"].as_str().unwrap();
    assert_eq!(daily.iter().find(|row| row["position"] != "flat").unwrap()["at"], opened);
    assert_eq!(read_csv(&desk.path("out/trades.csv"))[0]["opened_at"], opened);
    let events = desk.read("out/events.jsonl");
    assert!(events.lines().find(|line| line.contains("\"fill\"")).unwrap().contains(opened));

    let last = trades(&found).last().unwrap()["closed_at"].as_str().unwrap();
    let phrases =
        ["1h, from 09:30 to 16:00", "1,522 bars", "Side Bars", &last[..16].replace('T', " ")];
    assert_says(&desk.run("run hourly.toml").ok().stdout, &phrases);
    assert_matches(&found["bars_per_year"], &json!(252.0 * 1_522.0 / 218.0), "bars_per_year");
}

#[test]
fn flags_do_what_the_keys_do_and_the_stated_settings_run_again() {
    let desk = desk(0);
    let found = desk.json("run hourly.toml");
    let flags = "run --pair Y X --prices hourly.csv --interval 1h --time-zone America/New_York \
        --session 09:30-16:00 --to 2000-02-29 --set signal.entry=1 --set signal.exit_on_cross=true";
    assert_eq!(desk.json(flags)["trades"], found["trades"]);
    let scenario = desk.path("hourly.toml").display().to_string();
    let scenario = spreadline::Scenario::load(&scenario, &[], &Default::default()).unwrap();
    desk.write("again.toml", scenario.to_toml());
    assert_eq!(desk.json("run again.toml --prices hourly.csv")["trades"], found["trades"]);
    desk.run("run hourly.toml --interval 5m").fails(1, &["finer", "1h"]);
}

#[test]
fn a_position_that_outlasts_the_end_of_day_guard_is_named() {
    let desk = desk(0);
    let run = |more: &str| {
        let eager =
            "--set signal.entry=0.02 --set signal.exit=0.01 --set signal.exit_on_cross=false";
        desk.json(&format!("run hourly.toml {eager} --set guards.end-of-day.time={more}"))
    };
    let early = run("14:30");
    let overnight = trades(&early).iter().filter(|trade| trade["opened"] != trade["closed"]);
    assert_eq!(overnight.map(|trade| &trade["opened"]).collect::<Vec<_>>(), [HALF_DAY]);
    assert_says(&early["warnings"].to_string(), &["1 position stayed open overnight", HALF_DAY]);
    assert!(!run("14:30 --trade-to 2000-11-01")["warnings"].to_string().contains("overnight"));
    let late = run("15:30 --trade-to 2000-11-01");
    assert_says(&late["warnings"].to_string(), &["positions stayed open overnight"]);
    let search = "hourly.toml --set guards.end-of-day.time=15:30 --set grid.step=0.5 --set study.surrogates=0";
    for command in ["sweep", "study"] {
        let warned = desk.run(&format!("{command} {search}")).ok().stderr;
        assert_says(&warned, &["under the best policy", "stayed open overnight"]);
    }
}

#[test]
fn too_short_a_history_is_counted_in_bars() {
    let desk = desk(0);
    desk.run("run hourly.toml --to 2000-01-04").fails(1, &["only 14 bars"]);
    desk.run("run hourly.toml --set estimator.kind=rolling").fails(1, &["needs 1073 bars"]);
}

#[test]
fn legs_a_bar_apart_are_noticed_by_a_run_and_by_a_screen() {
    let desk = desk(1);
    for command in ["run", "screen"] {
        let warned = desk.run(&format!("{command} hourly.toml")).ok().stderr;
        assert_says(&warned, &["seem to be apart", "1 bar"]);
    }
}

#[test]
fn legs_a_bar_apart_are_noticed_in_a_portfolio() {
    let warnings = |lag| {
        let portfolio = "run portfolio --prices hourly.csv --interval 1h --session 09:30-16:00 \
                         --trade-from 2000-06-01 --set formation.lookback=3months";
        desk(lag).json(&format!("{portfolio} --set portfolio.symbols=['Y','X']"))["warnings"]
            .to_string()
    };
    assert_says(&warnings(1), &["clock"]);
    assert!(!warnings(0).contains("clock"));
}

#[test]
fn a_screen_and_a_comparison_trade_the_bars_that_a_run_does() {
    let desk = desk(0);
    let (run, screen) = (desk.json("run hourly.toml"), desk.json("screen hourly.toml --max-p 1"));
    let mut pairs = screen["pairs"].as_array().unwrap().iter();
    let pair = pairs.find(|pair| pair["y"] == "Y" && pair["x"] == "X").unwrap();
    for key in ["beta", "statistic", "half_life", "days"] {
        assert_matches(&pair[key], &run["formation"][key], key);
    }
    assert_eq!(
        [&pair["later"]["net_pnl"], &pair["later"]["sharpe"]],
        [&run["net_pnl"], &run["sharpe"]]
    );
    assert_says(&desk.run("screen hourly.toml").ok().stdout, &["294 bars", "Half-life Bars"]);

    let compared = desk.json("compare hourly.toml --vary interval=1h,2h --out out");
    assert_eq!(compared["runs"][0]["trades"], run["trades"]);
    assert_eq!(compared["runs"][1]["days"], 217 * 4 + 2);
    assert_eq!(read_csv(&desk.path("out/equity.csv"))[1]["date"], "2000-03-01T10:30:00-05:00");
}

#[test]
fn a_charts_figure_has_its_times_on_the_exchanges_clock() {
    let desk = desk(0);
    let found =
        jobs::run(&Inputs::of(desk.path("hourly.toml").display().to_string()), &Job::default());
    let equity =
        found.unwrap().page(Medium::Html).blocks.into_iter().find_map(|block| match block {
            Block::Charts(charts) => Some(charts[0].figure()),
            _ => None,
        });
    let equity = equity.unwrap();
    assert_eq!(equity["data"][0]["x"][1], "2000-03-01 10:30");
}

#[test]
#[cfg(feature = "report")]
#[ignore = "needs Chromium"]
fn intraday_reports_draw_offline() {
    let desk = desk(0);
    for (call, charts) in [
        ("run hourly.toml --set benchmark=Z", 8),
        ("compare hourly.toml --vary interval=1h,2h", 1),
        (
            "study hourly.toml --trade-to 2000-09-30 --set grid.step=0.5 --set study.surrogates=19",
            12,
        ),
    ] {
        browser::open(&desk.report(call)).assert_charts_draw(charts);
    }
}

#[test]
#[cfg(feature = "report")]
#[ignore = "needs Chromium"]
fn charts_leave_out_nights_weekends_and_the_rest_of_a_half_day() {
    let desk = desk(0);
    let mut page = browser::open(&desk.report("run hourly.toml"));
    let closed = page.eval("chart('Equity').layout.xaxis.rangebreaks.map((it) => it.bounds)");
    let closed = closed.as_array().unwrap();
    assert_eq!(closed.len(), 217);
    assert!(closed.contains(&json!(["2000-11-24 12:30:00.000", "2000-11-27 09:30:00.000"])));
}

#[test]
#[ignore = "needs ../shared"]
fn the_built_in_hourly_scenario_trades_binances_prices() {
    let found = Desk::new().json("run crypto --prices $SHARED/data/crypto-1h.csv.gz");
    assert_eq!(
        (&found["formation"]["days"], &found["bars_per_year"].as_f64().map(|it| it > 8_700.0)),
        (&json!(8_760), &Some(true))
    );
    assert!(
        trades(&found).len() > 3
            && trades(&found)[0]["opened_at"].as_str().unwrap().ends_with("+00:00")
    );
}

#[test]
fn a_wrong_timetable_is_refused_with_its_key() {
    let desk = Desk::new();
    for (options, phrases) in [
        ("--interval 5", ["--interval", "such as 5m or 4h"]),
        ("--set interval=2d", ["--set interval=2d", "from 1m to 1d"]),
        ("--set time_zone=America/New_Yrok", ["time_zone", "did you mean America/New_York?"]),
        ("--session 16:00-09:30", ["--session", "must end after it begins"]),
        ("--set session={from='16:00',to='09:30'}", ["session", "must end after it begins"]),
        ("--set session.from=09:30", ["session.to", "missing"]),
        ("--set intervall=1h", ["intervall", "did you mean `interval`"]),
    ] {
        desk.run(&format!("run covid {options}")).fails(2, &phrases);
    }
    desk.run("run covid --interval 1h").fails(1, &["finer than the built-in sample", "--feed"]);
}

#[test]
fn the_end_of_day_guard_on_daily_bars_is_a_wrong_call() {
    let desk = Desk::new();
    for command in ["run covid", "run portfolio", "study --pair XOM CVX", "screen"] {
        desk.run(&format!("{command} --set guards.end-of-day.time=15:30"))
            .fails(2, &["end-of-day", "daily bars have no time of day", "set `interval`"]);
    }
}

#[test]
fn an_interval_of_a_day_changes_no_key() {
    let desk = Desk::new();
    let plain = desk.json("run covid");
    assert_eq!(desk.json("run covid --interval 1d"), plain);
    assert_eq!(plain["settings"].get("interval"), None);
}
