//! Reads the series of one table, refusing bad values and reporting whatever is left out.

use std::collections::HashMap;
use std::sync::OnceLock;

use super::calendar::Calendar;
use super::days::{self, Found, Quotes};
use super::error::{ReadError, Result, counted, list, option, printable};
use super::frame::Frame;
use super::layout::{Columns, Layout};
use super::notes::{Note, Topic};
use super::number::{self, Mark};
use super::options::Settings;
use super::ranges::Ranges;
use super::table::Table;
use super::{rows, words};
use crate::PriceSeries;

/// A table whose layout and dates are settled.
pub(super) struct Sheet<'a> {
    table: &'a Table,
    frame: Frame,
    layout: Layout,
    /// Each column of dates, read when a series first needs it.
    calendars: HashMap<usize, OnceLock<Result<Calendar>>>,
    /// The decimal mark that the table as a whole shows.
    mark: OnceLock<Option<Mark>>,
    settings: &'a Settings,
}

/// One series of a table, not yet read.
pub(super) struct Part {
    /// The symbol, if the table names it.
    pub symbol: Option<String>,
    /// Its place in the layout.
    columns: usize,
    /// Its rows, where it does not have them all.
    rows: Option<Vec<usize>>,
}

impl<'a> Sheet<'a> {
    pub fn new(table: &'a Table, settings: &'a Settings) -> Result<Self> {
        let frame = Frame::find(table)?;
        let layout = Layout::find(table, &frame, settings.price_column.as_deref())?;
        let calendars = layout.series.iter().map(|c| (c.date, OnceLock::new())).collect();
        Ok(Self { table, frame, layout, calendars, mark: OnceLock::new(), settings })
    }

    fn calendar(&self, column: usize) -> Result<&Calendar> {
        let columns = (column, self.layout.time_column);
        let read = || Calendar::read(self.table, self.frame.first_row, columns, self.settings);
        self.calendars[&column].get_or_init(read).as_ref().map_err(Clone::clone)
    }

    pub fn parts(&self) -> Result<Vec<Part>> {
        let Some(column) = self.layout.symbol_column else {
            let part = |(columns, c): (usize, &Columns)| Part {
                symbol: c.symbol.clone(),
                columns,
                rows: None,
            };
            return Ok(self.layout.series.iter().enumerate().map(part).collect());
        };
        let Columns { date, price, .. } = self.layout.series[0];
        let calendar = self.calendar(date)?;
        let mut places: HashMap<&str, usize> = HashMap::new();
        let mut keys: HashMap<String, usize> = HashMap::new();
        let mut parts: Vec<Part> = Vec::new();
        for row in self.frame.first_row..self.table.len() {
            let symbol = self.table.cell(row, column);
            if symbol.is_empty() || calendar.at(row).is_none() {
                if !number::is_number(self.table.cell(row, price))
                    || rows::is_aside(self.table, calendar, row, date)
                {
                    continue;
                } else if symbol.is_empty() {
                    let problem = "the row has a price and no symbol; fill it in or remove the row";
                    return Err(ReadError::at(self.table.line(row), problem));
                }
            }
            let place = *places.entry(symbol).or_insert_with(|| {
                *keys.entry(words::symbol_key(symbol)).or_insert_with(|| {
                    parts.push(Part { symbol: Some(printable(symbol)), columns: 0, rows: None });
                    parts.len() - 1
                })
            });
            parts[place].rows.get_or_insert_default().push(row);
        }
        Ok(parts)
    }

    /// Checks the rows that belong to no series, and returns warnings about the table as a whole.
    pub fn survey(&self) -> Result<Vec<String>> {
        let columns = &self.layout.series[0];
        let calendar = self.calendar(columns.date)?;
        let mut warnings = rows::survey(self.table, &self.frame, &self.layout, calendar)?;
        warnings.extend(calendar.warning.clone());
        if self.layout.guessed && !columns.chosen && self.frame.kinds.len() > 2 {
            warnings.push(format!(
                "no heading names the close, so column {} was taken for the prices; to take another, use {}",
                columns.heading,
                option("price_column")
            ));
        }
        if let Some(heading) = &self.layout.maybe_adjusted {
            warnings.push(format!(
                "column {heading} moves with {} as an adjusted close would; if it is one, name it with {}",
                columns.heading,
                option("price_column")
            ));
        }
        Ok(warnings)
    }

    pub fn read(&self, part: &Part, symbol: &str, source: &str) -> Result<Found> {
        let columns = &self.layout.series[part.columns];
        let series = PriceSeries::new(symbol, source, &columns.heading);
        match &part.rows {
            Some(rows) => self.read_rows(series, columns, rows.iter().copied()),
            None => self.read_rows(series, columns, self.frame.first_row..self.table.len()),
        }
    }

    fn read_rows(
        &self,
        series: PriceSeries,
        columns: &Columns,
        rows: impl ExactSizeIterator<Item = usize> + Clone,
    ) -> Result<Found> {
        let (table, calendar) = (self.table, self.calendar(columns.date)?);
        let dated = rows.clone().filter(|row| calendar.at(*row).is_some());
        let mark = self.mark(columns, dated)?;
        let positive = |row: usize, column: usize| {
            number::parse(table.cell(row, column), mark).filter(|value| *value > 0.0)
        };
        let mut quotes = Quotes::new(series, rows.len());
        let (mut blank, mut bad_opens, mut ranges) = (Vec::new(), Vec::new(), Ranges::default());
        for (row, cell) in table.column(rows, columns.price) {
            let Some(moment) = calendar.at(row) else {
                rows::check_undated(table, calendar, row, columns)?;
                continue;
            };
            rows::check_width(table, &self.layout, row)?;
            let Some(price) = number::parse(cell, mark).filter(|price| *price > 0.0) else {
                self.check_blank(row, columns, &quotes.series.symbol)?;
                blank.push(moment.date);
                continue;
            };
            if let Some(twin) = columns.twin.filter(|twin| positive(row, *twin) != Some(price)) {
                return Err(self.twins(row, columns, twin));
            }
            let close = columns
                .close
                .and_then(|c| if c == columns.price { Some(price) } else { positive(row, c) });
            let range = columns
                .low
                .zip(columns.high)
                .and_then(|(l, h)| positive(row, l).zip(positive(row, h)));
            ranges.add(
                row,
                price,
                close,
                range.filter(|_| close.is_some() == columns.close.is_some()),
            );
            let mut open = None;
            if let Some(column) = columns.adjusted_open.or(columns.open) {
                let as_it_is = columns.adjusted_open.is_some() || columns.close.is_none();
                let scale = if as_it_is { Some(1.0) } else { close.map(|close| price / close) };
                match positive(row, column) {
                    Some(raw) => {
                        open = scale.map(|scale| raw * scale).filter(|open| open.is_normal())
                    }
                    None if number::is_missing(table.cell(row, column)) => {}
                    None => bad_opens.push(table.line(row)),
                }
            }
            quotes.push(moment, table.line(row), price, open);
        }
        // Without the raw close, raw opens serve only if the prices are seen to be on their scale.
        if columns.close.is_none() && columns.adjusted_open.is_none() && !ranges.inside() {
            quotes.series.opens = Vec::new();
        }
        let mut found = days::settle(quotes, blank)?;
        if !columns.chosen {
            ranges.check(table, columns, &mut found)?;
        }
        if !bad_opens.is_empty() {
            let count = counted(bad_opens.len(), "open");
            let text = format!(
                "{count} left out for being no positive number (line {})",
                list(bad_opens, 3)
            );
            found.notes.push(Note::new(Topic::BadOpen, text));
        }
        Ok(found)
    }

    /// Refuses a cell that is neither a price nor a way to say that there is none.
    fn check_blank(&self, row: usize, columns: &Columns, symbol: &str) -> Result<()> {
        let cell = self.table.cell(row, columns.price);
        let advice = match number::either(cell) {
            None if number::is_missing(cell) || number::is_event(cell) => return Ok(()),
            None => "is not a number; correct it, or empty the cell to skip that day".to_owned(),
            Some(..=0.0) => {
                "is not above zero; correct it, or empty the cell to skip that day".to_owned()
            }
            Some(_) => format!(
                "does not have the column's decimal mark; correct it, or set the mark with {}",
                option("decimal")
            ),
        };
        let (cell, heading) = (printable(cell), &columns.heading);
        let problem = format!("{symbol}'s price \"{cell}\" in column {heading} {advice}");
        Err(ReadError::at(self.table.line(row), problem))
    }

    fn twins(&self, row: usize, columns: &Columns, twin: usize) -> ReadError {
        let [a, b] = [columns.price + 1, twin + 1];
        let problem = format!(
            "columns {a} and {b} are both headed {} and differ; head each with its symbol, or give the number of one to {}",
            columns.heading,
            option("price_column")
        );
        ReadError::at(self.table.line(row), problem)
    }

    /// Settles the decimal mark: by the option, by the prices, then by the rest of the table.
    fn mark(&self, columns: &Columns, rows: impl Iterator<Item = usize> + Clone) -> Result<Mark> {
        let table = self.table;
        let cells = rows.clone().map(|row| table.cell(row, columns.price));
        let (given, shown) = (self.settings.decimal, number::shown_mark(cells.clone()));
        if let Some(mark) = if table.typed { shown.or(given) } else { given.or(shown) } {
            return Ok(mark);
        }
        let whole_table = || {
            let rows = (self.frame.first_row..table.len()).take(2000);
            *self.mark.get_or_init(|| number::shown_mark(rows.flat_map(|row| table.row(row))))
        };
        let two_way = |row: usize| Some((row, number::both_ways(table.cell(row, columns.price))?));
        let Some((row, (point, comma))) = rows.clone().find_map(two_way) else {
            return Ok(whole_table().unwrap_or(Mark::Point));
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
            true => (bare_csv || regional == 0).then_some(Mark::Point),
            // Where "13.02.2024;4,665" is written, no comma groups thousands.
            false => (regional >= 2).then_some(Mark::Comma),
        };
        number::continuous_mark(cells).or_else(whole_table).or(usual).ok_or_else(|| {
            let problem = format!(
                "the price \"{}\" may be {point} or {comma}, and no other number tells which; set {} to point or comma",
                printable(table.cell(row, columns.price)),
                option("decimal")
            );
            ReadError::at(table.line(row), problem)
        })
    }
}
