use std::path::PathBuf;

use super::output;
use crate::jobs::args::FetchArgs;
use crate::jobs::{self, Job, Stop};

/// Download adjusted prices as plain CSV files
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spreadline fetch PEP KO --feed yahoo --out prices/
  spreadline fetch ETHUSDT BTCUSDT --feed binance --interval 1h --from 2024-01-01 --out hourly/
  spreadline fetch ETHUSDT BTCUSDT --feed binance-futures --out perpetuals/")]
pub struct FetchCommand {
    #[command(flatten)]
    fetch: FetchArgs,

    /// The folder in which to write SYMBOL.csv
    #[arg(long, value_name = "DIR")]
    out: PathBuf,

    /// Print one JSON object, and nothing else
    #[arg(long)]
    json: bool,
}

pub fn execute(args: FetchCommand, job: Job) -> anyhow::Result<()> {
    let options = args.fetch.options(Stop::default());
    super::interrupt::leave_nothing_unfinished();
    output::show(&jobs::fetch(&options, &job.saving_in(args.out))?, args.json)
}
