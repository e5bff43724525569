//! Alpaca's historical stock bars. Its WebSocket never marks a daily bar as final, so this polls.

use std::collections::{HashMap, HashSet};

use chrono::{SecondsFormat, TimeDelta};
use chrono_tz::America::New_York;
use reqwest::header::{HeaderMap, HeaderValue};
use serde::Deserialize;
use spreadline_engine::market::Symbol;

use super::closing::Closing;
use super::download::{BarQuery, Download, grain};
use super::error::ProviderError;
use super::half_days::drop_rows_after_an_early_close;
use super::http::{Endpoint, Reply, ReplyError};
use crate::live::sources::QuotesByStamp;
use crate::live::{LiveQuote, Time};
use crate::{Interval, Zone};

pub(super) const URL: &str = "https://data.alpaca.markets";
/// The year in which its history begins.
pub(super) const FIRST_YEAR: i32 = 2016;
const KEY_ID: &str = "APCA_API_KEY_ID";
const SECRET_KEY: &str = "APCA_API_SECRET_KEY";
const TAPE: &str = "APCA_API_DATA_FEED";
const VARIABLES: &str = "APCA_API_KEY_ID and APCA_API_SECRET_KEY";
/// The free plan sees the consolidated tape 15 minutes late. A half day's bar waits for 16:00
/// too, which needs no calendar: trades after the close change a daily bar's volume only.
const CLOSING: Closing =
    Closing { zone: New_York, close: TimeDelta::hours(16), settle: TimeDelta::minutes(20) };

/// Some of its bars, in minutes: any length under an hour would do.
const GRAINS: [u32; 7] = [60, 30, 15, 10, 5, 3, 1];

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

    pub fn secrets(&self) -> Vec<String> {
        self.headers.values().filter_map(|value| Some(value.to_str().ok()?.to_owned())).collect()
    }

    /// How long after its end a bar shorter than a day is whole.
    fn delay(&self) -> TimeDelta {
        TimeDelta::minutes(if self.tape == "iex" { 1 } else { 16 })
    }
}

#[derive(Deserialize)]
struct BarsPage {
    // Spelling out the default makes the key required, though its value may be null.
    #[serde(deserialize_with = "Option::deserialize")]
    bars: Option<Bars>,
    next_page_token: Option<String>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Bars {
    BySymbol(HashMap<String, Option<Vec<AlpacaBar>>>),
    Alone(Vec<AlpacaBar>),
}

#[derive(Deserialize)]
struct AlpacaBar {
    t: Time,
    o: Option<f64>,
    c: Option<f64>,
}

#[derive(Deserialize)]
struct AlpacaError {
    message: String,
}

/// Downloads the symbols together, in the order given.
pub(super) async fn download(
    endpoint: &Endpoint,
    access: &Access,
    symbols: &[&str],
    wanted: &BarQuery,
) -> Result<Vec<Download>, ProviderError> {
    let now = endpoint.clock.now();
    let table = wanted.table_in(New_York);
    let (closing, complete_to) = if table.is_daily() {
        (CLOSING, table.end_of(CLOSING.last_final(now).into()))
    } else {
        (Closing { settle: access.delay(), ..CLOSING }, now - access.delay())
    };
    let text = |time: Time| {
        if table.is_daily() {
            time.date_naive().to_string()
        } else {
            time.to_rfc3339_opts(SecondsFormat::Secs, true)
        }
    };
    let query = Query {
        symbols: symbols.iter().map(|symbol| Symbol::new(*symbol).key().to_owned()).collect(),
        grain: grain(&table, &GRAINS, now),
        start: text(wanted.start().unwrap_or_default()),
        // Without an end, Alpaca stops at the latest moment that the plan may see.
        end: wanted.end().filter(|end| now - *end > TimeDelta::days(2)).map(text),
    };
    let mut adjusted = query.pages(endpoint, access, "all").await?;
    let raw =
        if wanted.quoted { query.pages(endpoint, access, "raw").await? } else { HashMap::new() };
    let download = |symbol: &String| {
        let mut rows = adjusted.remove(symbol).unwrap_or_default();
        for (stamp, quote) in rows.iter_mut().filter_map(|(at, row)| Some((at, row.as_mut()?))) {
            let printed = raw.get(symbol).and_then(|raw| *raw.get(stamp)?);
            quote.quoted = printed.unwrap_or(*quote).close;
        }
        drop_rows_after_an_early_close(&mut rows, &table);
        Download::new(rows, table.clone(), complete_to, closing)
    };
    Ok(query.symbols.iter().map(download).collect())
}

struct Query {
    symbols: Vec<String>,
    grain: Interval,
    start: String,
    end: Option<String>,
}

impl Query {
    /// Each symbol's rows, with one of Alpaca's `adjustment`s: `all` or `raw`.
    async fn pages(
        &self,
        endpoint: &Endpoint,
        access: &Access,
        adjustment: &str,
    ) -> Result<HashMap<String, QuotesByStamp>, ProviderError> {
        let (symbols, named) = (self.symbols.join(","), &crate::wording::list(&self.symbols, 3));
        let timeframe = match self.grain.minutes() {
            _ if self.grain.is_daily() => "1Day".to_owned(),
            60 => "1Hour".to_owned(),
            minutes => format!("{minutes}Min"),
        };
        let stamp = |at: Time| {
            if self.grain.is_daily() { CLOSING.date_at(at).into() } else { Zone::UTC.stamp(at) }
        };
        let (mut rows, mut tokens) = (HashMap::<String, QuotesByStamp>::new(), HashSet::new());
        let mut token: Option<String> = None;
        loop {
            let request = || {
                (endpoint.get(&["v2", "stocks", "bars"]).headers(access.headers.clone()))
                    .query(&[
                        ("symbols", &symbols),
                        ("timeframe", &timeframe),
                        ("start", &self.start),
                    ])
                    .query(&[
                        ("adjustment", adjustment),
                        ("feed", &access.tape),
                        ("limit", "10000"),
                    ])
                    .query(&[("end", &self.end), ("page_token", &token)])
            };
            let read = |reply: &Reply| match read(endpoint, named, reply)? {
                BarsPage { next_page_token: Some(next), .. } if tokens.contains(&next) => {
                    Err(ReplyError::Passing("its pages go round in a circle".into()))
                }
                BarsPage { bars: Some(Bars::Alone(_)), .. } if self.symbols.len() > 1 => {
                    Err(ReplyError::Passing("the reply does not say whose its bars are".into()))
                }
                page => Ok(page),
            };
            let page = endpoint.fetch(named, request, read).await?;
            let by_symbol = page.bars.map(|bars| match bars {
                Bars::BySymbol(all) => all,
                Bars::Alone(bars) => HashMap::from([(symbols.clone(), Some(bars))]),
            });
            for (symbol, bars) in by_symbol.into_iter().flatten() {
                let row =
                    |row: AlpacaBar| (stamp(row.t), row.c.and_then(|it| LiveQuote::new(it, row.o)));
                rows.entry(symbol).or_default().extend(bars.into_iter().flatten().map(row));
            }
            token = page.next_page_token.filter(|token| !token.is_empty());
            match &token {
                Some(token) => tokens.insert(token.clone()),
                None => return Ok(rows),
            };
        }
    }
}

fn read(endpoint: &Endpoint, symbol: &str, reply: &Reply) -> Result<BarsPage, ReplyError> {
    if reply.status.is_success() {
        return Ok(serde_json::from_slice(&reply.body)?);
    }
    let message = serde_json::from_slice::<AlpacaError>(&reply.body).ok().map(|it| it.message);
    let mentions = |word| message.as_ref().is_some_and(|it| it.to_lowercase().contains(word));
    let said = endpoint.said(reply, message.as_deref());
    Err(match reply.status.as_u16() {
        _ if mentions("subscription") => {
            endpoint.refused(symbol, said, "set APCA_API_DATA_FEED=iex, or change the plan")
        }
        401 | 403 => ReplyError::Final(ProviderError::Keys {
            provider: endpoint.name,
            variables: VARIABLES,
            said,
        }),
        _ if mentions("symbol") => endpoint.unknown(symbol, said),
        _ => endpoint.unexpected(symbol, reply, message.as_deref()),
    })
}
