//! From a file to the dated numbers of each of its series.

use chrono::{DateTime, Utc};
use spreadline_engine::Date;

use crate::files::cells::{CellTable, PRICE_ROW, RowShape};
use crate::files::error::{ReadError, ReadResult};
use crate::files::frame::{self, TableFrame};
use crate::files::inputs::Input;
use crate::files::options::{ReadOptions, ReadSettings};
use crate::files::series::{self, SeriesPart};
use crate::files::spelling::number;
use crate::files::values::{self, Moment, PriceSheet};
use crate::timetable::{Interval, Timetable};
use crate::wording::{option, printable};

/// A row with a date and a number, which may be a percentage.
pub const RATE_ROW: RowShape<'static> = &|cells| {
    PRICE_ROW(&Vec::from_iter(
        cells.iter().map(|it| it.strip_suffix('%').map_or(*it, str::trim_end)),
    ))
};

/// One of a file's tables, with each percentage as a fraction.
pub struct RateTable {
    pub cells: CellTable,
    pub frame: TableFrame,
    pub had_percent_signs: bool,
}

/// One series' rows that have a value, in the file's order.
pub struct DatedRows {
    pub rows: Vec<DatedRow>,
    /// The time and the line of each row that has a date and no value.
    pub blanks: Vec<(DateTime<Utc>, usize)>,
    /// Whether times of day came with no offset.
    pub has_bare_times: bool,
}

pub struct DatedRow {
    /// The date as it was written.
    pub date: Date,
    pub at: DateTime<Utc>,
    /// Whether it has a time of day. Midnight counts only where it is written, among other times.
    pub has_time: bool,
    pub value: f64,
    pub line: usize,
}

/// Runs `read` with the zones of `options`, and keeps every time of day.
///
/// The other options are there for the prices, and these files are seldom written alike. So they
/// count only for a file that can't be read without them.
pub fn with_settings<T>(
    options: &ReadOptions,
    read: impl Fn(&ReadSettings) -> ReadResult<T>,
) -> ReadResult<T> {
    let plain = plain_options(options)?;
    let ReadOptions { date_format, decimal, sheet, duplicates, .. } = options.clone();
    let settled = ReadOptions { date_format, decimal, sheet, duplicates, ..plain.clone() };
    match read(&plain.settings()?) {
        Err(_) if settled != plain => read(&settled.settings()?),
        result => result,
    }
}

/// The same for the price files themselves, which those options do describe.
pub fn with_settings_of_prices<T>(
    options: &ReadOptions,
    read: impl Fn(&ReadSettings) -> ReadResult<T>,
) -> ReadResult<T> {
    let ReadOptions { date_format, decimal, sheet, duplicates, symbol_column, filter, .. } =
        options.clone();
    let plain = plain_options(options)?;
    read(
        &ReadOptions { date_format, decimal, sheet, duplicates, symbol_column, filter, ..plain }
            .settings()?,
    )
}

fn plain_options(options: &ReadOptions) -> ReadResult<ReadOptions> {
    let zone = options.settings()?.timetable.time_zone;
    let minutes = Interval::from_minutes(1).unwrap_or_default();
    Ok(ReadOptions {
        stamp_zone: options.stamp_zone.clone(),
        timetable: Timetable::new(minutes, zone, None),
        ..ReadOptions::default()
    })
}

/// The tables of `input` that have dates and numbers.
pub fn tables(input: &Input<'_>, settings: &ReadSettings) -> ReadResult<Vec<RateTable>> {
    let (mut tables, mut refusal) = (Vec::new(), None);
    for cells in input.tables_of_shape(settings.sheet.as_deref(), RATE_ROW)? {
        let cells = frame::unwrapped(&cells, RATE_ROW)?.unwrap_or(cells);
        let fractions = with_fractions(&cells)?;
        let had_percent_signs = fractions.is_some();
        match frame::find(fractions.unwrap_or(cells)) {
            Ok((cells, frame)) => tables.push(RateTable { cells, frame, had_percent_signs }),
            Err(error) if error.no_table => refusal = Some(error),
            Err(error) => return Err(error),
        }
    }
    refusal.filter(|_| tables.is_empty()).map_or(Ok(tables), Err)
}

/// A copy of `cells` with `1.5%` as `0.015`, if any cell is such a percentage.
fn with_fractions(cells: &CellTable) -> ReadResult<Option<CellTable>> {
    let has_sign = |column: usize, row: usize| {
        !cells.stores_numbers(column) && number::percentage(cells.cell(row, column)).is_some()
    };
    if !(0..cells.len()).any(|row| (0..cells.width(row)).any(|column| has_sign(column, row))) {
        return Ok(None);
    }
    let mut copy = CellTable::default();
    for row in 0..cells.len() {
        let fraction =
            |cell: &str| number::percentage(cell).map_or(cell.to_owned(), |it| format!("{it:e}"));
        copy.push_row(cells.line(row), cells.row(row).map(fraction))?;
    }
    copy.typed = cells.typed;
    copy.separator = cells.separator;
    copy.sheet.clone_from(&cells.sheet);
    copy.symbol.clone_from(&cells.symbol);
    Ok(Some(copy))
}

/// Reads one `part` of a sheet. `noun` is what messages call a value.
pub fn read(sheet: &PriceSheet<'_>, part: &SeriesPart, noun: &str) -> ReadResult<DatedRows> {
    let PriceSheet { table, layout, settings, .. } = sheet;
    let columns = &layout.series[part.columns];
    let calendar = sheet.calendar(columns)?;
    let (dated, undated) = part.rows(sheet, calendar);
    for row in undated {
        series::check_undated(table, calendar, row as usize, columns)?;
    }
    let mark = sheet.mark(columns, &dated)?;
    let line = |place: usize| table.line(dated[place] as usize);
    let moments = Vec::from_iter(calendar.of(&dated));
    let written_in = settings.stamp_zone.unwrap_or(settings.timetable.zone());
    let instants = values::instants(moments.iter().copied(), written_in).map_err(|place| {
        let problem = format!(
            "clocks in {written_in} never showed {}; name the zone that the stamps were written in with {}",
            moments[place].clock(),
            option("stamp_zone")
        );
        ReadError::at(line(place), problem)
    })?;

    let numbers = table.numbers(&dated, &[(columns.price, mark)]).swap_remove(0);
    let has_times = moments.iter().filter(|moment| moment.time > 0).count() * 2 > moments.len();
    let is_date_alone = |row: usize| {
        let cell = table.cell(row, columns.date);
        let is_epoch = cell.len() > 8 && number::either(cell).is_some();
        let has_no_time =
            layout.time_column.is_none_or(|column| table.cell(row, column).is_empty());
        has_no_time && !is_epoch && !cell.contains(':')
    };
    let (mut rows, mut blanks) = (Vec::new(), Vec::new());
    for (place, (row, value)) in dated.iter().zip(numbers).enumerate() {
        series::check_width(table, layout, *row as usize)?;
        let at = DateTime::from_timestamp_millis(instants[place]).unwrap_or_default();
        if value.is_finite() {
            let Moment { date, time, .. } = moments[place];
            let has_time = time > 0 || has_times && !is_date_alone(*row as usize);
            rows.push(DatedRow { date, at, has_time, value, line: line(place) });
            continue;
        }
        let cell = table.cell(*row as usize, columns.price);
        if !number::is_missing(cell) {
            let problem = format!("the {noun} \"{}\" is not a number; correct it", printable(cell));
            return Err(ReadError::at(line(place), problem));
        }
        blanks.push((at, line(place)));
    }
    let is_bare = |moment: &Moment| moment.time > 0 && moment.offset().is_none();
    Ok(DatedRows { rows, blanks, has_bare_times: moments.iter().any(is_bare) })
}
