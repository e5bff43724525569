//! Which groups of options each command takes, and the call of its job.

use std::sync::Arc;

use pyo3::prelude::*;
use spreadline::Error;
use spreadline::engine::BoxError;
use spreadline::jobs::args::{
    AuditArgs, ChangeArgs, CompareArgs, DataArgs, FetchArgs, FileArgs, FilterArgs, PaperArgs,
    RunArgs, ScreenArgs, StatusArgs, SweepArgs, TopArgs,
};
use spreadline::jobs::{self, Findings, Inputs, Job, PaperNews, Stop};

use crate::call_state::CallState;
use crate::errors::{CallError, to_python};
use crate::keywords::{Keywords, names};
use crate::request::{self, Request};
use crate::workers::call_user_code;

pub type Work = Box<dyn FnOnce(&Job) -> Result<Findings, Error> + Send>;

/// The keywords that [`of`] reads for the command `name`.
pub fn keyword_names(name: &str) -> PyResult<Vec<&'static str>> {
    let own = match name {
        "prices" => return Ok(names::<FileArgs>().to_vec()),
        "fetch" => return Ok(names::<FetchArgs>().to_vec()),
        "status" => return Ok(names::<StatusArgs>().to_vec()),
        "run" => names::<RunArgs>().to_vec(),
        "study" => Vec::new(),
        "sweep" => names::<SweepArgs>().to_vec(),
        "compare" => names::<CompareArgs>().to_vec(),
        "audit" => names::<AuditArgs>().to_vec(),
        "screen" => [names::<ScreenArgs>(), names::<FilterArgs>(), names::<TopArgs>()].concat(),
        "paper" => names::<PaperArgs>().to_vec(),
        _ => return Err(no_command(name)),
    };
    Ok([&own[..], names::<ChangeArgs>(), names::<DataArgs>(), names::<FileArgs>()].concat())
}

/// The command `name`. Only a comparison has several `requests`. A command takes its own keywords
/// before those of its inputs, since `paper` and `fetch` have a `feed` of their own.
pub fn of(
    name: &str,
    keywords: &mut Keywords,
    requests: &mut [Request],
    stop: Stop,
    listener: NewsListener,
) -> PyResult<Work> {
    Ok(match name {
        "run" => {
            let run: RunArgs = keywords.take()?;
            let inputs = one_inputs(requests, keywords)?;
            Box::new(move |job| run.perform(&inputs, job))
        }
        "study" => {
            let inputs = one_inputs(requests, keywords)?;
            Box::new(move |job| jobs::study(&inputs, job))
        }
        "sweep" => {
            let sweep: SweepArgs = keywords.take()?;
            let inputs = one_inputs(requests, keywords)?;
            Box::new(move |job| sweep.perform(&inputs, job))
        }
        "compare" => {
            let compare: CompareArgs = keywords.take()?;
            let scenarios = request::inputs(requests, keywords)?;
            Box::new(move |job| compare.perform(&scenarios, job))
        }
        "audit" => {
            let audit: AuditArgs = keywords.take()?;
            let inputs = one_inputs(requests, keywords)?;
            Box::new(move |job| audit.perform(&inputs, job))
        }
        "screen" => {
            let mut screen: ScreenArgs = keywords.take()?;
            screen.filter = keywords.take_within("filter")?;
            let options = screen.options(&keywords.take()?);
            let inputs = one_inputs(requests, keywords)?;
            Box::new(move |job| jobs::screen(&inputs, &options, job))
        }
        "paper" => {
            let options = keywords.take::<PaperArgs>()?.options(stop).map_err(to_python)?;
            let inputs = one_inputs(requests, keywords)?;
            Box::new(move |job| {
                jobs::paper(&inputs, &options, job, |news| listener.tell(news))?;
                jobs::status(&options.account, job)
            })
        }
        "prices" => {
            let options = keywords.take::<FileArgs>()?.read_options();
            let supply = one_inputs(requests, keywords)?.prices;
            Box::new(move |job| jobs::prices(&supply, &options, job))
        }
        "fetch" => {
            let options = keywords.take::<FetchArgs>()?.options(stop);
            Box::new(move |job| jobs::fetch(&options, job))
        }
        "status" => {
            let status: StatusArgs = keywords.take()?;
            Box::new(move |job| status.perform(job))
        }
        _ => return Err(no_command(name)),
    })
}

fn one_inputs(requests: &mut [Request], keywords: &mut Keywords) -> PyResult<Inputs> {
    Ok(request::inputs(requests, keywords)?.pop().unwrap_or_default())
}

fn no_command(name: &str) -> PyErr {
    CallError::new_err(format!("there is no command `{name}`"))
}

/// The Python function that hears of a paper account's bars, and of its live page.
pub struct NewsListener {
    pub on_news: Option<Py<PyAny>>,
    pub state: Arc<CallState>,
}

impl NewsListener {
    fn tell(&self, news: &PaperNews) -> Result<(), BoxError> {
        let Some(on_news) = &self.on_news else { return Ok(()) };
        let arguments = match news {
            PaperNews::Bar(bar) => ("bar", bar.json()),
            PaperNews::Listening(address) => ("listening", address.to_string()),
            _ => return Ok(()),
        };
        Python::attach(|py| match call_user_code(on_news.bind(py), arguments) {
            Ok(_) => Ok(()),
            Err(exception) => Err(self.state.abort(exception)),
        })
    }
}
