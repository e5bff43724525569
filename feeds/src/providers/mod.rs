//! Daily prices from Yahoo, Alpaca and Binance: history, and live feeds.
//!
//! ```no_run
//! use spreadline_feeds::providers::Provider;
//!
//! # async fn example() -> Result<(), Box<dyn std::error::Error>> {
//! let yahoo = Provider::named("yahoo")?;
//! let pepsi = yahoo.history("PEP", None, None).await?;
//! let feed = yahoo.follow(["PEP", "KO"]);
//! # Ok(()) }
//! ```

mod alpaca;
mod binance;
mod closing;
mod error;
mod follow;
mod http;
mod stream;
mod yahoo;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use chrono::NaiveTime;
use reqwest::{Client, Url};
use spreadline_engine::Date;

pub use error::ProviderError;

use crate::PriceSeries;
use crate::live::pairing::Rows;
use crate::live::{Clock, LiveFeed, Monitor, SystemClock, Time};
use closing::Closing;

#[derive(Clone)]
enum Protocol {
    Yahoo,
    Alpaca(alpaca::Access),
    Binance,
}

/// One symbol's finished days, and when its next will be.
struct Download {
    rows: Rows,
    closing: Closing,
}

/// A market-data provider. Requests that fail for a passing reason are retried with backoff.
#[derive(Clone)]
#[must_use]
pub struct Provider {
    protocol: Protocol,
    base: Url,
    stream: Option<Url>,
    client: Client,
    timeout: Duration,
    clock: Arc<dyn Clock>,
    monitor: Monitor,
}

impl Provider {
    /// The names that [`named`](Self::named) knows.
    pub const NAMES: [&str; 3] = ["yahoo", "alpaca", "binance"];

    /// The provider called `name`. Alpaca's keys are read from `APCA_API_KEY_ID` and
    /// `APCA_API_SECRET_KEY`, and its tape from `APCA_API_DATA_FEED` (by default `sip`).
    ///
    /// # Errors
    /// If there is no such provider, or a key is missing.
    pub fn named(name: &str) -> Result<Self, ProviderError> {
        match name {
            "yahoo" => Self::new(Protocol::Yahoo, yahoo::URL),
            "alpaca" => Self::new(Protocol::Alpaca(alpaca::Access::from_env()?), alpaca::URL),
            "binance" => {
                let stream = Some(parse_url(stream::URL)?);
                Ok(Self { stream, ..Self::new(Protocol::Binance, binance::URL)? })
            }
            _ => Err(ProviderError::Setup(format!(
                "there is no provider called `{name}`; choose from {}",
                Self::NAMES.join(", ")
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

    fn new(protocol: Protocol, base: &str) -> Result<Self, ProviderError> {
        Ok(Self {
            protocol,
            base: parse_url(base)?,
            stream: None,
            client: http::client()?,
            timeout: Duration::from_secs(30),
            clock: Arc::new(SystemClock),
            monitor: Monitor::default(),
        })
    }

    /// Sends every request, a stream's included, to another base URL.
    ///
    /// # Errors
    /// If `url` is not an HTTP or WebSocket URL.
    pub fn with_url(self, url: &str) -> Result<Self, ProviderError> {
        let base = parse_url(url)?;
        Ok(Self { stream: self.stream.as_ref().map(|_| base.clone()), base, ..self })
    }

    /// Sets how long one request may take: 30 seconds by default.
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Replaces the clock that decides which bars are finished, and that times the retries.
    pub fn with_clock(self, clock: Arc<dyn Clock>) -> Self {
        Self { clock, ..self }
    }

    /// The provider's name.
    pub fn name(&self) -> &'static str {
        match self.protocol {
            Protocol::Yahoo => "yahoo",
            Protocol::Alpaca(_) => "alpaca",
            Protocol::Binance => "binance",
        }
    }

    /// Downloads a symbol's finished days, adjusted for splits and dividends. A bound that is
    /// `None` is open. Days listed without a price are left out, with a `tracing` warning.
    ///
    /// # Errors
    /// If the symbol or a key is wrong, the range has no prices, or the provider keeps failing.
    pub async fn history(
        &self,
        symbol: &str,
        from: Option<Date>,
        to: Option<Date>,
    ) -> Result<PriceSeries, ProviderError> {
        let column = if matches!(self.protocol, Protocol::Binance) { "close" } else { "adj close" };
        let mut series = PriceSeries::new(symbol, self.name(), column);
        let mut empty = Vec::new();
        for (date, row) in self.download(symbol, from, to).await?.rows {
            match row {
                Some(quote) => series.push(date, quote.close, quote.open),
                None => empty.push(date),
            }
        }
        if let Some(last) = empty.last() {
            let (name, count) = (self.name(), empty.len());
            tracing::warn!(target: "spreadline", "{name} lists {count} of {symbol}'s days without a price, the last on {last}");
        }
        Ok(series)
    }

    /// A live feed of the pair, on this provider's clock.
    pub fn follow(self, pair: [&str; 2]) -> LiveFeed {
        let (name, clock) = (self.name(), self.clock.clone());
        LiveFeed::from_source(name, pair, follow::Follower::new(self)).with_clock(clock)
    }

    async fn download(
        &self,
        symbol: &str,
        from: Option<Date>,
        to: Option<Date>,
    ) -> Result<Download, ProviderError> {
        let mut download = match &self.protocol {
            Protocol::Yahoo => yahoo::download(self, symbol, from, to).await?,
            Protocol::Alpaca(access) => {
                alpaca::download(self, access, symbol, (from, to), "all").await?
            }
            Protocol::Binance => binance::download(self, symbol, from, to).await?,
        };
        let wanted = from.unwrap_or(Date::MIN)..=to.unwrap_or(Date::MAX);
        download.rows.retain(|date, _| wanted.contains(date));
        if download.rows.values().any(Option::is_some) {
            return Ok(download);
        }
        let range = match (from, to) {
            (Some(from), Some(to)) => format!("from {from} to {to}"),
            (Some(from), None) => format!("since {from}"),
            (None, Some(to)) => format!("up to {to}"),
            (None, None) => "at all".to_owned(),
        };
        Err(ProviderError::NoPrices { provider: self.name(), symbol: symbol.to_owned(), range })
    }

    /// Downloads the days since `from` with their unadjusted closes, which Alpaca sends apart.
    async fn with_quotes(
        &self,
        symbol: &str,
        from: Option<Date>,
    ) -> Result<Download, ProviderError> {
        let mut download = self.download(symbol, from, None).await?;
        if let Protocol::Alpaca(access) = &self.protocol {
            let raw = alpaca::download(self, access, symbol, (from, None), "raw").await?.rows;
            for (date, row) in &mut download.rows {
                if let (Some(quote), Some(Some(raw))) = (row, raw.get(date)) {
                    quote.quoted = raw.close;
                }
            }
        }
        Ok(download)
    }

    fn secrets(&self) -> impl Iterator<Item = &str> {
        let access =
            if let Protocol::Alpaca(access) = &self.protocol { Some(access) } else { None };
        access.into_iter().flat_map(alpaca::Access::secrets).chain(self.base.password())
    }
}

impl fmt::Debug for Provider {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.name(), self.base.origin().ascii_serialization())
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

fn start_of(date: Date) -> Time {
    date.and_time(NaiveTime::MIN).and_utc()
}
