//! Vendors' habits that need an option, or change what a replay trades.

use serde_json::json;
use spreadline::strategies::synthetic::{SyntheticMarket, weekdays};

use crate::support::{Desk, assert_matches, assert_says};

const PAIR: &str = "
    prices = ['p.csv']
    pair = ['S000', 'S001']
    formation = { from = 2000-01-03, to = 2000-03-31 }
    trading = { from = 2000-04-03 }
    signal = { entry = 1.0, exit_on_cross = true }
    sizer = { kind = 'fixed' }";

/// Each weekday's closes of a pair, in cents.
fn cents() -> Vec<(spreadline::prelude::Date, [f64; 2])> {
    let closes = SyntheticMarket::new(3, 2).with_pairs(1, 5.0).closes(200);
    let of_day = |row: usize| [0, 1].map(|leg| (closes[leg].1[row] * 100.0).round());
    weekdays().zip((0..200).map(of_day)).collect()
}

fn run(rows: impl Iterator<Item = String>, keys: &str) -> serde_json::Value {
    let desk = Desk::new();
    desk.write("p.csv", format!("date,S000,S001\n{}", String::from_iter(rows)));
    desk.write("s.toml", format!("{PAIR}\n{keys}"));
    desk.json("run s.toml")
}

#[test]
fn filled_weekends_and_scaled_prices_trade_as_the_plain_file_does() {
    let plain =
        run(cents().iter().map(|(day, [y, x])| format!("{day},{},{}\n", y / 100.0, x / 100.0)), "");
    assert!(plain["trade_count"].as_u64() > Some(2));

    let days = cents();
    let filled = days.windows(2).flat_map(|pair| {
        let ((from, [y, x]), (next, _)) = (pair[0], pair[1]);
        from.iter_days().take_while(move |day| *day < next).map(move |day| (day, [y, x]))
    });
    let rows = filled
        .chain(days.last().copied())
        .map(|(day, [y, x])| format!("{day},{},{}\n", y * 1e7, x * 1e7));
    let of_vendor = run(rows, "files = { scale = 1e-9 }");
    assert_eq!(of_vendor["trades"], plain["trades"]);
    assert_says(&of_vendor["warnings"].to_string(), &["as when the market is shut"]);
}

#[test]
fn a_portfolio_of_one_pair_goes_on_when_a_leg_is_quoted_at_zero() {
    let rows = cents()
        .into_iter()
        .enumerate()
        .map(|(row, (day, [y, x]))| format!("{day},{},{x}\n", if row < 150 { y } else { 0.0 }));
    let desk = Desk::new();
    desk.write("p.csv", format!("date,S000,S001\n{}", String::from_iter(rows)));
    let portfolio = PAIR
        .replace(
            "pair = ['S000', 'S001']",
            "selector = { kind = 'list', pairs = [['S000', 'S001']] }",
        )
        .replace("from = 2000-01-03, to = 2000-03-31", "lookback = '3 months'");
    desk.write("s.toml", portfolio);
    let result = desk.json("run s.toml");
    assert_eq!(result["dropped"].as_array().unwrap().len(), 1);
    assert_says(&result["warnings"].to_string(), &["quoted at 0 on 50 days"]);
}

#[test]
#[ignore = "needs ../shared"]
fn the_files_that_were_misread_are_right() {
    for (call, rows, first, last) in [
        ("end-stamped.txt --interval 30m --session 09:30-16:00 --stamped end", 26, 60.51, 62.02),
        ("far-offset.csv --time-zone America/New_York", 10, 50.7, 59.7),
        ("case-tickers.csv", 6, 153.09, 148.01),
        ("trailing-raw-close.txt", 40, 80.1661, 80.0538),
        ("fixed-point.csv --interval 1m --scale 1e-9", 6, 88.03, 87.8),
        ("lunch-hourly.csv --interval 1h", 12, 11.95, 11.89),
        ("ticks.csv --interval 1m", 3, 1.2502, 1.2508),
        ("venues.csv --where publisher_id=7", 5, 87.0, 85.2),
    ] {
        let read = Desk::new().json(&format!("prices $SHARED/faults/open/{call}"));
        let expected = json!({ "rows": rows, "first_price": first, "last_price": last });
        assert_matches(&read["series"][0], &expected, call);
    }
    for (file, phrase) in [
        ("roll.csv", "9 rolls"),
        ("ms-of-day.csv", "has no date"),
        ("venues.csv", "publisher_id=7"),
        ("returns.csv", "look like returns"),
    ] {
        assert_says(
            &Desk::new().run(&format!("prices $SHARED/faults/open/{file}")).stderr,
            &[phrase],
        );
    }
    let result = Desk::new().json("run $SHARED/faults/open/filled-weekends.toml");
    assert_matches(&result, &json!({ "net_pnl": -66.0 }), "filled weekends");
}
