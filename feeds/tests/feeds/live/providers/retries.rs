use std::io::Read;

use super::*;

/// A Yahoo server that gives `faults` first, and then two days of prices.
fn after(faults: Vec<Answer>) -> Server {
    let mut faults = faults.into_iter();
    Server::start(move |request| {
        let rows = [row(14, 1.0), row(15, 2.0)];
        faults.next().unwrap_or_else(|| ok(chart(request, &rows, session(16))))
    })
}

const START: &str = "2022-03-16 12:00";

#[tokio::test]
async fn a_rate_limit_an_empty_reply_and_a_web_page_lose_no_bar() {
    for wait in ["120", "Wed, 16 Mar 2022 12:02:00 GMT"] {
        let limit = reply(429, &format!("retry-after: {wait}\r\n"), "Edge: Too Many Requests");
        let server = after(vec![limit, ok(""), ok("<html>Will be right back</html>")]);
        let mut feed = provider("yahoo", &server, &FastClock::at(START)).follow(PAIR).once();
        assert_eq!(dates(&backlog(&mut feed).await), [march(14), march(15)]);
        assert_eq!((feed.now() - time(START)).num_seconds(), 120 + 1 + 2);
        assert_eq!(feed.health().borrow().problem, None);
    }
}

#[tokio::test]
async fn silence_a_dropped_socket_and_a_cut_body_are_retried() {
    let silence: Answer = Box::new(|mut socket| drop(socket.read(&mut [0])));
    let cut = raw("HTTP/1.1 200 OK\r\ncontent-length: 99\r\n\r\n{\"chart\"");
    let server = after(vec![silence, raw(""), cut]);
    let yahoo = provider("yahoo", &server, &FastClock::at(START));
    let series = yahoo.with_timeout(Duration::from_secs(1)).history("Y", None, None).await;
    assert_eq!(series.unwrap().closes, [1.0, 2.0]);
}

#[tokio::test]
async fn a_lasting_failure_is_named_for_what_it_is() {
    let cases = [
        (429, "", "too many requests (HTTP 429)"),
        (503, "", "the server is failing (HTTP 503"),
        (200, "", "the reply is empty"),
        (200, "<!doctype html>", "an HTML page"),
        (200, "{\"a\": 1}", "not the JSON expected"),
    ];
    for (status, body, named) in cases {
        let server = Server::start(move |_| reply(status, "", body));
        let feed = provider("yahoo", &server, &FastClock::at(START)).follow(PAIR).once();
        let error = failure(feed).await;
        assert!(
            error.starts_with("yahoo failed 6 requests in a row for Y") && error.contains(named)
        );
        assert_eq!(server.requests().len(), 6);
    }
}

#[tokio::test]
async fn a_waiting_feed_outlasts_an_outage_and_a_long_ban() {
    let mut faults: Vec<Answer> = (0..20).map(|_| reply(500, "", "")).collect();
    faults.push(reply(418, "retry-after: 7200\r\n", ""));
    let server = after(faults);
    let mut feed = provider("yahoo", &server, &FastClock::at(START)).follow(PAIR);
    assert_eq!(dates(&backlog(&mut feed).await), [march(14), march(15)]);
    assert!(feed.now() > time("2022-03-16 14:00"));
}

#[tokio::test]
async fn a_single_run_does_not_sit_out_a_long_ban() {
    let server = after(vec![reply(429, "retry-after: 7200\r\n", "")]);
    let error =
        failure(provider("yahoo", &server, &FastClock::at(START)).follow(PAIR).once()).await;
    assert!(error.contains("it asks for 7200 s"), "{error}");
}

#[tokio::test]
async fn a_wrong_url_fails_at_once_and_its_password_is_not_shown() {
    let server = Server::start(|_| reply(404, "", "no such page"));
    let url = server.url.replace("://", "://me:hunter2@");
    let yahoo = provider("yahoo", &server, &FastClock::at(START)).with_url(&url).unwrap();
    let error = yahoo.history("Y", None, None).await.unwrap_err();
    assert!(error.to_string().ends_with("(HTTP 404); check the feed's URL"));
    assert!(!format!("{error:?} {yahoo:?}").contains("hunter2"));
    assert_eq!(server.requests().len(), 1);
    assert!(matches!(yahoo.with_url("localhost:80"), Err(ProviderError::Setup(_))));
}
