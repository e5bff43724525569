//! Finds the table among a file's titles and footers, and what kind of thing each column holds.

use std::collections::HashSet;

use crate::files::cells::{self, CellTable};
use crate::files::error::{ReadError, ReadResult};
use crate::files::spelling::vocabulary::Role;
use crate::files::spelling::{date, heading, number, time};
use crate::wording::printable;

/// How many rows are looked at to tell what the columns hold.
const SAMPLE: usize = 32;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ColumnKind {
    Date,
    Time,
    Number,
    Text,
    /// Nothing in the sample; a symbol may still have prices elsewhere.
    Empty,
}

/// Where a table's rows are. They run to the end of the file, footers and all.
pub struct TableFrame {
    pub first_row: usize,
    /// A column that holds dates, by which the rows were found.
    pub anchor: usize,
    pub kinds: Vec<ColumnKind>,
    /// Some rows of prices: the first ones, then others spread over the file.
    pub sample: Vec<usize>,
}

impl TableFrame {
    pub fn find(table: &CellTable) -> ReadResult<Self> {
        let rows: Vec<usize> = cells::price_rows(table).take(SAMPLE).collect();
        let anchor = anchor(table, &rows).ok_or_else(|| no_table(table))?;
        let written = rows.iter().any(|row| date::is_written_date(table.cell(*row, anchor)));
        let is_dated = |row: &usize| {
            let cell = table.cell(*row, anchor);
            date::may_be_date(cell) || !written && number::is_number(cell)
        };
        let first_row = first_row(table, anchor, rows.iter().copied().find(is_dated).unwrap_or(0));
        let step = (table.len() - first_row).div_ceil(SAMPLE / 2);
        let spread = (first_row + SAMPLE / 2..table.len()).step_by(step);
        let candidates = (first_row..table.len()).take(SAMPLE / 2).chain(spread).chain(rows);
        let mut sample: Vec<usize> = candidates.filter(|row| *row >= first_row).collect();
        sample.sort_unstable();
        sample.dedup();
        sample.retain(is_dated);
        let width = sample.iter().map(|row| table.width(*row)).max().unwrap_or(0);
        let kind = |column| kind(sample.iter().map(|row| table.cell(*row, column)));
        Ok(Self { first_row, anchor, kinds: (0..width).map(kind).collect(), sample })
    }

    pub fn kind(&self, column: usize) -> ColumnKind {
        self.kinds.get(column).copied().unwrap_or(ColumnKind::Empty)
    }

    /// The median number of cells in a row of prices.
    pub fn usual_width(&self, table: &CellTable) -> usize {
        let mut widths: Vec<usize> = self.sample.iter().map(|row| table.width(*row)).collect();
        widths.sort_unstable();
        widths.get(widths.len().saturating_sub(1) / 2).copied().unwrap_or(0)
    }

    pub fn cells<'a>(
        &'a self,
        table: &'a CellTable,
        column: usize,
    ) -> impl Iterator<Item = &'a str> + Clone {
        self.sample.iter().map(move |row| table.cell(*row, column))
    }

    /// Whether the column stands before the dates and holds only digits, as row numbers do.
    pub fn numbers_rows(&self, table: &CellTable, column: usize, date: usize) -> bool {
        let mut cells = self.cells(table, column);
        column < date
            && self.kind(column) == ColumnKind::Number
            && cells.all(|cell| cell.bytes().all(|byte| byte.is_ascii_digit()))
    }

    /// How many days the sample spans.
    pub fn days(&self, table: &CellTable) -> usize {
        self.cells(table, self.anchor).collect::<HashSet<_>>().len()
    }

    /// Whether the column is of numbers that may all be dates.
    pub fn may_be_dates(&self, table: &CellTable, column: usize) -> bool {
        let dates = self.cells(table, column).filter(|cell| date::may_be_date(cell)).count();
        dates * 2 > self.sample.len()
    }
}

/// The first column in which most of `rows` have a written date, or else the likeliest numeric one.
fn anchor(table: &CellTable, rows: &[usize]) -> Option<usize> {
    let width = rows.iter().map(|row| table.width(*row)).max()?;
    let first_with = |test: fn(&str) -> bool, tenths: usize| {
        let votes = |column: usize| rows.iter().filter(|r| test(table.cell(**r, column))).count();
        (0..width).find(|column| votes(*column) * 10 >= rows.len() * tenths)
    };
    first_with(date::is_written_date, 5)
        .or_else(|| first_with(date::is_surely_date, 9))
        .or_else(|| first_with(date::may_be_date, 5))
}

/// The table's first row, given the first that has a date and a number.
fn first_row(table: &CellTable, anchor: usize, mut first: usize) -> usize {
    let is_header = |row: usize| heading::role(table.cell(row, anchor)) == Some(Role::Date);
    // A title may quote a date and a price of its own.
    if !(0..first).any(is_header)
        && let Some(header) = (first..table.len() - 1).take(6).find(|row| is_header(*row))
        && header - first <= 3
    {
        return (header + 1..table.len())
            .find(|row| date::may_be_date(table.cell(*row, anchor)))
            .unwrap_or(first);
    }
    // Rows above with no price, a bad price or a bad date are the table's too, to be reported.
    let belongs = |row: usize| {
        let date = table.cell(row, anchor);
        let has_number = || table.row(row).skip(anchor + 1).any(number::is_number);
        let under_header = || row > 0 && is_header(row - 1);
        let near_date = date.starts_with(|c: char| c.is_ascii_digit()) && date.len() > 5;
        date::is_written_date(date)
            || !is_header(row) && (near_date || under_header()) && has_number()
            || date::may_be_date(date) && table.row(row).skip(anchor + 1).all(number::is_missing)
    };
    while first > 0 && belongs(first - 1) {
        first -= 1;
    }
    first
}

fn kind<'a>(cells: impl Iterator<Item = &'a str>) -> ColumnKind {
    let (mut numbers, mut dates, mut times, mut texts) = (0, 0, 0, 0);
    for cell in cells {
        if number::is_number(cell) {
            numbers += 1;
        } else if date::is_written_date(cell) {
            dates += 1;
        } else if cell.contains([':', '：']) && time::of_day(cell).is_some() {
            times += 1;
        } else if !number::is_missing(cell) {
            texts += 1;
        }
    }
    match () {
        () if dates > 0 && dates >= numbers + texts => ColumnKind::Date,
        () if times > numbers + texts => ColumnKind::Time,
        () if numbers > 0 => ColumnKind::Number,
        () if texts > 0 => ColumnKind::Text,
        () => ColumnKind::Empty,
    }
}

fn no_table(table: &CellTable) -> ReadError {
    if table.len() == 0 {
        return ReadError::no_table("the file is empty; download it again");
    }
    let start = table.whole(0).trim_start();
    let last = table.whole(table.len() - 1);
    let lower = printable(start).to_lowercase();
    let is_markup =
        ["<!doctype", "<html", "<table", "<?xml"].iter().any(|tag| lower.starts_with(tag));
    ReadError::no_table(if is_markup {
        "this is a web page or XML, which is not read; the download may have failed, or else save it as CSV".to_owned()
    } else if start.contains('\0') {
        "this is a binary file of a kind that is not read; save the prices as CSV or Parquet"
            .to_owned()
    } else if last.starts_with(char::is_numeric) && last.trim_end_matches([' ', '"']).ends_with('%')
    {
        "the rows have percentages and no price, so they look like returns; supply prices, or compound the returns into an index".to_owned()
    } else {
        format!(
            "no row has both a date and a price; a price file needs a column of each. It begins \"{}\"",
            printable(start)
        )
    })
}
