//! Reads the rows above a table into a label for each column.

use std::collections::HashSet;

use super::error::printable;
use super::frame::{Frame, Kind};
use super::table::Table;
use super::words::{self, Meaning, Role};

/// How far above the first row of prices a header may be.
const REACH: usize = 12;

/// What the header says of a column.
#[derive(Debug, Clone, Default)]
pub(super) struct Label {
    /// The heading as written.
    pub text: String,
    pub meaning: Option<Meaning>,
    /// The symbol whose field this is, if the header names one.
    pub symbol: Option<String>,
}

impl Label {
    pub fn role(&self) -> Option<Role> {
        self.meaning.map(|(role, _)| role)
    }

    pub fn is_price(&self) -> bool {
        matches!(self.role(), Some(Role::Close | Role::Adjusted))
    }
}

pub(super) struct Header {
    /// The row of headings.
    pub row: usize,
    pub labels: Vec<Label>,
}

/// The header, if the table has one.
pub(super) fn read(table: &Table, frame: &Frame) -> Option<Header> {
    let above: Vec<usize> = (frame.first_row.saturating_sub(REACH)..frame.first_row).collect();
    let values: Vec<usize> = (0..frame.kinds.len())
        .filter(|column| *column != frame.anchor && frame.kind(*column) == Kind::Number)
        .collect();
    let row = above.iter().copied().max_by_key(|row| fitness(table, frame, &values, *row))?;
    let (names_field, _, named) = fitness(table, frame, &values, row);
    let names_dates = is_date_heading(table.cell(row, frame.anchor));
    if named == 0 || !names_field && !names_dates && named * 2 < values.len() {
        return None;
    }
    let shift = shift(table, frame, row);
    let width = if table.typed { frame.kinds.len() } else { 0 }.max(table.width(row) + shift);
    let mut texts: Vec<&str> = std::iter::repeat_n("", shift).chain(table.row(row)).collect();
    texts.resize(width, "");
    let others = above.iter().copied().filter(|other| *other != row);
    let symbols = names_field.then(|| symbol_row(table, frame, &values, &texts, others)).flatten();
    let mut labels: Vec<Label> = Vec::with_capacity(width);
    for (column, text) in texts.iter().enumerate() {
        let symbol = symbols.as_ref().map(|symbols| symbols[column]).filter(|s| !s.is_empty());
        let text = printable(text.trim_start_matches(['#', ' ']));
        labels.push(match labels.last() {
            // A merged cell leaves its heading in the first of its columns only.
            Some(last)
                if text.is_empty() && symbol.is_some() && last.symbol.as_deref() != symbol =>
            {
                Label { symbol: symbol.map(printable), ..last.clone() }
            }
            _ => Label { meaning: words::meaning(&text), text, symbol: symbol.map(printable) },
        });
    }
    if symbols.is_none() {
        spell_out_initials(&mut labels);
        part_joined(&mut labels);
    }
    Some(Header { row, labels })
}

fn is_date_heading(cell: &str) -> bool {
    matches!(words::role(cell), Some(Role::Date | Role::Time))
}

/// How well a row serves as the headings of the columns of `values`: whether it names a price,
/// whether it is marked as the row of dates or symbols, and how many columns it tells apart.
fn fitness(table: &Table, frame: &Frame, values: &[usize], row: usize) -> (bool, bool, usize) {
    let shift = shift(table, frame, row);
    let cells =
        values.iter().filter_map(|column| Some(table.cell(row, column.checked_sub(shift)?)));
    let names: HashSet<&str> = cells.filter(|cell| !cell.is_empty()).collect();
    let corner = table.cell(row, frame.anchor);
    let of_symbols = words::role(corner) == Some(Role::Symbol);
    let is_price = |name: &&str| matches!(words::role(name), Some(Role::Close | Role::Adjusted));
    let is_units = names.len() == 1 && names.iter().all(|name| words::is_currency(name));
    let marked = (of_symbols || is_date_heading(corner)) && names.len() * 2 >= values.len().max(1);
    (
        !of_symbols && names.iter().any(is_price),
        marked,
        names.len() * usize::from(marked || !is_units),
    )
}

/// 1 if the header leaves out the first column, as R's `write.table` and pandas' printing do.
fn shift(table: &Table, frame: &Frame, row: usize) -> usize {
    let one_short = frame.sample.iter().all(|sampled| {
        let width = table.width(row);
        table.width(*sampled) == width + 1 && !table.cell(*sampled, width).is_empty()
    });
    let lines_up = match frame.anchor {
        0 => !table.cell(row, 0).is_empty() && !is_date_heading(table.cell(row, 0)),
        anchor => is_date_heading(table.cell(row, anchor - 1)),
    };
    // Under "Foo,Close", a row of three cells more likely has a comma inside its price.
    let first = table.cell(row, 0);
    let names_values = frame.anchor > 0
        || words::role(first).is_some()
        || words::is_ticker(first)
        || words::symbol_and_field(first).is_some();
    usize::from(!table.typed && one_short && lines_up && names_values)
}

/// Each column's symbol, if a row above or below the fields gives them, as yfinance's does.
fn symbol_row<'a>(
    table: &'a Table,
    frame: &Frame,
    values: &[usize],
    fields: &[&str],
    rows: impl Iterator<Item = usize>,
) -> Option<Vec<&'a str>> {
    let distinct: HashSet<&str> = values.iter().filter_map(|c| fields.get(*c).copied()).collect();
    let fields_repeat = distinct.len() < values.len();
    let candidates = rows.filter_map(|row| {
        let corner = table.cell(row, frame.anchor);
        let labelled = words::role(corner) == Some(Role::Symbol);
        let mut last = "";
        let fill = |column: usize| {
            let cell = table.cell(row, column);
            if !cell.is_empty() && !(labelled && column == frame.anchor) {
                last = cell;
            }
            last
        };
        let symbols: Vec<&str> = (0..fields.len()).map(fill).collect();
        let names: HashSet<&str> = values.iter().filter_map(|c| symbols.get(*c).copied()).collect();
        let pairs: HashSet<_> = values.iter().map(|c| (symbols.get(*c), fields.get(*c))).collect();
        let tickers = names.iter().all(|name| words::is_ticker(name) && !words::is_currency(name));
        let fits = match names.len() {
            _ if names.contains("") => false,
            1 => labelled || corner.is_empty() && tickers,
            _ => fields_repeat && pairs.len() > distinct.len(),
        };
        fits.then_some(((labelled, tickers, names.len()), symbols))
    });
    candidates.max_by_key(|(fit, _)| *fit).map(|(_, symbols)| symbols)
}

/// Reads `o,h,l,c` as fields. Any one of them alone is a symbol, as C is Citigroup's.
fn spell_out_initials(labels: &mut [Label]) {
    let initials = [("o", Role::Open), ("h", Role::High), ("l", Role::Low), ("c", Role::Close)];
    let find = |initial: &str| labels.iter().position(|l| l.text.eq_ignore_ascii_case(initial));
    let found: Option<Vec<usize>> = initials.iter().map(|(initial, _)| find(initial)).collect();
    if let Some(columns) = found.filter(|_| labels.len() <= 12) {
        for (column, (_, role)) in columns.into_iter().zip(initials) {
            labels[column].meaning = Some((role, 0));
        }
    }
}

/// Parts headings such as `KO.Close`, unless a plain heading already names the price.
fn part_joined(labels: &mut [Label]) {
    if labels.iter().any(Label::is_price) {
        // "Adj Close (splits and dividends)" beside "Close" is still the adjusted close.
        for label in labels.iter_mut().filter(|label| label.meaning.is_none()) {
            let before_note = label.text.split_once(['(', '[']).map(|(heading, _)| heading);
            label.meaning = before_note.and_then(words::meaning).map(|(role, n)| (role, n + 200));
        }
        return;
    }
    for label in labels.iter_mut().filter(|label| label.meaning.is_none()) {
        if let Some((rest, field)) = words::symbol_and_field(&label.text) {
            let qualified = words::is_qualifier(rest);
            label.meaning = if qualified { Some((Role::Other, 0)) } else { words::meaning(field) };
            label.symbol = (!qualified).then(|| rest.to_owned());
        }
    }
}
