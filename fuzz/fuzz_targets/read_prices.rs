//! Any bytes are refused with a message or read into sound series, and never cause a panic.
#![no_main]

use libfuzzer_sys::fuzz_target;
use spreadline_feeds::files::{ReadOptions, read_bytes};

/// The length picks the options, so that an input is a plain file that the program can be run on.
fn options(length: usize) -> ReadOptions {
    let mut options = ReadOptions::default();
    match length % 16 {
        0 => options.date_format = Some("day-first".into()),
        1 => options.date_format = Some("unix-ms".into()),
        2 => options.price_column = Some("3".into()),
        3 => options.decimal = Some("comma".into()),
        4 => options.time_zone = Some("Asia/Tokyo".into()),
        _ => {}
    }
    options
}

fuzz_target!(|bytes: &[u8]| {
    let prices = match read_bytes("ACME.csv", bytes, None, &options(bytes.len())) {
        Ok(prices) => prices,
        Err(error) => return assert!(!error.to_string().contains('\x1b')),
    };
    assert!(!prices.series.is_empty());
    for series in &prices.series {
        assert!(!series.dates.is_empty() && series.dates.is_sorted_by(|a, b| a < b));
        assert_eq!(series.closes.len(), series.dates.len());
        assert!(series.opens.is_empty() || series.opens.len() == series.dates.len());
        let mut all = series.closes.iter().chain(series.opens.iter().flatten());
        assert!(all.all(|price| price.is_finite() && *price > 0.0));
    }
});
