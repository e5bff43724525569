//! Several replays, side by side.

mod best;
mod curve;
mod page;
mod replayed;
mod spool;
mod summary;
mod tables;
mod variation;

use std::sync::{Arc, mpsc};

use spreadline_engine::{WarningChannel, WarningKind};

use self::replayed::{Comparison, Replayed};
use self::spool::SpoolWriter;
pub use self::variation::Variation;
use super::findings::Findings;
use super::inputs::Inputs;
use super::job::Job;
use super::run::run;
use crate::Error;

/// Nobody reads a longer table.
const MOST_RUNS: usize = 256;

/// Writing every run's curve and trades takes about as long as replaying them.
const SAVING_SHARE: f64 = 0.5;

/// Replays each of `scenarios` with each combination of the values in `vary`, the last of which
/// changes fastest. Its tables are `runs` and `equity`.
///
/// ```
/// use spreadline::jobs::{self, Inputs, Job, Variation};
///
/// let costs = Variation::new("broker.cost", [0.0, 0.002]);
/// let found = jobs::compare(&[Inputs::of("covid")], &[costs], &Job::default())?;
/// assert_eq!(found.summary()["runs"][1]["label"], "broker.cost=0.002");
/// # Ok::<(), spreadline::Error>(())
/// ```
///
/// # Errors
/// If there are not from 2 to 256 runs, or as for [`run`].
pub fn compare(scenarios: &[Inputs], vary: &[Variation], job: &Job) -> Result<Findings, Error> {
    let plans = plan(scenarios, vary)?;
    job.begin();
    let out = job.open()?;
    if out.is_some() {
        job.progress.reserve(SAVING_SHARE);
    }
    job.progress.begin_stage(format!("replaying {} runs", plans.len()), 1.0);
    job.progress.expect(plans.len());
    let (sender, heard) = mpsc::channel();
    let mut each = job.for_many_runs().warning_to(WarningChannel::to(move |warning| {
        let _ = sender.send(warning.clone());
    }));
    let (mut runs, mut spool) = (Vec::new(), SpoolWriter::new());
    for (label, inputs) in plans {
        job.progress.proceed()?;
        each.progress = job.progress.next_unit();
        let found = run(&inputs, &each).inspect_err(|error| {
            // A wrong setting names itself.
            if !error.is_wrong_call() && !error.is_cancelled() {
                job.warnings().warn(WarningKind::Result, format!("the run `{label}` failed"));
            }
        })?;
        runs.push(Replayed::new(label, &found, &Vec::from_iter(heard.try_iter()), &mut spool)?);
    }
    for warning in replayed::warnings(&runs) {
        job.warnings().send(&warning);
    }
    let comparison = Arc::new(Comparison { runs, spool: spool.finish() });
    let tables = [tables::runs_sheet(&comparison.runs), tables::equity_sheet(comparison.clone())];
    let findings = Findings::streamed::<Comparison>(comparison, summary::write, page::page);
    job.finish(out, findings.with_tables(tables))
}

/// Each run's label and inputs.
fn plan(scenarios: &[Inputs], vary: &[Variation]) -> Result<Vec<(String, Inputs)>, Error> {
    let count = vary.iter().fold(scenarios.len(), |runs, it| runs.saturating_mul(it.choices.len()));
    for (n, variation) in vary.iter().enumerate() {
        let key = &variation.key;
        if vary[..n].iter().any(|earlier| earlier.key == *key) {
            return Err(Error::Call(format!("`{key}` is varied twice; list all its values once")));
        }
    }
    if count < 2 {
        let problem = "a comparison needs two runs; name more scenarios, or add --vary KEY=A,B";
        return Err(Error::Call(problem.to_owned()));
    }
    if count > MOST_RUNS {
        return Err(Error::Call(format!(
            "these values make {count} runs, and a comparison takes {MOST_RUNS}; `sweep` scores large grids"
        )));
    }
    let named = |(n, inputs): (usize, &Inputs)| {
        let is_shared = scenarios.iter().filter(|it| it.scenario == inputs.scenario).count() > 1;
        let label = match &inputs.scenario {
            _ if scenarios.len() == 1 => String::new(),
            Some(name) if is_shared => format!("{name} #{}", n + 1),
            Some(name) => name.clone(),
            None => format!("#{}", n + 1),
        };
        (label, inputs.clone())
    };
    let widen = |plans: Vec<(String, Inputs)>, variation: &Variation| {
        let combinations = plans.iter().flat_map(|(label, inputs)| {
            variation.choices.iter().map(move |(choice, change)| {
                (format!("{label} {choice}").trim().to_owned(), inputs.clone().with(change.clone()))
            })
        });
        combinations.collect()
    };
    Ok(vary.iter().fold(scenarios.iter().enumerate().map(named).collect(), widen))
}
