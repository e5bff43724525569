//! Reads the numbers of a list.

use crate::files::CellTable;
use crate::files::spelling::number::{self, DecimalMark};

/// A cell's number, under the `mark` that the table shows, or `None` if it holds none. The error
/// says what else it may be.
pub fn read_number(
    cells: &CellTable,
    row: usize,
    column: usize,
    mark: Option<DecimalMark>,
) -> Result<Option<f64>, String> {
    let cell = cells.cell(row, column);
    // Programs write "1.125", and never group digits.
    let is_by_program = cells.typed || cells.separator == Some(b',') && !cell.contains(',');
    let value = match (number::both_ways(cell), mark) {
        _ if cells.stores_numbers(column) => cells.number(row, column),
        (None, _) => number::percentage(cell).or_else(|| number::either(cell)),
        (Some(_), Some(mark)) => number::parse(cell, mark),
        (Some((point, _)), None) if is_by_program => Some(point),
        (Some((point, comma)), None) => {
            return Err(two_readings(point, comma));
        }
    };
    Ok(value)
}

/// What to say of a cell that has one value under a decimal `point`, and another under a `comma`.
pub fn two_readings(point: f64, comma: f64) -> String {
    format!("may be {point} or {comma}; write it in one of those two ways")
}
