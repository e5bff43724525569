//! Intervals, sessions and zones, and the bars that they make.

use chrono::{DateTime, Duration, Utc};
use spreadline_feeds::{Interval, PriceSeries, Session, Timetable, WallClock, Zone};

const NEW_YORK: &str = "America/New_York";

fn timetable(interval: &str, zone: &str, session: &str) -> Timetable {
    Timetable::new(interval.parse().unwrap(), zone.parse().ok(), session.parse().ok())
}

/// `count` rows in UTC, `minutes` apart. Each closes at its number from 1, and opens a half below.
fn rows(first: &str, minutes: i64, count: u32) -> PriceSeries {
    let mut series = PriceSeries::new("S", "test", "close");
    let first: DateTime<Utc> = first.parse().unwrap();
    for row in 0..count {
        let stamp = Zone::UTC.stamp(first + Duration::minutes(minutes * i64::from(row)));
        series.push_at(stamp, f64::from(row + 1), Some(f64::from(row) + 0.5));
    }
    series
}

/// Each bar's time, offset and close.
fn bars(timetable: &Timetable, rows: &PriceSeries) -> Vec<String> {
    let series = timetable.gather(rows).unwrap().series;
    series.times.iter().zip(&series.closes).map(|(time, close)| format!("{time} {close}")).collect()
}

#[test]
fn settings_are_read_and_written_as_text() {
    let texts = [("5M", "5m"), ("60min", "1h"), (" 4H ", "4h"), ("1D", "1d"), ("24h", "1d")];
    for (text, shown) in texts {
        assert_eq!(text.parse::<Interval>().unwrap().to_string(), shown);
    }
    for text in ["", "5", "h", "0m", "-5m", "1.5h", "2d", "1w", "30s", "99999999999m"] {
        assert!(text.parse::<Interval>().unwrap_err().to_string().starts_with("must be"), "{text}");
    }
    let json = r#"{"from":"09:30","to":"24:00"}"#;
    let session: Session = serde_json::from_str(json).unwrap();
    assert_eq!(serde_json::to_string(&session).unwrap(), json);
    let backwards = serde_json::from_str::<Session>(r#"{"from":"16:00","to":"09:30"}"#);
    assert!(backwards.unwrap_err().to_string().contains("must end after it begins"));
    assert!("09:30-24:01".parse::<Session>().is_err());
    assert_eq!("america/new york".parse::<Zone>().unwrap().to_string(), NEW_YORK);
    assert_eq!("UTC+5:30".parse::<Zone>().unwrap().to_string(), "+05:30");
    assert!("NewYork".parse::<Zone>().unwrap_err().to_string().contains("mean America/New_York"));
}

#[test]
fn a_wall_clock_may_be_skipped_or_repeated() {
    let at = |clock: &str| NEW_YORK.parse::<Zone>().unwrap().wall_clock(clock.parse().unwrap());
    let stamp = |text: &str| text.parse().unwrap();
    assert_eq!(at("2024-03-10T02:30:00"), WallClock::Skipped);
    assert_eq!(at("2024-03-10T03:30:00"), WallClock::Once(stamp("2024-03-10T03:30:00-04:00")));
    let passes = ["2024-11-03T01:30:00-04:00", "2024-11-03T01:30:00-05:00"].map(stamp);
    assert_eq!(at("2024-11-03T01:30:00"), WallClock::Repeated(passes[0], passes[1]));
}

#[test]
fn steps_are_counted_from_the_sessions_start() {
    let rows = rows("2024-07-01T13:00:00Z", 30, 16);
    let timetable = timetable("4h", NEW_YORK, "09:30-16:00");
    assert_eq!(bars(&timetable, &rows), ["09:30:00-04:00 9", "13:30:00-04:00 14"]);
    assert_eq!(timetable.gather(&rows).unwrap().series.opens, [Some(1.5), Some(9.5)]);
}

#[test]
fn steps_follow_the_wall_clock_through_both_changes() {
    let (spring, autumn) =
        (rows("2024-03-10T05:00:00Z", 60, 4), rows("2024-11-03T04:00:00Z", 60, 6));
    let [two, four] = ["2h", "4h"].map(|interval| timetable(interval, NEW_YORK, ""));
    assert_eq!(bars(&four, &spring), ["00:00:00-05:00 3", "04:00:00-04:00 4"]);
    assert_eq!(bars(&two, &spring), ["00:00:00-05:00 2", "03:00:00-04:00 3", "04:00:00-04:00 4"]);
    assert_eq!(bars(&four, &autumn), ["00:00:00-04:00 2", "01:00:00-05:00 5", "04:00:00-05:00 6"]);
}

#[test]
fn every_minute_lies_between_its_bars_start_and_end() {
    let days = [
        (NEW_YORK, "2024-03-09"),
        (NEW_YORK, "2024-11-02"),
        ("America/Sao_Paulo", "2018-02-17"),
        ("America/Sao_Paulo", "2018-11-03"),
        ("Australia/Lord_Howe", "2024-04-05"),
    ];
    for (zone, day) in days {
        for interval in ["1m", "45m", "1h", "2h", "7h", "1d"] {
            for session in ["", "01:30-02:30", "09:30-16:00"] {
                // Its one daily bar is in two pieces when the clocks go back.
                if (interval, session) == ("1d", "01:30-02:30") {
                    continue;
                }
                let timetable = timetable(interval, zone, session);
                let first: DateTime<Utc> = format!("{day}T00:00:00Z").parse().unwrap();
                for now in (0..3 * 1440).map(|minute| first + Duration::minutes(minute)) {
                    let Some(bar) = timetable.bar_at(now) else { continue };
                    let next = now + Duration::minutes(1);
                    let is_last = timetable.bar_at(next) != Some(bar);
                    assert_eq!(timetable.end_of(bar) == next, is_last, "{timetable:?} {now}");
                    if let Some(start) = bar.instant() {
                        assert!(start <= now && timetable.bar_at(start.to_utc()) == Some(bar));
                    }
                }
            }
        }
    }
}

#[test]
fn rows_that_cannot_make_the_bars_are_refused_by_their_own_step() {
    let hourly = rows("2024-07-01T00:00:00Z", 60, 72);
    let refusal = |timetable: Timetable, rows| timetable.gather(rows).unwrap_err().to_string();
    assert!(
        refusal(timetable("5m", "", ""), &hourly)
            .contains("finer than S's prices, whose own step is 1h")
    );
    for straddled in [timetable("1h", NEW_YORK, "09:30-16:00"), timetable("90m", "", "")] {
        assert!(refusal(straddled, &hourly).contains("own step is 1h (1 hour), straddle"));
    }
    let daily = rows("2024-07-01T20:00:00Z", 1440, 5);
    assert!(refusal(timetable("4h", "", ""), &daily).contains("which are daily"));
}

#[test]
fn a_last_row_may_run_past_the_sessions_end() {
    let gathered =
        timetable("1h", NEW_YORK, "09:30-16:00").gather(&rows("2024-07-01T13:30:00Z", 60, 7));
    assert_eq!(gathered.map(|it| (it.series.closes.len(), it.warnings)), Ok((7, Vec::new())));
}

#[test]
fn a_bar_that_starts_afresh_after_lunch_lasts_the_whole_interval() {
    let session = "09:30-14:45".parse().ok();
    let hourly = Timetable::new("1h".parse().unwrap(), None, session);
    let end_of = |time: &str| {
        let bar =
            spreadline_feeds::Zone::UTC.stamp(format!("2024-07-01T{time}:00Z").parse().unwrap());
        hourly.end_of(bar).format("%H:%M").to_string()
    };
    assert_eq!(["10:30", "13:00", "14:00"].map(end_of), ["11:30", "14:00", "14:45"]);
}
