use serde_json::json;
use spreadline::scenario::BUILT_IN;

use crate::support::*;

#[test]
fn every_built_in_that_runs_on_the_sample_passes() {
    let desk = Desk::new();
    for (name, _) in BUILT_IN.iter().filter(|(name, _)| !["breakdown", "crypto"].contains(name)) {
        let audit = desk.json(&format!("audit {name} --days 5"));
        assert_matches(&audit, &json!({ "passed": true, "difference": null }), name);
        let count = |key: &str| audit[key].as_u64().unwrap();
        assert!(count("days_checked") >= count("decision_days") && count("decision_days") > 0);
        assert_eq!(count("replays"), 3 * count("days_checked") + 3, "{name}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn breakdown_passes_with_the_filtered_kalman_every_guard_and_fills_at_the_open() {
    let desk = Desk::new();
    let audit = "audit breakdown --prices $SHARED/data/pep-ko --days 20";
    assert_eq!(desk.json(audit)["passed"], true);
    let changes = "estimator.kind=kalman estimator.timing=filtered broker.fill=next-open \
        broker.borrow_rate=0.02 guards.stop-loss.z=3 guards.time-stop.days=20 \
        guards.cointegration.p_value=0.9 guards.cointegration.every=60";
    let changes: String = changes.split(' ').map(|change| format!(" --set {change}")).collect();
    assert_eq!(desk.json(&format!("{audit}{changes}"))["passed"], true);
}

#[test]
fn a_pass_says_what_was_checked_and_what_was_not() {
    let desk = Desk::new();
    let said = desk.run("audit covid --days 1000 --trust-dates --out out").ok().stdout;
    assert_says(&said, &["Passed: 185 replays", "each of 61 days", "Not checked", "hindsight"]);
    assert_eq!(read_json(&desk.path("out/summary.json"))["trust_dates"], true);
    let idle = desk.run("audit covid --set signal.entry=50").ok().stdout;
    assert_says(&idle, &["decided nothing"]);
}

#[test]
fn a_scenario_that_cannot_run_is_an_error_and_no_pass() {
    let too_long = "audit covid --set estimator.kind=rolling --set estimator.window=9000 --json";
    assert_eq!(Desk::new().run(too_long).fails(1, &["are missing"]).stdout, "");
}

#[test]
fn a_bar_that_no_spread_has_is_not_taken_for_look_ahead() {
    let (desk, mut market) = (Desk::new(), made_up_market::MadeUpMarket::new(3));
    for day in (262..330).step_by(3) {
        market.0[0].1[day] = f64::NAN;
    }
    market.write(&desk);
    desk.write(
        "gaps.toml",
        r#"
        prices = ["prices.csv"]
        formation.lookback = "12 months"
        trading = { from = 2001-01-01, to = 2001-03-31 }
        selector = { kind = "list", pairs = [["S002", "S000"]] }
        "#,
    );
    desk.run("audit gaps.toml").ok();
}
