//! A loopback server that stands in for Binance's futures, with made-up prices and rates. The
//! command's tests use it too.

#![allow(dead_code, reason = "each of the two test binaries uses a part")]

use std::collections::HashMap;
use std::io::Write;
use std::net::TcpStream;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use async_trait::async_trait;
use chrono::NaiveDateTime;
use serde_json::{Value, json};
use spreadline_feeds::live::{Clock, Time};

use super::server::{Answer, Request, Server, ok, reply};

const MINUTE: i64 = 60_000;
const HOUR: i64 = 60 * MINUTE;
/// The symbols that it lists, each with its lot size.
pub const LOTS: [(&str, &str); 6] = [
    ("Y", "0.001"),
    ("X", "1"),
    ("ETHUSDT", "0.01"),
    ("BTCUSDT", "0.001"),
    ("SOLUSDT", "1"),
    ("LTCUSDT", "0.1"),
];

/// What its stream does.
#[derive(Clone, Copy, PartialEq)]
pub enum Stream {
    /// It answers 404.
    Absent,
    /// It connects, and sends only pings.
    Silent,
    /// It sends a kline that is not closed, many times a second.
    Talking,
}

/// Answers a request in the exchange's place, or leaves it to the exchange.
type Interceptor = Box<dyn FnMut(&Request) -> Option<Answer> + Send>;

/// Times are in milliseconds.
struct State {
    listed_at: i64,
    now: i64,
    /// Each symbol's changes of funding interval, in order: from when, and to how many hours.
    intervals: HashMap<String, Vec<(i64, i64)>>,
    /// The rates that are held back, each with the time at which it appears.
    withheld: HashMap<(String, i64), i64>,
    stream: Stream,
    interceptor: Option<Interceptor>,
}

/// The exchange's clock. A sleep on it is over at once, and moves the exchange on.
pub struct ExchangeClock(Mutex<State>);

#[async_trait]
impl Clock for ExchangeClock {
    fn now(&self) -> Time {
        Time::from_timestamp_millis(self.state().now).unwrap()
    }

    async fn sleep_until(&self, time: Time) {
        tokio::task::yield_now().await;
        let mut state = self.state();
        state.now = state.now.max(time.timestamp_millis());
    }
}

impl ExchangeClock {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }
}

/// Every time is written as "2024-03-14 20:30", in UTC. Funding is every 8 hours, until it is changed.
pub struct FuturesExchange {
    pub server: Server,
    pub clock: Arc<ExchangeClock>,
}

impl FuturesExchange {
    /// An exchange whose bars and rates begin at `listed_at`, and whose clock shows `now`.
    pub fn start(listed_at: &str, now: &str) -> Self {
        let clock = Arc::new(ExchangeClock(Mutex::new(State {
            listed_at: millis(listed_at),
            now: millis(now),
            intervals: HashMap::new(),
            withheld: HashMap::new(),
            stream: Stream::Absent,
            interceptor: None,
        })));
        let theirs = clock.clone();
        Self { server: Server::start(move |request| answer(&theirs, request)), clock }
    }

    /// The options that send a command here.
    pub fn feed(&self) -> String {
        format!("--feed binance-futures --feed-url {}", self.server.url)
    }

    pub fn set_time(&self, now: &str) {
        self.clock.state().now = millis(now);
    }

    /// Holds back `symbol`'s rate of the time `at` until the clock shows `until`.
    pub fn withhold(&self, symbol: &str, at: &str, until: &str) {
        self.clock.state().withheld.insert((symbol.to_owned(), millis(at)), millis(until));
    }

    /// From `from` on, `symbol` settles every so many `hours`, counted from midnight.
    pub fn change_interval(&self, symbol: &str, from: &str, hours: i64) {
        let mut state = self.clock.state();
        state.intervals.entry(symbol.to_owned()).or_default().push((millis(from), hours));
    }

    pub fn set_stream(&self, stream: Stream) {
        self.clock.state().stream = stream;
    }

    /// Lets `interceptor` answer first. It must not call the exchange or its clock.
    pub fn intercept(&self, interceptor: impl FnMut(&Request) -> Option<Answer> + Send + 'static) {
        self.clock.state().interceptor = Some(Box::new(interceptor));
    }

    /// Every rate of `symbol` up to now, withheld or not.
    pub fn rates(&self, symbol: &str) -> Vec<(Time, f64)> {
        let times = self.clock.state().funding_times(symbol);
        let row =
            |at| (Time::from_timestamp_millis(at).unwrap(), rate(symbol, at).parse().unwrap());
        times.into_iter().map(row).collect()
    }

    /// The requests so far to the endpoint called `name`.
    pub fn requests(&self, name: &str) -> Vec<Request> {
        self.server.requests().into_iter().filter(|request| request.leaf() == name).collect()
    }
}

fn millis(text: &str) -> i64 {
    NaiveDateTime::parse_from_str(text, "%F %R").unwrap().and_utc().timestamp_millis()
}

fn seed(symbol: &str) -> f64 {
    symbol.bytes().map(f64::from).sum()
}

/// All symbols follow one slow wave, and each swings about it in its own way.
fn price(symbol: &str, at: i64) -> String {
    let (hours, seed) = (at as f64 / HOUR as f64, seed(symbol));
    let own = 0.02 * (hours / (5.0 + seed % 7.0)).sin().powi(5) + 0.003 * (hours * seed).sin();
    format!("{:.4}", seed * (0.2 * (hours / 900.0).sin() + own).exp())
}

fn rate(symbol: &str, at: i64) -> String {
    format!("{:.8}", 0.0001 + 0.0003 * ((at / HOUR) as f64 + seed(symbol)).sin())
}

fn answer(clock: &Arc<ExchangeClock>, request: &Request) -> Answer {
    let mut state = clock.state();
    if let Some(answer) = state.interceptor.as_mut().and_then(|intercept| intercept(request)) {
        return answer;
    }
    let symbol = request.query("symbol").unwrap_or("Y");
    if !LOTS.iter().any(|(known, _)| *known == symbol) {
        return reply(400, "", json!({"code": -1121, "msg": "Invalid symbol."}));
    }
    match request.path() {
        "/fapi/v1/time" => ok(json!({"serverTime": state.now})),
        "/fapi/v1/klines" => ok(state.klines(symbol, request)),
        "/fapi/v1/fundingRate" => ok(state.funding_rates(symbol, request)),
        "/fapi/v1/fundingInfo" => ok(state.funding_info()),
        "/fapi/v1/exchangeInfo" => ok(exchange_info()),
        "/market/stream" if state.stream != Stream::Absent => {
            let clock = clock.clone();
            Box::new(move |socket| drop(stream(socket, &clock)))
        }
        _ => reply(404, "", ""),
    }
}

fn number(request: &Request, name: &str) -> Option<i64> {
    request.query(name).map(|text| text.parse().unwrap())
}

impl State {
    fn klines(&self, symbol: &str, request: &Request) -> Value {
        let interval = request.query("interval").unwrap();
        let (count, unit) = interval.split_at(interval.len() - 1);
        let unit = HashMap::from([("m", MINUTE), ("h", HOUR), ("d", 24 * HOUR)])[unit];
        let length = count.parse::<i64>().unwrap() * unit;
        let start = number(request, "startTime").unwrap().max(self.listed_at);
        let opens = ((start + length - 1) / length..=self.now / length).map(|step| step * length);
        let row = |at: i64| {
            let close = price(symbol, self.now.min(at + length));
            json!([at, price(symbol, at + MINUTE / 2), "", "", close, "", at + length - 1])
        };
        opens.take(number(request, "limit").unwrap().min(1500) as usize).map(row).collect()
    }

    fn hours_at(&self, symbol: &str, at: i64) -> i64 {
        let mut changes = self.intervals.get(symbol).into_iter().flatten();
        changes.rfind(|(from, _)| *from <= at).map_or(8, |(_, hours)| *hours)
    }

    fn funding_times(&self, symbol: &str) -> Vec<i64> {
        let hours = self.listed_at / HOUR..=self.now / HOUR;
        let settling = hours.filter(|hour| hour % self.hours_at(symbol, hour * HOUR) == 0);
        settling.map(|hour| hour * HOUR).collect()
    }

    /// Its stamps run some milliseconds late, as the real ones do.
    fn funding_rates(&self, symbol: &str, request: &Request) -> Value {
        let range =
            number(request, "startTime").unwrap()..=number(request, "endTime").unwrap_or(i64::MAX);
        let stamp = |at: i64| at + at / HOUR % 13;
        let is_out = |at: i64| {
            self.withheld.get(&(symbol.to_owned(), at)).is_none_or(|until| *until <= self.now)
        };
        let row = |at| json!({"symbol": symbol, "fundingTime": stamp(at), "fundingRate": rate(symbol, at)});
        let times = self.funding_times(symbol).into_iter();
        let times = times.filter(|at| range.contains(&stamp(*at)) && is_out(*at));
        times.take(number(request, "limit").unwrap().min(1000) as usize).map(row).collect()
    }

    fn funding_info(&self) -> Value {
        let row = |symbol: &String| json!({"symbol": symbol, "fundingIntervalHours": self.hours_at(symbol, self.now)});
        self.intervals.keys().map(row).collect()
    }
}

fn exchange_info() -> Value {
    let row = |(symbol, lot)| {
        let filters = json!([
            {"filterType": "MARKET_LOT_SIZE", "stepSize": "7"},
            {"filterType": "LOT_SIZE", "stepSize": lot},
        ]);
        json!({"symbol": symbol, "filters": filters})
    };
    json!({"symbols": LOTS.map(row)})
}

/// Speaks just enough WebSocket, so that the command's tests need no library for it.
fn stream(mut socket: TcpStream, clock: &ExchangeClock) -> std::io::Result<()> {
    const PING: [u8; 2] = [0x89, 0];
    const TEXT: u8 = 0x81;
    socket.write_all(b"HTTP/1.1 101 X\r\nconnection: Upgrade\r\nupgrade: websocket\r\n\r\n")?;
    let kline = json!({"data": {"e": "kline", "s": "Y", "k": {"x": false}}}).to_string();
    loop {
        let stream = clock.state().stream;
        match stream {
            Stream::Absent => return Ok(()),
            Stream::Silent => socket.write_all(&PING)?,
            Stream::Talking => {
                socket.write_all(&[&[TEXT, kline.len() as u8], kline.as_bytes()].concat())?;
            }
        }
        std::thread::sleep(Duration::from_millis(10));
    }
}
