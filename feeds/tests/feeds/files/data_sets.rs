//! Folders that programs write as one data set: partitions, and tables with a log.

use spreadline_feeds::files::{PriceSource, Prices, ReadError, ReadOptions, read};
use tempfile::TempDir;

use super::{assert_says, assert_warns, days};

const EARLY: &str = "date,close\n2024-01-02,50.5\n";
const LATE: &str = "date,close\n2024-01-03,70.5\n";

fn folder(files: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name.as_ref());
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    folder
}

/// Reads the `paths` in `folder`: the symbols `wanted`, or else all.
fn read_in(folder: &TempDir, paths: &[&str], wanted: &[&str]) -> Result<Prices, ReadError> {
    let sources = Vec::from_iter(paths.iter().map(|it| PriceSource::new(folder.path().join(it))));
    let wanted = Vec::from_iter(wanted.iter().map(ToString::to_string));
    read(&sources, Some(&wanted[..]).filter(|it| !it.is_empty()), &ReadOptions::default())
}

fn closes(prices: &Prices) -> Vec<(&str, &[f64])> {
    prices.series.iter().map(|series| (&*series.symbol, &*series.closes)).collect()
}

#[test]
fn a_folders_name_gives_the_symbol_however_the_files_are_named() {
    for (path, [first, second]) in [
        ("Ticker=@/b03d60897b294806a493ad1d348fc238-0.csv", ["F", "X"]),
        ("symbol=@/00000000.csv", ["AAA", "BBB"]),
        ("SYMBOL=@/year=2024/anything.csv", ["AAA", "BBB"]),
        ("asset=equity/Stock Code=@/data_0.csv", ["600000", "600001"]),
        ("instrument_id=@/export.csv", ["77", "78"]),
        ("coin=@/month=1/part-0.csv", ["aaa", "bbb"]),
        ("asset=equity/@.csv", ["AAA", "BBB"]),
        ("@.parquet/part-00000-0cc5c530-c000.snappy.parquet", ["AAA", "BBB"]),
        ("@.parquet/00000000.parquet", ["AAA", "BBB"]),
        ("all.parquet/@.snappy.parquet", ["AAA", "BBB"]),
        ("@/data.csv", ["AAA=F", "BBB=X"]),
    ] {
        let paths = [first, second].map(|symbol| path.replace('@', symbol));
        let folder = folder(&[(&paths[0], EARLY), (&paths[1], LATE)]);
        let files = [&*paths[0], &*paths[1]];
        let parents = files.map(|file| file.rsplit_once('/').unwrap().0);
        for named in [&[""][..], &parents, &files] {
            for wanted in [&[][..], &[first, second]] {
                let prices = read_in(&folder, named, wanted).unwrap();
                let expected = [(first, &[50.5][..]), (second, &[70.5])];
                assert_eq!(closes(&prices), expected, "{path}, as {named:?}");
            }
        }
    }
}

#[test]
fn a_partitions_value_is_decoded() {
    let folder = folder(&[("symbol=%5EAAA/0.csv", EARLY), ("symbol=BB%2FB%3DX/0.csv", LATE)]);
    let prices = read_in(&folder, &[""], &[]).unwrap();
    assert_eq!(closes(&prices), [("^AAA", &[50.5][..]), ("BB/B=X", &[70.5])]);
}

#[test]
fn only_pieces_of_one_symbol_are_joined() {
    for (paths, symbols) in [
        (["AAA.parquet/00000000.csv", "AAA.parquet/00000001.csv"], &["AAA"][..]),
        (["AAA/batch=1/part-0.csv", "AAA/batch=2/part-0.csv"], &["AAA"]),
        (["symbol=AAA/venue=A/0.csv", "symbol=AAA/venue=B/0.csv"], &["AAA"]),
        (["lake/coin=AAA/part-0.csv", "lake/coin=BBB/part-0.csv"], &["lake/AAA", "lake/BBB"]),
        (["us/prices_AAA.csv", "us/prices_BBB.csv"], &["us/prices_AAA", "us/prices_BBB"]),
        (["china/000001.csv", "china/000002.csv"], &["000001", "000002"]),
    ] {
        let prices = read_in(&folder(&[(paths[0], EARLY), (paths[1], LATE)]), &[""], &[]).unwrap();
        assert_eq!(Vec::from_iter(prices.series.iter().map(|it| &it.symbol)), symbols);
    }
}

#[test]
fn rows_without_dates_take_their_folders() {
    let files: &[&[u8]] = &[
        b"symbol,close,volume\nAAA,61.5,50000\nBBB,1.125,70000\n",
        b"symbol;close\nAAA;61,5\nBBB;1,1250\n",
        b"{\"symbol\": \"AAA\", \"close\": 61.5}\n{\"symbol\": \"BBB\", \"close\": 1.125}\n",
        #[cfg(feature = "parquet")]
        include_bytes!("containers/no-dates.parquet"),
    ];
    for file in files {
        for key in ["date=2024-01-0@", "ds=2024010@", "year=2024/month=1/day=@"] {
            let path = |day| format!("{}/part-0.csv", key.replace('@', day));
            let folder = folder(&[(path("2"), file), (path("3"), file)]);
            let prices = read_in(&folder, &[""], &["AAA", "BBB"]).unwrap();
            assert_eq!(days(&prices), ["2024-01-02", "2024-01-03"], "{key}");
            assert_eq!(closes(&prices), [("AAA", &[61.5; 2][..]), ("BBB", &[1.125; 2])], "{key}");
        }
    }
}

#[test]
fn a_files_own_dates_win_and_a_lone_price_takes_both_keys() {
    let folder = folder(&[
        ("symbol=AAA/date=2030-01-01/0.csv", "timestamp,close\n1704240000,50.5\n"),
        ("symbol=AAA/date=2024-01-04/0.csv", "close\n51.5\n"),
    ]);
    let prices = read_in(&folder, &[""], &[]).unwrap();
    assert_eq!(closes(&prices), [("AAA", &[50.5, 51.5][..])]);
    assert_eq!(days(&prices), ["2024-01-03", "2024-01-04"]);
}

#[test]
fn a_day_that_cannot_be_read_is_not_lost_in_silence() {
    let folder = folder(&[
        ("date=2024-01-02/part-0.csv", "symbol,close\nAAA,61.5\n"),
        ("date=2024-01-03/part-0.csv", ""),
    ]);
    assert_warns(&read_in(&folder, &[""], &["AAA"]).unwrap(), &["skipped", "date=2024-01-03"]);
}

#[test]
fn a_table_with_a_log_is_refused_whole_or_in_part() {
    for (log, format) in [
        ("_delta_log/00000000000000000000.json", "a Delta table"),
        (".hoodie/hoodie.properties", "a Hudi table"),
        ("metadata/00001-abc.metadata.json", "an Iceberg table"),
    ] {
        let (log, part) = (format!("table/{log}"), "table/data/symbol=AAA/part-0.parquet");
        let folder = folder(&[(&*log, "{}"), (part, EARLY), ("BBB.csv", LATE)]);
        for named in ["", "table", "table/data", "table/data/symbol=AAA", part] {
            for wanted in [&[][..], &["AAA"]] {
                let error = read_in(&folder, &[named], wanted).unwrap_err().to_string();
                assert_says(&error, &[&format!("table: this is {format}")]);
            }
        }
        assert_eq!(closes(&read_in(&folder, &[""], &["BBB"]).unwrap()), [("BBB", &[70.5][..])]);
    }
    let plain = folder(&[("metadata/notes.md", ""), ("AAA.parquet", EARLY)]);
    assert_eq!(closes(&read_in(&plain, &[""], &[]).unwrap()), [("AAA", &[50.5][..])]);
}

#[test]
#[cfg(feature = "xlsx")]
fn a_table_with_a_log_is_refused_in_an_archive_too() {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for name in ["table/_delta_log/0.json", "table/part-0.parquet"] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut archive, EARLY.as_bytes()).unwrap();
    }
    super::assert_refused(archive.finish().unwrap().into_inner(), &["a Delta table"]);
}

#[test]
fn a_packed_file_in_a_folder_is_refused_by_name_unless_a_plain_one_is_beside_it() {
    let xz = &b"\xfd7zXZ\0\0"[..];
    let folder = folder(&[("AAA.csv", EARLY.as_bytes()), ("AAA.csv.xz", xz), ("BBB.csv.xz", xz)]);
    assert_eq!(read_in(&folder, &[""], &["AAA"]).unwrap().warnings, [""; 0]);
    assert_says(&read_in(&folder, &[""], &["BBB"]).unwrap_err().to_string(), &["an xz archive"]);
}

#[test]
fn where_picks_by_a_folders_key_and_a_file_named_for_its_interval_or_year_has_its_folders_symbol() {
    let read = |files: [(&str, f64); 2], words: &str| {
        let folder = tempfile::tempdir().unwrap();
        for (path, close) in files {
            let path = folder.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("Date,Close\n2024-01-02,{close}\n")).unwrap();
        }
        let sources = [spreadline_feeds::files::PriceSource::new(folder.path())];
        let prices = spreadline_feeds::files::read(&sources, None, &super::options(words)).unwrap();
        Vec::from_iter(prices.series.iter().map(|it| format!("{} {}", it.symbol, it.closes[0])))
    };
    let venues = [("venue=east/symbol=KO/0.csv", 60.5), ("venue=west/symbol=KO/0.csv", 61.5)];
    assert_eq!(read(venues, "where=venue=west"), ["KO 61.5"]);
    assert_eq!(read([("KO/1d.csv", 60.5), ("PEP/1d.csv", 170.5)], ""), ["KO 60.5", "PEP 170.5"]);
    assert_eq!(
        read([("KO/2024.csv", 60.5), ("PEP/2024.csv", 170.5)], ""),
        ["KO 60.5", "PEP 170.5"]
    );
}
