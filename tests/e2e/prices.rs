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

fn expected(path: &str) -> Vec<HashMap<String, String>> {
    let mut table =
        csv::ReaderBuilder::new().delimiter(b'\t').quoting(false).from_path(shared(path)).unwrap();
    let rows: Vec<_> = table.deserialize().map(Result::unwrap).collect();
    assert!(!rows.is_empty());
    rows
}

#[test]
#[ignore = "needs ../shared"]
fn every_intraday_file_reads_with_only_its_interval() {
    for row in expected("price-files/intraday/expected.tsv") {
        let (file, interval) = (&row["file"], &row["interval"]);
        let read = Desk::new()
            .json(&format!("prices $SHARED/price-files/intraday/{file} --interval {interval}"));
        for key in ["first_at", "last_at"] {
            assert_eq!(read["series"][0][key], format!("{}+00:00", row[key]), "{file}");
        }
        for key in ["rows", "first_price", "last_price"] {
            assert_eq!(read["series"][0][key].as_f64(), row[key].parse().ok(), "{file}: {key}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
#[cfg(all(feature = "parquet", feature = "xlsx"))]
fn every_file_that_was_misread_is_right() {
    for row in expected("faults/files/expected.tsv") {
        let (file, desk) = (&row["file"], Desk::new());
        let mut call = format!("prices $SHARED/faults/files/{file}");
        if let word @ [_, ..] = row["or_a_message_with"].as_bytes() {
            assert_says(&desk.run(&call).stderr, &[&row["or_a_message_with"]]);
            call += match word {
                b"time-zone" => " --time-zone +03:00",
                b"dividend" => " --adjust always",
                _ => " --duplicates last",
            };
        }
        let read = desk.json(&call);
        let mut all = read["series"].as_array().unwrap().iter();
        let series =
            all.find(|it| row["symbol"] == "-" || it["symbol"] == row["symbol"]).expect(file);
        assert_eq!(series["rows"].to_string(), row["rows"], "{file}");
        assert_eq!(
            [&series["first_date"], &series["last_date"]],
            [&row["first_date"], &row["last_date"]],
            "{file}"
        );
        let growth =
            series["last_price"].as_f64().unwrap() / series["first_price"].as_f64().unwrap();
        assert!((growth - row["growth"].parse::<f64>().unwrap()).abs() < 1e-5, "{file}: {growth}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn orders_fill_at_the_opens_that_were_traded() {
    for (name, opens) in [("tehran", [110.0, 60.5]), ("half", [99.0, 54.45])] {
        let desk = Desk::new();
        for leg in ["A", "B"] {
            let file = std::fs::read(shared(&format!("faults/runs/{name}-{leg}.csv"))).unwrap();
            desk.write(&format!("{leg}.csv"), file);
        }
        desk.run("run $SHARED/faults/runs/ab.toml --prices A=A.csv --prices B=B.csv --set broker.fill=next-open --out out").ok();
        let events = desk.read("out/events.jsonl");
        let fill = events.lines().find(|line| line.contains("\"fill\"")).unwrap();
        assert_says(fill, &[&format!("{{\"y\":{:?},\"x\":{:?}}}", opens[0], opens[1])]);
    }
}

#[test]
fn a_bad_price_stops_only_the_commands_that_use_its_day() {
    let desk = desk_with_pair();
    let before = desk.json("run plain.toml --set trading.to=2020-11-30")["trades"].take();
    desk.write("prices/AAA.csv", desk.read("prices/AAA.csv") + "2021-01-04,-36.98,1\n");
    let ran = desk.run("run plain.toml --set trading.to=2020-11-30").ok();
    assert_says(&ran.stderr, &["warning", "-36.98", "2021-01-04"]);
    assert_eq!(desk.json("run plain.toml --set trading.to=2020-11-30")["trades"], before);
    for call in ["run plain.toml", "study plain.toml --set trading.to=2020-11-30", "prices prices"]
    {
        desk.run(call).fails(1, &["line 368", "-36.98"]);
    }
}

#[test]
fn a_portfolio_minds_only_the_days_from_its_first_formation_to_its_end() {
    let desk = desk_with_pair();
    desk.write(
        "portfolio.toml",
        "prices = ['prices']\nformation = { lookback = '6 months' }\ntrading = { from = 2020-07-01, to = 2020-12-31 }\nselector = { kind = 'list', pairs = [['AAA', 'BBB']] }\n",
    );
    let before = desk.json("run portfolio.toml")["trades"].take();
    let more = "2019-12-30,0,1\n2019-12-31,400,1\n2021-01-01,-36.98,1\n2021-01-02,10,1\n";
    desk.write("prices/AAA.csv", desk.read("prices/AAA.csv") + more);
    assert_eq!(desk.json("run portfolio.toml")["trades"], before);
    let warned = desk.run("run portfolio.toml").ok().stderr;
    assert!(warned.contains("2 bad prices outside") && !warned.contains("price jumps"), "{warned}");
    desk.run("study portfolio.toml").fails(1, &["-36.98"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_that_cannot_fit_is_an_error_and_no_abort() {
    let desk = Desk::new();
    std::fs::File::create(desk.path("large.csv")).unwrap().set_len(2 << 30).unwrap();
    desk.write("cells.csv", format!("2024-01-02,1{}\n", ",".repeat(100_000)).repeat(1000));
    desk.write("lists.json", format!("[{}[1]]", "[1],".repeat(3 << 20)));
    for file in ["large.csv", "cells.csv", "lists.json"] {
        let mut capped = std::process::Command::new("sh");
        capped.args([
            "-c",
            "ulimit -v 500000; exec \"$@\"",
            "sh",
            env!("CARGO_BIN_EXE_spreadline"),
        ]);
        capped.args(["prices", "--threads", "1"]).arg(desk.path(file));
        crate::support::Ran::of(&mut capped).fails(1, &[file, "too large for the memory"]);
    }
}

#[test]
fn intraday_legs_show_their_times_and_a_shift_of_their_clocks() {
    let desk = Desk::new();
    let start = "2020-06-01T00:00:00Z".parse::<chrono::DateTime<chrono::Utc>>().unwrap();
    for (symbol, late) in [("AAA", 0), ("BBB", 1)] {
        let rows = (0..1200_i64).map(|hour| {
            let at = start + chrono::Duration::hours(hour + late);
            format!("{},{}\n", at.timestamp(), 100.0 + (hour * hour * hour % 1009) as f64 / 500.0)
        });
        desk.write(
            &format!("prices/{symbol}.csv"),
            format!("time,close\n{}", rows.collect::<String>()),
        );
    }
    desk.write("plain.toml", SCENARIO);
    let call = "prices prices --interval 1h --time-zone Asia/Tokyo";
    let first = desk.json(call)["series"][0].take();
    assert_eq!(
        [&first["first_at"], &first["last_at"]],
        ["2020-06-01T09:00:00+09:00", "2020-07-21T08:00:00+09:00"]
    );
    let table = desk.run(&format!("{call} --csv")).ok().stdout;
    assert!(table.starts_with("Time,AAA,BBB\n2020-06-01T09:00:00+09:00,100"), "{table}");
    desk.write("clean.csv", &table);
    assert_eq!(
        desk.run("prices clean.csv --interval 1h --time-zone Asia/Tokyo --csv").ok().stdout,
        table
    );
    for call in [call, "run plain.toml --interval 1h"] {
        assert_says(
            &desk.run(call).ok().stderr,
            &["clocks of AAA and BBB", "1 bar (1 hour) later"],
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
#[cfg(all(feature = "parquet", feature = "xlsx"))]
fn every_sample_file_holds_what_is_expected() {
    let rows = expected("price-files/expected.tsv");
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
    desk.write("AAA.csv", "Date;Low;Ask\n01/02/2024 23:00 UTC;1,234;1,236\n");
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

#[test]
#[cfg(feature = "providers")]
fn the_demo_feed_fetches_the_sample_as_files_that_give_the_same_result() {
    let desk = Desk::new();
    desk.run("fetch pep KO --feed demo --from 2012-01-01 --out files").ok();
    assert!(desk.read("files/PEP.csv").starts_with("date,open,close\n2012-01-03,,"));
    assert_eq!(desk.json("run pep-ko --prices files")["trades"], desk.json("run pep-ko")["trades"]);
    desk.run("fetch V --feed demo --out none")
        .fails(1, &["V is not in the built-in sample", "XOM. Download other symbols"]);
    desk.run("fetch KO --feed demo --from 2023-01-01 --out none")
        .fails(1, &["only from 2000-01-03 to 2022-12-28"]);
    desk.run("fetch KO --feed demo --interval 1h --out none").fails(2, &["daily prices"]);
    assert!(!desk.path("none").exists());
}
