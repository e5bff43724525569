//! Turns a [`Sheet`]'s rows into columns that NumPy takes whole.

use chrono::NaiveTime;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use spreadline::engine::Stamp;
use spreadline::report::{Cell, Sheet};

/// NumPy's "not a time".
pub const NO_TIME: i64 = i64::MIN;

/// In Python, a pair: the name of its kind, and a list of texts or the bytes of an array.
pub enum TypedColumn {
    Numbers(Vec<f64>),
    Counts(Vec<i64>),
    /// Each text, and the rows in a row that have it, as a run's label or a position's side does.
    Texts(Vec<(Option<String>, usize)>),
    /// Seconds from 1970 to each date's midnight.
    Dates(Vec<i64>),
    /// Seconds from 1970, in UTC.
    Instants(Vec<i64>),
}

pub fn columns(sheet: &Sheet) -> Vec<(String, TypedColumn)> {
    let mut columns: Vec<_> =
        sheet.headers().iter().map(|_| TypedColumn::Counts(Vec::new())).collect();
    for row in sheet.rows() {
        for (column, cell) in columns.iter_mut().zip(row) {
            column.push(cell);
        }
    }
    sheet.headers().iter().cloned().zip(columns).collect()
}

impl TypedColumn {
    pub fn of_stamps(stamps: &[Stamp]) -> Self {
        let mut column = Self::Counts(Vec::new());
        for stamp in stamps {
            column.push(Cell::Stamp(*stamp));
        }
        column
    }

    /// A column starts as counts, and widens to hold what comes. An empty cell fits any.
    fn push(&mut self, cell: Cell) {
        match (&mut *self, cell) {
            (Self::Numbers(all), Cell::Number(value)) => all.push(value.unwrap_or(f64::NAN)),
            (Self::Numbers(all), Cell::Count(count)) => all.push(count as f64),
            (Self::Counts(all), Cell::Count(count)) => all.push(count as i64),
            (Self::Texts(all), cell) => match (all.last_mut(), text(cell)) {
                (Some((last, rows)), text) if *last == text => *rows += 1,
                (_, text) => all.push((text, 1)),
            },
            (Self::Dates(all) | Self::Instants(all), Cell::Stamp(it)) => all.push(seconds(it)),
            (Self::Dates(all) | Self::Instants(all), _) => all.push(NO_TIME),
            (Self::Counts(all), cell) => {
                *self = Self::Numbers(all.iter().map(|count| *count as f64).collect());
                self.push(cell);
            }
            (Self::Numbers(all), Cell::Stamp(stamp)) if all.iter().all(|it| it.is_nan()) => {
                let mut all = vec![NO_TIME; all.len()];
                all.push(seconds(stamp));
                *self = if stamp.time.is_some() { Self::Instants(all) } else { Self::Dates(all) };
            }
            (Self::Numbers(all), cell) => {
                let earlier = all.iter().map(|value| text(Cell::from(*value)));
                *self = Self::Texts(earlier.chain([text(cell)]).map(|text| (text, 1)).collect());
            }
        }
    }
}

fn text(cell: Cell) -> Option<String> {
    match cell {
        Cell::Text(text) => Some(text),
        Cell::Number(value) => value.map(|value| value.to_string()),
        Cell::Count(count) => Some(count.to_string()),
        Cell::Stamp(stamp) => Some(stamp.to_rfc3339()),
        _ => None,
    }
}

fn seconds(stamp: Stamp) -> i64 {
    let midnight = || stamp.date.and_time(NaiveTime::MIN).and_utc().timestamp();
    stamp.instant().map_or_else(midnight, |instant| instant.timestamp())
}

impl<'py> IntoPyObject<'py> for TypedColumn {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let (kind, words): (_, Vec<[u8; 8]>) = match self {
            Self::Texts(all) => {
                let mut texts = Vec::new();
                for (text, rows) in all {
                    texts.extend(std::iter::repeat_n(text.into_bound_py_any(py)?, rows));
                }
                return ("text", texts).into_bound_py_any(py);
            }
            Self::Numbers(all) => ("number", all.into_iter().map(f64::to_ne_bytes).collect()),
            Self::Counts(all) => ("count", all.into_iter().map(i64::to_ne_bytes).collect()),
            Self::Dates(all) => ("date", all.into_iter().map(i64::to_ne_bytes).collect()),
            Self::Instants(all) => ("instant", all.into_iter().map(i64::to_ne_bytes).collect()),
        };
        (kind, PyBytes::new(py, words.as_flattened())).into_bound_py_any(py)
    }
}
