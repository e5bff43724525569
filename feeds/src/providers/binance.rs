//! Binance's spot klines over REST, for history and for the days that its stream missed.

use chrono::TimeDelta;
use chrono_tz::Tz;
use serde::Deserialize;
use serde_json::Value;
use spreadline_engine::Date;

use super::closing::Closing;
use super::http::{Fault, Reply};
use super::{Download, Provider, ProviderError, start_of};
use crate::live::Time;
use crate::live::pairing::{Quote, Rows};

pub(super) const URL: &str = "https://data-api.binance.vision";
/// A kline's last trades have been recorded arriving seconds after its closing time.
const CLOSING: Closing =
    Closing { zone: Tz::UTC, close: TimeDelta::days(1), settle: TimeDelta::minutes(1) };
const DAY_MS: i64 = 86_400_000;
const UNKNOWN_SYMBOL: [i64; 2] = [-1121, -1100];

/// The fields that REST rows and stream events share, under the stream's names.
#[derive(Deserialize)]
pub(super) struct Kline {
    #[serde(rename = "t")]
    opens_at: i64,
    #[serde(rename = "T")]
    closes_at: i64,
    #[serde(rename = "o")]
    open: String,
    #[serde(rename = "c")]
    close: String,
}

impl Kline {
    fn from_row(row: &[Value]) -> Option<Self> {
        let text = |at: usize| row.get(at)?.as_str().map(str::to_owned);
        let time = |at: usize| row.get(at)?.as_i64();
        Some(Self { opens_at: time(0)?, closes_at: time(6)?, open: text(1)?, close: text(4)? })
    }

    /// The day and its prices, if this is a kline that starts at midnight and holds numbers.
    pub fn day(&self) -> Option<(Date, Option<Quote>)> {
        let length = self.closes_at.checked_sub(self.opens_at)?;
        let date = Time::from_timestamp_millis(self.opens_at)?.date_naive();
        let quote = Quote::new(self.close.parse().ok()?, self.open.parse().ok());
        (self.opens_at % DAY_MS == 0 && length < DAY_MS).then_some((date, quote))
    }
}

#[derive(Deserialize)]
struct Complaint {
    code: i64,
    msg: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ServerTime {
    server_time: i64,
}

pub(super) async fn download(
    provider: &Provider,
    symbol: &str,
    from: Option<Date>,
    to: Option<Date>,
) -> Result<Download, ProviderError> {
    let symbol = &symbol.to_uppercase();
    let last = CLOSING.last_final(now(provider, symbol).await?);
    let last = to.map_or(last, |to| to.min(last));
    let mut start = from.map_or(0, |from| start_of(from).timestamp_millis().max(0));
    let mut rows = Rows::new();
    loop {
        let request = || {
            let query = [("symbol", symbol.as_str()), ("interval", "1d"), ("limit", "1000")];
            provider.get(&["api", "v3", "klines"]).query(&query).query(&[("startTime", start)])
        };
        let page = provider.ask(symbol, request, |reply| read(provider, symbol, reply)).await?;
        let newest = page.keys().next_back().copied();
        rows.extend(page.into_iter().filter(|(date, _)| *date <= last));
        let next = newest.filter(|newest| *newest < last).map(start_of);
        match next.map(|next| next.timestamp_millis() + 1).filter(|next| *next > start) {
            Some(next) => start = next,
            None => return Ok(Download { rows, closing: CLOSING }),
        }
    }
}

/// The exchange's time, since no row says whether it is closed. Ours serves if a mirror lacks it.
async fn now(provider: &Provider, symbol: &str) -> Result<Time, ProviderError> {
    let ours = provider.clock.now();
    let read = |reply: &Reply| Ok(serde_json::from_slice::<ServerTime>(&reply.body).ok());
    let theirs = provider.ask(symbol, || provider.get(&["api", "v3", "time"]), read).await?;
    Ok(theirs.and_then(|it| Time::from_timestamp_millis(it.server_time)).unwrap_or(ours))
}

fn read(provider: &Provider, symbol: &str, reply: &Reply) -> Result<Rows, Fault> {
    if !reply.status.is_success() {
        return Err(match serde_json::from_slice::<Complaint>(&reply.body) {
            Ok(Complaint { code, msg }) if UNKNOWN_SYMBOL.contains(&code) => {
                provider.unknown(symbol, provider.said(reply, Some(&msg)))
            }
            Ok(Complaint { msg, .. }) => provider.unexpected(symbol, reply, Some(&msg)),
            Err(_) => provider.unexpected(symbol, reply, None),
        });
    }
    let rows: Vec<Vec<Value>> = serde_json::from_slice(&reply.body)?;
    let days: Option<Rows> = rows.iter().map(|row| Kline::from_row(row)?.day()).collect();
    days.ok_or_else(|| Fault::Passing("the reply's rows are not daily klines".into()))
}
