//! Half days and late opens in New York, and the ranges that a provider does not have.

use chrono::{Datelike, TimeDelta};
use chrono_tz::America::New_York;
use serde_json::{Value, json};
use spreadline_feeds::providers::Histories;
use spreadline_feeds::{PriceSeries, Timetable};

use super::*;

const HALF_DAY: &str = "2022-11-25";
const NOW: &str = "2023-03-01 23:00";
/// The price of a row outside regular hours. All others are near 100.
const STRAY: f64 = 150.0;

fn day(text: &str) -> Date {
    text.parse().unwrap()
}

fn at(day: Date, hour: u32, minute: u32) -> i64 {
    day.and_hms_opt(hour, minute, 0).unwrap().and_local_timezone(New_York).unwrap().timestamp()
}

/// The weekdays from October 2022 to the first of March.
fn weekdays() -> impl Iterator<Item = Date> {
    let days = day("2022-10-03").iter_days().take_while(|it| *it <= day("2023-03-01"));
    days.filter(|it| it.weekday().number_from_monday() <= 5)
}

fn usual_hours(date: Date) -> (i64, i64) {
    (at(date, 9, 30), at(date, if date == day(HALF_DAY) { 13 } else { 16 }, 0))
}

fn price(start: i64) -> f64 {
    100.0 + (start / 900 % 97) as f64 / 100.0
}

/// Yahoo, which counts rows from each day's open. On the half day it adds one at the close, and on
/// Mondays one before the open.
fn yahoo(clock: &Arc<FastClock>, hours: fn(Date) -> (i64, i64)) -> Server {
    let clock = clock.clone();
    Server::start(move |request| {
        let now = clock.now();
        let step = if request.query("interval") == Some("1h") { 3600 } else { 900 };
        let [from, to] =
            ["period1", "period2"].map(|it| request.query(it).unwrap().parse::<i64>().unwrap());
        assert!(step == 3600 || from >= now.timestamp() - 60 * 86_400);
        let (mut rows, mut periods) = (Vec::new(), Vec::new());
        for date in weekdays().filter(|it| hours(*it).1 >= from && hours(*it).0 <= to) {
            let (open, close) = hours(date);
            periods.push(json!([{"start": open, "end": close}]));
            if date.weekday() == chrono::Weekday::Mon {
                rows.push((open - 1800, STRAY));
            }
            rows.extend((open..close).step_by(step).map(|start| (start, price(start))));
            if date == day(HALF_DAY) {
                rows.push((close, STRAY));
            }
        }
        let rows = Vec::from_iter(rows.into_iter().map(|(at, it)| (at, Some((it, it)))));
        let mut reply = chart(request, &rows, hours(now.date_naive()));
        reply["chart"]["result"][0]["meta"]["tradingPeriods"] = periods.into();
        ok(reply)
    })
}

fn hourly(session: Option<&str>) -> Timetable {
    Timetable::new("1h".parse().unwrap(), None, session.map(|it| it.parse().unwrap()))
}

async fn from_yahoo(
    hours: fn(Date) -> (i64, i64),
    session: Option<&str>,
    from: Option<&str>,
) -> Histories {
    let clock = FastClock::at(NOW);
    let provider = provider("yahoo", &yahoo(&clock, hours), &clock);
    provider.with_timetable(hourly(session)).histories(&["Y"], from.map(day), None).await
}

/// The times of a day's bars.
fn times(series: &PriceSeries, date: &str) -> String {
    let bars = series.stamps().filter(|bar| bar.date == day(date));
    Vec::from_iter(bars.map(|bar| bar.to_rfc3339()[11..16].to_owned())).join(" ")
}

#[tokio::test]
async fn yahoos_hours_span_a_half_day_and_rows_outside_the_listed_periods_are_dropped() {
    for session in [None, Some("09:30-16:00")] {
        let found = from_yahoo(usual_hours, session, None).await;
        let series = &found.series[0];
        assert_eq!(series.closes.len(), weekdays().count() * 7 - 3);
        assert_eq!(times(series, HALF_DAY), "09:30 10:30 11:30 12:30");
        assert!(!series.closes.contains(&STRAY));
        assert_eq!(found.warnings, [""; 0]);
    }
}

#[tokio::test]
async fn a_session_off_yahoos_hours_has_sixty_days_and_says_so() {
    let session = Some("10:00-16:00");
    let limit = "yahoo has these bars for only the last 60 days, back to 2022-12-31: its 1h rows";

    let too_early = from_yahoo(usual_hours, session, Some("2022-11-01")).await;
    let error = too_early.failures[0].to_string();
    assert!(error.starts_with(&format!("Y is needed from 2022-11-01, but {limit}")), "{error}");
    assert!(too_early.series.is_empty());

    let open_ended = from_yahoo(usual_hours, session, None).await;
    assert!(open_ended.warnings[0].starts_with(limit), "{:?}", open_ended.warnings);

    let recent = from_yahoo(usual_hours, session, Some("2023-02-01")).await;
    assert_eq!(times(&recent.series[0], "2023-02-01"), "10:00 11:00 12:00 13:00 14:00 15:00");
    assert_eq!(recent.series[0].closes[0], price(at(day("2023-02-01"), 10, 45)));
    assert_eq!(recent.warnings, [""; 0]);

    let clock = FastClock::at(NOW);
    let yahoo = provider("yahoo", &yahoo(&clock, usual_hours), &clock);
    let yahoo = yahoo.with_timetable(hourly(session)).needing(Some(day("2022-11-01")));
    let error = yahoo.history("Y", None, None).await.unwrap_err();
    assert!(matches!(error, ProviderError::NotKept { .. }), "{error}");
}

#[tokio::test]
async fn a_late_open_moves_no_other_days_bars() {
    let hours = |date: Date| match date == day("2022-10-03") {
        true => (at(date, 13, 0), at(date, 16, 0)),
        false => usual_hours(date),
    };
    let found = from_yahoo(hours, None, None).await;
    assert_eq!(found.series[0].closes.len(), (weekdays().count() - 1) * 7 - 3);
    assert_eq!(times(&found.series[0], "2022-10-04"), "09:30 10:30 11:30 12:30 13:30 14:30 15:30");
    assert!(found.warnings[0].starts_with("left out 3 rows of Y"), "{:?}", found.warnings);
}

#[tokio::test]
async fn a_live_feeds_bars_stay_on_the_half_hour_through_a_half_day() {
    let clock = FastClock::at("2022-11-25 14:00");
    let provider = provider("yahoo", &yahoo(&clock, usual_hours), &clock);
    let mut feed = provider.with_timetable(hourly(None)).follow(PAIR).since(day("2022-11-23"));
    assert_eq!(backlog(&mut feed).await.len(), 14);
    for (open, close) in [HALF_DAY, "2022-11-28"].map(day).map(usual_hours) {
        for start in (open..close).step_by(3600) {
            let bar = next_day(&mut feed).await.bar;
            let taken = (bar.stamp().instant().unwrap().timestamp(), bar.close.y);
            assert_eq!(taken, (start, price(start)));
        }
    }
}

/// Alpaca's half hours from 08:00 to 18:00, on the half day and the Monday after it.
async fn from_alpaca(session: Option<&str>, from: &str, to: Option<&str>) -> Histories {
    let server = Server::start(|_| {
        let days = [HALF_DAY, "2022-11-28"].map(day).into_iter();
        let starts = days.flat_map(|date| (at(date, 8, 0)..at(date, 18, 0)).step_by(1800));
        let row =
            |start| json!({"t": Time::UNIX_EPOCH + TimeDelta::seconds(start), "c": price(start)});
        ok(json!({"bars": {"Y": Value::from_iter(starts.map(row))}}))
    });
    let alpaca = provider("alpaca", &server, &FastClock::at(NOW)).with_timetable(hourly(session));
    alpaca.histories(&["Y"], Some(day(from)), to.map(day)).await
}

#[tokio::test]
async fn alpacas_regular_session_ends_at_a_half_days_close() {
    let regular = &from_alpaca(Some("09:30-16:00"), HALF_DAY, None).await.series[0];
    assert_eq!(times(regular, HALF_DAY), "09:30 10:30 11:30 12:30");
    assert_eq!(regular.closes[3], price(at(day(HALF_DAY), 12, 30)));
    assert_eq!(regular.closes.len(), 4 + 7);
    for extended in [None, Some("08:00-18:00")] {
        assert_eq!(from_alpaca(extended, HALF_DAY, None).await.series[0].closes.len(), 2 * 10);
    }
}

#[tokio::test]
async fn a_range_before_alpacas_first_year_is_told_of() {
    let partly = from_alpaca(None, "2012-01-03", None).await;
    assert!(partly.warnings[0].starts_with("alpaca's history begins in 2016"));
    let wholly = from_alpaca(None, "2012-01-03", Some("2014-12-31")).await;
    assert!(wholly.failures[0].to_string().contains("since its history begins in 2016"));
    assert_eq!(from_alpaca(None, "2016-01-04", None).await.warnings, [""; 0]);
}
