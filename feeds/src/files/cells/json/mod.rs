//! Opens JSON as providers and libraries save it, and JSON lines. A table's names become line 1,
//! and its first record line 2.

mod nan;
mod shapes;
mod tree;

use super::price_rows::RowShape;
use super::table::CellTable;
use crate::files::error::{ReadError, ReadResult};
use crate::files::limits;
use crate::wording::printable;

pub use nan::nan_as_null;

/// Whether the text starts as JSON does, and not as a heading in brackets.
pub fn is_json(text: &[u8]) -> bool {
    let mut marks = text.iter().filter(|byte| !byte.is_ascii_whitespace());
    match (marks.next(), marks.next()) {
        (Some(b'{'), Some(b'"' | b'}')) | (Some(b'['), Some(b'{' | b'[' | b']')) => true,
        (Some(b'['), Some(b'"' | b'0'..=b'9')) => {
            let line = text.split(|byte| *byte == b'\n').next().unwrap_or_default();
            serde_json::from_slice::<serde::de::IgnoredAny>(line).is_ok()
        }
        _ => false,
    }
}

/// The tables that the text holds, at any depth.
pub fn tables(text: &str, shape: RowShape<'_>) -> ReadResult<Vec<CellTable>> {
    let values = memchr::memchr3_iter(b',', b'[', b'{', text.as_bytes()).count();
    limits::check_room(values * 120 + text.len() * 2)?;
    let text = nan_as_null(text);
    let values = serde_json::Deserializer::from_str(&text).into_iter::<tree::Json<'_>>();
    let mut values = values.collect::<serde_json::Result<Vec<_>>>().map_err(|error| {
        ReadError::new(format!(
            "the JSON is damaged or cut short ({}); download it again",
            printable(&error.to_string())
        ))
    })?;
    let root = if values.len() == 1 { values.remove(0) } else { tree::Json::List(values) };
    let tables = shapes::tables(&root, text.len(), shape)?;
    if tables.is_empty() {
        let mut error = ReadError::no_table(format!(
            "this JSON has no records with a date and a price; the download may have failed. It begins {}",
            printable(text.trim_start())
        ));
        error.is_empty_list = text.split_whitespace().flat_map(str::chars).eq("[]".chars());
        return Err(error);
    }
    Ok(tables)
}
