//! A grid of cells, which every container is turned into.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::column::{Column, Stored};
use super::padding::tidy;
use crate::files::error::ReadResult;
use crate::files::limits;
use crate::files::spelling::date::{self, DateCell};
use crate::files::spelling::number::{self, DecimalMark};
use crate::wording::printable;

const BLOCK: usize = 64;

/// A typed row as text, once something asks for it.
type Spelled = OnceLock<Box<CellTable>>;

/// Rows of cells over one buffer. Blank rows are not kept.
#[derive(Debug, Default)]
pub struct CellTable {
    pub text: String,
    /// Where each cell ends, from its row's start. The next begins one byte later.
    ends: Vec<u32>,
    rows: Vec<Row>,
    /// What parted the cells, if they came from delimited text.
    pub separator: Option<u8>,
    /// Whether the container stores numbers as numbers, so that rows cannot slip sideways.
    pub typed: bool,
    /// The symbol that the container gives it.
    pub symbol: Option<String>,
    /// The workbook's sheet, or the part of a JSON file, that this is.
    pub sheet: Option<String>,
    /// What the container held that is not among the cells, and may be missed.
    pub warning: Option<String>,
    /// The heading and the type of each column that the container has, and that is not read.
    pub unread: Vec<(String, &'static str)>,
    /// Typed columns, whose rows follow those of `text`.
    columns: Arc<[Column]>,
    /// How many rows they have.
    typed_rows: usize,
    /// Few of those are ever spelled, so their places are made a block at a time.
    spelled: Vec<OnceLock<Box<[Spelled; BLOCK]>>>,
}

#[derive(Debug, Clone, Copy)]
struct Row {
    start: usize,
    first_cell: u32,
    line: u32,
}

impl CellTable {
    pub fn over(text: String, separator: u8) -> Self {
        Self { text, separator: Some(separator), ..Self::default() }
    }

    /// Typed columns below their rows of headings.
    pub fn of_columns(header: &[Vec<&str>], columns: Arc<[Column]>) -> ReadResult<Self> {
        let mut table = Self::typed(None);
        (1..).zip(header).try_for_each(|(line, headings)| table.push_row(line, headings))?;
        let rows = columns.first().map_or(0, |column| column.values.len());
        table.spelled.resize_with(rows.div_ceil(BLOCK), OnceLock::new);
        Ok(Self { columns, typed_rows: rows, ..table })
    }

    /// The table with a column before its others, which has `heading` and then `value` in every row.
    pub fn with_first_column(self, heading: &str, value: &str) -> ReadResult<Self> {
        let mut wider = Self::default();
        for row in 0..self.rows.len() {
            let cells = (0..self.width(row)).map(|column| self.raw(row, column));
            let first = if row == 0 { heading } else { value };
            wider.push_row(self.line(row), std::iter::once(first).chain(cells))?;
        }
        let mut columns = self.columns.to_vec();
        if !columns.is_empty() {
            columns.insert(0, Column::text(heading, std::iter::repeat_n(value, self.typed_rows)));
        }
        let Self { text, ends, rows, .. } = wider;
        let spelled = self.spelled.iter().map(|_| OnceLock::new()).collect();
        Ok(Self { text, ends, rows, spelled, columns: columns.into(), ..self })
    }

    /// A typed row as a table of text.
    fn spelled(&self, row: usize) -> &Self {
        let row = row - self.rows.len();
        let block =
            self.spelled[row / BLOCK].get_or_init(|| Box::new([const { OnceLock::new() }; BLOCK]));
        block[row % BLOCK].get_or_init(|| {
            let mut text = Self::default();
            // A row beyond the limits shows as blank.
            let cells = self.columns.iter().map(|column| column.values.spelled(row));
            Box::new(text.push_row(0, cells).map(|()| text).unwrap_or_default())
        })
    }

    /// The typed column that holds a cell, and the cell's place in it.
    #[inline]
    fn stored(&self, row: usize, column: usize) -> Option<(&Stored, usize)> {
        Some((&self.columns.get(column)?.values, row.checked_sub(self.rows.len())?))
    }

    /// Whether the column's numbers are stored as numbers.
    pub fn stores_numbers(&self, column: usize) -> bool {
        matches!(self.columns.get(column), Some(Column { values: Stored::Numbers(_), .. }))
    }

    /// The cell's value under either decimal mark, if it is a finite number.
    pub fn number(&self, row: usize, column: usize) -> Option<f64> {
        match self.stored(row, column) {
            Some((Stored::Numbers(numbers), at)) => Some(numbers[at]).filter(|it| it.is_finite()),
            _ => number::either(self.cell(row, column)),
        }
    }

    /// The NaN that [`numbers`](Self::numbers) may give an empty cell, which spares a second look at it.
    pub const EMPTY: f64 = f64::from_bits(f64::NAN.to_bits() | 1);

    /// The values of several columns in `rows`, with NaN for a cell that is no finite number.
    /// They are read a row at a time, since in a wide table each row is a cache miss.
    pub fn numbers(&self, rows: &[u32], columns: &[(usize, DecimalMark)]) -> Vec<Vec<f64>> {
        let any = |row: u32, (column, mark): (usize, DecimalMark)| {
            number::parse(self.cell(row as usize, column), mark).unwrap_or(f64::NAN)
        };
        if !self.columns.is_empty() {
            let values = |column: &(usize, DecimalMark)| match self.columns.get(column.0) {
                Some(Column { values: Stored::Numbers(numbers), .. }) => {
                    let stored =
                        |row: &u32| numbers.get((*row as usize).wrapping_sub(self.rows.len()));
                    let finite = |row| stored(row).copied().filter(|it| it.is_finite());
                    rows.iter().map(|row| finite(row).unwrap_or(f64::NAN)).collect()
                }
                _ => rows.iter().map(|row| any(*row, *column)).collect(),
            };
            return columns.iter().map(values).collect();
        }
        let text = self.text.as_bytes();
        let mut all: Vec<Vec<f64>> =
            columns.iter().map(|_| Vec::with_capacity(rows.len())).collect();
        for row in rows {
            let (start, ends) = self.parts(*row as usize).unwrap_or_default();
            for (values, (column, mark)) in all.iter_mut().zip(columns) {
                let cell = span(start, ends, *column);
                let word = text[..cell.end].last_chunk();
                let value = word.and_then(|word| number::in_word(*word, cell.len(), *mark));
                values.push(value.unwrap_or_else(|| match &text[cell] {
                    [] => Self::EMPTY,
                    cell => {
                        number::short(cell, *mark).unwrap_or_else(|| any(*row, (*column, *mark)))
                    }
                }));
            }
        }
        all
    }

    /// What tells a cell from the others of its column.
    #[inline]
    pub fn identity(&self, row: usize, column: usize) -> (&str, u64) {
        match self.stored(row, column) {
            Some((Stored::Numbers(numbers), at)) if !numbers[at].is_nan() => {
                ("", numbers[at].to_bits())
            }
            Some((Stored::Times { millis, .. }, at)) => ("", millis[at] as u64),
            _ => (self.cell(row, column), 0),
        }
    }

    /// The cell as a date, or as a number that may stand for one.
    #[inline]
    pub fn date(&self, row: usize, column: usize) -> Option<DateCell> {
        match self.stored(row, column) {
            Some((values, at)) => values.stamp(at),
            None => date::parse(self.cell(row, column)),
        }
    }

    pub fn typed(sheet: Option<String>) -> Self {
        Self { typed: true, sheet, ..Self::default() }
    }

    /// Adds a row that lies in `text` from `start`, with cells that end at `ends` from there.
    #[inline]
    pub fn mark_row(&mut self, line: usize, start: usize, ends: &[u32]) -> ReadResult<()> {
        limits::check_columns(line, ends.len())?;
        let first_cell = self.ends.len();
        let line = u32::try_from(line).unwrap_or(u32::MAX);
        limits::reserve(&mut self.ends, ends.len())?;
        limits::reserve(&mut self.rows, 1)?;
        self.ends.extend_from_slice(ends);
        self.rows.push(Row {
            start,
            first_cell: first_cell.try_into().map_err(|_| limits::too_large())?,
            line,
        });
        let starts_filled = ends.first().is_some_and(|end| *end > 0)
            && self.text.as_bytes()[start].is_ascii_alphanumeric();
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
    ) -> ReadResult<()> {
        let start = self.text.len();
        let mut ends = Vec::new();
        for cell in cells {
            self.text.try_reserve(cell.as_ref().len() + 1).map_err(|_| limits::too_large())?;
            self.text.push_str(cell.as_ref());
            limits::check_line(line, self.text.len() - start)?;
            ends.push((self.text.len() - start) as u32);
            self.text.push('\t');
        }
        self.mark_row(line, start, &ends)
    }

    pub fn len(&self) -> usize {
        self.rows.len() + self.typed_rows
    }

    #[inline]
    pub fn width(&self, row: usize) -> usize {
        self.parts(row).map_or(self.columns.len(), |(_, ends)| ends.len())
    }

    /// The row's line in the file, counted from 1.
    #[inline]
    pub fn line(&self, row: usize) -> usize {
        self.rows.get(row).map_or(row + 1, |row| row.line as usize)
    }

    /// A cell without its padding and quotes; empty beyond the row's end.
    #[inline]
    pub fn cell(&self, row: usize, column: usize) -> &str {
        tidy(self.raw(row, column))
    }

    #[inline]
    pub fn raw(&self, row: usize, column: usize) -> &str {
        match self.parts(row) {
            Some((start, ends)) => &self.text[span(start, ends, column)],
            None => self.typed_cell(row, column),
        }
    }

    /// A cell as a name: with each doubled quote as one, and fit for a message.
    pub fn name(&self, cell: &str) -> String {
        printable(&if self.typed { cell.into() } else { cell.replace("\"\"", "\"") })
    }

    /// Where a row of text starts, and where its cells end.
    #[inline]
    fn parts(&self, row: usize) -> Option<(usize, &[u32])> {
        let Row { start, first_cell, .. } = *self.rows.get(row)?;
        let end = self.rows.get(row + 1).map_or(self.ends.len(), |next| next.first_cell as usize);
        Some((start, &self.ends[first_cell as usize..end]))
    }

    fn typed_cell(&self, row: usize, column: usize) -> &str {
        match self.stored(row, column) {
            None => "",
            Some((Stored::Numbers(numbers), at)) if numbers[at].is_nan() => "",
            Some((values, at)) => {
                values.text(at).unwrap_or_else(|| self.spelled(row).raw(0, column))
            }
        }
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.width(row)).map(move |column| self.cell(row, column))
    }

    /// The row as the file has it.
    pub fn whole(&self, row: usize) -> &str {
        match self.parts(row) {
            Some((start, ends)) => {
                &self.text[start..][..ends.last().map_or(0, |end| *end as usize)]
            }
            None if row < self.len() => self.spelled(row).whole(0),
            None => "",
        }
    }
}

#[inline]
fn span(start: usize, ends: &[u32], column: usize) -> Range<usize> {
    let Some(end) = ends.get(column) else { return start..start };
    start + column.checked_sub(1).map_or(0, |before| ends[before] as usize + 1)
        ..start + *end as usize
}
