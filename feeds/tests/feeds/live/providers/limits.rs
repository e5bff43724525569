//! Rate limits, and refusals that pass.

use serde_json::{Value, json};

use super::*;

#[tokio::test]
async fn alpaca_is_asked_for_many_symbols_at_once_and_its_reset_is_awaited() {
    const START: &str = "2022-03-15 12:00";
    // With `announced`, the last reply of a minute's allowance says that none is left.
    for (announced, requests) in [(false, 7), (true, 5)] {
        let clock = FastClock::at(START);
        let (theirs, mut window) = (clock.clone(), (0, 0));
        let server = Server::start(move |request| {
            let reset = (theirs.now().timestamp() / 60 + 1) * 60;
            window = (reset, if window.0 == reset { window.1 + 1 } else { 1 });
            let left = if announced { 2 - window.1 } else { 1 };
            let headers =
                format!("x-ratelimit-reset: {reset}\r\nx-ratelimit-remaining: {left}\r\n");
            if window.1 > 2 {
                return reply(429, &headers, json!({ "message": "too many requests." }));
            }
            let symbols = request.query("symbols").unwrap().split("%2C");
            let bars = symbols.map(|it| (it, json!([{ "t": "2022-03-14T04:00:00Z", "c": 5 }])));
            reply(200, &headers, json!({ "bars": Value::from_iter(bars) }))
        });
        let symbols: Vec<_> = (0..500).map(|n| format!("S{n}")).collect();
        let found = provider("alpaca", &server, &clock).histories(&symbols, None, None).await;
        assert_eq!((found.series.len(), found.failures), (500, vec![]));
        let waited = (clock.now() - time(START)).num_seconds();
        assert_eq!((server.requests().len(), waited), (requests, 121));
    }
}

#[tokio::test]
async fn a_symbol_that_alpaca_refuses_costs_its_batch_nothing() {
    let server = Server::start(|request| {
        let symbols = request.query("symbols").unwrap();
        if symbols.contains("BAD") {
            return reply(400, "", json!({ "message": "invalid symbol: BAD" }));
        }
        let bars =
            symbols.split("%2C").map(|it| (it, json!([{ "t": "2022-03-14T04:00:00Z", "c": 5 }])));
        ok(json!({ "bars": Value::from_iter(bars) }))
    });
    let alpaca = provider("alpaca", &server, &FastClock::at("2022-03-15 12:00"));
    let found = alpaca.histories(&["A", "BAD", "C", "D"], None, None).await;
    assert_eq!(Vec::from_iter(found.series.iter().map(|it| &*it.symbol)), ["A", "C", "D"]);
    assert!(
        matches!(&found.failures[..], [ProviderError::UnknownSymbol { symbol, .. }] if symbol == "BAD")
    );
}

#[tokio::test]
async fn one_refusal_after_good_polls_is_reported_and_tried_again() {
    for status in [403, 404] {
        let clock = FastClock::at("2022-03-19 12:00");
        let (theirs, mut refused) = (clock.clone(), false);
        let server = Server::start(move |request| {
            let today = chrono::Datelike::day(&theirs.now());
            match request.path() {
                "/api/v3/klines" if today == 19 || std::mem::replace(&mut refused, true) => {
                    binance::rest(request, today)
                }
                "/api/v3/klines" => reply(status, "", "<html>no</html>"),
                // It stays unanswered, or word of its failure could replace that of the refusal.
                "/stream" => {
                    Box::new(|mut socket| drop(std::io::copy(&mut socket, &mut std::io::sink())))
                }
                _ => reply(404, "", ""),
            }
        });
        let mut feed = provider("binance", &server, &clock).follow(PAIR);
        backlog(&mut feed).await;
        let mut health = feed.health();
        let says = |it: &spreadline_feeds::live::Health| {
            it.problem
                .as_ref()
                .is_some_and(|it| it.contains(&format!("HTTP {status}")) && it.contains('Y'))
        };
        let reported = tokio::time::timeout(Duration::from_secs(60), health.wait_for(says));
        let (day, reported) = tokio::join!(next_day(&mut feed), async { reported.await.is_ok() });
        assert_eq!((day.bar.date, reported), (march(19), true));
    }
}

#[tokio::test]
async fn yahoo_that_refuses_every_attempt_may_be_blocking_this_client() {
    let server = Server::start(|_| reply(429, "", "Edge: Too Many Requests"));
    let yahoo = provider("yahoo", &server, &FastClock::at("2022-03-15 12:00"));
    let found = yahoo.histories(&["A", "B"], None, None).await;
    let error = found.failures[0].to_string();
    for phrase in ["may be blocking this client", "price files", "another provider"] {
        assert!(error.contains(phrase), "{error}");
    }
    assert_eq!((found.untried, server.requests().len()), (vec!["B".to_owned()], 6));
}
