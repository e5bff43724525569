//! Tells the rows that hold prices from titles and notes.

use super::table::CellTable;
use crate::files::spelling::{date, number};

/// Whether the cells hold a date and, in another cell, a number.
pub fn is_price_row<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    let written = cells.clone().position(date::is_written_date);
    let Some(date) = written.or_else(|| cells.clone().position(date::may_be_date)) else {
        return false;
    };
    cells.enumerate().any(|(column, cell)| column != date && number::is_number(cell))
}

pub fn price_rows(table: &CellTable) -> impl Iterator<Item = usize> {
    (0..table.len()).filter(|row| is_price_row(table.row(*row)))
}

pub fn has_prices(table: &CellTable) -> bool {
    price_rows(table).next().is_some()
}
