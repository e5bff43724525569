use super::output;
use crate::jobs::{self, Job};

/// List the built-in scenarios, or print one to copy
#[derive(clap::Args)]
#[command(after_help = "Example:\n  spreadline scenarios pep-ko > mine.toml")]
pub struct ScenariosCommand {
    /// The scenario to print
    name: Option<String>,

    /// Print one JSON object, and nothing else
    #[arg(long)]
    json: bool,
}

pub fn execute(args: ScenariosCommand, job: Job) -> anyhow::Result<()> {
    let Some(name) = args.name else { return output::show(&jobs::scenarios(&job)?, args.json) };
    let (toml, json) = jobs::scenario(&name, &job)?;
    output::print(if args.json { &json } else { toml })
}
