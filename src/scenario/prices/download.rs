//! Downloads from a market-data provider, for code that blocks.

use chrono::Days;
use spreadline_engine::Date;
use spreadline_feeds::checks::clock_warnings;
use spreadline_feeds::exchange_rates::CurrencyPair;
use spreadline_feeds::files::{Prices, ReadOptions};
use spreadline_feeds::live::{Clock, SystemClock};
use spreadline_feeds::providers::Provider;
use spreadline_feeds::{Interval, Timetable};

use crate::Error;

/// The intraday bars that are downloaded before the first needed day, for warm-ups.
const SPARE_BARS: u64 = 2_000;
/// The intraday bars that are downloaded when no day is named.
const DEFAULT_BARS: u64 = 30_000;

/// The history of the `wanted` symbols. Of days that is all of it, which serves any warm-up that a
/// study may try. Shorter bars run from a little before the first day needed to the last.
pub fn prices(
    name: &str,
    url: Option<&str>,
    wanted: Option<&[String]>,
    options: &ReadOptions,
) -> Result<Prices, Error> {
    let wanted = wanted.ok_or_else(|| needs_symbols(name))?;
    let provider = connect(name, url, &options.timetable)?;
    let needed_from = options.window.map(|it| it.from).filter(|from| *from > Date::MIN);
    provider.check_kept(needed_from)?;
    let provider = provider.needing(needed_from);
    let from = first_day(needed_from, options.timetable.interval)
        .filter(|_| provider.days_kept().is_none());
    let to = options
        .window
        .map(|it| it.to)
        .filter(|to| *to < Date::MAX && !options.timetable.is_daily());
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(spreadline_research::Error::Runtime)?;
    let rate_of = |rate: &CurrencyPair| provider.symbol_of_rate(*rate);
    let symbols =
        Vec::from_iter(wanted.iter().cloned().chain(options.exchange_rates.iter().map(rate_of)));
    let found = runtime.block_on(provider.histories(&symbols, from, to));
    if let Some(error) = found.failures.into_iter().next() {
        return Err(error.into());
    }
    let mut prices = Prices::default();
    (prices.series, prices.warnings) = (found.series, found.warnings);
    if options.exchange_rates.is_empty() {
        prices.warnings.extend(found.currencies.warning());
    }
    // A pair's clocks are compared when its legs are joined.
    if wanted.len() > 2 {
        prices.warnings.extend(clock_warnings(&prices.series[..wanted.len()]));
    }
    Ok(prices)
}

fn first_day(needed_from: Option<Date>, interval: Interval) -> Option<Date> {
    /// A stock exchange's session, spread over a week's calendar days.
    const MINUTES_A_DAY: u64 = 270;
    let interval = Some(interval).filter(|it| !it.is_daily())?;
    let (day, bars) = match needed_from {
        Some(day) => (day, SPARE_BARS),
        None => (SystemClock.now().date_naive(), DEFAULT_BARS),
    };
    day.checked_sub_days(Days::new(bars * u64::from(interval.minutes()) / MINUTES_A_DAY))
}

pub fn needs_symbols(name: &str) -> Error {
    Error::Call(format!(
        "{name} must be told which symbols to send; list them in portfolio.symbols"
    ))
}

/// The provider called `name`, at `url` if that is given.
pub fn connect(name: &str, url: Option<&str>, timetable: &Timetable) -> Result<Provider, Error> {
    let provider = Provider::named(name)?.with_timetable(timetable.clone());
    let Some(url) = url else { return Ok(provider) };
    provider.with_url(url).map_err(|error| Error::Call(format!("--feed-url: {error}")))
}
