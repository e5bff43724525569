//! Alpaca's historical stock bars. Its WebSocket never marks a daily bar as final, so this polls.

use std::collections::{HashMap, HashSet};

use chrono::TimeDelta;
use chrono_tz::America::New_York;
use reqwest::header::{HeaderMap, HeaderValue};
use serde::Deserialize;
use spreadline_engine::Date;

use super::closing::Closing;
use super::http::{Fault, Reply};
use super::{Download, Provider, ProviderError};
use crate::live::Time;
use crate::live::pairing::{Quote, Rows};

pub(super) const URL: &str = "https://data.alpaca.markets";
const KEY_ID: &str = "APCA_API_KEY_ID";
const SECRET_KEY: &str = "APCA_API_SECRET_KEY";
const TAPE: &str = "APCA_API_DATA_FEED";
const VARIABLES: &str = "APCA_API_KEY_ID and APCA_API_SECRET_KEY";
/// The free plan sees the consolidated tape 15 minutes late. A half day's bar waits for 16:00
/// too, which needs no calendar: trades after the close change a daily bar's volume only.
const CLOSING: Closing =
    Closing { zone: New_York, close: TimeDelta::hours(16), settle: TimeDelta::minutes(20) };

/// The keys, and the tape to read.
#[derive(Clone)]
pub(super) struct Access {
    headers: HeaderMap,
    tape: String,
}

impl Access {
    pub fn new(key_id: &str, secret_key: &str) -> Result<Self, ProviderError> {
        let mut headers = HeaderMap::new();
        let keys =
            [("apca-api-key-id", KEY_ID, key_id), ("apca-api-secret-key", SECRET_KEY, secret_key)];
        for (header, variable, key) in keys {
            let key = key.trim();
            let value = HeaderValue::from_str(key).ok().filter(|_| key.is_ascii());
            let mut value = value.filter(|value| !value.is_empty()).ok_or_else(|| {
                let fault = if key.is_empty() { "is not set" } else { "has a stray character" };
                ProviderError::Setup(format!(
                    "alpaca needs its keys in {VARIABLES}, and {variable} {fault}"
                ))
            })?;
            value.set_sensitive(true);
            headers.insert(header, value);
        }
        Ok(Self { headers, tape: "sip".into() })
    }

    pub fn from_env() -> Result<Self, ProviderError> {
        let read = |variable| std::env::var(variable).ok().filter(|value| !value.is_empty());
        let [key_id, secret_key] = [KEY_ID, SECRET_KEY].map(|it| read(it).unwrap_or_default());
        let access = Self::new(&key_id, &secret_key)?;
        Ok(Self { tape: read(TAPE).unwrap_or(access.tape), ..access })
    }

    pub fn secrets(&self) -> impl Iterator<Item = &str> {
        self.headers.values().filter_map(|value| value.to_str().ok())
    }
}

#[derive(Deserialize)]
struct Page {
    // Spelling out the default makes the key required, though its value may be null.
    #[serde(deserialize_with = "Option::deserialize")]
    bars: Option<Bars>,
    next_page_token: Option<String>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Bars {
    BySymbol(HashMap<String, Option<Vec<Row>>>),
    Alone(Vec<Row>),
}

#[derive(Deserialize)]
struct Row {
    t: Time,
    o: Option<f64>,
    c: Option<f64>,
}

#[derive(Deserialize)]
struct Complaint {
    message: String,
}

/// Downloads the bars with one of Alpaca's `adjustment`s: `all` or `raw`.
pub(super) async fn download(
    provider: &Provider,
    access: &Access,
    symbol: &str,
    (from, to): (Option<Date>, Option<Date>),
    adjustment: &str,
) -> Result<Download, ProviderError> {
    let symbol = &symbol.to_uppercase();
    let last = CLOSING.last_final(provider.clock.now());
    let start = from.map_or_else(|| "1970-01-01".to_owned(), |from| from.to_string());
    // Without an end, Alpaca stops at the latest moment that the plan may see.
    let end = to.and_then(|to| to.succ_opt()).filter(|end| *end < last).map(|end| end.to_string());
    let mut rows = Rows::new();
    let mut tokens = HashSet::new();
    let mut token: Option<String> = None;
    loop {
        let request = || {
            let request = provider.get(&["v2", "stocks", "bars"]).headers(access.headers.clone());
            request
                .query(&[("symbols", symbol.as_str()), ("timeframe", "1Day"), ("start", &start)])
                .query(&[("adjustment", adjustment), ("feed", &access.tape), ("limit", "10000")])
                .query(&[("end", &end), ("page_token", &token)])
        };
        let read = |reply: &Reply| match read(provider, symbol, reply)? {
            Page { next_page_token: Some(next), .. } if tokens.contains(&next) => {
                Err(Fault::Passing("its pages go round in a circle".into()))
            }
            page => Ok(page),
        };
        let page = provider.ask(symbol, request, read).await?;
        let bars = page.bars.and_then(|bars| match bars {
            Bars::BySymbol(mut all) => all.remove(symbol).flatten(),
            Bars::Alone(bars) => Some(bars),
        });
        let days = bars
            .into_iter()
            .flatten()
            .map(|row| (CLOSING.date_at(row.t), row.c.and_then(|close| Quote::new(close, row.o))));
        rows.extend(days.filter(|(date, _)| *date <= last));
        token = page.next_page_token.filter(|token| !token.is_empty());
        match &token {
            Some(token) => tokens.insert(token.clone()),
            None => return Ok(Download { rows, closing: CLOSING }),
        };
    }
}

fn read(provider: &Provider, symbol: &str, reply: &Reply) -> Result<Page, Fault> {
    if reply.status.is_success() {
        return Ok(serde_json::from_slice(&reply.body)?);
    }
    let message = serde_json::from_slice::<Complaint>(&reply.body).ok().map(|it| it.message);
    let mentions = |word| message.as_ref().is_some_and(|it| it.to_lowercase().contains(word));
    let said = provider.said(reply, message.as_deref());
    Err(match reply.status.as_u16() {
        _ if mentions("subscription") => {
            provider.refused(symbol, said, "set APCA_API_DATA_FEED=iex, or change the plan")
        }
        401 | 403 => {
            let provider = provider.name();
            Fault::Final(ProviderError::Keys { provider, variables: VARIABLES, said })
        }
        _ if mentions("symbol") => provider.unknown(symbol, said),
        _ => provider.unexpected(symbol, reply, message.as_deref()),
    })
}
