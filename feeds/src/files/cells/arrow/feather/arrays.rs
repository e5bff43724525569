//! Gathers Arrow's arrays, batch by batch, into a column.

use arrow_array::cast::AsArray;
use arrow_array::types::{
    Decimal128Type, Decimal256Type, Float16Type, Float32Type, Float64Type, UInt64Type,
};
use arrow_array::{Array, ArrayRef};
use arrow_buffer::{ArrowNativeType, ScalarBuffer, i256};
use arrow_schema::{DataType, Field};

use super::damaged;
use crate::files::cells::arrow::numbers::decimal;
use crate::files::cells::arrow::units::IntegerUnit;
use crate::files::cells::column::{Column, NO_TIME, Texts, widened};
use crate::files::error::ReadResult;
use crate::files::limits;

/// `field` with its text as bytes, and any value allowed to be missing. Arrow would refuse a whole
/// file for one cell that is not UTF-8.
pub fn lenient(field: Field) -> Field {
    fn as_bytes(data_type: &DataType) -> DataType {
        match data_type {
            DataType::Utf8 => DataType::Binary,
            DataType::LargeUtf8 => DataType::LargeBinary,
            DataType::Utf8View => DataType::BinaryView,
            DataType::Dictionary(key, value) => {
                DataType::Dictionary(key.clone(), Box::new(as_bytes(value)))
            }
            other => other.clone(),
        }
    }
    let data_type = as_bytes(field.data_type());
    field.with_data_type(data_type).with_nullable(true)
}

/// A column's heading, and its values so far.
pub struct ColumnBuilder {
    name: String,
    values: ColumnValues,
}

enum ColumnValues {
    Integers(Vec<i64>, IntegerUnit),
    Floats(Vec<f64>),
    Text(Texts),
}

impl ColumnBuilder {
    /// Fails with the name of the type, if it is not read. `field` is [`lenient`].
    pub fn new(field: &Field, unit: Option<IntegerUnit>) -> Result<Self, &'static str> {
        let data_type = match field.data_type() {
            DataType::Dictionary(_, value) => value,
            other => other,
        };
        let values = match (data_type, unit) {
            (_, Some(unit)) => match unit.unread(field.name()) {
                Some(type_name) => return Err(type_name),
                None => ColumnValues::Integers(Vec::new(), unit),
            },
            (number, _) if number.is_numeric() => ColumnValues::Floats(Vec::new()),
            (
                DataType::Null | DataType::Binary | DataType::LargeBinary | DataType::BinaryView,
                _,
            ) => ColumnValues::Text(Texts::default()),
            (DataType::Boolean, _) => return Err("boolean"),
            (DataType::Interval(_), _) => return Err("interval"),
            (DataType::Struct(_), _) => return Err("struct"),
            (DataType::FixedSizeBinary(_), _) => return Err("fixed-size binary"),
            (DataType::Map(..), _) => return Err("map"),
            (DataType::RunEndEncoded(..), _) => return Err("run-end encoded"),
            _ => return Err("list"),
        };
        Ok(Self { name: field.name().clone(), values })
    }

    pub fn append(&mut self, array: &ArrayRef) -> ReadResult<()> {
        let (entries, keys) = match array.as_any_dictionary_opt() {
            Some(coded) if coded.values().is_empty() => (coded.values(), None),
            Some(coded) => (coded.values(), Some(coded.normalized_keys())),
            None => (array, None),
        };
        // Each row's index in `entries`, unless its value is missing.
        let nulls = array.logical_nulls();
        let indices = (0..array.len()).map(|row| match (&nulls, &keys) {
            (Some(nulls), _) if nulls.is_null(row) => None,
            (_, Some(keys)) => Some(keys[row]),
            (_, None) => Some(row),
        });
        match &mut self.values {
            ColumnValues::Integers(integers, _) => {
                let value = integer_reader(entries).ok_or_else(damaged)?;
                limits::reserve(integers, array.len())?;
                integers.extend(indices.map(|index| index.map_or(NO_TIME, &value)));
            }
            ColumnValues::Floats(floats) => {
                let value = float_reader(entries).ok_or_else(damaged)?;
                limits::reserve(floats, array.len())?;
                floats.extend(indices.map(|index| index.map_or(f64::NAN, &value)));
            }
            ColumnValues::Text(texts) => {
                let value = text_reader(entries);
                for index in indices {
                    texts.push(&Texts::start_of(index.map_or(&[], &value)));
                }
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Column {
        match self.values {
            ColumnValues::Integers(integers, unit) => unit.column(&self.name, integers),
            ColumnValues::Floats(floats) => Column::numbers(self.name, floats),
            ColumnValues::Text(texts) => texts.into_column(self.name),
        }
    }
}

/// Gives an array's value at an index.
type ValueAt<'a, T> = Box<dyn Fn(usize) -> T + 'a>;

/// Dates, times, durations and short decimals are all integers of their width.
fn integer_reader(array: &ArrayRef) -> Option<ValueAt<'static, i64>> {
    fn reader<T: ArrowNativeType + Into<i64>>(array: &ArrayRef) -> ValueAt<'static, i64> {
        let data = array.to_data();
        let values = ScalarBuffer::<T>::new(data.buffers()[0].clone(), data.offset(), data.len());
        Box::new(move |index| values[index].into())
    }
    let data_type = array.data_type();
    Some(match (data_type.primitive_width()?, data_type.is_unsigned_integer()) {
        (1, false) => reader::<i8>(array),
        (2, false) => reader::<i16>(array),
        (4, false) => reader::<i32>(array),
        (8, false) => reader::<i64>(array),
        (1, true) => reader::<u8>(array),
        (2, true) => reader::<u16>(array),
        (4, true) => reader::<u32>(array),
        _ => return None,
    })
}

fn float_reader(array: &ArrayRef) -> Option<ValueAt<'_, f64>> {
    Some(match *array.data_type() {
        DataType::Float16 => {
            let array = array.as_primitive::<Float16Type>();
            Box::new(|index| array.value(index).to_f64())
        }
        DataType::Float32 => {
            let array = array.as_primitive::<Float32Type>();
            Box::new(|index| widened(array.value(index)))
        }
        DataType::Float64 => {
            let array = array.as_primitive::<Float64Type>();
            Box::new(|index| array.value(index))
        }
        DataType::UInt64 => {
            let array = array.as_primitive::<UInt64Type>();
            Box::new(|index| array.value(index) as f64)
        }
        DataType::Decimal128(_, scale) => {
            let array = array.as_primitive::<Decimal128Type>();
            Box::new(move |index| decimal(i256::from_i128(array.value(index)), scale.into()))
        }
        DataType::Decimal256(_, scale) => {
            let array = array.as_primitive::<Decimal256Type>();
            Box::new(move |index| decimal(array.value(index), scale.into()))
        }
        _ => return None,
    })
}

fn text_reader(array: &ArrayRef) -> ValueAt<'_, &[u8]> {
    if let Some(array) = array.as_binary_opt::<i32>() {
        Box::new(|index| array.value(index))
    } else if let Some(array) = array.as_binary_opt::<i64>() {
        Box::new(|index| array.value(index))
    } else if let Some(array) = array.as_binary_view_opt() {
        Box::new(|index| array.value(index))
    } else {
        // The null type has no values.
        Box::new(|_| &[])
    }
}
