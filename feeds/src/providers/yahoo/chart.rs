//! One reply of the chart endpoint.

use std::collections::BTreeMap;

use chrono::{NaiveTime, TimeDelta, Timelike};
use chrono_tz::{America, Tz};
use serde::Deserialize;
use serde::de::IgnoredAny;
use spreadline_engine::Date;

use super::actions::Actions;
use super::hours::TradingHours;
use crate::live::sources::QuotesByStamp;
use crate::live::{LiveQuote, Time};
use crate::providers::closing::Closing;
use crate::providers::http::{Endpoint, Reply, ReplyError};
use crate::timetable::seconds;
use crate::{Interval, Zone};

/// Closing auctions in the US run up to 5 minutes past the close, and most quotes are 15 minutes
/// behind.
const SETTLE: TimeDelta = TimeDelta::minutes(20);
/// Elsewhere an auction may print later, and be later still to show.
const SETTLE_ABROAD: TimeDelta = TimeDelta::hours(1);

/// What one reply holds. Of days it has only the finished ones.
pub(super) struct ChartPrices {
    pub rows: QuotesByStamp,
    pub actions: Actions,
    pub hours: TradingHours,
    pub closing: Closing,
    pub currency: Option<String>,
    /// The time of the latest trade that Yahoo has.
    pub last_trade: Option<Time>,
}

#[derive(Deserialize)]
struct Body {
    chart: ChartReply,
}

#[derive(Deserialize)]
struct ChartReply {
    result: Option<Vec<ChartResult>>,
    error: Option<YahooError>,
}

#[derive(Deserialize, Default)]
#[serde(default)]
struct YahooError {
    code: String,
    description: Option<String>,
}

#[derive(Deserialize)]
struct ChartResult {
    meta: Meta,
    #[serde(default)]
    timestamp: Vec<i64>,
    indicators: Indicators,
    events: Option<Events>,
}

#[derive(Deserialize, Default)]
#[serde(default)]
struct Events {
    splits: BTreeMap<String, SplitEvent>,
    dividends: BTreeMap<String, DividendEvent>,
}

#[derive(Deserialize)]
struct SplitEvent {
    date: i64,
    numerator: Option<f64>,
    denominator: Option<f64>,
}

#[derive(Deserialize)]
struct DividendEvent {
    date: i64,
    amount: Option<f64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Meta {
    currency: Option<String>,
    exchange_timezone_name: String,
    regular_market_time: Option<i64>,
    current_trading_period: Option<Periods>,
    #[serde(default)]
    trading_periods: ListedPeriods,
    data_granularity: Option<String>,
}

/// The periods of each day of an intraday reply.
#[derive(Deserialize)]
#[serde(untagged)]
enum ListedPeriods {
    Regular(Vec<Vec<TradingPeriod>>),
    /// The form that has the periods before and after regular hours too.
    ByKind {
        regular: Vec<Vec<TradingPeriod>>,
    },
    /// A reply without rows has an empty object.
    None(IgnoredAny),
}

impl Default for ListedPeriods {
    fn default() -> Self {
        Self::None(IgnoredAny)
    }
}

#[derive(Deserialize)]
struct Periods {
    regular: TradingPeriod,
}

#[derive(Deserialize, Clone, Copy)]
struct TradingPeriod {
    start: i64,
    end: i64,
}

#[derive(Deserialize)]
struct Indicators {
    quote: Vec<PriceLists>,
    #[serde(default)]
    adjclose: Vec<PriceLists>,
}

#[derive(Deserialize, Default)]
#[serde(default)]
struct PriceLists {
    open: Vec<Option<f64>>,
    close: Vec<Option<f64>>,
    adjclose: Vec<Option<f64>>,
}

/// Reads a reply that should hold bars of the length `grain`.
pub(super) fn read(
    endpoint: &Endpoint,
    symbol: &str,
    reply: &Reply,
    grain: Interval,
    now: Time,
) -> Result<ChartPrices, ReplyError> {
    let chart = match serde_json::from_slice::<Body>(&reply.body) {
        Ok(body) => body.chart,
        Err(error) if reply.status.is_success() => return Err(error.into()),
        Err(_) => return Err(endpoint.unexpected(symbol, reply, None)),
    };
    if let Some(YahooError { code, description }) = chart.error {
        let said = description.unwrap_or_else(|| code.clone());
        return match code.as_str() {
            "Not Found" => Err(endpoint.unknown(symbol, endpoint.said(reply, Some(&said)))),
            _ if said.starts_with("Data doesn't exist") => {
                let (rows, actions, hours) = Default::default();
                Ok(ChartPrices {
                    rows,
                    actions,
                    hours,
                    closing: at_midnight(Tz::UTC),
                    currency: None,
                    last_trade: None,
                })
            }
            _ if said.contains("must be within the last") => Err(endpoint.refused(
                symbol,
                endpoint.said(reply, Some(&said)),
                "ask for later days, or longer bars",
            )),
            _ if reply.status.is_success() => Err(ReplyError::Passing(format!("it says: {said}"))),
            _ => Err(endpoint.unexpected(symbol, reply, Some(&said))),
        };
    }
    let table = chart.result.into_iter().flatten().next().ok_or("the reply has no result");
    table
        .and_then(|table| table.prices(grain, now))
        .map_err(|cause| ReplyError::Passing(cause.into()))
}

fn at_midnight(zone: Tz) -> Closing {
    Closing { zone, close: TimeDelta::days(1), settle: SETTLE }
}

fn settle(zone: Tz) -> TimeDelta {
    if matches!(zone, America::New_York | America::Chicago) { SETTLE } else { SETTLE_ABROAD }
}

impl ChartResult {
    fn prices(self, grain: Interval, now: Time) -> Result<ChartPrices, &'static str> {
        let Self { meta, timestamp, indicators, events } = self;
        if meta.data_granularity.as_ref().is_some_and(|it| it.parse() != Ok(grain)) {
            return Err("the reply's bars are not of the length asked for");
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
        let mut rows = QuotesByStamp::new();
        for (at, &stamp) in timestamp.iter().enumerate() {
            let prices = quote.close[at].zip(adjusted[at]).filter(|(close, _)| *close > 0.0);
            let row = prices.and_then(|(close, adjusted)| {
                let open = quote.open.get(at).copied().flatten();
                let mut row = LiveQuote::new(adjusted, open.map(|open| open * (adjusted / close)))?;
                row.quoted = close;
                Some(row)
            });
            let time = Time::from_timestamp(stamp, 0).ok_or("a row's time is out of range")?;
            if !grain.is_daily() {
                // The latest trade may share its time with a bar, which comes first.
                let kept = rows.entry(Zone::from(zone).stamp(time)).or_default();
                *kept = kept.or(row);
                continue;
            }
            let date = meta.date_of(stamp, zone).ok_or("a row's time is out of range")?;
            // The session shown may be another day's, and a half day's. It then proves nothing.
            let known = session.is_some_and(|(day, _)| date <= day);
            let rule = if known { closing } else { at_midnight(zone) };
            let over = session.is_some_and(|(day, _)| date < day);
            if now < rule.final_at(date) || !over && meta.is_mid_session(stamp) {
                rows.remove(&date.into());
                continue;
            }
            let kept = rows.entry(date.into()).or_default();
            *kept = row.or(*kept);
        }
        let hours = meta.hours();
        if !grain.is_daily() {
            let length = TimeDelta::minutes(grain.minutes().into());
            hours.drop_rows_outside(&mut rows, length, zone.into());
            let mut latest = rows.keys().rev().map(|row| seconds(*row));
            if let Some(last) = latest.next().filter(|last| Some(last) == timestamp.last())
                && meta.is_last_trade(last, latest.next(), grain, &hours)
            {
                rows.pop_last();
            }
        }
        let Events { splits, dividends } = events.unwrap_or_default();
        let splits = splits.into_values().filter_map(|split| {
            Some((meta.date_of(split.date, zone)?, split.numerator? / split.denominator?))
        });
        // Days come with a close that is adjusted for dividends, and shorter bars without.
        let dividends = dividends.into_values().filter(|_| !grain.is_daily());
        let dividends = dividends.filter_map(|it| Some((meta.date_of(it.date, zone)?, it.amount?)));
        let actions = Actions { splits: splits.collect(), dividends: dividends.collect() };
        let last_trade = meta.regular_market_time.and_then(|at| Time::from_timestamp(at, 0));
        Ok(ChartPrices { rows, actions, hours, closing, currency: meta.currency, last_trade })
    }
}

impl Meta {
    fn period(&self) -> Option<TradingPeriod> {
        self.current_trading_period.as_ref().map(|periods| periods.regular)
    }

    fn hours(&self) -> TradingHours {
        let span = |period: &TradingPeriod| {
            let [start, end] = [period.start, period.end].map(|it| Time::from_timestamp(it, 0));
            start.zip(end).filter(|_| 0 < period.start && period.start < period.end)
        };
        let days = match &self.trading_periods {
            ListedPeriods::Regular(days) | ListedPeriods::ByKind { regular: days } => &days[..],
            ListedPeriods::None(_) => &[],
        };
        TradingHours {
            listed: days.iter().flatten().filter_map(span).collect(),
            current: self.period().as_ref().and_then(span),
        }
    }

    /// The day and the closing time of the current or coming session.
    fn session(&self, zone: Tz) -> Option<(Date, Closing)> {
        let end = Time::from_timestamp(self.period()?.end, 0)?.with_timezone(&zone).naive_local();
        let day = end.checked_sub_signed(TimeDelta::seconds(1))?.date();
        Some((
            day,
            Closing { zone, close: end - day.and_time(NaiveTime::MIN), settle: settle(zone) },
        ))
    }

    /// Whether a row is the running one of a reply made well before the close. That holds
    /// whatever our clock says, which guards against a cached reply and a clock that is ahead.
    fn is_mid_session(&self, stamp: i64) -> bool {
        let inside = |period: TradingPeriod| {
            stamp > period.start && stamp < period.end.saturating_sub(SETTLE.num_seconds())
        };
        self.regular_market_time == Some(stamp) && self.period().is_some_and(inside)
    }

    /// Whether an intraday reply's last row is no bar, but the latest trade: off the steps of the
    /// row `before`, or at the very close of a day whose own close is not listed.
    fn is_last_trade(
        &self,
        stamp: i64,
        before: Option<i64>,
        grain: Interval,
        hours: &TradingHours,
    ) -> bool {
        let length = i64::from(grain.minutes()) * 60;
        let is_off = stamp % 60 != 0 || before.is_some_and(|it| stamp - it < length);
        let is_listed = hours.listed.values().any(|close| close.timestamp() > stamp);
        let closes = self
            .period()
            .is_some_and(|it| it.end - it.start < 86_000 && (it.end - stamp) % 86_400 == 0);
        is_off || closes && !is_listed
    }

    fn date_of(&self, stamp: i64, zone: Tz) -> Option<Date> {
        let local = Time::from_timestamp(stamp, 0)?.with_timezone(&zone);
        // In some zones a row meant for midnight is stamped an hour or two before it.
        let early = local.hour() >= 22 && local.minute() == 0 && local.second() == 0;
        let date = local.date_naive();
        if early && self.regular_market_time != Some(stamp) { date.succ_opt() } else { Some(date) }
    }
}
