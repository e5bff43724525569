use spreadline_feeds::files::PriceSource;
use spreadline_research::screen::Shard;

use super::output::{self, OutputArgs};
use crate::jobs::args::{ChangeArgs, FileArgs, ScreenArgs, TopArgs, inputs, supply};
use crate::jobs::{self, Job};
use crate::report::{Medium, text};
use crate::scenario::Override;

/// Test every ordered pair of a universe for cointegration, and rank them
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spreadline screen --from 2013-01-01 --to 2017-12-31
  spreadline screen --prices universe.csv --from 2013-01-01 --to 2017-12-31 \\
      --trade-from 2018-01-01 --beta positive --max-half-life 60 --out results/")]
pub struct ScreenCommand {
    /// A TOML file or a built-in name, for its windows and its strategy; its pair is not used
    scenario: Option<String>,

    /// A price file or folder, SYMBOL=FILE, or - for standard input; repeatable [default: the
    /// scenario's, or the built-in sample]
    #[arg(long, value_name = "PATH")]
    prices: Vec<PriceSource>,

    /// Override a scenario key, as in signal.entry=2; repeatable
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<Override>,

    /// Do only the K-th of N equal shares, and write it into --out for `spreadline merge`
    #[arg(long, value_name = "K/N", requires = "out")]
    shard: Option<Shard>,

    #[command(flatten)]
    screen: ScreenArgs,

    #[command(flatten)]
    files: FileArgs,

    #[command(flatten)]
    listed: TopArgs,

    #[command(flatten)]
    output: OutputArgs,
}

pub fn execute(args: ScreenCommand, job: Job) -> anyhow::Result<()> {
    let options = args.screen.options(&args.listed);
    let changes = ChangeArgs::of(args.overrides);
    let inputs = inputs(args.scenario, &changes, supply(&args.prices), &args.files);
    let Some(shard) = args.shard else {
        return args.output.perform("screen", job, |job| jobs::screen(&inputs, &options, job));
    };
    let work = |job: &Job| jobs::screen_shard(&inputs, &options, shard, job);
    let found = args.output.work("screen", job, work)?;
    if args.output.json {
        return output::print(&found.json());
    }
    // One line, for a scheduler's log.
    output::print(&(text::printable(&found.page(Medium::Terminal).title) + "\n"))
}
