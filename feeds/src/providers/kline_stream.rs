//! Binance's kline stream, kept connected by a task of its own.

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
use tokio_stream::StreamExt;
use tokio_stream::wrappers::ReceiverStream;
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::handshake::client::generate_key;
use tokio_tungstenite::tungstenite::protocol::Role;
use tracing::Instrument;

use super::binance::Kline;
use super::http::{Endpoint, asked_wait, extend, root_cause};
use super::venue::Venue;
use crate::Interval;
use crate::live::health::Monitor;
use crate::live::{LiveQuote, SymbolName};

/// Binance allows one connection a second, averaged over five minutes.
const FIRST_WAIT: Duration = Duration::from_secs(1);
const LONGEST_WAIT: Duration = Duration::from_secs(300);

/// Where a stream is, and how it behaves.
#[derive(Clone)]
pub(super) struct StreamServer {
    pub base: Url,
    pub venue: Venue,
}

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
    pub fn open(endpoint: Endpoint, server: &StreamServer, subscription: Subscription) -> Self {
        // Binance names its streams in small letters.
        let name =
            |symbol: &SymbolName| format!("{}@kline_{}", symbol.to_lowercase(), subscription.grain);
        let names = Vec::from_iter(subscription.symbols.iter().map(name));
        let mut url = extend(&server.base, server.venue.stream_path);
        url.set_query(Some(&format!("streams={}", names.join("/"))));
        let (sender, receiver) = mpsc::channel(16);
        let span = tracing::debug_span!("stream", provider = endpoint.name, symbols = names.len());
        let connection = keep_connected(endpoint, server.venue, url, subscription.clone(), sender);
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
    venue: Venue,
    url: Url,
    subscription: Subscription,
    events: mpsc::Sender<KlineEvent>,
) {
    let (mut wait, mut quiet_since) = (FIRST_WAIT, Instant::now());
    loop {
        let began = Instant::now();
        let mut retry_after = None;
        let connected = timeout(endpoint.timeout, connect(&endpoint, &url, &mut retry_after)).await;
        match connected.unwrap_or_else(|_| Err("timed out".into())) {
            Ok(socket) => {
                tracing::debug!("connected");
                let heard = listen(socket, &endpoint.monitor, &venue, &subscription, &events).await;
                tracing::debug!(seconds = began.elapsed().as_secs(), "disconnected");
                if heard.is_some() && began.elapsed() > venue.silence {
                    wait = FIRST_WAIT;
                }
                quiet_since = heard.unwrap_or(quiet_since);
                if quiet_since.elapsed() >= venue.silence {
                    let problem = format!(
                        "{}'s stream connected, but has sent no prices for {} s or more; polling meanwhile",
                        venue.name,
                        venue.silence.as_secs_f64()
                    );
                    endpoint.monitor.begin_stream_outage(endpoint.clock.now(), problem);
                }
            }
            Err(cause) if endpoint.monitor.is_stream_down() => tracing::debug!(cause, "still down"),
            Err(cause) => {
                let problem =
                    format!("{}'s stream is down ({cause}); polling meanwhile", venue.name);
                endpoint.monitor.report(Some(problem));
            }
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

/// Passes on the events of one connection, until it falls silent, fails or ends, as each does
/// within a day. Reading them also answers the pings. It returns when it last showed life, if it did.
async fn listen(
    mut socket: WebSocketStream<Upgraded>,
    monitor: &Monitor,
    venue: &Venue,
    subscription: &Subscription,
    events: &mpsc::Sender<KlineEvent>,
) -> Option<Instant> {
    if !monitor.is_stream_down() {
        events.send(KlineEvent::Connected).await.ok();
    }
    let (began, mut last_heard) = (Instant::now(), None::<Instant>);
    while let Some(left) = venue.silence.checked_sub(last_heard.unwrap_or(began).elapsed())
        && let Ok(Some(Ok(message))) = timeout(left, socket.next()).await
    {
        let event = match &message {
            Message::Text(frame) => kline_event(frame),
            Message::Close(_) => break,
            _ => None,
        };
        if event.is_none() && !venue.counts_pings {
            continue;
        }
        if last_heard.is_none() && monitor.end_stream_outage() {
            events.send(KlineEvent::Connected).await.ok();
        }
        if let Some(closed) = event.and_then(|event| closed_kline(&event, subscription)) {
            events.send(closed).await.ok();
        }
        last_heard = Some(Instant::now());
    }
    last_heard
}

/// The event in `frame`, if it is about a kline.
fn kline_event(frame: &str) -> Option<Value> {
    let mut frame: Value = serde_json::from_str(frame).ok()?;
    let event = frame.get_mut("data").map(Value::take).unwrap_or(frame);
    event["k"].is_object().then_some(event)
}

fn closed_kline(
    event: &Value,
    Subscription { symbols, grain }: &Subscription,
) -> Option<KlineEvent> {
    let kline = event.get("k").filter(|it| it["x"] == true && it["i"] == *grain.to_string())?;
    let named = Symbol::new(event["s"].as_str()?);
    let symbol = symbols.iter().find(|symbol| named.is(symbol))?;
    let (stamp, quote) = Kline::deserialize(kline).ok()?.row(*grain)?;
    Some(KlineEvent::Closed(symbol.clone(), stamp, quote?))
}
