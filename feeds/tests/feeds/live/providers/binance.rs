use std::io::Write;
use std::net::TcpStream;
use std::sync::atomic::{AtomicU32, Ordering};

use serde_json::{Value, json};
use tokio_tungstenite::tungstenite::handshake::derive_accept_key;
use tokio_tungstenite::tungstenite::protocol::Role;
use tokio_tungstenite::tungstenite::{Message, WebSocket};

use super::*;

const DAY: i64 = 86_400_000;

fn opens_at(day: u32) -> i64 {
    march(day).and_hms_opt(0, 0, 0).unwrap().and_utc().timestamp_millis()
}

/// REST as it stands at noon on `today`: March 1 to today's running bar, five rows a page.
pub fn rest(request: &Request, today: u32) -> Answer {
    if request.path() == "/api/v3/time" {
        return ok(json!({"serverTime": opens_at(today) + DAY / 2}));
    }
    let start: i64 = request.query("startTime").unwrap().parse().unwrap();
    let days = (1..=today).filter(|day| opens_at(*day) >= start).take(5);
    let row =
        |day| json!([opens_at(day), "1", "", "", format!("{day}"), "", opens_at(day) + DAY - 1]);
    ok(days.map(row).collect::<Value>())
}

fn send(socket: &mut WebSocket<TcpStream>, day: u32, close: f64, closed: bool) {
    for symbol in PAIR {
        let (t, c) = (opens_at(day), close.to_string());
        let kline = json!({"t": t, "T": t + DAY - 1, "i": "1d", "o": "1", "c": c, "x": closed});
        let frame = json!({"stream": "", "data": {"e": "kline", "s": symbol, "k": kline}});
        socket.send(Message::text(frame.to_string())).unwrap();
    }
}

pub fn upgrade(
    request: &Request,
    talk: impl FnOnce(&mut WebSocket<TcpStream>) + Send + 'static,
) -> Answer {
    let accept = derive_accept_key(request.header("sec-websocket-key").unwrap().as_bytes());
    Box::new(move |mut socket| {
        let head = "HTTP/1.1 101 X\r\nconnection: Upgrade\r\nupgrade: websocket";
        write!(socket, "{head}\r\nsec-websocket-accept: {accept}\r\n\r\n").unwrap();
        talk(&mut WebSocket::from_raw_socket(socket, Role::Server, None));
    })
}

/// A clock that stands still, so that only the stream can wake the feed.
pub struct Stopped(pub Time);

#[async_trait]
impl Clock for Stopped {
    fn now(&self) -> Time {
        self.0
    }

    async fn sleep_until(&self, _: Time) {
        std::future::pending().await
    }
}

#[tokio::test]
async fn history_is_paged_and_the_exchanges_time_decides_what_is_finished() {
    let server = Server::start(|request| rest(request, 13));
    let binance = provider("binance", &server, &FastClock::at("2022-03-20 00:00"));
    let series = binance.history("y", Some(march(2)), None).await.unwrap();
    assert_eq!(series.closes, (2..=12).map(f64::from).collect::<Vec<_>>());
    assert_eq!(server.requests()[1].query("symbol"), Some("Y"));
}

/// The closes of March 1 to 9, of which `spoil` has changed some rows, or the error.
async fn spoiled(spoil: fn(u32, &mut Value)) -> Result<(Vec<f64>, Vec<String>), String> {
    let server = Server::start(move |request| {
        if request.path() == "/api/v3/time" {
            return rest(request, 10);
        }
        let start: i64 = request.query("startTime").unwrap().parse().unwrap();
        let row = |day: u32| {
            let (at, close) = (opens_at(day), (day + 100).to_string());
            let mut row = json!([at, "1", "", "", close, "", at + DAY - 1]);
            spoil(day, &mut row);
            row
        };
        ok((1..=9).filter(|day| opens_at(*day) >= start).map(row).collect::<Value>())
    });
    let binance = provider("binance", &server, &FastClock::at("2022-03-10 12:00"));
    let mut found = binance.histories(&["Y"], None, None).await;
    match found.series.pop() {
        Some(series) => Ok((series.closes, found.warnings)),
        None => Err(found.failures[0].to_string()),
    }
}

#[tokio::test]
async fn a_kline_a_millisecond_too_long_is_taken_and_a_lone_odd_one_is_skipped_aloud() {
    let all = Vec::from_iter((101..=109).map(f64::from));
    let long = spoiled(|day, row| row[6] = json!(opens_at(day) + DAY - i64::from(day != 4))).await;
    assert_eq!(long, Ok((all.clone(), vec![])));

    let odd_rows: [fn(u32, &mut Value); 3] = [
        |day, row| row[6] = json!(opens_at(day) + if day == 9 { 2 * DAY } else { DAY - 1 }),
        |day, row| row[0] = json!(opens_at(day) + if day == 9 { 5000 } else { 0 }),
        |day, row| row[4] = if day == 9 { Value::Null } else { row[4].clone() },
    ];
    for spoil in odd_rows {
        let (closes, warnings) = spoiled(spoil).await.unwrap();
        assert_eq!(closes, all[..8]);
        let warning = "left out 1 row of Y that binance sent with odd times or values, the first at 2022-03-09";
        assert_eq!(warnings, [warning]);
    }

    let weeks = spoiled(|day, row| row[6] = json!(opens_at(day) + 7 * DAY - 1)).await;
    assert!(weeks.unwrap_err().contains("not daily klines"));
}

#[tokio::test]
async fn the_stream_may_close_a_kline_a_millisecond_late() {
    let server = Server::start(|request| {
        if request.path() != "/stream" {
            return rest(request, 19);
        }
        upgrade(request, |socket| {
            for symbol in PAIR {
                let t = opens_at(19);
                let kline =
                    json!({"t": t, "T": t + DAY, "i": "1d", "o": "1", "c": "19.5", "x": true});
                let frame = json!({"data": {"s": symbol, "k": kline}});
                socket.send(Message::text(frame.to_string())).unwrap();
            }
        })
    });
    let start = "2022-03-19 12:00";
    let binance = provider("binance", &server, &FastClock::at(start));
    let mut feed = binance.follow(PAIR).with_clock(Arc::new(Stopped(time(start))));
    backlog(&mut feed).await;
    let bar = next_day(&mut feed).await.bar;
    assert_eq!((bar.date, bar.close.x), (march(19), 19.5));
}

#[tokio::test]
async fn a_dropped_stream_gives_each_day_once_and_rest_fills_its_gaps() {
    let today = Arc::new(AtomicU32::new(19));
    let mut connections = 0;
    let server = Server::start(move |request| {
        if request.path() != "/stream" {
            return rest(request, today.load(Ordering::SeqCst));
        }
        assert_eq!(request.query("streams"), Some("y@kline_1d/x@kline_1d"));
        connections += 1;
        let (connection, today) = (connections, today.clone());
        upgrade(request, move |socket| {
            socket.send(Message::Ping("there?".into())).unwrap();
            assert_eq!(socket.read().unwrap(), Message::Pong("there?".into()));
            socket.send(Message::text("junk")).unwrap();
            send(socket, 19, 999.0, false);
            let days: &[u32] = if connection == 1 { &[17, 18, 19] } else { &[19, 20] };
            days.iter().for_each(|day| send(socket, *day, f64::from(*day), true));
            if connection > 1 {
                today.store(23, Ordering::SeqCst);
                send(socket, 23, 23.0, true);
            }
        })
    });
    let start = "2022-03-19 12:00";
    let binance = provider("binance", &server, &FastClock::at(start));
    let mut feed = binance.follow(PAIR).with_clock(Arc::new(Stopped(time(start))));
    assert_eq!(dates(&backlog(&mut feed).await).last(), Some(&march(18)));
    for expected in 19..=23 {
        let day = next_day(&mut feed).await;
        assert_eq!((day.bar.date, day.bar.close.x), (march(expected), f64::from(expected)));
    }
}

#[tokio::test]
async fn without_its_stream_the_feed_polls_after_midnight() {
    let clock = FastClock::at("2022-03-19 12:00");
    let theirs = clock.clone();
    let server = Server::start(move |request| match request.path() {
        "/api/v3/klines" => rest(request, chrono::Datelike::day(&theirs.now())),
        _ => reply(404, "", ""),
    });
    let mut feed = provider("binance", &server, &clock).follow(PAIR);
    backlog(&mut feed).await;
    let day = next_day(&mut feed).await;
    assert_eq!((day.bar.date, feed.now()), (march(19), time("2022-03-20 00:01")));
}
