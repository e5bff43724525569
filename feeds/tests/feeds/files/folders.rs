//! Picking symbols from folders and several files.

use spreadline_feeds::files::{PriceSource, Prices, ReadError, ReadOptions, read};
use tempfile::TempDir;

use super::{assert_says, assert_warns, days, priced};

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

fn pick(folder: &TempDir, symbols: &[&str]) -> Result<Prices, ReadError> {
    let symbols: Vec<String> = symbols.iter().map(ToString::to_string).collect();
    let wanted = Some(&symbols[..]).filter(|symbols| !symbols.is_empty());
    read(&[PriceSource::new(folder.path())], wanted, &ReadOptions::default())
}

fn closes(prices: &Prices) -> Vec<(&str, f64)> {
    prices.series.iter().map(|series| (series.symbol.as_str(), series.closes[0])).collect()
}

#[test]
fn a_bad_file_stops_only_a_run_that_uses_it() {
    let wide = "Date,BBB,WORSE\n2024-01-01,2,-1\n";
    let (good, bad) = (priced(&["1"]), priced(&["3", "abc"]));
    let folder =
        folder(&[("AAA.csv", &good), ("BAD.csv", &bad), ("EMPTY.csv", ""), ("more.csv", wide)]);
    let prices = pick(&folder, &["bbb", "aaa"]).unwrap();
    assert_eq!(closes(&prices), [("BBB", 2.0), ("AAA", 1.0)]);
    assert_eq!(prices.warnings, [""; 0]);
    assert_says(&pick(&folder, &["BAD"]).unwrap_err().to_string(), &["BAD.csv, line 3", "abc"]);
    assert_says(&pick(&folder, &["EMPTY"]).unwrap_err().to_string(), &["EMPTY.csv", "is empty"]);
}

#[test]
fn notes_beside_the_prices_are_skipped_aloud() {
    let folder = folder(&[("BRK.B.csv", &priced(&["1"])), ("notes.txt", "From my broker.")]);
    let prices = pick(&folder, &[]).unwrap();
    assert_eq!(closes(&prices), [("BRK.B", 1.0)]);
    assert_warns(&prices, &["skipped", "notes.txt"]);
}

#[test]
fn a_missing_symbol_is_named_with_those_there_are() {
    let folder = folder(&[("AAA.csv", &priced(&["1"])), ("BBB.L.csv", &priced(&["2"]))]);
    let error = pick(&folder, &["AAA", "BBB"]).unwrap_err();
    assert_says(&error.to_string(), &["no prices for BBB", "BBB.L", "BBB=PATH"]);
}

#[test]
fn a_download_is_found_under_its_longer_name() {
    for name in
        ["aaa_us_d.csv", "AAA (1).csv", "AAA Historical Data.csv", "aaa.us.txt", "NYSE_AAA, 1D.csv"]
    {
        let prices = pick(&folder(&[(name, &priced(&["1"]))]), &["AAA"]).unwrap();
        assert_eq!(closes(&prices), [("AAA", 1.0)]);
        assert_warns(&prices, &["taken to be"]);
    }
}

#[test]
fn the_pieces_of_a_symbol_are_joined_if_they_agree() {
    let first = "Date,AAA\n2024-01-02,1\n2024-01-03,1.5\n";
    let later = |overlap| format!("Date,AAA\n2024-01-03,{overlap}\n2024-01-04,2\n");
    let prices = pick(&folder(&[("a.csv", first), ("b.csv", &later(1.5))]), &["AAA"]).unwrap();
    assert_eq!(days(&prices), ["2024-01-02", "2024-01-03", "2024-01-04"]);
    let error = pick(&folder(&[("a.csv", first), ("b.csv", &later(1.6))]), &["AAA"]).unwrap_err();
    assert_says(&error.to_string(), &["two prices on 2024-01-03", "a.csv", "b.csv"]);
}

#[test]
fn files_named_for_their_months_or_years_are_joined() {
    let [january, february] =
        ["2024-01-31,1", "2024-02-01,1.5"].map(|row| format!("Date,Close\n{row}\n"));
    for names in [
        ["AAA-1d-2024-01.csv", "AAA-1d-2024-02.csv"],
        ["AAA_20240131.csv", "later/AAA_20240201.csv"],
        ["AAA/1d/2024-01.csv", "AAA/1d/2024-02.csv"],
        ["symbol=AAA/month=1/part-0.csv", "symbol=AAA/month=2/part-0.csv"],
    ] {
        let folder = folder(&[(names[0], &january), (names[1], &february)]);
        for wanted in [&[][..], &["AAA"]] {
            let prices = pick(&folder, wanted).unwrap();
            assert_eq!(
                (closes(&prices), days(&prices).len()),
                (vec![("AAA", 1.0)], 2),
                "{names:?}"
            );
        }
    }
    let codes = folder(&[("TW_2002.csv", &january), ("TW_2015.csv", &february)]);
    assert_eq!(closes(&pick(&codes, &[]).unwrap()), [("TW_2002", 1.0), ("TW_2015", 1.5)]);
}

#[test]
fn a_split_in_a_later_piece_adjusts_the_earlier() {
    let piece = |rows: &str| format!("Date,Ticker,Close,Split Ratio\n{rows}");
    let old = piece("2023-12-27,AAA,120,1\n2023-12-28,AAA,121,1\n");
    let new = piece("2024-01-02,AAA,61,2\n2024-01-03,AAA,60,1\n");
    let prices = pick(&folder(&[("a.csv", &old), ("b.csv", &new)]), &["AAA"]).unwrap();
    assert_eq!(prices.series[0].closes, [60.0, 60.5, 61.0, 60.0]);
}

#[test]
fn subfolders_are_read_but_for_old_copies_and_results() {
    let [one, two] = [priced(&["1"]), priced(&["2"])];
    let folder = folder(&[
        ("AAA.csv", &one),
        ("nyse/1/BBB.csv", &two),
        ("old/AAA.csv", &two),
        ("out/daily.csv", &two),
        ("out/summary.json", "{}"),
        (".cache/CCC.csv", &two),
    ]);
    assert_eq!(closes(&pick(&folder, &[]).unwrap()), [("AAA", 1.0), ("BBB", 2.0)]);
}

#[test]
fn a_warning_that_many_files_share_is_said_once() {
    let folder = tempfile::tempdir().unwrap();
    for symbol in ["A", "B", "C", "D"] {
        let file = "2024-01-02,60.5,1200000\n2024-01-03,61.5,900000\n";
        std::fs::write(folder.path().join(format!("{symbol}.csv")), file).unwrap();
    }
    let sources = [PriceSource::new(folder.path())];
    let prices = spreadline_feeds::files::read(&sources, None, &super::options("")).unwrap();
    assert_eq!(prices.warnings.len(), 1);
    super::assert_warns(&prices, &["B.csv and 2 more: no heading names the close"]);
}
