//! One request, tried until it gives a usable answer or a final one.

use std::error::Error;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use chrono::{DateTime, Timelike};
use reqwest::header::RETRY_AFTER;
use reqwest::{Client, RequestBuilder, Response, StatusCode, Url, redirect};
use tracing::Instrument;

use super::error::{ProviderError, THROTTLED};
use crate::live::clock::after;
use crate::live::health::Monitor;
use crate::live::{Clock, SystemClock, Time};

const ATTEMPTS: u32 = 6;
const FIRST_WAIT: Duration = Duration::from_millis(500);
/// A longer `Retry-After` ends the attempts, so that a cron job does not hang for days.
const LONGEST_WAIT: Duration = Duration::from_secs(15 * 60);
/// A century of daily bars is about 3 MB.
const LARGEST_BODY: usize = 64 << 20;
/// Yahoo answers 429 to agents that do not start like a browser's.
const AGENT: &str = concat!("Mozilla/5.0 (compatible; spreadline/", env!("CARGO_PKG_VERSION"), ")");

/// What is wrong with one reply.
pub(super) enum ReplyError {
    /// Another attempt may do better.
    Passing(String),
    /// It will not.
    Final(ProviderError),
}

impl From<serde_json::Error> for ReplyError {
    fn from(error: serde_json::Error) -> Self {
        Self::Passing(format!("the reply is not the JSON expected ({error})"))
    }
}

/// A reply that is neither a rate limit nor a server's failure.
pub(super) struct Reply {
    pub status: StatusCode,
    pub body: Vec<u8>,
}

/// A client that trusts the system's roots and obeys the usual proxy variables.
fn client() -> Result<Client, ProviderError> {
    // Keys travel in headers, which must not follow a redirect to another host.
    let redirects = redirect::Policy::custom(|attempt| {
        let earlier = attempt.previous();
        let at_home = earlier.first().is_some_and(|it| it.origin() == attempt.url().origin());
        if at_home && earlier.len() < 5 { attempt.follow() } else { attempt.stop() }
    });
    Client::builder().user_agent(AGENT).redirect(redirects).build().map_err(|error| {
        ProviderError::Setup(format!("cannot set up HTTPS: {}", root_cause(&error)))
    })
}

/// `base` with more path segments, each escaped.
pub(super) fn extend(base: &Url, segments: &[&str]) -> Url {
    let mut url = base.clone();
    if let Ok(mut path) = url.path_segments_mut() {
        path.pop_if_empty().extend(segments);
    }
    url
}

/// The way to one provider's server.
#[derive(Clone)]
pub(super) struct Endpoint {
    pub name: &'static str,
    pub base: Url,
    pub client: Client,
    pub timeout: Duration,
    pub clock: Arc<dyn Clock>,
    pub monitor: Monitor,
    /// What no message may show.
    pub keys: Vec<String>,
    /// The weight in one minute at which requests pause, if the server is Binance's.
    pub most_weight: Option<i64>,
    /// When the server's allowance of requests, which is used up, begins anew.
    allowed_from: Arc<Mutex<Option<Time>>>,
}

impl Endpoint {
    pub fn new(name: &'static str, base: Url) -> Result<Self, ProviderError> {
        Ok(Self {
            name,
            base,
            client: client()?,
            timeout: Duration::from_secs(30),
            clock: Arc::new(SystemClock),
            monitor: Monitor::default(),
            keys: Vec::new(),
            most_weight: None,
            allowed_from: Arc::default(),
        })
    }

    /// Replaces the time before which no request is sent, and returns the old one.
    fn allow_from(&self, time: Option<Time>) -> Option<Time> {
        std::mem::replace(
            &mut self.allowed_from.lock().unwrap_or_else(PoisonError::into_inner),
            time,
        )
    }

    pub(super) fn get(&self, segments: &[&str]) -> RequestBuilder {
        self.client.get(extend(&self.base, segments)).timeout(self.timeout)
    }

    /// Sends a request until `read` accepts the reply, with a wait that doubles each time.
    pub(super) async fn fetch<T>(
        &self,
        symbol: &str,
        request: impl Fn() -> RequestBuilder,
        read: impl Fn(&Reply) -> Result<T, ReplyError>,
    ) -> Result<T, ProviderError> {
        let mut attempts = 0;
        loop {
            attempts += 1;
            let mut retry_after = None;
            // A URL may hold a password or a token, so the logs name only its host.
            let span =
                tracing::debug_span!("request", host = self.base.host_str(), attempt = attempts);
            let reply =
                self.send(request(), symbol, &mut retry_after).instrument(span.clone()).await;
            let cause = match reply.and_then(|reply| read(&reply)) {
                Ok(answer) => return Ok(answer),
                Err(ReplyError::Final(error)) => return Err(error),
                Err(ReplyError::Passing(cause)) => self.quote(&cause),
            };
            tracing::debug!(parent: &span, cause, "the attempt failed");
            let wait = (FIRST_WAIT * 2_u32.pow(attempts - 1)).max(retry_after.unwrap_or_default());
            // A symbol that failed the last poll too must not hold up the others at every bar.
            let fails_again =
                self.monitor.failing_since(symbol).is_some() && !cause.starts_with(THROTTLED);
            let (provider, symbol) = (self.name, symbol.to_owned());
            if attempts == ATTEMPTS || fails_again || wait > LONGEST_WAIT {
                let asked = retry_after.map(|it| format!(", and it asks for {} s", it.as_secs()));
                let cause = cause + &asked.unwrap_or_default();
                let error =
                    ProviderError::Unavailable { provider, symbol, attempts, cause, retry_after };
                return Err(error);
            }
            let seconds = wait.as_secs_f64();
            let problem = format!("{provider}, {symbol}: {cause}; trying again in {seconds:.1} s");
            self.monitor.report(Some(problem));
            self.clock.sleep_until(after(self.clock.now(), wait)).await;
        }
    }

    async fn send(
        &self,
        request: RequestBuilder,
        symbol: &str,
        retry_after: &mut Option<Duration>,
    ) -> Result<Reply, ReplyError> {
        if let Some(time) = self.allow_from(None) {
            tracing::debug!(until = %time, "waiting for the allowance of requests");
            self.clock.sleep_until(time).await;
        }
        let mut response = request.send().await.map_err(|error| self.broken(&error, symbol))?;
        let status = response.status();
        tracing::debug!(status = status.as_u16(), "the server answered");
        let now = self.clock.now();
        // Binance answers 418 to a client that it has banned for a while, and its firewall 403.
        let code = status.as_u16();
        if matches!((code, self.most_weight), (418 | 429, _) | (403, Some(_))) {
            *retry_after = asked_wait(&response, now).or_else(|| wait_for_reset(&response, now));
            return Err(ReplyError::Passing(format!("{THROTTLED} (HTTP {code})")));
        }
        *retry_after = asked_wait(&response, now);
        let pause = used_up(&response, self.most_weight, now);
        self.allow_from(pause.map(|wait| after(now, wait.min(LONGEST_WAIT))));
        if status.is_server_error() || status == StatusCode::REQUEST_TIMEOUT {
            return Err(ReplyError::Passing(format!("the server is failing (HTTP {status})")));
        }
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(|it| self.broken(&it, symbol))? {
            body.extend_from_slice(&chunk);
            if body.len() > LARGEST_BODY {
                return Err(ReplyError::Passing("the reply is far too long to be prices".into()));
            }
        }
        match body.trim_ascii_start().first() {
            None if status.is_success() => Err(ReplyError::Passing("the reply is empty".into())),
            Some(b'<') if status.is_success() => {
                Err(ReplyError::Passing("the reply is an HTML page, not prices".into()))
            }
            _ => Ok(Reply { status, body }),
        }
    }

    fn broken(&self, error: &reqwest::Error, symbol: &str) -> ReplyError {
        let cause = root_cause(error);
        let host = self.base.host_str().unwrap_or_default();
        if error.is_timeout() {
            ReplyError::Passing(format!("timed out after {} s", self.timeout.as_secs_f64()))
        } else if cause.contains("certificate") {
            let advice = "to trust a private authority, name its certificate in SSL_CERT_FILE";
            self.refused(symbol, cause, advice)
        } else if error.is_connect() {
            ReplyError::Passing(format!("cannot connect to {host} ({cause})"))
        } else {
            ReplyError::Passing(format!("the connection to {host} broke ({cause})"))
        }
    }

    pub(super) fn refused(&self, symbol: &str, said: String, advice: &'static str) -> ReplyError {
        let (provider, symbol) = (self.name, symbol.to_owned());
        ReplyError::Final(ProviderError::Refused { provider, symbol, said, advice })
    }

    pub(super) fn unknown(&self, symbol: &str, said: String) -> ReplyError {
        let (provider, symbol) = (self.name, symbol.to_owned());
        ReplyError::Final(ProviderError::UnknownSymbol { provider, symbol, said })
    }

    /// A refusal for which the provider's protocol has no better name.
    pub(super) fn unexpected(
        &self,
        symbol: &str,
        reply: &Reply,
        message: Option<&str>,
    ) -> ReplyError {
        let advice = match reply.status.as_u16() {
            300..=308 | 404 => "check the feed's URL",
            407 => "check the proxy's user and password",
            451 => "it does not serve this country from this address; try another URL or provider",
            401 | 403 => "it may be blocking this address; try later, or another provider",
            _ => "check the symbol and the dates",
        };
        self.refused(symbol, self.said(reply, message), advice)
    }

    /// A reply's status, with the provider's own words if it had any.
    pub(super) fn said(&self, reply: &Reply, message: Option<&str>) -> String {
        let words = message.map(|message| format!(": {}", self.quote(message)));
        format!("HTTP {}{}", reply.status.as_u16(), words.unwrap_or_default())
    }

    /// Makes a server's words fit to show: short, on one line, and without a key that it echoed.
    fn quote(&self, text: &str) -> String {
        let text = self
            .keys
            .iter()
            .map(String::as_str)
            .chain(self.base.password())
            .fold(text.to_owned(), |text, key| text.replace(key, "[key]"));
        text.chars().map(|c| if c.is_control() { ' ' } else { c }).take(200).collect()
    }
}

/// The wait that `Retry-After` asks for, in seconds or as a date.
pub(super) fn asked_wait(response: &Response, now: Time) -> Option<Duration> {
    let text = response.headers().get(RETRY_AFTER)?.to_str().ok()?.trim();
    match text.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => (DateTime::parse_from_rfc2822(text).ok()?.to_utc() - now).to_std().ok(),
    }
}

fn number(response: &Response, header: &str) -> Option<i64> {
    response.headers().get(header)?.to_str().ok()?.trim().parse().ok()
}

/// The wait until Alpaca's allowance begins anew, and a second for the clocks to differ by.
fn wait_for_reset(response: &Response, now: Time) -> Option<Duration> {
    let reset = number(response, "x-ratelimit-reset")?.checked_add(1)?;
    (Time::from_timestamp(reset, 0)? - now).to_std().ok()
}

/// How long to wait, if the reply says that the allowance of requests is used up.
fn used_up(response: &Response, most_weight: Option<i64>, now: Time) -> Option<Duration> {
    if most_weight.is_some() && number(response, "x-mbx-used-weight-1m") >= most_weight {
        return Some(Duration::from_secs((61 - now.second()).into()));
    }
    wait_for_reset(response, now).filter(|_| number(response, "x-ratelimit-remaining") == Some(0))
}

/// The innermost error. The outer ones name the URL, which may hold a password.
pub(super) fn root_cause(error: &reqwest::Error) -> String {
    let causes = std::iter::successors(error.source(), |cause| (*cause).source());
    causes.last().map_or_else(|| "no reason given".to_owned(), ToString::to_string)
}
