//! Reads the rows above a table into a label for each column.

use std::collections::HashSet;

use super::joined_headings;
use super::label::ColumnLabel;
use crate::files::cells::CellTable;
use crate::files::frame::{ColumnKind, TableFrame};
use crate::files::spelling::letters::{among, fold};
use crate::files::spelling::symbol::{is_currency, is_ticker};
use crate::files::spelling::vocabulary::Role;
use crate::files::spelling::{date, heading, time};
use crate::wording::printable;

/// How far above the first row of prices a header may be.
const REACH: usize = 12;

pub struct Header {
    /// The row of headings.
    pub row: usize,
    pub labels: Vec<ColumnLabel>,
}

/// The header, if the table has one.
pub fn read(table: &CellTable, frame: &TableFrame) -> Option<Header> {
    let above: Vec<usize> = (frame.first_row.saturating_sub(REACH)..frame.first_row).collect();
    let values: Vec<usize> = (0..frame.kinds.len())
        .filter(|column| *column != frame.anchor && frame.kind(*column) == ColumnKind::Number)
        .collect();
    let row = above.iter().copied().max_by_key(|row| fitness(table, frame, &values, *row))?;
    let (names_field, _, named) = fitness(table, frame, &values, row);
    let names_dates = is_date_heading(table.cell(row, frame.anchor));
    if named == 0 || !names_field && !names_dates && named * 2 < values.len() {
        return None;
    }
    let shift = shift(table, frame, row);
    let mut texts: Vec<&str> = std::iter::repeat_n("", shift).chain(table.row(row)).collect();
    // Headings may be lined up with extra tabs.
    let filled = texts.iter().filter(|text| !text.is_empty()).count();
    if table.separator == Some(b'\t')
        && filled == frame.kinds.len()
        && frame.kinds.iter().all(|kind| *kind != ColumnKind::Empty)
    {
        texts.retain(|text| !text.is_empty());
    }
    let width = if table.typed { frame.kinds.len() } else { 0 }.max(texts.len());
    texts.resize(width, "");
    unmangle(&mut texts);
    // "Date" may head both a date and a time.
    let next = frame.anchor + 1;
    if frame.kind(next) == ColumnKind::Time
        && frame.kinds.len() > width
        && texts.get(next).is_some_and(|text| heading::role(text) == Some(Role::Open))
    {
        texts.insert(next, "");
    }
    drop_shared_prefix(&mut texts);
    let others = above.iter().copied().filter(|other| *other != row);
    let symbols =
        names_field.then(|| symbol_row(table, frame, &values, (row, &texts), others)).flatten();
    if symbols.is_some() && names_level(texts[0]) {
        texts[0] = if frame.anchor == 0 { "Date" } else { "" };
    }
    if let Some(labels) = symbols.as_ref().and_then(|upper| wrapped(upper, &texts, &values)) {
        return Some(Header { row, labels });
    }
    let mut labels: Vec<ColumnLabel> = Vec::with_capacity(width);
    for (column, text) in texts.iter().enumerate() {
        let symbol = symbols.as_ref().map(|symbols| symbols[column]).filter(|s| !s.is_empty());
        let name = symbol.map(|symbol| table.name(symbol));
        let text = table.name(text.trim_start_matches(['#', ' ']));
        labels.push(match labels.last() {
            // Under a merged heading, each column has a symbol of its own.
            Some(last)
                if text.is_empty() && symbol.is_some() && last.symbol.as_deref() != symbol =>
            {
                ColumnLabel { symbol: name, ..last.clone() }
            }
            _ => ColumnLabel { meaning: heading::meaning(&text), text, symbol: name },
        });
    }
    if symbols.is_none() {
        joined_headings::spell_out_initials(&mut labels);
        joined_headings::part_joined(&mut labels);
    }
    Some(Header { row, labels })
}

/// Takes off the `.1` that pandas adds to a heading which it has seen before.
fn unmangle(cells: &mut [&str]) {
    let mut seen = HashSet::new();
    for cell in cells {
        match cell.rsplit_once('.') {
            Some((name, count)) if seen.contains(name) && count.parse::<u16>().is_ok() => {
                *cell = name
            }
            _ => drop(seen.insert(*cell)),
        }
    }
}

/// Takes off the `CH_` of `CH_DATE,CH_SYMBOL,CH_CLOSE`. No symbol would head the symbols.
fn drop_shared_prefix(texts: &mut [&str]) {
    let prefix = texts.iter().find_map(|text| {
        let (prefix, rest) = text.split_at(text.find('_')? + 1);
        (heading::role(rest) == Some(Role::Symbol) && heading::role(text).is_none())
            .then_some(prefix)
    });
    for text in texts {
        *text = prefix.and_then(|prefix| text.strip_prefix(prefix)).unwrap_or(text);
    }
}

/// The labels of headings that run over two rows, as "Closing" above "Price" does.
fn wrapped(upper: &[&str], lower: &[&str], values: &[usize]) -> Option<Vec<ColumnLabel>> {
    let is_word = |cell: &&str| !is_ticker(cell) && heading::meaning(cell).is_some();
    values.iter().all(|column| upper.get(*column).is_some_and(is_word)).then(|| {
        let label = |(upper, lower): (&&str, &&str)| {
            let text = printable(format!("{upper} {lower}").trim());
            ColumnLabel { meaning: heading::meaning(&text), text, symbol: None }
        };
        upper.iter().zip(lower).map(label).collect()
    })
}

fn is_date_heading(cell: &str) -> bool {
    matches!(heading::role(cell), Some(Role::Date | Role::Time))
}

/// Whether the cell is what pandas' downloaders call their row of fields.
fn names_level(cell: &str) -> bool {
    among("price attributes", &fold(cell))
}

/// How well a row serves as the headings of the columns of `values`: whether it names a price,
/// whether it is marked as the row of dates or symbols, and how many columns it tells apart.
fn fitness(
    table: &CellTable,
    frame: &TableFrame,
    values: &[usize],
    row: usize,
) -> (bool, bool, usize) {
    let shift = shift(table, frame, row);
    let cells =
        values.iter().filter_map(|column| Some(table.cell(row, column.checked_sub(shift)?)));
    let cells = cells.filter(|cell| !cell.is_empty() && !date::is_written_date(cell));
    let (filled, names) = (cells.clone().count(), cells.collect::<HashSet<&str>>());
    let corner = table.cell(row, frame.anchor);
    let of_symbols = heading::role(corner) == Some(Role::Symbol);
    let marked = of_symbols || is_date_heading(corner);
    // A note such as "Field,Close" names a price too, but neither heads the dates nor spans the table.
    let heads_dates = marked || corner.is_empty() || names_level(corner);
    let is_price = |name: &&str| matches!(heading::role(name), Some(Role::Close | Role::Adjusted));
    let names_field = !of_symbols
        && (heads_dates || filled * 4 >= values.len() * 3)
        && names.iter().any(is_price);
    let is_units = !marked && names.iter().all(|name| is_currency(name));
    (
        names_field,
        marked && filled * 2 >= values.len().max(1),
        if is_units { 0 } else { names.len() },
    )
}

/// 1 if the header leaves out the first column, as R's `write.table` and pandas' printing do.
fn shift(table: &CellTable, frame: &TableFrame, row: usize) -> usize {
    let (first, width) = (table.cell(row, 0), table.width(row));
    let lowest = (row + 1..frame.first_row).all(|below| table.width(below) == 1);
    let is_longer = |sampled: &usize| {
        table.width(*sampled) == width + 1 && !table.cell(*sampled, width).is_empty()
    };
    let lines_up = || match frame.anchor {
        // Under "Foo,Close", a row of three cells more likely has a comma inside its price.
        0 if is_date_heading(first) => false,
        0 => {
            heading::role(first).is_some()
                || is_ticker(first)
                || heading::symbol_and_field(first).is_some()
        }
        anchor => is_date_heading(table.cell(row, anchor - 1)),
    };
    usize::from(!table.typed && lowest && frame.sample.iter().all(is_longer) && lines_up())
}

/// A merged cell leaves its text in the first of its columns only.
fn spread<'a>(cells: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let fill = |last: &mut &'a str, cell: &'a str| {
        *last = if cell.is_empty() { last } else { cell };
        Some(*last)
    };
    cells.scan("", fill).collect()
}

/// Each column's symbol, if a row above or below the fields gives them, as yfinance's does.
fn symbol_row<'a>(
    table: &'a CellTable,
    frame: &TableFrame,
    values: &[usize],
    (field_row, fields): (usize, &[&str]),
    rows: impl Iterator<Item = usize>,
) -> Option<Vec<&'a str>> {
    let fields = spread(fields.iter().copied());
    let is_field = |c: &usize| {
        fields.get(*c).and_then(|field| heading::role(field)).is_some_and(|role| {
            !matches!(
                role,
                Role::Other | Role::Volume | Role::Factor | Role::TotalReturn | Role::Dividend
            )
        })
    };
    let values: Vec<usize> = values.iter().copied().filter(|c| *c > 0).filter(is_field).collect();
    let distinct: HashSet<&str> = values.iter().map(|column| fields[*column]).collect();
    let candidates = rows.filter_map(|row| {
        let corner = table.cell(row, frame.anchor);
        let labelled = heading::role(corner) == Some(Role::Symbol);
        // Above dates that have a heading already, "Period,D" is a note on the table.
        let heading = table.cell(field_row, frame.anchor);
        let heads_dates =
            is_date_heading(corner) && (corner == heading || !is_date_heading(heading));
        let is_label = labelled || heads_dates;
        let cell = |column| match table.cell(row, column) {
            _ if is_label && column == frame.anchor => "",
            cell if column == 0 && heading::role(cell) == Some(Role::Symbol) => "",
            cell => cell,
        };
        let mut symbols = spread((0..fields.len()).map(cell));
        unmangle(&mut symbols);
        let names: HashSet<&str> = values.iter().map(|column| symbols[*column]).collect();
        let pairs: HashSet<_> = values.iter().map(|c| (symbols[*c], fields[*c])).collect();
        let tickers = names.iter().all(|name| {
            let is_stamp =
                date::is_written_date(name) || name.contains(':') && time::of_day(name).is_some();
            is_ticker(name) && !is_currency(name) && !is_stamp
        });
        let fits = match names.len() {
            _ if names.contains("") => false,
            1 => {
                labelled
                    || (corner.is_empty() || is_label) && tickers && row.abs_diff(field_row) == 1
            }
            _ => pairs.len() > distinct.len(),
        };
        fits.then_some(((labelled, tickers, names.len()), symbols))
    });
    candidates.max_by_key(|(fit, _)| *fit).map(|(_, symbols)| symbols)
}
