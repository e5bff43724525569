//! Several replays, side by side.

mod page;
mod replayed;
mod variation;

use std::sync::{Arc, mpsc};

use serde_json::{Value, json};
use spreadline_engine::{WarningChannel, WarningKind};

use self::replayed::Replayed;
pub use self::variation::Variation;
use super::findings::{Findings, to_json};
use super::inputs::Inputs;
use super::job::Job;
use super::run::run;
use crate::report::{Cell, Sheet};
use crate::{Error, VERSION};

/// Each run keeps its curve and its trades, and nobody reads a longer table.
const MOST_RUNS: usize = 256;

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
    let out = job.open()?;
    job.progress.expect(plans.len());
    let (sender, heard) = mpsc::channel();
    let each = job.for_many_runs().warning_to(WarningChannel::to(move |warning| {
        let _ = sender.send(warning.clone());
    }));
    let mut runs = Vec::new();
    for (label, inputs) in plans {
        job.progress.proceed()?;
        let found = run(&inputs, &each).inspect_err(|error| {
            // A wrong setting names itself.
            if !error.is_wrong_call() && !error.is_cancelled() {
                job.warnings().warn(WarningKind::Result, format!("the run `{label}` failed"));
            }
        })?;
        job.progress.advance(1);
        runs.push(Replayed::new(label, &found, &heard.try_iter().collect::<Vec<_>>()));
    }
    let runs = Arc::new(runs);
    for warning in replayed::warnings(&runs) {
        job.warnings().send(&warning);
    }
    let tables = [runs_sheet(&runs), equity_sheet(runs.clone())];
    let findings = Findings::new::<Vec<Replayed>>(
        runs,
        |runs| summary(runs),
        |runs, medium| page::page(medium, runs),
    );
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

fn summary(runs: &[Replayed]) -> String {
    let labelled = |run: &Replayed| {
        let keys = run.summary.as_object().cloned().unwrap_or_default();
        Value::Object([("label".to_owned(), json!(run.label))].into_iter().chain(keys).collect())
    };
    to_json(&json!({
        "runs": runs.iter().map(labelled).collect::<Vec<_>>(),
        "caution": page::selection_warning(runs.len()),
        "warnings": replayed::warnings(runs),
        "version": VERSION,
    }))
}

fn runs_sheet(runs: &[Replayed]) -> Sheet {
    const FIGURES: [&str; 12] = [
        "net_pnl",
        "total_return",
        "sharpe",
        "max_drawdown",
        "trade_count",
        "time_in_market",
        "annual_return",
        "annual_volatility",
        "sortino",
        "calmar",
        "win_rate",
        "profit_factor",
    ];
    let row = |run: &Replayed| {
        let figure = |key| match run.summary[key].as_u64() {
            Some(count) => Cell::Count(count as usize),
            None => run.figure(key).into(),
        };
        [run.label.as_str().into()].into_iter().chain(FIGURES.map(figure))
    };
    Sheet::of_rows("runs", ["label"].into_iter().chain(FIGURES), runs.iter().map(row))
}

fn equity_sheet(runs: Arc<Vec<Replayed>>) -> Sheet {
    let mut starts = vec![0];
    for run in runs.iter() {
        starts.push(starts[starts.len() - 1] + run.equity.len());
    }
    Sheet::new("equity", ["label", "date", "equity"], starts[runs.len()], move |row| {
        let run = starts.partition_point(|start| *start <= row) - 1;
        let (stamp, equity) = runs[run].equity[row - starts[run]];
        vec![runs[run].label.as_str().into(), stamp.into(), equity.into()]
    })
}
