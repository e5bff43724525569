//! Symbols that differ only in letter case.

use spreadline_feeds::files::{PriceSource, Prices, ReadError, ReadOptions, read, read_bytes};

use super::{assert_says, assert_warns};

const LONG: &str = "Date,Ticker,Close\n2024-01-02,QXPB,150.5\n2024-01-02,QXpB,21.5\n2024-01-03,QXPB,151.5\n2024-01-03,QXpB,22.5\n2024-01-03,KO,60.5\n";
const WIDE: &str = "Date,QXPB,QXpB,KO\n2024-01-02,150.5,21.5,\n2024-01-03,151.5,22.5,60.5\n";

fn some(file: &str, wanted: &[&str]) -> Result<Prices, ReadError> {
    let wanted = Vec::from_iter(wanted.iter().map(ToString::to_string));
    read_bytes("all.csv", file.as_bytes(), Some(&wanted), &ReadOptions::default())
}

fn closes(prices: &Prices) -> Vec<Vec<f64>> {
    prices.series.iter().map(|series| series.closes.clone()).collect()
}

#[test]
fn within_a_file_case_tells_symbols_apart() {
    for file in [LONG, WIDE] {
        let all = super::read(file);
        assert_eq!(closes(&all), [vec![150.5, 151.5], vec![21.5, 22.5], vec![60.5]]);
        assert_eq!(all.get("QXpB").unwrap().closes, [21.5, 22.5]);
        let picked = some(file, &["QXpB", "ko", "QXPB", "QXpB"]).unwrap();
        assert_eq!(
            Vec::from_iter(closes(&picked).iter().map(|it| it[0])),
            [21.5, 60.5, 150.5, 21.5]
        );
        assert_says(&some(file, &["qxpb"]).unwrap_err().to_string(), &["QXPB, QXpB", "exactly"]);
    }
}

#[test]
fn two_spellings_with_no_day_in_common_are_not_spliced_in_silence() {
    let prices = super::read("Date,Ticker,Close\n2024-01-02,KO,60.5\n2024-01-03,Ko,61.5\n");
    assert_eq!(closes(&prices), [[60.5], [61.5]]);
    assert_warns(&prices, &["differs only in letter case"]);
}

#[test]
fn a_row_typed_all_in_lower_case_is_its_symbols_unless_both_have_the_day() {
    let typed = "Date,Ticker,Close\n2024-01-02,ko,60.5\n2024-01-03,KO,61.5\n";
    let prices = some(typed, &["Ko"]).unwrap();
    assert_eq!((&*prices.series[0].symbol, closes(&prices)), ("KO", vec![vec![60.5, 61.5]]));
    assert_eq!(closes(&super::read(typed.replace("01-03", "01-02"))), [[60.5], [61.5]]);
}

#[test]
fn a_folder_keeps_two_spellings_apart_and_two_sources_join_them() {
    let folder = tempfile::tempdir().unwrap();
    let files = [("2", "QXPB,150.5"), ("3", "QXpB,22.5")].map(|(day, row)| {
        let path = folder.path().join(format!("day{day}.csv"));
        std::fs::write(&path, format!("Date,Ticker,Close\n2024-01-0{day},{row}\n")).unwrap();
        PriceSource::new(path)
    });
    let read = |sources: &[PriceSource]| read(sources, None, &ReadOptions::default()).unwrap();
    assert_eq!(closes(&read(&[PriceSource::new(folder.path())])), [[150.5], [22.5]]);
    assert_eq!(closes(&read(&files)), [[150.5, 22.5]]);
}
