//! Encodings, archives, workbooks and Parquet. `containers/write.py` writes the binary fixtures.

use super::{assert_refused, gzip, read, utf16};

const FRENCH: &str = "Date;Clôture\n13 févr. 2024;1\u{a0}172,75 €\n";

#[test]
fn every_encoding_reads_alike() {
    let marked = format!("\u{feff}{FRENCH}");
    for file in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(FRENCH, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(FRENCH).0.into_owned(),
        gzip(&gzip(FRENCH.as_bytes())),
    ] {
        assert_eq!(read(file), read(FRENCH));
    }
    assert_eq!(read(FRENCH).series[0].closes, [1172.75]);
}

#[test]
fn headings_are_known_in_the_code_pages_of_other_scripts() {
    for (encoding, header) in [
        (encoding_rs::WINDOWS_1250, "Data;Otwarcie;Zamknięcie"),
        (encoding_rs::WINDOWS_1250, "Datum;Otevírací kurz;Závěrečný kurz"),
        (encoding_rs::WINDOWS_1251, "Дата;Открытие;Закрытие"),
        (encoding_rs::WINDOWS_1253, "Ημερομηνία;Άνοιγμα;Κλείσιμο"),
        (encoding_rs::WINDOWS_1254, "Tarih;Açılış;Kapanış"),
        (encoding_rs::SHIFT_JIS, "日付;始値;終値"),
        (encoding_rs::GBK, "日期;开盘价;收盘价"),
        (encoding_rs::BIG5, "日期;開盤價;收盤價"),
        (encoding_rs::EUC_KR, "일자;시가;종가"),
    ] {
        let text = format!("{header}\n2024-01-02;61.25;61.5\n");
        let prices = read(encoding.encode(&text).0);
        assert_eq!(prices.get("ACME").map(|series| series.closes[0]), Some(61.5), "{header}");
    }
}

#[test]
fn what_is_no_price_file_is_named_for_what_it_is() {
    assert_refused("", &["ACME.csv", "empty"]);
    assert_refused("Date,Close\n", &["no row has both a date and a price"]);
    assert_refused("<!DOCTYPE html>\n<p>Too many requests</p>", &["web page"]);
    assert_refused("{\"error\": \"limit\"}", &["JSON"]);
    let packed = gzip(FRENCH.as_bytes());
    assert_refused(&packed[..packed.len() - 9], &["gzip", "cut short"]);
}

#[cfg(any(feature = "parquet", feature = "xlsx"))]
#[track_caller]
fn assert_pair(prices: &spreadline_feeds::files::Prices) {
    assert_eq!(super::days(prices), ["2024-02-09", "2024-02-12", "2024-02-13"]);
    assert_eq!(prices.get("AAA").unwrap().closes, [61.5, 62.25, 60.75]);
    assert_eq!(prices.get("BBB").unwrap().closes, [1.125, 1.375, 1.625]);
}

#[test]
#[cfg(feature = "xlsx")]
fn workbooks_and_archives() {
    assert_pair(&read(include_bytes!("containers/stacked-header.xlsx")));
    assert_pair(&read(include_bytes!("containers/sheet-per-symbol.xlsx")));
    assert_pair(&read(include_bytes!("containers/old.xls")));
    assert_pair(&read(include_bytes!("containers/one-file.zip")));
    assert_refused(&include_bytes!("containers/stacked-header.xlsx")[..900], &["damaged"]);
}

#[test]
#[cfg(feature = "xlsx")]
fn a_workbook_with_two_tables_names_the_option() {
    let file = include_bytes!("containers/two-sheets.xlsx");
    assert_refused(file, &["\"Old prices\", \"New prices\"", "--sheet"]);
    assert_pair(&super::try_read(file, "sheet=2").unwrap());
}

#[test]
#[cfg(feature = "parquet")]
fn parquet_keeps_the_day_of_its_zone() {
    assert_pair(&read(include_bytes!("containers/tokyo.parquet")));
    assert_pair(&read(include_bytes!("containers/long.parquet")));
    assert_refused(&include_bytes!("containers/long.parquet")[..900], &["damaged"]);
}

#[test]
#[cfg(feature = "parquet")]
fn parquet_in_every_encoding_and_damaged_anywhere() {
    let days = (0..300).filter(|day| day % 11 != 5);
    let closes: Vec<f64> = days.map(|day| f64::from(6000 + day * day % 97)).collect();
    for file in [
        &include_bytes!("containers/encodings-1.parquet")[..],
        include_bytes!("containers/encodings-2.parquet"),
    ] {
        let prices = read(file);
        assert_eq!(prices.series.len(), 7);
        for series in &prices.series {
            assert_eq!(series.closes, closes, "{}", series.symbol);
            assert_eq!(series.dates[closes.len() - 1].to_string(), "2023-10-27");
        }
        let is_refused = |at: &usize| {
            let mut damaged = file.to_vec();
            damaged[*at] ^= 0xc1;
            super::try_read(damaged, "").is_err()
        };
        assert!((0..file.len()).step_by(41).filter(is_refused).count() > 20);
    }
}

#[test]
#[cfg(feature = "parquet")]
fn feather_and_what_arrow_says_of_a_column() {
    macro_rules! each {
        ($($name:literal),*) => { [$(&include_bytes!(concat!("containers/", $name))[..]),*] };
    }
    for file in each![
        "lz4.feather",
        "long-polars.feather",
        "stream.arrow",
        "berlin-polars.parquet",
        "periods.parquet",
        "weekdays.feather",
        "decimals.parquet"
    ] {
        assert_pair(&read(file));
        assert!(super::try_read(&file[..file.len() / 2], "").is_err());
    }
}

#[cfg(feature = "parquet")]
macro_rules! both_formats {
    ($name:literal) => {
        [
            &include_bytes!(concat!("containers/", $name, ".parquet"))[..],
            include_bytes!(concat!("containers/", $name, ".feather")),
        ]
    };
}

#[test]
#[cfg(feature = "parquet")]
fn wide_decimals_half_floats_and_unsigned_numbers_keep_their_values() {
    for file in both_formats!("rare-numbers") {
        let prices = read(file);
        assert_eq!(super::days(&prices), ["2038-01-19", "2038-01-21"]);
        assert_eq!(prices.get("WIDE").unwrap().closes, [62.1, 60.75]);
        assert_eq!(prices.get("HALF").unwrap().closes, [61.5, 60.75]);
        assert_eq!(prices.get("HUGE").unwrap().closes, [8.0, 9.0].map(|it| it * 2_f64.powi(60)));
        assert!(!prices.warnings.concat().contains("notes"), "{:?}", prices.warnings);
    }
}

#[test]
#[cfg(feature = "parquet")]
fn a_duration_is_a_time_of_day_and_an_unread_price_is_named() {
    for file in both_formats!("rare-times") {
        let prices = read(file);
        assert_eq!(prices.series[0].closes, [62.25], "the latest time is on the second row");
        super::assert_warns(&prices, &["not read: adj_close (list"]);
    }
    for file in both_formats!("rare-refused") {
        assert_refused(file, &["not read: close (fixed-size binary)"]);
    }
}

#[test]
#[cfg(feature = "xlsx")]
fn a_sheet_of_contents_is_passed_over_and_an_archive_is_a_folder() {
    assert_eq!(read(include_bytes!("containers/contents.xlsx")).series[0].closes.len(), 10);
    assert_pair(&read(include_bytes!("containers/many-files.zip")));
}

#[test]
fn other_binary_files_are_named() {
    assert_refused(b"SQLite format 3\0\x10\0", &["an SQLite database", "CSV"]);
    assert_refused(b"\x80\x05\x95\x01\0", &["a Python pickle"]);
    assert_refused(b"\x01\x02\0\x03\x04\x05\x06\x07\x08", &["a binary file"]);
}

#[test]
fn a_scenario_in_a_code_page_keeps_its_words() {
    for (encoding, words) in [
        (encoding_rs::WINDOWS_1251, "Сбербанк против ВТБ"),
        (encoding_rs::WINDOWS_1251, "Пара"),
        (encoding_rs::KOI8_R, "Сбербанк против Газпрома"),
        (encoding_rs::SHIFT_JIS, "トヨタ対ホンダ"),
        (encoding_rs::SHIFT_JIS, "ペプシとコカ・コーラの表"),
        (encoding_rs::EUC_JP, "トヨタとホンダの比較"),
        (encoding_rs::GBK, "工商银行对建设银行"),
        (encoding_rs::WINDOWS_1252, "Société Générale, café"),
    ] {
        let text = format!("description = \"{words}\"\npair = [\"A\", \"B\"]\n");
        assert_eq!(spreadline_feeds::files::decode_text(&encoding.encode(&text).0), text);
    }
}

#[test]
#[cfg(feature = "parquet")]
fn brotli_pages_and_integers_of_128_bits_are_read() {
    assert_pair(&read(include_bytes!("containers/brotli.parquet")));
    let [parquet, feather] = both_formats!("int128").map(read);
    assert_pair(&feather);
    assert_eq!(feather.get("WHOLE").unwrap().closes, [61.0, 2_f64.powi(70)]);
    assert_pair(&parquet);
    super::assert_warns(&parquet, &["not read: WHOLE (fixed-size binary)"]);
}

#[test]
#[cfg(feature = "parquet")]
fn a_changed_price_fails_its_pages_checksum() {
    let mut file = include_bytes!("containers/checksums.parquet").to_vec();
    assert_pair(&read(&file));
    let at = file.windows(8).position(|it| it == 62.25_f64.to_le_bytes()).unwrap();
    file[at..at + 8].copy_from_slice(&62.5_f64.to_le_bytes());
    assert_refused(file, &["column AAA fails its checksum"]);
}

#[test]
#[cfg(feature = "parquet")]
fn int96_keeps_its_wall_clock_unless_spark_or_hive_wrote_it() {
    let first_bar = |file: &[u8]| {
        let mut options = super::options("");
        options.timetable.time_zone = "America/New_York".parse().ok();
        options.timetable.session = "09:00-10:00".parse().ok();
        let prices = spreadline_feeds::files::read_bytes("x", file, None, &options);
        prices.map(|prices| prices.series[0].closes[0]).map_err(|error| error.to_string())
    };
    let bare = include_bytes!("containers/int96-bare.parquet");
    assert_eq!(first_bar(bare), Ok(61.5));
    assert_eq!(first_bar(include_bytes!("containers/int96-clock.parquet")), Ok(61.5));
    assert_eq!(first_bar(include_bytes!("containers/int96-zoned.parquet")), Ok(61.5));

    // In UTC these rows are at 04:30 in New York.
    let mut sparks = bare.to_vec();
    let at = sparks.windows(11).position(|it| it == b"parquet-cpp").unwrap();
    sparks[at..at + 11].copy_from_slice(b"parquet-mr ");
    assert!(first_bar(&sparks).unwrap_err().contains("lies in the session"));
}

#[test]
#[cfg(feature = "parquet")]
fn zstd_is_unpacked_within_the_limits() {
    let pack = |text: &str| zstd::encode_all(text.as_bytes(), 1).unwrap();
    let (header, row) = FRENCH.split_at(FRENCH.find("13").unwrap());
    let skipped_frame = b"\x50\x2a\x4d\x18\x01\0\0\0x".to_vec();
    assert_eq!(read(pack(FRENCH)), read(FRENCH));
    assert_eq!(read([skipped_frame, pack(header), pack(row)].concat()), read(FRENCH));
    assert_refused(&pack(FRENCH)[..30], &["zstd", "cut short"]);
    assert_refused(pack(&"\n".repeat(1 << 20)).repeat(4000), &["unpacks to more than the limit"]);
}

#[test]
fn other_packings_are_refused_by_name() {
    let mut tar = vec![0; 512];
    tar[..6].copy_from_slice(b"KO.csv");
    tar[257..262].copy_from_slice(b"ustar");
    tar.extend(FRENCH.as_bytes());
    assert_refused(gzip(&tar), &["a tar archive", "unpack it first"]);
    assert_refused(b"BZh11AY&SY", &["a bzip2 archive"]);
    assert_refused(b"\xfd7zXZ\0\0", &["an xz archive"]);
    assert_refused(b"\x04\x22\x4d\x18\x64", &["an LZ4 archive"]);
}
