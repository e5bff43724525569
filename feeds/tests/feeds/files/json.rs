//! JSON as providers and libraries save it.

use super::{assert_refused, days, gzip, read};

/// `text` with 2024-02-09 and the next trading day for `D1` and `D2`, or their epochs for `T1` and `T2`.
fn filled(text: &str) -> String {
    let days = text.replace("D1", "\"2024-02-09\"").replace("D2", "\"2024-02-12\"");
    days.replace("T1", "1707436800").replace("T2", "1707696000")
}

#[test]
fn every_shape_gives_the_same_prices() {
    for (symbol, text) in [
        ("ACME", r#"[{"date": D1, "close": 61.125}, {"close": 62.375, "date": D2, "note": "x"}]"#),
        ("ACME", "{\"date\": D1, \"close\": 61.125}\n{\"date\": D2, \"close\": \"62.375\"}\n"),
        (
            "ACME",
            r#"[[T1000, "61", "63", "60", "61.125", "9"], [T2000, "61.2", "63", "60", "62.375", "700"]]"#,
        ),
        ("ACME", "[T1, 61.125]\n[T2, 62.375]"),
        ("ACME", r#"{D2: 62.375, D1: 61.125}"#),
        (
            "AAA",
            r#"{"Meta Data": {"2. Symbol": "AAA"}, "Series": {D2: {"4. close": "62.375"}, D1: {"4. close": "61.125"}}}"#,
        ),
        (
            "AAA",
            r#"{"bars": {"AAA": [{"t": D1, "o": 61, "h": 63, "l": 60, "c": 61.125}, {"t": D2, "o": 61, "h": 63, "l": 60, "c": 62.375}]}, "next": null}"#,
        ),
        (
            "AAA",
            r#"{"ticker": "AAA", "results": [{"v": 5, "o": 61, "c": 61.125, "h": 63, "l": 60, "t": T1000}, {"v": 7, "o": 61, "c": 62.375, "h": 63, "l": 60, "t": T2000}]}"#,
        ),
        (
            "ACME",
            r#"{"candles": [{"time": D1, "ask": {"c": "61.2"}, "bid": {"c": "61.125"}}, {"time": D2, "ask": {"c": "62.4"}, "bid": {"c": "62.375"}}]}"#,
        ),
        ("AAA", r#"{"AAA": {"T1000": 61.125, "T2000": 62.375}}"#),
        (
            "ACME",
            r#"{"Date": {"0": D1, "1": D2}, "Close": {"0": 61.125, "1": 62.375}, "Open": {"0": NaN, "1": 61}}"#,
        ),
        ("AAA", r#"{"columns": ["AAA"], "index": [T1000, T2000], "data": [[61.125], [62.375]]}"#),
        (
            "ACME",
            r#"{"dataset": {"column_names": ["Date", "Open", "Close"], "data": [[D1, 61, 61.125], [D2, 61, 62.375]]}}"#,
        ),
        (
            "ACME",
            r#"{"prices": [[T1000, 61.125], [T2000, 62.375]], "market_caps": [[T1000, 900.5], [T2000, 901.5]]}"#,
        ),
        (
            "AAA",
            r#"{"chart": {"result": [{"meta": {"symbol": "AAA"}, "timestamp": [T1, T2], "events": {"dividends": {"T1": {"amount": 0.5, "date": T1}}},
            "indicators": {"quote": [{"close": [70, 71.5]}], "adjclose": [{"adjclose": [61.125, 62.375]}]}}]}}"#,
        ),
    ] {
        let prices = read(filled(text));
        let read_as = Vec::from_iter(prices.series.iter().map(|it| (&*it.symbol, &it.closes[..])));
        assert_eq!(read_as, [(symbol, &[61.125, 62.375][..])], "{text}");
        assert_eq!(days(&prices), ["2024-02-09", "2024-02-12"], "{text}");
        assert_eq!(read(gzip(format!("\u{feff}{}", filled(text)).as_bytes())), prices);
    }
}

#[test]
fn several_symbols_keep_their_names() {
    for text in [
        r#"{"AAA": [{"date": D1, "close": 1.5}], "BBB": [{"date": D1, "close": 2.5}]}"#,
        r#"[{"symbol": "AAA", "historical": [{"date": D1, "close": 1.5}, {"date": D2, "close": 1.6}]},
            {"symbol": "BBB", "historical": [{"date": D1, "close": 2.5}, {"date": D2, "close": 2.6}]}]"#,
        r#"[{"date": D1, "symbol": "AAA", "close": 1.5}, {"date": D1, "symbol": "BBB", "close": 2.5}]"#,
    ] {
        let prices = read(filled(text));
        assert_eq!(
            ["AAA", "BBB"].map(|it| prices.get(it).unwrap().closes[0]),
            [1.5, 2.5],
            "{text}"
        );
    }
}

#[test]
fn bad_json_is_refused_and_a_heading_in_brackets_is_none() {
    assert_refused(
        filled(r#"[{"date": D1, "close": 61.5}, {"date": D2, "clo"#),
        &["JSON", "cut short"],
    );
    assert_refused(
        filled(r#"[{"date": D1, "close": 61.5}, {"date": D2, "close": -1}]"#),
        &["line 3", "\"-1\""],
    );
    assert_refused("[".repeat(100_000), &["JSON"]);
    assert_eq!(read("[Date],[Close]\n2024-01-02,61.5\n").series[0].closes, [61.5]);
}

#[test]
fn nan_is_a_missing_number_and_text_that_holds_it_stays() {
    let prices = read(filled(
        r#"[{"date": D1, "note": "a \" NaN \\", "symbol": "NaNo", "close": NaN},
            {"date": D2, "note": "", "symbol": "NaNo", "close": 61.5}]"#,
    ));
    assert_eq!((&*prices.series[0].symbol, &*prices.series[0].closes), ("NaNo", &[61.5][..]));
}
