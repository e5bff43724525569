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

    /// In the commands that study a pair, write a path that the shards were given as your own; repeatable
    #[arg(long = "replace-path", num_args = 2, value_names = ["THEIRS", "YOURS"], allow_hyphen_values = true)]
    paths: Vec<String>,

    #[command(flatten)]
    listed: TopArgs,

    #[command(flatten)]
    output: OutputArgs,
}

pub fn execute(args: MergeCommand, job: Job) -> anyhow::Result<()> {
    let paths = Vec::from_iter(args.paths.chunks(2).map(|two| (two[0].as_str(), two[1].as_str())));
    let merge = |job: &Job| jobs::merge_with_paths(&args.folders, args.listed.top, &paths, job);
    args.output.perform("merge", job, merge)
}
