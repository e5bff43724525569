//! Opens a Parquet file. Its column names become line 1, and its first record line 2.

use chrono::{DateTime, NaiveDateTime, NaiveTime};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::errors::ParquetError;
use parquet::file::metadata::FileMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::schema::types::Type;
use spreadline_engine::Date;

use super::error::{ReadError, Result, printable};
use super::limits;
use super::options::Zone;
use super::table::{Table, number_cell};

/// What a column's timestamps count from and in.
#[derive(Clone, Copy, Default)]
struct Clock {
    in_nanoseconds: bool,
    /// Whether they are instants, and not a wall clock's readings.
    in_utc: bool,
    /// The zone that pandas showed them in.
    zone: Option<Zone>,
}

pub(super) fn table(bytes: Vec<u8>) -> Result<Table> {
    let damaged = |error: ParquetError| {
        ReadError::new(format!(
            "the Parquet file is damaged, or packed in a way that is not read ({}); write it again with Snappy, gzip, LZ4 or zstd",
            printable(&error.to_string())
        ))
    };
    let packed = bytes.len();
    let reader = SerializedFileReader::new(bytes::Bytes::from(bytes)).map_err(damaged)?;
    let metadata = reader.metadata().file_metadata();
    let columns = metadata.schema().get_fields();
    let pandas = pandas_columns(metadata);
    let clocks: Vec<Clock> = columns.iter().map(|column| Clock::of(column, &pandas)).collect();
    let mut table = Table::typed(None);
    table.push_row(1, columns.iter().map(|column| heading(column.name())))?;
    for (index, record) in reader.get_row_iter(None).map_err(damaged)?.enumerate() {
        let record = record.map_err(damaged)?;
        let fields = record.get_column_iter().zip(&clocks);
        table.push_row(index + 2, fields.map(|((_, field), clock)| text(field, *clock)))?;
        limits::check_unpacked(packed, (table.text.len() + index) as u64)?;
    }
    Ok(table)
}

/// pandas stores an index with no name as `__index_level_0__`, and a name beside symbols as
/// `('Date', '')`.
fn heading(name: &str) -> &str {
    if name.starts_with("__index_level_") { "" } else { name.strip_suffix(", '')").unwrap_or(name) }
}

fn pandas_columns(metadata: &FileMetaData) -> Vec<serde_json::Value> {
    let mut entries = metadata.key_value_metadata().into_iter().flatten();
    let json = entries.find(|entry| entry.key == "pandas").and_then(|entry| entry.value.as_deref());
    let pandas: serde_json::Value = serde_json::from_str(json.unwrap_or("")).unwrap_or_default();
    pandas["columns"].as_array().cloned().unwrap_or_default()
}

impl Clock {
    fn of(column: &Type, pandas: &[serde_json::Value]) -> Self {
        let info = column.get_basic_info();
        let (in_nanoseconds, in_utc) = match (info.logical_type_ref(), info.converted_type()) {
            (Some(LogicalType::Timestamp(stamp)), _) => {
                (stamp.unit == TimeUnit::NANOS, stamp.is_adjusted_to_u_t_c)
            }
            (_, ConvertedType::TIMESTAMP_MILLIS | ConvertedType::TIMESTAMP_MICROS) => (false, true),
            // Spark's INT96 has neither annotation, and holds instants.
            _ if column.is_primitive()
                && column.get_physical_type() == parquet::basic::Type::INT96 =>
            {
                (false, true)
            }
            _ => return Self::default(),
        };
        let described = pandas.iter().find(|entry| entry["field_name"] == column.name());
        let zone = described.and_then(|entry| Zone::parse(entry["metadata"]["timezone"].as_str()?));
        Self { in_nanoseconds, in_utc, zone }
    }

    fn text(self, stored: NaiveDateTime) -> String {
        let local = self.zone.map_or(stored, |zone| zone.local(stored));
        match self.in_utc && local == stored {
            _ if local.time() == NaiveTime::MIN && !self.in_utc => local.date().to_string(),
            true => format!("{local}Z"),
            false => local.to_string(),
        }
    }
}

fn text(field: &Field, clock: Clock) -> String {
    let instant = match field {
        Field::Null | Field::Group(_) | Field::ListInternal(_) | Field::MapInternal(_) => {
            return String::new();
        }
        Field::Double(number) => return number_cell(number),
        Field::Float(number) => return number_cell(number),
        Field::Decimal(_) => return number_cell(field),
        Field::Str(text) => return text.clone(),
        Field::Bytes(bytes) => return String::from_utf8_lossy(bytes.data()).into_owned(),
        Field::Date(days) => {
            return Date::from_epoch_days(*days).map_or(days.to_string(), |d| d.to_string());
        }
        Field::Long(nanos) if clock.in_nanoseconds => Some(DateTime::from_timestamp_nanos(*nanos)),
        Field::TimestampMillis(millis) => DateTime::from_timestamp_millis(*millis),
        Field::TimestampMicros(micros) => DateTime::from_timestamp_micros(*micros),
        _ => return field.to_string(),
    };
    // Shifting to a zone overflows at the ends of the calendar.
    let instant = instant.filter(|at| at.timestamp().abs() < 1 << 40);
    instant.map_or("out of range".to_owned(), |at| clock.text(at.naive_utc()))
}
