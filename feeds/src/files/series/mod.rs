//! Step 5, rows to a series: [`parts`] says which series a table holds, and [`read`] gives each as
//! [`TableSeries`], refusing bad values and reporting whatever is left out.

mod bars;
mod duplicates;
mod mixed_rows;
mod opens;
mod parts;
mod quotes;
mod ranges;
mod stray_rows;
mod table_series;

use rayon::prelude::*;

use crate::checks::warning::{SeriesWarning, Topic};
use crate::files::error::ReadResult;
use crate::files::layout::SeriesColumns;
use crate::files::values::{Calendar, PriceSheet};
use crate::series::PriceSeries;
use quotes::Quotes;

pub use parts::{SeriesPart, parts};
pub use stray_rows::{check_undated, check_width, survey};
pub use table_series::{Hint, TableSeries};

/// How many series of a wide table are taken from its rows in one pass. Fewer would wait on
/// the cache at each row, and more would leave threads idle.
const BATCH: usize = 256;

/// Reads `parts` of the sheet from `source`, each under its symbol. One's fault is its own.
pub fn read(
    sheet: &PriceSheet<'_>,
    parts: &[(String, SeriesPart)],
    source: &str,
) -> Vec<ReadResult<TableSeries>> {
    let date = |part: &SeriesPart| sheet.layout.series[part.columns].date;
    let alike =
        parts.chunk_by(|(_, a), (_, b)| a.rows.is_none() && b.rows.is_none() && date(a) == date(b));
    let batches: Vec<&[(String, SeriesPart)]> =
        alike.flat_map(|parts| parts.chunks(BATCH)).collect();
    let is_universe = sheet.settings.is_universe || parts.len() > 2;
    let read = |batch: &&[(String, SeriesPart)]| {
        read_batch(sheet, batch, source, is_universe).unwrap_or_else(|error| vec![Err(error)])
    };
    if parts.len() <= 2 || batches.len() == 1 {
        batches.iter().flat_map(read).collect()
    } else {
        batches.par_iter().flat_map_iter(read).collect()
    }
}

/// Reads parts that have the same rows and dates.
fn read_batch(
    sheet: &PriceSheet<'_>,
    batch: &[(String, SeriesPart)],
    source: &str,
    is_universe: bool,
) -> ReadResult<Vec<ReadResult<TableSeries>>> {
    let columns: Vec<&SeriesColumns> =
        batch.iter().map(|(_, part)| &sheet.layout.series[part.columns]).collect();
    let calendar = sheet.calendar(columns[0])?;
    let (dated, undated) = batch[0].1.rows(sheet, calendar);
    dated
        .iter()
        .try_for_each(|row| stray_rows::check_width(sheet.table, &sheet.layout, *row as usize))?;
    let read = |(((symbol, part), columns), quotes): (
        (&(String, SeriesPart), &&SeriesColumns),
        Quotes<'_>,
    )| {
        undated.iter().try_for_each(|row| {
            stray_rows::check_undated(sheet.table, calendar, *row as usize, columns)
        })?;
        let mut found = TableSeries::new(PriceSeries::new(symbol, source, &columns.heading));
        found
            .warnings
            .extend(part.warnings.iter().map(|text| SeriesWarning::new(Topic::Rows, text)));
        read_one(sheet, calendar, quotes, found, is_universe)
    };
    Ok(batch.iter().zip(&columns).zip(Quotes::read(sheet, &columns, &dated)?).map(read).collect())
}

fn read_one(
    sheet: &PriceSheet<'_>,
    calendar: &Calendar,
    mut quotes: Quotes<'_>,
    mut found: TableSeries,
    is_universe: bool,
) -> ReadResult<TableSeries> {
    if is_universe {
        quotes.blank_unlisted_zeros(sheet, calendar, &mut found);
    }
    let blank = quotes.keep_prices(sheet, calendar, &mut found)?;
    let scale = ranges::check(sheet.table, &quotes, &mut found)?;
    let opens = opens::scaled(sheet.table, calendar, &quotes, scale, &mut found);
    bars::fill(&mut found, sheet, calendar, quotes, opens)?;
    found.warn_of_blanks(blank, is_universe);
    Ok(found)
}
