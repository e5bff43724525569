use spreadline_feeds::files::PriceSource;

use super::output;
use crate::jobs::args::FileArgs;
use crate::jobs::{self, Job};
use crate::scenario::Supply;

/// Show what is read from files of prices, or of funding rates
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spreadline prices PEP.csv KO.xlsx
  spreadline prices SPY.csv --interval 1h --time-zone America/New_York --session 09:30-16:00
  spreadline prices my-prices/ --date-format day-first --csv > clean.csv")]
pub struct PricesCommand {
    /// A price file or folder, SYMBOL=FILE, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PriceSource>,

    /// Print one JSON object, and nothing else
    #[arg(long)]
    json: bool,

    /// Print the closes as one table, with a row for each bar and a column for each symbol; with
    /// no prices, print the funding rates
    #[arg(long, conflicts_with = "json")]
    csv: bool,

    #[command(flatten)]
    files: FileArgs,
}

pub fn execute(args: PricesCommand, job: Job) -> anyhow::Result<()> {
    let found = jobs::prices(&Supply::Files(args.paths), &args.files.read_options(), &job)?;
    match found.tables().first().filter(|_| args.csv) {
        Some(table) => output::print_with(|stdout| table.write_csv(stdout)),
        None => output::show(&found, args.json),
    }
}
