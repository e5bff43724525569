//! Yahoo's v8 chart endpoint: unofficial, with no key and no paging.

mod actions;
mod chart;
mod hours;

use std::collections::BTreeSet;

use chrono::TimeDelta;
use spreadline_engine::Stamp;

use super::closing::Closing;
use super::download::{BarQuery, Download, ShortHistory};
use super::error::ProviderError;
use super::http::Endpoint;
use crate::live::Time;
use crate::live::sources::QuotesByStamp;
use crate::{Interval, Timetable};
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

impl Grain {
    fn interval(self) -> Interval {
        Interval::from_minutes(self.minutes).unwrap_or_default()
    }
}

/// It has been seen to send hours when asked for half hours, so those are made of quarters.
const GRAINS: [Grain; 5] = [
    Grain { minutes: 60, kept: 730, at_once: 730 },
    Grain { minutes: 15, kept: 60, at_once: 60 },
    Grain { minutes: 5, kept: 60, at_once: 60 },
    Grain { minutes: 2, kept: 60, at_once: 60 },
    MINUTES,
];
const MINUTES: Grain = Grain { minutes: 1, kept: 30, at_once: 7 };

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
        return Ok(Download {
            currency,
            ..Download::new(rows, Timetable::default(), Time::MAX_UTC, closing)
        });
    }
    intraday(endpoint, symbol, wanted, now).await
}

/// Bars shorter than a day. Their steps are set by the timetable and the exchange's open, and never
/// by the rows. They are made of the longest rows that fit them, since those go back furthest.
async fn intraday(
    endpoint: &Endpoint,
    symbol: &str,
    wanted: &BarQuery,
    now: Time,
) -> Result<Download, ProviderError> {
    let mut grains = grains(wanted.table.interval);
    let longest = grains.next().unwrap_or(MINUTES);
    let mut prices = rows_of(endpoint, symbol, wanted, longest, now).await?;
    let mut table = wanted.table_in(prices.closing.zone);
    if table.session.is_none() {
        table.session = prices.hours.steps_from_the_open(table.zone(), longest.minutes);
    }
    let mut grain = longest;
    let straddling = loop {
        let ChartPrices { rows, hours, closing, .. } = &prices;
        let length = TimeDelta::minutes(grain.minutes.into());
        let straddling = hours.straddling_rows(rows, length, &table, closing);
        match grains.next().filter(|_| is_usual(&straddling, rows)) {
            Some(shorter) => grain = shorter,
            None => break straddling,
        }
        prices = rows_of(endpoint, symbol, wanted, grain, now).await?;
    };
    let ChartPrices { mut rows, closing, currency, last_trade, .. } = prices;
    for row in &straddling {
        rows.remove(row);
    }
    // Quotes may be late, so a bar is whole once a later trade shows, or even the latest would have.
    let lag = closing.settle;
    let complete_to = last_trade.unwrap_or_default().min(now - DELAY).max(now - lag);
    let short_history = (grain.kept < longest.kept).then(|| ShortHistory {
        days: grain.kept,
        cause: short_history_cause(&wanted.table, longest, grain),
    });
    Ok(Download {
        lag,
        currency,
        odd_rows: straddling.into_iter().collect(),
        short_history,
        ..Download::new(rows, table, complete_to, Closing { settle: DELAY, ..closing })
    })
}

/// Whether the `straddling` rows are those of a usual day, and not of an odd one such as a late open.
fn is_usual(straddling: &[Stamp], rows: &QuotesByStamp) -> bool {
    let odd_days = BTreeSet::from_iter(straddling.iter().map(|row| row.date)).len();
    let days = BTreeSet::from_iter(rows.keys().map(|row| row.date)).len();
    odd_days > (days / 10).max(1) || odd_days == 1 && days == 1
}

fn short_history_cause(table: &Timetable, longest: Grain, used: Grain) -> String {
    let (steps, advice) = match table.session {
        Some(session) => (
            format!("in the session {session}"),
            "a session that begins and ends where they do has",
        ),
        None => (
            "on this clock".to_owned(),
            "the exchange's own `time_zone`, with a `session` whose steps begin where they do, has",
        ),
    };
    format!(
        "its {} rows, which count from the exchange's open, do not fit {} bars {steps}, so those are made of {} rows; {advice} {} days",
        longest.interval(),
        table.interval,
        used.interval(),
        longest.kept
    )
}

/// The adjusted rows of one length, as far back in the range as Yahoo keeps them.
async fn rows_of(
    endpoint: &Endpoint,
    symbol: &str,
    wanted: &BarQuery,
    grain: Grain,
    now: Time,
) -> Result<ChartPrices, ProviderError> {
    let interval = grain.interval();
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
            earlier.hours.listed.append(&mut part.hours.listed);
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
    Ok(prices)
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
