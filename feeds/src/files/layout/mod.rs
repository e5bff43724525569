//! Step 3, columns to roles: [`find`] gives the [`Layout`] of a table.

mod bars;
mod date_columns;
pub mod funding;
mod header;
mod joined_headings;
mod label;
mod price_columns;
mod roles;
mod symbol_column;
mod unlabelled;

use crate::files::cells::CellTable;
use crate::files::error::ReadResult;
use crate::files::frame::{ColumnKind, TableFrame};
use crate::files::options::{Adjust, ReadSettings};
use crate::files::spelling::vocabulary::{PERMANENT_CODES, Role};
use label::{ColumnLabel, Labelled};

pub use bars::{median, open_follows_close};
pub use funding::holds_funding;
pub use roles::{Adjuster, Layout, SeriesColumns};

/// Says which columns hold dates, symbols and each symbol's prices.
pub fn find(table: &CellTable, frame: &TableFrame, settings: &ReadSettings) -> ReadResult<Layout> {
    let price_column = settings.price_column.as_deref();
    let header = header::read(table, frame);
    let header_row = header.as_ref().map(|header| header.row);
    let usual_width = frame.usual_width(table);
    let labels = header.map_or_else(|| vec![ColumnLabel::default(); usual_width], |h| h.labels);
    let width = labels.len();
    let mut labelled = Labelled::new(table, frame, labels);

    let day = match &settings.date_column {
        Some(choice) => labelled.named(choice, "date_column")?,
        None => labelled.date_column()?,
    };
    let date = settings.needs_times().then(|| labelled.finer_than(day)).flatten().unwrap_or(day);
    let any_clock = || settings.needs_times().then(|| labelled.unnamed_time_column(date))?;
    let time_column = labelled.time_column(date).or_else(any_clock);
    let (filters, shares) = (labelled.filters(&settings.filter)?, labelled.shares());
    let shares = shares.filter(|shares| filters.iter().all(|it| it.column != shares.column));
    let tested: Vec<usize> = filters.iter().chain(&shares).map(|test| test.column).collect();
    let symbol_column = match &settings.symbol_column {
        Some(choice) => Some(labelled.named(choice, "symbol_column")?),
        None => labelled.symbol_column(date, time_column, &tested),
    };
    let code_column = symbol_column.and_then(|_| labelled.headed(PERMANENT_CODES));
    let code_column =
        code_column.filter(|c| settings.symbol_column.is_none() && Some(*c) != symbol_column);
    let taken = [Some(day), Some(date), symbol_column, time_column];
    // A split's 2:1 looks like a time.
    let is_ratio = |column: usize| labelled.labels[column].role() == Some(Role::Factor);
    let is_value = |c: &usize| {
        !taken.contains(&Some(*c))
            && !tested.contains(c)
            && (!matches!(frame.kind(*c), ColumnKind::Date | ColumnKind::Time) || is_ratio(*c))
    };
    let values: Vec<usize> = (0..width).filter(is_value).collect();

    // pandas numbers the columns that have no names.
    let numbered = |c: &usize| labelled.labels[*c].text.parse().is_ok_and(|n: usize| n <= *c);
    let guessed = if header_row.is_none() || values.iter().all(numbered) {
        unlabelled::label(table, frame, date, &values, &mut labelled.labels);
        true
    } else {
        price_column.is_none()
            && unlabelled::complete(table, frame, date, &values, &mut labelled.labels)
    };
    let is_long = symbol_column.is_some() && labelled.labels.iter().any(ColumnLabel::is_price);
    let by_field = is_long || guessed || price_column.is_some() || labelled.has_fields(&values);
    let mut series = match by_field {
        true => labelled.by_field(&values, price_column)?,
        false => labelled.by_symbol(&values),
    };
    let symbol_column = symbol_column.filter(|_| !labelled.are_stacked(&series));
    if series.is_empty() || series.len() > 1 && symbol_column.is_some() {
        return Err(labelled.which_column("no column is known to hold the closing prices", &values));
    }
    match settings.date_column {
        Some(_) => series.iter_mut().for_each(|columns| columns.date = date),
        None => labelled.give_dates(date, &mut series),
    }
    if settings.adjust == Adjust::Never {
        series.iter_mut().for_each(|columns| columns.adjusters.clear());
    }

    // MetaTrader's exports have a last column with no heading. A slip would leave the range.
    let is_checked = |c: &SeriesColumns| c.is_plain_close() && c.high.is_some() && c.low.is_some();
    Ok(Layout {
        width: width + usize::from(usual_width == width + 1 && series.iter().all(is_checked)),
        maybe_adjusted: labelled.maybe_adjusted(&series, &values),
        headings: (0..labelled.labels.len()).map(|column| labelled.heading(column)).collect(),
        labels: labelled.label_columns(&series),
        series,
        symbol_column,
        code_column,
        time_column,
        filters,
        shares,
        header_row,
        guessed,
    })
}
