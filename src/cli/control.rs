use super::output;
use crate::jobs::Job;
use crate::jobs::args::ControlArgs;
use crate::report::text::printable;

/// Step into a paper account: close, pause, resume, set, accept or rewind
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spreadline control close --account pep-ko.db
  spreadline control pause --account portfolio.db --pair PEP KO
  spreadline control close --account portfolio.db --symbol KO
  spreadline control set signal.entry=2 broker.cost=0.001 --account pep-ko.db
  spreadline control rewind --account pep-ko.db --to 2024-06-28")]
pub struct ControlCommand {
    #[command(flatten)]
    control: ControlArgs,
}

pub fn execute(args: ControlCommand, job: &Job) -> anyhow::Result<()> {
    output::print(&(printable(&args.control.perform(job)?) + "\n"))
}
