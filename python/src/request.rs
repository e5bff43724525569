//! What only Python can give a command, such as frames and objects: `spreadline._request.Request`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use pyo3::prelude::*;
use serde_json::Value;
use spreadline::feeds::files::PriceSource;
use spreadline::jobs::Inputs;
use spreadline::jobs::args::{ChangeArgs, DataArgs};
use spreadline::scenario::Override;

use crate::errors::to_python;
use crate::frames::{self, PythonFrame};
use crate::keywords::{Keywords, json};

#[derive(FromPyObject)]
pub struct Request<'py> {
    pub scenario: Option<String>,
    /// Each dotted key, with its value as JSON.
    overrides: Vec<(String, String)>,
    /// Values of `--prices`.
    paths: Vec<String>,
    frames: Vec<PythonFrame>,
    /// The frames that the overrides name in place of files.
    tables: Vec<(String, PythonFrame)>,
    pub kinds: Vec<Bound<'py, PyAny>>,
    pub out: Option<PathBuf>,
    pub threads: Option<NonZeroUsize>,
}

/// The inputs of each request, with the `keywords` that apply to all of them.
pub fn inputs(requests: &mut [Request], keywords: &mut Keywords) -> PyResult<Vec<Inputs>> {
    let mut changes: ChangeArgs = keywords.take()?;
    let mut data: DataArgs = keywords.take()?;
    data.files = keywords.take()?;

    let mut all = Vec::new();
    for request in requests {
        changes.overrides = request.overrides()?;
        data.prices = request.sources()?;
        let mut inputs = data.inputs(request.scenario.take(), &changes);
        if data.feed.is_none() && !request.frames.is_empty() {
            (inputs.prices, inputs.price_tables) =
                frames::supply(std::mem::take(&mut request.frames))?;
        }
        all.push(inputs);
    }
    Ok(all)
}

impl Request<'_> {
    fn overrides(&mut self) -> PyResult<Vec<Override>> {
        let mut overrides = Vec::new();
        for (key, value) in &self.overrides {
            overrides.push(Override::new(key, json::<Value>(value)?));
        }
        // Any override may carry them, and a frame comes only with one.
        if let Some(mut last) = overrides.pop() {
            for (name, frame) in std::mem::take(&mut self.tables) {
                last = last.with_table(&name, frame.table(&name)?);
            }
            overrides.push(last);
        }
        Ok(overrides)
    }

    fn sources(&self) -> PyResult<Vec<PriceSource>> {
        let sources = self.paths.iter().map(|path| path.parse::<PriceSource>());
        sources.collect::<Result<_, _>>().map_err(|error| to_python(error.into()))
    }
}
