//! Binance's kline stream, kept connected by a task of its own.

use std::pin::pin;
use std::time::Duration;

use reqwest::header::{CONNECTION, SEC_WEBSOCKET_KEY, SEC_WEBSOCKET_VERSION, UPGRADE};
use reqwest::{StatusCode, Upgraded, Url};
use serde::Deserialize;
use serde_json::Value;
use spreadline_engine::Stamp;
use spreadline_engine::market::Symbol;
use tokio::sync::mpsc;
use tokio::task::JoinHandle;
use tokio::time::{Instant, sleep, timeout};
use tokio_stream::wrappers::ReceiverStream;
use tokio_stream::{Stream, StreamExt};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::handshake::client::generate_key;
use tokio_tungstenite::tungstenite::protocol::Role;
use tracing::Instrument;

use super::binance::Kline;
use super::http::{Endpoint, asked_wait, extend, root_cause};
use crate::Interval;
use crate::live::{LiveQuote, SymbolName};

pub(super) const URL: &str = "https://data-stream.binance.vision";
/// The server pings every 20 seconds, so a longer silence is a dead socket.
const SILENCE: Duration = Duration::from_secs(70);
/// Binance allows one connection a second, averaged over five minutes.
const FIRST_WAIT: Duration = Duration::from_secs(1);
const LONGEST_WAIT: Duration = Duration::from_secs(300);

pub(super) enum KlineEvent {
    /// The stream is up, and whatever closed while it was down must come by REST.
    Connected,
    /// A symbol's kline closed.
    Closed(SymbolName, Stamp, LiveQuote),
}

/// The klines that a stream carries.
#[derive(Clone, PartialEq)]
pub(super) struct Subscription {
    pub symbols: Vec<SymbolName>,
    pub grain: Interval,
}

pub(super) struct KlineStream {
    pub subscription: Subscription,
    pub events: ReceiverStream<KlineEvent>,
    task: JoinHandle<()>,
}

impl KlineStream {
    pub fn open(endpoint: Endpoint, base: &Url, subscription: Subscription) -> Self {
        // Binance names its streams in small letters.
        let name =
            |symbol: &SymbolName| format!("{}@kline_{}", symbol.to_lowercase(), subscription.grain);
        let names = Vec::from_iter(subscription.symbols.iter().map(name));
        let mut url = extend(base, &["stream"]);
        url.set_query(Some(&format!("streams={}", names.join("/"))));
        let (sender, receiver) = mpsc::channel(16);
        let span = tracing::debug_span!("stream", provider = endpoint.name, symbols = names.len());
        let connection = keep_connected(endpoint, url, subscription.clone(), sender);
        let task = tokio::spawn(connection.instrument(span));
        Self { subscription, events: ReceiverStream::new(receiver), task }
    }
}

impl Drop for KlineStream {
    fn drop(&mut self) {
        self.task.abort();
    }
}

async fn keep_connected(
    endpoint: Endpoint,
    url: Url,
    subscription: Subscription,
    events: mpsc::Sender<KlineEvent>,
) {
    let mut wait = FIRST_WAIT;
    loop {
        let began = Instant::now();
        let mut retry_after = None;
        let connected = timeout(endpoint.timeout, connect(&endpoint, &url, &mut retry_after)).await;
        match connected.unwrap_or_else(|_| Err("timed out".into())) {
            Ok(socket) => {
                tracing::debug!("connected");
                let mut heard = pin!(events_of(socket, &subscription));
                while let Some(event) = heard.next().await {
                    events.send(event).await.ok();
                }
                tracing::debug!(seconds = began.elapsed().as_secs(), "disconnected");
            }
            Err(cause) => {
                let problem = format!("binance's stream is down ({cause}); polling meanwhile");
                endpoint.monitor.report(Some(problem));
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
    endpoint: &Endpoint,
    url: &Url,
    retry_after: &mut Option<Duration>,
) -> Result<WebSocketStream<Upgraded>, String> {
    let request = (endpoint.client.get(url.clone()))
        .header(CONNECTION, "Upgrade")
        .header(UPGRADE, "websocket")
        .header(SEC_WEBSOCKET_VERSION, "13")
        .header(SEC_WEBSOCKET_KEY, generate_key());
    let response = request.send().await.map_err(|error| root_cause(&error))?;
    if response.status() != StatusCode::SWITCHING_PROTOCOLS {
        *retry_after = asked_wait(&response, endpoint.clock.now());
        return Err(format!("HTTP {}", response.status()));
    }
    let socket = response.upgrade().await.map_err(|error| root_cause(&error))?;
    Ok(WebSocketStream::from_raw_socket(socket, Role::Client, None).await)
}

/// The events of one connection, until it falls silent, fails or ends, as each does within a day.
/// Reading them also answers the pings.
fn events_of(
    socket: WebSocketStream<Upgraded>,
    subscription: &Subscription,
) -> impl Stream<Item = KlineEvent> {
    let messages = socket.timeout(SILENCE).map_while(|message| message.ok()?.ok());
    let closed = messages.filter_map(|message| match message {
        Message::Text(frame) => closed_kline(&frame, subscription),
        _ => None,
    });
    tokio_stream::once(KlineEvent::Connected).chain(closed)
}

fn closed_kline(frame: &str, Subscription { symbols, grain }: &Subscription) -> Option<KlineEvent> {
    let frame: Value = serde_json::from_str(frame).ok()?;
    let event = frame.get("data").unwrap_or(&frame);
    let kline = event.get("k").filter(|it| it["x"] == true && it["i"] == *grain.to_string())?;
    let named = Symbol::new(event["s"].as_str()?);
    let symbol = symbols.iter().find(|symbol| named.is(symbol))?;
    let (stamp, quote) = Kline::deserialize(kline).ok()?.row(*grain)?;
    Some(KlineEvent::Closed(symbol.clone(), stamp, quote?))
}
