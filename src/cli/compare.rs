use super::output::OutputArgs;
use crate::jobs::Job;
use crate::jobs::args::{ChangeArgs, CompareArgs, DataArgs};

/// Replay several scenarios, or each combination of some values, side by side
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spreadline compare crisis guarded
  spreadline compare --pair XOM CVX --vary estimator.kind=static,rolling,kalman --vary signal.entry=1.5,2")]
pub struct CompareCommand {
    /// TOML files, or built-in names from `spreadline scenarios` [default with --pair: the default
    /// settings]
    #[arg(value_name = "SCENARIO", required_unless_present_any = ["pair", "legs"])]
    scenarios: Vec<String>,

    #[command(flatten)]
    compare: CompareArgs,

    #[command(flatten)]
    changes: ChangeArgs,

    #[command(flatten)]
    data: DataArgs,

    #[command(flatten)]
    output: OutputArgs,
}

pub fn execute(args: CompareCommand, job: Job) -> anyhow::Result<()> {
    let mut scenarios = Vec::new();
    for name in args.scenarios {
        scenarios.push(args.data.inputs(Some(name), &args.changes));
    }
    if scenarios.is_empty() {
        scenarios.push(args.data.inputs(None, &args.changes));
    }
    args.output.perform("compare", job, |job| args.compare.perform(&scenarios, job))
}
