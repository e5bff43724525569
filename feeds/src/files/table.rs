//! A grid of text cells, which every container is turned into.

use super::error::Result;
use super::limits;

/// Rows of cells over one buffer. Blank rows are not kept.
#[derive(Debug, Default)]
pub(super) struct Table {
    pub text: String,
    /// Where each cell ends, from its row's start. The next begins one byte later.
    ends: Vec<u32>,
    rows: Vec<Row>,
    /// What parted the cells, if they came from delimited text.
    pub separator: Option<u8>,
    /// Whether the container stores numbers as numbers, so that rows cannot slip sideways.
    pub typed: bool,
    /// The workbook's sheet that this is.
    pub sheet: Option<String>,
}

#[derive(Debug, Clone, Copy)]
struct Row {
    start: usize,
    first_cell: usize,
    cells: u32,
    line: u32,
}

impl Table {
    pub fn over(text: String, separator: u8) -> Self {
        Self { text, separator: Some(separator), ..Self::default() }
    }

    #[cfg(any(feature = "parquet", feature = "xlsx"))]
    pub fn typed(sheet: Option<String>) -> Self {
        Self { typed: true, sheet, ..Self::default() }
    }

    /// Adds a row that lies in `text` from `start`, with cells that end at `ends` from there.
    pub fn mark_row(&mut self, line: usize, start: usize, ends: &[u32]) -> Result<()> {
        limits::check_columns(line, ends.len())?;
        let first_cell = self.ends.len();
        let line = u32::try_from(line).unwrap_or(u32::MAX);
        self.ends.extend_from_slice(ends);
        self.rows.push(Row { start, first_cell, cells: ends.len() as u32, line });
        let starts_filled = ends.first().is_some_and(|end| *end > 0)
            && self.text.as_bytes()[start].is_ascii_digit();
        if !starts_filled && self.row(self.len() - 1).all(str::is_empty) {
            self.rows.pop();
            self.ends.truncate(first_cell);
        }
        Ok(())
    }

    /// Copies in a row.
    pub fn push_row(
        &mut self,
        line: usize,
        cells: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<()> {
        let start = self.text.len();
        let mut ends = Vec::new();
        for cell in cells {
            self.text.push_str(cell.as_ref());
            limits::check_line(line, self.text.len() - start)?;
            ends.push((self.text.len() - start) as u32);
            self.text.push('\t');
        }
        self.mark_row(line, start, &ends)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    pub fn width(&self, row: usize) -> usize {
        self.rows[row].cells as usize
    }

    /// The row's line in the file, counted from 1.
    #[inline]
    pub fn line(&self, row: usize) -> usize {
        self.rows[row].line as usize
    }

    /// A cell without its padding and quotes; empty beyond the row's end.
    #[inline]
    pub fn cell(&self, row: usize, column: usize) -> &str {
        tidy(self.raw(row, column))
    }

    #[inline]
    pub fn raw(&self, row: usize, column: usize) -> &str {
        let row = self.rows[row];
        if column >= row.cells as usize {
            return "";
        }
        let at = row.first_cell + column;
        let from = if column == 0 { 0 } else { self.ends[at - 1] as usize + 1 };
        &self.text[row.start + from..row.start + self.ends[at] as usize]
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.width(row)).map(move |column| self.cell(row, column))
    }

    /// One column's cells in `rows`. In a wide table each is a cache miss, so they are fetched a
    /// batch at a time, in a loop tight enough for the misses to overlap.
    pub fn column(
        &self,
        mut rows: impl Iterator<Item = usize>,
        column: usize,
    ) -> impl Iterator<Item = (usize, &str)> {
        const BATCH: usize = 128;
        let batches = std::iter::from_fn(move || {
            let mut batch = Vec::with_capacity(BATCH);
            batch.extend(rows.by_ref().take(BATCH).map(|row| (row, self.raw(row, column))));
            (!batch.is_empty()).then_some(batch)
        });
        batches.flatten().map(|(row, cell)| (row, tidy(cell)))
    }

    /// The row as the file has it.
    pub fn whole(&self, row: usize) -> &str {
        let row = self.rows[row];
        let end = self.ends[row.first_cell + row.cells as usize - 1] as usize;
        &self.text[row.start..row.start + end]
    }
}

/// A stored number as a cell. 1.234 becomes 1.2340, which cannot be taken for thousands.
#[cfg(any(feature = "parquet", feature = "xlsx"))]
pub(super) fn number_cell(number: impl ToString) -> String {
    let text = number.to_string();
    if text.find('.').is_some_and(|point| point + 4 == text.len()) { text + "0" } else { text }
}

/// Strips padding and quotes, and the `="…"` or leading `'` that keeps a spreadsheet's cell text.
#[inline]
pub(super) fn tidy(cell: &str) -> &str {
    match cell.as_bytes() {
        [] | [b'0'..=b'9', .., b'0'..=b'9'] => cell,
        _ => unwrap(cell),
    }
}

fn unwrap(cell: &str) -> &str {
    // Joined files leave byte-order marks inside, and DOS ends a file with Ctrl-Z.
    let padding =
        |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\x1a');
    // A spreadsheet that expects semicolons pads each line of a comma-separated file with them.
    let cell = cell.trim_matches(padding).trim_end_matches(';');
    // A byte-order mark that was once read as Windows-1252, and saved so.
    let cell = cell.strip_prefix("ï»¿").unwrap_or(cell);
    let quoted = cell.strip_prefix('=').unwrap_or(cell).strip_prefix('"');
    let cell = quoted.and_then(|inner| inner.strip_suffix('"')).unwrap_or(cell);
    let cell = cell.strip_prefix('\'').map_or(cell, |text| text.strip_suffix('\'').unwrap_or(text));
    cell.trim_matches(padding)
}
