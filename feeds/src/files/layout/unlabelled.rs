//! Works out the columns that have no known heading, from how their numbers behave.

use super::bars::{self, Sampled, median};
use super::label::ColumnLabel;
use super::roles::SeriesColumns;
use crate::files::cells::CellTable;
use crate::files::frame::{ColumnKind, TableFrame};
use crate::files::spelling::date::{DateCell, DateOrder};
use crate::files::spelling::symbol::is_ticker;
use crate::files::spelling::time;
use crate::files::spelling::vocabulary::Role;

/// How many rows are studied.
const ROWS: usize = 250;
/// How many are studied to tell a raw close from an adjusted one, which may part only once in years.
const MANY_ROWS: usize = 100_000;

/// Labels the columns whose roles the numbers show. If they show no close, none is labelled.
pub fn label(
    table: &CellTable,
    frame: &TableFrame,
    date: usize,
    values: &[usize],
    labels: &mut [ColumnLabel],
) {
    labels.fill(ColumnLabel::default());
    let columns = numbers(table, frame, date, values, ROWS);
    let mut name = |column: &Sampled, role, name| {
        let text = format!("#{} ({name})", column.0 + 1);
        labels[column.0] = ColumnLabel { text, meaning: Some((role, 0)), symbol: None };
    };
    // A time or a volume may come before the bar.
    let found =
        columns.windows(4).take(3).enumerate().find_map(|(at, four)| Some((at, bars::bar(four)?)));
    let is_whole = |column: &Sampled| column.1.iter().all(|value| value.fract() == 0.0);
    if let Some((at, [open, high, low, close])) =
        found.filter(|(at, _)| columns[..*at].iter().all(is_whole))
    {
        name(open, Role::Open, "open");
        name(high, Role::High, "high");
        name(low, Role::Low, "low");
        name(close, Role::Close, "close");
        // After the bid's bar may come the ask's, a little above it.
        let is_ask = |column: &Sampled| {
            median(column.1.iter().zip(&close.1).map(|(other, close)| other / close))
                .is_some_and(|it| it > 1.0 && it < 1.05)
        };
        let rest = &columns[at + 4..];
        let has_asks = rest.windows(4).filter_map(bars::bar).any(|[.., close]| is_ask(close));
        let is_adjusted = |column: &&Sampled| {
            bars::tracks(&column.1, &close.1)
                && !is_ask(column)
                && !is_raw(table, frame, date, [column.0, close.0])
        };
        if let Some(adjusted) = rest.iter().find(is_adjusted).filter(|_| !has_asks) {
            name(adjusted, Role::Adjusted, "adjusted close");
        }
        if let Some(volume) = rest.iter().find(|column| bars::is_volume(&column.1)) {
            name(volume, Role::Volume, "volume");
        }
    } else if let [bid, ask, ..] = &columns[..]
        && bars::are_quotes(&bid.1, &ask.1)
        && frame
            .cells(table, date)
            .chain(frame.cells(table, date + 1))
            .any(|cell| cell.contains([':', ' ']))
    {
        name(bid, Role::Close, "bid");
    } else if let [close, rest @ ..] = &columns[..]
        && (rest.is_empty()
            || rest.len() == 1 && bars::is_volume(&rest[0].1) && !bars::is_volume(&close.1))
    {
        name(close, Role::Close, "close");
    }
}

/// Finds the close under a header in unknown words: as the one unknown column that keeps between
/// the high and the low, or as part of a bar. Returns whether it did.
pub fn complete(
    table: &CellTable,
    frame: &TableFrame,
    date: usize,
    values: &[usize],
    labels: &mut [ColumnLabel],
) -> bool {
    if values.len() > 16
        || values.iter().any(|c| labels[*c].is_price() || labels[*c].symbol.is_some())
    {
        return false;
    }
    let columns = numbers(table, frame, date, values, ROWS);
    let with = |role| columns.iter().find(|column| labels[column.0].role() == Some(role));
    let is_unknown = |column: &Sampled| labels[column.0].meaning.is_none();
    let found: Vec<(&Sampled, Role)> = match (with(Role::Open), with(Role::High), with(Role::Low)) {
        (Some(_), Some(high), Some(low)) => {
            let inside = |column: &&Sampled| {
                let mut days = column.1.iter().zip(&low.1).zip(&high.1);
                is_unknown(column) && days.all(|((price, low), high)| low <= price && price <= high)
            };
            let mut inside = columns.iter().filter(inside);
            let only = inside.next().filter(|_| inside.next().is_none());
            only.map(|close| (close, Role::Close)).into_iter().collect()
        }
        _ => {
            let is_word = |c: &Sampled| !is_ticker(&labels[c.0].text) || labels[c.0].text.len() > 6;
            let four = columns.get(..4).filter(|four| four.iter().all(is_word));
            let bar =
                four.and_then(bars::bar).filter(|bar| is_unknown(bar[3]) && bars::touches(bar));
            bar.into_iter()
                .flatten()
                .zip([Role::Open, Role::High, Role::Low, Role::Close])
                .collect()
        }
    };
    found.iter().for_each(|(column, role)| labels[column.0].meaning = Some((*role, 0)));
    !found.is_empty()
}

/// The first of `unknown` that is the close times a steady factor a little below one.
pub fn adjusted_among(
    table: &CellTable,
    frame: &TableFrame,
    columns: &SeriesColumns,
    unknown: impl Iterator<Item = usize>,
) -> Option<usize> {
    unknown.take(16).find(|column| {
        match &numbers(table, frame, columns.date, &[columns.price, *column], ROWS)[..] {
            [(_, close), (_, other)] if close.len() > 10 => {
                let factor = median(other.iter().zip(close).map(|(other, close)| other / close));
                bars::tracks(other, close)
                    && factor.is_some_and(|factor| (0.02..0.995).contains(&factor))
                    && !is_raw(table, frame, columns.date, [*column, columns.price])
            }
            _ => false,
        }
    })
}

/// Whether the first of two columns that move together is the one that jumps, at splits or rolls.
fn is_raw(table: &CellTable, frame: &TableFrame, date: usize, columns: [usize; 2]) -> bool {
    match &numbers(table, frame, date, &columns, MANY_ROWS)[..] {
        [(_, other), (_, close)] => bars::jumps_more(other, close),
        _ => false,
    }
}

/// The columns of numbers, over the first `most` rows that have them all, oldest first.
fn numbers(
    table: &CellTable,
    frame: &TableFrame,
    date: usize,
    values: &[usize],
    most: usize,
) -> Vec<Sampled> {
    let columns = values
        .iter()
        .copied()
        .filter(|c| frame.kind(*c) == ColumnKind::Number && !frame.numbers_rows(table, *c, date));
    let columns: Vec<usize> = columns.take(16).collect();
    let times = (0..frame.kinds.len()).find(|column| frame.kind(*column) == ColumnKind::Time);
    let complete = (frame.first_row..table.len()).take(most * 20).filter_map(|row| {
        let when = match table.date(row, date)? {
            DateCell::Number(number) => (number, 0),
            DateCell::Written(written) => {
                // Only the direction of time matters here, and any order that fits shows it.
                let orders = [DateOrder::DayFirst, DateOrder::MonthFirst];
                let day = orders.into_iter().find_map(|order| written.date(order, 50))?;
                (f64::from(chrono::Datelike::num_days_from_ce(&day)), written.time)
            }
        };
        let clock = times.and_then(|column| time::of_day(table.cell(row, column)));
        let cells = columns.iter().map(|column| table.number(row, *column));
        Some(((when, clock.map(|it| it.millis)), cells.collect::<Option<Vec<f64>>>()?))
    });
    let mut rows: Vec<_> = complete.take(most).collect();
    let rising = rows.windows(2).filter(|pair| pair[0].0 < pair[1].0).count();
    if rising < rows.windows(2).filter(|pair| pair[0].0 > pair[1].0).count() {
        rows.reverse();
    }
    let column =
        |(at, column): (usize, &usize)| (*column, rows.iter().map(|row| row.1[at]).collect());
    columns.iter().enumerate().map(column).collect()
}
