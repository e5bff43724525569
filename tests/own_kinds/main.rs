//! The command line with a user's kinds added. Each test starts this same binary as that program.

mod kinds;
#[allow(dead_code, reason = "the end-to-end tests use the rest")]
#[path = "../e2e/support/mod.rs"]
mod support;

use std::process::{Command, ExitCode};

use libtest_mimic::{Arguments, Trial};
use serde_json::{Value, json};
use support::*;

const AS_PROGRAM: &str = "SPREADLINE_TEST_AS_PROGRAM";

const MINE: &str = "pair = ['PEP', 'KO']
formation = { from = 2013-01-01, to = 2017-12-31 }
trading = { from = 2018-01-01, to = 2022-12-31 }
broker = { fill = 'same-close', cost_basis = 'entry' }
[signal]
kind = 'band'
width = 2.15
inner = 0.5
[grid.vary]
signal.width = [1.5, 2.15, 2.4]
signal.inner = { from = 0.25, to = 0.75, step = 0.25 }
";

macro_rules! trials {
    ($($test:ident),* $(,)?) => {
        vec![$(Trial::test(stringify!($test), || {
            $test();
            Ok(())
        })),*]
    };
}

fn main() -> ExitCode {
    if std::env::var_os(AS_PROGRAM).is_some() {
        return spreadline::cli::run(kinds::registry());
    }
    let trials = trials![
        a_kind_works_in_a_scenario_file_and_in_set,
        a_wrong_setting_is_shown_with_its_line_and_a_fix,
        sweep_and_study_vary_its_settings_and_count_every_policy,
        published_values_reach_the_daily_table_and_the_report,
        a_failure_or_a_panic_names_the_actor_and_the_day,
        audit_fails_the_clock_a_global_and_a_file,
    ];
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("mine.toml", MINE);
    desk
}

fn run(desk: &Desk, args: &str) -> Ran {
    let mut command = Command::new(std::env::current_exe().unwrap());
    Ran::of(command.args(args.split_whitespace()).env(AS_PROGRAM, "1").current_dir(desk.path("")))
}

fn json(desk: &Desk, args: &str) -> Value {
    serde_json::from_str(&run(desk, &format!("{args} --json")).ok().stdout).unwrap()
}

fn a_kind_works_in_a_scenario_file_and_in_set() {
    let desk = desk();
    let published = json!({ "trade_count": 9, "net_pnl": 17_178.62 });
    assert_matches(&json(&desk, "run mine.toml"), &published, "file");
    let swapped = "run pep-ko --set signal.kind=band --set signal.width=2.15 --set signal.inner=.5";
    assert_matches(&json(&desk, swapped), &published, "set");
    let staked = json(&desk, "run mine.toml --set sizer.kind=stake --set sizer.lots=7");
    assert_eq!(staked["trades"][0]["notional"], 7_000.0);
}

fn a_wrong_setting_is_shown_with_its_line_and_a_fix() {
    let desk = desk();
    desk.write("typo.toml", MINE.replace("\nwidth", "\nwidht"));
    run(&desk, "run typo.toml").fails(2, &["line 7", "did you mean `width`?"]);
    run(&desk, "run mine.toml --set signal.width=-1").fails(2, &["must be above 0, not -1"]);
    run(&desk, "run covid --set signal.kind=band").fails(2, &["`signal.width` is missing"]);
    run(&desk, "run covid --set signal.kind=bnad").fails(2, &["did you mean `band`?"]);
}

fn sweep_and_study_vary_its_settings_and_count_every_policy() {
    let desk = desk();
    let own = json(&desk, "sweep mine.toml");
    let same_grid = "--set grid.vary.signal.entry=[1.5,2.15,2.4] \
        --set grid.vary.signal.exit=[0.25,0.5,0.75]";
    let built_in = json(&desk, &format!("sweep pep-ko {same_grid}"));
    let policy = json!({ "signal.width": built_in["entry"], "signal.inner": built_in["exit"] });
    let best = json!({ "policies": 9, "sharpe": built_in["sharpe"], "policy": policy });
    assert_matches(&own, &best, "sweep");

    let wider = "--set sizer.kind=stake --set sizer.lots=1 --set grid.vary.sizer.lots=[10,20]";
    let study = json(&desk, &format!("study mine.toml {wider}"));
    assert_eq!(study["in_sample"]["policies"], 18);
    assert!(study["exclusion"]["deflated_sharpe"].is_f64(), "{study}");
}

fn published_values_reach_the_daily_table_and_the_report() {
    let desk = desk();
    for (name, column) in [("mine", "mine"), ("equity", "value_equity"), ("=1+1", "'=1+1")] {
        run(&desk, &format!("run covid --set guards.publisher.name={name} --out out")).ok();
        let days = read_csv(&desk.path("out/daily.csv"));
        assert_eq!((&*days[0]["date"], &*days[0][column]), ("2020-02-03", ""));
        assert_eq!(days[1][column], days[1]["y_close"]);
    }
    run(&desk, "run covid --set guards.publisher.name=gap</script> --out out").ok();
    let report = desk.read("out/report.html");
    assert!(report.contains("<figcaption>gap&lt;/script&gt;") && !report.contains("gap</script>"));
}

fn a_failure_or_a_panic_names_the_actor_and_the_day() {
    let desk = desk();
    let named = ["the guard `faulty` failed on 2020-03-16", "out of ideas"];
    for command in ["run", "sweep", "audit"] {
        for panics in [false, true] {
            let fault = format!("--set guards.faulty={{on='2020-03-16',panics={panics}}}");
            run(&desk, &format!("{command} mine.toml {fault} --out out")).fails(1, &named);
        }
    }
    assert_eq!(std::fs::read_dir(desk.path("out")).unwrap().count(), 0);
}

fn audit_fails_the_clock_a_global_and_a_file() {
    let desk = desk();
    assert_eq!(json(&desk, "audit mine.toml --days 3")["passed"], true);
    for (change, actor, check, fault) in [
        ("guards.clock={}", "clock", "repeat", "is not deterministic"),
        ("guards.hoarder={}", "hoarder", "repeat", "is not deterministic"),
        ("signal.kind=reader", "reader", "calendar", "knows of particular dates"),
    ] {
        let audit = format!("audit covid --set {change}");
        let ran = run(&desk, &format!("{audit} --json")).fails(1, &["the audit failed", actor]);
        let found: Value = serde_json::from_str(&ran.stdout).unwrap();
        let expected = json!({ "passed": false, "difference": { "actor": actor, "check": check } });
        assert_matches(&found, &expected, actor);
        let day = found["difference"]["date"].as_str().unwrap();
        assert_says(&run(&desk, &audit).stdout, &[&format!("`{actor}` {fault}"), day]);
    }
}
