//! Downloads of Binance's futures: paging, limits and bad replies.

use chrono::TimeDelta;
use serde_json::{Value, json};
use spreadline_feeds::files::FundingPayment;
use spreadline_feeds::{PriceSeries, Timetable};

use super::futures_exchange::FuturesExchange;
use super::*;

const LISTED: &str = "2022-03-01 00:00";
const NOW: &str = "2022-03-10 12:00";

/// A provider of bars of this length, on the exchange's clock.
pub fn futures(exchange: &FuturesExchange, interval: &str) -> Provider {
    provider("binance-futures", &exchange.server, &FastClock::at(NOW))
        .with_clock(exchange.clock.clone())
        .with_timetable(Timetable::new(interval.parse().unwrap(), None, None))
}

pub fn pairs(rates: &[FundingPayment]) -> Vec<(Time, f64)> {
    rates.iter().map(|it| (it.at, it.rate)).collect()
}

fn rates(series: &PriceSeries) -> Vec<(Time, f64)> {
    pairs(&series.perpetual.as_ref().unwrap().funding)
}

fn lot(series: &PriceSeries) -> Option<f64> {
    series.perpetual.as_ref().unwrap().lot
}

#[tokio::test]
async fn klines_and_rates_are_paged_and_the_lots_are_asked_for_once() {
    let exchange = FuturesExchange::start("2021-12-01 00:00", "2022-03-11 00:30");
    exchange.change_interval("Y", "2022-01-01 00:00", 1);
    let found = futures(&exchange, "1h").histories(&["y", "X"], None, None).await;
    let [y, x] = &found.series[..] else { panic!("{:?}", found.failures) };
    assert_eq!((y.closes.len(), rates(y).len()), (2400, 31 * 3 + 69 * 24 + 1));
    assert_eq!((rates(y), rates(x)), (exchange.rates("Y"), exchange.rates("X")));
    assert_eq!((lot(y), lot(x)), (Some(0.001), Some(1.0)));
    let counts = ["klines", "fundingRate", "exchangeInfo"].map(|it| exchange.requests(it).len());
    assert_eq!(counts, [6, 3, 1]);

    let last_of_page = rates(y)[999].0.timestamp_millis();
    let stamp = last_of_page + last_of_page / 3_600_000 % 13;
    let second_page = &exchange.requests("fundingRate")[1];
    assert_eq!(second_page.query("startTime"), Some(&*(stamp + 1).to_string()));
}

#[tokio::test]
async fn a_range_has_the_rates_of_its_days_and_asks_for_a_light_page() {
    let exchange = FuturesExchange::start(LISTED, NOW);
    let series = futures(&exchange, "1d").history("Y", Some(march(3)), Some(march(4))).await;
    assert_eq!(rates(&series.unwrap()), exchange.rates("Y")[6..12]);
    assert_eq!(exchange.requests("klines")[0].query("limit"), Some("99"));
}

#[tokio::test]
async fn our_clock_serves_where_the_exchange_tells_no_time() {
    let exchange = FuturesExchange::start(LISTED, NOW);
    exchange.intercept(|request| (request.leaf() == "time").then(|| reply(404, "", "")));
    let provider = futures(&exchange, "1d").with_clock(FastClock::at("2022-03-05 12:00"));
    assert_eq!(provider.history("Y", None, None).await.unwrap().dates.last(), Some(&march(4)));
}

#[tokio::test]
async fn a_throttled_request_waits_as_long_as_it_is_asked_to() {
    for (status, name) in [(403, "klines"), (418, "fundingRate"), (429, "exchangeInfo")] {
        let (exchange, mut is_first) = (FuturesExchange::start(LISTED, NOW), true);
        exchange.intercept(move |request| {
            (request.leaf() == name && std::mem::take(&mut is_first))
                .then(|| reply(status, "retry-after: 120\r\n", ""))
        });
        let series = futures(&exchange, "1d").history("Y", None, None).await.unwrap();
        assert_eq!((rates(&series), lot(&series)), (exchange.rates("Y"), Some(0.001)));
        assert_eq!(exchange.clock.now(), time("2022-03-10 12:02"));
    }
}

#[tokio::test]
async fn requests_pause_near_the_futures_own_allowance_of_weight() {
    for (weight, seconds) in [(1_900, 0), (2_100, 61)] {
        let exchange = FuturesExchange::start(LISTED, NOW);
        exchange.intercept(move |request| {
            let header = format!("x-mbx-used-weight-1m: {weight}\r\n");
            (request.leaf() == "time").then(|| reply(200, &header, "{}"))
        });
        futures(&exchange, "1d").history("Y", None, None).await.unwrap();
        assert_eq!((exchange.clock.now() - time(NOW)).num_seconds(), seconds);
    }
}

#[tokio::test]
async fn no_five_minutes_have_over_500_funding_calls() {
    let exchange = FuturesExchange::start("2022-03-09 00:00", NOW);
    let provider = futures(&exchange, "1d");
    let mut times = Vec::new();
    for _ in 0..501 {
        provider.history("Y", None, None).await.unwrap();
        times.push(exchange.clock.now());
    }
    assert_eq!(exchange.requests("fundingRate").len(), 501);
    assert_eq!((times[400], times[500]), (time(NOW), time(NOW) + TimeDelta::minutes(5)));
}

#[tokio::test]
async fn a_bad_funding_reply_is_an_error_that_says_what_is_wrong() {
    let at = time(LISTED).timestamp_millis();
    let row = |time: Value, rate: Value| json!({"fundingTime": time, "fundingRate": rate});
    let rate = |rate: Value| json!([row(json!(at), rate)]).to_string();
    let stamp = |time: Value| json!([row(time, json!("0.0001"))]).to_string();
    let twice = json!([row(json!(at), json!("0.0001")), row(json!(at + 5), json!("0.0002"))]);
    for (status, body, phrase) in [
        (200, rate(json!("")), r#"row 1 of the reply has "" for its fundingRate"#),
        (200, rate(Value::Null), "null for its fundingRate"),
        (200, rate(json!("NaN")), r#""NaN" for its fundingRate"#),
        (200, rate(json!("12.5")), r#""12.5" for its fundingRate"#),
        (200, stamp(json!(at / 1000)), "no possible time"),
        (200, stamp(json!(at * 1000)), "no possible time"),
        (200, stamp(json!(i64::MAX)), "no possible time"),
        (200, "[7]".to_owned(), "null for its fundingTime"),
        (200, twice.to_string(), "two rates for 2022-03-01 00:00 UTC"),
        (200, json!([{"symbol": "X"}]).to_string(), "another symbol"),
        (200, "{}".to_owned(), "not the JSON expected"),
        (200, "<html>".to_owned(), "an HTML page"),
        (404, String::new(), "check the feed's URL"),
        (500, String::new(), "the server is failing"),
    ] {
        let exchange = FuturesExchange::start(LISTED, NOW);
        exchange
            .intercept(move |it| (it.leaf() == "fundingRate").then(|| reply(status, "", &body)));
        let error =
            futures(&exchange, "1d").history("Y", None, None).await.unwrap_err().to_string();
        for phrase in ["binance-futures", "for Y", "its funding rates", phrase] {
            assert!(error.contains(phrase), "{phrase:?} is not in: {error}");
        }
    }
    let exchange = FuturesExchange::start(LISTED, NOW);
    let unknown = futures(&exchange, "1d").history("NOPE", None, None).await;
    assert!(matches!(unknown, Err(ProviderError::UnknownSymbol { .. })));
}

#[tokio::test]
async fn a_download_goes_on_without_lot_sizes_and_says_so_once() {
    let zero = json!({"symbol": "Y", "filters": [{"filterType": "LOT_SIZE", "stepSize": "0"}]});
    let lacking = json!({"symbols": [zero]}).to_string();
    for (status, body, phrase, warnings) in [
        (404, String::new(), "gave no lot sizes (exchangeInfo: HTTP 404)", 1),
        (200, lacking, "lists no lot size for Y", 2),
    ] {
        let exchange = FuturesExchange::start(LISTED, NOW);
        exchange
            .intercept(move |it| (it.leaf() == "exchangeInfo").then(|| reply(status, "", &body)));
        let provider = futures(&exchange, "1d");
        let found = provider.histories(&PAIR, None, None).await;
        assert_eq!(Vec::from_iter(found.series.iter().map(lot)), [None, None]);
        assert!(found.warnings.len() == warnings && found.warnings[0].contains(phrase));
        assert_eq!(exchange.requests("exchangeInfo").len(), 1);

        exchange.intercept(|_| None);
        exchange.set_time("2022-03-10 13:00");
        assert_eq!(lot(&provider.history("Y", None, None).await.unwrap()), Some(0.001));
    }
}

#[tokio::test]
#[ignore = "needs ../shared"]
async fn the_recorded_replies_are_read() {
    let recording = |name: &str| super::recordings::recording(&format!("binance-futures/{name}"));
    let server = Server::start(move |request| match request.leaf() {
        "klines" => ok(recording("klines-1d")),
        "fundingRate" => ok(recording("fundingRate-2020")),
        name @ ("fundingInfo" | "exchangeInfo") => ok(recording(name)),
        _ => reply(404, "", ""),
    });
    let clock = FastClock::at("2021-01-01 00:00");
    let (channel, warnings) = listener();
    let provider = provider("binance-futures", &server, &clock).warning_to(channel);
    let series = provider.history("BTCUSDT", None, None).await.unwrap();
    assert_eq!((series.closes.len(), series.closes[0], lot(&series)), (116, 10391.63, Some(0.001)));
    let rates = rates(&series);
    assert_eq!((rates.len(), rates[1]), (100, (time("2020-09-15 08:00"), -0.00002796)));
    assert!(rates.windows(2).all(|two| two[1].0 - two[0].0 == TimeDelta::hours(8)));

    let mut feed = provider.follow_all(&["BTCUSDT"]).once();
    feed.next_update().await.unwrap();
    assert_eq!(pairs(&feed.take_perpetuals().funding["BTCUSDT"]), rates);
    assert_eq!(*warnings.lock().unwrap(), []);
}
