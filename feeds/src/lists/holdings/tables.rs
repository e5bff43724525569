//! Finds the tables of positions among a file's titles, trades and other sections.

use super::ADVICE;
use super::columns::{Header, QuantityColumns};
use super::headings::{Field, is_header};
use super::names::TradedSymbols;
use crate::files::spelling::letters::{among, squeezed};
use crate::files::spelling::number::is_number;
use crate::files::{CellTable, ReadError, ReadResult};
use crate::wording::printable;

/// The sections of an Interactive Brokers statement that list what is held.
const POSITION_SECTIONS: &str = "openpositions longopenpositions shortopenpositions \
    offenepositionen positionsouvertes posicionesabiertas";

/// A header, and the rows down to the next one.
pub struct PositionTable<'c> {
    pub cells: &'c CellTable,
    pub header: Header,
    pub rows: Vec<usize>,
    pub symbol: usize,
    pub quantity: QuantityColumns,
    /// The line above the header, which may name an account or a side.
    pub title: &'c str,
}

impl<'c> PositionTable<'c> {
    /// The row's cells in the columns of `field`.
    pub fn cells_of(&self, row: usize, field: Field) -> impl Iterator<Item = &'c str> {
        self.header.columns(field).map(move |column| self.cells.cell(row, column))
    }
}

/// The tables of each sheet that has any.
pub fn find<'c>(
    sheets: &'c [CellTable],
    traded: &TradedSymbols<'_>,
    warnings: &mut Vec<String>,
) -> ReadResult<Vec<Vec<PositionTable<'c>>>> {
    let (mut found, mut refusals) = (Vec::new(), Vec::new());
    for cells in sheets {
        let headers = Vec::from_iter((0..cells.len()).filter(|row| heads(cells, *row, traded)));
        let mut tables = Vec::new();
        for (place, header) in headers.iter().copied().enumerate() {
            let end = headers.get(place + 1).copied().unwrap_or(cells.len());
            match table(cells, header, end, traded)? {
                Ok(table) => tables.push(table),
                Err(refusal) => {
                    let is_traded = |row| cells.row(row).any(|cell| traded.is_spelled(cell));
                    refusals.push(((header + 1..end).any(is_traded), refusal));
                }
            }
        }
        let mut above = 0..headers.first().copied().unwrap_or(cells.len());
        if let Some(row) = above.find(|row| may_be_position(cells, *row, traded)) {
            let refusal = ReadError::at(
                cells.line(row),
                format!(
                    "the row \"{}\" has a traded symbol, and no header above it; move it into the table of positions",
                    printable(cells.whole(row))
                ),
            );
            if !tables.is_empty() {
                return Err(refusal);
            } else if headers.is_empty() && sheets.len() > 1 {
                refusals.push((true, refusal));
            }
        }
        if !tables.is_empty() {
            found.push(tables);
        }
    }
    if !found.is_empty() {
        let unread = refusals.iter().filter(|(has_traded, it)| *has_traded && !it.no_table);
        warnings.extend(unread.map(|(_, it)| {
            let cause = it.problem().split(';').next().unwrap_or_default();
            format!("the table on line {} is left out: {cause}", it.line().unwrap_or(1))
        }));
        return Ok(found);
    }
    match refusals.into_iter().rev().max_by_key(|(has_traded, _)| *has_traded) {
        Some((_, refusal)) => Err(refusal),
        None => match sheets.iter().find(|cells| cells.len() > 0) {
            Some(cells) => Ok(vec![vec![without_header(cells, traded)?]]),
            None => Err(ReadError::new(format!("the file is empty; {ADVICE}"))),
        },
    }
}

fn heads(cells: &CellTable, row: usize, traded: &TradedSymbols<'_>) -> bool {
    // These are symbols as well as headings.
    let is_symbol = |cell: &str| among("SYM TIC RIC", cell) || traded.is_spelled(cell);
    let words = Vec::from_iter(
        cells.row(row).map(|cell| if is_symbol(cell) && !is_number(cell) { "-" } else { cell }),
    );
    cells.cell(row, 1) == "Header" || is_header(&words)
}

fn may_be_position(cells: &CellTable, row: usize, traded: &TradedSymbols<'_>) -> bool {
    let mut rest = cells.row(row).filter(|cell| !traded.is_spelled(cell));
    cells.row(row).any(|cell| traded.is_spelled(cell)) && rest.any(is_number)
}

/// The table under the header in `row`. The inner error says why it is not one of positions, which
/// matters only if the file has none.
fn table<'c>(
    cells: &'c CellTable,
    row: usize,
    end: usize,
    traded: &TradedSymbols<'_>,
) -> ReadResult<ReadResult<PositionTable<'c>>> {
    let mut rows = Vec::from_iter(row + 1..end);
    let mut title = row.checked_sub(1).and_then(|above| lone_cell(cells, above));
    // Each line of an Interactive Brokers statement begins with its section and its kind.
    if cells.cell(row, 1) == "Header" {
        let section = cells.cell(row, 0);
        if !among(POSITION_SECTIONS, &squeezed(section)) {
            return Ok(Err(ReadError::no_table(format!(
                "the statement has no section \"Open Positions\"; {ADVICE}"
            ))));
        }
        rows.retain(|row| !among("Total SubTotal Notes", cells.cell(*row, 1)));
        title = Some(section);
    }
    let header = Header::read(cells, row, &rows);
    if let Err(refusal) = header.check_is_of_positions(cells, &rows) {
        return Ok(Err(refusal));
    }
    let Some(quantity) = header.quantity_columns(cells, &rows)? else {
        return Ok(Err(header.refusal("no column holds the quantities; head it `shares`".into())));
    };
    let title = title.or(cells.sheet.as_deref()).unwrap_or_default();
    match header.symbol_column(cells, &rows, traded) {
        Ok(symbol) => Ok(Ok(PositionTable { cells, header, rows, symbol, quantity, title })),
        Err(refusal) if rows.iter().any(|row| may_be_position(cells, *row, traded)) => Err(refusal),
        Err(refusal) => Ok(Err(refusal)),
    }
}

/// A table of a symbol and a quantity, and nothing else.
fn without_header<'c>(
    cells: &'c CellTable,
    traded: &TradedSymbols<'_>,
) -> ReadResult<PositionTable<'c>> {
    let refusal = |row: usize| {
        let problem = format!(
            "no line heads the columns, and \"{}\" is not just a symbol and a quantity; head them `symbol` and `shares`",
            printable(cells.whole(row))
        );
        ReadError::at(cells.line(row), problem)
    };
    let rows = Vec::from_iter(0..cells.len());
    let mut wide = rows.iter().copied().filter(|row| lone_cell(cells, *row).is_none());
    let first = wide.clone().next().ok_or_else(|| refusal(0))?;
    let symbol = cells.row(first).take_while(|cell| cell.is_empty()).count();
    if !is_number(cells.cell(first, symbol + 1)) && traded.find(cells.cell(first, symbol)).is_none()
    {
        return Err(refusal(first));
    }
    // Text that was cut at its spaces may be any prose.
    let is_prose = |row: usize| {
        cells.separator.is_none() && !cells.typed && !is_number(cells.cell(row, symbol + 1))
    };
    let has_more = |row: usize| cells.row(row).skip(symbol + 2).any(|cell| !cell.is_empty());
    let is_swapped = |row: usize| {
        traded.is_spelled(cells.cell(row, symbol + 1))
            && traded.find(cells.cell(row, symbol)).is_none()
    };
    if let Some(row) = wide.find(|row| has_more(*row) || is_prose(*row) || is_swapped(*row)) {
        return Err(refusal(row));
    }
    let headings = std::iter::repeat_n("", symbol).chain(["symbol", "shares"]);
    let header = Header::new(cells.line(first), headings);
    let quantity = QuantityColumns::One(symbol + 1);
    Ok(PositionTable { cells, header, rows, symbol, quantity, title: "" })
}

/// The row's text, if it fills one cell only.
pub fn lone_cell(cells: &CellTable, row: usize) -> Option<&str> {
    let mut filled = cells.row(row).filter(|cell| !cell.is_empty());
    filled.next().filter(|_| filled.next().is_none())
}
