//! The reader of price files, on files of made-up numbers.

mod adjustments;
mod closed_days;
mod containers;
#[cfg(feature = "parquet")]
mod damage;
mod data_sets;
mod dates;
mod folders;
mod intraday;
mod json;
mod junk;
mod layouts;
mod letter_case;
mod limits;
mod memory;
mod not_prices;
mod opens;
mod rates;
mod rolls;
mod round_trip;
mod row_meanings;
mod stamps;
mod ticks;
mod values;
mod warnings;

use std::io::Write;

use spreadline_feeds::files::{Prices, ReadError, ReadOptions, read_bytes};

/// Options from `key=value` words.
fn options(words: &str) -> ReadOptions {
    let pairs = words.split_whitespace().map(|word| word.split_once('=').unwrap());
    serde_json::from_value(pairs.collect()).unwrap()
}

fn try_read(file: impl AsRef<[u8]>, words: &str) -> Result<Prices, ReadError> {
    read_bytes("ACME.csv", file.as_ref(), None, &options(words))
}

#[track_caller]
fn read(file: impl AsRef<[u8]>) -> Prices {
    try_read(file, "").unwrap()
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, phrases: &[&str]) {
    assert_says(&try_read(file, "").unwrap_err().to_string(), phrases);
}

#[track_caller]
fn assert_says(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "{phrase:?} is not in: {text}");
    }
}

#[track_caller]
fn assert_warns(prices: &Prices, phrases: &[&str]) {
    assert_says(&prices.warnings.join("\n"), phrases);
}

/// The first series' dates.
fn days(prices: &Prices) -> Vec<String> {
    prices.series[0].dates.iter().map(ToString::to_string).collect()
}

/// A file with these dates, and a price that rises by one a row.
fn dated(dates: &[&str]) -> String {
    let rows = dates.iter().zip(60..).map(|(date, price)| format!("{date};{price}.5\n"));
    format!("Date;Close\n{}", rows.collect::<String>())
}

/// A file with these prices, on the days from 2024-01-01 on.
fn priced(prices: &[&str]) -> String {
    let rows = prices.iter().zip(1..).map(|(price, day)| format!("2024-01-{day:02};{price}\n"));
    format!("Date;Close\n{}", rows.collect::<String>())
}

/// A file with `header`, and a row for each of the 16 days from 2024-01-01 on. `cells` gets the
/// day's number from 0, and a close near 60 that moves a little.
fn table(header: &str, cells: impl Fn(usize, f64) -> String) -> String {
    let row = |day| format!("2024-01-{:02},{}\n", day + 1, cells(day, close(day)));
    format!("Date,{header}\n{}", (0..16).map(row).collect::<String>())
}

fn close(day: usize) -> f64 {
    60.0 + (day * day % 7) as f64 / 4.0
}

#[track_caller]
fn assert_near(actual: impl IntoIterator<Item = f64>, expected: impl Fn(usize) -> f64) {
    let actual = Vec::from_iter(actual);
    assert_eq!(actual.len(), 16);
    for (day, actual) in actual.into_iter().enumerate() {
        assert!(
            (actual / expected(day) - 1.0).abs() < 1e-6,
            "day {day}: {actual} for {}",
            expected(day)
        );
    }
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}
