//! Works out the columns that have no known heading, from how their numbers behave.

use super::frame::{Frame, Kind};
use super::header::Label;
use super::layout::Columns;
use super::stamp::{self, Order, Stamp};
use super::table::Table;
use super::words::{self, Role};
use super::{number, ranges};

/// How many rows are studied.
const ROWS: usize = 250;

/// A column's index, and its numbers in the rows studied.
type Column = (usize, Vec<f64>);

/// Labels the columns whose roles the numbers show. If they show no close, none is labelled.
pub(super) fn label(
    table: &Table,
    frame: &Frame,
    date: usize,
    values: &[usize],
    labels: &mut [Label],
) {
    labels.fill(Label::default());
    let columns = numbers(table, frame, date, values);
    let mut name = |column: &Column, role, name| {
        let text = format!("#{} ({name})", column.0 + 1);
        labels[column.0] = Label { text, meaning: Some((role, 0)), symbol: None };
    };
    // A time or a volume may come before the bar.
    let found =
        columns.windows(4).take(3).enumerate().find_map(|(at, four)| Some((at, bar(four)?)));
    let is_whole = |column: &Column| column.1.iter().all(|value| value.fract() == 0.0);
    if let Some((at, [open, high, low, close])) =
        found.filter(|(at, _)| columns[..*at].iter().all(is_whole))
    {
        name(open, Role::Open, "open");
        name(high, Role::High, "high");
        name(low, Role::Low, "low");
        name(close, Role::Close, "close");
        if let Some(adjusted) = columns[at + 4..].iter().find(|column| tracks(&column.1, &close.1))
        {
            name(adjusted, Role::Adjusted, "adjusted close");
        }
    } else if let [close, rest @ ..] = &columns[..]
        && (rest.is_empty() || rest.len() == 1 && is_volume(&rest[0].1) && !is_volume(&close.1))
    {
        name(close, Role::Close, "close");
    }
}

/// Finds the close under a header in unknown words: as the one unknown column that keeps between
/// the high and the low, or as part of a bar. Returns whether it did.
pub(super) fn complete(
    table: &Table,
    frame: &Frame,
    date: usize,
    values: &[usize],
    labels: &mut [Label],
) -> bool {
    if values.len() > 16
        || values.iter().any(|c| labels[*c].is_price() || labels[*c].symbol.is_some())
    {
        return false;
    }
    let columns = numbers(table, frame, date, values);
    let with = |role| columns.iter().find(|column| labels[column.0].role() == Some(role));
    let is_unknown = |column: &Column| labels[column.0].meaning.is_none();
    let found: Vec<(&Column, Role)> = match (with(Role::Open), with(Role::High), with(Role::Low)) {
        (Some(_), Some(high), Some(low)) => {
            let inside = |column: &&Column| {
                let mut days = column.1.iter().zip(&low.1).zip(&high.1);
                is_unknown(column) && days.all(|((price, low), high)| low <= price && price <= high)
            };
            let mut inside = columns.iter().filter(inside);
            let only = inside.next().filter(|_| inside.next().is_none());
            only.map(|close| (close, Role::Close)).into_iter().collect()
        }
        _ => {
            let is_word =
                |c: &Column| !words::is_ticker(&labels[c.0].text) || labels[c.0].text.len() > 6;
            let four = columns.get(..4).filter(|four| four.iter().all(is_word));
            let bar = four.and_then(bar).filter(|bar| is_unknown(bar[3]) && touches(bar));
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
pub(super) fn adjusted_among(
    table: &Table,
    frame: &Frame,
    columns: &Columns,
    unknown: impl Iterator<Item = usize>,
) -> Option<usize> {
    unknown.take(16).find(|column| {
        match &numbers(table, frame, columns.date, &[columns.price, *column])[..] {
            [(_, close), (_, other)] if close.len() > 10 => {
                let factor = median(other.iter().zip(close).map(|(other, close)| other / close));
                tracks(other, close) && factor.is_some_and(|factor| (0.02..0.995).contains(&factor))
            }
            _ => false,
        }
    })
}

/// Whether the open and the close change places, as the prices of two symbols seldom do, and most
/// days' ranges meet the one before.
fn touches([open, high, low, close]: &[&Column; 4]) -> bool {
    let days = open.1.len();
    let rising = (0..days).filter(|day| close.1[*day] > open.1[*day]).count();
    let meets = |day: &usize| low.1[*day] <= high.1[day - 1] && high.1[*day] >= low.1[day - 1];
    (1..days).filter(meets).count() * 2 >= days && (days..=days * 4).contains(&(rising * 5))
}

/// The columns of numbers, over the first rows that have them all, oldest first.
fn numbers(table: &Table, frame: &Frame, date: usize, values: &[usize]) -> Vec<Column> {
    let columns = values
        .iter()
        .copied()
        .filter(|c| frame.kind(*c) == Kind::Number && !frame.numbers_rows(table, *c, date));
    let columns: Vec<usize> = columns.take(16).collect();
    let complete = (frame.first_row..table.len()).take(ROWS * 20).filter_map(|row| {
        let when = match stamp::parse(table.cell(row, date))? {
            Stamp::Number(number) => (number, 0),
            Stamp::Written(written) => {
                // Only the direction of time matters here, and any order that fits shows it.
                let orders = [Order::DayFirst, Order::MonthFirst];
                let day = orders.into_iter().find_map(|order| written.date(order, 50))?;
                (f64::from(chrono::Datelike::num_days_from_ce(&day)), written.time)
            }
        };
        let cells = columns.iter().map(|column| number::either(table.cell(row, *column)));
        Some((when, cells.collect::<Option<Vec<f64>>>()?))
    });
    let mut rows: Vec<_> = complete.take(ROWS).collect();
    let rising = rows.windows(2).filter(|pair| pair[0].0 < pair[1].0).count();
    if rising * 2 < rows.len().saturating_sub(1) {
        rows.reverse();
    }
    let column =
        |(at, column): (usize, &usize)| (*column, rows.iter().map(|row| row.1[at]).collect());
    columns.iter().enumerate().map(column).collect()
}

/// Four columns as open, high, low and close, if one is always the highest and one the lowest.
fn bar(four: &[Column]) -> Option<[&Column; 4]> {
    let rows = four[0].1.len();
    let bounds = |column: usize, holds: fn(&f64, &f64) -> bool| {
        let bounded =
            |row: &usize| four.iter().all(|other| holds(&four[column].1[*row], &other.1[*row]));
        (0..rows).filter(bounded).count() * 10 >= rows * 9
    };
    // The orders in use. Where the open and the close are the other way round, that shows below.
    let orders = [[0, 1, 2, 3], [2, 1, 0, 3], [0, 2, 3, 1], [0, 2, 1, 3], [2, 0, 1, 3]];
    let order = orders
        .into_iter()
        .find(|[_, high, low, _]| bounds(*high, f64::ge) && bounds(*low, f64::le))?;
    let [open, high, low, close] = order.map(|column| &four[column]);
    // Four symbols may keep their ranks too, but not within a day's range of each other.
    let overlaps = |row: &usize| low.1[*row] <= high.1[row - 1] && high.1[*row] >= low.1[row - 1];
    let range = median((0..rows).map(|row| high.1[row] / low.1[row]))?;
    let moves = median(close.1.windows(2).map(|pair| (pair[1] / pair[0]).ln().abs()));
    let narrow = range < 1.08 || moves.is_some_and(|moves| range.ln() < 8.0 * moves);
    if !narrow || rows > 10 && (1..rows).filter(overlaps).count() == 0 && range > 1.08 {
        return None;
    }
    match ranges::open_follows_close(&open.1, &close.1) {
        Some(false) => Some([close, high, low, open]),
        Some(true) => Some([open, high, low, close]),
        None => (order == orders[0]).then_some([open, high, low, close]),
    }
}

/// Whether `column` is `close` times a factor that seldom changes.
fn tracks(column: &[f64], close: &[f64]) -> bool {
    let step = |series: &[f64], row: usize| (series[row] / series[row - 1]).ln();
    let moves = median((1..close.len()).map(|row| step(close, row).abs()));
    let slips = median((1..close.len()).map(|row| (step(column, row) - step(close, row)).abs()));
    column.iter().all(|value| *value > 0.0)
        && slips.zip(moves).is_some_and(|(slip, moves)| slip < moves / 8.0)
}

/// Whole numbers that leap about from day to day.
fn is_volume(column: &[f64]) -> bool {
    let leaps = median(column.windows(2).map(|pair| (pair[1] / pair[0]).ln().abs()));
    let large = column.iter().any(|value| *value >= 1e5);
    column.iter().all(|value| value.fract() == 0.0)
        && (large || leaps.is_some_and(|leap| leap > 0.08))
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}
