mod groups;
mod options;
pub(super) mod results;

use std::path::Path;

use serde_json::json;
use spreadline_feeds::PriceSeries;
use spreadline_feeds::files::{PriceSource, read};
use spreadline_research::screen::{Prices, Screen, Shard, Share};
use spreadline_strategies::Registry;

use self::options::{FilterArgs, WindowArgs};
use self::results::ResultArgs;
use super::inputs::FileArgs;
use super::out_dir::OutDir;
use super::output;
use super::progress::with_progress;
use crate::report::format::counted;
use crate::sample;
use crate::scenario::{MarketScenario, Override};

/// The one file in a shard's `--out` folder.
pub(super) const SHARD_FILE: &str = "shard.bin";

/// Test every ordered pair of a universe for cointegration, and rank them
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spreadline screen --from 2013-01-01 --to 2017-12-31
  spreadline screen --prices universe.csv --from 2013-01-01 --to 2017-12-31 \\
      --trade-from 2018-01-01 --beta positive --max-half-life 60 --out results/")]
pub struct Args {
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
    windows: WindowArgs,

    #[command(flatten)]
    filters: FilterArgs,

    #[command(flatten)]
    files: FileArgs,

    #[command(flatten)]
    results: ResultArgs,
}

pub fn execute(args: Args, registry: Registry) -> anyhow::Result<()> {
    let mut scenario = MarketScenario::load(args.scenario.as_deref(), &args.overrides, &registry)?;
    scenario.files = args.files.over(scenario.files)?;
    if !args.prices.is_empty() {
        scenario.prices = args.prices;
    }
    let (series, source, warnings) = load(&scenario)?;
    warn_of(&warnings);

    let mut settings = args.windows.settings(&scenario, &series, &registry)?;
    args.filters.apply(&mut settings, &series)?;
    options::check(&settings)?;
    let prices: Vec<Prices> = series
        .iter()
        .map(|it| Prices::new(&it.symbol, &it.dates, &it.closes).with_opens(&it.opens))
        .collect();
    let screen =
        Screen::new(&prices, settings)?.with_registry(registry).with_source(source, warnings);

    let (out, top) = (args.results.output.open()?, args.results.top);
    match (args.shard, out) {
        (Some(shard), Some(out)) => {
            let run = |progress: &_| screen.with_progress(progress).run_shard(shard, top);
            write_share(&with_progress("Screening", run)?, out, args.results.output.json)
        }
        (_, out) => {
            let ranking =
                with_progress("Screening", |progress| screen.with_progress(progress).run(top))?;
            args.results.show(&ranking, out)
        }
    }
}

/// Every series, where they came from, and what looks wrong in them. The words name files but not
/// their folders, which differ between the machines of a cluster.
fn load(scenario: &MarketScenario) -> anyhow::Result<(Vec<PriceSeries>, String, Vec<String>)> {
    if scenario.prices.is_empty() {
        return Ok((sample::series(None)?, sample::NAME.to_owned(), Vec::new()));
    }
    let prices = read(&scenario.prices, None, &scenario.files)?;
    let name = |path: &Path| path.file_name().unwrap_or(path.as_os_str()).display().to_string();
    let shorten = |warning: String| {
        let paths = scenario.prices.iter().map(|source| &source.path);
        paths.fold(warning, |text, path| {
            text.replace(&path.components().as_path().display().to_string(), &name(path))
        })
    };
    let source = match &scenario.prices[..] {
        few @ ([_] | [_, _]) => {
            few.iter().map(|it| name(&it.path)).collect::<Vec<_>>().join(" and ")
        }
        many => format!("{} files or folders", many.len()),
    };
    Ok((prices.series, source, prices.warnings.into_iter().map(shorten).collect()))
}

/// A market's files can hold hundreds of doubtful days, which would bury the result.
fn warn_of(warnings: &[String]) {
    const SHOWN: usize = 5;
    warnings.iter().take(SHOWN).for_each(|warning| output::warn(warning));
    if warnings.len() > SHOWN {
        let more = warnings.len() - SHOWN;
        output::warn(&format!("{more} more about the prices; --json and the report list them all"));
    }
}

fn write_share(share: &Share, mut out: OutDir, json: bool) -> anyhow::Result<()> {
    out.write(SHARD_FILE, |file| Ok(file.write_all(&share.to_bytes())?))?;
    let written = out.commit()?;
    let (shard, tested) = (share.shard(), share.tested());
    if json {
        return output::print_json(&json!({ "shard": shard, "tested": tested }));
    }
    let tested = counted(tested, "ordered pair");
    output::print(&format!(
        "Shard {shard} tested {tested}, and {written}. Join the shards with `spreadline merge`.\n"
    ))
}
