//! Says which series a table holds, and which rows are each one's.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use spreadline_engine::Date;

use super::stray_rows;
use crate::files::cells::CellTable;
use crate::files::error::{ReadError, ReadResult};
use crate::files::layout::SeriesColumns;
use crate::files::spelling::number;
use crate::files::values::{Calendar, PriceSheet};
use crate::wording::{counted, list, option};

/// One series of a table, not yet read.
#[derive(Default)]
pub struct SeriesPart {
    /// The symbol, if the table names it.
    pub symbol: Option<String>,
    /// Its place in the layout.
    pub columns: usize,
    /// Its rows, where it does not have them all.
    pub rows: Option<Vec<u32>>,
    /// Warnings about how its rows were chosen.
    pub warnings: Vec<String>,
}

impl SeriesPart {
    /// Its rows with a date, and those without.
    pub fn rows(&self, sheet: &PriceSheet<'_>, calendar: &Calendar) -> (Vec<u32>, Vec<u32>) {
        let mut dated = self.rows.clone().unwrap_or_else(|| {
            let mut rows = Vec::with_capacity(sheet.table.len());
            rows.extend(chosen_rows(sheet));
            rows
        });
        let undated = dated.extract_if(.., |row| calendar.at(*row as usize).is_none()).collect();
        (dated, undated)
    }

    /// Leaves out the bonds and warrants that are listed under a share's symbol.
    fn keep_shares(&mut self, sheet: &PriceSheet<'_>) {
        let Some(test) = &sheet.layout.shares else { return };
        let rows = self.rows.get_or_insert_with(|| chosen_rows(sheet).collect());
        let is_other = |row: &u32| {
            !test.passes(sheet.table, *row as usize)
                && !sheet.table.cell(*row as usize, test.column).is_empty()
        };
        if rows.iter().all(is_other) {
            return;
        }
        let others: Vec<u32> = rows.extract_if(.., |row| is_other(row)).collect();
        if !others.is_empty() {
            self.warnings.push(format!(
                "left out {} of other instruments ({} {}); to choose the rows, use {}",
                counted(others.len(), "row"),
                test.heading,
                list(distinct(sheet.table, &others, test.column), 5),
                option("where")
            ));
        }
    }
}

/// The series of a table, in the order met.
pub fn parts(sheet: &PriceSheet<'_>) -> ReadResult<Vec<SeriesPart>> {
    let PriceSheet { table, layout, .. } = sheet;
    if let Some(test) = layout.filters.first().filter(|_| chosen_rows(sheet).next().is_none()) {
        let rows: Vec<u32> =
            (sheet.frame.first_row as u32..table.len() as u32).take(10_000).collect();
        return Err(ReadError::no_table(format!(
            "no row passes {}; column {} holds {}",
            option("where"),
            test.heading,
            list(distinct(table, &rows, test.column), 10)
        )));
    }
    let mut parts = match (layout.symbol_column, layout.code_column) {
        (Some(symbols), Some(codes)) => by_code(sheet, symbols, codes)?,
        (Some(symbols), None) => by_column(sheet, symbols)?,
        (None, _) => {
            let part = |(columns, c): (usize, &SeriesColumns)| SeriesPart {
                symbol: c.symbol.clone(),
                columns,
                ..SeriesPart::default()
            };
            layout.series.iter().enumerate().map(part).collect()
        }
    };
    parts.iter_mut().for_each(|part| part.keep_shares(sheet));
    Ok(parts)
}

/// The rows that pass the user's tests.
fn chosen_rows<'a>(sheet: &'a PriceSheet<'_>) -> impl Iterator<Item = u32> + 'a {
    let passes =
        |row: &usize| sheet.layout.filters.iter().all(|test| test.passes(sheet.table, *row));
    (sheet.frame.first_row..sheet.table.len()).filter(passes).map(|row| row as u32)
}

/// The texts that `rows` have in `column`, each once.
fn distinct(table: &CellTable, rows: &[u32], column: usize) -> Vec<String> {
    let mut seen = HashSet::new();
    let cells = rows.iter().map(|row| table.cell(*row as usize, column));
    cells
        .filter(|cell| !cell.is_empty() && seen.insert(*cell))
        .map(|cell| table.name(cell))
        .collect()
}

/// A part for each text in `column`. Letter case tells two apart.
fn by_column(sheet: &PriceSheet<'_>, column: usize) -> ReadResult<Vec<SeriesPart>> {
    let (table, columns) = (sheet.table, &sheet.layout.series[0]);
    let calendar = sheet.calendar(columns)?;
    let mut places = HashMap::new();
    let mut parts: Vec<SeriesPart> = Vec::new();
    let mut last = None;
    for row in chosen_rows(sheet) {
        let at = row as usize;
        let identity = table.identity(at, column);
        let is_blank = identity == ("", 0);
        if is_blank || calendar.at(at).is_none() {
            if table.number(at, columns.price).is_none()
                || stray_rows::is_aside(table, calendar, at, columns.date)
            {
                continue;
            } else if is_blank {
                let problem = "the row has a price and no symbol; fill it in or remove the row";
                return Err(ReadError::at(table.line(at), problem));
            }
        }
        let place = last
            .filter(|(before, _)| *before == identity)
            .map(|(_, place)| place)
            .unwrap_or_else(|| {
                *places.entry(identity).or_insert_with(|| {
                    let symbol = Some(table.name(table.cell(at, column)));
                    parts.push(SeriesPart { symbol, ..SeriesPart::default() });
                    parts.len() - 1
                })
            });
        last = Some((identity, place));
        parts[place].rows.get_or_insert_default().push(row);
    }
    Ok(parts)
}

/// A part for each security, under its latest symbol. Where several had one symbol, the last to
/// have it keeps it, and the others get their codes after it.
fn by_code(sheet: &PriceSheet<'_>, symbols: usize, codes: usize) -> ReadResult<Vec<SeriesPart>> {
    let (table, heading) = (sheet.table, &sheet.layout.headings[codes]);
    let calendar = sheet.calendar(&sheet.layout.series[0])?;
    let mut parts = by_column(sheet, codes)?;
    let latest = |part: &SeriesPart| {
        let rows = part.rows.iter().flatten().map(|row| *row as usize);
        let named = rows.filter(|row| !number::is_missing(table.cell(*row, symbols)));
        let (date, row) = named.filter_map(|row| Some((calendar.at(row)?.date, row))).max()?;
        Some((table.name(table.cell(row, symbols)), date))
    };
    let latest: Vec<Option<(String, Date)>> = parts.iter().map(latest).collect();
    let mut holders: HashMap<String, Vec<(Date, Reverse<usize>)>> = HashMap::new();
    for (place, (symbol, date)) in
        latest.iter().enumerate().filter_map(|(at, it)| Some((at, it.as_ref()?)))
    {
        holders.entry(symbol.clone()).or_default().push((*date, Reverse(place)));
    }
    for (place, (part, latest)) in parts.iter_mut().zip(latest).enumerate() {
        let (Some((symbol, date)), Some(code)) = (latest, part.symbol.clone()) else { continue };
        let mut earlier = distinct(table, part.rows.as_deref().unwrap_or_default(), symbols);
        earlier.retain(|name| *name != symbol && !number::is_missing(name));
        if !earlier.is_empty() {
            part.warnings.push(format!(
                "followed {heading} {code}, which was earlier called {}",
                list(earlier, 5)
            ));
        }
        let holders = &holders[&symbol];
        let is_holder = holders.iter().max() == Some(&(date, Reverse(place)));
        if is_holder && holders.len() > 1 {
            part.warnings.push(format!(
                "the symbol has stood for {} securities; this is the latest, {heading} {code}, and the others are named {symbol}.{heading}",
                holders.len()
            ));
        }
        part.symbol = Some(if is_holder { symbol } else { format!("{symbol}.{code}") });
    }
    Ok(parts)
}
