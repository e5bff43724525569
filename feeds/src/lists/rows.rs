//! Cuts a list into rows, and finds the symbol of each.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use unicode_normalization::UnicodeNormalization;

use crate::files::{ReadError, read_text};

/// What a list says of the symbols asked for.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Listed<T> {
    /// An entry for each symbol that the list has, under the spelling that was asked for.
    pub by_symbol: BTreeMap<String, T>,
    /// Says how many symbols the list lacks, if it lacks any.
    pub warning: Option<String>,
}

impl<T> Listed<T> {
    /// Reads `path` with `parse`. `entry` is what the warning calls a symbol's entry.
    pub(super) fn read(
        path: &Path,
        symbols: &[&str],
        entry: &str,
        parse: impl Fn(&str, &[&str]) -> Result<BTreeMap<String, T>, String>,
    ) -> Result<Self, ReadError> {
        let name = path.display().to_string();
        let text = read_text(path)
            .map_err(|cause| ReadError::new(format!("can't read {name}: {cause}")))?;
        let by_symbol = parse(&text, symbols).map_err(|it| ReadError::new(it).in_file(&name))?;
        let mut lacking = symbols.iter().filter(|symbol| !by_symbol.contains_key(**symbol));
        let warning = lacking.next().map(|example| {
            format!(
                "{} gives no {entry} to {} of the symbols, such as {example}; they are left out",
                path.file_name().unwrap_or_default().display(),
                lacking.count() + 1
            )
        });
        Ok(Self { by_symbol, warning })
    }
}

pub(super) struct ListRow<'a> {
    pub line: u64,
    pub cells: Vec<String>,
    /// The symbol asked for that the row is about.
    pub symbol: Option<&'a str>,
}

impl ListRow<'_> {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

pub(super) struct List<'a> {
    pub rows: Vec<ListRow<'a>>,
    pub symbol_column: usize,
    /// The first row about a symbol asked for.
    first: usize,
}

impl<'a> List<'a> {
    /// Cuts `text` by the separator that finds the most of `symbols` in one column, if any does.
    pub fn find(text: &str, symbols: &[&'a str]) -> Option<Self> {
        // Sources write a share class as BRK.B, BRK-B or BRK/B. The prices' own spelling wins.
        let classes = ["-", ".", "/"].into_iter().flat_map(|mark| {
            symbols.iter().map(move |it| (folded(it).replace(['-', '.', '/'], mark), *it))
        });
        let known: HashMap<_, _> =
            classes.chain(symbols.iter().map(|it| (folded(it), *it))).collect();
        let symbol_in = |row: &ListRow<'_>, column: usize| {
            known.get(&folded(row.cells.get(column).filter(|_| row.cells.len() > 1)?)).copied()
        };
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let reading = |separator: u8| {
            let rows = split(&text, separator);
            let mut found = vec![0_usize; rows.iter().map(|row| row.cells.len()).max()?];
            for row in &rows {
                for (column, count) in found.iter_mut().enumerate().take(row.cells.len()) {
                    *count += usize::from(symbol_in(row, column).is_some());
                }
            }
            let (column, count) = found.into_iter().enumerate().rev().max_by_key(|it| it.1)?;
            (count > 0).then_some((count, column, rows))
        };
        let best = [b'|', b'\t', b';', b','].into_iter().filter_map(reading).max_by_key(|it| it.0);
        let (_, symbol_column, mut rows) = best.or_else(|| reading(b' '))?;
        rows.iter_mut().for_each(|row| row.symbol = symbol_in(row, symbol_column));
        let first = rows.iter().position(|row| row.symbol.is_some())?;
        Some(Self { rows, symbol_column, first })
    }

    /// The columns beside the symbols' that hold anything.
    pub fn other_columns(&self) -> Vec<usize> {
        let cells = self.rows[self.first..].iter().flat_map(|row| row.cells.iter().enumerate());
        let filled =
            cells.filter(|(column, cell)| *column != self.symbol_column && !cell.is_empty());
        let mut columns: Vec<usize> = filled.map(|(column, _)| column).collect();
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    /// The cells of the header, if there is one.
    pub fn headings(&self) -> &[String] {
        let is_header =
            |row: &&ListRow<'_>| row.cells.iter().filter(|it| !it.is_empty()).count() > 1;
        self.rows[..self.first].iter().find(is_header).map_or(&[], |row| &row.cells)
    }

    /// The first of `columns` whose heading has one of `words`, which come the likeliest first.
    pub fn headed(&self, columns: &[usize], words: &[&str]) -> Option<usize> {
        let headings = self.headings();
        let has = |column: &usize, word| {
            headings.get(*column).is_some_and(|it| it.to_lowercase().contains(word))
        };
        words.iter().find_map(|word| columns.iter().copied().find(|column| has(column, *word)))
    }
}

/// What the ways of typing one name share: letter case, spaces and a full stop don't count.
pub(super) fn folded(name: &str) -> String {
    let name: String = name.nfkc().filter(|it| !it.is_whitespace() && !it.is_control()).collect();
    name.trim_end_matches('.').to_lowercase()
}

fn split<'a>(text: &str, separator: u8) -> Vec<ListRow<'a>> {
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(separator).has_headers(false).flexible(true);
    let row = |record: csv::StringRecord| {
        // A record's position is that of any blank lines before it.
        let start = record.position()?;
        let blanks = text.bytes().skip(start.byte() as usize).take_while(|it| *it == b'\n').count();
        let cells = record.iter().filter(|cell| separator != b' ' || !cell.is_empty());
        let cells = cells.map(|cell| cell.trim().trim_matches('"').to_owned()).collect();
        Some(ListRow { line: start.line() + blanks as u64, cells, symbol: None })
    };
    reader.from_reader(text.as_bytes()).into_records().flatten().filter_map(row).collect()
}
