use std::path::PathBuf;

use super::output::OutputArgs;
use crate::jobs::args::TopArgs;
use crate::jobs::{self, Job};

/// Join the shards of a screen into the result that one machine would give
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  spreadline screen --shard 1/2 --out shards/1
  spreadline screen --shard 2/2 --out shards/2
  spreadline merge shards/* --out results/")]
pub struct MergeCommand {
    /// The --out folder of each shard, in any order
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,

    #[command(flatten)]
    listed: TopArgs,

    #[command(flatten)]
    output: OutputArgs,
}

pub fn execute(args: MergeCommand, job: Job) -> anyhow::Result<()> {
    args.output.perform("merge", job, |job| jobs::merge(&args.folders, args.listed.top, job))
}
