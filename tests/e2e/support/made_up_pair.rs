//! A scenario of a made-up pair, to which a test adds its own keys and files.

use serde_json::Value;
use spreadline::prelude::Bar;
use spreadline::testing::SyntheticPair;

use super::Desk;

pub const PAIR: &str = r#"
pair = ["AAA", "BBB"]
prices = ["prices.csv"]
formation = { from = 2000-01-01, to = 2000-12-31 }
trading = { from = 2001-01-01 }
signal = { entry = 1.0, exit_on_cross = true }
sizer = { kind = "fixed" }
"#;

/// Two years of weekdays from 2000-01-03.
pub fn bars() -> Vec<Bar> {
    SyntheticPair::cointegrated(3).with_half_life(8.0).bars(520)
}

/// A folder with those prices, and `s.toml`, which trades them with `more` keys.
pub fn desk_with(more: &str) -> Desk {
    let desk = Desk::new();
    desk.write_pair("prices.csv", ["AAA", "BBB"], &bars());
    desk.write("s.toml", format!("{PAIR}{more}"));
    desk
}

/// A file with `header`, and the `rows` of each of the bars.
pub fn file_of_bars(header: &str, rows: impl Fn(usize, &Bar) -> String) -> String {
    let rows = bars().iter().enumerate().map(|(place, bar)| rows(place, bar)).collect::<String>();
    format!("{header}\n{rows}")
}

pub fn figure(result: &Value, pointer: &str) -> f64 {
    result.pointer(pointer).and_then(Value::as_f64).unwrap_or_else(|| panic!("no {pointer}"))
}

pub fn warnings(result: &Value) -> String {
    result["warnings"].to_string()
}

#[track_caller]
pub fn assert_cents(found: f64, expected: f64) {
    assert!((found - expected).abs() < 0.005, "{found}, expected {expected}");
}
