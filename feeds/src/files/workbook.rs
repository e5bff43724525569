//! Opens an Excel workbook, or a zip archive of one file.

use std::collections::HashMap;
use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{Data, ExcelDateTime, Reader, Sheet, SheetType, SheetVisible, Xls, Xlsx};
use zip::ZipArchive;

use super::container::read_bounded;
use super::error::{ReadError, Result, list, option, printable};
use super::limits;
use super::table::{Table, number_cell};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

fn damaged(error: impl Display) -> ReadError {
    ReadError::new(format!(
        "the workbook or zip archive is damaged, cut short or locked by a password ({}); save it again as .xlsx or CSV",
        printable(&error.to_string())
    ))
}

/// The content of an archive that holds one file, as exchanges' downloads do. `None` for a workbook.
pub(super) fn unzip(bytes: &[u8]) -> Result<Option<Vec<u8>>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut files, mut size) = (Vec::new(), 0u64);
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        // The workbook reader believes the stated sizes, so they are held to the truth here.
        let stated = entry.size();
        size = size.saturating_add(stated);
        limits::check_unpacked(bytes.len(), size)?;
        if io::copy(&mut entry.by_ref().take(stated + 1), &mut io::sink()).map_err(damaged)?
            > stated
        {
            return Err(damaged("a part is larger than stated"));
        }
        if !name.ends_with('/') && !name.starts_with("__MACOSX") {
            files.push((index, name));
        }
    }
    match &files[..] {
        _ if files.iter().any(|(_, name)| name.ends_with("workbook.xml")) => Ok(None),
        [(index, _)] => {
            let entry = archive.by_index(*index).map_err(damaged)?;
            read_bounded(entry, limits::check_size, damaged).map(Some)
        }
        _ => Err(ReadError::new(
            "this is a zip archive of several files, and no Excel workbook; unpack it into a folder, or if it is a spreadsheet, save it as .xlsx or CSV",
        )),
    }
}

/// The tables of an `.xlsx` workbook.
pub(super) fn sheets(bytes: &[u8], choice: Option<&str>) -> Result<Vec<Table>> {
    let mut workbook: Workbook<'_> = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let names = chosen(workbook.sheets_metadata(), choice)?;
    names.iter().map(|name| sheet(&mut workbook, name, bytes.len())).collect()
}

/// The tables of an `.xls` workbook.
pub(super) fn old_sheets(bytes: &[u8], choice: Option<&str>) -> Result<Vec<Table>> {
    let mut workbook = Xls::new(Cursor::new(bytes)).map_err(damaged)?;
    let names = chosen(workbook.sheets_metadata(), choice)?;
    let table = |name: &String| {
        let grid = workbook.worksheet_range(name).map_err(damaged)?;
        let (top, left) = grid.start().unwrap_or_default();
        let mut table = Table::typed(Some(printable(name)));
        for (row, line) in grid.rows().zip(top as usize + 1..) {
            let margin = std::iter::repeat_n(String::new(), left as usize);
            table.push_row(line, margin.chain(row.iter().cloned().map(text)))?;
        }
        Ok(table)
    };
    names.iter().map(table).collect()
}

/// The sheet named by `choice`, or else every visible one.
fn chosen(sheets: &[Sheet], choice: Option<&str>) -> Result<Vec<String>> {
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
fn sheet(workbook: &mut Workbook<'_>, name: &str, packed: usize) -> Result<Table> {
    // pandas merges the cells of a date or symbol that repeats down the rows.
    let merges = workbook.merge_cells_by_sheet_name(name).map_err(damaged)?;
    let merges: HashMap<(u32, u32), u32> =
        merges.iter().map(|area| (area.start, area.end.0)).collect();
    let mut carried: Vec<(u32, usize, String)> = Vec::new();
    let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut table = Table::typed(Some(printable(name)));
    let (mut row, mut cells) = (0, Vec::<String>::new());
    let place = |cells: &mut Vec<String>, column: usize, text: String| {
        cells.resize(cells.len().max(column + 1), String::new());
        cells[column] = text;
    };
    while let Some(cell) = reader.next_cell().map_err(damaged)? {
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
