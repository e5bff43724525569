//! Reads the symbols asked for from one file.

use std::collections::HashSet;

use spreadline_engine::market::Symbol;

use crate::files::cells::CellTable;
use crate::files::error::{ReadError, ReadResult};
use crate::files::frame::{self, TableFrame};
use crate::files::inputs::{FilePeriod, Input};
use crate::files::layout;
use crate::files::options::ReadSettings;
use crate::files::series::{self, SeriesPart, TableSeries};
use crate::files::spelling::symbol::is_ticker;
use crate::files::values::{Calendar, PriceSheet};
use crate::wording::{list, option};

/// The symbols to read; `None` for all.
pub type Wanted<'a> = Option<&'a HashSet<Symbol>>;

/// What one file holds.
#[derive(Default)]
pub struct Contents {
    /// Every symbol in it, read or not.
    pub symbols: Vec<String>,
    /// The symbols asked for, each of which may have failed by itself.
    pub found: Vec<ReadResult<TableSeries>>,
    /// The source of a table, and a warning about the table as a whole.
    pub warnings: Vec<(String, String)>,
}

pub fn read(
    input: &Input<'_>,
    wanted: Wanted<'_>,
    settings: &ReadSettings,
) -> ReadResult<Contents> {
    let _span = tracing::debug_span!("file", file = input.name).entered();
    let Some(settings) = input.narrowed(settings) else { return Ok(Contents::default()) };
    let settings = &*settings;
    let tables = input.tables(settings.sheet.as_deref());
    let mut tables = tables.map_err(|error| error.in_file(&input.name))?;
    if settings.price_column.is_none() && layout::holds_funding(&tables, &input.name) {
        return Err(ReadError::funding(!settings.stops_at_funding).in_file(&input.name));
    }
    let warning = tables.iter_mut().find_map(|table| table.warning.take());
    let explained = |error: ReadError| error.with_cause(warning.as_deref());
    let mut contents = read_tables(tables, input, wanted, settings).map_err(explained)?;
    contents.found = contents.found.into_iter().map(|found| found.map_err(explained)).collect();
    contents.warnings.extend(warning.map(|warning| (input.name.clone(), warning)));
    Ok(contents)
}

fn read_tables(
    tables: Vec<CellTable>,
    input: &Input<'_>,
    wanted: Wanted<'_>,
    settings: &ReadSettings,
) -> ReadResult<Contents> {
    let mut contents = Contents::default();
    let source = |table: &CellTable| {
        table.sheet.as_ref().map_or(input.name.clone(), |it| format!("{} [{it}]", input.name))
    };
    let framed = |table: CellTable| {
        let source = source(&table);
        frame::find(table).map_err(|error| error.in_file(&source))
    };
    let located = |error: ReadError| error.in_file(&input.name);

    let sheets = choose_sheets(tables.into_iter().map(framed).collect(), input, wanted, settings);
    for (table, frame) in sheets.map_err(located)? {
        let origin = TableOrigin { input, source: &source(&table) };
        let sheet = layout::find(&table, &frame, settings)
            .map(|layout| PriceSheet::new(&table, &frame, layout, settings));
        if let Ok(PriceSheet { layout, .. }) = &sheet {
            tracing::debug!(
                sheet = table.sheet,
                rows = table.len() - frame.first_row,
                columns = layout.width,
                date_column = layout.headings.get(layout.series[0].date),
                first_price_column = layout.series[0].heading,
                "found a table"
            );
        }
        sheet
            .and_then(|sheet| origin.read(&sheet, wanted, &mut contents))
            .map_err(|error| error.in_file(origin.source))?;
    }
    Ok(contents)
}

/// The sheets to read. Where their names are symbols, they get those.
fn choose_sheets(
    sheets: Vec<ReadResult<(CellTable, TableFrame)>>,
    input: &Input<'_>,
    wanted: Wanted<'_>,
    settings: &ReadSettings,
) -> ReadResult<Vec<(CellTable, TableFrame)>> {
    let has_any = sheets.iter().any(Result::is_ok);
    let is_other_text =
        |sheet: &ReadResult<_>| has_any && sheet.as_ref().is_err_and(|error| error.no_table);
    let mut sheets =
        sheets.into_iter().filter(|sheet| !is_other_text(sheet)).collect::<ReadResult<Vec<_>>>()?;
    let name = |(table, _): &(CellTable, TableFrame)| {
        table.symbol.clone().or(table.sheet.clone()).unwrap_or_default()
    };
    let is_asked = |sheet: &(CellTable, TableFrame)| match &input.symbol {
        Some(symbol) => Symbol::new(symbol).is(&name(sheet)),
        None => wanted.is_some_and(|wanted| wanted.contains(&Symbol::new(name(sheet)))),
    };
    let is_symbol = |sheet: &(CellTable, TableFrame)| {
        sheet.0.symbol.is_some()
            || is_ticker(&name(sheet)) && name(sheet).contains(char::is_alphabetic)
    };
    let is_chosen = |sheet: &(CellTable, TableFrame)| {
        settings.sheet.as_ref().is_some_and(|it| Symbol::new(it).is(&name(sheet)))
    };
    if sheets.iter().any(is_chosen) {
        sheets.retain(is_chosen);
    }
    let by_name = sheets.iter().any(is_asked);
    if by_name {
        sheets.retain(is_asked);
    } else if sheets.iter().any(|(table, frame)| frame.days(table) >= 8) {
        // A table of contents has a date or two, and a number beside each.
        sheets.retain(|sheet| sheet.1.days(&sheet.0) > 2 || is_symbol(sheet));
    }
    if by_name || sheets.len() > 1 && input.symbol.is_none() && sheets.iter().all(is_symbol) {
        sheets.iter_mut().for_each(|sheet| sheet.0.symbol = Some(name(sheet)));
    } else if sheets.len() > 1 {
        let names = list(sheets.iter().map(|sheet| format!("\"{}\"", name(sheet))), 20);
        return Err(ReadError::new(format!(
            "the sheets {names} all hold prices; name one with {}",
            option("sheet")
        )));
    }
    Ok(sheets)
}

/// Where a table came from.
struct TableOrigin<'a> {
    input: &'a Input<'a>,
    source: &'a str,
}

impl TableOrigin<'_> {
    fn read(
        &self,
        sheet: &PriceSheet<'_>,
        wanted: Wanted<'_>,
        contents: &mut Contents,
    ) -> ReadResult<()> {
        let mut parts = self.named(series::parts(sheet)?, self.default_symbol(sheet, wanted))?;
        contents.symbols.extend(parts.iter().map(|(symbol, _)| symbol.clone()));
        parts.retain(|(symbol, _)| {
            wanted.is_none_or(|wanted| wanted.contains(&Symbol::new(symbol)))
        });
        if parts.is_empty() {
            return Ok(());
        }
        let found = match series::survey(sheet) {
            Err(error) => vec![Err(error)],
            Ok(warnings) => {
                contents
                    .warnings
                    .extend(warnings.into_iter().map(|text| (self.source.to_owned(), text)));
                series::read(sheet, &parts, self.source)
            }
        };
        contents
            .found
            .extend(found.into_iter().map(|it| it.map_err(|error| error.in_file(self.source))));
        Ok(())
    }

    /// The symbol of a series that the table does not name. `KO_2023` is a piece of KO only if its
    /// days are that year's, since `TW_2002` may be a company's code.
    fn default_symbol<'s>(&'s self, sheet: &'s PriceSheet<'_>, wanted: Wanted<'_>) -> &'s str {
        let Input { stem, period, .. } = self.input;
        let is_piece = |period: &&FilePeriod| {
            let days = sheet.calendar(&sheet.layout.series[0]).ok().and_then(Calendar::span);
            days.is_none_or(|days| period.holds(days))
                && !wanted.is_some_and(|it| it.contains(&Symbol::new(stem)))
        };
        let whole = || period.as_ref().filter(is_piece).map(|period| &period.symbol);
        sheet.table.symbol.as_ref().or_else(whole).unwrap_or(stem)
    }

    /// Gives each part its symbol. The user's word renames a lone series, or picks one of many.
    fn named(
        &self,
        parts: Vec<SeriesPart>,
        default: &str,
    ) -> ReadResult<Vec<(String, SeriesPart)>> {
        let name = |part: SeriesPart| (part.symbol.clone().unwrap_or(default.to_owned()), part);
        let mut parts: Vec<(String, SeriesPart)> = parts.into_iter().map(name).collect();
        match (&self.input.symbol, &mut parts[..]) {
            (None, _) => {}
            (Some(given), [(symbol, _)]) => symbol.clone_from(given),
            (Some(given), _) => {
                let held = list(parts.iter().map(|(symbol, _)| symbol), 20);
                let given = Symbol::new(given);
                let is_exact = parts.iter().any(|(symbol, _)| symbol == given.as_str());
                parts.retain(
                    |(symbol, _)| {
                        if is_exact { symbol == given.as_str() } else { given.is(symbol) }
                    },
                );
                if parts.is_empty() {
                    return Err(ReadError::new(format!(
                        "the file holds {held}, and no {given}; leave out `{given}=`, or name its column with {}",
                        option("price_column")
                    )));
                }
            }
        }
        Ok(parts)
    }
}
