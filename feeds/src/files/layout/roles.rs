//! Which columns hold dates, symbols and each symbol's prices.

use crate::files::cells::CellTable;
use crate::files::spelling::letters::fold;
use crate::files::spelling::vocabulary::Role;

/// The columns of one series, or of all of them where a column names each row's symbol.
#[derive(Debug, Clone, Default)]
pub struct SeriesColumns {
    pub symbol: Option<String>,
    pub date: usize,
    pub price: usize,
    /// What to call the column of prices.
    pub heading: String,
    /// Whether the user named that column.
    pub chosen: bool,
    /// Another column with an equal claim, which must agree with it.
    pub twin: Option<usize>,
    /// The close on the scale of `open`, `high` and `low`.
    pub close: Option<usize>,
    pub open: Option<usize>,
    /// Another column that claims to be the open.
    pub other_open: Option<usize>,
    /// Whether a minus sign marks a midpoint, and zero no price.
    pub is_signed: bool,
    pub adjusters: Vec<Adjuster>,
    /// The open on the scale of `price`.
    pub adjusted_open: Option<usize>,
    pub high: Option<usize>,
    pub low: Option<usize>,
    pub volume: Option<usize>,
    /// The column that names each row's futures contract.
    pub contract: Option<usize>,
}

pub struct Layout {
    pub series: Vec<SeriesColumns>,
    pub symbol_column: Option<usize>,
    /// A code that stays with a security when its symbol does not.
    pub code_column: Option<usize>,
    pub time_column: Option<usize>,
    /// The user's tests of which rows to read.
    pub filters: Vec<RowTest>,
    /// Tells a symbol's shares from its bonds and warrants.
    pub shares: Option<RowTest>,
    /// Each column's heading, or its number.
    pub headings: Vec<String>,
    /// The columns that may tell one venue or instrument from another: no known field, and no symbol's prices.
    pub labels: Vec<usize>,
    pub header_row: Option<usize>,
    /// Whether the prices were found by their numbers, for want of a known heading.
    pub guessed: bool,
    /// A heading of no known meaning, over numbers that behave as an adjusted close does.
    pub maybe_adjusted: Option<String>,
    /// The cells that a row should have.
    pub width: usize,
}

/// A column that may say how to adjust a raw close.
#[derive(Debug, Clone)]
pub struct Adjuster {
    pub column: usize,
    /// [`Role::Other`] if only its numbers suggest a factor.
    pub role: Role,
    pub heading: String,
}

/// Picks rows by what one column holds.
pub struct RowTest {
    pub column: usize,
    pub heading: String,
    pub values: Vec<String>,
    /// Whether rows with one of the values are kept, and not left out.
    pub keeps: bool,
}

impl SeriesColumns {
    /// Whether the prices are the unadjusted close, for want of anything better.
    pub fn is_plain_close(&self) -> bool {
        self.close == Some(self.price) && !self.chosen
    }
}

impl RowTest {
    pub fn passes(&self, table: &CellTable, row: usize) -> bool {
        let cell = table.cell(row, self.column);
        let is = |value: &String| {
            value.eq_ignore_ascii_case(cell) || !cell.is_ascii() && fold(value) == fold(cell)
        };
        self.values.iter().any(is) == self.keeps
    }
}
