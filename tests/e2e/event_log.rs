//! How much `events.jsonl` holds, and the second replay that a later save makes for it.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use serde_json::Value;
use spreadline::engine::{WarningChannel, WarningKind};
use spreadline::jobs::{self, EventDetail, Inputs, Job};
use spreadline::prelude::*;

use crate::support::{Desk, assert_says};

#[test]
fn the_log_may_hold_only_the_decisions_or_be_left_out() {
    const DECISIONS: [&str; 6] = ["round", "signal", "refusal", "order", "fill", "trade"];
    for scenario in ["covid", "portfolio --trade-to 2002-12-31"] {
        let desk = Desk::new();
        for which in ["all", "decisions", "none"] {
            desk.run(&format!("run {scenario} --out {which} --events {which}")).ok();
            assert_eq!(desk.read(&format!("{which}/summary.json")), desk.read("all/summary.json"));
        }
        let is_decision = |line: &&str| {
            let event: Value = serde_json::from_str(line).unwrap();
            DECISIONS.contains(&event["kind"].as_str().unwrap())
        };
        let (all, decisions) = (desk.read("all/events.jsonl"), desk.read("decisions/events.jsonl"));
        assert!(decisions.contains("\"trade\""));
        assert!(all.lines().filter(is_decision).eq(decisions.lines()));
        assert!(!desk.path("none/events.jsonl").exists());
    }
    Desk::new().run("run covid --events none").fails(2, &["--out"]);
    Desk::new().run("run covid --out out --events some").fails(2, &["all, decisions, none"]);
}

#[test]
fn a_huge_log_is_warned_of_before_it_is_written() {
    let changes = ["selector.kind=distance", "portfolio.size=150", "portfolio.max_per_symbol="];
    let inputs = changes
        .into_iter()
        .fold(Inputs::of("portfolio"), |inputs, change| inputs.with(change.parse().unwrap()));
    let desk = Desk::new();
    let job = Job::default().saving_in(desk.path("out"));
    let (progress, (sender, heard)) = (job.progress.clone(), std::sync::mpsc::channel());
    let job = job.warning_to(WarningChannel::to(move |warning| {
        if warning.kind == WarningKind::Output {
            sender.send(warning.text.clone()).unwrap();
            progress.cancel();
        }
    }));
    assert!(jobs::run(&inputs, &job).is_err_and(|error| error.is_cancelled()));
    assert_says(
        &heard.try_recv().unwrap(),
        &["events.jsonl will take about", "--events decisions"],
    );
    assert_eq!(std::fs::read_dir(desk.path("out")).unwrap().count(), 0);
    assert!(!desk.run("run pep-ko --out small").ok().stderr.contains("--events"));
}

/// Orders a dollar more each time, in whichever replay.
#[derive(Serialize, Deserialize)]
struct Growing {}

impl Actor for Growing {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        static DOLLARS: AtomicUsize = AtomicUsize::new(1_000);
        if event.is_entry() {
            ctx.order(DOLLARS.fetch_add(1, Relaxed) as f64);
        }
        Ok(())
    }
}

#[test]
fn a_result_is_never_saved_with_another_replays_events() {
    let desk = Desk::new();
    let inputs = Inputs::of("covid").with("sizer.kind=growing".parse().unwrap());
    let job = Job::new(Registry::default().sizer::<Growing>("growing"));
    let found = jobs::run(&inputs, &job).unwrap();
    let first_entry = found.summary()["trades"][0]["opened"].as_str().unwrap().to_owned();
    let error = found.save(desk.path("out")).unwrap_err();
    assert_says(&error.to_string(), &[&format!("differed from this result on {first_entry}")]);
    assert_eq!(std::fs::read_dir(desk.path("out")).unwrap().count(), 0);

    let unlogged = jobs::run(&inputs, &job.with_events(EventDetail::None)).unwrap();
    unlogged.save(desk.path("out")).unwrap();
    assert!(desk.path("out/trades.csv").exists() && !desk.path("out/events.jsonl").exists());
}
