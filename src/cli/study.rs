use spreadline_research::study::{Fold, Stability, Study, study};
use spreadline_research::sweep::{Policy, Score};
use spreadline_strategies::Registry;

use super::inputs::ExperimentArgs;
use super::out_dir::OutDir;
use super::output::OutputArgs;
use super::progress::with_progress;
use super::sweep::write_sweep;
use super::tables::{number_cell, text_cell, write_outcome};
use crate::report;
use crate::report::provenance::with_provenance;

/// Ask whether a pair's edge is real: the whole published study, and a verdict
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spreadline study oil --out results/
  spreadline study pep-ko --prices my-prices/ --set study.walk_forward.refit=true")]
pub struct Args {
    #[command(flatten)]
    experiment: ExperimentArgs,

    #[command(flatten)]
    output: OutputArgs,
}

pub fn execute(args: Args, registry: Registry) -> anyhow::Result<()> {
    let experiment = args.experiment.load(registry)?;
    let mut out = args.output.open()?;
    let (scenario, backtest) = (experiment.scenario(), experiment.backtest());
    let (formation, trading) = (scenario.formation, experiment.trading());
    let found = with_progress("study", |bar| {
        study(&backtest, formation, trading, &scenario.grid, &scenario.study, bar)
    })?;
    if let Some(out) = &mut out {
        write_tables(out, &found)?;
    }
    let summary = with_provenance(&experiment, &found);
    args.output.finish(out, &summary, |medium| report::study::page(medium, &experiment, &found))
}

fn write_tables(out: &mut OutDir, study: &Study) -> anyhow::Result<()> {
    write_sweep(out, "sweep.csv", &study.in_sample.sweep)?;
    if let Some(exclusion) = study.excluding() {
        write_sweep(out, "sweep-excluded.csv", &exclusion.optimum.sweep)?;
    }
    if let Some(best) = study.in_sample.result.outcomes.first() {
        write_outcome(out, best)?;
    }
    let keys = study.in_sample.sweep.keys();
    let rows = study.sensitivity.settings.iter().flat_map(|(name, rows)| {
        rows.iter().map(move |row| {
            let result = Some(&row.best.score).filter(|score| score.sharpe.is_some());
            let varied = [text_cell(name), number_cell(row.value)];
            varied.into_iter().chain(result_cells(keys, &row.best.policy, result))
        })
    });
    out.write_csv("sensitivity.csv", headers(&["setting", "value"], keys), rows)?;
    if let Some(walk) = study.walk_forward.done() {
        write_folds(out, keys, &walk.folds)?;
    }
    study.stability.done().map_or(Ok(()), |stability| write_stability(out, stability))
}

fn write_folds(out: &mut OutDir, keys: &[String], folds: &[Fold]) -> anyhow::Result<()> {
    let rows = folds.iter().map(|Fold { train, test, policy, score, .. }| {
        let dates = [train.from, train.to, test.from, test.to].map(|day| day.to_string());
        dates.into_iter().chain(result_cells(keys, policy, Some(score)))
    });
    let dates = ["train_from", "train_to", "test_from", "test_to"];
    out.write_csv("folds.csv", headers(&dates, keys), rows)
}

fn write_stability(out: &mut OutDir, stability: &Stability) -> anyhow::Result<()> {
    let rows = stability.tests.iter().map(|test| {
        [test.date.to_string(), number_cell(test.p_value), number_cell(test.half_life)]
    });
    out.write_csv("stability.csv", ["date", "p_value", "half_life"], rows)
}

/// The `leading` columns, then those of [`result_cells`].
fn headers(leading: &[&str], keys: &[String]) -> Vec<String> {
    let settings = keys.iter().map(|key| Policy::short_name(key));
    let all = leading.iter().copied().chain(settings).chain(["sharpe", "net_pnl", "trade_count"]);
    all.map(text_cell).collect()
}

fn result_cells(keys: &[String], policy: &Policy, score: Option<&Score>) -> Vec<String> {
    let figures =
        score.map_or([None; 3], |it| [it.sharpe, Some(it.net_pnl), Some(it.trade_count as f64)]);
    keys.iter().map(|key| policy.get(key)).chain(figures).map(number_cell).collect()
}
