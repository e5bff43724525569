//! Tables that a program already holds.

use std::sync::Arc;

use super::column::Column;
use super::table::CellTable;
use crate::files::error::{ReadError, ReadResult};
use crate::files::spelling::heading;
use crate::files::spelling::vocabulary::Role;

/// Typed columns of equal length, wide or long, as a data frame has them. A clone shares them.
#[derive(Debug, Clone)]
pub struct MemoryTable {
    pub(crate) name: String,
    pub(crate) symbol: Option<String>,
    columns: Arc<[Column]>,
}

impl MemoryTable {
    /// `name` appears in messages, and is the symbol if the columns name none. A frame's index
    /// goes first.
    pub fn new(name: impl Into<String>, columns: Vec<Column>) -> Self {
        Self { name: name.into(), symbol: None, columns: columns.into() }
    }

    /// Names the table's one series, or picks one of its many.
    #[must_use]
    pub fn with_symbol(mut self, symbol: impl Into<String>) -> Self {
        self.symbol = Some(symbol.into());
        self
    }

    pub(crate) fn table(&self) -> ReadResult<CellTable> {
        let columns = &self.columns;
        let length = columns.first().map_or(0, |column| column.values.len());
        if let Some(odd) = columns.iter().find(|column| column.values.len() != length) {
            return Err(ReadError::new(format!(
                "column {} has {} rows and the first has {length}; give all the same",
                odd.headings.join(" "),
                odd.values.len()
            )));
        }
        if length == 0 {
            return Err(ReadError::no_table(
                "the frame is empty; give one that has rows of prices",
            ));
        }
        let levels = columns.iter().map(|column| column.headings.len()).max().unwrap_or(0);
        let row = |level: usize| -> Vec<&str> {
            columns.iter().map(|it| it.headings.get(level).map_or("", String::as_str)).collect()
        };
        let mut header: Vec<Vec<&str>> = (0..levels).map(row).collect();
        if let [upper, lower] = &mut header[..] {
            label_levels(upper, lower);
        }
        CellTable::of_columns(&header, columns.clone())
    }
}

/// Heads the two levels as pandas does in a file, so that any text passes for a symbol.
fn label_levels<'a>(upper: &mut [&'a str], lower: &mut [&'a str]) {
    let prices = |level: &[&str]| {
        level
            .iter()
            .filter(|it| matches!(heading::role(it), Some(Role::Close | Role::Adjusted)))
            .count()
    };
    let (above, below) = (prices(upper), prices(lower));
    if lower[0].is_empty() && above != below {
        (upper[0], lower[0]) =
            if above > below { (upper[0], "Ticker") } else { ("Ticker", upper[0]) };
    }
}
