use super::inputs::ExperimentArgs;
use super::output::OutputArgs;
use crate::jobs::{self, Job};

/// Ask whether a pair's or a portfolio's edge is real, and get a verdict
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spreadline study oil --out results/
  spreadline study portfolio
  spreadline study pep-ko --prices my-prices/ --set study.walk_forward.refit=true")]
pub struct StudyCommand {
    #[command(flatten)]
    experiment: ExperimentArgs,

    #[command(flatten)]
    output: OutputArgs,
}

pub fn execute(args: StudyCommand, job: Job) -> anyhow::Result<()> {
    args.output.perform("study", job, |job| jobs::study(&args.experiment.inputs(), job))
}
