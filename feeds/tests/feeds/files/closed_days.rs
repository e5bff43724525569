//! Rows for days on which a symbol did not trade: filled with the last close, or quoted at zero.

use chrono::{Datelike, Weekday};
use spreadline_engine::Date;
use spreadline_feeds::files::{PriceSource, Prices, ReadOptions, read_bytes};

use super::intraday::try_read as try_read_bars;
use super::{assert_refused, assert_warns, days, read};

/// The three weeks from Monday, January 1, 2024, with the last close repeated on each day that is
/// `shut`. `row` gets the date, the close and whether the market was open.
fn filled(shut: impl Fn(Date) -> bool, row: impl Fn(Date, f64, bool) -> String) -> Vec<String> {
    let mut close = 60.0;
    let days = Date::from_ymd_opt(2024, 1, 1).unwrap().iter_days().take(21);
    days.map(|date| {
        close += if shut(date) { 0.0 } else { 0.25 };
        row(date, close, !shut(date))
    })
    .collect()
}

fn is_weekend(date: Date) -> bool {
    matches!(date.weekday(), Weekday::Sat | Weekday::Sun)
}

fn with_volume(date: Date, close: f64, is_open: bool) -> String {
    format!("{date},{close},{}\n", if is_open { 900 } else { 0 })
}

#[test]
fn filled_weekends_and_holidays_are_left_out_in_either_order() {
    let mut rows = filled(|date| is_weekend(date) || date.day() == 15, with_volume);
    for _ in 0..2 {
        let prices = read(format!("Date,Close,Volume\n{}", rows.concat()));
        assert_eq!(days(&prices).len(), 14);
        assert_eq!(days(&prices)[9..11], ["2024-01-12", "2024-01-16"]);
        assert_warns(&prices, &["left out 7 days", "2024-01-06, 2024-01-07, 2024-01-13"]);
        rows.reverse();
    }
}

#[test]
fn a_filled_weekend_shows_without_volumes_and_leaves_a_coin_beside_it_whole() {
    let rows =
        filled(is_weekend, |date, close, _| format!("{date},{close},{}\n", 900 + date.day()));
    let prices = read(format!("Date,SHARE,COIN\n{}", rows.concat()));
    assert_eq!([0, 1].map(|at| prices.series[at].dates.len()), [15, 21]);
}

#[test]
fn rows_that_a_data_frame_copied_forward_or_back_are_left_out() {
    let with_copied_volume = |date, close: f64, _| format!("{date},{close},{}\n", close * 400.0);
    let forward = filled(|date| is_weekend(date) || date.day() == 15, with_copied_volume);
    assert_eq!(days(&read(format!("Date,Close,Volume\n{}", forward.concat()))).len(), 14);

    let is_copy = |date: Date| matches!(date.weekday(), Weekday::Sun | Weekday::Mon);
    let back = filled(is_copy, |date, close, _| format!("{date},{close}\n"));
    let prices = read(format!("Date,Close\n{}", back.concat()));
    assert_eq!(days(&prices).len(), 15);
    assert!(!prices.series[0].dates.iter().copied().any(is_weekend));
}

/// Reads a folder with a file for each of `days`, which are rows of date, symbol, close and volume.
fn read_a_file_a_day(days: &[String]) -> Prices {
    let folder = tempfile::tempdir().unwrap();
    for rows in days {
        let path = folder.path().join(format!("{}.csv", &rows[..10]));
        std::fs::write(path, format!("Date,Symbol,Close,Volume\n{rows}")).unwrap();
    }
    let sources = [PriceSource::new(folder.path())];
    spreadline_feeds::files::read(&sources, None, &ReadOptions::default()).unwrap()
}

#[test]
fn with_a_file_a_day_filled_days_and_zeros_get_one_warning_each() {
    let rows = filled(is_weekend, |date, close, is_open| {
        let dying = if date.day() < 4 { close } else { 0.0 };
        format!("{date},AAA,{close},{}\n{date},BBB,{dying},900\n", if is_open { 900 } else { 0 })
    });
    let mut prices = read_a_file_a_day(&rows);
    assert_eq!([0, 1].map(|at| prices.series[at].dates.len()), [15, 3]);
    prices.warnings.retain(|warning| !warning.contains("joined from"));
    assert_warns(&prices, &["left out 6 days", "quoted at 0 on 18 days from 2024-01-04"]);
    assert_eq!(prices.warnings.len(), 2, "{:?}", prices.warnings);
}

#[test]
fn a_filled_day_of_shorter_bars_is_left_out() {
    let rows = filled(is_weekend, |date, close, is_open| {
        let (first, volume) = if is_open { (close - 0.125, 9) } else { (close, 0) };
        format!("{date} 10:00,{first},{volume}\n{date} 11:00,{close},{volume}\n")
    });
    let prices = try_read_bars(&format!("Time,Close,Volume\n{}", rows.concat()), "1h", "").unwrap();
    assert_eq!(prices.series[0].dates.len(), 30);
}

#[test]
fn a_price_that_merely_stands_still_is_kept() {
    let traded = |date: Date, close, _| format!("{date},{close},{}\n", 900 + date.day());
    let never_any_volume = |date, close, _| format!("{date},{close},0\n");
    let steady =
        filled(|date| date.day() == 10, |date, close, _| format!("{date},{close},{close},900\n"));
    assert_eq!(days(&read(format!("Date,Open,Close,Volume\n{}", steady.concat()))).len(), 21);
    for rows in [filled(is_weekend, traded), filled(|date| date.day() == 10, never_any_volume)] {
        let prices = read(format!("Date,Close,Volume\n{}", rows.concat()));
        assert_eq!((days(&prices).len(), prices.warnings), (21, vec![]));
    }
}

const UNIVERSE: &str = "Date,AAA,BBB,CCC\n2024-01-02,10.5,0,30.5\n2024-01-03,11.5,20.5,31.5\n2024-01-04,0,21.5,32.5\n2024-01-05,0.0,22.5,33.5\n";

#[test]
fn in_a_universe_zeros_after_the_last_price_and_before_the_first_are_no_prices() {
    let prices = read(UNIVERSE);
    assert_eq!(prices.series[0].closes, [10.5, 11.5]);
    assert_eq!(prices.series[1].closes, [20.5, 21.5, 22.5]);
    assert_warns(&prices, &["AAA in ACME.csv: quoted at 0 on 2 days from 2024-01-04"]);
    assert_eq!(prices.warnings.len(), 2, "{:?}", prices.warnings);
    assert_refused(UNIVERSE.replace("31.5", "0"), &["line 3", "CCC's price \"0\""]);
}

#[test]
fn a_pairs_zero_is_refused_unless_the_pair_is_a_portfolios_universe() {
    let (pair, mut options) = (["AAA", "CCC"].map(String::from), ReadOptions::default());
    let read =
        |options: &ReadOptions| read_bytes("all.csv", UNIVERSE.as_bytes(), Some(&pair), options);
    assert!(read(&options).unwrap_err().to_string().contains("not above zero"));
    options.is_universe = true;
    assert_eq!(read(&options).unwrap().series[0].closes, [10.5, 11.5]);
}

#[test]
fn the_days_before_a_listing_and_after_a_delisting_are_no_gaps() {
    let prices = read(UNIVERSE.replace(",0.0,", ",,").replace(",0,", ",,"));
    assert_eq!(prices.warnings, Vec::<String>::new());
}
