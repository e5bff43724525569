//! A table whose columns have their roles, and whose formats are settled when first needed.

use std::collections::HashMap;
use std::sync::OnceLock;

use super::calendar::{Calendar, DateColumn};
use crate::files::cells::CellTable;
use crate::files::error::{ReadError, ReadResult};
use crate::files::frame::TableFrame;
use crate::files::layout::{Layout, SeriesColumns};
use crate::files::options::ReadSettings;
use crate::files::spelling::letters::{among, fold, tokens};
use crate::files::spelling::number::{self, DecimalMark};
use crate::wording::{option, printable};

pub struct PriceSheet<'a> {
    pub table: &'a CellTable,
    pub frame: &'a TableFrame,
    pub layout: Layout,
    pub settings: &'a ReadSettings,
    /// By column.
    calendars: HashMap<usize, OnceLock<ReadResult<Calendar>>>,
    /// The decimal mark that the table as a whole shows.
    mark: OnceLock<Option<DecimalMark>>,
}

impl<'a> PriceSheet<'a> {
    pub fn new(
        table: &'a CellTable,
        frame: &'a TableFrame,
        layout: Layout,
        settings: &'a ReadSettings,
    ) -> Self {
        let calendars = layout.series.iter().map(|c| (c.date, OnceLock::new())).collect();
        Self { table, frame, layout, settings, calendars, mark: OnceLock::new() }
    }

    /// The dates of a series.
    pub fn calendar(&self, columns: &SeriesColumns) -> ReadResult<&Calendar> {
        let read = || {
            let (column, time_column) = (columns.date, self.layout.time_column);
            let says_utc = |column: usize| {
                tokens(&fold(&self.layout.headings[column])).any(|it| among("utc gmt", it))
            };
            // "Time (GMT+2)" names another zone.
            let is_bare =
                |column: &usize| !self.layout.headings[*column].contains(char::is_numeric);
            let in_utc = time_column.into_iter().chain([column]).filter(is_bare).any(says_utc);
            let dates = DateColumn {
                table: self.table,
                first_row: self.frame.first_row,
                column,
                time_column,
                in_utc,
            };
            Calendar::read(&dates, self.settings)
        };
        self.calendars[&columns.date].get_or_init(read).as_ref().map_err(Clone::clone)
    }

    /// Settles the decimal mark: by the option, by the prices, then by the rest of the table.
    pub fn mark(&self, columns: &SeriesColumns, rows: &[u32]) -> ReadResult<DecimalMark> {
        let table = self.table;
        if table.stores_numbers(columns.price) {
            return Ok(DecimalMark::Point);
        }
        let price = |row: &u32| table.cell(*row as usize, columns.price);
        // A symbol that listed late has years of empty cells, and in a wide table each is a cache miss.
        let listed = (0..rows.len()).step_by(64).find(|at| !price(&rows[*at]).is_empty());
        let (earlier, later) = rows.split_at(listed.unwrap_or(0));
        let shown = number::shown_mark(later.iter().chain(earlier).map(price));
        let given = self.settings.decimal;
        if let Some(mark) = if table.typed { shown.or(given) } else { given.or(shown) } {
            return Ok(mark);
        }
        let whole_table = || {
            let rows = (self.frame.first_row..table.len()).take(2000);
            *self.mark.get_or_init(|| number::shown_mark(rows.flat_map(|row| table.row(row))))
        };
        let two_way = |row: &u32| Some((*row as usize, number::both_ways(price(row))?));
        let Some((row, (point, comma))) = rows.iter().find_map(two_way) else {
            return Ok(whole_table().unwrap_or(DecimalMark::Point));
        };
        // Programs write "4.665" and never group digits; only a regional export might mean 4,665.
        let cell = table.raw(row, columns.price);
        let bare_csv = table.separator == Some(b',') && !cell.contains('"');
        let date = table.cell(row, columns.date);
        let signs = [
            table.separator == Some(b';'),
            date.find('.').is_some_and(|dot| dot <= 2),
            cell.contains('€'),
        ];
        let regional = signs.iter().filter(|sign| **sign).count();
        let usual = match point < comma {
            true => (bare_csv || regional == 0).then_some(DecimalMark::Point),
            // Where "13.02.2024;4,665" is written, no comma groups thousands.
            false => (regional >= 2).then_some(DecimalMark::Comma),
        };
        number::continuous_mark(rows.iter().map(price)).or_else(whole_table).or(usual).ok_or_else(|| {
            let problem = format!(
                "the price \"{}\" may be {point} or {comma}, and no other number tells which; set {} to point or comma",
                printable(table.cell(row, columns.price)),
                option("decimal")
            );
            ReadError::at(table.line(row), problem)
        })
    }
}
