//! Data frames as tables in memory: `spreadline._frames`.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use spreadline::feeds::Zone;
use spreadline::feeds::files::{self, MemoryTable, ReadOptions, read_tables};
use spreadline::scenario::Supply;

use crate::errors::{CallError, PricesError};
use crate::table::NO_TIME;

#[derive(FromPyObject)]
pub struct PythonFrame {
    symbol: Option<String>,
    columns: Vec<PythonColumn>,
}

#[derive(FromPyObject)]
struct PythonColumn {
    headings: Vec<String>,
    texts: Option<Vec<PyBackedStr>>,
    numbers: Option<PyBackedBytes>,
    singles: Option<PyBackedBytes>,
    times: Option<PyBackedBytes>,
    zone: Option<String>,
}

/// The prices in `frames`, and the tables that they are read from.
pub fn supply(frames: Vec<PythonFrame>) -> PyResult<(Supply, Vec<MemoryTable>)> {
    let mut zones = frames.iter().flat_map(|it| &it.columns).filter_map(|it| it.zone.as_ref());
    let local_zone = zones.find(|zone| *zone != "UTC").cloned();
    let (mut tables, is_alone) = (Vec::new(), frames.len() == 1);
    for (at, frame) in frames.into_iter().enumerate() {
        let name = if is_alone { "frame".to_owned() } else { format!("frame {}", at + 1) };
        tables.push(frame.table(&name)?);
    }
    let shared = tables.clone();
    let supply = Supply::Memory(Arc::new(move |wanted, options| {
        let mut prices = read_tables(&shared, wanted, options)?;
        prices.warnings.extend(local_zone.as_deref().and_then(|zone| clock_warning(zone, options)));
        Ok(prices)
    }));
    Ok((supply, tables))
}

/// The name in the tz database, or the offset, of a zone in any spelling that the engine takes.
#[pyfunction]
pub fn zone_name(spelling: &str) -> PyResult<String> {
    match spelling.parse::<Zone>() {
        Ok(zone) => Ok(zone.to_string()),
        Err(error) => Err(CallError::new_err(format!("`time_zone` {error}"))),
    }
}

/// A frame shows its stamps on its own clock, so its user would take a session to be on that too.
fn clock_warning(zone: &str, options: &ReadOptions) -> Option<String> {
    let timetable = &options.timetable;
    let uses_times = !timetable.is_daily() || timetable.session.is_some();
    (uses_times && timetable.time_zone.is_none() && options.time_zone.is_none()).then(|| {
        format!(
            "the frame's stamps are in {zone}, but with no `time_zone` the bars and the session \
             are counted in UTC; pass time_zone=\"{zone}\", or \"UTC\" to keep this"
        )
    })
}

impl PythonFrame {
    /// Its table, which messages call `name`.
    pub fn table(self, name: &str) -> PyResult<MemoryTable> {
        let columns = self.columns.into_iter().map(PythonColumn::typed).collect::<PyResult<_>>()?;
        let table = MemoryTable::new(name, columns);
        Ok(match self.symbol {
            Some(symbol) => table.with_symbol(symbol),
            None => table,
        })
    }
}

impl PythonColumn {
    fn typed(self) -> PyResult<files::Column> {
        let mut headings = self.headings.into_iter();
        let heading = headings.next().unwrap_or_default();
        let column = if let Some(bytes) = &self.numbers {
            files::Column::numbers(heading, words(bytes).map(f64::from_ne_bytes).collect())
        } else if let Some(bytes) = &self.singles {
            files::Column::singles(heading, words(bytes).map(f32::from_ne_bytes))
        } else if let Some(bytes) = &self.times {
            let zone = self.zone.map(|name| name.parse()).transpose();
            let zone =
                zone.map_err(|error| PricesError::new_err(format!("a frame's zone {error}")))?;
            let millis = words(bytes).map(i64::from_ne_bytes);
            files::Column::times(heading, millis.map(|it| (it != NO_TIME).then_some(it)), zone)
        } else {
            files::Column::text(heading, self.texts.unwrap_or_default())
        };
        Ok(headings.fold(column, files::Column::with_subheading))
    }
}

fn words<const N: usize>(bytes: &[u8]) -> impl Iterator<Item = [u8; N]> {
    bytes.as_chunks().0.iter().copied()
}
