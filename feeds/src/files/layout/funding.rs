//! Finds the columns of a table of funding rates.

use super::header;
use super::label::{ColumnLabel, Labelled};
use super::roles::{Layout, SeriesColumns};
use crate::files::cells::CellTable;
use crate::files::error::{ReadError, ReadResult};
use crate::files::frame::{ColumnKind, TableFrame};
use crate::files::spelling::heading;
use crate::files::spelling::letters::{among, squeezed};
use crate::files::spelling::symbol::is_ticker;
use crate::files::spelling::vocabulary::{FUNDING_RATES, FUNDING_SYMBOLS, FUNDING_TIMES, Role};
use crate::wording::list;

/// How far down a header is sought.
const REACH: usize = 12;

/// A heading as the vocabulary has it, without a unit such as `(%)` or `pct`.
fn word(heading: &str) -> String {
    let word = squeezed(heading);
    let unit = ["pct", "percent", "utc"].iter().find_map(|unit| word.strip_suffix(unit));
    unit.map_or(word.clone(), str::to_owned)
}

/// Whether a heading says that its numbers are percentages.
pub fn is_in_percent(heading: &str) -> bool {
    heading.contains('%') || ["pct", "percent"].iter().any(|it| squeezed(heading).ends_with(it))
}

fn is_named_for_funding(file: &str) -> bool {
    squeezed(file.rsplit(['/', '\\']).next().unwrap_or(file)).contains("funding")
}

/// Whether the `tables` of this `file` hold funding rates and no prices.
pub fn holds_funding(tables: &[CellTable], file: &str) -> bool {
    let is_named = is_named_for_funding(file);
    let is_header = |table: &CellTable, row: usize| {
        let cells = || table.row(row).take(64);
        let has = |names: &str| cells().any(|cell| among(names, &word(cell)));
        let mentions_funding = || cells().any(|cell| cell.to_ascii_lowercase().contains("funding"));
        if !is_named && !mentions_funding() {
            return false;
        }
        let is_price = |cell: &str| {
            let names_symbol = || heading::role(cell).is_none() && is_ticker(cell);
            (matches!(heading::role(cell), Some(Role::Close | Role::Adjusted)) || names_symbol())
                && !among(FUNDING_RATES, &word(cell))
                && !["mark", "index"].iter().any(|it| squeezed(cell).contains(it))
        };
        // Freqtrade keeps the rates in the opens of a table of bars.
        let are_bars_of_rates =
            || is_named && squeezed(file).contains("fundingrate") && has("open");
        if has(FUNDING_RATES) { !cells().any(is_price) } else { are_bars_of_rates() }
    };
    tables.iter().any(|table| (0..table.len().min(REACH)).any(|row| is_header(table, row)))
}

/// Says which columns hold the times, the symbols and the rates, in a table of this `file`.
pub fn find(table: &CellTable, frame: &TableFrame, file: &str) -> ReadResult<Layout> {
    let header = header::read(table, frame);
    let header_row = header.as_ref().map(|header| header.row);
    let blank = || vec![ColumnLabel::default(); frame.usual_width(table)];
    let labels = header.map_or_else(blank, |header| header.labels);
    let width = labels.len();
    let labelled = Labelled::new(table, frame, labels);
    // The first of `names` has the best claim.
    let headed = |names: &str, kind: Option<ColumnKind>| {
        let fits = |column: &usize| kind.is_none_or(|kind| frame.kind(*column) == kind);
        let column_of = |name| {
            let named =
                (0..width).filter(fits).filter(|it| word(&labelled.labels[*it].text) == name);
            // ccxt repeats the venue's own fields under `info_`, which the labels have lost.
            named.min_by_key(|it| header_row.is_some_and(|row| word(table.cell(row, *it)) != name))
        };
        names.split(' ').find_map(column_of)
    };

    let date = match headed(FUNDING_TIMES, None) {
        Some(column) => column,
        None => labelled.date_column().map(|day| labelled.finer_than(day).unwrap_or(day))?,
    };
    let time_column = labelled.time_column(date);
    let symbol_column = headed(FUNDING_SYMBOLS, Some(ColumnKind::Text))
        .or_else(|| labelled.symbol_column(date, time_column, &[]));
    let is_number = |column: &usize| {
        frame.kind(*column) == ColumnKind::Number
            && ![Some(date), time_column, symbol_column].contains(&Some(*column))
            && !frame.numbers_rows(table, *column, date)
    };
    let numbers = Vec::from_iter((0..width).filter(is_number));
    let columns = |price: usize, symbol: Option<String>| SeriesColumns {
        symbol,
        date,
        price,
        heading: labelled.heading(price),
        chosen: true,
        ..SeriesColumns::default()
    };
    let names_symbol = |column: &usize| {
        let text = &labelled.labels[*column].text;
        symbol_column.is_none() && is_ticker(&text.replace('_', "-"))
    };
    let of_bars = || headed("open", None).filter(|_| is_named_for_funding(file));
    let series = match (
        headed(FUNDING_RATES, Some(ColumnKind::Number)).or_else(of_bars),
        &numbers[..],
    ) {
        (Some(rates), _) => vec![columns(rates, None)],
        (None, [_, ..]) if numbers.iter().all(names_symbol) => {
            numbers.iter().map(|it| columns(*it, Some(labelled.heading(*it)))).collect()
        }
        (None, [only]) => vec![columns(*only, None)],
        (None, _) => {
            return Err(ReadError::no_table(format!(
                "no column is known to hold funding rates among {}; head it `funding_rate`, or head a column for each symbol with its name in capitals",
                list((0..width).map(|column| labelled.heading(column)), 20)
            )));
        }
    };
    Ok(Layout {
        series,
        symbol_column,
        code_column: None,
        time_column,
        filters: Vec::new(),
        shares: None,
        headings: (0..labelled.labels.len()).map(|column| labelled.heading(column)).collect(),
        labels: Vec::new(),
        header_row,
        guessed: false,
        maybe_adjusted: None,
        width,
    })
}
