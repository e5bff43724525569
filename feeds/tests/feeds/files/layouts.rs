//! The same three days of made-up prices, in the layouts of many vendors, brokers and programs.
//!
//! A case starts with `== NAME => RESULT`. The result is `refused: PHRASE`, or the series as
//! `SYMBOL=A` or `SYMBOL=B`, where `-` is the file's stem and `_` a space.

use super::{try_read, utf16};

const DAYS: [&str; 3] = ["2024-02-09", "2024-02-12", "2024-02-13"];
const A: [f64; 3] = [61.50, 62.25, 60.75];
const B: [f64; 3] = [1170.50, 1168.25, 1172.75];

/// What was read, written as a case's result is.
fn outcome(file: &[u8]) -> String {
    let prices = match try_read(file, "") {
        Ok(prices) => prices,
        Err(error) => return format!("refused: {error}"),
    };
    let series = prices.series.iter().map(|series| {
        let symbol = series.symbol.replace("ACME", "-").replace(' ', "_");
        match series.dates.iter().map(ToString::to_string).eq(DAYS) {
            true if series.closes == A => format!("{symbol}=A"),
            true if series.closes == B => format!("{symbol}=B"),
            _ => format!("{symbol}={:?}{:?}", series.dates, series.closes),
        }
    });
    series.collect::<Vec<_>>().join(" ")
}

fn check(cases: &str) {
    let mut faults = Vec::new();
    for case in format!("\n{cases}").split("\n== ").skip(1) {
        let (title, text) = case.split_once('\n').unwrap();
        let (name, expected) = title.split_once(" => ").unwrap();
        let windows = utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes);
        let mut outcomes = [text.as_bytes(), &windows].map(outcome).into_iter();
        let fault = outcomes.find(|outcome| match expected.strip_prefix("refused: ") {
            Some(phrase) => !(outcome.starts_with("refused") && outcome.contains(phrase)),
            None => outcome != expected,
        });
        faults.extend(fault.map(|outcome| format!("{name}: expected {expected}, got {outcome}")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn brokers() {
    check(include_str!("layouts/brokers.txt"));
}

#[test]
fn exchanges() {
    check(include_str!("layouts/exchanges.txt"));
}

#[test]
fn languages() {
    check(include_str!("layouts/languages.txt"));
}

#[test]
fn programs() {
    check(include_str!("layouts/programs.txt"));
}

#[test]
fn vendors() {
    check(include_str!("layouts/vendors.txt"));
}
