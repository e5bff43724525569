//! Prices that a provider sends wrong, late, or in another currency.

use serde_json::{Value, json};

use super::*;

fn amended(mut chart: Value, change: impl FnOnce(&mut Value)) -> Answer {
    change(&mut chart["chart"]["result"][0]);
    ok(chart)
}

#[tokio::test]
async fn a_split_that_is_listed_before_the_past_is_restated_moves_nothing() {
    for (new, old) in [(4.0, 1.0), (3.0, 2.0), (1.0, 8.0)] {
        let clock = FastClock::at("2022-03-16 12:00");
        let theirs = clock.clone();
        let server = Server::start(move |request| {
            let now = theirs.now().timestamp();
            let [is_listed, is_restated] = [16, 17].map(|day| now > session(day).1);
            let splits = request.leaf() == "Y" && is_listed;
            let close = |day| match splits && (day >= 16 || is_restated) {
                true => f64::from(day) * 6.0 * old / new,
                false => f64::from(day) * 6.0,
            };
            let days = (14..=18).filter(|day| session(*day).1 < now);
            let rows: Vec<_> = days.map(|day| row(day, close(day))).collect();
            amended(chart(request, &rows, session(18)), |table| {
                let split = json!({ "date": session(16).0, "numerator": new, "denominator": old });
                table["events"] =
                    if splits { json!({ "splits": { "0": split } }) } else { json!({}) };
            })
        });
        let mut feed = provider("yahoo", &server, &clock).follow(PAIR);
        backlog(&mut feed).await;
        for expected in [96.0, 102.0, 108.0] {
            let close = next_day(&mut feed).await.bar.close.y;
            assert!((close - expected).abs() < 1e-9, "{new} for {old}: {close}");
        }
    }
}

#[tokio::test]
async fn a_download_passes_the_checks_that_a_file_does() {
    let server = Server::start(|request| {
        let kline = |day: u32| {
            let at = march(day).and_hms_opt(0, 0, 0).unwrap().and_utc().timestamp_millis();
            json!([at, "1", "", "", if day < 9 { "0.5" } else { "500" }, "", at + 86_399_999])
        };
        match request.path() {
            "/api/v3/time" => ok(json!({})),
            "/api/v3/klines" => ok(Value::from_iter([7, 8, 9, 10].map(kline))),
            _ => ok(chart(request, &[row(7, 80.0), row(8, 80.8), row(9, 20.2)], session(15))),
        }
    });
    for (name, jump) in [("yahoo", "÷4.00 on 2022-03-09"), ("binance", "×1000.00 on 2022-03-09")]
    {
        let provider = provider(name, &server, &FastClock::at("2022-03-15 12:00"));
        let warnings = provider.histories(&["Y"], None, None).await.warnings;
        assert!(warnings.concat().contains(jump), "{warnings:?}");
    }
}

#[tokio::test]
async fn legs_in_two_currencies_are_warned_of_and_pence_with_pounds_are_not() {
    let server = Server::start(|request| {
        let table = chart(request, &[row(14, 1.0)], session(15));
        amended(table, |table| table["meta"]["currency"] = request.leaf().into())
    });
    let yahoo = provider("yahoo", &server, &FastClock::at("2022-03-15 12:00"));
    let warning = yahoo.histories(&["GBp", "USD"], None, None).await.currencies.warning();
    assert!(warning.unwrap().contains("different currencies (GBp in GBp; USD in USD)"));
    assert_eq!(yahoo.histories(&["GBp", "GBP"], None, None).await.currencies.warning(), None);
}

#[tokio::test]
async fn a_close_outside_the_us_waits_an_hour_for_its_auction() {
    let clock = FastClock::at("2022-03-15 16:50");
    let theirs = clock.clone();
    let server = Server::start(move |request| {
        let at = |text| time(text).timestamp();
        let close = if theirs.now() <= time("2022-03-15 16:50") { 20.02 } else { 20.08 };
        let today = (at("2022-03-15 08:00"), at("2022-03-15 16:30"));
        let rows = [(at("2022-03-14 08:00"), Some((20.0, 20.0))), (today.0, Some((close, close)))];
        amended(chart(request, &rows, today), |table| {
            table["meta"]["exchangeTimezoneName"] = "Europe/Berlin".into();
        })
    });
    let mut feed = provider("yahoo", &server, &clock).follow(PAIR);
    assert_eq!(dates(&backlog(&mut feed).await), [march(14)]);
    let close = next_day(&mut feed).await.bar.close.y;
    assert_eq!((close, feed.now()), (20.08, time("2022-03-15 17:30")));
}
