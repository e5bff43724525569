//! Binance's klines over REST, for history and for the bars that its stream missed.

use std::collections::BTreeSet;

use chrono::TimeDelta;
use chrono_tz::Tz;
use serde::Deserialize;
use serde_json::Value;
use spreadline_engine::Stamp;
use spreadline_engine::market::Symbol;

use super::closing::Closing;
use super::download::{BarQuery, Download, grain};
use super::error::ProviderError;
use super::http::{Endpoint, Reply, ReplyError};
use super::venue::Venue;
use crate::live::sources::QuotesByStamp;
use crate::live::{LiveQuote, Time};
use crate::{Interval, Timetable, Zone};

/// A kline's last trades have been recorded arriving seconds after its closing time.
const CLOSING: Closing =
    Closing { zone: Tz::UTC, close: TimeDelta::days(1), settle: TimeDelta::minutes(1) };
const INTRADAY: Closing = Closing { settle: TimeDelta::seconds(10), ..CLOSING };
/// Its klines shorter than a day, in minutes.
const GRAINS: [u32; 11] = [720, 480, 360, 240, 120, 60, 30, 15, 5, 3, 1];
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

    /// The row, if this is a kline of the length `grain` that holds numbers.
    pub fn row(&self, grain: Interval) -> Option<(Stamp, Option<LiveQuote>)> {
        let (length, full) = (self.closes_at.checked_sub(self.opens_at)?, millis(grain));
        let quote = LiveQuote::new(self.close.parse().ok()?, self.open.parse().ok());
        // An outage cuts a kline short, and has left some shorter than a day off their steps. A few
        // close on the next one's first millisecond, and not on their own last.
        let fits = length <= full && (!grain.is_daily() || self.opens_at % full == 0);
        Some((stamp(self.opens_at, grain)?, quote)).filter(|_| fits)
    }

    /// Whether it lasts a whole `grain`, to within a millisecond.
    fn is_whole(&self, grain: Interval) -> bool {
        self.closes_at.saturating_sub(self.opens_at).abs_diff(millis(grain)) <= 1
    }
}

fn stamp(opens_at: i64, grain: Interval) -> Option<Stamp> {
    let at = Time::from_timestamp_millis(opens_at)?;
    Some(if grain.is_daily() { at.date_naive().into() } else { Zone::UTC.stamp(at) })
}

/// The rows of one reply.
#[derive(Default)]
struct KlinePage {
    rows: QuotesByStamp,
    /// Those that are no klines of the length asked for.
    odd_rows: BTreeSet<Stamp>,
}

fn millis(grain: Interval) -> i64 {
    i64::from(grain.minutes()) * 60_000
}

/// The klines that make the bars of `table`.
pub(super) fn klines_for(table: &Timetable, now: Time) -> Interval {
    grain(table, &GRAINS, now)
}

#[derive(Deserialize)]
struct BinanceError {
    code: i64,
    msg: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ServerTime {
    server_time: i64,
}

/// Downloads a symbol. `now` is the exchange's time.
pub(super) async fn download(
    endpoint: &Endpoint,
    venue: &Venue,
    symbol: &str,
    wanted: &BarQuery,
    now: Time,
) -> Result<Download, ProviderError> {
    let symbol = Symbol::new(symbol);
    // Binance knows its symbols only in capitals.
    let symbol = symbol.key();
    let table = wanted.table_in(Tz::UTC);
    let (grain, closing) =
        (klines_for(&table, now), if table.is_daily() { CLOSING } else { INTRADAY });
    let end = wanted.end().map_or(now, |end| end.min(now)).timestamp_millis();
    let mut start = wanted.start().map_or(0, |start| start.timestamp_millis().max(0));
    let KlinePage { mut rows, mut odd_rows } = KlinePage::default();
    loop {
        let limit = venue.page_size((end - start) / millis(grain) + 2);
        let request = || {
            let query = [("symbol", symbol), ("interval", &grain.to_string())];
            endpoint
                .get(&venue.path("klines"))
                .query(&query)
                .query(&[("limit", limit), ("startTime", start)])
        };
        let page =
            endpoint.fetch(symbol, request, |reply| read(endpoint, symbol, reply, grain)).await?;
        let newest = page.rows.keys().next_back().map(|it| crate::timetable::seconds(*it) * 1000);
        rows.extend(page.rows);
        odd_rows.extend(page.odd_rows);
        match newest.filter(|newest| *newest >= start && newest + millis(grain) < end) {
            Some(newest) => start = newest + 1,
            None => break,
        }
    }
    Ok(Download { odd_rows, ..Download::new(rows, table, now - closing.settle, closing) })
}

/// The exchange's time, since no row says whether it is closed. Ours serves if a mirror lacks it.
pub(super) async fn now(
    endpoint: &Endpoint,
    venue: &Venue,
    symbol: &str,
) -> Result<Time, ProviderError> {
    let ours = endpoint.clock.now();
    let read = |reply: &Reply| Ok(serde_json::from_slice::<ServerTime>(&reply.body).ok());
    let theirs = endpoint.fetch(symbol, || endpoint.get(&venue.path("time")), read).await?;
    Ok(theirs.and_then(|it| Time::from_timestamp_millis(it.server_time)).unwrap_or(ours))
}

/// Why a reply that is no success was refused.
pub(super) fn refusal(endpoint: &Endpoint, symbol: &str, reply: &Reply) -> ReplyError {
    match serde_json::from_slice::<BinanceError>(&reply.body) {
        Ok(BinanceError { code, msg }) if UNKNOWN_SYMBOL.contains(&code) => {
            endpoint.unknown(symbol, endpoint.said(reply, Some(&msg)))
        }
        Ok(BinanceError { msg, .. }) => endpoint.unexpected(symbol, reply, Some(&msg)),
        Err(_) => endpoint.unexpected(symbol, reply, None),
    }
}

fn read(
    endpoint: &Endpoint,
    symbol: &str,
    reply: &Reply,
    grain: Interval,
) -> Result<KlinePage, ReplyError> {
    if !reply.status.is_success() {
        return Err(refusal(endpoint, symbol, reply));
    }
    let rows: Vec<Vec<Value>> = serde_json::from_slice(&reply.body)?;
    let length = if grain.is_daily() { "daily".to_owned() } else { grain.to_string() };
    page(&rows, grain)
        .ok_or_else(|| ReplyError::Passing(format!("the reply's rows are not {length} klines")))
}

/// Sets a few odd rows apart. There is no page if a row has no time, or if so many are irregular
/// that the reply is not what was asked for.
fn page(rows: &[Vec<Value>], grain: Interval) -> Option<KlinePage> {
    let mut page = KlinePage::default();
    let mut irregular = 0;
    for row in rows {
        let kline = Kline::from_row(row);
        match kline.as_ref().and_then(|kline| kline.row(grain)) {
            Some((stamp, quote)) => {
                irregular += usize::from(!kline?.is_whole(grain));
                page.rows.insert(stamp, quote);
            }
            None => {
                irregular += 1;
                page.odd_rows.insert(stamp(row.first()?.as_i64()?, grain)?);
            }
        }
    }
    (page.odd_rows.is_empty() || irregular <= (rows.len() / 4).max(1)).then_some(page)
}
