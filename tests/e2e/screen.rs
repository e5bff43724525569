use serde_json::{Value, json};
use spreadline::feeds::files::{PriceSource, ReadOptions, read};
use spreadline::prelude::*;
use spreadline::stats::batch::{Leg, test_both_ways};
use spreadline::stats::{engle_granger, mackinnon::TWO_SERIES};
use spreadline::strategies::synthetic::SyntheticPair;

use crate::support::*;

pub const UNIVERSE: &str =
    "screen --prices $SHARED/data/universe-500.csv.gz --from 2013-01-01 --to 2017-12-31";

/// Tests 2000 and 2001 of the prices that [`market`] writes.
pub const MARKET: &str = "screen --prices market.csv --from 2000-01-01 --to 2001-12-31";

/// A folder with `market.csv`: 30 symbols over three years, of which Y0 and X0 are cointegrated.
/// Y1 lists late, Y2 has gaps, and Y3 stops in the third year.
pub fn market(seed: u64) -> Desk {
    let pair = |number| match number {
        0 => SyntheticPair::cointegrated(seed).with_half_life(3.0).bars(780),
        _ => SyntheticPair::unrelated(seed + number).bars(780),
    };
    let pairs: Vec<_> = (0..15).map(pair).collect();
    let mut text = (0..15).fold("Date".to_owned(), |text, n| format!("{text},Y{n},X{n}"));
    for day in 0..780 {
        text += &format!("\n{}", pairs[0][day].date);
        for (number, bars) in pairs.iter().enumerate() {
            let absent =
                matches!((number, day % 10, day), (1, _, ..100) | (2, 5, _) | (3, _, 700..));
            let y = if absent { String::new() } else { bars[day].close.y.to_string() };
            text += &format!(",{y},{}", bars[day].close.x);
        }
    }
    let desk = Desk::new();
    desk.write("market.csv", text);
    desk
}

fn pairs(result: &Value) -> &[Value] {
    result["pairs"].as_array().unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn the_universe_has_no_more_pairs_than_chance_gives() {
    let expected = json!({
        "tested": 249_500, "below_5pct": 12_421, "expected_by_chance": 12_475, "discoveries": 0,
        "pairs": [{ "y": "ELV", "x": "AAPL", "statistic": -5.774807, "q_value": 0.396702 }],
    });
    assert_matches(&Desk::new().json(&format!("{UNIVERSE} --top 1")), &expected, "universe");
}

#[test]
#[ignore = "needs ../shared"]
fn the_plain_test_the_kernel_and_the_command_all_match_statsmodels() {
    let source = PriceSource::new(shared("data/universe-500.csv.gz"));
    let prices = read(&[source], None, &ReadOptions::default()).unwrap();
    let window = Window::new("2013-01-01".parse().unwrap(), "2017-12-31".parse().unwrap());
    let logs = |symbol: &str| -> Vec<f64> {
        let series = prices.get(symbol).unwrap();
        let days = series.dates.iter().zip(&series.closes);
        days.filter(|(date, _)| window.contains(**date)).map(|(_, close)| close.ln()).collect()
    };
    let desk = Desk::new();
    desk.run(&format!("{UNIVERSE} --max-p 1 --out all")).ok();
    let listed = desk.read("all/pairs.csv");
    let listed: std::collections::HashMap<_, _> = listed
        .lines()
        .map(|line| line.split(',').collect::<Vec<_>>())
        .map(|row| ((row[0], row[1]), row))
        .collect();

    let rows = read_csv(&shared("expected/engle-granger.csv"));
    assert_eq!(rows.len(), 300);
    for row in &rows {
        let (y, x) = (logs(&row["y"]), logs(&row["x"]));
        let plain = engle_granger(&y, &x).unwrap();
        let kernel = test_both_ways(&[(&Leg::new(&y), &Leg::new(&x))])[0][0].unwrap();
        let cells = &listed[&(&*row["y"], &*row["x"])];
        let number = |text: &str| text.parse::<f64>().unwrap();
        let expected = json!(["beta", "lags", "statistic", "p_value"].map(|key| number(&row[key])));
        let kernel_p = TWO_SERIES.p_value(kernel.statistic);
        for (path, found) in [
            ("plain", json!([plain.beta, plain.lags, plain.statistic, plain.p_value])),
            ("kernel", json!([kernel.beta, kernel.lags, kernel.statistic, kernel_p])),
            ("command", json!([2, 7, 3, 4].map(|column| number(cells[column])))),
        ] {
            assert_matches(&found, &expected, &format!("{path} {} {}", row["y"], row["x"]));
        }
    }
}

#[test]
fn the_sample_is_screened_as_a_run_fits_and_trades_it() {
    let desk = Desk::new();
    let (screen, run) = (desk.json("screen pep-ko --top all"), desk.json("run pep-ko"));
    assert_eq!((screen["tested"].as_u64(), pairs(&screen).len()), (Some(380), 380));
    let pair = pairs(&screen).iter().find(|pair| pair["y"] == "PEP" && pair["x"] == "KO").unwrap();
    for key in ["beta", "statistic", "p_value", "half_life"] {
        assert_matches(&pair[key], &run["formation"][key], key);
    }
    for key in ["net_pnl", "sharpe", "max_drawdown", "trade_count"] {
        assert_eq!(pair["later"][key], run[key], "{key}");
    }
    let text = desk.run("screen pep-ko").ok().stdout;
    assert_says(&text, &["By chance alone 19.0", "built-in sample", "stayed cointegrated"]);
}

#[test]
fn a_real_pair_stands_out_and_ragged_symbols_use_their_common_days() {
    let result = market(1).json(&format!("{MARKET} --top all"));
    let expected = json!({ "tested": 870, "discoveries": 2, "days": 521, "incomplete_symbols": 2 });
    assert_matches(&result, &expected, "market");
    assert!(pairs(&result)[..2].iter().all(|pair| pair["y"] == "Y0" || pair["y"] == "X0"));
    let days =
        |y, x| &pairs(&result).iter().find(|it| it["y"] == y && it["x"] == x).unwrap()["days"];
    assert_eq!([days("Y1", "X5"), days("X5", "Y2"), days("Y1", "Y2")], [421, 469, 379]);
}

#[test]
fn twins_and_latecomers_are_reported_and_not_offered() {
    let (desk, bars) = (Desk::new(), SyntheticPair::unrelated(2).bars(300));
    let tripled = bars.iter().map(|bar| Bar::new(bar.date, 3.0 * bar.close.y, 5.0));
    desk.write_pair("all/1.csv", ["A", "B"], &bars);
    desk.write_pair("all/2.csv", ["A3", "FLAT"], &tripled.collect::<Vec<_>>());
    desk.write_pair("all/3.csv", ["NEW", "NEWER"], &bars[280..]);
    let result = desk.json("screen --prices all");
    let left_out = ["FLAT", "NEW", "NEWER"].map(|symbol| json!({ "symbol": symbol }));
    let expected = json!({ "tested": 4, "twins": [["A", "A3"]], "left_out": left_out });
    assert_matches(&result, &expected, "screen");
    assert!(pairs(&result).iter().all(|pair| pair["y"] == "B" || pair["x"] == "B"));
    let text = desk.run("screen --prices all").ok().stdout;
    assert_says(&text, &["Collinear twins A and A3", "NEW has a price on 20 of the 150 days"]);
}

#[test]
fn filters_pick_from_the_ranking_and_groups_limit_the_tests() {
    let desk = market(3);
    let all = desk.json(&format!("{MARKET} --top all"));
    let filters = "--top all --beta negative --min-half-life 20 --max-half-life 40";
    let filtered = desk.json(&format!("{MARKET} {filters}"));
    let meets = |pair: &&Value| {
        let half_life = pair["half_life"].as_f64().unwrap_or(f64::NAN);
        pair["beta"].as_f64() < Some(0.0) && (20.0..=40.0).contains(&half_life)
    };
    assert!(pairs(&filtered).len() > 20);
    assert!(pairs(&filtered).iter().eq(pairs(&all).iter().filter(meets)));

    desk.write("sectors.csv", "Symbol,Sector\nY0,Oil\nX0,Oil\nY5,Oil\nY6,Tech\nX6,Tech\n");
    let grouped = desk.json(&format!("{MARKET} --groups sectors.csv"));
    assert_matches(&grouped, &json!({ "tested": 8, "symbols": 5, "grouped": true }), "grouped");
    assert_eq!(grouped["left_out"].as_array().unwrap().len(), 25);
    let warning = desk.run(&format!("{MARKET} --groups sectors.csv")).ok().stderr;
    assert_says(&warning, &["sectors.csv gives no group to 25 of the symbols"]);
}

#[test]
fn later_prices_and_threads_never_change_the_choice() {
    let desk = market(4);
    let files = |options: &str| {
        desk.run(&format!("{MARKET} --max-p 0.2 --out out {options}")).ok();
        ["out/summary.json", "out/pairs.csv"].map(|name| desk.read(name))
    };
    let traded = files("--trade-from 2002-01-01 --threads 1");
    assert_eq!(traded, files("--trade-from 2002-01-01 --threads 7"));
    let later = &read_json(&desk.path("out/summary.json"))["later"];
    assert!(later["replayed"].as_u64() > Some(100) && later["ended_early"].as_u64() > Some(0));

    let prices = desk.read("market.csv");
    desk.write("market.csv", prices.split("2002-01-01").next().unwrap());
    let [_, untraded] = files("");
    assert_eq!(traded[1].lines().count(), untraded.lines().count());
    assert!(traded[1].lines().zip(untraded.lines()).all(|(all, test)| all.starts_with(test)));
}

#[test]
fn a_scenario_needs_no_pair_and_options_come_before_it() {
    let desk = market(5);
    let scenario = "prices = '../market.csv'\nformation.to = 2001-12-31\ntrading.from = 2002-01-01\nsignal.entry = 1";
    desk.write("plans/screen.toml", scenario);
    let by_options = format!("{MARKET} --trade-from 2002-01-01 --set signal.entry=1");
    assert_eq!(desk.json("screen plans/screen.toml")["later"], desk.json(&by_options)["later"]);
    let moved = desk.json("screen plans/screen.toml --trade-from 2002-06-03 --set signal.entry=3");
    let expected = json!({ "from": "2002-06-03", "strategy": { "signal": { "entry": 3 } } });
    assert_matches(&moved["later"], &expected, "later");
}

#[test]
fn wrong_calls_say_what_to_change() {
    let desk = market(6);
    for (options, phrase) in [
        ("--trade-from 2001-12-31", "look-ahead"),
        ("--trade-from 2002-06-01 --trade-to 2002-01-01", "--trade-to must be 2002-06-01 or later"),
        ("--max-p 5", "--max-p must be above 0 and at most 1"),
        ("--min-half-life 9 --max-half-life 3", "--max-half-life must be above 9"),
        ("--min-days 5", "--min-days must be at least 21"),
        ("--set signal.entri=2", "did you mean `entry`"),
        ("--shard 0/4 --out out", "K from 1 to N"),
        ("--shard 1/4", "--out"),
    ] {
        desk.run(&format!("{MARKET} {options}")).fails(2, &[phrase]);
    }
    desk.run("screen --from 2017-01-01 --to 2013-01-01").fails(2, &["--to must be 2017-01-01"]);
    desk.run("screen --from 01-02-03").fails(2, &["YYYY-MM-DD"]);
    desk.run("screen --from 2030-01-01").fails(1, &["prices run from 2000-01-03 to 2022-12-28"]);
    desk.run("screen --from 2022-12-20").fails(1, &["no pair to test", "6 of the 21 days"]);
    desk.run("screen --prices Y0=market.csv").fails(1, &["at least two symbols"]);
    desk.run(&format!("{MARKET} --groups absent.csv")).fails(1, &["absent.csv"]);
}

#[test]
fn a_symbol_stays_text_in_the_table_and_the_report() {
    let desk = Desk::new();
    desk.write_pair("pair.csv", ["@SUM(A1)", "<b>X"], &SyntheticPair::cointegrated(7).bars(300));
    desk.run("screen --prices pair.csv --out out").ok();
    assert!(read_csv(&desk.path("out/pairs.csv")).iter().any(|row| row["y"] == "'@SUM(A1)"));
    #[cfg(feature = "report")]
    assert!(desk.read("out/report.html").contains("&lt;b&gt;X"));
}

#[test]
#[cfg(feature = "report")]
#[ignore = "needs Chromium"]
fn the_report_draws_offline() {
    let desk = Desk::new();
    let mut page = browser::open(&desk.report("screen pep-ko"));
    page.assert_charts_draw(2);
    assert_says(&page.main(), &["The best pairs", "Stayed cointegrated", "2018-01-01"]);
}
