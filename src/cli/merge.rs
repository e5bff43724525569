use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use spreadline_research::screen::{Merge, Share};

use super::screen::SHARD_FILE;
use super::screen::results::ResultArgs;

/// Join the shards of a screen into the result that one machine would give
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  spreadline screen --shard 1/2 --out shards/1
  spreadline screen --shard 2/2 --out shards/2
  spreadline merge shards/* --out results/")]
pub struct Args {
    /// The --out folder of each shard, in any order
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,

    #[command(flatten)]
    results: ResultArgs,
}

pub fn execute(args: Args) -> anyhow::Result<()> {
    let mut merge = Merge::new(args.results.top);
    for folder in &args.folders {
        let added = read(folder).and_then(|share| Ok(merge.add(share)?));
        added.with_context(|| folder.display().to_string())?;
    }
    args.results.show(&merge.finish()?, args.results.output.open()?)
}

fn read(folder: &Path) -> anyhow::Result<Share> {
    let is_the_file = folder.is_file() && folder.ends_with(SHARD_FILE);
    match std::fs::read(if is_the_file { folder.to_owned() } else { folder.join(SHARD_FILE) }) {
        Ok(bytes) => Ok(Share::from_bytes(&bytes)?),
        Err(_) if !folder.is_dir() => {
            bail!("there is no such folder; give each shard's --out folder")
        }
        Err(error) if error.kind() == ErrorKind::NotFound => bail!(
            "the folder has no {SHARD_FILE}: its shard has not finished, or it is not the --out of a screen with --shard"
        ),
        Err(error) => Err(error).context(format!("can't read {SHARD_FILE}")),
    }
}
