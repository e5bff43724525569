//! Opens an Excel workbook.

use std::collections::HashMap;
use std::io::Cursor;

use calamine::{Data, ExcelDateTime, Reader, Sheet, SheetType, SheetVisible, Xls, Xlsx};

use super::archive;
use super::column::number_cell;
use super::table::CellTable;
use crate::files::error::{ReadError, ReadResult};
use crate::files::limits;
use crate::wording::{list, option, printable};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The tables of an `.xlsx` workbook.
pub fn sheets(bytes: &[u8], choice: Option<&str>) -> ReadResult<Vec<CellTable>> {
    let mut workbook: Workbook<'_> = Xlsx::new(Cursor::new(bytes)).map_err(archive::damaged)?;
    let names = chosen(workbook.sheets_metadata(), choice)?;
    names.iter().map(|name| sheet(&mut workbook, name, bytes.len())).collect()
}

/// The tables of an `.xls` workbook.
pub fn old_sheets(bytes: &[u8], choice: Option<&str>) -> ReadResult<Vec<CellTable>> {
    let mut workbook = Xls::new(Cursor::new(bytes)).map_err(archive::damaged)?;
    let names = chosen(workbook.sheets_metadata(), choice)?;
    let table = |name: &String| {
        let grid = workbook.worksheet_range(name).map_err(archive::damaged)?;
        let (top, left) = grid.start().unwrap_or_default();
        let mut table = CellTable::typed(Some(printable(name)));
        for (row, line) in grid.rows().zip(top as usize + 1..) {
            let margin = std::iter::repeat_n(String::new(), left as usize);
            table.push_row(line, margin.chain(row.iter().cloned().map(text)))?;
        }
        Ok(table)
    };
    names.iter().map(table).collect()
}

/// The sheet named by `choice`, or else every visible one.
fn chosen(sheets: &[Sheet], choice: Option<&str>) -> ReadResult<Vec<String>> {
    let sheets = sheets.iter().filter(|s| s.typ == SheetType::WorkSheet);
    let visible = sheets.clone().filter(|sheet| sheet.visible == SheetVisible::Visible);
    let mut names: Vec<String> = visible.map(|sheet| sheet.name.clone()).collect();
    if let Some(choice) = choice {
        let mut all = sheets.map(|sheet| &sheet.name);
        let named = all.find(|name| name.trim().to_lowercase() == choice.to_lowercase());
        let numbered = || names.get(choice.parse::<usize>().ok()?.checked_sub(1)?);
        let Some(name) = named.or_else(numbered) else {
            let names = list(names.iter().map(|name| format!("\"{}\"", printable(name))), 20);
            let problem = format!(
                "there is no sheet \"{choice}\"; name one of {names} with {}",
                option("sheet")
            );
            return Err(ReadError::new(problem));
        };
        names = vec![name.clone()];
    }
    if names.is_empty() {
        return Err(ReadError::no_table("the workbook has no visible sheet"));
    }
    Ok(names)
}

/// Streams the cells, since one stray cell far away would make a dense grid enormous.
fn sheet(workbook: &mut Workbook<'_>, name: &str, packed: usize) -> ReadResult<CellTable> {
    // pandas merges the cells of a date or symbol that repeats down the rows.
    let merges = workbook.merge_cells_by_sheet_name(name).map_err(archive::damaged)?;
    let merges: HashMap<(u32, u32), u32> =
        merges.iter().map(|area| (area.start, area.end.0)).collect();
    let mut carried: Vec<(u32, usize, String)> = Vec::new();
    let mut reader = workbook.worksheet_cells_reader(name).map_err(archive::damaged)?;
    let mut table = CellTable::typed(Some(printable(name)));
    let (mut row, mut cells) = (0, Vec::<String>::new());
    let place = |cells: &mut Vec<String>, column: usize, text: String| {
        cells.resize(cells.len().max(column + 1), String::new());
        cells[column] = text;
    };
    while let Some(cell) = reader.next_cell().map_err(archive::damaged)? {
        let (position, text) = (cell.get_position(), text(cell.get_value().clone().into()));
        if text.is_empty() {
            continue;
        }
        if position.0 != row {
            table.push_row(row as usize + 1, cells.drain(..))?;
            limits::check_unpacked(packed, table.text.len() as u64)?;
            row = position.0;
            carried.retain(|(last_row, ..)| row <= *last_row);
            carried.iter().for_each(|(_, column, text)| place(&mut cells, *column, text.clone()));
        }
        let column = position.1 as usize;
        limits::check_columns(row as usize + 1, column + 1)?;
        carried.extend(merges.get(&position).map(|last_row| (*last_row, column, text.clone())));
        place(&mut cells, column, text);
    }
    table.push_row(row as usize + 1, cells)?;
    Ok(table)
}

fn text(value: Data) -> String {
    match value {
        Data::Float(number) => number_cell(number),
        Data::DateTime(moment) => date_text(&moment),
        Data::String(text) => text,
        other => other.to_string(),
    }
}

fn date_text(moment: &ExcelDateTime) -> String {
    // Beyond the year 9999 a spreadsheet shows no date either.
    if !(0.0..2_958_466.0).contains(&moment.as_f64()) {
        return number_cell(moment.as_f64());
    }
    let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
    let (date, time) =
        (format!("{year}-{month:02}-{day:02}"), format!("{hour:02}:{minute:02}:{second:02}"));
    match moment.as_f64() {
        ..1.0 => time,
        days if days.fract() == 0.0 => date,
        _ => format!("{date} {time}"),
    }
}
