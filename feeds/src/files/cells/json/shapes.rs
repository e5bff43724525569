//! Finds the tables inside a JSON value, and lays them out as rows.

use std::borrow::Cow;
use std::collections::HashMap;

use super::tree::Json;
use crate::files::cells::price_rows::{RowShape, has_row_of, is_day_without_price};
use crate::files::cells::reach;
use crate::files::cells::table::CellTable;
use crate::files::error::ReadResult;
use crate::files::limits;
use crate::files::spelling::letters::{among, squeezed};
use crate::files::spelling::symbol::is_ticker;
use crate::files::spelling::vocabulary::Role;
use crate::files::spelling::{date, heading};
use crate::wording::printable;

/// The keys of a list that names the columns of a list of arrays beside it.
const COLUMN_NAMES: &str = "columns columnnames fields headers header";

/// A row's cells, each under its heading.
type JsonRecord<'a> = Vec<(Cow<'a, str>, Cow<'a, str>)>;

/// The tables of `root`, which was read from `size` bytes.
pub fn tables(root: &Json<'_>, size: usize, shape: RowShape<'_>) -> ReadResult<Vec<CellTable>> {
    let mut search = TableSearch { tables: Vec::new(), shape, size, laid_out: 0 };
    search.within(root, "", None, &[])?;
    let mut tables = search.tables;
    // Beside "prices" may stand "market_caps" and "total_volumes" of the same shape.
    let is_price =
        |it: &CellTable| it.sheet.as_deref().and_then(heading::role) == Some(Role::Close);
    if tables.iter().any(|table| is_price(table) && table.symbol.is_none()) {
        tables.retain(is_price);
    }
    if let [only] = &mut tables[..] {
        only.sheet = None;
    }
    Ok(tables)
}

struct TableSearch<'s> {
    shape: RowShape<'s>,
    tables: Vec<CellTable>,
    size: usize,
    /// The bytes of all rows so far. Records with no key in common would multiply them.
    laid_out: usize,
}

impl TableSearch<'_> {
    /// Looks at `value`, which stands under `key` beside `siblings`.
    fn within(
        &mut self,
        value: &Json<'_>,
        key: &str,
        symbol: Option<&str>,
        siblings: &[(Cow<'_, str>, Json<'_>)],
    ) -> ReadResult<()> {
        let is_symbol = is_ticker(key) && key.contains(char::is_alphabetic) && !is_field(key);
        let symbol = named_symbol(value, 1).or(is_symbol.then_some(key)).or(symbol);
        if let Some(mut table) = self.table(value, siblings)?
            && has_row_of(&table, self.shape)
        {
            (table.sheet, table.symbol) = (Some(printable(key)), symbol.map(printable));
            self.tables.push(table);
            return Ok(());
        }
        let found_before = self.tables.len();
        for (place, item) in value.items().iter().filter(|item| !item.is_scalar()).enumerate() {
            if place == reach::ROWS && self.tables.len() == found_before {
                break;
            }
            self.within(item, key, symbol, &[])?;
        }
        let mut entries = value.entries().iter().filter(|(_, item)| !item.is_scalar());
        entries.try_for_each(|(key, item)| self.within(item, key, symbol, value.entries()))
    }

    /// `value` as a table, if it has the shape of one.
    fn table<'a>(
        &mut self,
        value: &'a Json<'a>,
        siblings: &'a [(Cow<'a, str>, Json<'a>)],
    ) -> ReadResult<Option<CellTable>> {
        let (items, entries) = (value.items(), value.entries());
        let is_dated = |entries: &[(Cow<'_, str>, Json<'_>)]| {
            entries.first().is_some_and(|(key, _)| {
                date::is_written_date(key) || key.len() > 7 && date::may_be_date(key)
            })
        };
        // pandas keys each column's values by their dates, or by the numbers of their rows.
        let is_column = |column: &Json<'_>| {
            let first = column.entries().first().filter(|(_, cell)| cell.is_scalar());
            first.is_some_and(|(key, _)| is_dated(column.entries()) || key.parse::<u32>().is_ok())
        };
        if items.first().is_some_and(is_record) {
            let sibling = |names| {
                let mut near = siblings.iter().take(32);
                near.find(|(key, _)| among(names, &squeezed(key)))
                    .map_or(&[][..], |(_, it)| it.items())
            };
            let name = |it: &'a Json<'a>| {
                it.entries()
                    .iter()
                    .find(|(key, _)| key == "name")
                    .map_or(it, |(_, name)| name)
                    .cell()
            };
            let names: Vec<_> = sibling(COLUMN_NAMES).iter().map(name).collect();
            let index = Some(sibling("index")).filter(|index| index.len() == items.len());
            let is_named = !names.is_empty() || matches!(items[0], Json::Map(_));
            for (item, line) in items.iter().zip(1..) {
                limits::check_columns(line, item.items().len())?;
            }
            let records = || {
                items.iter().enumerate().map(|(row, item)| {
                    record(index.map(|index| ("", index[row].cell())), item, &names)
                })
            };
            if items.len() > reach::ROWS {
                let first = self.lay_out(is_named, || records().take(reach::ROWS))?;
                if !first.is_some_and(|table| self.may_have_rows(&table)) {
                    return Ok(None);
                }
            }
            self.lay_out(is_named, records)
        } else if is_dated(entries) {
            let row = |(day, item): &'a (Cow<'a, str>, Json<'a>)| {
                record(Some(("Date", (**day).into())), item, &[])
            };
            self.lay_out(matches!(entries[0].1, Json::Map(_)), || entries.iter().map(row))
        } else if !entries.is_empty() && entries.iter().all(|(_, column)| is_column(column)) {
            let (mut rows, mut places) = (Vec::<JsonRecord<'_>>::new(), HashMap::new());
            for (name, column) in entries {
                for (key, cell) in column.entries() {
                    let place = *places.entry(key).or_insert(rows.len());
                    if place == rows.len() {
                        rows.push(vec![("".into(), (**key).into())]);
                    }
                    rows[place].push(((**name).into(), cell.cell()));
                }
            }
            self.lay_out(true, || rows.iter().cloned())
        } else {
            let columns = columns(value, 4);
            let is_dates = |cells: &[Json<'_>]| {
                date::is_written_date(&cells[0].cell()) || date::is_surely_date(&cells[0].cell())
            };
            let dates = entries
                .iter()
                .map(|(_, list)| list.items())
                .find(|it| !it.is_empty() && is_dates(it));
            let Some(length) = dates.map(<[_]>::len) else { return Ok(None) };
            let columns: Vec<_> =
                columns.into_iter().filter(|(_, cells)| cells.len() == length).collect();
            self.lay_out(true, || {
                (0..length).map(|row| {
                    columns
                        .iter()
                        .map(|(name, cells)| ((*name).into(), cells[row].cell()))
                        .collect()
                })
            })
        }
    }

    /// Whether the first records of a long list are worth laying out the rest.
    fn may_have_rows(&self, first: &CellTable) -> bool {
        let last = first.len().checked_sub(1);
        last.is_some_and(|last| is_day_without_price(first, last)) || has_row_of(first, self.shape)
    }

    /// A table with a column for each heading of any record, and those headings if `is_named`.
    fn lay_out<'a, I: Iterator<Item = JsonRecord<'a>>>(
        &mut self,
        is_named: bool,
        records: impl Fn() -> I,
    ) -> ReadResult<Option<CellTable>> {
        let (mut headings, mut places) = (Vec::new(), HashMap::new());
        for (heading, _) in records().flatten() {
            places.entry(heading).or_insert_with_key(|heading| {
                headings.push(heading.clone());
                headings.len() - 1
            });
        }
        let mut table = CellTable::typed(None);
        if is_named {
            table.push_row(1, &headings)?;
        }
        for (record, line) in records().zip(1 + usize::from(is_named)..) {
            let mut cells = vec![Cow::Borrowed(""); headings.len()];
            record.into_iter().for_each(|(heading, cell)| cells[places[&heading]] = cell);
            self.laid_out += cells.len();
            limits::check_unpacked(self.size / 20, self.laid_out as u64)?;
            table.push_row(line, cells)?;
        }
        Ok(Some(table))
    }
}

fn is_field(key: &str) -> bool {
    key.len() > 4 && heading::role(key).is_some()
}

/// Whether a list's item is one row, and no wrapper of more rows.
fn is_record(item: &Json<'_>) -> bool {
    let wraps = |it: &Json<'_>| {
        it.items().len() > 1
            && (!it.items()[0].is_scalar() || date::is_surely_date(&it.items()[0].cell()))
    };
    match item {
        Json::List(cells) => cells.first().is_some_and(Json::is_scalar),
        Json::Map(entries) => !entries.iter().any(|(_, it)| wraps(it)),
        _ => false,
    }
}

/// The cells of `item` after its `key`. A nested `{"mid": {"c": 1}}` is headed `mid_c`.
fn record<'a>(
    key: Option<(&'a str, Cow<'a, str>)>,
    item: &'a Json<'a>,
    names: &[Cow<'a, str>],
) -> JsonRecord<'a> {
    let mut cells = Vec::from_iter(key.map(|(heading, cell)| (heading.into(), cell)));
    if item.is_scalar() {
        cells.push(("value".into(), item.cell()));
    }
    for (place, cell) in item.items().iter().enumerate() {
        let heading = names.get(place).cloned().unwrap_or_else(|| format!("#{}", place + 1).into());
        cells.push((heading, cell.cell()));
    }
    for (name, cell) in item.entries() {
        match cell {
            Json::Map(inner) => {
                cells.extend(
                    inner.iter().map(|(part, cell)| (format!("{name}_{part}").into(), cell.cell())),
                );
            }
            _ => cells.push(((**name).into(), cell.cell())),
        }
    }
    cells
}

/// The lists of scalars in `value`, and in the maps up to `depth` below it.
fn columns<'a>(value: &'a Json<'a>, depth: usize) -> Vec<(&'a str, &'a [Json<'a>])> {
    let found = |(name, item): &'a (Cow<'a, str>, Json<'a>)| match item.items() {
        cells @ [first, ..] if first.is_scalar() => vec![(&**name, cells)],
        _ if depth == 0 => Vec::new(),
        [only] => columns(only, depth - 1),
        _ => columns(item, depth - 1),
    };
    value.entries().iter().flat_map(found).collect()
}

/// The symbol that a wrapper names, itself or in a map up to `depth` below it.
fn named_symbol<'a>(value: &'a Json<'a>, depth: usize) -> Option<&'a str> {
    value.entries().iter().take(32).find_map(|(key, item)| match item {
        Json::Text(text) if heading::role(key) == Some(Role::Symbol) => Some(&**text),
        Json::Map(_) if depth > 0 && squeezed(key).starts_with("meta") => {
            named_symbol(item, depth - 1)
        }
        _ => None,
    })
}
