//! A job's result, for `spreadline.Result` to wrap.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use pyo3::{PyTraverseError, PyVisit};
use spreadline::engine::performance::daily_return;
use spreadline::jobs::args::RunArgs;
use spreadline::jobs::{self, Job};
use spreadline::report::{Medium, Sheet};

use crate::call_state::CallState;
use crate::errors::{CallError, to_python};
use crate::keywords::parse;
use crate::table::{self, TypedColumn};

/// A summary, tables and a page. Each is made when it is asked for.
#[pyclass(name = "Findings", module = "spreadline._native", frozen)]
pub struct PythonFindings {
    pub found: jobs::Findings,
    pub state: Arc<CallState>,
    /// The user's kinds, from which a second replay makes its actors.
    pub kinds: Vec<Py<PyAny>>,
}

impl PythonFindings {
    fn sheet(&self, name: &str) -> PyResult<&Sheet> {
        self.found.table(name).ok_or_else(|| CallError::new_err(format!("no table `{name}`")))
    }
}

#[pymethods]
impl PythonFindings {
    /// What `--json` prints.
    fn json(&self, py: Python) -> String {
        py.detach(|| self.found.json())
    }

    /// The page's title.
    fn title(&self) -> String {
        self.found.page(Medium::Terminal).title
    }

    /// What the command prints.
    fn text(&self, py: Python) -> String {
        py.detach(|| self.found.text())
    }

    /// `report.html`.
    fn html(&self, py: Python) -> String {
        py.detach(|| self.found.html())
    }

    /// Why the command would exit with status 1.
    fn failure(&self) -> Option<&str> {
        self.found.failure()
    }

    /// The tables' names.
    fn names(&self) -> Vec<&str> {
        self.found.tables().iter().map(Sheet::name).collect()
    }

    /// A table's columns.
    fn columns(&self, py: Python, name: &str) -> PyResult<Vec<(String, TypedColumn)>> {
        let sheet = self.sheet(name)?;
        Ok(py.detach(|| table::columns(sheet)))
    }

    /// A table's file.
    fn csv<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyBytes>> {
        let (sheet, mut file) = (self.sheet(name)?, Vec::new());
        py.detach(|| sheet.write_csv(&mut file))?;
        Ok(PyBytes::new(py, &file))
    }

    /// Writes what `--out` writes. The log of events takes a second replay. `keywords` is a JSON object.
    fn save(&self, folder: PathBuf, keywords: &str, watch: &Bound<PyAny>) -> PyResult<()> {
        let (found, RunArgs { events }) = (self.found.clone(), parse(keywords)?);
        let save = move |job: &Job| found.save_as_job(&folder, events, job);
        self.state.work(watch, Job::default(), None, || {}, save)
    }

    fn __traverse__(&self, visit: PyVisit) -> Result<(), PyTraverseError> {
        self.kinds.iter().try_for_each(|kind| visit.call(kind))
    }
}

/// Writes `files` into `folder`. They appear only once all are whole.
#[pyfunction]
pub fn save_files(folder: PathBuf, files: Vec<(String, PyBackedBytes)>) -> PyResult<()> {
    let files: Vec<_> = files.iter().map(|(name, bytes)| (name.as_str(), &bytes[..])).collect();
    jobs::save_files(&folder, &files).map_err(to_python)
}

/// The script that every report carries, and that a pickle need not.
#[pyfunction]
pub fn plotly_js() -> String {
    spreadline::report::html::plotly_js()
}

/// The return of each period, from the equity at its end.
#[pyfunction]
pub fn returns(capital: f64, equity: Vec<f64>) -> Vec<f64> {
    let previous = std::iter::once(&capital).chain(&equity);
    previous.zip(&equity).map(|(previous, equity)| daily_return(*previous, *equity)).collect()
}
