//! Every recorded reply, served to the real client.

use std::path::PathBuf;

use serde_json::{Value, json};
use spreadline_feeds::PriceSeries;

use super::binance::{Stopped, upgrade};
use super::*;

fn folder() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../shared/providers")
}

pub fn recording(name: &str) -> String {
    std::fs::read_to_string(folder().join(format!("{name}.json"))).unwrap()
}

async fn served(name: &str, status: u16, symbol: &str, now: &str) -> Result<PriceSeries, String> {
    let body = recording(name);
    let server = Server::start(move |request| match request.query("page_token") {
        Some(_) => ok(recording("alpaca-bars-empty")),
        None => reply(status, "", &body),
    });
    let provider = provider(name.split('-').next().unwrap(), &server, &FastClock::at(now));
    provider.history(symbol, None, None).await.map_err(|error| error.to_string())
}

const LATER: &str = "2026-01-01 00:00";

/// The recording, the symbol, the time; then the days, and the last one's date and close.
#[rustfmt::skip]
const PRICES: [(&str, &str, &str, usize, &str, f64); 20] = [
    ("yahoo-chart-crypto", "BTC-USD", LATER, 3, "2020-01-03", 7344.884),
    ("yahoo-chart-crypto", "BTC-USD", "2020-01-03 23:00", 2, "2020-01-02", 6985.470),
    ("yahoo-chart-daily", "AAPL", "2025-08-26 02:19", 125, "2025-08-25", 227.16),
    ("yahoo-chart-just-after-close", "AAPL", "2025-08-25 20:01", 124, "2025-08-22", 227.76),
    ("yahoo-chart-just-after-close", "AAPL", "2025-08-25 20:20", 125, "2025-08-25", 227.16),
    ("yahoo-chart-live-unfinished-bar", "AAPL", "2025-08-25 16:39", 125, "2025-08-22", 227.76),
    ("yahoo-chart-live-unfinished-bar", "AAPL", LATER, 125, "2025-08-22", 227.76),
    ("yahoo-chart-nulls", "WSU.DE", LATER, 2, "2023-08-08", 33.2),
    ("yahoo-chart-nulls-later-filled", "WSU.DE", LATER, 3, "2023-08-08", 31.448),
    ("yahoo-chart-pence", "OCDO.L", LATER, 1, "2020-01-02", 1259.5),
    ("yahoo-chart-recent-nulls-and-live-bar", "GS2C.DE", "2025-10-01 12:48", 2, "2025-09-26", 22.695),
    ("yahoo-chart-split-mid-range", "NVDA", LATER, 21, "2021-07-30", 19.461),
    ("yahoo-chart-with-split-and-dividend", "AAPL", LATER, 49, "2020-11-06", 115.934),
    ("yahoo-chart-with-split-and-dividend-recorded-2021", "AAPL", LATER, 49, "2020-11-06", 117.963),
    ("alpaca-bars-multi-symbol", "AAPL", LATER, 3, "2021-10-15", 144.84),
    ("alpaca-bars-multi-symbol", "NIO", LATER, 3, "2021-10-15", 37.71),
    ("alpaca-bars-page", "META", LATER, 2, "2022-06-09", 184.0),
    ("alpaca-bars-page-2", "META", LATER, 2, "2022-06-13", 164.26),
    ("alpaca-bars-single-symbol-iex", "AAPL", LATER, 1, "2023-09-29", 171.29),
    ("alpaca-bars-winter", "AAPL", LATER, 2, "2022-02-02", 175.84),
];

/// The recording, its status, and what the error says. Alpaca's calendar, clock and corporate
/// actions are never asked for, and must not pass for bars.
const ERRORS: [(&str, u16, &str); 10] = [
    ("yahoo-chart-empty-range", 200, "yahoo has no prices for S"),
    ("yahoo-error-range-before-listing", 400, "yahoo has no prices for S"),
    ("yahoo-error-unknown-symbol", 404, "yahoo does not know the symbol S"),
    ("alpaca-bars-empty", 200, "alpaca has no prices for S"),
    ("alpaca-error-recent-sip", 403, "set APCA_API_DATA_FEED=iex"),
    ("alpaca-calendar", 200, "not the JSON expected"),
    ("alpaca-clock", 200, "not the JSON expected"),
    ("alpaca-corporate-actions", 200, "not the JSON expected"),
    ("binance-error-invalid-symbol", 400, "binance does not know the symbol S"),
    ("binance-klines-1h", 200, "not daily klines"),
];

const FRAMES: &str = "binance-ws-kline-sequence-with-close";

#[tokio::test]
#[ignore = "needs ../shared"]
async fn every_reply_gives_the_right_bars_or_the_right_error() {
    for (name, symbol, now, days, date, close) in PRICES {
        let series = served(name, 200, symbol, now).await.unwrap();
        let last = series.dates.last().unwrap().to_string();
        assert_eq!((series.dates.len(), last.as_str()), (days, date), "{name} at {now}");
        assert!((series.closes[days - 1] - close).abs() < 1e-3, "{name}");
    }
    for (name, status, expected) in ERRORS {
        let error = served(name, status, "S", LATER).await.unwrap_err();
        assert!(error.contains(expected), "{name}: {error}");
    }
    let tested = PRICES.map(|it| it.0).into_iter().chain(ERRORS.map(|it| it.0)).chain([FRAMES]);
    let tested: Vec<String> = tested.map(|name| format!("{name}.json")).collect();
    for entry in folder().read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        assert!(!name.ends_with(".json") || tested.contains(&name), "{name} has no test");
    }
}

#[tokio::test]
#[ignore = "needs ../shared"]
async fn yahoos_opens_are_put_on_the_adjusted_scale() {
    let series = served("yahoo-chart-with-split-and-dividend", 200, "AAPL", LATER).await.unwrap();
    assert!((series.open(0).unwrap() - 127.58 * 125.82674 / 129.04).abs() < 1e-4);
}

/// Binance was recorded at shorter intervals, so only the times are rewritten, to whole days.
#[tokio::test]
#[ignore = "needs ../shared"]
async fn binances_rows_and_frames_give_their_closes() {
    let span = |day: u32| {
        let start = time(&format!("2022-03-0{day} 00:00")).timestamp_millis();
        (json!(start), json!(start + 86_399_999))
    };
    let mut rows: Value = serde_json::from_str(&recording("binance-klines-1h")).unwrap();
    for (row, day) in rows.as_array_mut().unwrap().iter_mut().zip(1..) {
        (row[0], row[6]) = span(day);
    }
    let frames: Vec<Value> = serde_json::from_str(&recording(FRAMES)).unwrap();
    let closing = frames.iter().find(|frame| frame["data"]["k"]["x"] == true).unwrap();
    let close: f64 = closing["data"]["k"]["c"].as_str().unwrap().parse().unwrap();
    let server = Server::start(move |request| {
        if request.path() != "/stream" {
            return ok(&rows);
        }
        let frames = frames.clone();
        upgrade(request, move |socket| {
            for (symbol, mut frame) in frames.iter().flat_map(|it| PAIR.map(|s| (s, it.clone()))) {
                frame["data"]["s"] = json!(symbol);
                let kline = &mut frame["data"]["k"];
                (kline["t"], kline["T"]) = span(3);
                kline["i"] = json!("1d");
                socket.send(frame.to_string().into()).unwrap();
            }
        })
    });
    let now = "2022-03-03 12:00";
    let feed = provider("binance", &server, &FastClock::at(now)).follow(PAIR);
    let mut feed = feed.with_clock(Arc::new(Stopped(time(now))));
    let history: Vec<f64> = backlog(&mut feed).await.iter().map(|day| day.bar.close.y).collect();
    assert_eq!(history, [0.003495, 0.003479]);
    assert_eq!(next_day(&mut feed).await.bar.close.y, close);
}
