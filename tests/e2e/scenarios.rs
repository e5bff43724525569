use spreadline::scenario::BUILT_IN;

use crate::support::*;

const BARE: &str = "pair = ['PEP', 'KO']
[formation]
from = 2013-01-01
to = 2017-12-31
[trading]
from = 2018-01-01
";

#[test]
fn a_printed_scenario_runs_as_the_built_in_does() {
    let desk = Desk::new();
    let names: Vec<_> = BUILT_IN.iter().map(|(name, _)| *name).collect();
    assert_says(&desk.run("scenarios").ok().stdout, &names);
    desk.write("copy.toml", desk.run("scenarios guarded").ok().stdout);
    assert_eq!(desk.json("run copy.toml")["trades"], desk.json("run guarded")["trades"]);
}

#[test]
fn a_fault_in_a_file_is_shown_with_its_line_and_its_fix() {
    let desk = Desk::new();
    for (added, phrases) in [
        ("[signal]\nentyr = 2", ["line 8", "did you mean `entry`"]),
        ("[signal]\nentry = 1\nexit = 1.5", ["line 9", "signal.exit"]),
        ("[signal]\nentry = 'high'", ["line 8", "signal.entry"]),
        ("[signal]\nentry = nan", ["line 8", "finite"]),
        ("[estimator]\nkind = 'kalmann'", ["line 8", "did you mean `kalman`"]),
        ("[estimator]\nkind = 'rolling'\nwindow = 1", ["line 9", "estimator.window"]),
        (
            "[estimator]\nwindow = 99",
            ["line 8", "`rolling`, `kalman` and `residual`, not of `static`"],
        ),
        ("[broker]\nfill = 'next_close'", ["line 8", "next-close"]),
        ("[broker]\ncapital = -5", ["line 8", "broker.capital"]),
        ("[sizer]\nvolatility_window = 2.5", ["line 8", "whole number"]),
        ("[[guards]]\nkind = 'time-stop'\ndays = 0", ["line 9", "guards.0.days"]),
        ("[brokr]\ncost = 0", ["line 7", "did you mean `broker`"]),
        ("to = 2017-06-01", ["line 7", "trading.to"]),
        ("to = '2020-02-30'", ["line 7", "trading.to"]),
        ("[grid]\nentry = [2, 1]", ["line 8", "lowest first"]),
        ("[study]\nexclude = [{ from = 2020-01-01 }]", ["line 8", "study.exclude"]),
        ("[signal\nentry = 2", ["line 7", "not valid TOML"]),
    ] {
        desk.write("faulty.toml", format!("{BARE}{added}\n"));
        desk.run("run faulty.toml").fails(2, &["faulty.toml"]).fails(2, &phrases);
    }
}

#[test]
fn a_fault_in_an_override_is_blamed_on_it() {
    let desk = Desk::new();
    let refuse = |args: &str, phrases| desk.run(&format!("run {args}")).fails(2, phrases);
    refuse("covid --set sizer.risk=-1", &["--set sizer.risk=-1"]);
    refuse("covid --set entry=2", &["did you mean `signal.entry`"]);
    refuse("covid --set signal.entry", &["KEY=VALUE"]);
    refuse("covid --pair KO ko", &["--pair KO ko", "two different symbols"]);
    refuse("pep-ko --set trading.from=2017-12-01", &["look-ahead"]);
    refuse("covd", &["did you mean `covid`"]);
}

#[test]
fn overrides_change_a_kind_add_a_guard_and_remove_a_key() {
    let settings = Desk::new().json(
        "run kalman --set estimator.kind=rolling --set guards.time-stop.days=20 --set trading.to=",
    )["settings"]
        .clone();
    let expected = serde_json::json!({
        "estimator": { "kind": "rolling", "window": 504 },
        "guards": [{ "kind": "time-stop", "days": 20 }],
        "trading": { "to": null },
    });
    assert_matches(&settings, &expected, "settings");
}

#[test]
fn a_huge_file_is_refused_as_a_scenario_without_being_read_whole() {
    let desk = Desk::new();
    std::fs::File::create(desk.path("huge.toml")).unwrap().set_len(17 << 20).unwrap();
    desk.run("run huge.toml").fails(2, &["huge.toml", "limit of 16 MiB"]);
}
