//! Prices: good, missing and bad.

use super::{assert_refused, assert_says, assert_warns, days, priced, read, try_read};

#[test]
fn a_bad_price_is_refused_with_file_line_and_value() {
    for bad in ["0", "-0.77", "−0.77", "(0.77)", "abc", "6O.5", "inf", "#VALUE!", "12%", "1.2.3"]
    {
        for place in 0..4 {
            let mut prices = ["61.5", "62.5", "63.5", "64.5"];
            prices[place] = bad;
            let at = format!("ACME.csv, line {}:", place + 2);
            assert_refused(priced(&prices), &[&at, &format!("\"{bad}\"")]);
        }
    }
}

#[test]
fn lines_are_counted_as_an_editor_counts_them() {
    let text = "Title\n\nDate,Close,Note\n2024-01-02,61.5,\"two\nlines\"\n\n2024-01-03,abc,\n";
    for end in ["\n", "\r\n", "\r", "\r\r\n"] {
        let error = try_read(text.replace('\n', end), "").unwrap_err();
        assert_eq!((error.file(), error.line()), (Some("ACME.csv"), Some(7)), "{end:?}");
    }
}

#[test]
fn days_without_a_price_are_counted_and_reported() {
    let prices = read(priced(&["", "61.5", "null", "NaN", "#N/A", "-", "62.5", "."]));
    assert_eq!(days(&prices), ["2024-01-02", "2024-01-07"]);
    assert_warns(&prices, &["6 days without a price: 2024-01-01, 2024-01-03"]);
}

#[test]
fn a_date_twice_is_read_once_or_refused_with_both_lines() {
    let file = |again| format!("Date,Close\n2024-01-02,61.5\n2024-01-03,62\n2024-01-02,{again}\n");
    let prices = read(file("61.50"));
    assert_eq!(prices.series[0].closes, [61.5, 62.0]);
    assert_warns(&prices, &["1 repeated row"]);
    assert_refused(file("61.6"), &["2024-01-02", "61.5 on line 2", "61.6 on line 4"]);
}

#[test]
fn a_price_with_a_bad_date_is_never_dropped() {
    for bad in ["2024-02-30", "2024-13-01", "2O24-01-03", "0224-01-03", "", "########"] {
        for place in 0..3 {
            let mut dates = ["2024-01-02", "2024-01-03", "2024-01-04", "2024-01-05"];
            dates[place] = bad;
            assert_refused(super::dated(&dates), &[&format!("line {}", place + 2), bad]);
        }
    }
}

#[test]
fn a_footer_with_a_price_is_reported() {
    let prices = read(priced(&["61.5", "62.5"]) + "Average;62\n");
    assert_eq!(prices.series[0].closes, [61.5, 62.5]);
    assert_warns(&prices, &["line 4", "Average"]);
}

#[test]
fn a_row_that_slipped_or_was_cut_short_is_refused() {
    let file = "Date,Open,Close,Volume\n2024-01-02,998.5,999.5,70\n2024-01-03,999,999.25,80\n";
    assert_refused(format!("{file}2024-01-04,1,001.5,999.75,90\n"), &["line 4", "5 cells"]);
    assert_refused(format!("{file}2024-01-04,999.5,99"), &["line 4", "cut short"]);
}

#[test]
fn the_decimal_mark_is_settled_for_the_whole_column() {
    let closes = |cells: &[&str]| read(priced(cells)).series.remove(0).closes;
    assert_eq!(closes(&["1.234", "1.235,5"]), [1234.0, 1235.5]);
    assert_eq!(closes(&["1.234", "1.24"]), [1.234, 1.24]);
    assert_eq!(closes(&["1,234", "1,24"]), [1.234, 1.24]);
    assert_eq!(closes(&["1.002", "998"]), [1002.0, 998.0]);
    assert_refused(priced(&["61.5", "62,5", "63.5"]), &["line 3", "\"62,5\"", "--decimal"]);
}

#[test]
fn a_symbol_that_lists_late_shows_its_mark_on_any_of_its_days() {
    // Only one price of LATE fits just one mark, and the other column would give the wrong one.
    for telling in [70, 127, 128, 199] {
        let days = "2024-01-01".parse::<chrono::NaiveDate>().unwrap().iter_days();
        let row = |(n, day)| match n {
            ..70 => format!("{day}\t10.25\t\n"),
            _ => format!("{day}\t10.25\t{}\n", if n == telling { "4,66" } else { "4,665" }),
        };
        let prices = read(
            String::from("Date\tEARLY\tLATE\n") + &String::from_iter((0..200).zip(days).map(row)),
        );
        let late = prices.series.iter().find(|it| it.symbol == "LATE").unwrap();
        assert_eq!((late.closes.len(), late.closes[2]), (130, 4.665));
    }
}

#[test]
fn an_ambiguous_decimal_mark_names_its_option() {
    let file = priced(&["1,234", "1,236"]);
    assert_refused(&file, &["1234", "1.234", "--decimal"]);
    assert_eq!(try_read(&file, "decimal=,").unwrap().series[0].closes, [1.234, 1.236]);
    assert_eq!(try_read(&file, "decimal=point").unwrap().series[0].closes, [1234.0, 1236.0]);
}

#[test]
fn a_price_after_a_space_is_not_taken_for_a_time() {
    for row in ["2024-01-22 12.34", "20240122 12.34", "20240122 12,34", "22.01.2024 12,34"] {
        assert_eq!(read(format!("Date Close\n{row}\n")).series[0].closes, [12.34], "{row}");
    }
}

const BARS: &str = "\
2024-01-02,100,104,98,102,51
2024-01-03,102,106,100,104,52
2024-01-04,104,108,102,106,53
";

#[test]
fn the_adjusted_close_is_preferred_and_the_opens_follow_it() {
    let series = read(format!("Date,Open,High,Low,Close,Adj Close\n{BARS}")).series.remove(0);
    assert_eq!((series.column.as_str(), series.closes), ("Adj Close", vec![51.0, 52.0, 53.0]));
    assert_eq!(series.opens, [Some(50.0), Some(51.0), Some(52.0)]);
}

#[test]
fn the_price_column_may_be_named_or_numbered() {
    let file = format!("Date,Open,High,Low,Close,Adj Close\n{BARS}");
    for choice in ["Close", "close", "5"] {
        let prices = try_read(&file, &format!("price_column={choice}")).unwrap();
        assert_eq!(prices.series[0].closes, [102.0, 104.0, 106.0]);
    }
    let error = try_read(&file, "price_column=Settle").unwrap_err();
    assert_says(&error.to_string(), &["\"Settle\"", "Open, High, Low, Close, Adj Close"]);
}

#[test]
fn tables_side_by_side_keep_their_own_dates() {
    let rows =
        "2024-01-02,61.5,2024-01-03,12.5\n2024-01-03,62.5,2024-01-04,13.5\n,,2024-01-05,14.5\n";
    let later = ["2024-01-03", "2024-01-04", "2024-01-05"];
    let mut prices = read(format!("Date,AAA,Date,BBB\n{rows}"));
    assert_eq!(prices.series.remove(0).closes, [61.5, 62.5]);
    assert_eq!(days(&prices), later);
    let unnamed = format!("Date,Close,Date,Close\n{rows}");
    assert_refused(&unnamed, &["columns 2 and 4", "--price-column"]);
    assert_eq!(days(&try_read(&unnamed, "price_column=4").unwrap()), later);
}

#[test]
fn volumes_headed_close_are_refused() {
    let file = priced(&["1204300", "987100", "1530900"].repeat(7));
    assert_refused(&file, &["as volumes do", "--price-column"]);
    assert_eq!(try_read(&file, "price_column=Close").unwrap().series[0].closes.len(), 21);
}

#[test]
fn highs_and_lows_catch_a_mislabelled_close() {
    let file = format!("Date,Open,High,Low,Volume,Close\n{BARS}");
    assert_refused(file, &["line 2", "51 is not between the low 98", "--price-column"]);
}
