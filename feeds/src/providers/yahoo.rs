//! Yahoo's v8 chart endpoint: unofficial, with no key and no paging.

use chrono::{NaiveTime, TimeDelta, Timelike};
use chrono_tz::Tz;
use serde::Deserialize;
use spreadline_engine::Date;

use super::closing::Closing;
use super::http::{Fault, Reply};
use super::{Download, Provider, ProviderError, start_of};
use crate::live::Time;
use crate::live::pairing::{Quote, Rows};

pub(super) const URL: &str = "https://query2.finance.yahoo.com";
/// Closing auctions run up to 5 minutes past the close, and most quotes are 15 minutes behind.
const SETTLE: TimeDelta = TimeDelta::minutes(20);
/// 1900-01-01, before any listing.
const EARLIEST: i64 = -2_208_988_800;
const DAY: i64 = 86_400;

#[derive(Deserialize)]
struct Body {
    chart: Chart,
}

#[derive(Deserialize)]
struct Chart {
    result: Option<Vec<Table>>,
    error: Option<Complaint>,
}

#[derive(Deserialize, Default)]
#[serde(default)]
struct Complaint {
    code: String,
    description: Option<String>,
}

#[derive(Deserialize)]
struct Table {
    meta: Meta,
    #[serde(default)]
    timestamp: Vec<i64>,
    indicators: Indicators,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Meta {
    exchange_timezone_name: String,
    regular_market_time: Option<i64>,
    current_trading_period: Option<Periods>,
    data_granularity: Option<String>,
}

#[derive(Deserialize)]
struct Periods {
    regular: Period,
}

#[derive(Deserialize, Clone, Copy)]
struct Period {
    start: i64,
    end: i64,
}

#[derive(Deserialize)]
struct Indicators {
    quote: Vec<Columns>,
    #[serde(default)]
    adjclose: Vec<Columns>,
}

#[derive(Deserialize, Default)]
#[serde(default)]
struct Columns {
    open: Vec<Option<f64>>,
    close: Vec<Option<f64>>,
    adjclose: Vec<Option<f64>>,
}

pub(super) async fn download(
    provider: &Provider,
    symbol: &str,
    from: Option<Date>,
    to: Option<Date>,
) -> Result<Download, ProviderError> {
    let now = provider.clock.now();
    // The exchange's zone is not known yet, so ask for a day more at each end.
    let period1 = from.map_or(EARLIEST, |from| start_of(from).timestamp() - DAY);
    let period2 = to.map_or(now, start_of).min(now).timestamp() + 2 * DAY;
    let request = || {
        provider
            .get(&["v8", "finance", "chart", symbol])
            .query(&[("period1", period1.min(period2)), ("period2", period2)])
            .query(&[("interval", "1d"), ("includePrePost", "false"), ("events", "div,splits")])
    };
    provider.ask(symbol, request, |reply| read(provider, symbol, reply, now)).await
}

fn read(provider: &Provider, symbol: &str, reply: &Reply, now: Time) -> Result<Download, Fault> {
    let chart = match serde_json::from_slice::<Body>(&reply.body) {
        Ok(body) => body.chart,
        Err(error) if reply.status.is_success() => return Err(error.into()),
        Err(_) => return Err(provider.unexpected(symbol, reply, None)),
    };
    if let Some(Complaint { code, description }) = chart.error {
        let said = description.unwrap_or_else(|| code.clone());
        return match code.as_str() {
            "Not Found" => Err(provider.unknown(symbol, provider.said(reply, Some(&said)))),
            _ if said.starts_with("Data doesn't exist") => {
                Ok(Download { rows: Rows::new(), closing: at_midnight(Tz::UTC) })
            }
            _ if reply.status.is_success() => Err(Fault::Passing(format!("it says: {said}"))),
            _ => Err(provider.unexpected(symbol, reply, Some(&said))),
        };
    }
    let table = chart.result.into_iter().flatten().next().ok_or("the reply has no result");
    table.and_then(|table| table.finished(now)).map_err(|cause| Fault::Passing(cause.into()))
}

fn at_midnight(zone: Tz) -> Closing {
    Closing { zone, close: TimeDelta::days(1), settle: SETTLE }
}

impl Table {
    fn finished(self, now: Time) -> Result<Download, &'static str> {
        let Self { meta, timestamp, indicators } = self;
        if meta.data_granularity.as_ref().is_some_and(|interval| interval != "1d") {
            return Err("the reply's bars are not daily");
        }
        let zone = meta.exchange_timezone_name.parse().or(Err("the time zone is unknown"))?;
        let quote = indicators.quote.into_iter().next().unwrap_or_default();
        let adjusted = indicators.adjclose.into_iter().next().unwrap_or_default().adjclose;
        let adjusted = if adjusted.is_empty() { &quote.close } else { &adjusted };
        if quote.close.len() != timestamp.len() || adjusted.len() != timestamp.len() {
            return Err("the reply's columns differ in length");
        }
        let session = meta.session(zone);
        let closing = session.map_or(at_midnight(zone), |(_, closing)| closing);
        let mut rows = Rows::new();
        for (at, &stamp) in timestamp.iter().enumerate() {
            let date = meta.date_of(stamp, zone).ok_or("a row's time is out of range")?;
            // The session shown may be another day's, and a half day's. It then proves nothing.
            let known = session.is_some_and(|(day, _)| date <= day);
            let rule = if known { closing } else { at_midnight(zone) };
            let over = session.is_some_and(|(day, _)| date < day);
            if now < rule.final_at(date) || !over && meta.is_mid_session(stamp) {
                rows.remove(&date);
                continue;
            }
            let prices = quote.close[at].zip(adjusted[at]).filter(|(close, _)| *close > 0.0);
            let row = prices.and_then(|(close, adjusted)| {
                let open = quote.open.get(at).copied().flatten();
                let row = Quote::new(adjusted, open.map(|open| open * (adjusted / close)))?;
                Some(Quote { quoted: close, ..row })
            });
            let kept = rows.entry(date).or_default();
            *kept = row.or(*kept);
        }
        Ok(Download { rows, closing })
    }
}

impl Meta {
    fn period(&self) -> Option<Period> {
        self.current_trading_period.as_ref().map(|periods| periods.regular)
    }

    /// The day and the closing time of the current or coming session.
    fn session(&self, zone: Tz) -> Option<(Date, Closing)> {
        let end = Time::from_timestamp(self.period()?.end, 0)?.with_timezone(&zone).naive_local();
        let day = end.checked_sub_signed(TimeDelta::seconds(1))?.date();
        Some((day, Closing { zone, close: end - day.and_time(NaiveTime::MIN), settle: SETTLE }))
    }

    /// Whether a row is the running one of a reply made well before the close. That holds
    /// whatever our clock says, which guards against a cached reply and a clock that is ahead.
    fn is_mid_session(&self, stamp: i64) -> bool {
        let inside = |period: Period| {
            stamp > period.start && stamp < period.end.saturating_sub(SETTLE.num_seconds())
        };
        self.regular_market_time == Some(stamp) && self.period().is_some_and(inside)
    }

    fn date_of(&self, stamp: i64, zone: Tz) -> Option<Date> {
        let local = Time::from_timestamp(stamp, 0)?.with_timezone(&zone);
        // In some zones a row meant for midnight is stamped an hour or two before it.
        let early = local.hour() >= 22 && local.minute() == 0 && local.second() == 0;
        let date = local.date_naive();
        if early && self.regular_market_time != Some(stamp) { date.succ_opt() } else { Some(date) }
    }
}
