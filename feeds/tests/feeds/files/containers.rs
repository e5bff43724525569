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
