//! Funding rates, and other series that are not prices.

use spreadline_feeds::files::{
    DatedValues, Funding, PriceSource, ReadError, TableSource, ValueChoice, read_funding,
    read_values,
};
use spreadline_feeds::timetable::Published;
use spreadline_feeds::{Timetable, files};

use super::{assert_says, options};

/// Runs `read` on a folder that holds `files`, or on the file if there is only one.
fn on_disk<T>(files: &[(&str, &str)], read: impl Fn(&TableSource) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let name = if let [(only, _)] = files { only } else { "" };
    read(&TableSource::File(PriceSource::new(folder.path().join(name))))
}

fn funding(name: &str, text: &str, words: &str) -> Result<Funding, ReadError> {
    on_disk(&[(name, text)], |source| read_funding(source, &options(words)))
}

fn values(text: &str, column: Option<&str>, words: &str) -> Result<DatedValues, ReadError> {
    chosen(&[("series.csv", text)], ValueChoice { column, ..Default::default() }, words)
}

fn chosen(
    files: &[(&str, &str)],
    choice: ValueChoice,
    words: &str,
) -> Result<DatedValues, ReadError> {
    on_disk(files, |source| read_values(std::slice::from_ref(source), choice, &options(words)))
}

fn rows(funding: &Funding) -> Vec<String> {
    let of_series = funding.series.iter().flat_map(|series| {
        series
            .payments
            .iter()
            .map(|it| format!("{} {} {}", series.symbol, it.at.format("%m-%d %H:%M:%S"), it.rate))
    });
    of_series.collect()
}

#[test]
fn each_layout_gives_the_same_two_rates() {
    let layouts = [
        (
            "a.csv",
            "",
            "time,symbol,rate\n2024-01-01T00:00:00Z,AB,0.0001\n2024-01-01T08:00:00Z,AB,-0.00025\n",
        ),
        (
            "AB-fundingRate-2024-01.csv",
            "",
            "calc_time,funding_interval_hours,last_funding_rate\n1704067200002,8,0.0001\n1704095999998,8,-0.00025\n",
        ),
        (
            "a.csv",
            "stamp_zone=+08:00",
            "\u{feff}\"Time\",\"Contracts\",\"Funding Interval\",\"Funding Rate\"\n\"2024-01-01 16:00:00\",\"AB Perpetual\",\"8h\",\"-0.025%\"\n\"2024-01-01 08:00:00\",\"AB Perpetual\",\"8h\",\"0.01%\"\n",
        ),
        (
            "a.csv",
            "time_zone=Europe/Berlin",
            "Datum;Symbol;Funding Rate\n01.01.2024 01:00;AB;0,01 %\n01.01.2024 09:00;AB;-0,025 %\n",
        ),
        ("a.csv", "", "Time (UTC),AB\n2024-01-01 00:00,1e-4\n2024-01-01 08:00,-2.5e-4\n"),
        ("AB.csv", "", "timestamp,Funding Rate (%)\n1704067200,0.01\n1704096000,-0.025\n"),
        ("AB.csv", "scale=0.01", "timestamp,funding\n1704067200,0.01\n1704096000,-0.025\n"),
        (
            "AB-8h-funding_rate.csv",
            "",
            "date,open,high,low,close,volume\n2024-01-01 00:00:00+00:00,0.0001,0,0,0,0\n2024-01-01 08:00:00+00:00,-0.00025,0,0,0,0\n",
        ),
        (
            "a.json",
            "",
            r#"[{"symbol":"AB","fundingTime":1704067200001,"fundingRate":"0.0001","markPrice":"42000.5"},{"symbol":"AB","fundingTime":1704096000000,"fundingRate":"-0.00025","markPrice":"42100.5"}]"#,
        ),
        (
            "a.json",
            "",
            r#"{"retCode":0,"result":{"list":[{"symbol":"AB","fundingRate":"-0.00025","fundingRateTimestamp":"1704096000000"},{"symbol":"AB","fundingRate":"0.0001","fundingRateTimestamp":"1704067200000"}]}}"#,
        ),
        (
            "a.json",
            "",
            r#"{"data":[{"fundingRate":"0.0009","fundingTime":"1704096000000","instId":"AB","instType":"SWAP","realizedRate":"-0.00025"},{"fundingRate":"0.0009","fundingTime":"1704067200000","instId":"AB","instType":"SWAP","realizedRate":"0.0001"}]}"#,
        ),
        (
            "a.json",
            "",
            r#"[{"coin":"AB","fundingRate":"0.0001","premium":"0.0007","time":1704067200048},{"coin":"AB","fundingRate":"-0.00025","premium":"0.0007","time":1704096000388}]"#,
        ),
        (
            "a.json",
            "",
            r#"[{"info":{"symbol":"RAW","fundingRate":"0.0001"},"symbol":"AB","fundingRate":0.0001,"timestamp":1704067200000},{"info":{"symbol":"RAW","fundingRate":"-0.00025"},"symbol":"AB","fundingRate":-0.00025,"timestamp":1704096000000}]"#,
        ),
    ];
    for (name, words, text) in layouts {
        let read = funding(name, text, words).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(
            rows(&read),
            ["AB 01-01 00:00:00 0.0001", "AB 01-01 08:00:00 -0.00025"],
            "{text}"
        );
        assert_eq!(read.warnings, [""; 0], "{text}");
    }
}

/// A file of AB, with a rate every eight hours.
fn eight_hourly(rates: &[&str]) -> String {
    let rows = rates
        .iter()
        .zip(0..)
        .map(|(rate, n)| format!("{},AB,{rate}\n", 1_704_067_200 + 28_800 * n));
    format!("time,symbol,rate\n{}", String::from_iter(rows))
}

#[test]
fn a_bad_rate_is_refused_with_its_line() {
    let refusal = |text: &str| funding("a.csv", text, "").unwrap_err().to_string();
    assert_says(
        &refusal(&eight_hourly(&["0.0001", "abc", "0.0001"])),
        &["line 3", "\"abc\" is not a number"],
    );
    assert_says(&refusal(&eight_hourly(&["0.0001", "1.5"])), &["line 3", "no fraction", "scale"]);
    let twice = eight_hourly(&["0.0001", "0.0002"]) + "1704096000,AB,0.0003\n";
    assert_says(
        &refusal(&twice),
        &["AB has two funding rates", "0.0002 on line 3", "0.0003 on line 4"],
    );
    let prices = "Date,Open,High,Low,Close\n2024-01-01,5,6,4,5\n2024-01-02,5,6,4,5\n";
    assert_says(&refusal(prices), &["no column is known to hold funding rates"]);
}

#[test]
fn what_may_mislead_is_a_warning() {
    let warnings = |text: &str| funding("a.csv", text, "").unwrap().warnings.join("\n");
    assert_says(
        &warnings(&eight_hourly(&["0.01", "0.012", "-0.008"])),
        &["AB look like percentages"],
    );
    assert_says(
        &warnings(&eight_hourly(&["0.0001", "", "0.0001"])),
        &["AB has no rate on 1 line (3)"],
    );
    assert_says(
        &warnings("Date,Funding Rate\n2024-01-01 03:00,0.0001\n"),
        &["name no zone", "stamp_zone"],
    );
    assert_eq!(warnings(&eight_hourly(&["0.0001", "0.02", "0", "0.0003"])), "");
}

#[test]
fn a_folder_s_pieces_are_joined_and_must_agree() {
    let piece = |rows: &str| format!("calc_time,last_funding_rate\n{rows}");
    let read = |later: &str| {
        let files = [
            ("AB-fundingRate-2024-01.csv", &*piece("1706716800000,0.0001\n1706745600000,0.0002\n")),
            ("AB-fundingRate-2024-02.csv", &*piece(later)),
            ("AB-1h.csv", "Date,Close\n2024-01-01,5\n2024-01-02,6\n"),
        ];
        on_disk(&files, |source| read_funding(source, &options("")))
    };
    assert_eq!(rows(&read("1706745600000,0.0002\n1706774400000,0.0003\n").unwrap()).len(), 3);
    let error = read("1706745600000,0.0009\n").unwrap_err().to_string();
    assert_says(&error, &["2024-01.csv, line 3", "2024-02.csv, line 2"]);
}

#[test]
fn funding_rates_are_never_taken_for_prices_nor_prices_for_them() {
    let read = |text: &str| files::read_bytes("a.csv", text.as_bytes(), None, &options(""));
    let of_rates = "fundingTime,fundingRate,markPrice\n1704067200000,0.0001,42000\n1704153600000,0.0002,42100\n";
    assert_says(&read(of_rates).unwrap_err().to_string(), &["holds funding rates", "`funding`"]);
    for header in ["Date,close,funding_rate", "Date,BTC,funding"] {
        let prices =
            read(&format!("{header}\n2024-01-01,5,0.0001\n2024-01-02,6,0.0002\n")).unwrap();
        assert_eq!(prices.series[0].closes, [5.0, 6.0]);
    }
}

#[test]
fn a_series_may_have_any_numbers_and_gaps() {
    let read = |text, column, words| {
        let found = values(text, column, words).unwrap();
        Vec::from_iter(found.values.into_iter().map(|(_, value)| value))
    };
    let wide = "Date,DFF,ECB\n2024-01-03,500,0\n2024-01-02,.,-0.5\n2024-01-01,5,25\n";
    assert_eq!(read(wide, Some("ecb"), ""), [25.0, -0.5, 0.0]);
    assert_eq!(read(wide, Some("DFF"), "scale=0.01"), [0.05, 5.0]);
    assert_eq!(read("Date;Rate\n30.01.2024;3,9%\n31.01.2024;-0,1%\n", None, ""), [0.039, -0.001]);
    assert_eq!(
        read("date,symbol,value\n2024-01-01,A,1\n2024-01-01,B,-2\n2024-01-02,B,0\n", Some("B"), ""),
        [-2.0, 0.0]
    );

    let refusal = |text, column| values(text, column, "").unwrap_err().to_string();
    assert_says(&refusal(wide, None), &["DFF, ECB", "`column`"]);
    assert_says(&refusal(wide, Some("FED")), &["no column \"FED\"", "DFF, ECB"]);
    assert_says(&refusal("Date,DFF\n2024-01-01,1\n2024-01-01,2\n", None), &["line 2", "line 3"]);
}

#[test]
fn a_value_is_known_from_the_first_close_after_its_stamp() {
    let zone = "America/New_York".parse().ok();
    let [daily, hourly] = ["1d", "1h"]
        .map(|it| Timetable::new(it.parse().unwrap(), zone, "09:30-16:00".parse().ok()));
    let known = |timetable: &Timetable, published| timetable.known_from(published).to_string();
    let on = Published::On("2024-01-02".parse().unwrap());
    let at = |time: &str| Published::At(format!("2024-01-02T{time}:00-05:00").parse().unwrap());

    assert_eq!([known(&daily, on), known(&hourly, on)], ["2024-01-02", "2024-01-03"]);
    assert_eq!(known(&daily, at("10:00")), "2024-01-03");
    assert_eq!(known(&hourly, at("10:29")), "2024-01-02 09:30");
    assert_eq!(known(&hourly, at("10:30")), "2024-01-02 10:30");
    assert_eq!(known(&hourly, at("16:00")), "2024-01-02 16:00", "after the last bar's start");
}

fn stamps(read: &DatedValues) -> Vec<String> {
    read.values.iter().map(|(stamp, _)| format!("{stamp:?}")).collect()
}

#[test]
fn each_row_is_dated_or_timed_by_its_own_stamp() {
    let dated = "date,value\n2024-01-04,1\n2024-01-05 18:00,2\n2024-01-06,3\n";
    let expected = ["On(2024-01-04)", "At(2024-01-05T18:00:00Z)", "On(2024-01-06)"];
    assert_eq!(stamps(&values(dated, None, "").unwrap()), expected);

    let timed = "date,value\n2024-01-04 22:00,1\n2024-01-04 23:00,1\n2024-01-05 00:00,2\n2024-01-05 01:00,2\n2024-01-06,3\n";
    let found = stamps(&values(timed, None, "").unwrap());
    assert_eq!([&found[2], &found[4]], ["At(2024-01-05T00:00:00Z)", "On(2024-01-06)"]);
}

#[test]
fn a_days_bar_is_not_known_at_the_time_that_it_starts() {
    let bars = "timestamp,open,high,low,close\n2024-01-04T05:00:00Z,2,4,1,3\n2024-01-05T05:00:00Z,3,5,2,4\n";
    assert_eq!(
        stamps(&values(bars, None, "").unwrap()),
        ["During(2024-01-04)", "During(2024-01-05)"]
    );
}

#[test]
fn a_second_column_of_dates_is_a_warning_until_one_is_named() {
    let files = [(
        "e.csv",
        "date,reported,surprise\n2023-09-30,2023-10-12,0.5\n2023-12-31,2024-01-16,-0.25\n",
    )];
    let guessed = chosen(&files, ValueChoice::default(), "").unwrap();
    assert_says(
        &guessed.warnings.concat(),
        &["dated by date", "reported has other dates", "`date_column`"],
    );
    let named =
        chosen(&files, ValueChoice { date_column: Some("reported"), ..Default::default() }, "")
            .unwrap();
    assert_eq!(
        (stamps(&named), named.warnings.len()),
        (vec!["On(2023-10-12)".into(), "On(2024-01-16)".into()], 0)
    );
}

#[test]
fn a_lone_column_is_taken_whatever_its_heading_and_a_wrong_one_lists_the_others() {
    for heading in ["Volume", "returns", "Open", "Rate (%)"] {
        let text = format!("Date,{heading}\n2024-01-04,7\n2024-01-05,-8\n");
        assert_eq!(values(&text, None, "").unwrap().values[1].1, -8.0, "{heading}");
    }
    let error = values("Date,Close,Volume\n2024-01-04,7,100\n", Some("Volum"), "").unwrap_err();
    assert_says(&error.to_string(), &["Volum", "Close, Volume"]);
}
