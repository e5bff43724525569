//! A symbol's funding rates, page by page.

use chrono::TimeDelta;
use serde_json::Value;

use super::allowance::FundingAllowance;
use crate::files::FundingPayment;
use crate::live::Time;
use crate::live::clock::minute;
use crate::providers::binance::refusal;
use crate::providers::error::ProviderError;
use crate::providers::http::{Endpoint, Reply, ReplyError};

const PAGE: usize = 1000;
/// 1990. An earlier stamp counts seconds, or nothing.
const EARLIEST_MILLIS: i64 = 631_152_000_000;
/// A stamp that is further ahead than this is no matter of two clocks that differ.
const FURTHEST_AHEAD: TimeDelta = TimeDelta::days(366);

/// The rates that are wanted. A bound that is `None` is open.
pub(super) struct RateQuery<'a> {
    pub symbol: &'a str,
    pub from: Option<Time>,
    pub to: Option<Time>,
    /// The exchange's time.
    pub now: Time,
}

/// The rates of one reply.
#[derive(Default)]
struct RatePage {
    rates: Vec<FundingPayment>,
    /// The latest stamp as it was sent, in milliseconds.
    last_stamp: Option<i64>,
}

/// The rates, oldest first and each time once.
pub(super) async fn download(
    endpoint: &Endpoint,
    allowance: &FundingAllowance,
    query: &RateQuery<'_>,
) -> Result<Vec<FundingPayment>, ProviderError> {
    let end = query.to.map_or(query.now, |to| to.min(query.now));
    // A start of 0 might be taken for none, which gives only the latest rates.
    let mut start = query.from.map_or(1, |from| from.timestamp_millis().max(1));
    let mut rates = Vec::new();
    loop {
        let request = || {
            (allowance.get(endpoint, "fundingRate"))
                .query(&[("symbol", query.symbol)])
                .query(&[("limit", PAGE)])
                .query(&[("startTime", Some(start))])
                .query(&[("endTime", query.to.map(|to| to.timestamp_millis()))])
        };
        allowance.wait(endpoint).await;
        let page = endpoint.fetch(query.symbol, request, |reply| read(endpoint, query, reply));
        let page = page.await.map_err(about_funding)?;
        let is_full = page.rates.len() >= PAGE;
        rates.extend(page.rates);
        rates.sort_by_key(|rate| rate.at);
        rates.dedup_by_key(|rate| rate.at);
        match page.last_stamp.filter(|last| (start..end.timestamp_millis()).contains(last)) {
            Some(last) if is_full || stops_short(&rates, end) => start = last + 1,
            _ => return Ok(rates),
        }
    }
}

/// Whether another rate would fit before `end`. A mirror's pages may be shorter than was asked for.
fn stops_short(rates: &[FundingPayment], end: Time) -> bool {
    match rates {
        [.., before, last] => end - last.at >= last.at - before.at,
        _ => true,
    }
}

/// Says which of a symbol's requests failed, since its prices have come.
fn about_funding(mut error: ProviderError) -> ProviderError {
    if let ProviderError::Refused { said: text, .. }
    | ProviderError::Unavailable { cause: text, .. } = &mut error
    {
        *text += ", when asked for its funding rates";
    }
    error
}

fn read(endpoint: &Endpoint, query: &RateQuery, reply: &Reply) -> Result<RatePage, ReplyError> {
    if !reply.status.is_success() {
        return Err(refusal(endpoint, query.symbol, reply));
    }
    let rows: Vec<Value> = serde_json::from_slice(&reply.body)?;
    let mut page = RatePage::default();
    for (number, row) in (1..).zip(&rows) {
        let (stamp, rate) = read_row(row, query).map_err(|problem| {
            ReplyError::Passing(format!("row {number} of the reply {problem}"))
        })?;
        page.last_stamp = page.last_stamp.max(Some(stamp));
        page.rates.push(rate);
    }
    page.rates.sort_by_key(|rate| rate.at);
    match page.rates.windows(2).find(|it| it[0].at == it[1].at && it[0].rate != it[1].rate) {
        Some(two) => Err(ReplyError::Passing(format!(
            "the reply has two rates for {}, {} and {}",
            minute(two[0].at),
            two[0].rate,
            two[1].rate
        ))),
        None => Ok(page),
    }
}

/// A row's own stamp and its rate, or what is wrong with it.
fn read_row(row: &Value, query: &RateQuery) -> Result<(i64, FundingPayment), String> {
    let (symbol, time, rate) = (&row["symbol"], &row["fundingTime"], &row["fundingRate"]);
    if symbol.as_str().is_some_and(|symbol| !symbol.eq_ignore_ascii_case(query.symbol)) {
        return Err(format!("is of another symbol, {symbol}"));
    }
    let at = (time.as_i64())
        .filter(|millis| *millis >= EARLIEST_MILLIS)
        .and_then(Time::from_timestamp_millis)
        .filter(|at| *at - query.now <= FURTHEST_AHEAD)
        .ok_or_else(|| format!("has {time} for its fundingTime, which is no possible time"))?;
    let fraction = (rate.as_str())
        .and_then(|text| text.parse::<f64>().ok())
        .filter(|fraction| fraction.abs() < 1.0)
        .ok_or_else(|| format!("has {rate} for its fundingRate, which is no fraction in quotes"))?;
    Ok((at.timestamp_millis(), FundingPayment::new(at, fraction)))
}
