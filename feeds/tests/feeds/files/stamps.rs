//! What a row's stamp says: which end of its bar it names, and on whose clock.

use super::intraday::{assert_refused, bars, try_read};
use super::{assert_warns, dated, days};

/// Two days with rows at `times`.
fn two_days(times: &[&str]) -> String {
    let days = ["2024-07-01", "2024-07-02"];
    let stamps = Vec::from_iter(
        days.iter().flat_map(|day| times.iter().map(move |it| format!("{day} {it}"))),
    );
    dated(&Vec::from_iter(stamps.iter().map(String::as_str)))
}

/// The first day's bars, as `09:30 61.5`.
fn first_day(file: &str, timetable: &str, words: &str) -> Vec<String> {
    let bars = bars(file, timetable, words).into_iter().filter(|bar| bar.starts_with("2024-07-01"));
    bars.map(|bar| format!("{}{}", &bar[11..16], &bar[25..])).collect()
}

#[test]
fn rows_stamped_at_their_end_make_the_bars_in_which_they_lie() {
    let ends = ["09:45", "10:00", "10:15", "10:30"];
    let last_seconds = ["09:44:59", "09:59:59", "10:14:59", "10:29:59"];
    for file in [two_days(&ends), two_days(&last_seconds)] {
        assert_eq!(
            first_day(&file, "30m 09:30-10:30", "stamped=end"),
            ["09:30 61.5", "10:00 63.5"]
        );
    }
    let whole_day = try_read(&two_days(&ends), "1d 09:30-10:30", "stamped=end").unwrap();
    assert_eq!(whole_day.series[0].closes, [63.5, 67.5]);
}

#[test]
fn a_short_last_row_begins_where_the_one_before_ends() {
    let file = two_days(&["10:30", "11:30", "12:30", "13:00"]);
    let expected = ["09:30 60.5", "10:30 61.5", "11:30 62.5", "12:30 63.5"];
    assert_eq!(first_day(&file, "1h 09:30-13:00", "stamped=end"), expected);
}

#[test]
fn a_row_that_ends_at_midnight_closes_the_day_before() {
    let file =
        dated(&["2024-07-01 22:00", "2024-07-01 23:00", "2024-07-02 00:00", "2024-07-02 01:00"]);
    assert_eq!(first_day(&file, "2h", "stamped=end"), ["20:00 60.5", "22:00 62.5"]);
    assert_eq!(try_read(&file, "1d", "stamped=end").unwrap().series[0].closes, [62.5, 63.5]);
    let daily = try_read(&dated(&["2024-07-01", "2024-07-02"]), "1d", "stamped=end").unwrap();
    assert_eq!(days(&daily), ["2024-07-01", "2024-07-02"]);
}

#[test]
fn days_that_run_from_a_step_after_the_open_to_the_close_get_a_warning() {
    let half_hours = |from: usize| {
        let times =
            Vec::from_iter((from..from + 13).map(|it| format!("{:02}:{:02}", it / 2, it % 2 * 30)));
        two_days(&Vec::from_iter(times.iter().map(String::as_str)))
    };
    let (starts, ends) = (half_hours(19), half_hours(20));
    for timetable in ["30m 09:30-16:00", "30m", "1h 10:00-15:00"] {
        assert_warns(&try_read(&ends, timetable, "").unwrap(), &["10:00 to 16:00", "--stamped"]);
        for (file, words) in [(&starts, ""), (&ends, "stamped=end"), (&ends, "stamped=start")] {
            assert_eq!(try_read(file, timetable, words).unwrap().warnings, Vec::<String>::new());
        }
    }
    assert_refused(&ends, "30m", "stamped=middle", &["stamped", "start or end"]);
}

#[test]
fn short_rows_show_their_end_stamps_in_any_markets_hours() {
    let warns = |minutes: &[std::ops::RangeInclusive<usize>]| {
        let times = minutes.iter().flat_map(|range| range.clone().step_by(5));
        let times = Vec::from_iter(times.map(|it| format!("{:02}:{:02}", it / 60, it % 60)));
        let file = two_days(&Vec::from_iter(times.iter().map(String::as_str)));
        try_read(&file, "30m", "").unwrap().warnings.concat().contains("--stamped")
    };
    assert!(warns(&[245..=1200]), "04:05 to 20:00");
    assert!(warns(&[570..=690, 785..=900]), "an auction's row at 09:30, and 13:05 after lunch");
    assert!(!warns(&[240..=1195]), "04:00 to 19:55");
    assert!(!warns(&[570..=960]), "09:30 to 15:55, and an auction's row at 16:00");
}

#[test]
fn hourly_rows_that_start_afresh_after_lunch_are_the_bars() {
    let expected = ["09:30 60.5", "10:30 61.5", "13:00 62.5", "14:00 63.5"];
    let starts = two_days(&["09:30", "10:30", "13:00", "14:00"]);
    let ends = two_days(&["10:30", "11:30", "14:00", "15:00"]);
    for timetable in ["1h", "1h 09:30-15:00"] {
        assert_eq!(first_day(&starts, timetable, ""), expected);
        assert_eq!(first_day(&ends, timetable, "stamped=end"), expected);
    }
    assert_refused(&starts, "1h 10:00-15:00", "", &["straddle"]);
}

#[test]
fn a_named_zone_dates_every_row_that_has_an_offset() {
    let stamps =
        ["2024-07-01T22:30:00+08:00", "2024-07-02T03:30:00+08:00", "2024-07-03T03:30:00+08:00"];
    let in_two_columns =
        dated(&stamps).replace("Date;", "Date;Time;").replace('T', ";").replace(";;ime", ";Time");
    let by_name = dated(&stamps).replace("+08:00", " HKT");
    for file in [dated(&stamps), in_two_columns, by_name] {
        let prices = super::try_read(file, "time_zone=America/New_York").unwrap();
        assert_eq!(days(&prices), ["2024-07-01", "2024-07-02"]);
        assert_eq!(prices.series[0].closes, [61.5, 62.5]);
    }
    let midnights =
        dated(&["2024-07-01 00:00+01:00", "2024-07-02 00:00+01:00", "2024-07-03 11:05+01:00"]);
    let prices = super::try_read(midnights, "time_zone=America/New_York").unwrap();
    assert_eq!(days(&prices), ["2024-07-01", "2024-07-02", "2024-07-03"]);
}

#[test]
fn hours_and_minutes_may_have_columns_of_their_own() {
    for file in [
        "Date,Hour,Minute,Close\n2024-07-01,9,0,60.5\n2024-07-01,9,5,61.5\n",
        "year,month,day,hour,min,sec,close\n2024,7,1,9,0,0,60.5\n2024,7,1,9,5,0,61.5\n",
    ] {
        assert_eq!(first_day(file, "5m", ""), ["09:00 60.5", "09:05 61.5"]);
    }
}
