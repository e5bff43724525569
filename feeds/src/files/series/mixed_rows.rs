//! Finds the column that parts a symbol's rows into several series, such as those of two venues.

use std::collections::HashMap;

use crate::files::error::{ReadError, ReadResult};
use crate::files::layout::{SeriesColumns, median};
use crate::files::values::PriceSheet;
use crate::wording::printable;

/// A column of venues or instruments has no more values than this.
const MOST_VALUES: usize = 32;
/// The gap between two venues that is more than the spread between a buy and a sale on one.
const LEAST_GAP: f64 = 0.002;
/// How many ticks show whether they are of one series.
const STUDIED: usize = 10_000;

/// One series' rows, in the file's order, and their prices.
#[derive(Clone, Copy)]
pub struct SeriesRows<'a> {
    pub sheet: &'a PriceSheet<'a>,
    pub columns: &'a SeriesColumns,
    pub rows: &'a [u32],
    pub prices: &'a [f64],
}

/// The rows that have one value in a column.
struct Share {
    volume: f64,
    rows: usize,
    first_row: usize,
}

impl SeriesRows<'_> {
    /// Refuses ticks whose price leaps back and forth as some column's value changes.
    pub fn check_ticks(&self, symbol: &str) -> ReadResult<()> {
        let table = self.sheet.table;
        for column in self.sheet.layout.labels.iter().copied() {
            let (mut latest, mut own_moves, mut gaps) = (HashMap::new(), Vec::new(), Vec::new());
            let mut before = None;
            for (row, price) in self.rows.iter().zip(self.prices).take(STUDIED) {
                let value = table.identity(*row as usize, column);
                let moved = |earlier: f64| (price / earlier).ln().abs();
                own_moves.extend(latest.insert(value, *price).map(moved));
                let other = before.replace((value, *price)).filter(|(other, _)| *other != value);
                gaps.extend(other.map(|(_, earlier)| moved(earlier)));
            }
            let is_often = gaps.len() >= 4 && gaps.len() * 20 >= own_moves.len();
            let moves = median(gaps.into_iter()).zip(median(own_moves.into_iter()));
            if is_often
                && moves.is_some_and(|(gap, own)| gap > LEAST_GAP.max(4.0 * own))
                && let Some(advice) = self.advice_on(column, &[])
            {
                return Err(ReadError::new(format!(
                    "{symbol}'s price leaps back and forth from row to row. {advice}"
                )));
            }
        }
        Ok(())
    }

    /// If `column` parts the rows into a few series, says to keep the one that trades most. Each of
    /// `among` must then be a row of one, and no stray.
    pub fn advice_on(&self, column: usize, among: &[usize]) -> Option<String> {
        let PriceSheet { table, layout, .. } = self.sheet;
        let mut shares = HashMap::new();
        for row in self.rows.iter().map(|row| *row as usize) {
            let new = Share { volume: 0.0, rows: 0, first_row: row };
            let share = shares.entry(table.identity(row, column)).or_insert(new);
            share.volume += self.columns.volume.and_then(|it| table.number(row, it)).unwrap_or(0.0);
            share.rows += 1;
            if shares.len() > MOST_VALUES {
                return None;
            }
        }
        if among.iter().any(|row| shares[&table.identity(*row, column)].rows < 2) {
            return None;
        }
        let main = shares.values().max_by(|a, b| {
            a.volume
                .total_cmp(&b.volume)
                .then(a.rows.cmp(&b.rows))
                .then(b.first_row.cmp(&a.first_row))
        })?;
        let heading = &layout.headings[column];
        let choice = how_to_choose(heading, table.cell(main.first_row, column));
        Some(format!("Column {heading} tells venues or instruments apart; {choice}"))
    }
}

pub fn how_to_choose(heading: &str, value: &str) -> String {
    format!(
        "keep one with --where \"{heading}={}\", or name it with --symbol-column",
        printable(value)
    )
}
