//! Each command, on an account with everything turned on.

use super::funding::funding_file;
use super::*;

const EVERYTHING: &str = r#"
funding = "f.csv"
data.fed = "r.csv"
instruments.BBB = { kind = "cash", lot = 5, cost = 0.001 }
portfolio.max_net = 0.5
grid = { entry = [1.0, 1.5], exit = [0.0, 0.5], step = 0.5 }
study.surrogates = 19

[broker]
order_in = "shares"
netting = true
borrow_rate = 0.02
slippage = 0.0002
interest_rate = "fed"
initial_margin = 0.3
maintenance_margin = 0.2
"#;

const PORTFOLIO: &str = "--set pair= --set formation={lookback=\"11months\"} --set selector={kind=\"list\",pairs=[[\"AAA\",\"BBB\"]]}";

fn everything() -> Desk {
    let desk = desk_with(EVERYTHING);
    desk.write("f.csv", funding_file(&["AAA"], |_| true));
    desk.write(
        "r.csv",
        file_of_bars("Date,Rate", |place, bar| format!("{},0.0{}\n", bar.date, place % 9)),
    );
    desk
}

#[test]
fn a_search_scores_each_policy_as_a_run_does() {
    let desk = everything();
    for changes in ["", PORTFOLIO] {
        let swept = desk.json(&format!("sweep s.toml {changes}"));
        let studied = desk.json(&format!("study s.toml {changes}"));
        let best =
            format!("--set signal.entry={} --set signal.exit={}", swept["entry"], swept["exit"]);
        let run = desk.json(&format!("run s.toml {changes} {best}"));
        assert!(["interest", "funding"].iter().all(|kind| run["costs"][kind] != 0.0));
        assert_cents(figure(&swept, "/net_pnl"), figure(&run, "/net_pnl"));
        assert_cents(figure(&studied, "/in_sample/net_pnl"), figure(&run, "/net_pnl"));
    }
}

#[test]
fn no_term_is_ignored_by_a_sweep_s_kernel() {
    let desk =
        desk_with("grid = { entry = [1.0, 1.0], exit = [0.5, 0.5] }\nbroker.slippage = 0.001");
    desk.write("f.csv", funding_file(&["AAA", "BBB"], |_| true));
    let plain = figure(&desk.json("run s.toml --set sizer.exposure=0.6"), "/net_pnl");
    for term in [
        "broker.order_in=shares",
        "broker.interest_rate=0.2",
        "broker.initial_margin=2",
        "broker.maintenance_margin=2",
        "broker.netting=true",
        "instruments.AAA.cost=0",
        "funding=f.csv",
        "portfolio.max_holding=0.5",
    ] {
        let net_pnl = |command| {
            figure(&desk.json(&format!("{command} s.toml --set sizer.exposure=0.6 --set {term} --set study.surrogates=0")), "/net_pnl")
        };
        let run = net_pnl("run");
        assert!((run - plain).abs() > 0.01, "{term} changes nothing here");
        assert_cents(net_pnl("sweep"), run);
    }
}

#[test]
fn an_audit_passes_and_a_comparison_varies_the_account() {
    let desk = everything();
    for changes in ["", PORTFOLIO] {
        assert_eq!(
            desk.json(&format!("audit s.toml --days 3 --set trading.to=2001-04-30 {changes}"))["passed"],
            true
        );
    }
    let runs = desk.json("compare s.toml --vary broker.interest_rate=0,fed")["runs"].take();
    assert!(runs[0]["costs"]["interest"] == 0.0 && runs[1]["costs"]["interest"] != 0.0);
}

#[test]
fn the_break_even_cost_is_one_cost_for_all_symbols() {
    let study = "study s.toml --set study.surrogates=0 --set grid={entry=[1.0,1.0],exit=[0.5,0.5]}";
    let of_broker = desk_with("").json(study);
    let of_symbols =
        desk_with("broker.cost = 0\ninstruments = { AAA.cost = 0.002, BBB.cost = 0.002 }")
            .json(study);
    let cost = |study: &Value| figure(study, "/fragility/break_even_cost");
    assert!((cost(&of_symbols) - cost(&of_broker)).abs() < 1e-8);
    assert_says(&of_symbols["verdict"].to_string(), &["0.20% assumed"]);
}

#[test]
fn a_study_s_sensitivity_to_cost_charges_all_symbols() {
    let study = "study s.toml --set study.surrogates=0 --set grid={entry=[1.0,1.0],exit=[0.5,0.5]}";
    let of_broker = desk_with("").json(study);
    let of_symbols = desk_with("instruments = { AAA.cost = 0, BBB.cost = 0 }").json(study);
    for row in ["/sensitivity/cost/0/net_pnl", "/sensitivity/cost/5/net_pnl"] {
        assert_cents(figure(&of_symbols, row), figure(&of_broker, row));
    }
}

#[test]
fn a_grid_varies_a_lone_pair_s_limits() {
    let desk = desk_with("");
    let run = figure(&desk.json("run s.toml --set portfolio.max_holding=2"), "/net_pnl");
    desk.write(
        "s.toml",
        format!("{PAIR}study.surrogates = 19\ngrid.vary.\"portfolio.max_holding\" = [0.01, 2]"),
    );
    let swept = desk.json("sweep s.toml --out out");
    assert_cents(figure(&swept, "/net_pnl"), run);
    assert_cents(figure(&desk.json("study s.toml"), "/in_sample/net_pnl"), run);
    let policies = read_csv(&desk.path("out/sweep.csv"));
    assert_eq!((policies.len(), &*policies[0]["sharpe"]), (2, ""), "the first allows no trade");
}

#[test]
fn the_peaks_count_the_holdings_that_a_margin_call_closed() {
    let found =
        desk_with("broker.maintenance_margin = 0.9").json("run s.toml --set sizer.exposure=1");
    assert!(figure(&found, "/margin_calls") > 0.0);
    assert!(figure(&found, "/peaks/gross") > 1.0 / 0.9);
}

#[test]
fn a_liquidation_fee_with_no_margin_is_a_warning() {
    let desk = desk_with("broker.liquidation_fee = 0.01");
    assert_says(&warnings(&desk.json("run s.toml")), &["liquidation_fee", "maintenance_margin"]);
    let with_margin = desk.json("run s.toml --set instruments.AAA.maintenance_margin=0.01");
    assert_eq!(warnings(&with_margin), "[]");
}

#[test]
fn the_tables_and_the_page_account_for_the_money() {
    let desk = everything();
    let text = desk.run("run s.toml --out out").ok().stdout;
    assert_says(
        &text,
        &[
            "Where the money went",
            "Netting saved",
            "least margin to spare",
            "max_net",
            "initial margin",
        ],
    );
    let (summary, table) = (read_json(&desk.path("out/summary.json")), |name| {
        read_csv(&desk.path(&format!("out/{name}.csv")))
    });
    let number = |row: &std::collections::HashMap<String, String>, column: &str| {
        row[column].parse::<f64>().unwrap()
    };
    let sum = |name, column| table(name).iter().map(|row| number(row, column)).sum::<f64>();
    assert_cents(-sum("fills", "value"), figure(&summary, "/gross_pnl"));
    assert_cents(sum("fills", "commission"), figure(&summary, "/costs/commission"));
    assert_cents(sum("trades", "funding"), figure(&summary, "/costs/funding"));
    let (holdings, days) = (table("holdings"), table("daily"));
    // The last bar's margin is measured before the replay's end closes everything.
    for day in &days[..days.len() - 1] {
        let held = holdings.iter().filter(|row| row["date"] == day["date"]);
        let values = held.map(|row| number(row, "value"));
        let (equity, gross) = (number(day, "equity"), values.clone().map(f64::abs).sum::<f64>());
        assert_cents(number(day, "cash") + values.sum::<f64>(), equity);
        assert_cents(number(day, "margin_to_spare"), equity - 0.2 * gross);
    }
    let least = days.iter().map(|day| number(day, "margin_to_spare")).fold(f64::INFINITY, f64::min);
    assert_cents(figure(&summary, "/least_margin_to_spare"), least);
    assert_cents(figure(&summary, "/peaks/initial_margin"), 0.3 * figure(&summary, "/peaks/gross"));
}

#[test]
fn high_exposure_with_no_limit_is_a_warning() {
    let desk = desk_with("");
    let warned =
        |more: &str| warnings(&desk.json(&format!("run s.toml --set sizer.exposure=2.5 {more}")));
    assert_says(&warned(""), &["times equity", "no limit or margin"]);
    assert_eq!(
        [warned("--set portfolio.max_gross=50"), warned("--set broker.initial_margin=0.01")],
        ["[]"; 2]
    );
}

#[test]
fn a_limit_on_groups_needs_them_and_holds_each_group() {
    let desk = Desk::new();
    let run = "run portfolio --set trading.to=2003-12-31 --set portfolio.max_group=0.02";
    desk.run(run).fails(2, &["portfolio.max_group", "`portfolio.groups`"]);
    desk.run("run covid --set portfolio.max_group=1").fails(2, &["max_group", "A lone pair"]);
    desk.write(
        "g.csv",
        "symbol,sector\nPEP,Food\nKO,Food\nPG,Food\nXOM,Oil\nCVX,Oil\nJPM,Banks\nBAC,Banks\n",
    );
    let found = desk.json(&format!("{run} --set portfolio.groups=g.csv --set formation.beta=0.5 --set selector={{kind=\"distance\"}}"));
    assert_says(&found["refused"].to_string(), &["portfolio.max_group"]);
}

#[test]
fn a_command_that_can_t_use_a_term_refuses_it() {
    let desk = desk_with("");
    desk.run("screen --set instruments.KO.lot=1").fails(2, &["a screen", "`instruments`"]);
}
