use serde::Serialize;
use spreadline_research::study::Optimum;
use spreadline_research::sweep::{Policy, Score, Scored, Sweep, sweep};
use spreadline_strategies::Registry;

use super::inputs::ExperimentArgs;
use super::out_dir::OutDir;
use super::output::OutputArgs;
use super::progress::with_progress;
use super::tables::{number_cell, text_cell};
use crate::report;
use crate::report::provenance::with_provenance;

/// Score every policy of a scenario's grid
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spreadline sweep pep-ko
  spreadline sweep rolling --set 'grid.vary.estimator.window=[126, 252, 504]' --out results/")]
pub struct Args {
    #[command(flatten)]
    experiment: ExperimentArgs,

    /// How many of the best policies to list
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u16).range(1..))]
    top: u16,

    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Serialize)]
struct Summary<'a> {
    #[serde(flatten)]
    optimum: &'a Optimum,
    top: &'a [Scored],
}

pub fn execute(args: Args, registry: Registry) -> anyhow::Result<()> {
    let experiment = args.experiment.load(registry)?;
    let mut out = args.output.open()?;
    let (scenario, backtest) = (experiment.scenario(), experiment.backtest());
    let windows = [experiment.trading()];
    let swept = with_progress("sweep", |bar| sweep(&backtest, &scenario.grid, &windows, bar))?;
    let optimum = Optimum::of(&backtest, swept, &windows, &scenario.study)?;
    if let Some(out) = &mut out {
        write_sweep(out, "sweep.csv", &optimum.sweep)?;
    }
    let top = optimum.sweep.top(args.top.into());
    let summary = with_provenance(&experiment, Summary { optimum: &optimum, top: &top });
    let page = |medium| report::sweep::page(medium, &experiment, &optimum, &top);
    args.output.finish(out, &summary, page)
}

/// Writes a row for each policy: its settings, then its Sharpe ratio.
pub fn write_sweep(out: &mut OutDir, name: &str, sweep: &Sweep) -> anyhow::Result<()> {
    let settings = sweep.keys().iter().map(|key| text_cell(Policy::short_name(key)));
    let rows = sweep.rows().map(|(values, Score { sharpe, .. })| {
        values.iter().map(|value| number_cell(*value)).chain([number_cell(*sharpe)])
    });
    out.write_csv(name, settings.chain(["sharpe".to_owned()]), rows)
}
