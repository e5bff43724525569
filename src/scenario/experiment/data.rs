//! The series under `[data]`, read and stamped with the bar from which each value is known.

use chrono::{Datelike, TimeDelta};
use spreadline_engine::market::{DataSet, KnownValues};
use spreadline_engine::{DataSeries, Stamp, Warning, WarningKind};
use spreadline_feeds::files::{TableSource, ValueChoice, read_values};
use spreadline_feeds::timetable::Published;
use spreadline_feeds::{PriceSeries, Timetable};

use super::names::place_of;
use crate::Error;
use crate::scenario::settings::{DataKeys, ScenarioSettings};

/// Reads every series of `settings`, for the `traded` symbols. `closes` has the prices that they name.
pub(super) fn read_data(
    settings: &ScenarioSettings,
    traded: &[&str],
    closes: &[PriceSeries],
    warnings: &mut Vec<Warning>,
) -> Result<DataSet, Error> {
    let mut all = read_data_files(settings, traded, warnings)?;
    for (name, keys) in &settings.account.data {
        if let Some(symbol) = keys.closes_of() {
            let series = of_closes(symbol, keys, closes, &settings.files.timetable);
            all.insert(name.clone(), series.map_err(|cause| unreadable(name, &cause))?);
        }
    }
    Ok(all)
}

/// Reads those series that are not a symbol's closes.
pub(crate) fn read_data_files(
    settings: &ScenarioSettings,
    traded: &[&str],
    warnings: &mut Vec<Warning>,
) -> Result<DataSet, Error> {
    let mut all = DataSet::new();
    for (name, keys) in settings.account.data.iter().filter(|(_, it)| it.closes_of().is_none()) {
        let series = of_files(keys, settings, traded, warnings);
        all.insert(name.clone(), series.map_err(|cause| unreadable(name, &cause))?);
    }
    Ok(all)
}

fn unreadable(name: &str, cause: &str) -> Error {
    Error::File(format!("`data.{name}` can't be read: {cause}"))
}

fn of_closes(
    symbol: &str,
    keys: &DataKeys,
    closes: &[PriceSeries],
    timetable: &Timetable,
) -> Result<DataSeries, String> {
    let place = place_of(symbol, closes);
    let prices = place.map(|place| &closes[place]).filter(|prices| !prices.closes.is_empty());
    let prices = prices.ok_or_else(|| {
        format!("{symbol} is not among the prices; add its file to them, or correct `symbol`")
    })?;
    let closes = prices.stamps().zip(&prices.closes);
    let values = closes.map(|(bar, close)| known_close(bar, *close, keys, timetable));
    Ok(DataSeries::of_closes(KnownValues::new(values), prices.stamps().collect()))
}

/// The value that a symbol's `close` of `bar` gives its series, after the stamp from which it is known.
pub(crate) fn known_close(
    bar: Stamp,
    close: f64,
    keys: &DataKeys,
    timetable: &Timetable,
) -> (Stamp, f64) {
    // Each close comes out in the last second of its bar.
    let published = match bar.time {
        Some(_) => Published::At(timetable.end_of(bar) - TimeDelta::seconds(1)),
        None => Published::On(bar.date),
    };
    (known_from(published, keys, timetable), close * keys.scale.unwrap_or(1.0))
}

fn of_files(
    keys: &DataKeys,
    settings: &ScenarioSettings,
    traded: &[&str],
    warnings: &mut Vec<Warning>,
) -> Result<DataSeries, String> {
    let sources = match &keys.file {
        Some(file) => vec![settings.account.frames.source(file, None)],
        None => price_sources(settings)?,
    };
    let choice = ValueChoice {
        column: keys.column.as_deref(),
        symbol: keys.symbol.as_deref(),
        date_column: keys.date_column.as_deref(),
        traded,
        is_of_prices: keys.file.is_none(),
    };
    let read = read_values(&sources, choice, &keys.reading(&settings.files));
    let read = read.map_err(|error| error.to_string())?;
    warnings.extend(WarningKind::Prices.of_each(read.warnings));
    let names_periods =
        is_by_period(&read.values) || read.by_symbol.values().any(|it| is_by_period(it));
    if names_periods && keys.lag.is_none() {
        warnings.push(Warning::new(
            WarningKind::Settings,
            format!("every value of {keys} is dated on the first of a month, and is known from then. If those dates name the periods that were measured, that is look-ahead; set `lag` to the time until each came out, or to \"0 days\" if they are right"),
        ));
    }
    let known = |values| known_values(values, keys, &settings.files.timetable);
    if read.by_symbol.is_empty() {
        return Ok(DataSeries::known_by_market(known(read.values)));
    }
    let by_symbol = read.by_symbol.into_iter().map(|(symbol, values)| (symbol, known(values)));
    Ok(DataSeries::known_by_symbol(by_symbol))
}

/// Whether `values` are dated as monthly and quarterly statistics are.
fn is_by_period(values: &[(Published, f64)]) -> bool {
    let starts_month =
        |(stamp, _): &(Published, f64)| matches!(stamp, Published::On(date) if date.day() == 1);
    values.len() > 2 && values.iter().all(starts_month)
}

/// The files or tables that the prices came from.
fn price_sources(settings: &ScenarioSettings) -> Result<Vec<TableSource>, String> {
    let files = settings.prices.iter().cloned().map(TableSource::File);
    let sources = Vec::from_iter(files.chain(settings.account.price_frames.sources()));
    if sources.is_empty() || settings.prices.iter().any(|source| source.is_stdin()) {
        return Err("it names a column of the price files, and the built-in sample, a download and standard input keep none; save the prices as files, or give it a `file`".to_owned());
    }
    Ok(sources)
}

fn known_values(
    values: impl IntoIterator<Item = (Published, f64)>,
    keys: &DataKeys,
    timetable: &Timetable,
) -> KnownValues {
    let known = |(stamped, value)| (known_from(stamped, keys, timetable), value);
    KnownValues::new(values.into_iter().map(known))
}

fn known_from(stamped: Published, keys: &DataKeys, timetable: &Timetable) -> Stamp {
    timetable.known_from(keys.lag.map_or(stamped, |lag| lag.after(stamped)))
}
