//! A provider, and how a download from any of them goes.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use reqwest::Url;
use spreadline_engine::{Date, WarningChannel};
use tracing::Instrument;

use super::download::{BarQuery, Download};
use super::error::ProviderError;
use super::futures::Futures;
use super::http::Endpoint;
use super::kline_stream::StreamServer;
use super::venue::{FUTURES, SPOT, Venue};
use super::{alpaca, binance, yahoo};
use crate::Timetable;
use crate::live::{Clock, Time};
use crate::wording::list;

/// So many symbols in a row that get no answer are an outage, and the rest are not asked for.
const OUTAGE: usize = 3;

#[derive(Clone)]
enum Protocol {
    Yahoo,
    Alpaca(alpaca::Access),
    Binance,
    BinanceFutures(Futures),
}

/// A market-data provider. Requests that fail for a passing reason are retried with backoff.
#[derive(Clone)]
#[must_use]
pub struct Provider {
    protocol: Protocol,
    pub(super) endpoint: Endpoint,
    pub(super) stream: Option<StreamServer>,
    pub(super) timetable: Timetable,
    pub(super) needed_from: Option<Date>,
}

/// What came of asking for some symbols.
#[derive(Default)]
pub(super) struct Downloads<'a> {
    pub downloads: Vec<(&'a str, Download)>,
    pub failures: Vec<(&'a str, ProviderError)>,
    /// The symbols that were given up on, after the last failure.
    pub untried: Vec<&'a str>,
    /// Whether that failure is the provider's, and no one symbol's.
    pub is_down: bool,
}

impl Provider {
    /// The first three of [`ALL_NAMES`](Self::ALL_NAMES).
    pub const NAMES: [&str; 3] = ["yahoo", "alpaca", "binance"];

    /// The names that [`named`](Self::named) knows.
    pub const ALL_NAMES: &[&str] = &["yahoo", "alpaca", "binance", "binance-futures"];

    /// The provider called `name`. Alpaca's keys are read from `APCA_API_KEY_ID` and
    /// `APCA_API_SECRET_KEY`, and its tape from `APCA_API_DATA_FEED` (by default `sip`).
    ///
    /// # Errors
    /// If there is no such provider, or a key is missing.
    pub fn named(name: &str) -> Result<Self, ProviderError> {
        match name {
            "yahoo" => Self::new(Protocol::Yahoo, yahoo::URL),
            "alpaca" => Self::new(Protocol::Alpaca(alpaca::Access::from_env()?), alpaca::URL),
            "binance" => Self::binance(Protocol::Binance, SPOT),
            "binance-futures" => {
                Self::binance(Protocol::BinanceFutures(Futures::default()), FUTURES)
            }
            _ => Err(ProviderError::Setup(format!(
                "there is no provider called `{name}`; choose from {}",
                Self::ALL_NAMES.join(", ")
            ))),
        }
    }

    /// Alpaca, with keys that the caller holds.
    ///
    /// # Errors
    /// If a key is empty or cannot be sent in a header.
    pub fn alpaca(key_id: &str, secret_key: &str) -> Result<Self, ProviderError> {
        Self::new(Protocol::Alpaca(alpaca::Access::new(key_id, secret_key)?), alpaca::URL)
    }

    fn binance(protocol: Protocol, venue: Venue) -> Result<Self, ProviderError> {
        let mut provider = Self::new(protocol, venue.url)?;
        provider.endpoint.most_weight = Some(venue.most_weight);
        provider.stream = Some(StreamServer { base: parse_url(venue.stream_url)?, venue });
        Ok(provider)
    }

    fn new(protocol: Protocol, base: &str) -> Result<Self, ProviderError> {
        let (name, keys) = match &protocol {
            Protocol::Yahoo => ("yahoo", Vec::new()),
            Protocol::Alpaca(access) => ("alpaca", access.secrets()),
            Protocol::Binance => (SPOT.name, Vec::new()),
            Protocol::BinanceFutures(_) => (FUTURES.name, Vec::new()),
        };
        let mut endpoint = Endpoint::new(name, parse_url(base)?)?;
        endpoint.keys = keys;
        Ok(Self {
            protocol,
            endpoint,
            stream: None,
            timetable: Timetable::default(),
            needed_from: None,
        })
    }

    /// Sends every request, a stream's included, to another base URL.
    ///
    /// # Errors
    /// If `url` is not an HTTP or WebSocket URL.
    pub fn with_url(mut self, url: &str) -> Result<Self, ProviderError> {
        self.endpoint.base = parse_url(url)?;
        if let Some(stream) = &mut self.stream {
            stream.base = self.endpoint.base.clone();
        }
        Ok(self)
    }

    /// Sets how long a stream may be silent before that is an outage.
    #[doc(hidden)]
    pub fn with_silence_limit(mut self, limit: Duration) -> Self {
        if let Some(stream) = &mut self.stream {
            stream.venue.silence = limit;
        }
        self
    }

    /// Sets how long one request may take: 30 seconds by default.
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.endpoint.timeout = timeout;
        self
    }

    /// Replaces the clock that decides which bars are finished, and that times the retries.
    #[doc(hidden)]
    pub fn with_clock(mut self, clock: Arc<dyn Clock>) -> Self {
        self.endpoint.clock = clock;
        self
    }

    /// Asks for bars shorter than a day. Without a zone, they are on the exchange's clock.
    pub fn with_timetable(self, timetable: Timetable) -> Self {
        Self { timetable, ..self }
    }

    /// Names the first day that a history must have, where it is asked for from an earlier one or
    /// from its start.
    #[doc(hidden)]
    pub fn needing(self, needed_from: Option<Date>) -> Self {
        Self { needed_from, ..self }
    }

    /// Sends warnings to `channel`, instead of to `tracing`: those of requests that are tried
    /// again, of [`history`](Self::history), and of the feeds that follow this provider.
    pub fn warning_to(mut self, channel: WarningChannel) -> Self {
        self.endpoint.monitor.warnings = channel;
        self
    }

    /// The provider's name.
    pub fn name(&self) -> &'static str {
        self.endpoint.name
    }

    /// How many symbols one request asks for.
    #[doc(hidden)]
    pub fn batch_size(&self) -> usize {
        match self.protocol {
            Protocol::Alpaca(_) if self.timetable.is_daily() => 100,
            Protocol::Alpaca(_) => 20,
            _ => 1,
        }
    }

    /// The days for which the provider keeps these bars, unless that is for ever.
    pub fn days_kept(&self) -> Option<i64> {
        yahoo::days_kept(self.timetable.interval)
            .filter(|_| matches!(self.protocol, Protocol::Yahoo))
    }

    /// Which of Binance's markets it is, if it is one.
    pub(super) fn venue(&self) -> Option<&Venue> {
        self.stream.as_ref().map(|stream| &stream.venue)
    }

    /// Whether its symbols are perpetual futures.
    pub(super) fn has_perpetuals(&self) -> bool {
        matches!(self.protocol, Protocol::BinanceFutures(_))
    }

    /// The year before which the provider has no prices of any symbol, if there is one.
    pub(super) fn first_year(&self) -> Option<i32> {
        matches!(self.protocol, Protocol::Alpaca(_)).then_some(alpaca::FIRST_YEAR)
    }

    /// Downloads the symbols in order. A failure ends that if `needs_all`, or if it is general.
    pub(super) async fn download_all<'a>(
        &self,
        symbols: &[&'a str],
        mut wanted: BarQuery,
        needs_all: bool,
    ) -> Downloads<'a> {
        let (mut outcome, mut unanswered, mut now) = (Downloads::default(), 0, None);
        let mut batches: Vec<&[&str]> = symbols.chunks(self.batch_size()).rev().collect();
        while let Some(batch) = batches.pop() {
            let span = tracing::debug_span!(
                "download",
                provider = self.name(),
                symbol = list(batch, 3),
                interval = %wanted.table.interval,
                range = wanted.range(),
            );
            let error = match self.download(batch, &wanted, &mut now).instrument(span.clone()).await
            {
                Ok(downloads) => {
                    let rows: usize = downloads.iter().map(|it| it.rows.len()).sum();
                    tracing::debug!(parent: &span, rows, "downloaded");
                    // Symbols of two exchanges are all put on the first one's clock.
                    let priced = downloads.iter().find(|it| !it.rows.is_empty());
                    wanted.table.time_zone =
                        wanted.table.time_zone.or(priced.and_then(|it| it.table.time_zone));
                    outcome.downloads.extend(batch.iter().copied().zip(downloads));
                    unanswered = 0;
                    continue;
                }
                Err(error) => error,
            };
            tracing::debug!(parent: &span, %error, "the download failed");
            let is_unknown = matches!(error, ProviderError::UnknownSymbol { .. });
            if is_unknown && batch.len() > 1 {
                let (first, second) = batch.split_at(batch.len() / 2);
                batches.extend([second, first]);
                continue;
            }
            unanswered += if is_unknown { 0 } else { batch.len() };
            outcome.is_down = error.is_general() || unanswered >= OUTAGE.min(symbols.len());
            outcome.failures.push((batch[0], error));
            outcome.untried.extend(&batch[1..]);
            if outcome.is_down || needs_all {
                outcome.untried.extend(batches.drain(..).rev().flatten());
            }
        }
        outcome
    }

    async fn download(
        &self,
        batch: &[&str],
        wanted: &BarQuery,
        exchange_time: &mut Option<Time>,
    ) -> Result<Vec<Download>, ProviderError> {
        let (endpoint, symbol) = (&self.endpoint, batch[0]);
        Ok(match &self.protocol {
            Protocol::Yahoo => vec![yahoo::download(endpoint, symbol, wanted).await?],
            Protocol::Alpaca(access) => alpaca::download(endpoint, access, batch, wanted).await?,
            Protocol::Binance => {
                let now = self.time_at(&SPOT, symbol, exchange_time).await?;
                vec![binance::download(endpoint, &SPOT, symbol, wanted, now).await?]
            }
            Protocol::BinanceFutures(futures) => {
                let now = self.time_at(&FUTURES, symbol, exchange_time).await?;
                vec![futures.download(endpoint, symbol, wanted, now).await?]
            }
        })
    }

    /// The exchange's time, which is asked for unless it is `known` from another symbol.
    async fn time_at(
        &self,
        venue: &Venue,
        symbol: &str,
        known: &mut Option<Time>,
    ) -> Result<Time, ProviderError> {
        match *known {
            Some(now) => Ok(now),
            None => Ok(*known.insert(binance::now(&self.endpoint, venue, symbol).await?)),
        }
    }
}

impl fmt::Debug for Provider {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.name(), self.endpoint.base.origin().ascii_serialization())
    }
}

fn parse_url(text: &str) -> Result<Url, ProviderError> {
    // A WebSocket starts as an HTTP request, so `ws` and `wss` name the same servers.
    let text = text.strip_prefix("ws").map_or_else(|| text.to_owned(), |it| format!("http{it}"));
    let url = Url::parse(&text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    url.ok_or_else(|| {
        ProviderError::Setup("the feed's URL must be like https://host or http://host:8080".into())
    })
}
