use serde_json::{Value, json};
use spreadline::strategies::synthetic::SyntheticPair;

use crate::support::*;

fn labels(found: &Value) -> Vec<&str> {
    found["runs"].as_array().unwrap().iter().map(|run| run["label"].as_str().unwrap()).collect()
}

#[test]
fn each_run_has_the_keys_and_figures_of_run() {
    let desk = Desk::new();
    let found = desk.json("compare crisis guarded --set broker.cost=0.001");
    assert_eq!(labels(&found), ["crisis", "guarded"]);
    for (n, name) in ["crisis", "guarded"].into_iter().enumerate() {
        let mut run = found["runs"][n].clone();
        run.as_object_mut().unwrap().remove("label");
        assert_eq!(run, desk.json(&format!("run {name} --set broker.cost=0.001")));
    }
}

#[test]
fn every_combination_is_tried_in_order_and_called_a_search() {
    let desk = Desk::new();
    let call = "compare covid --vary estimator.kind=static,kalman --vary signal.entry=1.5,2";
    let found = desk.json(&format!("{call} --out out"));
    assert_eq!(
        labels(&found)[1..3],
        ["estimator.kind=static signal.entry=2", "estimator.kind=kalman signal.entry=1.5"]
    );
    let alone = desk.json("run covid --set estimator.kind=kalman --set signal.entry=1.5");
    assert_eq!(found["runs"][2]["net_pnl"], alone["net_pnl"]);
    assert_eq!(read_csv(&desk.path("out/runs.csv"))[2]["net_pnl"], alone["net_pnl"].to_string());
    let equity = read_csv(&desk.path("out/equity.csv"));
    assert_eq!(
        (equity.len(), &equity[3 * 62 - 1]["equity"]),
        (4 * 62, &alone["final_equity"].to_string())
    );
    assert_says(
        &desk.run(call).ok().stdout,
        &["PEP against KO", "best of these 4 runs is itself a search"],
    );
}

#[test]
fn a_value_may_be_a_list_and_other_days_are_pointed_out() {
    let desk = Desk::new();
    let found = desk.json("compare covid --vary pair=['PEP','KO'],['XOM','CVX']");
    assert_eq!(found["runs"][1]["pair"], json!(["XOM", "CVX"]));
    assert_says(
        &desk.run("compare covid crisis").ok().stdout,
        &["JPM against BAC", "different days"],
    );
}

#[test]
fn standard_input_serves_every_run_and_a_warning_is_given_once() {
    let (desk, mut bars) = (Desk::new(), SyntheticPair::cointegrated(1).bars(900));
    bars[850..].iter_mut().for_each(|bar| bar.close.x *= 4.0);
    desk.write_pair("pair.csv", ["Y", "X"], &bars);
    let mut command = desk.command("compare --pair Y X --prices - --vary broker.cost=0,0.001");
    let ran = Ran::of(command.stdin(std::fs::File::open(desk.path("pair.csv")).unwrap())).ok();
    assert_eq!(
        ran.stderr.matches("×4").count() + ran.stderr.matches("×3.9").count(),
        1,
        "{}",
        ran.stderr
    );
    assert_says(&ran.stdout, &["40% fit the hedge", "broker.cost=0.001"]);
}

#[test]
fn wrong_comparisons_say_what_to_change() {
    let desk = Desk::new();
    let many = ["signal.entry", "sizer.risk", "broker.cost"]
        .map(|key| format!("--vary {key}=1,2,3,4,5,6,7"));
    for (options, phrase) in [
        ("", "needs two runs"),
        ("--vary signal.entry", "KEY=A,B"),
        ("--vary signal.entry=2,-1", "--vary signal.entry=-1: "),
        ("--vary signal.entyr=1,2", "did you mean `entry`"),
        ("--vary signal.entry=1,2 --vary signal.entry=3", "varied twice"),
        (&many.join(" "), "343 runs"),
    ] {
        desk.run(&format!("compare covid {options}")).fails(2, &[phrase]);
    }
    desk.run("compare covid breakdown --out out")
        .fails(1, &["`breakdown` failed", "no day to trade"]);
    assert_eq!(std::fs::read_dir(desk.path("out")).unwrap().count(), 0);
}

/// The most kilobytes that a comparison of so many `runs` has held once it has saved them.
#[cfg(target_os = "linux")]
fn peak_memory(desk: &Desk, runs: usize) -> usize {
    use std::io::Read;

    let capitals = Vec::from_iter((1..=runs).map(|run| format!("{run}000"))).join(",");
    let call = "compare --pair Y X --prices pair.csv --set signal.entry=1 --set signal.exit=0.9 --set broker.fill=same-close --out out --json";
    let mut command = desk.command(&format!("{call} --vary broker.capital={capitals}"));
    let mut child = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
    // The files are written before the JSON is printed, and the program waits for this to read it.
    let mut stdout = child.stdout.take().unwrap();
    stdout.read_exact(&mut [0]).unwrap();
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    drop(stdout);
    child.wait().unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    peak.trim_end_matches("kB").trim().parse().unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn many_runs_take_no_more_memory_than_a_few_and_are_all_saved() {
    let (desk, mut bars) = (Desk::new(), SyntheticPair::cointegrated(1).bars(6_000));
    for (day, bar) in bars.iter_mut().enumerate() {
        bar.close.y = bar.close.x * (1.0 + 0.0001 * (day as f64).sin() + [0.0, 0.01, 0.0][day % 3]);
    }
    desk.write_pair("pair.csv", ["Y", "X"], &bars);
    let (few, many) = (peak_memory(&desk, 2), peak_memory(&desk, 24));
    assert!(many < few + 48_000, "{few} kB for 2 runs, and {many} kB for 24");

    let call = "run --pair Y X --prices pair.csv --set signal.entry=1 --set signal.exit=0.9 --set broker.fill=same-close --set broker.capital=24000";
    let alone = desk.json(call);
    assert!(alone["trade_count"].as_u64() > Some(1_000));
    assert_eq!(read_json(&desk.path("out/summary.json"))["runs"][23]["trades"], alone["trades"]);
    let equity = desk.read("out/equity.csv");
    assert_eq!(equity.lines().count(), 1 + 24 * 3_600);
    assert!(equity.ends_with(&format!(",{}\n", alone["final_equity"])));
}
