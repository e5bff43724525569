//! Yahoo's v8 chart endpoint: unofficial, with no key and no paging.

mod actions;
mod chart;

use chrono::{TimeDelta, Timelike};

use super::closing::Closing;
use super::download::{BarQuery, Download};
use super::error::ProviderError;
use super::http::Endpoint;
use crate::live::Time;
use crate::{Interval, Session, Timetable};
use chart::ChartPrices;

pub(super) const URL: &str = "https://query2.finance.yahoo.com";
/// 1900-01-01, before any listing.
const EARLIEST: i64 = -2_208_988_800;
const DAY: i64 = 86_400;
/// How long after a later trade an intraday bar is taken to be whole.
const DELAY: TimeDelta = TimeDelta::seconds(30);

/// A length of bar that Yahoo has, the days for which it keeps them, and the most in one reply.
#[derive(Clone, Copy)]
struct Grain {
    minutes: u32,
    kept: i64,
    at_once: i64,
}

/// It has been seen to send hours when asked for half hours, so those are made of quarters.
const GRAINS: [Grain; 5] = [
    Grain { minutes: 60, kept: 730, at_once: 730 },
    Grain { minutes: 15, kept: 60, at_once: 60 },
    Grain { minutes: 5, kept: 60, at_once: 60 },
    Grain { minutes: 2, kept: 60, at_once: 60 },
    Grain { minutes: 1, kept: 30, at_once: 7 },
];

fn grains(interval: Interval) -> impl Iterator<Item = Grain> {
    GRAINS.into_iter().filter(move |it| interval.minutes().is_multiple_of(it.minutes))
}

/// The days for which Yahoo keeps bars of `interval`, unless that is for ever.
pub(super) fn days_kept(interval: Interval) -> Option<i64> {
    grains(interval).next().filter(|_| !interval.is_daily()).map(|grain| grain.kept)
}

pub(super) async fn download(
    endpoint: &Endpoint,
    symbol: &str,
    wanted: &BarQuery,
) -> Result<Download, ProviderError> {
    let now = endpoint.clock.now();
    if wanted.table.is_daily() {
        // The exchange's zone is not known yet, so ask for a day more at each end.
        let start = wanted.start().map_or(EARLIEST, |start| start.timestamp() - DAY);
        let end =
            wanted.end().map_or(i64::MAX, |end| end.timestamp()).min(now.timestamp() + 2 * DAY);
        let prices = request(endpoint, symbol, Interval::DAILY, [start.min(end), end], now).await?;
        let ChartPrices { mut rows, actions, closing, currency, .. } = prices;
        actions.apply(&mut rows);
        let (table, lag) = (Timetable::default(), closing.settle);
        return Ok(Download { rows, table, complete_to: Time::MAX_UTC, lag, closing, currency });
    }
    let mut grains = grains(wanted.table.interval).peekable();
    loop {
        let grain = grains.next().unwrap_or(GRAINS[GRAINS.len() - 1]);
        let mut download = intraday(endpoint, symbol, wanted, grain, now).await?;
        if wanted.table.session.is_none() && straddles(&download, grain) {
            download.table.session = from_the_open(&download, grain);
        }
        if grains.peek().is_none() || !straddles(&download, grain) {
            return Ok(download);
        }
    }
}

async fn intraday(
    endpoint: &Endpoint,
    symbol: &str,
    wanted: &BarQuery,
    grain: Grain,
    now: Time,
) -> Result<Download, ProviderError> {
    let interval = Interval::from_minutes(grain.minutes).unwrap_or_default();
    // Yahoo counts from its own clock, when the request arrives.
    let oldest = now.timestamp() - grain.kept * DAY + 600;
    let mut start = wanted.start().map_or(oldest, |start| start.timestamp().max(oldest));
    let end = wanted.end().map_or(now, |end| end.min(now)).timestamp().max(start) + 1;
    let mut whole: Option<ChartPrices> = None;
    let mut prices = loop {
        let stop = end.min(start + grain.at_once * DAY);
        let mut part = request(endpoint, symbol, interval, [start, stop], now).await?;
        if let Some(mut earlier) = whole.take().filter(|it| !it.rows.is_empty()) {
            earlier.rows.append(&mut part.rows);
            earlier.actions.splits.append(&mut part.actions.splits);
            earlier.actions.dividends.append(&mut part.actions.dividends);
            part = ChartPrices { last_trade: part.last_trade.max(earlier.last_trade), ..earlier };
        }
        if stop == end {
            break part;
        }
        (whole, start) = (Some(part), stop);
    };
    prices.actions.apply(&mut prices.rows);
    let ChartPrices { rows, closing, currency, last_trade, .. } = prices;
    // Quotes may be late, so a bar is whole once a later trade shows, or even the latest would have.
    let lag = closing.settle;
    let complete_to = last_trade.unwrap_or_default().min(now - DELAY).max(now - lag);
    let (table, closing) = (wanted.table_in(closing.zone), Closing { settle: DELAY, ..closing });
    Ok(Download { rows, table, complete_to, lag, closing, currency })
}

async fn request(
    endpoint: &Endpoint,
    symbol: &str,
    grain: Interval,
    [start, end]: [i64; 2],
    now: Time,
) -> Result<ChartPrices, ProviderError> {
    let request = || {
        endpoint
            .get(&["v8", "finance", "chart", symbol])
            .query(&[("period1", start), ("period2", end)])
            .query(&[
                ("interval", &*grain.to_string()),
                ("includePrePost", "false"),
                ("events", "div,splits"),
            ])
    };
    endpoint.fetch(symbol, request, |reply| chart::read(endpoint, symbol, reply, grain, now)).await
}

/// Whether a row runs on into a later bar, or past a session that ends before the exchange's.
fn straddles(Download { rows, table, closing, .. }: &Download, grain: Grain) -> bool {
    let length = TimeDelta::minutes(grain.minutes.into()) - TimeDelta::seconds(1);
    rows.keys().filter_map(|row| Some((row.date, row.instant()?.to_utc()))).any(|(date, start)| {
        let close = closing.final_at(date) - closing.settle - TimeDelta::seconds(1);
        let last = if close >= start { close.min(start + length) } else { start + length };
        table.bar_at(start) != table.bar_at(last)
    })
}

/// Yahoo counts its bars from the open, as from 09:30. With no session given, so do ours.
fn from_the_open(download: &Download, grain: Grain) -> Option<Session> {
    let first = download.rows.keys().next()?.instant()?.to_utc();
    let minute = download.table.zone().clock(first).minute() % grain.minutes;
    format!("00:{minute:02}-24:00").parse().ok()
}
