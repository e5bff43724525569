use super::output::{self, OutputArgs};
use crate::jobs::args::StatusArgs;
use crate::jobs::{self, Job};

/// Show a paper account, running or not
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spreadline status --account pep-ko.db --out report/
  spreadline status --account pep-ko.db --orders --holdings positions.csv")]
pub struct StatusCommand {
    #[command(flatten)]
    status: StatusArgs,

    /// Print what is to be traded at the next bar, netted by symbol, as CSV
    #[arg(long, conflicts_with_all = ["json", "out"])]
    orders: bool,

    #[command(flatten)]
    output: OutputArgs,
}

pub fn execute(args: StatusCommand, job: Job) -> anyhow::Result<()> {
    if args.orders {
        let orders =
            jobs::orders_against(&args.status.account, args.status.holdings.as_deref(), &job)?;
        return output::print_with(|stdout| orders.write_csv(stdout));
    }
    args.output.perform("status", job, |job| args.status.perform(job))
}
