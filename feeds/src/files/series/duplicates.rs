//! Says what to do about a stamp that has two prices.

use std::collections::HashMap;

use spreadline_engine::Stamp;

use crate::files::error::ReadError;
use crate::files::frame::ColumnKind;
use crate::files::layout::SeriesColumns;
use crate::files::values::PriceSheet;
use crate::wording::{option, printable};

/// A column of venues or instruments has no more values than this.
const MOST_VALUES: usize = 32;

/// Two of a series' `rows` that give one stamp different prices.
pub struct Conflict<'a> {
    pub sheet: &'a PriceSheet<'a>,
    pub columns: &'a SeriesColumns,
    pub rows: &'a [u32],
    /// Each one's row and price.
    pub pair: [(usize, f64); 2],
}

impl Conflict<'_> {
    pub fn refusal(&self, symbol: &str, when: Stamp) -> ReadError {
        let PriceSheet { table, frame, layout, settings, .. } = self.sheet;
        let [(a_row, a), (b_row, b)] = self.pair;
        let [a_line, b_line] = [a_row, b_row].map(|row| table.line(row));
        let fault = format!(
            "{symbol} has two prices on {when}: {a} on line {a_line} and {b} on line {b_line}"
        );
        let mut differing = (0..layout.headings.len())
            .filter(|it| table.cell(a_row, *it) != table.cell(b_row, *it));
        let choice = |column: usize, value: &str| {
            let heading = &layout.headings[column];
            format!(
                "keep one with --where \"{heading}={}\", or name it with --symbol-column",
                printable(value)
            )
        };

        let venues = differing.clone().find_map(|column| Some((column, self.main_value(column)?)));
        if let Some((column, value)) = venues {
            let heading = &layout.headings[column];
            let problem = format!(
                "{fault}. Column {heading} tells venues or instruments apart; {}",
                choice(column, value)
            );
            return ReadError::at(b_line, problem);
        }
        let is_label = |it: &usize| matches!(frame.kind(*it), ColumnKind::Text | ColumnKind::Date);
        let otherwise = match differing.find(is_label) {
            Some(column) => format!(
                ". If column {} tells instruments apart, {}",
                layout.headings[column],
                choice(column, table.cell(a_row, column))
            ),
            None if settings.needs_times() && when.time.is_none() => {
                ". No column gives a time of day; head one Time, with values such as 09:30"
                    .to_owned()
            }
            None => String::new(),
        };
        let problem = format!(
            "{fault}; remove the wrong row, or take the first or last with {}{otherwise}",
            option("duplicates")
        );
        ReadError::at(b_line, problem)
    }

    /// If `column` parts the rows into a few series, the value of the one that trades most.
    fn main_value(&self, column: usize) -> Option<&str> {
        let table = self.sheet.table;
        if !self.sheet.layout.labels.contains(&column) {
            return None;
        }
        // Each value's volume, its rows, and its first row.
        let mut values: HashMap<_, (f64, usize, usize)> = HashMap::new();
        for row in self.rows.iter().map(|row| *row as usize) {
            let (volume, rows, _) =
                values.entry(table.identity(row, column)).or_insert((0.0, 0, row));
            *volume += self.columns.volume.and_then(|it| table.number(row, it)).unwrap_or(0.0);
            *rows += 1;
            if values.len() > MOST_VALUES {
                return None;
            }
        }
        let comes_again = |(row, _): &(usize, f64)| values[&table.identity(*row, column)].1 > 1;
        let main =
            values.values().max_by(|a, b| a.0.total_cmp(&b.0).then((a.1, b.2).cmp(&(b.1, a.2))))?;
        self.pair.iter().all(comes_again).then(|| table.cell(main.2, column))
    }
}
