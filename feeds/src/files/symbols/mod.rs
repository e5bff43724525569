//! Step 6, series to the symbols asked for: [`gather`] takes the files through the other steps,
//! joins each symbol's pieces, adjusts and checks them, and gives [`Prices`].

mod adjust;
mod file;
mod pieces;
mod prices;
mod search;

use crate::checks::warning::{self, Topic};
use crate::files::error::{ReadError, ReadResult};
use crate::files::inputs::Input;
use crate::files::options::ReadSettings;
use crate::files::series::TableSeries;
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
    let Pieces { symbols, mut by_symbol, mut warnings } = search::search(inputs, wanted, settings)?;
    let whole = symbols
        .iter()
        .filter_map(|symbol| by_symbol.remove(symbol))
        .map(|pieces| finish(pieces, settings));
    let found = whole.collect::<ReadResult<Vec<TableSeries>>>()?;
    check_clocks(&found, settings)?;
    warnings.extend(warning::sentences(found.iter().map(|it| (&it.series, &it.warnings[..]))));
    let mut prices = Prices { series: found.into_iter().map(|it| it.series).collect(), warnings };
    // A symbol asked for twice comes back twice.
    for (place, symbol) in symbols.iter().enumerate().filter(|_| wanted.is_some()) {
        if prices.series.get(place).is_none_or(|series| !symbol.is(&series.symbol)) {
            let again = prices.get(symbol.as_str()).cloned();
            prices.series.splice(place..place, again);
        }
    }
    Ok(prices)
}

/// Makes one symbol's bars of its pieces.
fn finish(pieces: Vec<TableSeries>, settings: &ReadSettings) -> ReadResult<TableSeries> {
    let mut found = pieces::join(pieces, settings)?;
    adjust::adjust(&mut found, settings.adjust);
    if settings.needs_times() && !settings.keeps_rows {
        let rows = &found.series;
        let refuse = |problem: String| ReadError::new(problem).in_file(&rows.source);
        let bars = settings.timetable.gather(rows).map_err(|error| refuse(error.to_string()))?;
        if let Some(session) = settings.timetable.session.filter(|_| bars.series.dates.is_empty()) {
            return Err(refuse(format!(
                "no row of {} lies in the session {session} in {}; check `session` and `time_zone`",
                rows.symbol,
                settings.timetable.zone()
            )));
        }
        found.series = bars.series;
        for text in bars.warnings {
            found.warn(Topic::Steps, text);
        }
    }
    found.warnings.extend(crate::checks::inspect(&found.series, settings.window));
    Ok(found)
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
