//! The module's ways in: a command with its arguments, or a whole command line.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use serde::Deserialize;
use serde_json::{Map, Value};
use spreadline::cli::{self, Call, logging};
use spreadline::jobs::args::{ControlAction, ControlArgs};
use spreadline::jobs::{self, Job, Stop};
use spreadline::scenario::Override;

use crate::call_state::CallState;
use crate::errors::{CallError, to_python};
use crate::findings::PythonFindings;
use crate::keywords::{Keywords, parse};
use crate::kinds::{PythonKind, registry};
use crate::request::Request;
use crate::work::{self, NewsListener};
use crate::workers::Workers;

/// The keywords of the command `name` that [`perform`] reads.
#[pyfunction]
pub fn keywords(name: &str) -> PyResult<Vec<&'static str>> {
    work::keyword_names(name)
}

/// Does the command `name` with its `keywords`, which are a JSON object.
#[pyfunction]
pub fn perform(
    name: String,
    keywords: &str,
    mut requests: Vec<Request>,
    watch: &Bound<PyAny>,
    on_news: Option<Py<PyAny>>,
) -> PyResult<PythonFindings> {
    let state = Arc::new(CallState::default());
    let stop = Stop::default();
    let scenario = requests.first().and_then(|request| request.scenario.clone());
    let listener = NewsListener { on_news, state: state.clone() };
    let mut keywords = Keywords::new(keywords)?;
    let work = work::of(&name, &mut keywords, &mut requests, stop.clone(), listener)?;
    keywords.finish()?;

    // A comparison's requests differ in nothing but their inputs.
    let request = requests.pop().ok_or_else(|| CallError::new_err("a command needs a request"))?;
    let kinds = PythonKind::all(&request.kinds, &state)?;
    let replays_in_turn = matches!(name.as_str(), "run" | "compare" | "audit" | "paper");
    let threads = request.threads.or(threads_for(&kinds, replays_in_turn));
    let mut job = Job::new(registry(kinds));
    job.out = request.out;

    let logs = logging::follow_rust_log();
    let logged_work = move |job: &Job| {
        if let Err(warning) = logs {
            job.warnings().send(&warning);
        }
        logging::in_command_span(&name, scenario.as_deref(), || work(job))
    };
    let found = state.work(watch, job, threads, || stop.request(), logged_work)?;
    let kinds = request.kinds.into_iter().map(Bound::unbind).collect();
    Ok(PythonFindings { found, state, kinds })
}

/// Replays that call Python at every bar would only queue for the GIL, which is slower than
/// taking turns. So would a selector's rounds, which on one thread also come oldest first.
fn threads_for(kinds: &[PythonKind], replays_in_turn: bool) -> Option<NonZeroUsize> {
    let would_queue = |kind: &PythonKind| kind.stage.is_none() || !replays_in_turn;
    kinds.iter().any(would_queue).then_some(NonZeroUsize::MIN)
}

/// Runs a command line with the kinds of `objects` added, and returns its exit status.
#[pyfunction]
pub fn main(py: Python, arguments: Vec<OsString>, objects: Vec<Bound<PyAny>>) -> PyResult<u8> {
    let call = match Call::read(arguments) {
        Ok(call) => call,
        Err(status) => return Ok(status),
    };
    let state = Arc::new(CallState::default());
    state.send_warnings_to(cli::warning_channel());
    let kinds = PythonKind::all(&objects, &state)?;
    let threads = call.threads().or(threads_for(&kinds, false));
    let status = py.detach(|| Workers::default().run(threads, || call.execute(registry(kinds))))?;
    let Some(exception) = state.first_exception() else { return Ok(status) };
    exception.display(py);
    Ok(1)
}

/// Steps into a paper account, and says what will happen. `keywords` is a JSON object.
#[pyfunction]
pub fn control(
    py: Python,
    action: &str,
    account: PathBuf,
    pair: Option<[String; 2]>,
    keywords: &str,
) -> PyResult<String> {
    #[derive(Deserialize)]
    struct Options {
        to: Option<String>,
        symbol: Option<String>,
        set: Option<Map<String, Value>>,
    }
    let Options { to, symbol, set } = parse(keywords)?;
    let to = to.map(|text| text.parse()).transpose();
    let control = ControlArgs {
        action: ControlAction::named(action).map_err(to_python)?,
        changes: set.into_iter().flatten().map(|(key, value)| Override::new(key, value)).collect(),
        account,
        pair: pair.map(Vec::from).unwrap_or_default(),
        symbol,
        to: to.map_err(|advice| CallError::new_err(format!("`to` is wrong: {advice}")))?,
    };
    py.detach(|| control.perform(&Job::default())).map_err(to_python)
}

/// The text of a built-in scenario.
#[pyfunction]
pub fn scenario(name: &str) -> PyResult<&'static str> {
    jobs::scenario(name, &Job::default()).map(|(text, _)| text).map_err(to_python)
}
