//! Binance's kline stream, kept connected by a task of its own.

use std::time::Duration;

use futures_util::StreamExt;
use reqwest::header::{CONNECTION, SEC_WEBSOCKET_KEY, SEC_WEBSOCKET_VERSION, UPGRADE};
use reqwest::{StatusCode, Upgraded, Url};
use serde::Deserialize;
use serde_json::Value;
use spreadline_engine::Date;
use tokio::sync::mpsc;
use tokio::task::JoinHandle;
use tokio::time::{Instant, sleep, timeout};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::handshake::client::generate_key;
use tokio_tungstenite::tungstenite::protocol::Role;

use super::Provider;
use super::binance::Kline;
use super::http::{asked_wait, extend, root_cause};
use crate::live::pairing::Quote;

pub(super) const URL: &str = "https://data-stream.binance.vision";
/// The server pings every 20 seconds, so a longer silence is a dead socket.
const SILENCE: Duration = Duration::from_secs(70);
/// Binance allows one connection a second, averaged over five minutes.
const FIRST_WAIT: Duration = Duration::from_secs(1);
const LONGEST_WAIT: Duration = Duration::from_secs(300);

pub(super) enum News {
    /// The stream is up, and whatever closed while it was down must come by REST.
    Connected,
    /// The leg at this index closed a day.
    Closed(usize, Date, Quote),
}

pub(super) struct Stream {
    pub news: mpsc::Receiver<News>,
    task: JoinHandle<()>,
}

impl Stream {
    pub fn open(provider: Provider, base: &Url, pair: &[String; 2]) -> Self {
        let names = pair.each_ref().map(|symbol| format!("{}@kline_1d", symbol.to_lowercase()));
        let mut url = extend(base, &["stream"]);
        url.set_query(Some(&format!("streams={}", names.join("/"))));
        let (sender, news) = mpsc::channel(16);
        Self { news, task: tokio::spawn(keep_connected(provider, url, pair.clone(), sender)) }
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.task.abort();
    }
}

async fn keep_connected(provider: Provider, url: Url, pair: [String; 2], news: mpsc::Sender<News>) {
    let mut wait = FIRST_WAIT;
    loop {
        let began = Instant::now();
        let mut retry_after = None;
        match timeout(provider.timeout, connect(&provider, &url, &mut retry_after)).await {
            Ok(Ok(socket)) => listen(socket, &pair, &news).await,
            failed => {
                let cause =
                    failed.map_or(Some("timed out".into()), Result::err).unwrap_or_default();
                let problem = format!("binance's stream is down ({cause}); polling meanwhile");
                provider.monitor.report(Some(problem));
            }
        }
        if began.elapsed() > SILENCE {
            wait = FIRST_WAIT;
        }
        sleep(wait.max(retry_after.unwrap_or_default())).await;
        wait = (wait * 2).min(LONGEST_WAIT);
    }
}

/// Upgrades a request of the REST client, so that the stream has the same roots and proxies.
async fn connect(
    provider: &Provider,
    url: &Url,
    retry_after: &mut Option<Duration>,
) -> Result<WebSocketStream<Upgraded>, String> {
    let request = (provider.client.get(url.clone()))
        .header(CONNECTION, "Upgrade")
        .header(UPGRADE, "websocket")
        .header(SEC_WEBSOCKET_VERSION, "13")
        .header(SEC_WEBSOCKET_KEY, generate_key());
    let response = request.send().await.map_err(|error| root_cause(&error))?;
    if response.status() != StatusCode::SWITCHING_PROTOCOLS {
        *retry_after = asked_wait(&response, provider.clock.now());
        return Err(format!("HTTP {}", response.status()));
    }
    let socket = response.upgrade().await.map_err(|error| root_cause(&error))?;
    Ok(WebSocketStream::from_raw_socket(socket, Role::Client, None).await)
}

/// Reads until the socket ends, as each does within a day. Reading also answers the pings.
async fn listen(
    mut socket: WebSocketStream<Upgraded>,
    pair: &[String; 2],
    news: &mpsc::Sender<News>,
) {
    news.send(News::Connected).await.ok();
    while let Ok(Some(Ok(message))) = timeout(SILENCE, socket.next()).await {
        if let Message::Text(text) = message
            && let Some(closed) = closed_day(&text, pair)
        {
            news.send(closed).await.ok();
        }
    }
}

fn closed_day(frame: &str, pair: &[String; 2]) -> Option<News> {
    let frame: Value = serde_json::from_str(frame).ok()?;
    let event = frame.get("data").unwrap_or(&frame);
    let kline = event.get("k").filter(|kline| kline["x"] == true && kline["i"] == "1d")?;
    let symbol = event["s"].as_str()?;
    let leg = pair.iter().position(|leg| leg.eq_ignore_ascii_case(symbol))?;
    let (date, quote) = Kline::deserialize(kline).ok()?.day()?;
    Some(News::Closed(leg, date, quote?))
}
