//! Reads a symbol-to-sector file.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::known::{KnownSymbols, folded};
use super::listed::Listed;
use super::table::ListTable;
use crate::files::spelling::letters::{among, fold, squeezed, tokens};
use crate::files::spelling::{date, number};
use crate::files::{ReadError, ReadResult};

/// Words that mark the column of groups in a wider table, the likeliest first.
const GROUP_WORDS: [&str; 12] = [
    "sector", "group", "industry", "sektor", "secteur", "settore", "setor", "branche", "grup",
    "行业", "業種", "업종",
];
/// Words in the heading of a figure about a group or a symbol, as in "Sector Weight".
const FIGURE_WORDS: &str = "weight weighting weights rank return cap count pct percent price value";

/// The group of each of `symbols` that the file names.
///
/// # Errors
/// If the file can't be read, names none of them, or gives one two groups.
pub fn read_groups(path: &Path, symbols: &[&str]) -> Result<Listed<String>, ReadError> {
    read(path, &KnownSymbols::new(symbols)).map_err(|it| it.in_file(&path.display().to_string()))
}

fn read(path: &Path, known: &KnownSymbols<'_>) -> ReadResult<Listed<String>> {
    let is_symbol = |cell: &&str| known.find(cell).or_else(|| known.near(cell)).is_some();
    let shape = |cells: &[&str]| cells.len() > 1 && cells.iter().any(is_symbol);
    let wanted = format!("its group; write a line for each, such as `{},Energy`", known.example());
    let list = ListTable::read(path, known, &shape, &wanted)?;
    let symbol_in = |row: usize| Some((row, known.find(list.cell(row, list.symbol_column))?));
    let rows: Vec<(usize, &str)> = list.rows.clone().filter_map(symbol_in).collect();
    rows.iter().try_for_each(|(row, _)| list.check_width(*row))?;
    let column = group_column(&list, &rows).ok_or_else(|| {
        ReadError::new("it is unclear which column holds the groups; head it `sector` or `group`")
    })?;

    let mut spellings = HashMap::new();
    let mut groups = BTreeMap::new();
    for (row, symbol) in rows {
        let (line, group) = (list.line(row), list.cell(row, column));
        // Symbols of unknown sector are not a sector of their own.
        if number::is_missing(group) {
            continue;
        }
        let group = *spellings.entry(folded(group)).or_insert(group);
        let (earlier, other) = *groups.entry(symbol).or_insert((line, group));
        if other != group {
            let [other, group] = [other, group].map(|cell| list.name(cell));
            return Err(ReadError::new(format!(
                "{symbol} is in {other} on line {earlier} and in {group} on line {line}; keep one"
            )));
        }
    }
    let groups = groups.into_iter().map(|(symbol, (_, group))| (symbol.into(), group.into()));
    Ok(Listed::new(groups.collect(), &list, "group"))
}

/// The column whose heading best names a group, or else the only one beside the symbols'.
fn group_column(list: &ListTable<'_>, rows: &[(usize, &str)]) -> Option<usize> {
    let cells = |column: usize| {
        rows.iter().map(move |(row, _)| list.cell(*row, column)).filter(|cell| !cell.is_empty())
    };
    // A group may have a code, such as 45, but no fraction or date.
    let is_figure = |cell: &str| {
        number::either(cell).is_some_and(|it| it.fract() != 0.0)
            || cell.strip_suffix('%').is_some_and(|it| number::is_number(it.trim_end()))
            || date::is_written_date(cell)
    };
    let holds_groups = |column: &usize| {
        let heading = fold(list.heading(*column));
        let is_index = heading.is_empty() && !list.headings.is_empty() && *column == 0;
        let figures = cells(*column).filter(|cell| is_figure(cell)).count();
        let numbers_rows = is_index && cells(*column).all(number::is_number);
        *column != list.symbol_column
            && !numbers_rows
            && !heading.contains('%')
            && !tokens(&heading).any(|word| among(FIGURE_WORDS, word))
            && figures * 2 < cells(*column).count()
    };
    let columns: Vec<usize> = list.columns().filter(holds_groups).collect();
    let claim = |column: &usize| {
        let heading = squeezed(list.heading(*column));
        let word = GROUP_WORDS.iter().position(|word| heading.contains(word))?;
        let is_narrower = heading.contains("sub");
        let is_code = cells(*column).all(number::is_number);
        Some(((word, is_narrower, !heading.ends_with(GROUP_WORDS[word]), is_code), *column))
    };
    match (columns.iter().filter_map(claim).min(), &columns[..]) {
        (Some((_, column)), _) | (None, &[column]) => Some(column),
        _ => None,
    }
}
