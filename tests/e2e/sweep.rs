use serde_json::json;

use crate::support::*;

#[test]
#[ignore = "needs ../shared"]
fn all_895_policies_match_the_independent_model() {
    let desk = Desk::new();
    let result = desk.json("sweep pep-ko --prices $SHARED/data/pep-ko --out out");
    let best = json!({ "policies": 895, "entry": 2.15, "exit": 0.5, "sharpe": 0.671_984_4 });
    assert_matches(&result, &best, "sweep");
    assert_table_matches(&desk.path("out/sweep.csv"), &shared("expected/sweep.csv"));
    assert!(desk.read("out/sweep.csv").starts_with("entry,exit,sharpe\n"));
}

#[test]
fn the_best_policy_replays_to_its_own_score() {
    let desk = Desk::new();
    for scenario in ["pep-ko", "kalman", "guarded --set grid.step=0.5"] {
        let best = desk.json(&format!("sweep {scenario} --set study.surrogates=0"));
        let policy =
            format!("--set signal.entry={} --set signal.exit={}", best["entry"], best["exit"]);
        let replayed = desk.json(&format!("run {scenario} {policy}"));
        let [sharpe, net_pnl, trade_count] =
            ["sharpe", "net_pnl", "trade_count"].map(|key| &replayed[key]);
        let score = json!({ "sharpe": sharpe, "net_pnl": net_pnl, "trade_count": trade_count });
        assert_matches(&best, &score, scenario);
        assert_matches(&best["top"][0], &score, scenario);
    }
}

#[test]
fn any_numeric_setting_can_vary_and_every_policy_counts() {
    let desk = Desk::new();
    let sweep = "sweep rolling --out out --set grid.vary.estimator.window=[126,252] \
                 --set grid.vary.broker.cost={from=0,to=0.002,step=0.001}";
    assert_eq!(desk.json(sweep)["policies"], 2 * 3);

    let bands = "--set grid.entry=[1,2.5] --set grid.exit=[0,1.5] --set grid.step=0.5";
    let result = desk.json(&format!("{sweep} {bands}"));
    // Entries 1 to 2.5 have 2, 3, 4 and 4 exits below them.
    assert_eq!(result["policies"], 2 * 3 * 13);
    assert_eq!(result["policy"]["broker.cost"], 0.0);
    assert!(
        desk.read("out/sweep.csv").starts_with("estimator.window,broker.cost,entry,exit,sharpe\n")
    );
}

#[test]
fn a_policy_that_never_trades_has_no_sharpe_and_never_wins() {
    let desk = Desk::new();
    let losing = desk.json("sweep covid --out out --set broker.cost=0.2 --set grid.entry=[2,9]");
    assert!(losing["sharpe"].as_f64().unwrap() < 0.0);
    assert!(desk.read("out/sweep.csv").ends_with("\n9,1.5,\n"));

    let idle = desk.json("sweep covid --set grid.entry=[50,51]");
    let undefined = json!({ "entry": null, "sharpe": null, "deflated_sharpe": null, "top": [] });
    assert_matches(&idle, &undefined, "idle");
    assert_says(&desk.run("sweep covid --set grid.entry=[50,51]").ok().stdout, &["none is best"]);
}

#[test]
fn a_grid_that_cannot_be_swept_is_refused_with_its_size_and_the_limit() {
    let desk = Desk::new();
    for command in ["sweep", "study"] {
        let refuse = |args: &str, phrases| desk.run(&format!("{command} {args}")).fails(2, phrases);
        refuse("pep-ko --set grid.step=0.0001", &["has 212522500 policies", "limit is 5000000"]);
        refuse("pep-ko --set grid.step=1e-300", &["grid.step", "limit is 5000000"]);
        refuse(
            "guarded --set broker.delay=1 --set grid.step=0.0008",
            &["policies, which would replay", "limit is 2e9"],
        );
        refuse("pep-ko --set grid.exit=[3,4]", &["no possible policy"]);
        refuse("pep-ko --set grid.vary.sizer.riks=[1]", &["sizer.riks", "did you mean `risk`"]);
    }
}

#[test]
fn a_sweep_gives_the_in_sample_p_and_warns_if_its_best_policy_never_exits() {
    let (desk, sweep) =
        (Desk::new(), "sweep covid --set study.surrogates=19 --set grid.exit=[0,0]");
    let luck = &desk.json(sweep)["luck"];
    assert_matches(
        luck,
        &json!({ "surrogates": 19, "p_value": luck["in_sample_p_value"] }),
        "luck",
    );
    let ran = desk.run(sweep).ok();
    assert_says(&ran.stdout, &["of 19 simulated histories"]);
    assert_says(&ran.stderr, &["the best policy has exit = 0", "grid.exit"]);
    assert_eq!(desk.run(&format!("{sweep} --set signal.exit_on_cross=true")).ok().stderr, "");
    let off = desk.json("sweep covid --set study.surrogates=0");
    assert_eq!(off["luck"], json!({ "skipped": "study.surrogates is 0" }));
}
