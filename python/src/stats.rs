//! The statistics on their own. A test's result goes to Python as JSON.

use pyo3::prelude::*;
use serde_json::json;
use spreadline::stats;

use crate::errors::PricesError;

/// The Engle–Granger test of `y` on `x`.
#[pyfunction]
pub fn engle_granger(py: Python, y: Vec<f64>, x: Vec<f64>) -> PyResult<String> {
    py.detach(|| stats::engle_granger(&y, &x)).map(|test| json!(test).to_string()).map_err(refuse)
}

/// Johansen's test of `series`, which errors call by their `names`.
#[pyfunction]
pub fn johansen(py: Python, series: Vec<Vec<f64>>, names: Vec<String>) -> PyResult<String> {
    let explain = |error| match error {
        stats::Error::Dependent { place } => PricesError::new_err(format!(
            "the column {} is a copy, a multiple or a sum of those before it; leave it out",
            names.get(place).map_or("", String::as_str)
        )),
        other => refuse(other),
    };
    py.detach(|| stats::johansen(&series)).map(|test| json!(test).to_string()).map_err(explain)
}

/// The augmented Dickey–Fuller test, with a constant.
#[pyfunction]
pub fn adf(py: Python, series: Vec<f64>) -> PyResult<String> {
    py.detach(|| stats::adf(&series)).map(|test| json!(test).to_string()).map_err(refuse)
}

/// The half-life of a spread.
#[pyfunction]
pub fn half_life(spread: Vec<f64>) -> PyResult<Option<f64>> {
    stats::reversion(&spread).map(|fit| fit.half_life).map_err(refuse)
}

fn refuse(error: stats::Error) -> PyErr {
    PricesError::new_err(error.to_string())
}
