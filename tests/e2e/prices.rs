//! Price files and scenario files, as they reach the program.

use std::collections::HashMap;

use crate::support::{Desk, Ran, assert_says, shared};

const SCENARIO: &str = "\
pair = [\"AAA\", \"BBB\"]
prices = [\"prices\"]
[formation]
from = 2020-01-01
to = 2020-06-30
[trading]
from = 2020-07-01
";

/// A desk with `SCENARIO` and its prices, where the column headed Other is twice the close.
fn desk_with_pair() -> Desk {
    let desk = Desk::new();
    for (symbol, wobble) in [("AAA", 3.0), ("BBB", 0.0)] {
        let days = "2020-01-01".parse::<spreadline::prelude::Date>().unwrap().iter_days();
        let rows = days.zip(0..366).map(|(day, n)| {
            let n = f64::from(n);
            let close = 100.0 + 9.0 * (n / 40.0).sin() + wobble * (n / 3.0).sin().powi(9);
            format!("{day},{close:.2},{:.2}\n", close * 2.0)
        });
        let text = format!("Date,Close,Other\n{}", rows.collect::<String>());
        desk.write(&format!("prices/{symbol}.csv"), text);
    }
    desk.write("plain.toml", SCENARIO);
    desk
}

#[test]
#[ignore = "needs ../shared"]
#[cfg(all(feature = "parquet", feature = "xlsx"))]
fn every_sample_file_holds_what_is_expected() {
    let path = shared("price-files/expected.tsv");
    let mut table =
        csv::ReaderBuilder::new().delimiter(b'\t').quoting(false).from_path(path).unwrap();
    let rows: Vec<HashMap<String, String>> = table.deserialize().map(Result::unwrap).collect();
    assert!(!rows.is_empty());
    for rows in rows.chunk_by(|a, b| a["file"] == b["file"]) {
        let file = &rows[0]["file"];
        let read = Desk::new().json(&format!("prices $SHARED/price-files/{file}"));
        let all = read["series"].as_array().unwrap();
        assert_eq!(all.len(), rows.len(), "{file}");
        for row in rows {
            let series =
                all.iter().find(|it| row["symbol"] == "-" || it["symbol"] == row["symbol"]);
            let series = series.unwrap_or_else(|| panic!("{file} lacks {}", row["symbol"]));
            for key in ["first_date", "last_date", "price_column"] {
                assert_eq!(series[key], row[key], "{file}");
            }
            for key in ["rows", "first_price", "last_price"] {
                assert_eq!(series[key].as_f64(), row[key].parse().ok(), "{file}: {key}");
            }
        }
    }
}

#[test]
fn the_table_says_which_column_was_used() {
    let desk = Desk::new();
    desk.write("x.csv", "Date,Close,Adj Close\n2024-01-02,62,61.5\n2024-01-03,null,null\n");
    let ran = desk.run("prices AAA=x.csv").ok();
    assert_says(&ran.stdout, &["AAA 1 2024-01-02 61.5 2024-01-02 61.5 0 Adj Close x.csv"]);
    assert_says(&ran.stderr, &["warning: AAA in x.csv: 1 day without a price"]);
    assert_eq!(desk.json("prices x.csv")["warnings"].as_array().unwrap().len(), 1);
}

#[test]
fn the_clean_table_has_every_day_and_reads_back() {
    let desk = Desk::new();
    desk.write("AAA.csv", "Datum;Kurs\n16.01.2024;1.061,50\n15.01.2024;1.060,25\n");
    desk.write("BBB.csv", "Date,Last\n01/16/2024,$1.125\n01/17/2024,$1.25\n");
    let clean = desk.run("prices AAA.csv BBB.csv --csv").ok().stdout;
    assert_eq!(
        clean,
        "Date,AAA,BBB\n2024-01-15,1060.25,\n2024-01-16,1061.5,1.125\n2024-01-17,,1.25\n"
    );
    desk.write("clean.csv", &clean);
    let piped = std::fs::File::open(desk.path("clean.csv")).unwrap();
    assert_eq!(Ran::of(desk.command("prices - --csv").stdin(piped)).ok().stdout, clean);
}

#[test]
fn a_stamp_keeps_its_day_in_any_time_zone() {
    let desk = Desk::new();
    desk.write("AAA.csv", "Date,Close\n2022-05-03 00:00:00+01:00,61.5\n");
    for zone in ["UTC", "America/Los_Angeles", "Pacific/Auckland"] {
        let ran = Ran::of(desk.command("prices AAA.csv --csv").env("TZ", zone)).ok();
        assert_eq!(ran.stdout, "Date,AAA\n2022-05-03,61.5\n");
    }
}

#[test]
fn options_on_the_command_line_settle_an_ambiguous_file() {
    let desk = Desk::new();
    desk.write("AAA.csv", "Date;Bid;Ask\n01/02/2024 23:00 UTC;1,234;1,236\n");
    let mut call = "prices AAA.csv --csv".to_owned();
    for (option, value) in
        [("--price-column", "ask"), ("--date-format", "day-first"), ("--decimal", ",")]
    {
        desk.run(&call).fails(1, &["AAA.csv", option]);
        call += &format!(" {option} {value}");
    }
    assert_eq!(desk.run(&call).ok().stdout, "Date,AAA\n2024-02-01,1.236\n");
    call += " --time-zone";
    assert_eq!(desk.run(&format!("{call} Asia/Tokyo")).ok().stdout, "Date,AAA\n2024-02-02,1.236\n");
    desk.run(&format!("{call} Mars")).fails(2, &["--time-zone", "Mars"]);
}

#[test]
fn options_in_a_scenario_yield_to_the_command_line() {
    let desk = desk_with_pair();
    desk.write("other.toml", format!("{SCENARIO}[files]\nprice_column = \"Other\"\n"));
    let first_close = |args: &str| {
        desk.run(&format!("run {args} --out out")).ok();
        crate::support::read_csv(&desk.path("out/daily.csv"))[0]["x_close"].clone()
    };
    assert_eq!(first_close("plain.toml"), "91.12");
    assert_eq!(first_close("other.toml"), "182.24");
    assert_eq!(first_close("other.toml --price-column close"), "91.12");
    desk.write("bad.toml", format!("{SCENARIO}[files]\ndecimal = \"maybe\"\n"));
    desk.run("run bad.toml").fails(2, &["line 9", "files.decimal", "maybe"]);
}

#[test]
fn a_bad_file_that_the_run_does_not_use_stops_nothing() {
    let desk = desk_with_pair();
    let before = desk.json("run plain.toml");
    desk.write("prices/CCC.csv", "Date,Close\n2020-01-02,61.5\n2020-01-03,abc\n");
    assert_eq!(desk.json("run plain.toml"), before);
    desk.run("run plain.toml --pair AAA CCC").fails(1, &["CCC.csv, line 3", "abc"]);
}

#[test]
fn a_scenario_saved_on_windows_gives_the_same_trades() {
    let desk = desk_with_pair();
    let trades = desk.json("run plain.toml")["trades"].take();
    assert!(trades.as_array().is_some_and(|trades| !trades.is_empty()));
    let typed = SCENARIO.replace("AAA", "aaa").replace("2020-07-01", "\"2020-07-01\"");
    let text = format!("\u{feff}# Café\n{typed}").replace('\n', "\r\n");
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16, &[b"# Caf\xe9\r\n", typed.as_bytes()].concat()] {
        desk.write("windows.toml", bytes);
        assert_eq!(desk.json("run windows.toml")["trades"], trades);
    }
}
