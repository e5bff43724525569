//! Tells the rows that hold prices from titles and notes.

use super::reach::Reach;
use super::table::CellTable;
use crate::files::spelling::{date, number};

/// Whether some cells are a row of the table that is sought, and not a title or a line cut wrongly.
pub type RowShape<'a> = &'a dyn Fn(&[&str]) -> bool;

/// The shape of a row of prices.
pub const PRICE_ROW: RowShape<'static> = &|cells| is_price_row(cells.iter().copied());

/// Whether the cells hold a date and, in another cell, a number.
pub fn is_price_row<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    let mut numbers = cells.clone().enumerate().filter(|(_, cell)| number::is_number(cell));
    let Some((first_number, _)) = numbers.next() else { return false };
    if numbers.next().is_some() {
        return cells.clone().any(date::may_be_date);
    }
    let written = cells.clone().position(date::is_written_date);
    written
        .or_else(|| cells.clone().position(date::may_be_date))
        .is_some_and(|it| it != first_number)
}

pub fn price_rows(table: &CellTable) -> impl Iterator<Item = usize> {
    rows_that(table, |row| is_price_row(table.row(row)))
}

pub fn has_row_of(table: &CellTable, shape: RowShape<'_>) -> bool {
    rows_that(table, |row| shape(&Vec::from_iter(table.row(row)))).next().is_some()
}

/// The rows that `fit`, up to a stretch of others too long to be titles or notes. A row with a
/// date ends a stretch, since a symbol may have any number of days without a price.
fn rows_that(table: &CellTable, fits: impl Fn(usize) -> bool) -> impl Iterator<Item = usize> {
    let mut reach = Reach::default();
    let judged = (0..table.len()).map_while(move |row| {
        let fits = fits(row);
        if fits || has_date(table, row) {
            reach = Reach::default();
        } else {
            reach.pass(table.whole(row).len());
        }
        (!reach.is_spent()).then_some((row, fits))
    });
    judged.filter(|(_, fits)| *fits).map(|(row, _)| row)
}

/// Whether one of the row's first cells is surely a date, and a cell for a price is beside it.
pub fn has_date(table: &CellTable, row: usize) -> bool {
    let is_date = |cell| date::is_written_date(cell) || date::is_surely_date(cell);
    table.width(row) > 1 && table.row(row).take(8).any(is_date)
}
