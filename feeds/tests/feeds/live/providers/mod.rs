mod alpaca;
mod binance;
mod futures;
mod futures_exchange;
mod futures_live;
mod intraday;
mod irregular_days;
mod limits;
mod logs;
mod recordings;
mod retries;
mod server;
mod suspect_prices;
mod yahoo;

use async_trait::async_trait;
use spreadline_feeds::live::{Clock, Time};
use spreadline_feeds::providers::{Provider, ProviderError};

use super::*;
use server::{Answer, ChartRow, Request, Server, chart, ok, raw, reply};

const SECRET: &str = "made-up-secret";

/// The only way in which these tests make a provider, so that none reaches a real one.
fn provider(name: &str, server: &Server, clock: &Arc<FastClock>) -> Provider {
    let provider = match name {
        "alpaca" => Provider::alpaca("made-up-id", SECRET),
        _ => Provider::named(name),
    };
    provider.unwrap().with_url(&server.url).unwrap().with_clock(clock.clone())
}

/// The open and close in New York on a day of March 2022.
fn session(day: u32) -> (i64, i64) {
    let open = march(day).and_hms_opt(if day < 13 { 14 } else { 13 }, 30, 0).unwrap();
    let open = open.and_utc().timestamp();
    (open, open + 390 * 60)
}

/// A finished row of a Yahoo chart.
fn row(day: u32, close: f64) -> ChartRow {
    (session(day).0, Some((close, close)))
}
