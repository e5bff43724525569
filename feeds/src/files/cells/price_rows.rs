//! Tells the rows that hold prices from titles and notes.

use super::table::CellTable;
use crate::files::spelling::{date, number};

/// Whether some cells are a row of the table that is sought, and not a title or a line cut wrongly.
pub type RowShape<'a> = &'a dyn Fn(&[&str]) -> bool;

/// The shape of a row of prices.
pub const PRICE_ROW: RowShape<'static> = &|cells| is_price_row(cells.iter().copied());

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

pub fn has_row_of(table: &CellTable, shape: RowShape<'_>) -> bool {
    (0..table.len()).any(|row| shape(&Vec::from_iter(table.row(row))))
}
