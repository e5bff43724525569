use chrono::Datelike;

use super::*;

/// A feed of a server whose rows depend on the symbol and the time. Its session is today's.
fn market(
    start: &str,
    rows: impl Fn(&str, Time) -> Vec<ChartRow> + Send + 'static,
) -> (LiveFeed, Server) {
    let clock = FastClock::at(start);
    let theirs = clock.clone();
    let server = Server::start(move |request| {
        let now = theirs.now();
        ok(chart(request, &rows(request.leaf(), now), session(now.day())))
    });
    (provider("yahoo", &server, &clock).follow(PAIR), server)
}

/// The rows of those `days` whose sessions are over at `now`. Each closes at its day's number.
fn closed(days: &[u32], now: Time) -> Vec<ChartRow> {
    let days = days.iter().filter(|day| session(**day).1 <= now.timestamp());
    days.map(|day| row(*day, f64::from(*day))).collect()
}

#[tokio::test]
async fn the_running_bar_is_ignored_and_the_final_one_costs_one_more_poll() {
    let (mut feed, server) = market("2022-03-15 15:00", |_, now| {
        let running = (now.timestamp(), Some((101.0, 101.0)));
        vec![row(14, 100.0), if now < time("2022-03-15 20:00") { running } else { row(15, 99.0) }]
    });
    assert_eq!(dates(&backlog(&mut feed).await), [march(14)]);
    let day = next_day(&mut feed).await;
    assert_eq!((day.bar.date, day.bar.close.y), (march(15), 99.0));
    assert_eq!((feed.now(), server.requests().len()), (time("2022-03-15 20:20"), 4));
}

#[tokio::test]
async fn the_close_follows_the_exchanges_daylight_saving() {
    for (now, last) in [("2022-03-11 20:30", 10), ("2022-03-14 20:30", 14)] {
        let (feed, _server) = market(now, |_, now| vec![row(10, 1.0), row(now.day(), 2.0)]);
        assert_eq!(dates(&backlog(&mut feed.once()).await).last(), Some(&march(last)));
    }
}

#[tokio::test]
async fn a_half_day_is_taken_once_and_a_holiday_not_at_all() {
    let clock = FastClock::at("2022-03-15 15:00");
    let theirs = clock.clone();
    let server = Server::start(move |request| {
        let today = theirs.now().day();
        let (open, close) = session(today);
        let rows: Vec<_> = [14, 15, 17].iter().filter(|day| **day <= today).collect();
        let rows: Vec<_> = rows.iter().map(|day| row(**day, 5.0)).collect();
        ok(chart(request, &rows, (open, if today == 15 { close - 3 * 3600 } else { close })))
    });
    let mut feed = provider("yahoo", &server, &clock).follow(PAIR);
    assert_eq!(dates(&backlog(&mut feed).await), [march(14)]);
    for (day, at) in [(15, "2022-03-15 17:20"), (17, "2022-03-17 20:20")] {
        assert_eq!((next_day(&mut feed).await.bar.date, feed.now()), (march(day), time(at)));
    }
    assert!(server.requests().len() <= 2 * 20, "{} requests", server.requests().len());
}

/// A market in which X's row of the 15th is absent, or null, until `filled`.
fn late_leg(filled: &str, null: bool) -> (LiveFeed, Server) {
    let filled = time(filled);
    market("2022-03-15 12:00", move |symbol, now| {
        let mut rows = closed(&[14, 15, 16, 17, 18], now);
        if symbol == "X" && now < filled && rows.len() > 1 {
            rows[1].1 = None;
            rows.retain(|row| null || row.1.is_some());
        }
        rows
    })
}

#[tokio::test]
async fn a_leg_that_is_an_hour_or_a_day_late_is_waited_for() {
    for filled in ["2022-03-15 21:20", "2022-03-16 22:00"] {
        for null in [false, true] {
            let (mut feed, _server) = late_leg(filled, null);
            backlog(&mut feed).await;
            assert_eq!(backlog(&mut feed).await, []);
            assert_eq!(
                feed.health().borrow().problem.as_deref().unwrap(),
                "2022-03-15 has no price yet for X; later days wait for it until 2022-03-19 00:00 UTC"
            );
            assert_eq!(next_day(&mut feed).await.bar.date, march(15));
            assert!((0..=60).contains(&(feed.now() - time(filled)).num_minutes()));
            assert_eq!(next_day(&mut feed).await.bar.date, march(16));
        }
    }
}

#[tokio::test]
async fn a_leg_that_never_comes_is_skipped_at_the_stated_time_and_reported() {
    for (hours, skipped_at) in [(72, "2022-03-19 00:00"), (0, "2022-03-16 20:20")] {
        let (feed, _server) = late_leg("2022-03-31 00:00", true);
        let mut feed = feed.with_patience(Duration::from_secs(hours * 3600));
        backlog(&mut feed).await;
        let day = next_day(&mut feed).await;
        assert_eq!((day.bar.date, feed.now()), (march(16), time(skipped_at)));
        assert_eq!(day.notes, ["2022-03-15 was skipped: no price came for X"]);
    }
}

#[tokio::test]
async fn a_split_between_two_polls_is_joined_through_the_overlap() {
    let (mut feed, _server) = market("2022-03-16 12:00", |symbol, now| match symbol {
        "Y" if now > time("2022-03-16 20:00") => vec![row(14, 50.0), row(15, 51.0), row(16, 51.0)],
        "Y" => vec![row(14, 100.0), row(15, 102.0)],
        _ => closed(&[14, 15, 16], now),
    });
    backlog(&mut feed).await;
    let day = next_day(&mut feed).await;
    assert_eq!((day.bar.close.y, day.quoted.y, day.bar.close.x), (102.0, 51.0, 16.0));
}

#[tokio::test]
async fn of_two_rows_on_a_date_the_later_counts_and_a_late_evening_stamp_is_the_next_days() {
    let evening = time("2022-03-16 03:00").timestamp();
    let (feed, _server) = market("2022-03-18 12:00", move |_, _| {
        let again = (session(15).1 + 1, Some((3.0, 3.0)));
        vec![row(15, 2.0), again, (evening, Some((4.0, 4.0))), row(17, 5.0)]
    });
    let days = backlog(&mut feed.once()).await;
    let got: Vec<_> = days.iter().map(|day| (day.bar.date, day.bar.close.y)).collect();
    assert_eq!(got, [(march(15), 3.0), (march(16), 4.0), (march(17), 5.0)]);
}

#[tokio::test]
async fn a_symbol_stays_one_segment_of_the_path() {
    let server = Server::start(|request| ok(chart(request, &[row(14, 1.0)], session(15))));
    let yahoo = provider("yahoo", &server, &FastClock::at("2022-03-15 12:00"));
    yahoo.history("A/B?c#d", None, None).await.unwrap();
    assert_eq!(server.requests()[0].path(), "/v8/finance/chart/A%2FB%3Fc%23d");
}
