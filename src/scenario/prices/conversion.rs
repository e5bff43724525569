//! Puts a scenario's prices into the account's currency, before anything else sees them.

use std::borrow::Cow;

use spreadline_engine::market::Currency;
use spreadline_feeds::PriceSeries;
use spreadline_feeds::exchange_rates::{CurrencyPair, ExchangeRate, OLDEST_RATE, convert};
use spreadline_feeds::files::is_exchange_rate;

use crate::Error;
use crate::scenario::settings::{ScenarioSettings, Use};

/// Prices that are all in the account's currency.
pub(crate) struct Converted<'a> {
    /// The series in their order, less the exchange rates.
    pub series: Cow<'a, [PriceSeries]>,
    pub warnings: Vec<String>,
}

/// Converts each of `series` whose instrument is in another currency, by the rates among them.
pub(crate) fn in_account_currency<'a>(
    series: &'a [PriceSeries],
    settings: &ScenarioSettings,
) -> Result<Converted<'a>, Error> {
    let account = &settings.account;
    if account.instruments.values().all(|it| it.currency.is_none_or(|own| own == account.currency))
    {
        return Ok(Converted { series: series.into(), warnings: Vec::new() });
    }
    let options = settings.reading(Use::Study);
    let wanted = settings.wanted();
    let is_needed = |symbol: &str| options.exchange_rates.iter().any(|rate| rate.is_named(symbol));
    if let Some(symbol) = wanted.iter().flatten().find(|symbol| is_needed(symbol)) {
        return Err(Error::Scenario(format!(
            "{symbol} is the exchange rate that converts an instrument's prices, so it can't be traded or be the benchmark too; take it out of the symbols"
        )));
    }
    // A file of rates has more of them than are needed, and those are no symbols of a universe.
    let is_universe = wanted.is_none() && !options.exchange_rates.is_empty();
    let is_rate = |symbol: &str| is_needed(symbol) || is_universe && is_exchange_rate(symbol);
    let traded = Vec::from_iter(series.iter().filter(|one| !is_rate(&one.symbol)));
    let (instruments, _) =
        account.instruments_of(&Vec::from_iter(traded.iter().map(|it| &*it.symbol)))?;

    let (mut converted, mut warnings) = (Vec::new(), Vec::new());
    for (place, one) in traded.into_iter().enumerate() {
        let currency =
            instruments.get(&place).and_then(|it| it.currency).unwrap_or(account.currency);
        let find = |pair| {
            ExchangeRate::find(pair, series, &options.timetable)
                .ok_or_else(|| no_rate(one, currency, pair))
        };
        let rate = account.rate_for(currency).map(find).transpose()?;
        let unit = currency.in_main_unit().1 / account.currency.in_main_unit().1;
        let (in_account, mut left_out) = convert(one, unit, rate.as_ref());
        if let Some(ExchangeRate { symbol: rate, .. }) = &rate {
            let symbol = &one.symbol;
            if in_account.dates.is_empty() {
                return Err(Error::Coverage(format!(
                    "{rate} has no rate within {OLDEST_RATE} days before any price of {symbol}; supply rates for the same dates"
                )));
            }
            left_out.retain(|bar| options.window.is_none_or(|window| window.contains(bar.date)));
            if let Some((first, last)) = left_out.first().zip(left_out.last()) {
                warnings.push(format!(
                    "{symbol} has no price on {} of its bars, from {first} to {last}, since {rate} has no rate of the {OLDEST_RATE} days before them; supply those rates",
                    left_out.len()
                ));
            }
        }
        converted.push(in_account);
    }
    Ok(Converted { series: converted.into(), warnings })
}

fn no_rate(series: &PriceSeries, currency: Currency, pair: CurrencyPair) -> Error {
    let ([direct, _, inverted, _], account) = (pair.symbols(), pair.to);
    Error::Coverage(format!(
        "{} is in {currency} and the account in {account}, so the prices need the exchange rate {direct} or {inverted}, and they have neither. Add its file to the prices, or correct the instrument's `currency`. No peg or cross rate is assumed",
        series.symbol
    ))
}
