//! A job's progress, as one of its own actors finds it on each bar.

use std::sync::{Arc, Mutex};

use spreadline::engine::Stage;
use spreadline::jobs::{self, Findings, Inputs, Job, Variation};
use spreadline::prelude::*;
use spreadline::research::Progress;

use crate::support::Desk;

/// A guard that calls a function at each close.
struct Observer(Arc<dyn Fn() + Send + Sync>);

impl Actor for Observer {
    fn on_event_sync(&mut self, event: &Event, _: &mut Context) -> ActorResult {
        if matches!(event, Event::Mark(_)) {
            (self.0)();
        }
        Ok(())
    }
}

/// A job whose guard `observer` calls `observe`.
fn observed_job(observe: impl Fn(&Progress) + Send + Sync + 'static) -> Job {
    let mut job = Job::default();
    let progress = job.progress.clone();
    let observe: Arc<dyn Fn() + Send + Sync> = Arc::new(move || observe(&progress));
    job.registry = Registry::default().made_by(Stage::Guard, "observer", None, move |_| {
        Ok((Box::new(Observer(observe.clone())), Default::default()))
    });
    job
}

fn inputs(scenario: &str, changes: &[&str]) -> Inputs {
    let changes = changes.iter().chain(&["guards.observer={}"]);
    changes.fold(Inputs::of(scenario), |inputs, change| inputs.with(change.parse().unwrap()))
}

/// Expects `work` to replay in these `stages`, to move in each, and never to go back.
#[track_caller]
fn assert_goes_through(
    stages: &[&str],
    work: impl Fn(&Job) -> Result<Findings, spreadline::Error> + Sync,
) {
    let (desk, seen) = (Desk::new(), Arc::new(Mutex::new(Vec::new())));
    let noted = seen.clone();
    let job = observed_job(move |progress| {
        let mut noted = noted.lock().unwrap();
        noted.push((progress.stage().unwrap(), progress.fraction()));
    });
    let job = job.saving_in(desk.path("out"));
    // One thread, or a stage's few replays could all end together.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    pool.install(|| work(&job)).unwrap();

    let seen = seen.lock().unwrap();
    assert!(seen.is_sorted_by(|earlier, later| earlier.1 <= later.1));
    let by_stage = seen.chunk_by(|one, next| one.0 == next.0);
    let moving = by_stage.filter(|stage| stage[0].1 < stage[stage.len() - 1].1);
    assert_eq!(Vec::from_iter(moving.map(|stage| stage[0].0.as_str())), stages);
    assert!(seen[seen.len() - 1].1 < 1.0, "the files are still to be written");
    assert_eq!(job.progress.fraction(), 1.0);
    assert!(job.progress.stage().unwrap().starts_with("writing "));
}

const SHORT: &str = "trading.to=2002-12-31";

#[test]
fn a_run_and_a_comparison_move_with_their_bars() {
    assert_goes_through(&["replaying"], |job| jobs::run(&inputs("covid", &[]), job));
    assert_goes_through(&["replaying"], |job| jobs::run(&inputs("portfolio", &[SHORT]), job));
    let both = [inputs("portfolio", &[SHORT]), inputs("covid", &[])];
    assert_goes_through(&["replaying 2 runs"], |job| jobs::compare(&both, &[], job));
}

#[test]
fn a_portfolios_sweep_and_study_go_through_their_stages_once() {
    let grid = "grid={ vary = { formation.lookback = ['9 months', '12 months'], portfolio.size = [1, 2] } }";
    let portfolio = inputs("portfolio", &[SHORT, grid, "study.surrogates=19", "study.draws=19"]);
    let stages = [
        "searching the grid",
        "testing for luck",
        "trying other fills and costs",
        "trying random pairs",
    ];
    assert_goes_through(&stages[..2], |job| jobs::sweep(&portfolio, 1, job));
    assert_goes_through(&stages, |job| jobs::study(&portfolio, job));
}

#[test]
fn a_cancelled_comparison_stops_within_its_run() {
    let bars = Arc::new(Mutex::new(0));
    let counted = bars.clone();
    let job = observed_job(move |progress| {
        *counted.lock().unwrap() += 1;
        progress.cancel();
    });
    let costs = Variation::new("broker.cost", [0.0, 0.001]);
    let ended = jobs::compare(&[inputs("covid", &[])], &[costs], &job);
    assert!(ended.is_err_and(|error| error.is_cancelled()));
    assert_eq!(*bars.lock().unwrap(), 1);
}
