//! Reads a Parquet file a column at a time, with the `parquet` crate's column readers.

mod claims;
mod pages;

use std::collections::HashMap;

use base64::Engine;
use bytes::Bytes;
use half::f16;
use parquet::basic::{ConvertedType, LogicalType, Repetition, TimeUnit, Type};
use parquet::data_type::{
    ByteArrayType, DoubleType, FixedLenByteArrayType, FloatType, Int32Type, Int64Type, Int96Type,
};
use parquet::file::metadata::{
    FileMetaData, ParquetMetaData, ParquetMetaDataOptions, ParquetMetaDataReader,
    ParquetStatisticsPolicy,
};
use parquet::schema::types::ColumnDescriptor;
use rayon::prelude::*;

use super::numbers::decimal_of_bytes;
use super::units::{IntegerUnit, Tick};
use super::{Unread, schema};
use crate::files::cells::column::{Column, NO_TIME, Texts, widened};
use crate::files::cells::panics;
use crate::files::error::ReadResult;
use crate::files::limits;
use crate::timetable::Zone;
use pages::ParquetFile;
pub use pages::damaged;

pub fn columns(bytes: &Bytes) -> ReadResult<(Vec<Column>, Vec<Unread>)> {
    let metadata = metadata(bytes)?;
    let schema = metadata.file_metadata().schema_descr();
    let rows = usize::try_from(metadata.file_metadata().num_rows()).map_err(|_| damaged())?;
    let is_nested = |field: &parquet::schema::types::Type| {
        field.is_group() || field.get_basic_info().repetition() == Repetition::REPEATED
    };
    let mut flat: Vec<usize> =
        (0..schema.num_columns()).filter(|at| !is_nested(schema.get_column_root(*at))).collect();
    limits::check_columns(1, flat.len())?;
    // A column of one value packs into nothing, so a cell counts for little.
    limits::check_unpacked(bytes.len(), rows.saturating_mul(flat.len() * 2) as u64)?;
    limits::check_room(rows.saturating_mul(flat.len() * 8 + 48))?;

    let described = described_units(metadata.file_metadata());
    let int96_zone = int96_zone(metadata.file_metadata());
    let unit_of =
        |column: &ColumnDescriptor| unit(column, described.get(column.name()).copied(), int96_zone);
    let nested = schema.root_schema().get_fields().iter().filter(|field| is_nested(field));
    let mut unread: Vec<Unread> =
        nested.map(|field| (field.name().to_owned(), "list or struct")).collect();
    flat.retain(|position| {
        let column = schema.column(*position);
        let type_name = unread_type(&column, unit_of(&column));
        unread.extend(type_name.map(|type_name| (column.name().to_owned(), type_name)));
        type_name.is_none()
    });

    let file = ParquetFile::new(bytes, &metadata, rows);
    let read = |position: &usize| {
        let column = schema.column(*position);
        panics::contained_as(damaged, || read_column(&file, *position, &column, unit_of(&column)))
    };
    let columns: ReadResult<Vec<Column>> = if rows * flat.len() > 1 << 20 {
        flat.par_iter().map(read).collect()
    } else {
        flat.iter().map(read).collect()
    };
    Ok((columns?, unread))
}

fn metadata(bytes: &[u8]) -> ReadResult<ParquetMetaData> {
    let footer = claims::footer(bytes).ok_or_else(damaged)?;
    // The crate lets a list claim an item for each byte, and an item takes up to this much.
    limits::check_room(footer.len().saturating_mul(128))?;
    let options = ParquetMetaDataOptions::new()
        .with_column_stats_policy(ParquetStatisticsPolicy::SkipAll)
        .with_encoding_stats_policy(ParquetStatisticsPolicy::SkipAll)
        .with_size_stats_policy(ParquetStatisticsPolicy::SkipAll);
    ParquetMetaDataReader::decode_metadata_with_options(footer, Some(&options))
        .map_err(|_| damaged())
}

/// The name of a column's type, if it is not read.
fn unread_type(column: &ColumnDescriptor, unit: IntegerUnit) -> Option<&'static str> {
    let is_half = column.logical_type_ref() == Some(&LogicalType::Float16);
    match column.physical_type() {
        Type::BOOLEAN => Some("boolean"),
        // Polars' integers of 128 bits are among these, and nothing says in which order of bytes.
        Type::FIXED_LEN_BYTE_ARRAY if !is_half && decimals(column).is_none() => {
            Some("fixed-size binary")
        }
        _ => unit.unread(column.name()),
    }
}

fn read_column(
    file: &ParquetFile<'_>,
    position: usize,
    column: &ColumnDescriptor,
    unit: IntegerUnit,
) -> ReadResult<Column> {
    use ConvertedType::{UINT_8, UINT_16, UINT_32, UINT_64};
    let name = column.name();
    let is_unsigned = matches!(column.converted_type(), UINT_8 | UINT_16 | UINT_32 | UINT_64);
    let floats = |values: Vec<f64>| Column::numbers(name, values);
    let integers = |values: Vec<i64>| unit.column(name, values);
    match (column.physical_type(), decimals(column)) {
        (Type::DOUBLE, _) => file.read::<DoubleType, _>(position, f64::NAN, |it| *it).map(floats),
        (Type::FLOAT, _) => {
            file.read::<FloatType, _>(position, f64::NAN, |it| widened(*it)).map(floats)
        }
        (Type::INT32, _) if is_unsigned => file
            .read::<Int32Type, _>(position, f64::NAN, |it| it.cast_unsigned().into())
            .map(floats),
        (Type::INT64, _) if is_unsigned => file
            .read::<Int64Type, _>(position, f64::NAN, |it| it.cast_unsigned() as f64)
            .map(floats),
        (Type::INT32, _) => {
            file.read::<Int32Type, _>(position, NO_TIME, |it| i64::from(*it)).map(integers)
        }
        (Type::INT64, _) => file.read::<Int64Type, _>(position, NO_TIME, |it| *it).map(integers),
        (Type::INT96, _) => {
            file.read::<Int96Type, _>(position, NO_TIME, |it| it.to_millis()).map(integers)
        }
        (Type::BYTE_ARRAY, Some(decimals)) => file
            .read::<ByteArrayType, _>(position, f64::NAN, |it| {
                decimal_of_bytes(it.data(), decimals)
            })
            .map(floats),
        (Type::BYTE_ARRAY, None) => {
            let mut texts = Texts::default();
            let blank = texts.place("");
            let places = file.read::<ByteArrayType, _>(position, blank, |it| {
                texts.place(&Texts::start_of(it.data()))
            })?;
            Ok(texts.with_places(places).into_column(name))
        }
        // The crate allocates by this length, and no number is longer.
        (Type::FIXED_LEN_BYTE_ARRAY, decimals) if (1..=32).contains(&column.type_length()) => file
            .read::<FixedLenByteArrayType, _>(position, f64::NAN, |it| match decimals {
                Some(decimals) => decimal_of_bytes(it.data(), decimals),
                None => it.data().try_into().map_or(f64::NAN, |it| f16::from_le_bytes(it).into()),
            })
            .map(floats),
        _ => Err(damaged()),
    }
}

/// A column's number of decimals, if it holds decimal numbers.
fn decimals(column: &ColumnDescriptor) -> Option<i32> {
    (column.converted_type() == ConvertedType::DECIMAL).then(|| column.type_scale())
}

/// What the whole numbers of a column stand for. A converted type is the older way to say it.
fn unit(
    column: &ColumnDescriptor,
    described: Option<IntegerUnit>,
    int96_zone: Option<Zone>,
) -> IntegerUnit {
    let tick = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => Tick::MILLI,
        TimeUnit::MICROS => Tick::MICRO,
        TimeUnit::NANOS => Tick::NANO,
    };
    let zone = match described {
        Some(IntegerUnit::Times(_, zone)) => zone,
        _ if column.physical_type() == Type::INT96 => int96_zone,
        _ => Some(Zone::UTC),
    };
    match (column.logical_type_ref(), column.converted_type()) {
        (Some(LogicalType::Timestamp(stamp)), _) => {
            IntegerUnit::Times(tick(&stamp.unit), zone.filter(|_| stamp.is_adjusted_to_u_t_c))
        }
        (Some(LogicalType::Time(time)), _) => IntegerUnit::TimeOfDay(tick(&time.unit)),
        (_, ConvertedType::TIME_MILLIS) => IntegerUnit::TimeOfDay(Tick::MILLI),
        (_, ConvertedType::TIME_MICROS) => IntegerUnit::TimeOfDay(Tick::MICRO),
        (_, ConvertedType::TIMESTAMP_MILLIS) => IntegerUnit::Times(Tick::MILLI, zone),
        (_, ConvertedType::TIMESTAMP_MICROS) => IntegerUnit::Times(Tick::MICRO, zone),
        (_, ConvertedType::DATE) => IntegerUnit::Times(Tick::DAY, None),
        _ if column.physical_type() == Type::INT96 => IntegerUnit::Times(Tick::MILLI, zone),
        _ => decimals(column)
            .map(IntegerUnit::Decimals)
            .or(described)
            .unwrap_or(IntegerUnit::Decimals(0)),
    }
}

/// INT96 does not say whether it holds instants. Spark and Hive, which write with parquet-mr, store
/// them in UTC. Other writers store what a clock showed, unless they note a zone.
fn int96_zone(file: &FileMetaData) -> Option<Zone> {
    file.created_by().is_some_and(|writer| writer.starts_with("parquet-mr")).then_some(Zone::UTC)
}

/// What Parquet's own types leave out, and Arrow or pandas note beside them: zones and periods.
fn described_units(file: &FileMetaData) -> HashMap<String, IntegerUnit> {
    let metadata =
        |key: &str| file.key_value_metadata()?.iter().find(|it| it.key == key)?.value.as_deref();
    let arrow = metadata("ARROW:schema")
        .and_then(|text| base64::prelude::BASE64_STANDARD.decode(text).ok());
    let fields =
        arrow.as_deref().and_then(|it| schema::message(it)?.0.header_as_schema()?.fields());
    if let Some(fields) = fields {
        let unit = |field: arrow_ipc::Field<'_>| {
            Some((field.name().unwrap_or("").to_owned(), schema::unit(field)?))
        };
        return fields.iter().filter_map(unit).collect();
    }
    let pandas: serde_json::Value =
        serde_json::from_str(metadata("pandas").unwrap_or("")).unwrap_or_default();
    let unit = |column: &serde_json::Value| {
        let periods = column["numpy_type"]
            .as_str()
            .and_then(|it| it.strip_prefix("period[")?.strip_suffix(']'));
        let zone = column["metadata"]["timezone"].as_str().map(schema::zone_named);
        let is_times = zone.is_some() || column["pandas_type"] == "datetime";
        let times = is_times.then_some(IntegerUnit::Times(Tick::MILLI, zone));
        let name = column["field_name"].as_str().or(column["name"].as_str())?;
        Some((name.to_owned(), periods.map(IntegerUnit::of_periods).or(times)?))
    };
    pandas["columns"].as_array().into_iter().flatten().filter_map(unit).collect()
}
