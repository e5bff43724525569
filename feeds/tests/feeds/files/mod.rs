//! The reader of price files, on files of made-up numbers.

mod containers;
mod dates;
mod folders;
mod layouts;
mod limits;
mod round_trip;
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

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}
