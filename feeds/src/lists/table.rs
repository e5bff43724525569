//! Finds a list among a file's cells: its column of symbols, its header and its rows.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;
use std::path::Path;

use super::known::KnownSymbols;
use crate::files::spelling::symbol::is_ticker;
use crate::files::spelling::vocabulary::Role;
use crate::files::spelling::{date, heading};
use crate::files::{
    CellTable, PriceSource, ReadError, ReadResult, RowShape, TableSource, has_row_of, read_cells,
};
use crate::wording::printable;

/// How far below a title that quotes a symbol the header may be.
const HEADER_REACH: usize = 12;

/// The table of a list.
pub struct ListTable<'a> {
    pub known: &'a KnownSymbols<'a>,
    /// The file's name without its folder.
    pub file_name: String,
    cells: CellTable,
    /// The rows below the header, footers and all.
    pub rows: Range<usize>,
    /// Empty if there is no header.
    pub headings: Vec<String>,
    /// For each column, the known symbols in it.
    symbols: Vec<ColumnSymbols<'a>>,
    /// The column that has the most of them.
    pub symbol_column: usize,
    /// Whether they are all in the header instead, each over a column of its own.
    pub is_headed_by_symbols: bool,
    /// The workbook's other sheets that have rows of the same shape.
    pub other_sheets: Vec<String>,
}

#[derive(Default, Clone)]
struct ColumnSymbols<'a> {
    found: BTreeSet<&'a str>,
    /// Those that are there only with another suffix, and the name that the list has.
    near: Vec<(&'a str, String)>,
}

impl<'a> ListTable<'a> {
    /// Reads the table, or the workbook's sheet, that has the most of the `known` symbols. `wanted`
    /// says what a line should hold, for the message if none does.
    pub fn read(
        path: &Path,
        known: &'a KnownSymbols<'a>,
        shape: RowShape<'_>,
        wanted: &str,
    ) -> ReadResult<Self> {
        let file_name = path.file_name().unwrap_or_default().display().to_string();
        let needs = format!("a list needs each symbol and {wanted}");
        let tables = read_cells(&TableSource::File(PriceSource::new(path)), shape)
            .map_err(|it| if it.no_table { it.with_cause(Some(&needs)) } else { it })?;
        if tables.iter().all(|cells| cells.len() == 0) {
            return Err(ReadError::new(format!("the file is empty; {needs}")));
        }
        let mut sheets: Vec<String> = tables
            .iter()
            .filter(|it| has_row_of(it, shape))
            .filter_map(|it| it.sheet.clone())
            .collect();
        let unread = tables.iter().find_map(|cells| cells.warning.clone());
        let lists = tables.into_iter().filter_map(|cells| Self::find(cells, known, &file_name));
        let best = lists.rev().max_by_key(|list| list.symbol_counts(list.symbol_column));
        let problem = "no line has a symbol of the prices";
        let Some(mut list) = best else {
            return Err(
                ReadError::new(format!("{problem} and {wanted}")).with_cause(unread.as_deref())
            );
        };
        sheets.retain(|sheet| Some(sheet) != list.cells.sheet.as_ref());
        list.other_sheets = sheets;
        match list.suffix_advice(|_| true) {
            Some(advice) if list.symbols_in(list.symbol_column) == 0 => {
                Err(ReadError::new(format!("{problem}. The {advice}")))
            }
            _ => Ok(list),
        }
    }

    fn find(cells: CellTable, known: &'a KnownSymbols<'a>, file_name: &str) -> Option<Self> {
        let (symbols, first_rows) = find_symbols(&cells, known);
        let is_headed = |column: usize, first: usize| {
            (0..first).any(|row| heading::role(cells.cell(row, column)) == Some(Role::Symbol))
        };
        let fit = |(column, first): &(usize, usize)| {
            let ColumnSymbols { found, near } = &symbols[*column];
            (found.len() + near.len(), found.len(), is_headed(*column, *first))
        };
        let with_symbols = first_rows.iter().enumerate().filter_map(|(at, it)| Some((at, (*it)?)));
        let (symbol_column, first) = with_symbols.rev().max_by_key(fit)?;
        let in_first_row = first_rows.iter().filter(|row| **row == Some(first)).count();
        let is_headed_by_symbols = in_first_row > 1
            && symbols.iter().all(|it| it.found.len() + it.near.len() <= 1)
            && !cells.row(first).any(date::may_be_date)
            && (first + 1..cells.len()).take(2).any(|row| cells.row(row).any(date::may_be_date));
        let header = if is_headed_by_symbols {
            Some(first)
        } else {
            find_header(&cells, symbol_column, first)
        };
        Some(Self {
            known,
            file_name: file_name.to_owned(),
            rows: header.map_or(0, |row| row + 1)..cells.len(),
            headings: header.map(|row| headings(&cells, row)).unwrap_or_default(),
            cells,
            symbols,
            symbol_column,
            is_headed_by_symbols,
            other_sheets: Vec::new(),
        })
    }

    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.cells.cell(row, column)
    }

    /// A cell as a name: with each doubled quote as one, and fit for a message.
    pub fn name(&self, cell: &str) -> String {
        self.cells.name(cell)
    }

    /// The heading and the type of each column that the container has, and the cells lack.
    pub fn unread_columns(&self) -> &[(String, &'static str)] {
        &self.cells.unread
    }

    pub fn line(&self, row: usize) -> usize {
        self.cells.line(row)
    }

    /// The columns that the rows or the header have.
    pub fn columns(&self) -> Range<usize> {
        0..self.symbols.len()
    }

    /// The heading of `column`, which is empty if it has none.
    pub fn heading(&self, column: usize) -> &str {
        self.headings.get(column).map_or("", String::as_str)
    }

    /// The cells of `column` that hold anything.
    pub fn filled(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.rows.clone().map(move |row| self.cell(row, column)).filter(|cell| !cell.is_empty())
    }

    /// How many of the known symbols `column` has.
    pub fn symbols_in(&self, column: usize) -> usize {
        self.symbols[column].found.len()
    }

    fn symbol_counts(&self, column: usize) -> (usize, usize) {
        (self.symbols_in(column), self.symbols[column].near.len())
    }

    /// Refuses a row with more cells than the header, since those may have slipped sideways.
    pub fn check_width(&self, row: usize) -> ReadResult<()> {
        let (width, cells) = (self.headings.len(), self.cells.width(row));
        if width == 0 || self.cells.typed || self.cells.row(row).skip(width).all(str::is_empty) {
            return Ok(());
        }
        let problem = format!(
            "the row \"{}\" has {cells} cells where the header has {width}; if a cell holds the separator, put it in quotes",
            printable(self.cells.whole(row)),
        );
        Err(ReadError::at(self.line(row), problem))
    }

    /// What to say, from its second word on, if the list has a symbol that `is_lacking` with
    /// another suffix.
    pub fn suffix_advice(&self, is_lacking: impl Fn(&str) -> bool) -> Option<String> {
        let near = &self.symbols[self.symbol_column].near;
        let (symbol, name) = near.iter().find(|(symbol, _)| is_lacking(symbol))?;
        Some(format!(
            "names differ only by a suffix or prefix: the list has {name} where the prices have {symbol}; spell them alike"
        ))
    }
}

/// The known symbols of each column, and the first row that has one.
fn find_symbols<'a>(
    cells: &CellTable,
    known: &KnownSymbols<'a>,
) -> (Vec<ColumnSymbols<'a>>, Vec<Option<usize>>) {
    let width = (0..cells.len()).map(|row| cells.width(row)).max().unwrap_or(0);
    let (mut symbols, mut first_rows) = (vec![ColumnSymbols::default(); width], vec![None; width]);
    // A list of snapshots has each cell thousands of times.
    let mut seen = HashSet::new();
    for row in (0..cells.len()).filter(|row| cells.width(*row) > 1) {
        for (column, cell) in cells.row(row).enumerate() {
            if cell.is_empty() || !seen.insert((column, cell)) {
                continue;
            }
            for name in known.names_in(cell) {
                match (known.find(name), known.near(name)) {
                    (Some(symbol), _) => drop(symbols[column].found.insert(symbol)),
                    (None, Some(symbol)) => symbols[column].near.push((symbol, printable(name))),
                    (None, None) => continue,
                }
                first_rows[column].get_or_insert(row);
            }
        }
    }
    (symbols, first_rows)
}

/// The row of headings, given the `first` row that has a known symbol in `column`.
fn find_header(cells: &CellTable, column: usize, first: usize) -> Option<usize> {
    let filled = |row: usize| cells.row(row).filter(|cell| !cell.is_empty()).count();
    let heads_symbols = |row: usize| {
        let cell = cells.cell(row, column);
        // SYM and TIC are symbols too.
        let is_word = !is_ticker(cell) || cell.len() > 3;
        is_word && matches!(heading::role(cell), Some(Role::Symbol | Role::Name))
    };
    let spans_table = |row: usize| {
        let cell = cells.cell(row, column);
        // A data frame's index has no heading, and one heading may stand over a row's many symbols.
        let is_wide = filled(row) + 1 >= filled(first) || column + 1 >= filled(row);
        is_wide && (!is_ticker(cell) || cell.len() > 4)
    };
    let may_be_header = |row: &usize| {
        let is_above = *row < first && (heads_symbols(*row) || spans_table(*row));
        // A title may quote a symbol of the prices, such as the fund's own.
        let is_below_title = *row >= first && heads_symbols(*row) && filled(*row) > filled(first);
        filled(*row) > 1
            && (is_above || is_below_title)
            && !cells
                .row(*row)
                .any(|cell| date::is_written_date(cell) || date::is_surely_date(cell))
    };
    let candidates = (0..cells.len().min(first + HEADER_REACH)).filter(may_be_header);
    candidates.rev().max_by_key(|row| (heads_symbols(*row), filled(*row)))
}

/// The header's cells. Where it has a heading twice, the row above tells the two apart, as "Added"
/// and "Removed" do above "Ticker".
fn headings(cells: &CellTable, header: usize) -> Vec<String> {
    let mut headings: Vec<String> = cells.row(header).map(printable).collect();
    let named: Vec<&String> = headings.iter().filter(|it| !it.is_empty()).collect();
    if header > 0 && BTreeSet::from_iter(&named).len() < named.len() {
        let mut upper = "";
        for (column, heading) in headings.iter_mut().enumerate() {
            // A merged cell leaves its text in the first of its columns only.
            upper =
                Some(cells.cell(header - 1, column)).filter(|it| !it.is_empty()).unwrap_or(upper);
            *heading = printable(format!("{upper} {heading}").trim());
        }
    }
    // R's `write.table` gives its row names no heading.
    let is_shifted = |row: usize| {
        cells.width(row) == headings.len() + 1 && cells.cell(row, 0) == (row - header).to_string()
    };
    if (header + 1..cells.len()).take(8).all(is_shifted) {
        headings.insert(0, String::new());
    }
    headings
}
