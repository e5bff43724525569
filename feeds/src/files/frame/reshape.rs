//! Rearranges the tables that do not have a column of dates as they stand.

use crate::files::cells::{self, CellTable, PRICE_ROW, RowShape, has_shape};
use crate::files::error::ReadResult;
use crate::files::spelling::letters::{among, squeezed};
use crate::files::spelling::vocabulary::Role;
use crate::files::spelling::{date, heading, number};

/// How far down a header is sought.
const REACH: usize = 20;

pub fn reshape(table: CellTable) -> ReadResult<CellTable> {
    let names = (table.sheet.clone(), table.symbol.clone());
    let mut table = unwrapped(&table, PRICE_ROW)?.unwrap_or(table);
    let origin = (table.typed, table.separator);
    for step in [transposed, with_joined_dates, with_joined_times, unmelted] {
        if let Some(reshaped) = step(&table) {
            table = reshaped?;
            (table.typed, table.separator) = origin;
        }
    }
    (table.sheet, table.symbol) = names;
    Ok(table)
}

/// A spreadsheet that opens CSV with the wrong separator keeps each line in one cell, and saves it so.
pub fn unwrapped(table: &CellTable, shape: RowShape<'_>) -> ReadResult<Option<CellTable>> {
    let lone = |row: usize| {
        let mut cells = table.row(row).filter(|cell| !cell.is_empty());
        cells.next().filter(|_| cells.next().is_none())
    };
    let unquoted =
        |cell: &str| if table.typed { cell.to_owned() } else { cell.replace("\"\"", "\"") };
    let rows = 0..table.len();
    if !rows.clone().all(|row| lone(row).is_some())
        || !rows.clone().filter_map(lone).take(20_000).any(|cell| has_shape(&unquoted(cell), shape))
    {
        return Ok(None);
    }
    let (mut text, mut line) = (String::new(), 1);
    for row in rows {
        // Blank lines keep the numbering; no real file has a million in a row.
        text.extend(std::iter::repeat_n(
            '\n',
            table.line(row).saturating_sub(line).clamp(usize::from(row > 0), 1 << 20),
        ));
        line = table.line(row);
        text += &unquoted(lone(row).unwrap_or(""));
    }
    cells::split(text, shape).map(Some)
}

/// Turns a table with a row for each symbol and a column for each date. Lines then count columns.
fn transposed(table: &CellTable) -> Option<ReadResult<CellTable>> {
    let dates =
        |row: usize| table.row(row).take(64).filter(|cell| date::is_written_date(cell)).count();
    let has_number = |row: usize| table.row(row).any(number::is_number);
    let below = (0..table.len().min(REACH)).find(|row| has_number(*row))?;
    let header = below.checked_sub(1).filter(|header| dates(*header) >= 2 && dates(below) == 0)?;
    let rows: Vec<usize> =
        (header..table.len()).filter(|row| *row == header || has_number(*row)).collect();
    let width = table.width(header);
    // The cells of a ragged table would multiply.
    if rows.len() * width
        > 4 * rows.iter().map(|row| table.width(*row) + table.whole(*row).len()).sum::<usize>()
    {
        return None;
    }
    let mut turned = CellTable::default();
    let push =
        |column| turned.push_row(column + 1, rows.iter().map(|row| table.cell(*row, column)));
    Some((0..width).try_for_each(push).map(|()| turned))
}

/// Gives each field a column, where the last column is "value" and another names each row's field.
fn unmelted(table: &CellTable) -> Option<ReadResult<CellTable>> {
    let value =
        (table.len() > 1).then(|| table.width(0) - 1).filter(|last| (2..8).contains(last))?;
    if !among("value 0", &squeezed(table.cell(0, value))) {
        return None;
    }
    let (column, fields) = (0..value).find_map(|column| {
        let mut fields = Vec::new();
        for cell in (1..table.len()).map(|row| table.cell(row, column)) {
            if !fields.contains(&cell) {
                fields.push((fields.len() < 16).then_some(cell)?);
            }
        }
        let roles: Vec<Role> = fields.iter().filter_map(|field| heading::role(field)).collect();
        let has_price = roles.contains(&Role::Close) || roles.contains(&Role::Adjusted);
        (has_price && roles.len() * 2 > fields.len()).then_some((column, fields))
    })?;
    let mut wide = CellTable::default();
    let push = |row: usize| {
        let keys = (0..value).filter(|key| *key != column).map(|key| table.cell(row, key));
        let values = fields.iter().map(|field| match row {
            0 => *field,
            _ if table.cell(row, column) == *field => table.cell(row, value),
            _ => "",
        });
        wide.push_row(table.line(row), keys.chain(values).chain(table.row(row).skip(value + 1)))
    };
    Some((0..table.len()).try_for_each(push).map(|()| wide))
}

/// Makes one column of `Year`, `Month` and `Day`, where no other holds the date.
fn with_joined_dates(table: &CellTable) -> Option<ReadResult<CellTable>> {
    const PARTS: [&str; 3] = [
        "year jahr annee ano anno jaar rok",
        "month monat mois mes mese maand miesiac",
        "day tag jour dia giorno dag dzien",
    ];
    let (header, columns) = find_headings(table, &PARTS, PARTS.len())?;
    let is_dated = table.row(header + 1).any(date::is_written_date);
    (!is_dated).then(|| joined(table, header, &columns, "Date", "-"))
}

/// Makes one column of `Hour`, `Minute` and perhaps `Second`.
fn with_joined_times(table: &CellTable) -> Option<ReadResult<CellTable>> {
    const PARTS: [&str; 3] = [
        "hour hours hr hh stunde heure hora ora uur",
        "minute minutes min mm minuto minuut",
        "second seconds sec ss sekunde seconde segundo",
    ];
    let (header, columns) = find_headings(table, &PARTS, 2)?;
    // "Heure" may head a whole time, and "Min" the low.
    let is_part =
        |column: &usize| table.cell(header + 1, *column).parse().is_ok_and(|it: u8| it < 60);
    columns.iter().all(is_part).then(|| joined(table, header, &columns, "Time", ":"))
}

/// The first row with a heading for each of the first `needed` of `parts`, and the columns of all
/// that it has.
fn find_headings(table: &CellTable, parts: &[&str], needed: usize) -> Option<(usize, Vec<usize>)> {
    (0..table.len().saturating_sub(1).min(REACH)).find_map(|row| {
        let column = |names: &&str| {
            let is_named =
                |cell: &str| cell.starts_with(char::is_alphabetic) && among(names, &squeezed(cell));
            table.row(row).take(12).position(is_named)
        };
        let columns: Vec<usize> = parts.iter().map_while(column).collect();
        (columns.len() >= needed).then_some((row, columns))
    })
}

/// The table from `header` on, with the cells of `columns` joined in the first of them.
fn joined(
    table: &CellTable,
    header: usize,
    columns: &[usize],
    heading: &str,
    joint: &str,
) -> ReadResult<CellTable> {
    let mut joined = CellTable::default();
    for row in header..table.len() {
        let parts: Vec<&str> = columns.iter().map(|column| table.cell(row, *column)).collect();
        let whole = if row == header { heading.to_owned() } else { parts.join(joint) };
        let cells = table.row(row).enumerate().map(|(column, cell)| match column {
            _ if column == columns[0] && parts.last() != Some(&"") => &*whole,
            _ if columns[1..].contains(&column) => "",
            _ => cell,
        });
        joined.push_row(table.line(row), cells)?;
    }
    Ok(joined)
}
