//! Reads one series of any numbers, such as an interest rate.

use spreadline_engine::market::Symbol;

use super::rows::{self, DatedRow, RateTable};
use crate::files::error::{ReadError, ReadResult};
use crate::files::inputs::Input;
use crate::files::layout;
use crate::files::options::{ReadOptions, ReadSettings};
use crate::files::series::{self, SeriesPart};
use crate::files::values::PriceSheet;
use crate::timetable::Published;
use crate::wording::list;

/// A series that is not one of prices.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct DatedValues {
    /// Each value after its stamp, oldest first. There is one at least.
    pub values: Vec<(Published, f64)>,
    /// What was left out or looks wrong, a sentence each.
    pub warnings: Vec<String>,
}

/// Reads the series of `input` that has the heading or the symbol `column`, or else its only one.
pub fn read_values(
    input: &Input<'_>,
    column: Option<&str>,
    options: &ReadOptions,
) -> ReadResult<DatedValues> {
    let scale = options.settings()?.scale;
    let read = |settings: &ReadSettings| {
        let tables = rows::tables(input, settings)?;
        let [table] = &tables[..] else {
            return Err(ReadError::new(
                "several sheets hold dates and numbers; save the one that is meant as a file of its own",
            ));
        };
        if table.had_percent_signs && scale.is_some() {
            return Err(ReadError::new(
                "its values have percent signs, which already make them fractions; remove `scale`",
            ));
        }
        read_table(table, column, settings, scale.unwrap_or(1.0))
    };
    let mut found = rows::with_settings(options, read)
        .map_err(|error| error.of_rates().in_file(&input.name))?;
    for warning in &mut found.warnings {
        *warning = format!("{}: {warning}", input.name);
    }
    Ok(found)
}

fn read_table(
    RateTable { cells, frame, .. }: &RateTable,
    column: Option<&str>,
    settings: &ReadSettings,
    scale: f64,
) -> ReadResult<DatedValues> {
    let by_heading = ReadSettings { price_column: column.map(str::to_owned), ..settings.clone() };
    let (layout, symbol) = match layout::find(cells, frame, &by_heading) {
        Ok(layout) => (Ok(layout), None),
        Err(_) => (layout::find(cells, frame, settings), column),
    };
    let layout = layout.map_err(|error| error.naming_option("price_column", "`column`"))?;
    let sheet = PriceSheet::new(cells, frame, layout, settings);
    let parts = series::parts(&sheet)?;
    let name = |part: &SeriesPart| {
        part.symbol.clone().unwrap_or_else(|| sheet.layout.series[part.columns].heading.clone())
    };
    let is_meant = |part: &&SeriesPart| symbol.is_none_or(|it| Symbol::new(it).is(&name(part)));
    let [part] = Vec::from_iter(parts.iter().filter(is_meant))[..] else {
        let lacks =
            symbol.map(|it| format!("there is no column \"{it}\", and ")).unwrap_or_default();
        let names = list(parts.iter().map(name), 20);
        return Err(ReadError::new(format!(
            "{lacks}the file holds {names}; name one with `column`"
        )));
    };
    let warnings = series::survey(&sheet)?;
    let read = rows::read(&sheet, part, "value")?;
    let stamp = |row: &DatedRow| {
        if read.has_times { Published::At(row.at) } else { Published::On(row.date) }
    };
    let mut rows = Vec::from_iter(&read.rows);
    rows.sort_by_key(|row| stamp(row));
    let differ = |it: &&[&DatedRow]| stamp(it[0]) == stamp(it[1]) && it[0].value != it[1].value;
    if let Some([one, other]) = rows.windows(2).find(differ) {
        return Err(ReadError::new(format!(
            "one stamp of {} has two values: {} on line {} and {} on line {}; keep one",
            one.date, one.value, one.line, other.value, other.line
        )));
    }
    if rows.is_empty() {
        return Err(ReadError::new(format!(
            "no row has a value for {}; name another `column`",
            name(part)
        )));
    }
    Ok(DatedValues {
        values: rows.iter().map(|row| (stamp(row), row.value * scale)).collect(),
        warnings,
    })
}
