//! Reads Arrow's file and stream formats. The `arrow-ipc` crate gets one message at a time, once
//! the sizes that it states have been checked.

mod arrays;

use std::collections::HashMap;
use std::sync::Arc;

use arrow_buffer::Buffer;
use arrow_ipc::reader::{read_dictionary, read_record_batch};
use arrow_ipc::{Endianness, Message, Type};
use arrow_schema::{DataType, Field, Schema};

use super::{Unread, schema};
use crate::files::cells::column::Column;
use crate::files::error::{ReadError, ReadResult};
use crate::files::limits;
use crate::wording::printable;
use arrays::ColumnBuilder;

pub fn damaged() -> ReadError {
    ReadError::new("the feather file is damaged or cut short; write it again")
}

pub fn columns(file: &Buffer) -> ReadResult<(Vec<Column>, Vec<Unread>)> {
    let (description, message_starts) = contents(file).ok_or_else(damaged)?;
    let fields = description.fields().ok_or_else(damaged)?;
    limits::check_columns(1, fields.len())?;
    if let Some(field) = fields.iter().find(|field| !is_known(*field)) {
        let name = printable(field.name().unwrap_or(""));
        return Err(ReadError::new(format!(
            "column {name} holds a union, or another type that is not read; write the file without it"
        )));
    }
    if description.endianness() == Endianness::Big {
        return Err(ReadError::new(
            "the feather file is big-endian, which is not read; save the prices as Parquet or CSV",
        ));
    }
    let schema = Arc::new(Schema::new(Vec::from_iter(fields.iter().map(arrow_field))));

    let mut builders = Vec::new();
    let mut positions = Vec::new();
    let mut dictionary_ids = Vec::new();
    let mut unread = Vec::new();
    for (position, (field, described)) in schema.fields().iter().zip(fields).enumerate() {
        match ColumnBuilder::new(field, schema::unit(described)) {
            Ok(builder) => {
                builders.push(builder);
                positions.push(position);
                dictionary_ids.extend(described.dictionary().map(|it| it.id()));
            }
            Err(type_name) => unread.push((field.name().clone(), type_name)),
        }
    }
    // A projection takes time in the square of the number of columns.
    let projection = if unread.is_empty() { None } else { Some(&positions[..]) };

    let mut dictionaries = HashMap::new();
    let mut unpacked = 0_usize;
    for start in message_starts {
        let (message, rest) = file.get(start..).and_then(schema::message).ok_or_else(damaged)?;
        let body = file.slice(file.len() - rest.len());
        let batch = record_batch(message).ok_or_else(damaged)?;
        let size = stated_size(batch, &body, fields.len()).ok_or_else(damaged)?;
        unpacked = unpacked.saturating_add(size);
        limits::check_unpacked(file.len() * 4, unpacked as u64)?;
        limits::check_room(size * 2)?;

        let version = message.version();
        if let Some(dictionary) = message.header_as_dictionary_batch() {
            if dictionary_ids.contains(&dictionary.id()) {
                read_dictionary(&body, dictionary, &schema, &mut dictionaries, &version)
                    .map_err(|_| damaged())?;
            }
            continue;
        }
        let records =
            read_record_batch(&body, batch, schema.clone(), &dictionaries, projection, &version)
                .map_err(|_| damaged())?;
        for (builder, array) in builders.iter_mut().zip(records.columns()) {
            builder.append(array)?;
        }
    }
    Ok((builders.into_iter().map(ColumnBuilder::finish).collect(), unread))
}

/// The schema, and where each later message starts. A file lists them in its footer, and a stream
/// has one after another.
fn contents(bytes: &[u8]) -> Option<(arrow_ipc::Schema<'_>, Vec<usize>)> {
    if let Some(file) = bytes.strip_suffix(b"ARROW1") {
        let (file, length) = file.split_last_chunk()?;
        let footer = &file[file.len().checked_sub(u32::from_le_bytes(*length) as usize)?..];
        let footer = arrow_ipc::root_as_footer_with_opts(&schema::bounds(footer), footer).ok()?;
        let blocks = footer.dictionaries().into_iter().chain(footer.recordBatches()).flatten();
        let starts = blocks.map(|block| usize::try_from(block.offset()).ok());
        return Some((footer.schema()?, starts.collect::<Option<_>>()?));
    }
    let (first, mut rest) = schema::message(bytes)?;
    let mut starts = Vec::new();
    // A stream may end with a message of no length.
    while !rest.is_empty() && rest.get(4..8)? != [0; 4] {
        starts.push(bytes.len() - rest.len());
        let (message, body) = schema::message(rest)?;
        rest = body.get(usize::try_from(message.bodyLength()).ok()?..)?;
    }
    Some((first.header_as_schema()?, starts))
}

/// The crate's form of a column. It panics on a damaged description, as the caller expects.
fn arrow_field(described: arrow_ipc::Field<'_>) -> Field {
    if schema::is_int128(described) {
        // A decimal with no decimals is laid out alike.
        return Field::new(described.name().unwrap_or(""), DataType::Decimal128(38, 0), true);
    }
    arrays::lenient(described.into())
}

/// Whether a column can be read or skipped, with all its parts.
fn is_known(field: arrow_ipc::Field<'_>) -> bool {
    let kind = field.type_type();
    !matches!(kind, Type::NONE | Type::Union)
        && kind.variant_name().is_some()
        && field.children().into_iter().flatten().all(|it| is_known(it) && !schema::is_int128(it))
}

/// Some rows of every column, or the entries of one dictionary.
fn record_batch(message: Message<'_>) -> Option<arrow_ipc::RecordBatch<'_>> {
    message.header_as_record_batch().or_else(|| message.header_as_dictionary_batch()?.data())
}

/// The bytes that reading `batch` takes, by what it states.
fn stated_size(batch: arrow_ipc::RecordBatch<'_>, body: &[u8], columns: usize) -> Option<usize> {
    let rows = u32::try_from(batch.length()).ok()? as usize;
    let mut size = rows.saturating_mul(columns * 8);
    for buffer in batch.buffers()? {
        let start = usize::try_from(buffer.offset()).ok()?;
        let stored = body.get(start..)?.get(..usize::try_from(buffer.length()).ok()?)?;
        // A packed buffer starts with its full size, or with -1 if it was left as it is.
        let full_size = match (batch.compression(), stored.first_chunk()) {
            (Some(_), Some(prefix)) => usize::try_from(i64::from_le_bytes(*prefix)).ok(),
            _ => None,
        };
        size = size.saturating_add(full_size.unwrap_or(stored.len()));
    }
    Some(size)
}
