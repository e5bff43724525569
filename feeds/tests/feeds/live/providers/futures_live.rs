//! A live feed of Binance's futures: its rates, their waits, and its stream.

use std::collections::BTreeMap;

use serde_json::json;
use spreadline_feeds::live::{Health, MarketFeed, MarketUpdate, Slice};

use super::binance::{Stopped, upgrade};
use super::futures::{futures, pairs};
use super::futures_exchange::{FuturesExchange, Stream};
use super::*;

const LISTED: &str = "2022-03-01 00:00";
const NEVER: &str = "2030-01-01 00:00";

fn follow(provider: Provider) -> MarketFeed {
    provider.follow(PAIR).since(march(9)).into()
}

async fn next(feed: &mut MarketFeed) -> Option<MarketUpdate> {
    let update = tokio::time::timeout(Duration::from_secs(60), feed.next_update());
    update.await.expect("the feed hangs").unwrap()
}

/// The bars up to the feed's next pause.
async fn poll(feed: &mut MarketFeed) -> Vec<Slice> {
    let mut bars = Vec::new();
    while let Some(MarketUpdate::Bar(bar)) = next(feed).await {
        bars.push(bar);
    }
    bars
}

async fn next_bars(feed: &mut MarketFeed) -> Vec<Slice> {
    for _ in 0..1000 {
        let bars = poll(feed).await;
        if !bars.is_empty() {
            return bars;
        }
    }
    panic!("no bar came in 1000 polls");
}

fn start(bar: &Slice) -> Time {
    bar.stamp.instant().unwrap().into()
}

fn problem(feed: &MarketFeed) -> String {
    feed.health().borrow().problem.clone().unwrap_or_default()
}

fn has_rate(feed: &mut MarketFeed, symbol: &str, at: &str) -> bool {
    feed.take_perpetuals().funding[symbol].iter().any(|rate| rate.at == time(at))
}

/// An exchange on which the bar of 08:00 has just ended, and whose rate for Y comes at `until`.
fn with_late_rate(until: &str) -> FuturesExchange {
    let exchange = FuturesExchange::start(LISTED, "2022-03-10 09:01");
    exchange.withhold("Y", "2022-03-10 08:00", until);
    exchange
}

#[tokio::test]
async fn rates_from_three_days_earlier_and_lots_come_before_the_first_bar() {
    let exchange = FuturesExchange::start(LISTED, "2022-03-10 12:30");
    exchange.intercept(|request| {
        (request.leaf() == "fundingRate" && request.query("symbol") == Some("X")).then(|| ok("[]"))
    });
    let mut feed = futures(&exchange, "1d").follow_all(&["y", "X"]).since(march(9));
    assert!(matches!(next(&mut feed).await, Some(MarketUpdate::Bar(_))));
    let taken = feed.take_perpetuals();
    assert_eq!(pairs(&taken.funding["y"]), exchange.rates("Y")[15..]);
    assert_eq!(taken.funding["X"], []);
    assert_eq!(taken.lots, BTreeMap::from([("y".into(), 0.001), ("X".into(), 1.0)]));
    assert!(feed.take_perpetuals().funding.is_empty());

    let spot = Server::start(|request| super::binance::rest(request, 13));
    let mut feed = follow(provider("binance", &spot, &FastClock::at("2022-03-13 12:00")));
    assert!(!poll(&mut feed).await.is_empty() && feed.take_perpetuals().funding.is_empty());
}

#[tokio::test]
async fn a_bar_waits_for_a_rate_that_is_a_little_late() {
    let exchange = with_late_rate("2022-03-10 09:02");
    let mut feed = follow(futures(&exchange, "1h"));
    assert_eq!(poll(&mut feed).await.last().map(start), Some(time("2022-03-10 07:00")));
    assert_eq!(
        problem(&feed),
        "Y's funding rate of 2022-03-10 08:00 UTC has not come yet; 2022-03-10 08:00 and later bars wait for it until 2022-03-10 09:02 UTC"
    );
    let bars = next_bars(&mut feed).await;
    assert_eq!((start(&bars[0]), bars[0].notes.len()), (time("2022-03-10 08:00"), 0));
    assert_eq!(feed.now(), time("2022-03-10 09:02"));
    assert!(has_rate(&mut feed, "Y", "2022-03-10 08:00"));
}

#[tokio::test]
async fn a_bar_goes_on_with_a_note_and_a_later_poll_finds_the_rate() {
    for (patience, end) in [(None, "2022-03-10 09:02"), (Some(600), "2022-03-10 09:10")] {
        let exchange = with_late_rate("2022-03-10 10:30");
        let mut feed = follow(futures(&exchange, "1h"));
        if let Some(seconds) = patience {
            feed = feed.with_patience(Duration::from_secs(seconds));
        }
        poll(&mut feed).await;
        let note = "Y's funding rate of 2022-03-10 08:00 UTC was expected and has not come; this bar goes on without it";
        assert_eq!(next_bars(&mut feed).await[0].notes, [note]);
        assert_eq!((feed.now() - time(end)).num_seconds(), 10);
        for has_come in [false, true] {
            assert_eq!(next_bars(&mut feed).await[0].notes, [""; 0]);
            assert_eq!(has_rate(&mut feed, "Y", "2022-03-10 08:00"), has_come);
        }
    }
}

#[tokio::test]
async fn a_day_waits_for_any_of_its_rates_even_if_a_later_one_has_come() {
    for at in ["2022-03-10 08:00", "2022-03-10 16:00"] {
        let exchange = FuturesExchange::start(LISTED, "2022-03-11 00:01");
        exchange.withhold("X", at, NEVER);
        let mut feed = follow(futures(&exchange, "1d"));
        assert_eq!(poll(&mut feed).await.len(), 1);
        assert!(next_bars(&mut feed).await[0].notes[0].contains(at));
        assert_eq!(feed.now(), time("2022-03-11 00:03"));
    }
}

#[tokio::test]
async fn neither_an_old_bar_nor_an_untraded_symbol_is_waited_for() {
    let exchange = with_late_rate(NEVER);
    let mut feed = futures(&exchange, "1h").follow_all(&PAIR).since(march(9)).once();
    feed.watch(&["X"]);
    let bars = poll(&mut feed).await;
    assert_eq!(bars.last().map(start), Some(time("2022-03-10 08:00")));
    assert!(bars.iter().all(|bar| bar.notes.is_empty()));

    exchange.set_time("2022-03-10 12:01");
    let bars = poll(&mut follow(futures(&exchange, "1h")).once()).await;
    assert_eq!(bars.last().map(start), Some(time("2022-03-10 11:00")));
    let noted = bars.iter().filter(|bar| !bar.notes.is_empty()).map(start);
    assert_eq!(Vec::from_iter(noted), [time("2022-03-10 08:00")]);
}

#[tokio::test]
async fn changes_of_interval_lose_no_rate_and_hold_up_hardly_a_bar() {
    // Without the list, only a rate that fails to come shows that the interval has grown.
    for (is_listed, most_notes) in [(true, 0), (false, 2)] {
        let exchange = FuturesExchange::start(LISTED, "2022-03-10 00:30");
        for (from, hours) in [("10 08:30", 4), ("10 20:30", 1), ("11 05:30", 8)] {
            exchange.change_interval("Y", &format!("2022-03-{from}"), hours);
        }
        exchange.intercept(move |request| {
            (!is_listed && request.leaf() == "fundingInfo").then(|| reply(404, "", ""))
        });
        let (channel, warnings) = listener();
        let mut feed = follow(futures(&exchange, "1h").warning_to(channel));
        poll(&mut feed).await;
        let (mut rates, mut notes, mut delays) = (BTreeMap::new(), 0, 0);
        for _ in 0..56 {
            let [bar] = &next_bars(&mut feed).await[..] else { panic!("a bar was held up") };
            rates.extend(pairs(&feed.take_perpetuals().funding["Y"]));
            let mut due = exchange.rates("Y");
            due.retain(|(at, _)| (time("2022-03-09 00:00")..=start(bar)).contains(at));
            assert!(due.iter().all(|(at, rate)| rates.get(at) == Some(rate)), "{}", bar.stamp);
            notes += bar.notes.len();
            delays += usize::from((feed.now() - start(bar)).num_minutes() > 60);
        }
        assert_eq!((notes, delays), (most_notes, most_notes));
        let warnings = warnings.lock().unwrap();
        let of_list = warnings.iter().filter(|it| it.text.contains("fundingInfo: HTTP 404"));
        assert_eq!(of_list.count(), usize::from(!is_listed));
    }
}

#[tokio::test]
async fn a_failing_funding_endpoint_fails_the_poll() {
    let exchange = FuturesExchange::start(LISTED, "2022-03-10 08:30");
    let mut feed = follow(futures(&exchange, "1h"));
    poll(&mut feed).await;
    let mut failures = 0..12;
    exchange.intercept(move |request| {
        (request.leaf() == "fundingRate" && failures.next().is_some()).then(|| reply(503, "", ""))
    });
    next_bars(&mut feed).await;
    assert!(feed.now() > time("2022-03-10 09:03") && has_rate(&mut feed, "Y", "2022-03-10 08:00"));

    exchange.intercept(|request| (request.leaf() == "fundingRate").then(|| reply(503, "", "")));
    let error = follow(futures(&exchange, "1h")).once().next_update().await.unwrap_err();
    assert!(error.to_string().contains("funding rates"), "{error}");
}

/// Runs the feed until its health `is_reached`.
async fn run_until(feed: &mut MarketFeed, is_reached: impl FnMut(&Health) -> bool) -> Health {
    let mut health = feed.health();
    tokio::select! {
        reached = health.wait_for(is_reached) => reached.unwrap().clone(),
        () = async { while next(feed).await.is_some() {} } => panic!("the feed ended"),
        () = tokio::time::sleep(Duration::from_secs(60)) => panic!("its health never changed"),
    }
}

#[tokio::test]
async fn a_silent_stream_is_one_outage_through_which_bars_come_by_rest() {
    let exchange = FuturesExchange::start(LISTED, "2022-03-10 12:30");
    exchange.set_stream(Stream::Silent);
    let (channel, warnings) = listener();
    let provider = futures(&exchange, "1h").with_silence_limit(Duration::from_millis(200));
    let mut feed = follow(provider.warning_to(channel));
    let down = run_until(&mut feed, |health| health.down_since.is_some()).await;
    assert!(problem(&feed).contains("binance-futures's stream connected, but has sent no prices"));
    assert_eq!(exchange.requests("stream")[0].query("streams"), Some("y@kline_1h/x@kline_1h"));
    for _ in 0..3 {
        next_bars(&mut feed).await;
        let health = feed.health().borrow().clone();
        assert_eq!((health.down_since, &health.problem), (down.down_since, &down.problem));
    }
    assert_eq!(warnings.lock().unwrap().len(), 1);

    exchange.set_stream(Stream::Talking);
    assert_eq!(run_until(&mut feed, |health| health.down_since.is_none()).await.problem, None);
    assert!(exchange.requests("stream").len() > 1);
}

/// The bar of 12:00 as a stream closes it with this `event`, before REST has it.
async fn closed_by_stream(event: serde_json::Value) -> Slice {
    let now = "2022-03-10 12:59";
    let exchange = FuturesExchange::start(LISTED, now);
    exchange.intercept(move |request| {
        let mut event = event.clone();
        let talk = move |socket: &mut tokio_tungstenite::tungstenite::WebSocket<_>| {
            for symbol in PAIR {
                let t = time("2022-03-10 12:00").timestamp_millis();
                let kline = &mut event["k"];
                (kline["t"], kline["T"], kline["i"]) =
                    (json!(t), json!(t + 3_599_999), json!("1h"));
                event["s"] = json!(symbol);
                socket.send(json!({"data": event}).to_string().into()).unwrap();
            }
        };
        (request.path() == "/market/stream").then(|| upgrade(request, talk))
    });
    let mut feed = follow(futures(&exchange, "1h")).with_clock(Arc::new(Stopped(time(now))));
    poll(&mut feed).await;
    next_bars(&mut feed).await.remove(0)
}

#[tokio::test]
async fn the_stream_closes_a_bar() {
    let bar = closed_by_stream(json!({"k": {"o": "90", "c": "91.5", "x": true}})).await;
    assert_eq!((start(&bar), bar.get("X").unwrap().close), (time("2022-03-10 12:00"), 91.5));
}

#[tokio::test]
#[ignore = "needs ../shared"]
async fn the_documented_frame_closes_a_bar() {
    let frame = super::recordings::recording("binance-futures/ws-kline-doc-example");
    let bar = closed_by_stream(serde_json::from_str(&frame).unwrap()).await;
    assert_eq!(bar.get("Y").unwrap().close, 0.002);
}
