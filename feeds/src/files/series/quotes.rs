//! The numbers of one series, in the file's order.

use std::borrow::Cow;

use spreadline_engine::Date;

use super::table_series::{TableSeries, retain};
use crate::checks::warning::Topic;
use crate::files::cells::CellTable;
use crate::files::error::{ReadError, ReadResult};
use crate::files::layout::{Adjuster, SeriesColumns};
use crate::files::limits;
use crate::files::spelling::number::{self, DecimalMark};
use crate::files::values::{Calendar, PriceSheet};
use crate::wording::{counted, list, option, printable};

/// Each list has a value for each row, NaN if the cell is no number, or is empty for want of a column.
pub struct Quotes<'a> {
    pub columns: &'a SeriesColumns,
    pub rows: Cow<'a, [u32]>,
    pub prices: Vec<f64>,
    /// The raw close, if that is not the price.
    pub closes: Vec<f64>,
    pub opens: Vec<f64>,
    pub other_opens: Vec<f64>,
    pub highs: Vec<f64>,
    pub lows: Vec<f64>,
    twins: Vec<f64>,
    /// Zero where there is none. One that is written as `1.2M` counts as 1.
    pub volumes: Vec<f64>,
    /// Those of the columns' adjusters.
    pub hints: Vec<Vec<f64>>,
    /// Why the decimal mark is unknown, if it is.
    mark_error: Option<ReadError>,
}

/// The columns that a series needs, in the order of the lists of [`Quotes`].
fn needed(c: &SeriesColumns) -> impl Iterator<Item = Option<usize>> {
    let has_range = c.high.is_some() && c.low.is_some();
    [
        Some(c.price),
        c.close.filter(|close| *close != c.price),
        c.adjusted_open.or(c.open),
        c.other_open.filter(|_| c.adjusted_open.is_none()),
        c.high.filter(|_| has_range),
        c.low.filter(|_| has_range),
        c.twin,
        c.volume,
    ]
    .into_iter()
    .chain(c.adjusters.iter().map(|it| Some(it.column)))
}

impl<'a> Quotes<'a> {
    /// The quotes of several series that share their rows.
    pub fn read(
        sheet: &PriceSheet<'_>,
        series: &[&'a SeriesColumns],
        rows: &'a [u32],
    ) -> ReadResult<Vec<Self>> {
        let marks: Vec<ReadResult<DecimalMark>> =
            series.iter().map(|columns| sheet.mark(columns, rows)).collect();
        let wanted = series.iter().zip(&marks).flat_map(|(columns, mark)| {
            needed(columns)
                .flatten()
                .map(|column| (column, mark.clone().unwrap_or(DecimalMark::Point)))
        });
        let wanted: Vec<(usize, DecimalMark)> = wanted.collect();
        limits::check_room(rows.len() * (wanted.len() * 12 + 80))?;
        let mut numbers = sheet.table.numbers(rows, &wanted).into_iter();
        let quotes = |(columns, mark): (&&'a SeriesColumns, ReadResult<DecimalMark>)| {
            let mut lists = needed(columns)
                .map(|column| column.and_then(|_| numbers.next()).unwrap_or_default());
            let [prices, closes, opens, other_opens, highs, lows, twins, mut volumes] =
                std::array::from_fn(|_| lists.next().unwrap_or_default());
            for (volume, row) in volumes.iter_mut().zip(rows).filter(|(it, _)| it.is_nan()) {
                let cell = columns.volume.map_or("", |it| sheet.table.cell(*row as usize, it));
                *volume = if number::is_missing(cell) {
                    0.0
                } else {
                    number::either(cell).unwrap_or(1.0)
                };
            }
            let with_ratios = |(mut values, adjuster): (Vec<f64>, &Adjuster)| {
                for (value, row) in values.iter_mut().zip(rows).filter(|(it, _)| it.is_nan()) {
                    let cell = sheet.table.cell(*row as usize, adjuster.column);
                    *value = number::ratio(cell).unwrap_or(f64::NAN);
                }
                values
            };
            let hints = lists.zip(&columns.adjusters).map(with_ratios).collect();
            let (rows, mark_error) = (rows.into(), mark.err());
            Self {
                columns,
                rows,
                prices,
                closes,
                opens,
                other_opens,
                highs,
                lows,
                twins,
                volumes,
                hints,
                mark_error,
            }
        };
        Ok(series.iter().zip(marks).map(quotes).collect())
    }

    /// Keeps the rows that have a price, and returns the days in use of those that say there is none.
    pub fn keep_prices(
        &mut self,
        sheet: &PriceSheet<'_>,
        calendar: &Calendar,
        found: &mut TableSeries,
    ) -> ReadResult<Vec<Date>> {
        self.mark_error.take().map_or(Ok(()), Err)?;
        if self.columns.is_signed {
            self.drop_signs(found);
        }
        let (mut blank, mut unused) = (Vec::new(), Vec::new());
        if !self.prices.iter().all(|price| *price > 0.0) {
            self.check_not_returns(sheet.table, &found.series.symbol)?;
            let keep: Vec<bool> = self.prices.iter().map(|price| *price > 0.0).collect();
            let rows = self.rows.iter().zip(calendar.of(&self.rows)).zip(&self.prices);
            for (((row, moment), price), _) in rows.zip(&keep).filter(|(_, keep)| !**keep) {
                let is_empty = price.to_bits() == CellTable::EMPTY.to_bits();
                match if is_empty { None } else { self.fault(sheet.table, *row as usize) } {
                    None => blank.extend(calendar.day_in_use(moment, sheet.settings)),
                    Some(_) if !sheet.settings.uses(moment.date) => {
                        unused.push((*row as usize, moment.date))
                    }
                    Some(fault) => {
                        let problem = format!("{}'s price {fault}", found.series.symbol);
                        return Err(ReadError::at(sheet.table.line(*row as usize), problem));
                    }
                }
            }
            retain(self.rows.to_mut(), &keep);
            let Self {
                prices, closes, opens, other_opens, highs, lows, twins, volumes, hints, ..
            } = self;
            [prices, closes, opens, other_opens, highs, lows, twins, volumes]
                .into_iter()
                .chain(hints)
                .for_each(|it| retain(it, &keep));
        }
        if !unused.is_empty() {
            let shown = unused.iter().map(|(row, date)| {
                let cell = printable(sheet.table.cell(*row, self.columns.price));
                format!("\"{cell}\" on {date} (line {})", sheet.table.line(*row))
            });
            let count = counted(unused.len(), "bad price");
            found.warn(
                Topic::BadPrice,
                format!("left out {count} outside the days in use: {}", list(shown, 3)),
            );
        }
        self.check_twin(sheet.table)?;
        Ok(blank)
    }

    /// Takes the zeros after a symbol's last price, and before its first, for no prices. Some vendors
    /// quote a symbol so while it is not listed.
    pub fn blank_unlisted_zeros(
        &mut self,
        sheet: &PriceSheet<'_>,
        calendar: &Calendar,
        found: &mut TableSeries,
    ) {
        if self.columns.is_signed || !self.prices.contains(&0.0) {
            return;
        }
        let priced = calendar.of(&self.rows).zip(&self.prices).filter(|(_, price)| **price > 0.0);
        let instants = priced.map(|(moment, _)| moment.millis());
        // A live feed took each zero for no price while it was the last, and must go on doing so.
        let is_live = sheet.settings.keeps_rows;
        let listed = instants.clone().min().unwrap_or(1)..=instants.max().unwrap_or(0);
        for (moment, price) in calendar.of(&self.rows).zip(&mut self.prices) {
            if *price == 0.0
                && (is_live || !listed.contains(&moment.millis()))
                && sheet.settings.uses(moment.date)
            {
                *price = CellTable::EMPTY;
                found.zero_days.extend(calendar.day_in_use(moment, sheet.settings));
            }
        }
    }

    /// Refuses numbers whose sign changes from row to row, as that of no price or spread does.
    fn check_not_returns(&self, table: &CellTable, symbol: &str) -> ReadResult<()> {
        let Some(first) = self.prices.iter().position(|price| *price < 0.0) else { return Ok(()) };
        let signs = self.prices.iter().filter(|it| it.abs() > 0.0).map(|it| *it < 0.0);
        let changes = signs.clone().zip(signs.clone().skip(1)).filter(|(a, b)| a != b).count();
        let negative = signs.clone().filter(|is_negative| *is_negative).count();
        if negative < 2 || changes * 4 < signs.count() {
            return Ok(());
        }
        let row = self.rows[first] as usize;
        let problem = format!(
            "{symbol}'s numbers in column {}, such as \"{}\", keep changing sign, so they look like returns and not prices; supply prices, or compound the returns into an index",
            self.columns.heading,
            printable(table.cell(row, self.columns.price))
        );
        Err(ReadError::at(table.line(row), problem))
    }

    fn drop_signs(&mut self, found: &mut TableSeries) {
        let count = self.prices.iter().filter(|price| **price < 0.0).count();
        self.prices.iter_mut().chain(&mut self.opens).for_each(|price| *price = price.abs());
        if count > 0 {
            let (count, heading) = (counted(count, "negative price"), &self.columns.heading);
            found.warn(Topic::Midpoint, format!("took {count} in column {heading} for the midpoint of bid and ask, as CRSP writes it"));
        }
    }

    /// What is wrong with a cell that is no price, unless it is a way to say that there is none.
    #[inline]
    fn fault(&self, table: &CellTable, row: usize) -> Option<String> {
        let cell = Some(table.cell(row, self.columns.price)).filter(|cell| !cell.is_empty())?;
        let advice = match number::either(cell) {
            None if number::is_missing(cell) || number::is_event(cell) => return None,
            Some(0.0) if self.columns.is_signed => return None,
            None => "is not a number; correct it, or empty the cell to skip that day".to_owned(),
            Some(..=0.0) => {
                "is not above zero; correct it, or empty the cell to skip that day".to_owned()
            }
            Some(_) => format!(
                "does not have the column's decimal mark; correct it, or set the mark with {}",
                option("decimal")
            ),
        };
        Some(format!("\"{}\" in column {} {advice}", printable(cell), self.columns.heading))
    }

    fn check_twin(&self, table: &CellTable) -> ReadResult<()> {
        let differs =
            self.twins.iter().zip(&self.prices).position(|(twin, price)| twin.abs() != *price);
        let Some((at, twin)) = differs.zip(self.columns.twin) else { return Ok(()) };
        let problem = format!(
            "columns {} and {} are both headed {} and differ; head each with its symbol, or give the number of one to {}",
            self.columns.price + 1,
            twin + 1,
            self.columns.heading,
            option("price_column")
        );
        Err(ReadError::at(table.line(self.rows[at] as usize), problem))
    }

    /// The close as it was quoted: a column of its own, or the price. Empty if the table has none.
    pub fn raw_closes(&self) -> &[f64] {
        if self.columns.close == Some(self.columns.price) { &self.prices } else { &self.closes }
    }
}
