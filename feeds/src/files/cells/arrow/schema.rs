//! Arrow's description of a table's columns, which a feather file has and most Parquet files add.

use arrow_ipc::{DateUnit, Field, Message, TimeUnit, Type};
use flatbuffers::VerifierOptions;

use super::units::{IntegerUnit, Tick};
use crate::timetable::Zone;

/// Starts every message since Arrow 0.15.
const CONTINUATION: [u8; 4] = [0xff; 4];

/// The message at the start of `bytes`, and what follows it.
pub fn message(bytes: &[u8]) -> Option<(Message<'_>, &[u8])> {
    let bytes = bytes.strip_prefix(&CONTINUATION).unwrap_or(bytes);
    let (length, rest) = bytes.split_first_chunk()?;
    let (message, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
    let message = arrow_ipc::root_as_message_with_opts(&bounds(message), message).ok()?;
    Some((message, rest))
}

/// Parts of a description may be shared, so that a small one could stand for a huge schema.
pub fn bounds(description: &[u8]) -> VerifierOptions {
    VerifierOptions {
        max_apparent_size: description.len().saturating_mul(16),
        max_tables: usize::MAX,
        ..VerifierOptions::default()
    }
}

/// Whether a column holds integers of 128 bits, which Polars writes and Arrow does not have.
pub fn is_int128(field: Field<'_>) -> bool {
    field.type_as_int().is_some_and(|integer| integer.bitWidth() == 128)
}

/// What a column counts, if it is stored as whole numbers that fit an `i64`.
pub fn unit(field: Field<'_>) -> Option<IntegerUnit> {
    Some(match field.type_type() {
        Type::Int => {
            let integer = field.type_as_int()?;
            if integer.bitWidth() > 64 || integer.bitWidth() == 64 && !integer.is_signed() {
                return None;
            }
            periods(field).unwrap_or(IntegerUnit::Decimals(0))
        }
        Type::Decimal => {
            IntegerUnit::Decimals(field.type_as_decimal().filter(|it| it.bitWidth() <= 64)?.scale())
        }
        Type::Date if field.type_as_date()?.unit() == DateUnit::DAY => {
            IntegerUnit::Times(Tick::DAY, None)
        }
        Type::Date => IntegerUnit::Times(Tick::MILLI, None),
        Type::Time => IntegerUnit::TimeOfDay(tick(field.type_as_time()?.unit())?),
        Type::Timestamp => {
            let stamp = field.type_as_timestamp()?;
            let zone = stamp.timezone().filter(|name| !name.is_empty());
            IntegerUnit::Times(tick(stamp.unit())?, zone.map(zone_named))
        }
        Type::Duration => IntegerUnit::Duration(tick(field.type_as_duration()?.unit())?),
        _ => return None,
    })
}

fn tick(unit: TimeUnit) -> Option<Tick> {
    match unit {
        TimeUnit::SECOND => Some(Tick::SECOND),
        TimeUnit::MILLISECOND => Some(Tick::MILLI),
        TimeUnit::MICROSECOND => Some(Tick::MICRO),
        TimeUnit::NANOSECOND => Some(Tick::NANO),
        _ => None,
    }
}

/// Under a name that is not known, instants are still UTC's.
pub fn zone_named(name: &str) -> Zone {
    name.rsplit("zoneinfo/").next().and_then(|name| name.parse().ok()).unwrap_or(Zone::UTC)
}

fn periods(field: Field<'_>) -> Option<IntegerUnit> {
    let metadata = |key| field.custom_metadata()?.iter().find(|it| it.key() == Some(key))?.value();
    metadata("ARROW:extension:name").filter(|name| *name == "pandas.period")?;
    let details: serde_json::Value =
        serde_json::from_str(metadata("ARROW:extension:metadata")?).ok()?;
    Some(IntegerUnit::of_periods(details["freq"].as_str()?))
}
