use super::inputs::ExperimentArgs;
use super::output::OutputArgs;
use crate::jobs::Job;
use crate::jobs::args::SweepArgs;

/// Score every policy of a scenario's grid
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spreadline sweep pep-ko
  spreadline sweep rolling --set 'grid.vary.estimator.window=[126, 252, 504]' --out results/")]
pub struct SweepCommand {
    #[command(flatten)]
    experiment: ExperimentArgs,

    #[command(flatten)]
    sweep: SweepArgs,

    #[command(flatten)]
    output: OutputArgs,
}

pub fn execute(args: SweepCommand, job: Job) -> anyhow::Result<()> {
    args.output.perform("sweep", job, |job| args.sweep.perform(&args.experiment.inputs(), job))
}
