use super::inputs::ExperimentArgs;
use super::output::OutputArgs;
use crate::jobs::Job;
use crate::jobs::args::RunArgs;

/// Replay a scenario through the actors
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spreadline run covid
  spreadline run --pair XOM CVX --trade-from 2015-01-01
  spreadline run pep-ko --prices PEP.csv --prices KO.csv --set estimator.kind=kalman --out results/")]
pub struct RunCommand {
    #[command(flatten)]
    experiment: ExperimentArgs,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    run: RunArgs,
}

pub fn execute(args: RunCommand, job: Job) -> anyhow::Result<()> {
    args.output.perform("run", job, |job| args.run.perform(&args.experiment.inputs(), job))
}
