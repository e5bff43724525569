//! A table for programs: a CSV file of `--out`, or a frame in Python.

use std::io::{self, Write};
use std::sync::Arc;

use spreadline_engine::{Date, Stamp};
use spreadline_research::Progress;

/// One value of a [`Sheet`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// A number, or none where it is undefined.
    Number(Option<f64>),
    /// A whole number.
    Count(usize),
    /// Text, as it is.
    Text(String),
    /// A date, or the start of a bar shorter than a day.
    Stamp(Stamp),
}

/// A named table. Its rows are made when they are asked for, so a long one takes no memory.
#[derive(Clone)]
pub struct Sheet {
    name: &'static str,
    headers: Vec<String>,
    len: usize,
    row: Arc<dyn Fn(usize) -> Vec<Cell> + Send + Sync>,
}

impl Sheet {
    /// A table of `len` rows, each made by `row` from its position.
    #[doc(hidden)]
    pub fn new<H: Into<String>>(
        name: &'static str,
        headers: impl IntoIterator<Item = H>,
        len: usize,
        row: impl Fn(usize) -> Vec<Cell> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name,
            headers: headers.into_iter().map(Into::into).collect(),
            len,
            row: Arc::new(row),
        }
    }

    /// A table of these `rows`.
    #[doc(hidden)]
    pub fn of_rows<H: Into<String>, R: IntoIterator<Item = Cell>>(
        name: &'static str,
        headers: impl IntoIterator<Item = H>,
        rows: impl IntoIterator<Item = R>,
    ) -> Self {
        let rows: Vec<_> = rows.into_iter().map(Vec::from_iter).collect();
        Self::new(name, headers, rows.len(), move |at| rows[at].clone())
    }

    /// The same table with more columns before its own.
    pub(crate) fn led_by<const N: usize>(
        self,
        headers: [&str; N],
        cells: impl Fn(usize) -> [Cell; N] + Send + Sync + 'static,
    ) -> Self {
        let headers = headers.map(str::to_owned).into_iter().chain(self.headers);
        Self::new(self.name, headers, self.len, move |at| {
            cells(at).into_iter().chain((self.row)(at)).collect()
        })
    }

    /// The same table with one more column after its own, unless it has one of that name.
    pub(crate) fn with_column(
        self,
        header: &str,
        cell: impl Fn(usize) -> Cell + Send + Sync + 'static,
    ) -> Self {
        if self.headers.iter().any(|own| own == header) {
            return self;
        }
        let headers = self.headers.into_iter().chain([header.to_owned()]);
        Self::new(self.name, headers, self.len, move |at| {
            let mut row = (self.row)(at);
            row.push(cell(at));
            row
        })
    }

    /// Its name: that of its file, less `.csv`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The columns' names.
    pub fn headers(&self) -> &[String] {
        &self.headers
    }

    /// The rows, in order.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Vec<Cell>> + '_ {
        (0..self.len).map(&*self.row)
    }

    /// Writes it as CSV. Text that a spreadsheet would run as a formula gets a leading `'`.
    ///
    /// # Errors
    /// If `file` can't be written.
    pub fn write_csv(&self, file: impl Write) -> io::Result<()> {
        self.write_csv_with_progress(file, &Progress::default())
    }

    /// The same, but it counts its rows in `progress`, and fails once that is cancelled.
    pub(crate) fn write_csv_with_progress(
        &self,
        file: impl Write,
        progress: &Progress,
    ) -> io::Result<()> {
        progress.expect(self.len);
        let mut csv = csv::Writer::from_writer(file);
        let headers = self.headers.iter().map(|header| text_cell(header));
        let written = csv.write_record(headers).and_then(|()| {
            self.rows().try_for_each(|row| {
                progress.proceed().map_err(io::Error::other)?;
                progress.advance(1);
                csv.write_record(row.iter().map(Cell::to_csv))
            })
        });
        match written.map_err(csv::Error::into_kind) {
            Ok(()) => csv.flush(),
            Err(csv::ErrorKind::Io(error)) => Err(error),
            Err(other) => Err(io::Error::other(format!("{other:?}"))),
        }
    }
}

impl Cell {
    fn to_csv(&self) -> String {
        match self {
            Self::Number(value) => number_cell(*value),
            Self::Count(count) => count.to_string(),
            Self::Text(text) => text_cell(text),
            Self::Stamp(stamp) => stamp.to_rfc3339(),
        }
    }
}

impl From<Option<f64>> for Cell {
    fn from(value: Option<f64>) -> Self {
        Self::Number(value.filter(|value| value.is_finite()))
    }
}

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        Some(value).into()
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Count(count)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<Stamp> for Cell {
    fn from(stamp: Stamp) -> Self {
        Self::Stamp(stamp)
    }
}

impl From<Date> for Cell {
    fn from(date: Date) -> Self {
        Self::Stamp(date.into())
    }
}

/// A number in full, or an empty cell if it is undefined.
pub(crate) fn number_cell(value: impl Into<Option<f64>>) -> String {
    value.into().filter(|value| value.is_finite()).map_or(String::new(), |value| value.to_string())
}

/// Text that a spreadsheet will show as it is, and not run as a formula.
pub(crate) fn text_cell(text: &str) -> String {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}
