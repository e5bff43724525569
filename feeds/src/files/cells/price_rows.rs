//! Tells the rows that hold prices from titles and notes.

use super::reach::Reach;
use super::table::CellTable;
use crate::files::spelling::{date, number};

/// Whether some cells are a row of the table that is sought, and not a title or a line cut wrongly.
pub type RowShape<'a> = &'a dyn Fn(&[&str]) -> bool;

/// A date is sought in this many cells at each end of a row.
const DATE_CELLS: usize = 256;

/// The shape of a row of prices.
pub const PRICE_ROW: RowShape<'static> = &|cells| is_price_row(cells.iter().copied());

/// Whether the cells hold a date and, in another cell, a number.
pub fn is_price_row<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    let mut numbers = cells.clone().enumerate().filter(|(_, cell)| number::is_number(cell));
    let Some((first_number, _)) = numbers.next() else { return false };
    if numbers.next().is_some() {
        let last = || cells.clone().count().saturating_sub(DATE_CELLS).max(DATE_CELLS);
        return cells.clone().take(DATE_CELLS).any(date::may_be_date)
            || cells.clone().skip(last()).any(date::may_be_date);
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

/// The rows that `fit`, up to a stretch of others too long to be titles or notes. A day without
/// a price ends a stretch, since a symbol may have any number of those.
fn rows_that(table: &CellTable, fits: impl Fn(usize) -> bool) -> impl Iterator<Item = usize> {
    let mut reach = Reach::default();
    let judged = (0..table.len()).map_while(move |row| {
        let fits = fits(row);
        if fits || is_day_without_price(table, row) {
            reach = Reach::default();
        } else {
            reach.pass(table.whole(row).len());
        }
        (!reach.is_spent()).then_some((row, fits))
    });
    judged.filter(|(_, fits)| *fits).map(|(row, _)| row)
}

/// Whether the row has a date, and a cell that is empty or marked as missing.
pub fn is_day_without_price(table: &CellTable, row: usize) -> bool {
    has_date(table, row) && table.row(row).any(number::is_missing)
}

/// Whether one of the row's first cells is surely a date.
pub fn has_date(table: &CellTable, row: usize) -> bool {
    table.row(row).take(8).any(|cell| date::is_written_date(cell) || date::is_surely_date(cell))
}
