use super::inputs::ExperimentArgs;
use super::output::OutputArgs;
use crate::jobs::Job;
use crate::jobs::args::AuditArgs;

/// Check that no actor's output depends on later prices, or on chance
#[derive(clap::Args)]
#[command(after_help = "\
It replays the scenario with the prices cut, and changed, after many days, and compares the events
up to each. The exit status is 1 if any differ.

Examples:
  spreadline audit pep-ko
  spreadline audit mine.toml --days 500 --json")]
pub struct AuditCommand {
    #[command(flatten)]
    experiment: ExperimentArgs,

    #[command(flatten)]
    audit: AuditArgs,

    #[command(flatten)]
    output: OutputArgs,
}

pub fn execute(args: AuditCommand, job: Job) -> anyhow::Result<()> {
    args.output.perform("audit", job, |job| args.audit.perform(&args.experiment.inputs(), job))
}
