//! Checks the rows that do not fit the table, so that none with a price is lost unreported.

use crate::files::cells::{CellTable, PRICE_ROW, has_shape};
use crate::files::error::{ReadError, ReadResult};
use crate::files::frame::TableFrame;
use crate::files::layout::{Layout, SeriesColumns};
use crate::files::spelling::letters::squeezed;
use crate::files::spelling::vocabulary::Role;
use crate::files::spelling::{date, heading, number, time};
use crate::files::values::{Calendar, PriceSheet};
use crate::wording::{counted, list, option, printable};

/// Whether the row stands outside the table: below the last date with no attempt at one
/// ("Average", "52-week high"), or above the first with only the time of today's latest price.
pub fn is_aside(table: &CellTable, calendar: &Calendar, row: usize, date: usize) -> bool {
    let cell = table.cell(row, date);
    let digits = cell.bytes().filter(u8::is_ascii_digit).count();
    let letters = cell.chars().filter(|c| c.is_alphabetic()).count();
    row > calendar.last_row && (digits == 0 || letters > digits && date::parse(cell).is_none())
        || row == calendar.first_row && cell.contains(':') && time::of_day(cell).is_some()
}

/// Whether the row is commented out. A spreadsheet's `####` and `#REF!` are failed dates instead.
fn is_comment(table: &CellTable, row: usize) -> bool {
    let rest = table.whole(row).strip_prefix('#');
    rest.is_some_and(|rest| {
        rest.starts_with(|c: char| c == ' ' || c.is_ascii_digit() || c.is_lowercase())
    })
}

/// Refuses a row that has a price and no date, unless it is a footer.
pub fn check_undated(
    table: &CellTable,
    calendar: &Calendar,
    row: usize,
    columns: &SeriesColumns,
) -> ReadResult<()> {
    let (date, price) = (table.cell(row, columns.date), table.cell(row, columns.price));

    if !number::is_number(price)
        || is_comment(table, row)
        || is_aside(table, calendar, row, columns.date)
        || heading::role(date) == Some(Role::Date)
    {
        return Ok(());
    }
    let problem = match date {
        "" => format!("the price {} has no date; add it or remove the row", printable(price)),
        _ => format!(
            "\"{}\" is not a date in the column's format; correct it, or set the format with {}",
            printable(date),
            option("date_format")
        ),
    };
    Err(ReadError::at(table.line(row), problem))
}

/// Refuses a row with more numbers than the table has columns: its cells have slipped sideways.
#[inline]
pub fn check_width(table: &CellTable, layout: &Layout, row: usize) -> ReadResult<()> {
    let fits = table.width(row) <= layout.width || table.typed;
    if fits { Ok(()) } else { check_extra_cells(table, layout, row) }
}

fn check_extra_cells(table: &CellTable, layout: &Layout, row: usize) -> ReadResult<()> {
    // A note at the end of a row moves nothing, but a text cell pushed there does.
    let extra = table.row(row).skip(layout.width).find(|cell| !cell.is_empty());
    let last = table.cell(row, layout.width.saturating_sub(1));
    let is_note = |cell: &str| {
        !cell.starts_with(|c: char| c.is_ascii_digit())
            && !number::is_number(cell)
            && layout.symbol_column.is_none()
            && !last.is_empty()
    };
    if extra.is_none_or(is_note) {
        return Ok(());
    }
    let problem = format!(
        "the row \"{}\" has {} cells where the table has {}; if a number holds the separator, as 1,234.50 does, put it in quotes",
        printable(table.whole(row)),
        table.width(row),
        layout.width
    );
    Err(ReadError::at(table.line(row), problem))
}

/// Checks the rows that belong to no series, and returns warnings about the table as a whole.
pub fn survey(sheet: &PriceSheet<'_>) -> ReadResult<Vec<String>> {
    let PriceSheet { table, frame, layout, .. } = sheet;
    let columns = &layout.series[0];
    let calendar = sheet.calendar(columns)?;
    let mut warnings =
        [odd_rows(table, frame, layout, calendar)?, calendar.warnings.clone()].concat();
    if layout.guessed && !columns.chosen && frame.kinds.len() > 2 {
        warnings.push(format!(
                "no heading names the close, so column {} was taken for the prices; to take another, use {}",
                columns.heading,
                option("price_column")
            ));
    }
    if let Some(heading) = &layout.maybe_adjusted {
        warnings.push(format!(
                "column {heading} moves with {} as an adjusted close would; if it is one, name it with {}",
                columns.heading,
                option("price_column")
            ));
    }
    Ok(warnings)
}

/// Looks over the rows with no date, and those cut short. Returns warnings.
fn odd_rows(
    table: &CellTable,
    frame: &TableFrame,
    layout: &Layout,
    calendar: &Calendar,
) -> ReadResult<Vec<String>> {
    let own_dates = layout.series.iter().any(|columns| columns.date != layout.series[0].date);
    let has_price = |row| layout.series.iter().any(|c| table.number(row, c.price).is_some());
    let stray = |row: usize| {
        table.row(row).any(date::is_written_date) && table.row(row).any(number::is_number)
    };
    let mut left_out: Vec<usize> =
        (0..frame.first_row).filter(|row| stray(*row) && has_price(*row)).collect();
    let mut short = Vec::new();
    let full = frame.sample.iter().filter(|row| table.width(**row) >= layout.width).count();
    for row in frame.first_row..table.len() {
        if calendar.at(row).is_some() {
            let cut =
                !table.typed && table.width(row) < layout.width && full * 2 >= frame.sample.len();
            if let [columns] = &layout.series[..]
                && cut
                && columns.price + 1 == table.width(row)
                && (row == calendar.last_row || columns.price > columns.date + 1)
                && layout.symbol_column.is_none()
                && has_price(row)
            {
                let problem = format!(
                    "the row \"{}\" stops at its price, which may be cut short or in the wrong column; complete or remove it",
                    printable(table.whole(row))
                );
                return Err(ReadError::at(table.line(row), problem));
            } else if cut && has_price(row) {
                short.push(table.line(row));
            }
        } else if own_dates {
            continue;
        } else if let Some(header) =
            layout.header_row.filter(|_| row < calendar.last_row && is_heading(table, row))
        {
            check_same_header(table, header, row)?;
        } else if has_price(row) {
            left_out.push(row);
        } else if stray(row)
            || table.width(row) < layout.width && has_shape(table.whole(row), PRICE_ROW)
        {
            if row < calendar.last_row && !is_comment(table, row) {
                let row_text = printable(table.whole(row));
                let problem = format!(
                    "the row \"{row_text}\" is not laid out like the others; correct or remove it"
                );
                return Err(ReadError::at(table.line(row), problem));
            }
            left_out.push(row);
        }
    }
    let mut warnings = Vec::new();
    if !left_out.is_empty() {
        let rows = left_out
            .iter()
            .map(|row| format!("line {} (\"{}\")", table.line(*row), printable(table.whole(*row))));
        warnings.push(format!(
            "left out {} not part of the table: {}",
            counted(left_out.len(), "row"),
            list(rows, 3)
        ));
    }
    if !short.is_empty() {
        let lines = list(short, 3);
        warnings.push(format!(
            "line {lines} has fewer cells than the table; check that it was not cut short"
        ));
    }
    Ok(warnings)
}

fn is_heading(table: &CellTable, row: usize) -> bool {
    let mut cells = table.row(row).filter(|cell| !cell.is_empty());
    cells.clone().count() > 1
        && !cells.clone().any(date::is_written_date)
        && cells.any(|cell| {
            matches!(heading::role(cell), Some(Role::Date | Role::Close | Role::Symbol))
        })
}

/// Joined downloads repeat their header. Another header means another table, with other columns.
fn check_same_header(table: &CellTable, header: usize, row: usize) -> ReadResult<()> {
    let cells = |row| table.row(row).filter(|cell| !cell.is_empty()).map(squeezed);
    let mut stacked = header.saturating_sub(2)..(header + 3).min(row);
    if stacked.any(|earlier| cells(earlier).eq(cells(row))) {
        return Ok(());
    }
    let problem = format!(
        "a second table starts here, headed \"{}\"; give each table a file of its own",
        printable(table.whole(row))
    );
    Err(ReadError::at(table.line(row), problem))
}
