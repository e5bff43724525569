//! Reads a file whose rows have their date in the name of its folder.

use crate::files::cells::{self, CellTable};
use crate::files::error::ReadResult;
use crate::files::spelling::vocabulary::Role;
use crate::files::spelling::{date, heading, number};

/// An epoch in seconds has been above this since 2001.
const EPOCHS_FROM: f64 = 1e9;

/// The tables of `bytes`, with a column of `date` if they have no dates of their own.
pub fn tables(bytes: &[u8], sheet: Option<&str>, date: &str) -> ReadResult<Vec<CellTable>> {
    let tables = match cells::open(bytes.into(), sheet, cells::PRICE_ROW) {
        Ok(tables) if tables.iter().any(has_dates) => return Ok(tables),
        Ok(tables) if tables.iter().all(|table| table.typed) => tables,
        Err(error) if !error.no_table => return Err(error),
        _ => cells::open(bytes.into(), sheet, &has_number)?,
    };
    let dated = |table: CellTable| {
        let has_header = table.len() > 0 && !has_number(&Vec::from_iter(table.row(0)));
        table.with_first_column(if has_header { "date" } else { date }, date)
    };
    tables.into_iter().map(dated).collect()
}

fn has_number(cells: &[&str]) -> bool {
    cells.iter().any(|cell| number::is_number(cell))
}

/// Whether a heading or one of the first rows shows a column of dates.
fn has_dates(table: &CellTable) -> bool {
    let is_date = |row: usize, column: usize| {
        let (cell, role) = (table.cell(row, column), heading::role(table.cell(0, column)));
        let may_be_epoch = matches!(role, None | Some(Role::Time));
        let is_epoch = || number::either(cell).is_some_and(|it| it > EPOCHS_FROM);
        role == Some(Role::Date)
            || date::is_written_date(cell)
            || may_be_epoch && (date::is_surely_date(cell) || is_epoch())
    };
    (0..table.len().min(8)).any(|row| (0..table.width(row)).any(|column| is_date(row, column)))
}
