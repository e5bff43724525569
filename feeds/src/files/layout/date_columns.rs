//! Finds the columns that tell one row from another: the date and the time.

use std::collections::HashSet;

use super::label::Labelled;
use super::roles::SeriesColumns;
use crate::files::error::{ReadError, ReadResult};
use crate::files::frame::ColumnKind;
use crate::files::spelling::date::{self, DateCell};
use crate::files::spelling::letters::{among, squeezed};
use crate::files::spelling::symbol::is_ticker;
use crate::files::spelling::vocabulary::Role;
use crate::files::spelling::{heading, number, time};

impl Labelled<'_> {
    pub fn date_column(&self) -> ReadResult<usize> {
        let Self { table, frame, labels } = self;
        let mut written: Vec<usize> =
            (0..labels.len()).filter(|c| frame.kind(*c) == ColumnKind::Date).collect();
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
                frame.kind(frame.anchor) == ColumnKind::Date && is_ticker(&labels[*c].text);
            named && !is_symbol && (*c == frame.anchor || frame.may_be_dates(table, *c))
        });
        let anchor = &labels[frame.anchor];
        let leads = (0..frame.anchor).filter(|c| frame.kind(*c) == ColumnKind::Number).count() <= 1;
        let cells = frame.cells(table, frame.anchor);
        let values: Vec<f64> = cells.clone().filter_map(number::either).collect();
        let in_order = values.is_sorted() || values.iter().rev().is_sorted();
        let sure = cells.filter(|cell| date::is_surely_date(cell)).count() * 10 >= values.len() * 9;
        let unnamed = anchor.role().is_none()
            && (sure || frame.anchor == 0 && in_order || anchor.text.is_empty() && leads)
            || among("index unnamed0 indexlevel0", &squeezed(&anchor.text));
        self.best(Role::Date, written.clone())
            .or_else(|| written.clone().find(|c| heading::mentions(&labels[*c].text, Role::Date)))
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
    pub fn give_dates(&self, first: usize, series: &mut [SeriesColumns]) {
        let starts_block = |column: &usize| {
            let dated = |column: usize| self.frame.kind(column) == ColumnKind::Date;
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
            let heading = squeezed(&self.labels[*column].text);
            among("datetime timestamp time", &heading)
                && self.frame.kind(*column) == ColumnKind::Date
                && has_time(*column)
                && !has_time(date)
        });
        let plain = others.find(|column| {
            let named = self.labels[*column].role() == Some(Role::Time);
            let mut cells = self.frame.cells(self.table, *column);
            self.frame.kind(*column) == ColumnKind::Time && (named || *column == date + 1)
                || named
                    && cells.all(|cell| !cell.contains(['.', ',']) && time::of_day(cell).is_some())
        });
        plain.or(stamped)
    }

    /// Where dates come again with no time of their own, a column that holds nothing but times:
    /// `09:30` under any heading, a spreadsheet's share of a day, or `930` after the date.
    pub fn unnamed_time_column(&self, date: usize) -> Option<usize> {
        let Self { table, frame, labels } = self;
        let dates = frame.cells(table, date);
        if dates.clone().any(|cell| cell.contains(':'))
            || dates.collect::<HashSet<_>>().len() * 3 > frame.sample.len() * 2
        {
            return None;
        }
        (0..labels.len().min(64)).filter(|column| *column != date).find(|column| {
            let is_next = *column == date + 1 && labels[*column].text.is_empty();
            let may_be_bare = is_next || heading::mentions(&labels[*column].text, Role::Time);
            frame.kind(*column) == ColumnKind::Time
                || may_be_bare
                    && frame.cells(table, *column).all(|it| time::of_bare(it, 4).is_some())
        })
    }

    /// A column with times of day, where `date` has none: `timestamp` beside `date`.
    pub fn finer_than(&self, date: usize) -> Option<usize> {
        let has_time = |column: usize| {
            self.frame.cells(self.table, column).any(|cell| match date::parse(cell) {
                Some(DateCell::Written(written)) => written.time > 0,
                Some(DateCell::Number(number)) => number > 1e8 && date::is_surely_date(cell),
                None => false,
            })
        };
        let finer = (0..self.labels.len().min(64)).filter(|column| has_time(*column));
        self.best(Role::Date, finer.clone())
            .or_else(|| self.best(Role::Time, finer))
            .filter(|_| !has_time(date))
    }
}
