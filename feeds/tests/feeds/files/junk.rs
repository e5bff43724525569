//! A table is sought only so far into a file, and large files of prices lose nothing by that.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{assert_refused, read};

const NO_TABLE: [&str; 1] = ["no row has both a date and a price"];

fn day(number: usize) -> chrono::NaiveDate {
    chrono::NaiveDate::from_ymd_opt(1950, 1, 1).unwrap() + chrono::Days::new(number as u64)
}

#[test]
fn random_bytes_are_no_text() {
    let mut bytes = vec![0; 1 << 20];
    ChaCha8Rng::seed_from_u64(1).fill(&mut bytes[..]);
    assert_refused(bytes, &["a binary file"]);
}

#[test]
fn a_table_may_begin_after_thousands_of_notes_but_not_after_any_number() {
    let after = |notes: usize| format!("{}Date,Close\n2024-01-02,61.5\n", "a note\n".repeat(notes));
    assert_eq!(read(after(19_000)).series[0].closes, [61.5]);
    assert_refused(after(21_000), &NO_TABLE);
}

#[test]
fn a_few_lines_that_look_like_rows_make_no_table_of_a_long_text() {
    let line = |number: usize| match number % 50 {
        0 => format!("{} 61.5\n", day(number)),
        words => "word ".repeat(words) + "\n",
    };
    assert_refused(String::from_iter((0..30_000).map(line)), &NO_TABLE);
}

#[test]
fn any_number_of_days_without_a_price_may_come_first() {
    let price = |number: usize| if number < 25_000 { "null" } else { "61.5" };
    let rows = |row: &dyn Fn(usize) -> String| String::from_iter((0..25_002).map(row));
    for file in [
        format!("Date,Close\n{}", rows(&|it| format!("{},{}\n", day(it), price(it)))),
        format!("Date Close\n{}", rows(&|it| format!("{} {}\n", day(it), price(it)))),
        rows(&|it| format!("{{\"date\": \"{}\", \"close\": {}}}\n", day(it), price(it))),
    ] {
        assert_eq!(read(file).series[0].closes, [61.5, 61.5]);
    }
}

#[test]
fn a_long_table_parted_by_spaces_keeps_its_dates_and_headings_whole() {
    const HEADER: &str = "Date Adj Close\n";
    let forms = [("%d %b %Y", "%d %b %Y"), ("%F", "%F 16:00:00")];
    for (early, late) in forms {
        let row = |number: usize| {
            let header = if number.is_multiple_of(10_000) { HEADER } else { "" };
            let date = day(number).format(if number < 5_000 { early } else { late });
            format!("{header}{date} {}.5\n", 60 + number % 3)
        };
        let series = read(String::from_iter((0..25_000).map(row))).series.remove(0);
        assert_eq!((series.dates.len(), series.dates[24_999]), (25_000, day(24_999)));
        assert_eq!(series.closes[24_999], 60.5);
    }
}

#[test]
fn a_wide_tables_dates_may_be_in_its_last_column() {
    let header = String::from_iter((0..1_000).map(|number| format!("S{number},")));
    let prices = "61.5,".repeat(1_000);
    let file = format!("{header}Date\n{prices}2024-01-02\n{prices}2024-01-03\n");
    assert_eq!(read(file).series[999].dates.len(), 2);
}
