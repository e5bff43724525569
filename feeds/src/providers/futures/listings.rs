//! The exchange's two lists of all its symbols: their lot sizes, and their funding intervals.
//! A download goes on without either, with a warning.

use std::collections::HashMap;

use chrono::TimeDelta;
use serde::Deserialize;
use serde_json::Value;
use tokio::sync::Mutex;

use super::allowance::FundingAllowance;
use crate::live::Time;
use crate::providers::error::ProviderError;
use crate::providers::http::{Endpoint, Reply, ReplyError};
use crate::providers::venue::FUTURES;

/// A list that failed, or that lacked a symbol's lot, is not asked for again sooner than this.
const ASK_AGAIN: TimeDelta = TimeDelta::hours(1);
/// The exchange changes an interval without notice, so that list is trusted only this long.
const INTERVALS_LAST: TimeDelta = TimeDelta::minutes(10);

#[derive(Default)]
pub(super) struct Listings {
    lots: Mutex<Listing<f64>>,
    intervals: Mutex<Listing<TimeDelta>>,
}

/// What came of the last request for a list.
#[derive(Default)]
struct Listing<T> {
    by_symbol: HashMap<String, T>,
    asked_at: Option<Time>,
    /// Why it failed, if it did.
    failure: Option<String>,
}

impl<T> Listing<T> {
    fn is_older_than(&self, age: TimeDelta, now: Time) -> bool {
        self.asked_at.is_none_or(|asked_at| now - asked_at >= age)
    }

    /// Records an answer. The error is a demand to be left alone, which no request may ignore.
    fn record(
        &mut self,
        answer: Result<HashMap<String, T>, ProviderError>,
        now: Time,
    ) -> Result<(), ProviderError> {
        self.failure = match answer {
            Ok(by_symbol) => {
                self.by_symbol.extend(by_symbol);
                None
            }
            Err(error @ ProviderError::Unavailable { retry_after: Some(_), .. })
                if error.is_general() =>
            {
                return Err(error);
            }
            Err(ProviderError::Unavailable { cause, .. }) => Some(cause),
            Err(ProviderError::Refused { said, .. }) => Some(said),
            Err(error) => Some(error.to_string()),
        };
        self.asked_at = Some(now);
        Ok(())
    }
}

impl Listings {
    /// The step in which `symbol`'s quantity is counted.
    pub async fn lot(
        &self,
        endpoint: &Endpoint,
        symbol: &str,
        warnings: &mut Vec<String>,
    ) -> Result<Option<f64>, ProviderError> {
        let mut lots = self.lots.lock().await;
        if !lots.by_symbol.contains_key(symbol)
            && lots.is_older_than(ASK_AGAIN, endpoint.clock.now())
        {
            let request = || endpoint.get(&FUTURES.path("exchangeInfo"));
            let read = |reply: &Reply| read_lots(body(endpoint, symbol, reply)?);
            let answer = endpoint.fetch(symbol, request, read).await;
            lots.record(answer, endpoint.clock.now())?;
        }
        let lot = lots.by_symbol.get(symbol).copied();
        if lot.is_none() {
            let what = match &lots.failure {
                Some(cause) => format!("gave no lot sizes (exchangeInfo: {cause})"),
                None => format!("lists no lot size for {symbol}"),
            };
            warnings.push(format!(
                "{} {what}; to trade in whole lots, give each symbol a `lot` under `instruments`",
                endpoint.name
            ));
        }
        Ok(lot)
    }

    /// The time between `symbol`'s funding rates at present. Only some symbols are listed.
    pub async fn interval(
        &self,
        endpoint: &Endpoint,
        allowance: &FundingAllowance,
        symbol: &str,
        warnings: &mut Vec<String>,
    ) -> Result<Option<TimeDelta>, ProviderError> {
        let mut intervals = self.intervals.lock().await;
        let lasts = if intervals.failure.is_some() { ASK_AGAIN } else { INTERVALS_LAST };
        if intervals.is_older_than(lasts, endpoint.clock.now()) {
            allowance.wait(endpoint).await;
            let request = || allowance.get(endpoint, "fundingInfo");
            let read = |reply: &Reply| read_intervals(body(endpoint, symbol, reply)?);
            let answer = endpoint.fetch(symbol, request, read).await;
            intervals.by_symbol.clear();
            intervals.record(answer, endpoint.clock.now())?;
        }
        if let Some(cause) = &intervals.failure {
            warnings.push(format!(
                "{} gave no funding intervals (fundingInfo: {cause}), so each rate is expected at the spacing of those before it",
                endpoint.name
            ));
        }
        Ok(intervals.by_symbol.get(symbol).copied())
    }
}

fn body<'a>(endpoint: &Endpoint, symbol: &str, reply: &'a Reply) -> Result<&'a [u8], ReplyError> {
    if reply.status.is_success() {
        Ok(&reply.body)
    } else {
        Err(endpoint.unexpected(symbol, reply, None))
    }
}

#[derive(Deserialize)]
struct ExchangeInfo {
    symbols: Vec<Value>,
}

/// A symbol whose step is missing or impossible is left out, and costs no other its lot.
fn read_lots(body: &[u8]) -> Result<HashMap<String, f64>, ReplyError> {
    let lot_of = |row: &Value| {
        let filter = row["filters"].as_array()?.iter().find(|it| it["filterType"] == "LOT_SIZE")?;
        let step: f64 = filter["stepSize"].as_str()?.parse().ok()?;
        let symbol = row["symbol"].as_str()?.to_owned();
        (1e-12..=1e12).contains(&step).then_some((symbol, step))
    };
    let ExchangeInfo { symbols } = serde_json::from_slice(body)?;
    Ok(symbols.iter().filter_map(lot_of).collect())
}

fn read_intervals(body: &[u8]) -> Result<HashMap<String, TimeDelta>, ReplyError> {
    let interval_of = |row: &Value| {
        let hours = row["fundingIntervalHours"].as_i64().filter(|it| (1..=24).contains(it))?;
        Some((row["symbol"].as_str()?.to_owned(), TimeDelta::hours(hours)))
    };
    let rows: Vec<Value> = serde_json::from_slice(body)?;
    Ok(rows.iter().filter_map(interval_of).collect())
}
