//! Step 2, cells to a table: [`find`] turns the cells the usual way up, and gives the [`TableFrame`] of
//! the rows that hold prices.

mod bounds;
mod reshape;

use crate::files::cells::CellTable;
use crate::files::error::ReadResult;

pub use bounds::{ColumnKind, TableFrame};
pub use reshape::unwrapped;

/// The table with a row for each date, and where in it the prices are.
pub fn find(table: CellTable) -> ReadResult<(CellTable, TableFrame)> {
    let table = reshape::reshape(table)?;
    let frame = TableFrame::find(&table)?;
    Ok((table, frame))
}
