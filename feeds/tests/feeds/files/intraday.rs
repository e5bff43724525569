//! Rows with times of day, read into bars shorter than a day.

use spreadline_feeds::Timetable;
use spreadline_feeds::files::{Prices, ReadError, read_bytes};

use super::{assert_says, assert_warns, dated, options, read};

const NEW_YORK: &str = "time_zone=America/New_York";

/// `bars` is an interval, and perhaps a session after a space.
pub(super) fn try_read(file: &str, bars: &str, words: &str) -> Result<Prices, ReadError> {
    let (mut options, mut bars) = (options(words), bars.split(' '));
    let interval = bars.next().unwrap().parse().unwrap();
    options.timetable = Timetable::new(interval, None, bars.next().map(|it| it.parse().unwrap()));
    read_bytes("ACME.csv", file.as_bytes(), None, &options)
}

/// The first series' stamps and closes.
#[track_caller]
pub(super) fn bars(file: &str, bars: &str, words: &str) -> Vec<String> {
    let series = try_read(file, bars, words).unwrap().series.remove(0);
    series
        .stamps()
        .zip(&series.closes)
        .map(|(at, close)| format!("{} {close}", at.to_rfc3339()))
        .collect()
}

#[track_caller]
pub(super) fn assert_refused(file: &str, bars: &str, words: &str, phrases: &[&str]) {
    assert_says(&try_read(file, bars, words).unwrap_err().to_string(), phrases);
}

#[test]
fn one_morning_in_many_layouts() {
    for file in [
        dated(&["2024-07-01 09:30", "2024-07-01 09:35"]),
        dated(&["2024-07-01T13:30:00Z", "2024-07-01T15:35:00+02:00"]),
        dated(&["1719840600", "1719840900"]),
        dated(&["1719840600000", "1719840900000"]),
        dated(&["202407010930", "202407010935"]),
        dated(&["45474.39583333", "45474.39930556"]),
        "Date,Time,Close\n2024.07.01,09:35,61.5\n2024.07.01,09:30,60.5\n".into(),
        dated(&["20240701 08:30:00 US/Central", "20240701 15:35:00 CEST"]),
        "Gmt time,Close\n01.07.2024 13:30:00.000,60.5\n01.07.2024 13:35:00.000,61.5\n13.07.2024 13:35:00.000,\n".into(),
        "date,timestamp,close\n2024-07-01,1719840600,60.5\n2024-07-01,1719840900,61.5\n".into(),
        "<DATE>,<TIME>,<CLOSE>\n20240701,93000,60.5\n20240701,93500,61.5\n".into(),
    ] {
        let expected = ["2024-07-01T09:30:00-04:00 60.5", "2024-07-01T09:35:00-04:00 61.5"];
        assert_eq!(bars(&file, "5m", NEW_YORK), expected, "{file}");
    }
}

#[test]
fn the_hour_that_a_clock_change_repeats_is_two_hours() {
    let rows =
        ["00:00,1", "01:00,2", "01:00,3", "02:00,4"].map(|row| format!("2024-11-03 {row}\n"));
    let expected = ["00:00:00-04:00 1", "01:00:00-04:00 2", "01:00:00-05:00 3", "02:00:00-05:00 4"];
    for rows in [rows.concat(), rows.iter().rev().cloned().collect()] {
        let read = bars(&format!("Time,Close\n{rows}"), "1h", NEW_YORK);
        assert_eq!(read, expected.map(|bar| format!("2024-11-03T{bar}")));
    }
    let halves =
        dated(&["2024-11-03 01:00", "2024-11-03 01:30", "2024-11-03 01:00", "2024-11-03 01:30"]);
    let expected = ["2024-11-03T01:00:00-04:00 61.5", "2024-11-03T01:00:00-05:00 63.5"];
    assert_eq!(bars(&halves, "1h", NEW_YORK), expected);
}

#[test]
fn a_time_that_a_clock_change_skips_is_refused() {
    let file = dated(&["2024-03-10 01:00", "2024-03-10 02:00", "2024-03-10 03:00"]);
    assert_refused(&file, "1h", NEW_YORK, &["line 3", "2024-03-10 02:00", "skips", "--stamp-zone"]);
    assert_eq!(
        bars(&file, "1h", &format!("{NEW_YORK} stamp_zone=UTC"))[1],
        "2024-03-09T21:00:00-05:00 61.5"
    );
}

#[test]
fn a_session_follows_the_spring_change_and_a_half_day() {
    let days = [("03-08", 14, 21), ("03-11", 13, 20), ("07-03", 13, 17)];
    let rows = days.iter().flat_map(|(day, open, close)| {
        (open * 2..close * 2)
            .map(move |half| format!("2024-{day}T{}:{}0Z,{half}\n", half / 2, half % 2 * 3))
    });
    let read =
        bars(&format!("Time,Close\n{}", rows.collect::<String>()), "4h 09:30-16:00", NEW_YORK);
    let expected = [
        "2024-03-08T09:30:00-05:00 36",
        "2024-03-08T13:30:00-05:00 41",
        "2024-03-11T09:30:00-04:00 34",
        "2024-03-11T13:30:00-04:00 39",
        "2024-07-03T09:30:00-04:00 33",
    ];
    assert_eq!(read, expected);
}

#[test]
fn a_day_without_a_price_is_the_exchanges_and_within_its_session() {
    // Friday's evening is Saturday in UTC. Monday's blank is in the session, and Tuesday's after it.
    let file = "Time,Close\n2024-01-05T20:00Z,1\n2024-01-05T20:30Z,1.1\n2024-01-06T00:30Z,\n\
        2024-01-08T15:00Z,\n2024-01-09T22:00Z,\n2024-01-10T15:00Z,1.2\n2024-01-10T15:30Z,1.3\n";
    let warned = |bars| try_read(file, bars, NEW_YORK).unwrap();
    assert_warns(&warned("30m"), &["2 days without a price: 2024-01-08", "2024-01-09"]);
    assert_warns(&warned("30m 09:30-16:00"), &["1 day without a price: 2024-01-08"]);
}

#[test]
fn rows_that_cannot_make_the_bars_are_refused_with_their_own_step() {
    let hourly = dated(&["2024-07-01 09:00", "2024-07-01 10:00", "2024-07-01 11:00"]);
    assert_refused(&hourly, "5m", "", &["ACME.csv", "finer", "1h"]);
    assert_refused(&hourly, "1h 09:30-16:00", "", &["straddle", "1h"]);
    assert_refused(&hourly, "1h 14:00-16:00", "", &["no row", "14:00-16:00"]);
    assert_refused(&dated(&["2024-07-01", "2024-07-02"]), "1h", "", &["daily"]);
    assert_warns(&read(&hourly), &["several rows a day", "interval"]);
}

#[test]
fn offsets_beside_none_need_a_zone() {
    let file = "Time,Symbol,Close\n2024-07-01T13:30Z,A,1\n2024-07-01 09:30,B,2\n";
    assert_refused(file, "5m", "", &["A in", "B in", "--time-zone"]);
    let prices = try_read(file, "5m", NEW_YORK).unwrap();
    assert_eq!(prices.series[0].stamp(0), prices.series[1].stamp(0));
}

#[test]
fn two_prices_for_one_stamp_name_the_option() {
    let file = dated(&["2024-07-01 09:30", "2024-07-01 09:30", "2024-07-01 09:35"]);
    assert_refused(&file, "5m", "", &["two prices on 2024-07-01 09:30", "--duplicates"]);
    assert!(bars(&file, "5m", "duplicates=first")[0].ends_with("60.5"));
    assert!(bars(&file, "5m", "duplicates=last")[0].ends_with("61.5"));
}

#[test]
fn a_column_of_times_is_read_as_a_whole() {
    let file = |last| format!("Date,Time,Close\n20240701,0,1\n20240701,5,2\n20240701,{last},3\n");
    assert_eq!(bars(&file("1000"), "5m", "")[1], "2024-07-01T00:05:00+00:00 2");
    let blank = "Date,Time,Close\n2024-07-01,09:30,1\n2024-07-01,,2\n2024-07-01,09:40,3\n";
    assert_refused(blank, "5m", "", &["line 3", "not a time of day"]);
}

#[test]
fn times_are_found_under_any_heading_or_none() {
    type Time = fn(usize, usize) -> String;
    let clock: Time = |hour, minute| format!("{hour:02}:{minute:02}");
    let layouts: [(&str, Time); 5] = [
        ("", clock),
        ("", |hour, minute| (hour * 100 + minute).to_string()),
        ("Date,Time,O,H,L,C\n", |hour, minute| ((hour * 60 + minute) as f64 / 1440.0).to_string()),
        ("date,time,o,h,l,c\n", |hour, minute| format!("20240314{hour:02}{minute:02}00000")),
        ("Date,Volume,BarStart,O,H,L,C\n", |hour, minute| format!("500,{hour:02}:{minute:02}")),
    ];
    let mut options = super::options("");
    options.timetable.interval = "5m".parse().unwrap();
    for (header, time) in layouts {
        let row = |bar: usize| {
            let (minutes, close) = (570 + bar * 5, super::close(bar));
            let (time, open) = (time(minutes / 60, minutes % 60), super::close(bar.max(1) - 1));
            format!("2024-03-14,{time},{open},62.5,59.5,{close}\n")
        };
        let file = header.to_owned() + &(0..60).map(row).collect::<String>();
        let read = spreadline_feeds::files::read_bytes("A", file.as_bytes(), None, &options);
        let series = read.unwrap().series.remove(0);
        assert_eq!(series.closes, Vec::from_iter((0..60).map(super::close)), "{file}");
        assert_eq!(series.stamp(59).to_rfc3339(), "2024-03-14T14:25:00+00:00");
    }
}
