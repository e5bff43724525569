//! Times a replay, a sweep and a whole study, without reading prices or writing results.
//!
//! `cargo bench` uses `pep-ko` on the built-in sample; `SCENARIO=file.toml cargo bench` another.

use criterion::{Criterion, Throughput};
use spreadline::prelude::*;
use spreadline::research::Progress;
use spreadline::research::study::study;
use spreadline::research::sweep::sweep;

fn experiment(overrides: &[&str]) -> Experiment {
    let registry = Registry::default();
    let name = std::env::var("SCENARIO").unwrap_or("pep-ko".into());
    let overrides: Vec<_> = overrides.iter().map(|text| text.parse().unwrap()).collect();
    let scenario = Scenario::load(&name, &overrides, &registry).unwrap();
    let prices = PairPrices::for_scenario(&scenario).unwrap();
    Experiment::new(scenario, prices, registry).unwrap()
}

/// Throughput counts trading days alone, though the warm-up is timed too.
fn replays(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("replay");
    for kind in ["static", "rolling", "kalman"] {
        let experiment = experiment(&[&format!("estimator.kind={kind}")]);
        let days = experiment.trading().of(experiment.prices().bars()).len();
        group.throughput(Throughput::Elements(days as u64));
        group.bench_function(kind, |bencher| bencher.iter(|| experiment.run().unwrap()));
    }
}

fn research(criterion: &mut Criterion) {
    let experiment = experiment(&[]);
    let Scenario { formation, grid, study: plan, .. } = experiment.scenario();
    let (backtest, trading) = (experiment.backtest(), experiment.trading());
    let progress = Progress::default();
    let mut group = criterion.benchmark_group("research");
    group.bench_function("sweep", |bencher| {
        bencher.iter(|| sweep(&backtest, grid, &[trading], &progress).unwrap().best());
    });
    group.sample_size(10).bench_function("study", |bencher| {
        bencher.iter(|| study(&backtest, *formation, trading, grid, plan, &progress).unwrap());
    });
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    replays(&mut criterion);
    research(&mut criterion);
    criterion.final_summary();
}
