//! Columns that change what a row means, and rows that stop nothing.

use spreadline_engine::Window;
use spreadline_feeds::files::{Prices, read_bytes};

use super::{assert_refused, assert_says, assert_warns, options, priced, read, try_read};

fn series(prices: &Prices) -> Vec<(&str, Vec<f64>)> {
    prices.series.iter().map(|it| (&*it.symbol, it.closes.clone())).collect()
}

#[test]
fn a_column_of_codes_names_the_symbols_under_any_heading() {
    let rows = [("000101", 2, 10), ("000101", 3, 11), ("600002", 2, 20), ("600002", 3, 21)];
    let rows = rows.map(|(code, day, price)| format!("{code},2024-01-0{day},{price}.5\n")).concat();
    for header in ["Stkcd,Trddt,Clsprc", "Kennung,Date,Close"] {
        let expected = [("000101", vec![10.5, 11.5]), ("600002", vec![20.5, 21.5])];
        assert_eq!(series(&read(format!("{header}\n{rows}"))), expected);
    }
}

#[test]
fn a_security_is_followed_by_its_code_when_its_symbol_passes_on() {
    let prices = read(
        "PERMNO,date,TICKER,PRC\n11,2024-01-02,AAA,40\n11,2024-01-03,AAA,41\n\
         22,2024-01-02,BBB,60\n22,2024-01-03,,61\n22,2024-01-04,AAA,62\n",
    );
    assert_eq!(series(&prices), [("AAA.11", vec![40.0, 41.0]), ("AAA", vec![60.0, 61.0, 62.0])]);
    assert_warns(&prices, &["PERMNO 22, which was earlier called BBB", "stood for 2 securities"]);
}

#[test]
fn a_minus_marks_a_midpoint_only_where_the_heading_says_so() {
    let rows = "2024-01-02,60.5\n2024-01-03,-61.5\n2024-01-04,0\n";
    let prices = read(format!("date,PRC\n{rows}"));
    assert_eq!(prices.series[0].closes, [60.5, 61.5]);
    assert_warns(&prices, &["midpoint", "1 day without a price"]);
    assert_refused(format!("date,Close\n{rows}"), &["line 3", "not above zero"]);
}

fn with_bonds(heading: &str) -> String {
    format!(
        "SYMBOL,{heading},DATE,CLOSE\nAAA,EQ,2024-01-02,60\nAAA,N5,2024-01-02,1050\nAAA,BE,2024-01-03,61\nBBB,N1,2024-01-02,990\n"
    )
}

#[test]
fn bonds_under_a_shares_symbol_are_left_out() {
    let prices = read(with_bonds("SERIES"));
    assert_eq!(series(&prices), [("AAA", vec![60.0, 61.0]), ("BBB", vec![990.0])]);
    assert_warns(&prices, &["1 row of other instruments (SERIES N5)", "--where"]);
    assert_eq!(
        series(&try_read(with_bonds("SERIES"), "where=series=n5").unwrap()),
        [("AAA", vec![1050.0])]
    );
}

#[test]
fn options_settle_a_layout_that_is_not_known() {
    let file = with_bonds("KIND");
    assert_refused(
        &file,
        &["two prices", "--where \"KIND=EQ\"", "--symbol-column", "--duplicates"],
    );
    for words in ["where=KIND=EQ,BE", "where=2!=N5;symbol=AAA"] {
        assert_eq!(series(&try_read(&file, words).unwrap()), [("AAA", vec![60.0, 61.0])]);
    }
    assert_eq!(try_read(&file, "symbol_column=kind").unwrap().get("N5").unwrap().closes, [1050.0]);
    for (words, phrase) in [
        ("where=KIND=ZZ", "holds EQ, N5, BE, N1"),
        ("where=SORT=EQ", "no column is called \"SORT\""),
        ("where=EQ", "COLUMN=VALUE"),
        ("symbol_column=9", "name one of SYMBOL, KIND"),
    ] {
        assert_says(&try_read(&file, words).unwrap_err().to_string(), &[phrase]);
    }
}

#[test]
fn an_option_settles_two_prices_for_a_day_by_the_files_order() {
    let file = "Date,Close\n2024-01-03,62\n2024-01-02,60\n2024-01-02,61\n";
    assert_refused(file, &["--duplicates"]);
    assert_eq!(try_read(file, "duplicates=first").unwrap().series[0].closes, [60.0, 62.0]);
    let prices = try_read(file, "duplicates=last").unwrap();
    assert_eq!(prices.series[0].closes, [61.0, 62.0]);
    assert_warns(&prices, &["line 4", "the last was taken"]);
}

#[test]
fn a_bad_price_outside_the_days_in_use_is_a_warning() {
    let file = priced(&["60", "61", "-36.98", "abc", "62"]) + "2024-01-05;63\n";
    let until = |day: &str| {
        let mut options = options("");
        options.window = Some(Window::new("2024-01-01".parse().unwrap(), day.parse().unwrap()));
        read_bytes("ACME.csv", file.as_bytes(), None, &options)
    };
    let prices = until("2024-01-02").unwrap();
    assert_eq!(prices.series[0].closes, [60.0, 61.0, 62.0]);
    assert_warns(&prices, &["2 bad prices", "\"-36.98\" on 2024-01-03 (line 4)", "another price"]);
    assert_eq!(until("2024-01-03").unwrap_err().line(), Some(4));
}

#[test]
fn a_doubled_quote_in_a_name_is_one() {
    assert_eq!(read("Date,\"A\"\"B\"\n2024-01-02,60.5\n").series[0].symbol, "A\"B");
    let wrapped = "\"Date,Open,Close\"\n\"1/30/2024,\"\"3,001.500\"\",\"\"2,982.500\"\"\"\n";
    assert_eq!(read(wrapped).series[0].closes, [2982.5]);
}
