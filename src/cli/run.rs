use std::io::Write;

use serde::Serialize;
use spreadline_engine::{Date, FillTiming, Outcome, Performance, Record, Trade};
use spreadline_strategies::{FormationFit, Registry};

use super::inputs::ExperimentArgs;
use super::output::OutputArgs;
use super::tables::write_outcome;
use crate::report::provenance::with_provenance;
use crate::{Experiment, report};

/// Replay a scenario through the actors
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spreadline run covid
  spreadline run pep-ko --prices PEP.csv --prices KO.csv --set estimator.kind=kalman --out results/")]
pub struct Args {
    #[command(flatten)]
    experiment: ExperimentArgs,

    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Serialize)]
struct Summary<'a> {
    #[serde(flatten)]
    performance: Performance,
    fill: FillTiming,
    insolvent_on: Option<Date>,
    trades: &'a [Trade],
    formation: Option<&'a FormationFit>,
}

pub fn execute(args: Args, registry: Registry) -> anyhow::Result<()> {
    let experiment = args.experiment.load(registry)?;
    let mut out = args.output.open()?;
    let outcome = match &mut out {
        None => experiment.run()?,
        Some(out) => {
            let outcome = out.write("events.jsonl", |file| run_and_log(&experiment, file))?;
            write_outcome(out, &outcome)?;
            outcome
        }
    };
    let summary = Summary {
        performance: outcome.performance(),
        fill: experiment.scenario().strategy.broker.fill,
        insolvent_on: outcome.insolvent_on,
        trades: &outcome.trades,
        formation: experiment.fit(),
    };
    let summary = with_provenance(&experiment, summary);
    args.output.finish(out, &summary, |medium| report::run::page(medium, &experiment, &outcome))
}

fn run_and_log(experiment: &Experiment, log: &mut (dyn Write + Send)) -> anyhow::Result<Outcome> {
    let mut written = Ok(());
    let write = |record: &Record| {
        if written.is_ok() {
            let line = serde_json::to_writer(&mut *log, record).map_err(std::io::Error::from);
            written = line.and_then(|()| log.write_all(b"\n"));
        }
    };
    let outcome = experiment.backtest().replay_with(experiment.trading(), write)?;
    written?;
    Ok(outcome)
}
