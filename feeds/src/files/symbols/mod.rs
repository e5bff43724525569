//! Step 6, series to the symbols asked for: [`gather`] takes the files through the other steps,
//! joins each symbol's pieces, adjusts and checks them, and gives [`Prices`].

mod adjust;
mod closed_days;
mod file;
mod letter_case;
mod pieces;
mod prices;
mod rolls;
mod scale;
mod search;

use crate::checks::warning::{self, Topic};
use crate::files::error::{ReadError, ReadResult};
use crate::files::inputs::Input;
use crate::files::options::{ReadSettings, Stamped};
use crate::files::series::TableSeries;
use crate::files::spelling::symbol::is_exchange_rate;
use crate::files::spelling::vocabulary::Role;
use crate::series::PriceSeries;
use crate::wording::option;
use search::Pieces;

pub use prices::Prices;

/// [`gather`], in a span and with a log of each series. A live line is too small to be worth those.
pub fn gather_and_log(
    inputs: &[Input<'_>],
    wanted: Option<&[String]>,
    settings: &ReadSettings,
) -> ReadResult<Prices> {
    let symbols = wanted.map(<[String]>::len);
    let _span = tracing::debug_span!("read", files = inputs.len(), symbols).entered();
    let prices = gather(inputs, wanted, settings)?;
    for series in &prices.series {
        tracing::debug!(
            symbol = series.symbol,
            file = series.source,
            column = series.column,
            rows = series.dates.len(),
            "read a series"
        );
    }
    Ok(prices)
}

pub fn gather(
    inputs: &[Input<'_>],
    wanted: Option<&[String]>,
    settings: &ReadSettings,
) -> ReadResult<Prices> {
    // Many files that are read whole are a universe, as many symbols in one table are.
    let is_universe = settings.is_universe || wanted.is_none() && inputs.len() > 2;
    let settings = &ReadSettings { is_universe, ..settings.clone() };
    let Pieces { by_symbol, repeats, mut warnings } = search::search(inputs, wanted, settings)?;
    let whole = by_symbol.into_iter().map(|pieces| {
        let symbol = &pieces[0].series.symbol;
        let rates = &settings.exchange_rates;
        let is_rate = rates.iter().any(|rate| rate.is_named(symbol))
            || !rates.is_empty() && wanted.is_none() && is_exchange_rate(symbol);
        finish(pieces, settings, is_rate)
    });
    let found = whole.collect::<ReadResult<Vec<TableSeries>>>()?;
    check_clocks(&found, settings)?;
    warnings.extend(warning::sentences(found.iter().map(|it| (&it.series, &it.warnings[..]))));
    let mut series: Vec<_> = found.into_iter().map(|it| it.series).collect();
    for (place, earlier) in repeats {
        series.insert(place, series[earlier].clone());
    }
    Ok(Prices { series, warnings })
}

/// Makes one symbol's bars of its pieces. An exchange rate keeps its rows.
fn finish(
    pieces: Vec<TableSeries>,
    settings: &ReadSettings,
    is_rate: bool,
) -> ReadResult<TableSeries> {
    let mut found = pieces::join(pieces, settings)?;
    found.warn_of_zeros();
    closed_days::leave_out(&mut found, settings);
    let contracts = found.take_hint(Role::Contract);
    let quoted = settings.keeps_adjustments.then(|| match found.take_hint(Role::Close) {
        Some(hint) => hint.values,
        None => found.series.closes.clone(),
    });
    adjust::adjust(&mut found, settings.adjust);
    for (row, quoted) in quoted.into_iter().flatten().enumerate() {
        let series = &mut found.series;
        series.push_adjustment(series.dates[row], series.closes[row] / quoted);
    }
    if let Some(contracts) = contracts {
        rolls::check(&mut found, &contracts, settings);
    }
    scale::scale(&mut found, settings.scale);
    if settings.needs_times() && settings.stamped == Some(Stamped::End) {
        settings.timetable.restamp_at_starts(&mut found.series);
    }
    if settings.needs_times() && !is_rate {
        make_bars(&mut found, settings)
            .map_err(|problem| ReadError::new(problem).in_file(&found.series.source))?;
    }
    found.warnings.extend(crate::checks::inspect(&found.series, settings.window));
    Ok(found)
}

/// Gathers the rows, which are stamped at their starts, into bars unless a live feed does that.
fn make_bars(found: &mut TableSeries, settings: &ReadSettings) -> Result<(), String> {
    let timetable = &settings.timetable;
    let rows = &found.series;
    let of_stamps = settings.stamped.is_none().then(|| timetable.end_stamp_warning(rows)).flatten();
    if !settings.keeps_rows {
        let bars = timetable.gather(rows).map_err(|error| match &of_stamps {
            Some(warning) => format!("{error}. Also, {warning}"),
            None => error.to_string(),
        })?;
        if let Some(session) = timetable.session.filter(|_| bars.series.dates.is_empty()) {
            return Err(format!(
                "no row of {} lies in the session {session} in {}; check `session` and `time_zone`",
                rows.symbol,
                timetable.zone()
            ));
        }
        let adjustments = std::mem::take(&mut found.series.adjustments);
        found.series = PriceSeries { adjustments, ..bars.series };
        for text in bars.warnings {
            found.warn(Topic::Steps, text);
        }
    }
    if let Some(text) = of_stamps {
        found.warn(Topic::EndStamps, text);
    }
    Ok(())
}

/// Refuses stamps with offsets beside stamps without, whose zone would be a guess.
fn check_clocks(found: &[TableSeries], settings: &ReadSettings) -> ReadResult<()> {
    let [Some(with), Some(without)] = [0, 1].map(|kind| found.iter().find(|it| it.clocks[kind]))
    else {
        return Ok(());
    };
    if settings.timetable.time_zone.or(settings.stamp_zone).is_some() {
        return Ok(());
    }
    let (with, without) = (&with.series, &without.series);
    Err(ReadError::new(format!(
        "{} in {} has stamps with an offset from UTC, and {} in {} has stamps without one, so their clocks may differ; name the exchange's zone with --time-zone (in a scenario, `time_zone`), or the zone of those without with {}",
        with.symbol,
        with.source,
        without.symbol,
        without.source,
        option("stamp_zone")
    )))
}
