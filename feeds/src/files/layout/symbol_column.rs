//! Finds the columns that say what a row is about: its symbol, and its kind of instrument.

use std::collections::HashSet;

use super::label::{ColumnLabel, Labelled};
use super::roles::{RowTest, SeriesColumns};
use crate::files::error::ReadResult;
use crate::files::frame::ColumnKind;
use crate::files::options::Condition;
use crate::files::spelling::heading;
use crate::files::spelling::symbol::{is_currency, is_ticker};
use crate::files::spelling::vocabulary::{INSTRUMENTS, Role};

impl Labelled<'_> {
    /// The column of symbols. None of `tested`, by which rows are picked, is guessed to be it.
    pub fn symbol_column(
        &self,
        date: usize,
        time: Option<usize>,
        tested: &[usize],
    ) -> Option<usize> {
        let Self { table, frame, labels } = self;
        let has_price = labels.iter().any(ColumnLabel::is_price);
        // SYM and TIC are symbols too.
        let columns = (0..labels.len()).filter(|c| {
            *c != date
                && (frame.kind(*c) == ColumnKind::Text
                    || has_price && frame.kind(*c) == ColumnKind::Number)
        });
        if let Some(column) = self.best(Role::Symbol, columns) {
            return Some(column);
        }
        let is_name = |column: usize| labels[column].role() == Some(Role::Name);
        let hints = |column: usize| {
            [Role::Symbol, Role::Name]
                .iter()
                .any(|role| heading::mentions(&labels[column].text, *role))
        };
        let is_code = |column: usize| match &*labels[column].text {
            "" => column < date,
            text => {
                has_price && (is_name(column) || text.to_lowercase().ends_with("code"))
                    || self.holds_codes(column, date)
            }
        };
        let may_name = |c: &usize| match frame.kind(*c) {
            ColumnKind::Text => !labels[*c].is_price(),
            kind => kind == ColumnKind::Number && labels.len() < 40 && is_code(*c),
        };
        let others = (0..labels.len()).filter(|c| *c != date && !tested.contains(c));
        let mut candidates: Vec<usize> = others.filter(may_name).take(8).collect();
        let tickers = |column: usize| {
            frame.cells(table, column).all(|cell| is_ticker(cell) && !is_currency(cell))
        };
        candidates.sort_by_key(|c| {
            let rank = labels[*c].meaning.map(|(_, rank)| rank);
            (!is_name(*c), frame.kind(*c) != ColumnKind::Text, !tickers(*c), !hints(*c), rank)
        });
        let rows = frame.first_row..table.len();
        let time = time.unwrap_or(date);
        let distinct = |columns: &[usize]| {
            let hasher = std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::default();
            let hash = |row, column: &usize| {
                std::hash::BuildHasher::hash_one(&hasher, table.identity(row, *column))
            };
            let key = |row| {
                columns.iter().fold(0_u64, |key, column| key.rotate_left(21) ^ hash(row, column))
            };
            let mut keys: Vec<u64> = rows.clone().map(key).collect();
            keys.sort_unstable();
            keys.dedup();
            keys.len()
        };
        let days = std::cell::LazyCell::new(|| distinct(&[date, time]));
        candidates.into_iter().find(|column| {
            let named = is_name(*column) && frame.kind(*column) == ColumnKind::Text;
            let leads = labels[*column].text.is_empty()
                && *column < date
                && frame.kind(*column) == ColumnKind::Text;
            // Rows that share a date must be told apart, by more than a row number or a stray note.
            let tells_apart = || {
                rows.len() * 10 > *days * 11
                    && (named || distinct(&[*column]) < rows.len())
                    && distinct(&[date, time, *column]) * 10 > *days * 11
            };
            tickers(*column) && (named || leads) || tells_apart()
        })
    }

    /// Whether a column of no known meaning holds codes: digits of one length, which come again or
    /// share a date.
    fn holds_codes(&self, column: usize, date: usize) -> bool {
        let cells = |column| self.frame.cells(self.table, column);
        let repeats =
            |column| cells(column).collect::<HashSet<_>>().len() * 2 <= self.frame.sample.len();
        let length = cells(column).next().map_or(0, str::len);
        self.labels[column].meaning.is_none()
            && length >= 3
            && cells(column)
                .all(|cell| cell.len() == length && cell.bytes().all(|it| it.is_ascii_digit()))
            && (repeats(column) || column < 2 && repeats(date))
    }

    /// The columns that may tell one venue or instrument from another.
    pub fn label_columns(&self, series: &[SeriesColumns]) -> Vec<usize> {
        let prices: HashSet<usize> = series.iter().map(|columns| columns.price).collect();
        let is_label = |column: &usize| match self.frame.kind(*column) {
            ColumnKind::Text | ColumnKind::Date => true,
            ColumnKind::Number => {
                matches!(self.labels[*column].role(), None | Some(Role::Name))
                    && !prices.contains(column)
                    && self.frame.cells(self.table, *column).all(|cell| !cell.contains(['.', ',']))
            }
            ColumnKind::Time | ColumnKind::Empty => false,
        };
        (0..self.labels.len()).filter(is_label).collect()
    }

    pub fn filters(&self, conditions: &[Condition]) -> ReadResult<Vec<RowTest>> {
        let test = |Condition { column, values, keeps }: &Condition| {
            let column = self.named(column, "where")?;
            Ok(RowTest {
                column,
                heading: self.heading(column),
                values: values.clone(),
                keeps: *keeps,
            })
        };
        conditions.iter().map(test).collect()
    }

    /// The test that tells shares from the other instruments under their symbols, if a column can.
    pub fn shares(&self) -> Option<RowTest> {
        INSTRUMENTS.iter().find_map(|(headings, values)| {
            let column = self
                .headed(headings)
                .filter(|column| self.frame.kind(*column) == ColumnKind::Text)?;
            let values = values.split(' ').map(str::to_uppercase).collect();
            let test = RowTest { column, heading: self.heading(column), values, keeps: true };
            (self.frame.first_row..self.table.len())
                .any(|row| test.passes(self.table, row))
                .then_some(test)
        })
    }
}
