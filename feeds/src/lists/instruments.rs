//! Reads a file of instruments: a row for each symbol, and a column for each key.

use serde_json::{Map, Value};

use super::numbers::read_number;
use crate::files::spelling::heading;
use crate::files::spelling::letters::{among, squeezed};
use crate::files::spelling::number::{self, DecimalMark};
use crate::files::spelling::vocabulary::Role;
use crate::files::{CellTable, ReadError, ReadResult, TableSource, read_cells};
use crate::wording::{list, printable};

/// How far down the header is sought.
const REACH: usize = 20;
/// The keys whose values are words. The others are numbers.
const WORD_KEYS: [&str; 2] = ["kind", "currency"];
/// The keys whose values are fractions. The other numbers are amounts.
const FRACTION_KEYS: [&str; 5] =
    ["cost", "slippage", "borrow_rate", "initial_margin", "maintenance_margin"];
/// The headings of columns that are there for people.
const REMARKS: &str = "name description note notes remark remarks comment comments unnamed0 index";
const NOT_A_NUMBER: &str = "is not a number; correct it, or leave the cell empty";

/// One symbol's row.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct InstrumentRow {
    /// Its symbol, as the file spells it.
    pub symbol: String,
    /// Its line in the file.
    pub line: usize,
    /// The value of each key whose cell is not empty.
    pub keys: Map<String, Value>,
}

/// Reads the rows of `source`, whose columns may have these `keys`.
///
/// # Errors
/// If the file can't be read, has another key, or has a cell that is not of its key's type.
pub fn read_instruments(
    source: &TableSource,
    keys: &[&str],
) -> Result<Vec<InstrumentRow>, ReadError> {
    read(source, keys).map_err(|error| error.in_file(&source.name()))
}

fn read(source: &TableSource, keys: &[&str]) -> ReadResult<Vec<InstrumentRow>> {
    let key_of = |cell: &str| keys.iter().copied().find(|key| squeezed(key) == squeezed(cell));
    let is_header = |cells: &[&str]| {
        cells.len() > 1 && cells.iter().any(|cell| key_of(cell).is_some() || heads_symbols(cell))
    };
    let with_header = |cells: CellTable| {
        let rows = 0..cells.len().min(REACH);
        let keys_in = |row: &usize| cells.row(*row).filter_map(key_of).count();
        let headers = rows.filter(|row| is_header(&Vec::from_iter(cells.row(*row))));
        Some((headers.rev().max_by_key(keys_in)?, cells))
    };
    let Some((header, cells)) = read_cells(source, &is_header)?.into_iter().find_map(with_header)
    else {
        return Err(ReadError::new(format!(
            "no line heads the columns; begin with `symbol` and any of {}",
            list(keys, keys.len())
        )));
    };
    let columns = Columns::of(&cells, header, keys)?;
    let body = || header + 1..cells.len();
    let numbers = columns.keys.iter().filter(|(_, key)| !WORD_KEYS.contains(key));
    let shown = numbers.flat_map(|(column, _)| body().map(|row| cells.cell(row, *column)));
    let mark = number::shown_mark(shown);

    let mut rows: Vec<InstrumentRow> = Vec::new();
    for row in body().filter(|row| !cells.row(*row).eq(cells.row(header))) {
        let Some(read) = columns.read_row(&cells, row, mark)? else { continue };
        match rows.iter().find(|earlier| earlier.symbol == read.symbol) {
            Some(earlier) if earlier.keys == read.keys => {}
            Some(earlier) => {
                return Err(ReadError::new(format!(
                    "{} has different terms on line {} and on line {}; keep one",
                    read.symbol, earlier.line, read.line
                )));
            }
            None => rows.push(read),
        }
    }
    if rows.is_empty() {
        return Err(ReadError::new(
            "no row gives a symbol any terms; add a line for each under the header",
        ));
    }
    Ok(rows)
}

fn heads_symbols(cell: &str) -> bool {
    heading::role(cell) == Some(Role::Symbol)
}

/// What each column of the header holds.
struct Columns<'k> {
    symbol: usize,
    keys: Vec<(usize, &'k str)>,
    width: usize,
}

impl<'k> Columns<'k> {
    fn of(cells: &CellTable, header: usize, keys: &[&'k str]) -> ReadResult<Self> {
        let refuse = |problem: String| Err(ReadError::at(cells.line(header), problem));
        let headings = Vec::from_iter(cells.row(header));
        let is_filled = |column: usize| {
            (header + 1..cells.len()).any(|row| !cells.cell(row, column).is_empty())
        };
        let names_rows = |column: &usize| {
            let heading = headings[*column];
            (heading.is_empty() || heading::role(heading) == Some(Role::Name)) && is_filled(*column)
        };
        let headed = headings.iter().position(|cell| heads_symbols(cell));
        let Some(symbol) = headed.or_else(|| (0..headings.len()).find(names_rows)) else {
            return refuse("no column holds the symbols; head it `symbol`".to_owned());
        };
        let mut columns = Self { symbol, keys: Vec::new(), width: headings.len() };
        for (column, heading) in headings.iter().enumerate().filter(|(column, _)| *column != symbol)
        {
            let word = squeezed(heading);
            match keys.iter().find(|key| squeezed(key) == word) {
                Some(key) if columns.keys.iter().any(|(_, known)| known == key) => {
                    return refuse(format!("two columns are headed `{key}`; keep one"));
                }
                Some(key) if heading.contains('%') => {
                    return refuse(format!(
                        "`{key}` is a fraction; take the % out of its heading, and write 0.005 or 0.5% in its cells"
                    ));
                }
                Some(key) => columns.keys.push((column, key)),
                None if among(REMARKS, &word) => {}
                // A data frame's index has no heading, and nor has a spreadsheet's spare column.
                None if word.is_empty() && (column < symbol || !is_filled(column)) => {}
                None => {
                    return refuse(format!(
                        "\"{}\", the heading of column {}, is not a key of an instrument; use one of {}, or head it `notes`",
                        printable(heading),
                        column + 1,
                        list(keys, keys.len())
                    ));
                }
            }
        }
        Ok(columns)
    }

    /// A row that gives no terms, such as a footer, is none.
    fn read_row(
        &self,
        cells: &CellTable,
        row: usize,
        mark: Option<DecimalMark>,
    ) -> ReadResult<Option<InstrumentRow>> {
        let (line, symbol) =
            (cells.line(row), cells.name(cells.cell(row, self.symbol)).trim().to_owned());
        let refuse = |problem: String| ReadError::at(line, problem);
        if symbol.starts_with('#') {
            return Ok(None);
        }
        if !cells.typed && cells.row(row).skip(self.width).any(|cell| !cell.is_empty()) {
            return Err(refuse(format!(
                "the row \"{}\" has more cells than the header; if a number holds the separator, put it in quotes",
                printable(cells.whole(row))
            )));
        }
        let mut keys = Map::new();
        for (column, key) in &self.keys {
            let cell = cells.cell(row, *column);
            let refuse_cell = |problem: String| {
                refuse(format!("the `{key}` of {symbol}, \"{}\", {problem}", printable(cell)))
            };
            let value = match *key {
                _ if cell.starts_with('#') => {
                    let problem = "is a spreadsheet's error; correct it, or leave the cell empty";
                    return Err(refuse_cell(problem.to_owned()));
                }
                _ if number::is_missing(cell) => continue,
                "kind" => cell.to_lowercase().into(),
                "currency" => cell.into(),
                _ => read_number(cells, row, *column, mark)
                    .and_then(|value| value.ok_or_else(|| NOT_A_NUMBER.to_owned()))
                    .and_then(|value| check_unit(key, cell).map(|()| value))
                    .map_err(refuse_cell)?
                    .into(),
            };
            keys.insert((*key).to_owned(), value);
        }
        if symbol.is_empty() && !keys.is_empty() {
            return Err(refuse(
                "the row has terms and no symbol; fill it in, or remove the row".to_owned(),
            ));
        }
        Ok((!keys.is_empty()).then_some(InstrumentRow { symbol, line, keys }))
    }
}

/// Refuses a sum of money where `key` takes a fraction, and a percentage where it takes an amount.
fn check_unit(key: &str, cell: &str) -> Result<(), String> {
    let is_of_number = |c: char| c.is_ascii_digit() || c.is_whitespace() || ".,%+-eE".contains(c);
    let problem = match FRACTION_KEYS.contains(&key) {
        true if !cell.chars().all(is_of_number) => {
            "is not a fraction of the value, such as 0.005 or 0.5%; a fee in money goes under `cost_per_share` or `min_cost`"
        }
        false if cell.ends_with('%') => {
            "is a percentage, and must be an amount; a fee on the value goes under `cost`"
        }
        _ => return Ok(()),
    };
    Err(problem.to_owned())
}
