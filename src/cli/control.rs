use super::output;
use crate::jobs::args::ControlArgs;
use crate::report::text::printable;

/// Step into a paper account: close, pause, resume or rewind
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spreadline control close --account pep-ko.db
  spreadline control pause --account portfolio.db --pair PEP KO
  spreadline control rewind --account pep-ko.db --to 2024-06-28")]
pub struct ControlCommand {
    #[command(flatten)]
    control: ControlArgs,
}

pub fn execute(args: ControlCommand) -> anyhow::Result<()> {
    output::print(&(printable(&args.control.perform()?) + "\n"))
}
