//! Tables in memory pass the same steps as files.

use spreadline_feeds::files::{Column, MemoryTable, Prices, ReadError, ReadOptions, read_tables};

use super::{assert_says, assert_warns, days};

fn try_read(columns: Vec<Column>) -> Result<Prices, ReadError> {
    read_tables(&[MemoryTable::new("frame", columns)], None, &ReadOptions::default())
}

fn dates(heading: &str) -> Column {
    Column::dates(heading, ["2024-02-09", "2024-02-12"].map(|day| day.parse().ok()))
}

#[test]
fn wide_long_and_stacked_tables_read_alike() {
    let (a, b) =
        (|it| Column::numbers(it, vec![1.125, 1.375]), |it| Column::numbers(it, vec![60.0, 61.0]));
    let other = |it| Column::numbers(it, vec![900.0, 70.0]);
    let long = vec![
        Column::text("ticker", ["aaa", "LOW", "aaa", "LOW"]),
        Column::text("date", ["2024-02-09", "2024-02-09", "2024-02-12", "2024-02-12"]),
        Column::numbers("close", vec![1.125, 60.0, 1.375, 61.0]),
    ];
    let by_field = vec![
        dates("Date"),
        a("Close").with_subheading("aaa"),
        b("Close").with_subheading("LOW"),
        other("Volume").with_subheading("aaa"),
        other("Volume").with_subheading("LOW"),
    ];
    let by_symbol = vec![
        dates(""),
        a("aaa").with_subheading("Close"),
        other("aaa").with_subheading("Volume"),
        b("LOW").with_subheading("Close"),
        other("LOW").with_subheading("Volume"),
    ];
    for columns in [vec![dates(""), a("aaa"), b("LOW")], long, by_field, by_symbol] {
        let prices = try_read(columns).unwrap();
        assert_eq!(
            (prices.series.len(), days(&prices)),
            (2, vec!["2024-02-09".into(), "2024-02-12".into()])
        );
        assert_eq!(prices.get("AAA").unwrap().closes, [1.125, 1.375]);
        assert_eq!(prices.get("LOW").unwrap().closes, [60.0, 61.0]);
    }
}

#[test]
fn an_instant_is_dated_in_its_zone() {
    let midnights = [Some(1_707_404_400_000), Some(1_707_663_600_000)];
    let index = Column::times("", midnights, "Asia/Tokyo".parse().ok());
    let prices = try_read(vec![index, Column::numbers("AAA", vec![1.0, 1.5])]).unwrap();
    assert_eq!(days(&prices), ["2024-02-09", "2024-02-12"]);
}

#[test]
fn values_pass_the_checks_of_a_file() {
    let with = |last| try_read(vec![dates("Date"), Column::numbers("AAA", vec![60.0, last])]);
    assert_warns(&with(f64::NAN).unwrap(), &["1 day without a price"]);
    assert_warns(&with(15.0).unwrap(), &["jumps ÷4.00"]);
    assert_says(&with(-1.0).unwrap_err().to_string(), &["frame, line 3", "not above zero"]);
    assert_says(&with(f64::INFINITY).unwrap_err().to_string(), &["\"inf\""]);
    let ragged = try_read(vec![dates("Date"), Column::numbers("AAA", vec![60.0])]);
    assert_says(&ragged.unwrap_err().to_string(), &["AAA has 1 rows"]);
}

#[test]
fn an_empty_frame_is_called_one() {
    for columns in [vec![], vec![Column::numbers("Close", vec![])]] {
        assert_says(&try_read(columns).unwrap_err().to_string(), &["the frame is empty"]);
    }
}
