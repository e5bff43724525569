//! Grids that vary kinds, switches and whole tables.

use std::collections::HashMap;

use serde_json::{Value, json};
use spreadline::scenario::Scenario;
use spreadline::strategies::Registry;
use spreadline::strategies::synthetic::SyntheticPair;

use crate::support::*;

const NO_LUCK: &str = "--set study.surrogates=0";

/// Sweeps `scenario` with this `[grid.vary]`, and expects each policy to score as `run` does with
/// its settings. Returns the rows of the sweep's table.
#[track_caller]
fn assert_each_policy_is_a_run(
    desk: &Desk,
    scenario: &str,
    vary: &str,
) -> Vec<HashMap<String, String>> {
    let ran = desk.run(&format!("sweep {scenario} {NO_LUCK} --set grid={{vary={vary}}} --out out"));
    assert!(!ran.ok().stderr.contains("impossible"));
    let rows = read_csv(&desk.path("out/sweep.csv"));
    for row in &rows {
        let mut run = format!("run {scenario}");
        for (name, value) in row.iter().filter(|(name, it)| *name != "sharpe" && !it.is_empty()) {
            let table = if name.contains('.') { "" } else { "signal." };
            run += &format!(" --set {table}{name}={value}");
        }
        let sharpe = json!(row["sharpe"].parse::<f64>().ok());
        assert_matches(&desk.json(&run)["sharpe"], &sharpe, &run);
    }
    rows
}

#[test]
fn a_kind_keeps_the_settings_that_it_has_and_counts_once_for_those_that_it_lacks() {
    let vary = "{estimator.kind=['static','rolling','kalman'],estimator.window=[100,200],signal.entry=[1.5],signal.exit=[0.5]}";
    let rows = assert_each_policy_is_a_run(&Desk::new(), "kalman", vary);
    let named =
        |row: &HashMap<_, _>| format!("{} {}", row["estimator.kind"], row["estimator.window"]);
    assert_eq!(
        Vec::from_iter(rows.iter().map(named)),
        ["static ", "rolling 100", "rolling 200", "kalman 100", "kalman 200"]
    );
}

#[test]
fn switches_words_and_the_formations_beta_may_vary() {
    let desk = Desk::new();
    let vary = "{signal.exit_on_cross=[false,true],broker.fill=['same-close','next-close'],sizer.kind=['fixed','risk-budget']}";
    assert_eq!(assert_each_policy_is_a_run(&desk, "kalman", vary).len(), 8);
    let vary = "{formation.beta=[1.0,1.5],signal.entry=[1.5],signal.exit=[0.5]}";
    let rows = assert_each_policy_is_a_run(&desk, "pep-ko", vary);
    assert_ne!(rows[0]["sharpe"], rows[1]["sharpe"]);
}

#[test]
fn a_portfolio_may_vary_its_selector_its_fills_and_lengths_in_both_units() {
    let desk = Desk::new();
    let vary = "{selector.kind=['distance','cointegration'],selector.max_p=[0.05,0.2],formation.every=['90days','6months']}";
    let rows = assert_each_policy_is_a_run(&desk, "portfolio --set trading.to=2003-12-31", vary);
    assert_eq!(rows.len(), 6);

    let mut prices = "Date,Symbol,Open,Close\n".to_owned();
    for bar in SyntheticPair::cointegrated(1).with_half_life(4.0).bars(600) {
        let (date, open, close) = (bar.date, bar.open.unwrap(), bar.close);
        prices += &format!("{date},A,{},{}\n{date},B,{},{}\n", open.y, close.y, open.x, close.x);
    }
    desk.write("opens.csv", prices);
    let scenario =
        "portfolio --prices opens.csv --set trading.from=2001-02-01 --set formation.beta=";
    let rows =
        assert_each_policy_is_a_run(&desk, scenario, "{broker.fill=['next-close','next-open']}");
    assert_ne!(rows[0]["sharpe"], rows[1]["sharpe"]);
}

#[test]
fn whole_tables_may_vary_so_that_a_guard_is_on_or_off() {
    let desk = Desk::new();
    let guards = "--set grid={vary={guards=[[],[{kind='time-stop',days=10}]]}}";
    let swept = desk.json(&format!("sweep pep-ko {NO_LUCK} {guards}"));
    for scored in swept["top"].as_array().unwrap() {
        let is_guarded = scored["policy"]["guards"] != json!([]);
        let guard = if is_guarded { "--set guards.time-stop.days=10" } else { "" };
        assert_matches(
            &desk.json(&format!("run pep-ko {guard}"))["sharpe"],
            &scored["sharpe"],
            guard,
        );
    }
    assert_ne!(swept["top"][0]["sharpe"], swept["top"][1]["sharpe"]);
}

#[test]
fn a_study_tests_and_trades_later_the_kind_that_won() {
    let desk = Desk::new();
    let grid = "--set grid={vary={estimator.kind=['static','rolling']}}";
    let few = "--set study.surrogates=19 --set study.resamples=100";
    let said = desk.run(&format!("study oil {grid} {few} --out out")).ok().stdout;
    let study = read_json(&desk.path("out/summary.json"));
    let kind = study["in_sample"]["policy"]["estimator.kind"].as_str().unwrap();
    assert_eq!((kind, &study["in_sample"]["policies"]), ("rolling", &json!(2)));
    assert_eq!(study["luck"]["tested"]["policy"], study["in_sample"]["policy"]);
    assert_says(&said, &["estimator.kind rolling"]);

    let later = "--set trading.from=2017-01-01 --set trading.to=";
    let run = desk.json(&format!("run oil --set estimator.kind={kind} {later}"));
    assert_matches(&study["out_of_sample"]["net_pnl"], &run["net_pnl"], "net_pnl");
    let folds = read_csv(&desk.path("out/folds.csv"));
    assert!(folds.iter().any(|fold| ["static", "rolling"].contains(&&*fold["estimator.kind"])));
    assert_eq!(study["fragility"]["wider_grid"]["policies"], Value::from(2));
}

#[test]
fn a_value_that_no_policy_can_take_is_refused() {
    let desk = Desk::new();
    for (scenario, vary, phrases) in [
        ("oil", "estimator.kind=['static','roling']", ["\"roling\"", "did you mean `rolling`"]),
        ("oil", "signal.exit_on_cross=[true,'yes']", ["\"yes\"", "true or false"]),
        ("oil", "signal.entry=[2,'high']", ["\"high\"", "must be a number"]),
        ("oil", "estimator.kind='rolling'", ["grid.vary.estimator.kind", "a list"]),
        ("oil", "estimator={kind=['static','rolling'],windw=[9]}", ["windw", "no possible policy"]),
        ("oil", "trading.from=['2011-01-01']", ["grid.vary.trading.from", "compare --vary"]),
        ("portfolio", "selector.kind=['distanse']", ["no possible policy", "`distance`"]),
    ] {
        desk.run(&format!("sweep {scenario} --set grid.vary.{vary}")).fails(2, &phrases);
    }
    let kinds = "--set study.sensitivity.estimator.kind=['rolling']";
    desk.run(&format!("study oil {kinds}")).fails(2, &["list of numbers", "[grid.vary]"]);
}

#[test]
fn the_page_states_the_settings_of_the_policy_that_won() {
    let desk = Desk::new();
    let costs = "--set broker.cost=0.005 --set grid.vary.broker.cost=[0.0001,0.005]";
    let said = desk.run(&format!("sweep oil {costs} {NO_LUCK} --out out")).ok().stdout;
    for page in [said, desk.read("out/report.html")] {
        assert!(page.contains("commission 0.01%") && !page.contains("commission 0.5%"));
    }

    let sizes =
        "--set trading.to=2003-12-31 --set grid.vary.portfolio.size=[2,3] --set study.draws=0";
    let said = desk.run(&format!("study portfolio {sizes} {NO_LUCK} --out out")).ok().stdout;
    let study = read_json(&desk.path("out/summary.json"));
    let size = study["in_sample"]["policy"]["portfolio.size"].as_f64().unwrap();
    assert_says(&said, &[&format!("up to {size},")]);
}

#[test]
fn a_guards_setting_is_varied_by_its_dotted_key() {
    let desk = Desk::new();
    let days = "--set grid= --set grid.vary.guards.time-stop.days=[5,20]";
    let swept = desk.json(&format!("sweep oil {days} {NO_LUCK}"));
    let best = swept["policy"]["guards.time-stop.days"].as_f64().unwrap();
    let run = desk.json(&format!("run oil --set guards.time-stop.days={best}"));
    assert_matches(&swept["sharpe"], &run["sharpe"], "sharpe");

    let alone = "--set grid={vary={guards=[{kind='break'},{kind='time-stop'}]}}";
    assert_eq!(desk.json(&format!("sweep oil {alone} {NO_LUCK}"))["policies"], 2);
}

#[test]
fn a_lists_symbols_are_not_quietly_the_universe_of_another_selector() {
    let desk = Desk::new();
    let list = "--set selector={kind='list',pairs=[['PEP','KO']]} --set trading.to=2003-12-31";
    let sweep = format!("sweep portfolio {list} --set grid.vary.selector.kind=['list','distance']");
    desk.run(&sweep).fails(2, &["portfolio.symbols", "the list's symbols alone"]);
    let symbols = "--set portfolio.symbols=['PEP','KO','XOM','CVX']";
    assert_eq!(desk.json(&format!("{sweep} {symbols} {NO_LUCK}"))["policies"], 2);
}

#[test]
fn the_scenarios_estimator_keeps_its_settings_on_later_days_when_another_kind_won() {
    let desk = Desk::new();
    let rolling = "--set estimator={kind='rolling',window=100}";
    let grid = "--set grid={vary={estimator.kind=['static']}}";
    let study = desk.json(&format!("study oil {rolling} {grid} {NO_LUCK}"));
    let run = desk.json(&format!("run oil {rolling} --trade-from 2017-01-01 --set trading.to="));
    assert_matches(&study["out_of_sample"]["rolling"]["net_pnl"], &run["net_pnl"], "net_pnl");
}

#[test]
fn a_study_says_which_of_its_parts_had_nothing_to_do() {
    let grid = "--set grid.vary.broker.cost=[0.001,0.002]";
    let exclude = "--set study.exclude=[{from=2001-01-01,to=2001-12-31}]";
    let said = Desk::new().run(&format!("study oil {grid} {exclude} {NO_LUCK}")).ok().stdout;
    assert_says(&said, &["Skipped cost: the grid varies it", "no window of study.exclude has"]);
}

#[test]
fn a_scenario_that_is_written_out_keeps_its_empty_values() {
    let changes = [
        "grid.vary.guards=[[], [{ kind = 'break' }]]",
        "grid.vary.sizer=[{}, { risk = 0.01 }]",
        "study.sensitivity.cost=[]",
    ];
    let (desk, registry) = (Desk::new(), Registry::default());
    let scenario =
        Scenario::load("oil", &changes.map(|it| it.parse().unwrap()), &registry).unwrap();
    desk.write("again.toml", scenario.to_toml());
    let again = Scenario::load(desk.path("again.toml").to_str().unwrap(), &[], &registry).unwrap();
    assert_eq!((again.grid, again.study), (scenario.grid, scenario.study));
}
