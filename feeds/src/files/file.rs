//! Reads the symbols asked for from one file.

use std::collections::HashSet;

use rayon::prelude::*;

use super::days::Found;
use super::error::{ReadError, Result, list, option, printable};
use super::extract::{Part, Sheet};
use super::options::Settings;
use super::source::Input;
use super::table::Table;
use super::words::{is_ticker, symbol_key};
use super::{container, frame};

/// The keys of the symbols to read; `None` for all.
pub(super) type Wanted<'a> = Option<&'a HashSet<String>>;

/// What one file holds.
#[derive(Default)]
pub(super) struct Contents {
    /// Every symbol in it, read or not.
    pub symbols: Vec<String>,
    /// The symbols asked for, each of which may have failed by itself.
    pub found: Vec<Result<Found>>,
    pub warnings: Vec<String>,
}

pub(super) fn read(input: &Input<'_>, wanted: Wanted<'_>, settings: &Settings) -> Result<Contents> {
    let mut contents = Contents::default();
    let located = |error: ReadError| error.in_file(&input.name);
    let tables =
        input.bytes().and_then(|bytes| container::open(bytes, settings)).map_err(located)?;
    let (tables, by_sheet) = choose_sheets(tables, input, wanted).map_err(located)?;
    for table in &tables {
        let source = match &table.sheet {
            Some(sheet) => format!("{} [{sheet}]", input.name),
            None => input.name.clone(),
        };
        let default = table.sheet.as_ref().filter(|_| by_sheet).unwrap_or(&input.stem);
        let place = Place { input, source: &source, default };
        place
            .read(table, wanted, settings, &mut contents)
            .map_err(|error| error.in_file(&source))?;
    }
    Ok(contents)
}

/// The sheets to read, and whether their names are their symbols.
fn choose_sheets(
    mut tables: Vec<Table>,
    input: &Input<'_>,
    wanted: Wanted<'_>,
) -> Result<(Vec<Table>, bool)> {
    let name = |table: &Table| table.sheet.clone().unwrap_or_default();
    let is_asked = |table: &Table| match &input.symbol {
        Some(symbol) => symbol_key(symbol) == symbol_key(&name(table)),
        None => wanted.is_some_and(|wanted| wanted.contains(&symbol_key(&name(table)))),
    };
    if tables.len() > 1 && tables.iter().any(frame::has_prices) {
        tables.retain(frame::has_prices);
    } else {
        tables.truncate(1);
    }
    if tables.iter().any(is_asked) {
        tables.retain(is_asked);
        return Ok((tables, true));
    }
    let is_symbol =
        |table: &Table| is_ticker(&name(table)) && name(table).contains(char::is_alphabetic);
    if tables.len() <= 1 || input.symbol.is_none() && tables.iter().all(is_symbol) {
        let by_sheet = tables.len() > 1;
        return Ok((tables, by_sheet));
    }
    let names = list(tables.iter().map(|table| format!("\"{}\"", printable(&name(table)))), 20);
    Err(ReadError::new(format!(
        "the sheets {names} all hold prices; name one with {}",
        option("sheet")
    )))
}

/// Where a table came from.
struct Place<'a> {
    input: &'a Input<'a>,
    source: &'a str,
    /// The symbol of a series that the table does not name.
    default: &'a str,
}

impl Place<'_> {
    fn read(
        &self,
        table: &Table,
        wanted: Wanted<'_>,
        settings: &Settings,
        contents: &mut Contents,
    ) -> Result<()> {
        let sheet = Sheet::new(table, settings)?;
        let mut parts = self.named(sheet.parts()?)?;
        contents.symbols.extend(parts.iter().map(|(symbol, _)| symbol.clone()));
        parts
            .retain(|(symbol, _)| wanted.is_none_or(|wanted| wanted.contains(&symbol_key(symbol))));
        if parts.is_empty() {
            return Ok(());
        }
        let located = |error: ReadError| error.in_file(self.source);
        let warnings = sheet.survey().map_err(located);
        let read = |(symbol, part): &(String, Part)| {
            sheet.read(part, symbol, self.source).map_err(located)
        };
        match warnings {
            Err(error) => contents.found.push(Err(error)),
            Ok(warnings) => {
                contents
                    .warnings
                    .extend(warnings.iter().map(|text| format!("{}: {text}", self.source)));
                if parts.len() > 2 {
                    contents.found.par_extend(parts.par_iter().map(read));
                } else {
                    contents.found.extend(parts.iter().map(read));
                }
            }
        }
        Ok(())
    }

    /// Gives each part its symbol. The user's word renames a lone series, or picks one of many.
    fn named(&self, parts: Vec<Part>) -> Result<Vec<(String, Part)>> {
        let name = |part: Part| (part.symbol.clone().unwrap_or(self.default.to_owned()), part);
        let mut parts: Vec<(String, Part)> = parts.into_iter().map(name).collect();
        match (&self.input.symbol, &mut parts[..]) {
            (None, _) => {}
            (Some(given), [(symbol, _)]) => symbol.clone_from(given),
            (Some(given), _) => {
                let held = list(parts.iter().map(|(symbol, _)| symbol), 20);
                parts.retain(|(symbol, _)| symbol_key(symbol) == symbol_key(given));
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
