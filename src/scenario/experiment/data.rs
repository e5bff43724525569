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
    let mut all = DataSet::new();
    for (name, keys) in &settings.account.data {
        let series = match keys.closes_of() {
            Some(symbol) => of_closes(symbol, keys, closes, &settings.files.timetable),
            None => of_files(keys, settings, traded, warnings),
        };
        let unreadable = |cause| Error::File(format!("`data.{name}` can't be read: {cause}"));
        all.insert(name.clone(), series.map_err(unreadable)?);
    }
    Ok(all)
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
    // These are bars already, and each close comes out in the last second of its own.
    let published = |bar: Stamp| match bar.time {
        Some(_) => Published::At(timetable.end_of(bar) - TimeDelta::seconds(1)),
        None => Published::On(bar.date),
    };
    let scaled = prices.closes.iter().map(|close| close * keys.scale.unwrap_or(1.0));
    let values = known_values(prices.stamps().map(published).zip(scaled), keys, timetable);
    Ok(DataSeries::of_closes(values, prices.stamps().collect()))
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
    KnownValues::new(values.into_iter().map(|(stamped, value)| {
        let published = keys.lag.map_or(stamped, |lag| lag.after(stamped));
        (timetable.known_from(published), value)
    }))
}
