//! What a replay must not do in silence.

use crate::support::*;

/// The warnings of a run, which standard error and the summary must both have.
fn warnings(args: &str) -> String {
    let ran = Desk::new().run(&format!("{args} --json")).ok();
    let summary: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    let listed = summary["warnings"].as_array().unwrap().iter();
    let listed: String = listed.map(|it| format!("warning: {}\n", it.as_str().unwrap())).collect();
    assert_eq!(listed, ran.stderr);
    listed
}

#[test]
fn a_jump_over_the_exit_band_is_named_with_its_setting() {
    let phrases = ["from -3.13 to 3.94", "held for 1,016 days", "signal.exit_on_cross=true"];
    assert_says(&warnings("run kalman"), &phrases);
    assert_eq!(warnings("run kalman --set signal.exit_on_cross=true"), "");
    assert_eq!(warnings("run oil --set signal.exit=1.5"), "");
}

#[test]
fn a_portfolio_names_the_longest_trade_that_ended_beyond_the_exit_band() {
    let run = "run portfolio --set signal.exit=0.2 --set signal.exit_on_cross";
    let phrases = ["at least 4 trades", "UNH on WMT was held for 123 days", "from 2.13 to -23.73"];
    assert_says(&warnings(&format!("{run}=false")), &phrases);
    assert_eq!(warnings(&format!("{run}=true")), "");
}

#[test]
fn an_exit_band_of_zero_is_said_never_to_close() {
    assert_says(&warnings("run oil --set signal.exit=0"), &["signal.exit is 0", "exit_on_cross"]);
    assert_eq!(warnings("run oil --set signal.exit=0 --set signal.exit_on_cross=true"), "");
}

#[test]
fn a_replay_with_no_trade_says_why() {
    for (change, reason) in [
        ("broker.delay=99999", "broker.delay makes each order wait 99,999 days"),
        ("signal.entry=50", "and signal.entry is 50"),
        ("broker.lot=1e6", "less than one `broker.lot`"),
    ] {
        assert_says(&warnings(&format!("run oil --set {change}")), &["no position", reason]);
    }
}

#[test]
fn capital_beyond_counting_is_refused_and_a_kind_may_be_in_any_case() {
    let desk = Desk::new();
    desk.run("run covid --set broker.capital=1e308").fails(2, &["broker.capital", "at most 1e15"]);
    desk.run("run covid --set days_per_year=1e308").fails(2, &["days_per_year", "at most 1e6"]);
    let plain = desk.json("run kalman --set estimator.kind=rolling");
    assert_eq!(desk.json("run kalman --set estimator.kind=ROLLING"), plain);
    let stopped = |kind| desk.json(&format!("run guarded --set guards.{kind}.z=5"));
    assert_eq!(stopped("Stop-Loss"), stopped("stop-loss"));
}

#[test]
fn a_fixed_beta_that_the_estimator_does_not_trade_is_warned_of() {
    let warnings = |kind| {
        Desk::new()
            .run(&format!("run oil --set formation.beta=1 --set estimator.kind={kind}"))
            .ok()
            .stderr
    };
    assert_says(&warnings("rolling"), &["formation.beta = 1", "`rolling`"]);
    assert!(!warnings("static").contains("formation.beta"));
}

#[test]
fn a_grid_value_that_is_left_out_is_named() {
    let portfolio = "portfolio --set trading.to=2003-12-31";
    for job in
        ["sweep oil", "study oil", &format!("sweep {portfolio}"), &format!("study {portfolio}")]
    {
        let job = format!("{job} --set study.surrogates=0 --set grid.vary.broker.cost");
        assert_says(&warnings(&format!("{job}=[-1,0.002]")), &["left out", "`broker.cost`", "-1"]);
        assert!(!warnings(&format!("{job}=[0,0.002]")).contains("left out"), "{job}");
    }
}

#[test]
fn a_fixed_beta_that_starts_the_kalman_filter_is_not_called_unused() {
    let (desk, kalman) =
        (Desk::new(), "run oil --set estimator.kind=kalman --set formation.beta=3");
    assert_says(&desk.run(kalman).ok().stderr, &["fixes only the formation's fit, and"]);
    let started = desk.run(&format!("{kalman} --set estimator.start=formation")).ok().stderr;
    assert_says(&started, &["the formation's fit and the filter's start"]);
}
