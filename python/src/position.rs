//! A position, as Python reads it.

use chrono::{DateTime, FixedOffset};
use pyo3::prelude::*;
use spreadline::engine::{self, Date};

use crate::events::{self, Converted};

/// An open position, as it stood when it was read from the context.
#[pyclass(name = "Position", module = "spreadline", frozen)]
pub struct PythonPosition(pub engine::Position);

#[pymethods]
impl PythonPosition {
    /// The side held.
    #[getter]
    fn side<'py>(&self, py: Python<'py>) -> Converted<'py> {
        events::side(py, self.0.side)
    }

    /// The date of the entry's fill.
    #[getter]
    fn opened(&self) -> Date {
        self.0.opened
    }

    /// The start of that bar, if bars are shorter than a day.
    #[getter]
    fn opened_at(&self) -> Option<DateTime<FixedOffset>> {
        self.0.opened_at?.instant()
    }

    /// The bars since then.
    #[getter]
    fn days(&self) -> usize {
        self.0.days
    }

    /// The dollars that the entry put into Y.
    #[getter]
    fn notional(&self) -> f64 {
        self.0.notional
    }

    /// It is 1 at the entry, and then what `resize` has made it.
    #[getter]
    fn size(&self) -> f64 {
        self.0.size
    }

    /// The shares of each leg that are held now; negative is short.
    #[getter]
    fn shares<'py>(&self, py: Python<'py>) -> Converted<'py> {
        events::legs(py, self.0.shares)
    }

    /// The prices that the entry paid, slippage included.
    #[getter]
    fn entry_prices<'py>(&self, py: Python<'py>) -> Converted<'py> {
        events::legs(py, self.0.entry_prices)
    }

    /// The hedge of the bar that decided the entry, frozen.
    #[getter]
    fn hedge<'py>(&self, py: Python<'py>) -> Converted<'py> {
        events::hedge(py, self.0.hedge)
    }

    /// The z-score that decided the entry.
    #[getter]
    fn entry_z(&self) -> f64 {
        self.0.entry_z
    }

    /// The latest z-score, measured with the frozen hedge.
    #[getter]
    fn z(&self) -> f64 {
        self.0.z
    }

    /// The profit so far, after the costs so far.
    #[getter]
    fn net_pnl(&self) -> f64 {
        self.0.net_pnl
    }

    /// The costs so far.
    #[getter]
    fn costs(&self) -> f64 {
        self.0.costs.total()
    }

    fn __repr__(&self) -> String {
        let engine::Position { side, opened, z, net_pnl, .. } = self.0;
        format!("<Position {side} since {opened}, z {z:.2}, net {net_pnl:.2}>")
    }
}
