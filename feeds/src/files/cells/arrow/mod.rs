//! Opens Parquet and feather files, whose columns keep their types. Their names become line 1, and
//! their first record line 2.
//!
//! The `parquet` and `arrow-ipc` crates decode them. Both allocate what a file states, and a failed
//! allocation ends the program, so every stated size is held against [`limits`] before they see it.
//!
//! [`limits`]: crate::files::limits

mod feather;
mod numbers;
mod parquet;
mod schema;
mod units;

use super::panics;
use super::table::CellTable;
use crate::files::error::ReadResult;
use crate::files::spelling::vocabulary::Role;
use crate::files::spelling::{heading, symbol};
use crate::wording::{list, printable};

/// The heading and the type of a column that is not read.
type Unread = (String, &'static str);

pub fn table(bytes: Vec<u8>) -> ReadResult<CellTable> {
    let (mut columns, unread) = if bytes.starts_with(b"PAR1") {
        panics::contained_as(parquet::damaged, || parquet::columns(&bytes.into()))?
    } else {
        panics::contained_as(feather::damaged, || feather::columns(&bytes.into()))?
    };
    // A heading that is reported as left out must not give prices from a second column.
    columns.retain(|column| !unread.iter().any(|(name, _)| *name == column.headings[0]));
    // pandas stores an index with no name as `__index_level_0__`, and a name beside symbols as
    // `('Date', '')`.
    let headings = columns.iter().map(|column| match &*column.headings[0] {
        name if name.starts_with("__index_level_") => String::new(),
        name => name.strip_suffix(", '')").unwrap_or(name).to_owned(),
    });
    let headings: Vec<String> = headings.collect();
    let mut table =
        CellTable::of_columns(&[headings.iter().map(String::as_str).collect()], columns.into())?;
    table.warning = unread_warning(&unread);
    table.unread = unread;
    Ok(table)
}

/// Names those of `unread` that would have borne on the prices or their times.
fn unread_warning(unread: &[Unread]) -> Option<String> {
    let matters = |name: &str| {
        let field = heading::symbol_and_field(name).map_or(name, |(_, field)| field);
        match heading::role(name).or_else(|| heading::role(field)) {
            Some(role) => !matches!(role, Role::Name | Role::Volume | Role::Other),
            None => symbol::is_ticker(name) || name.starts_with("__index_level_"),
        }
    };
    let named = unread.iter().filter(|(name, _)| matters(name));
    let named: Vec<String> =
        named.map(|(name, kind)| format!("{} ({kind})", printable(name))).collect();
    (!named.is_empty()).then(|| {
        format!(
            "left out for a type that is not read: {}; write prices as numbers, and times as dates or timestamps",
            list(named.iter(), 8)
        )
    })
}
