//! Finds the columns that tell one row from another: the date, the time and the symbol.

use std::collections::HashSet;

use super::error::{ReadError, Result};
use super::frame::Kind;
use super::header::Label;
use super::layout::{Columns, Labelled};
use super::words::{self, Role};
use super::{number, stamp};

impl Labelled<'_> {
    pub fn date_column(&self) -> Result<usize> {
        let Self { table, frame, labels } = self;
        let mut written: Vec<usize> =
            (0..labels.len()).filter(|c| frame.kind(*c) == Kind::Date).collect();
        // An expiry, or the day of a download, is the same on every row.
        let varies = |c: &usize| frame.cells(table, *c).collect::<HashSet<_>>().len() > 1;
        if written.iter().any(varies) {
            written.retain(varies);
        }
        let written = written.into_iter();
        // DAY and DATA are symbols too, and a price of 45,000 is also a serial.
        let numeric = (0..labels.len()).filter(|c| {
            let named = matches!(labels[*c].role(), Some(Role::Date | Role::Time));
            let is_symbol =
                frame.kind(frame.anchor) == Kind::Date && words::is_ticker(&labels[*c].text);
            named && !is_symbol && (*c == frame.anchor || frame.may_be_dates(table, *c))
        });
        let anchor = &labels[frame.anchor];
        let leads = (0..frame.anchor).filter(|c| frame.kind(*c) == Kind::Number).count() <= 1;
        let cells = frame.cells(table, frame.anchor);
        let values: Vec<f64> = cells.clone().filter_map(number::either).collect();
        let in_order = values.is_sorted() || values.iter().rev().is_sorted();
        let sure =
            cells.filter(|cell| stamp::is_surely_date(cell)).count() * 10 >= values.len() * 9;
        let unnamed = anchor.role().is_none()
            && (sure || frame.anchor == 0 && in_order || anchor.text.is_empty() && leads)
            || words::among("index unnamed0 indexlevel0", &words::squeezed(&anchor.text));
        self.best(Role::Date, written.clone())
            .or_else(|| written.clone().find(|c| words::mentions(&labels[*c].text, Role::Date)))
            .or_else(|| self.best(Role::Date, numeric.clone()))
            .or_else(|| written.clone().next())
            .or_else(|| self.best(Role::Time, numeric))
            .or(unnamed.then_some(frame.anchor))
            .ok_or_else(|| {
                ReadError::no_table(
                    "no column holds dates; a price file needs one, best headed Date",
                )
            })
    }

    /// Gives each series the dates of its own block, where tables stand side by side.
    pub fn give_dates(&self, first: usize, series: &mut [Columns]) {
        let starts_block = |column: &usize| {
            let dated = |column: usize| self.frame.kind(column) == Kind::Date;
            let is_alike = self.labels[*column].meaning == self.labels[first].meaning;
            let repeats = self.labels[*column].role() == Some(Role::Date) && is_alike;
            // Before a lone series, another kind of date is more likely an expiry.
            (dated(*column) && (is_alike || series.len() > 1) || repeats) && !dated(column - 1)
        };
        let starts: Vec<usize> = (first + 1..self.labels.len()).filter(starts_block).collect();
        for columns in series {
            let before = &starts[..starts.partition_point(|start| *start < columns.price)];
            columns.date = before.last().copied().unwrap_or(first);
        }
    }

    pub fn time_column(&self, date: usize) -> Option<usize> {
        let mut others = (0..self.labels.len()).filter(|column| *column != date);
        // A `datetime` beside a bare `date` orders the rows of one day.
        let has_time =
            |column: usize| self.frame.cells(self.table, column).any(|c| c.contains(':'));
        let stamped = others.clone().find(|column| {
            let heading = words::squeezed(&self.labels[*column].text);
            words::among("datetime timestamp time", &heading)
                && self.frame.kind(*column) == Kind::Date
                && has_time(*column)
                && !has_time(date)
        });
        let plain = others.find(|column| {
            let named = self.labels[*column].role() == Some(Role::Time);
            let mut cells = self.frame.cells(self.table, *column);
            self.frame.kind(*column) == Kind::Time && (named || *column == date + 1)
                || named
                    && cells.all(|cell| !cell.contains('.') && stamp::time_of_day(cell).is_some())
        });
        plain.or(stamped)
    }

    pub fn symbol_column(&self, date: usize, time: Option<usize>) -> Option<usize> {
        let Self { table, frame, labels } = self;
        let has_price = labels.iter().any(Label::is_price);
        // SYM and TIC are symbols too.
        let columns = (0..labels.len()).filter(|c| {
            *c != date
                && (frame.kind(*c) == Kind::Text || has_price && frame.kind(*c) == Kind::Number)
        });
        if let Some(column) = self.best(Role::Symbol, columns) {
            return Some(column);
        }
        let is_name = |column: usize| labels[column].role() == Some(Role::Name);
        let hints = |column: usize| {
            [Role::Symbol, Role::Name]
                .iter()
                .any(|role| words::mentions(&labels[column].text, *role))
        };
        let is_code = |column: usize| match &*labels[column].text {
            "" => column < date,
            text => has_price && (is_name(column) || text.to_lowercase().ends_with("code")),
        };
        let may_name = |c: &usize| match frame.kind(*c) {
            Kind::Text => !labels[*c].is_price(),
            kind => kind == Kind::Number && labels.len() < 40 && is_code(*c),
        };
        let mut candidates: Vec<usize> =
            (0..labels.len()).filter(|c| *c != date).filter(may_name).take(8).collect();
        let tickers = |column: usize| {
            frame
                .cells(table, column)
                .all(|cell| words::is_ticker(cell) && !words::is_currency(cell))
        };
        candidates.sort_by_key(|c| {
            let rank = labels[*c].meaning.map(|(_, rank)| rank);
            (!is_name(*c), frame.kind(*c) != Kind::Text, !tickers(*c), !hints(*c), rank)
        });
        let rows = frame.first_row..table.len();
        let time = time.unwrap_or(date);
        let distinct = |columns: [usize; 3]| {
            let cells = rows.clone().map(|row| columns.map(|column| table.cell(row, column)));
            cells.collect::<HashSet<_>>().len()
        };
        let days = candidates.first().map(|_| distinct([date, time, date]))?;
        candidates.into_iter().find(|column| {
            let (label, names) = (&labels[*column], distinct([*column; 3]));
            let named = is_name(*column) && frame.kind(*column) == Kind::Text;
            // Rows that share a date must be told apart, by more than a row number or a stray note.
            let tells_apart = || {
                (names < rows.len() || named) && distinct([date, time, *column]) * 10 > days * 11
            };
            tells_apart()
                || tickers(*column)
                    && (named
                        || label.text.is_empty()
                            && *column < date
                            && frame.kind(*column) == Kind::Text)
        })
    }
}
