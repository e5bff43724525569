use serde_json::{Value, json};
use spreadline::strategies::synthetic::{SyntheticMarket, weekdays};

use crate::support::{Desk, assert_matches, assert_says, read_csv, read_json, shared};

const SHORT: &str = "portfolio --set trading.to=2005-12-31";

/// Trades that close on one bar may come in any order, and the model's stamps have no offset.
fn in_order(mut result: Value) -> Value {
    let trades = result["trades"].as_array_mut().unwrap();
    for trade in trades.iter_mut() {
        for key in ["opened_at", "closed_at"] {
            if let Some(stamp) = trade[key].as_str() {
                trade[key] = stamp[..19].into();
            }
        }
    }
    trades.sort_by_key(|trade| {
        ["closed", "closed_at", "y", "x", "opened"].map(|key| trade[key].to_string())
    });
    result
}

#[test]
#[ignore = "needs ../shared"]
fn the_five_cases_match_the_independent_model() {
    for name in ["list", "delisted", "distance", "sectors", "hourly"] {
        let case = format!("expected/cases/portfolio-{name}");
        let found = Desk::new().json(&format!("run $SHARED/{case}.toml"));
        assert_matches(
            &in_order(found),
            &in_order(read_json(&shared(&format!("{case}.json")))),
            name,
        );
    }
}

#[test]
fn the_tables_add_up_to_the_account_and_events_carry_their_pair() {
    let desk = Desk::new();
    let ran = desk.run(&format!("run {SHORT} --out result --set portfolio.max_open=2")).ok();
    assert_says(&ran.stdout, &["By round", "By year", "By pair", "Largest holdings", "max_open"]);
    let summary = read_json(&desk.path("result/summary.json"));
    let net = summary["net_pnl"].as_f64().unwrap();
    assert!(summary["refused_by_limits"].as_u64() > Some(0));
    let column = |table: &str, name: &str| -> Vec<f64> {
        read_csv(&desk.path(&format!("result/{table}.csv")))
            .iter()
            .map(|row| row[name].parse().unwrap())
            .collect()
    };
    for table in ["rounds", "trades"] {
        assert!((column(table, "net_pnl").iter().sum::<f64>() - net).abs() < 0.005, "{table}");
    }
    for list in ["rounds", "years", "by_pair"] {
        let sum: f64 = summary[list]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["net_pnl"].as_f64().unwrap())
            .sum();
        assert!((sum - net).abs() < 0.005, "{list}");
    }
    let legs = ["y_value", "x_value"]
        .map(|leg| column("positions", leg).iter().map(|it| it.abs()).sum::<f64>());
    let gross: f64 = column("daily", "gross_exposure").iter().sum();
    assert!((legs[0] + legs[1] - gross).abs() < 1e-9 * gross);
    assert_eq!(column("daily", "positions").into_iter().fold(0.0, f64::max), 2.0);

    let events = desk.read("result/events.jsonl");
    for (seq, line) in events.lines().enumerate() {
        let event: Value = serde_json::from_str(line).unwrap();
        let is_the_accounts = event["kind"] == "mark" || event["kind"] == "round";
        assert_eq!(
            (&event["seq"], event["pair"]["y"].is_string()),
            (&json!(seq), !is_the_accounts),
            "{line}"
        );
    }
    desk.run(&format!("run {SHORT} --out one --threads 1 --set portfolio.max_open=2")).ok();
    assert!(desk.read("one/events.jsonl") == events);
    assert_eq!(desk.json(&format!("run {SHORT} --set portfolio.max_open=2")), summary);
}

#[test]
fn the_settings_in_a_result_give_that_result_again() {
    let desk = Desk::new();
    let registry = spreadline::strategies::Registry::default();
    let changes =
        ["selector.kind=COINTEGRATION".parse().unwrap(), "trading.to=2004-12-31".parse().unwrap()];
    let scenario =
        spreadline::scenario::PortfolioScenario::load("portfolio", &changes, &registry).unwrap();
    desk.write("again.toml", scenario.to_toml());
    let first =
        desk.json("run portfolio --set selector.kind=COINTEGRATION --set trading.to=2004-12-31");
    assert_eq!(desk.json("run again.toml")["trades"], first["trades"]);
    assert!(first["trade_count"].as_u64() > Some(0));
}

#[test]
fn a_fixed_beta_works_for_one_pair_too() {
    let found = Desk::new().json("run oil --set formation.beta=1");
    assert_eq!(
        (&found["formation"]["beta"], &found["trades"][0]["beta"]),
        (&json!(1.0), &json!(1.0))
    );
    assert_eq!(found["settings"]["formation"]["beta"], 1.0);
}

#[test]
fn members_and_groups_lie_beside_the_scenario_and_decide_who_pairs() {
    let desk = Desk::new();
    desk.write(
        "own/groups.csv",
        "Ticker;Sector\npep;Drinks\nko;Drinks\nXOM;Oil\nCVX;Oil\nGE;Oil\n",
    );
    desk.write(
        "own/members.csv",
        "PEP,1/31/2000,\nKO,1/31/2000,\nXOM,1/31/2000,6/30/2003\nCVX,1/31/2000,\n",
    );
    desk.write(
        "own/scenario.toml",
        r#"formation = { lookback = "2 years", every = "1 year" }
        trading = { from = 2003-01-01, to = 2004-12-31 }
        selector = { kind = "distance" }
        portfolio = { members = "members.csv", groups = "groups.csv" }"#,
    );
    let found = desk.json("run own/scenario.toml");
    let pairs = |round: usize| {
        let pairs = found["rounds"][round]["pairs"].as_array().unwrap().iter();
        std::collections::BTreeSet::from_iter(
            pairs.map(|it| format!("{}{}", it["y"], it["x"]).replace('"', "")),
        )
    };
    assert_eq!(Vec::from_iter(pairs(0)), ["CVXXOM", "KOPEP"]);
    assert_eq!(Vec::from_iter(pairs(1)), ["KOPEP"]);
}

#[test]
fn bad_input_says_what_and_where() {
    let desk = Desk::new();
    for (change, status, phrases) in [
        ("--pair PEP KO", 2, &["--pair PEP KO", "can't go with a [selector]"][..]),
        (
            "--set trading.from=1999-01-01",
            1,
            &["round that starts on", "too little history", "0 bars"],
        ),
        ("--set trading.from=2030-01-01", 1, &["no day to trade"]),
        ("--set portfolio.symbols=[\"PEP\",\"NOPE\"]", 1, &["NOPE"]),
        ("--set portfolio.symbols=[\"PEP\",\"pep\"]", 2, &["two different symbols"]),
        ("--set portfolio.members=gone.csv", 1, &["gone.csv"]),
        ("--set portfolio.groups=gone.csv", 1, &["gone.csv"]),
        ("--set portfolio.size=0", 2, &["portfolio.size", "from 1"]),
        ("--set portfolio.max_gross=-1", 2, &["portfolio.max_gross", "above 0"]),
        ("--set portfolio.max_opn=3", 2, &["did you mean `max_open`"]),
        ("--set formation.every=0days", 2, &["formation.every", "6 months"]),
        ("--set formation.lookback=12", 2, &["formation.lookback"]),
        ("--set formation.from=2001-01-01", 2, &["formation.from", "lookback"]),
        ("--set formation.beta=0", 2, &["formation.beta", "not 0"]),
        ("--set selector.kind=distanse", 2, &["did you mean `distance`"]),
        ("--set selector.kind=list", 2, &["selector.pairs", "missing"]),
        ("--set selector.max_p=0.01", 2, &["a setting of `cointegration`"]),
        ("--set broker.fill=next-open", 1, &["opening prices"]),
    ] {
        desk.run(&format!("run portfolio {change}")).fails(status, phrases);
    }
    desk.run("run covid --set portfolio.size=3").fails(2, &["needs a [selector]"]);
    for key in ["formation.lookback", "formation.every"] {
        desk.run(&format!("run covid --set {key}=6months")).fails(2, &[key, "is for a portfolio"]);
    }
}

#[test]
fn a_round_with_no_pair_trades_nothing_and_says_so() {
    let ran = Desk::new()
        .run(&format!("run {SHORT} --set selector.kind=cointegration --set selector.max_p=1e-15"))
        .ok();
    assert_says(&ran.stderr, &["8 of 8 rounds had no eligible pair"]);
    assert_says(&ran.stdout, &["Net P&L $0.00", "no eligible pair"]);
}

#[test]
fn survivors_and_a_calendar_that_shuts_others_out_are_warned_of() {
    let desk = Desk::new();
    let market = SyntheticMarket::new(1, 30).closes(600);
    let table = |cell: &dyn Fn(usize, usize) -> bool| {
        let names = market.iter().map(|(symbol, _)| format!(",{symbol}"));
        let row = |(day, date)| {
            let close = |(n, (_, closes)): (usize, &(String, Vec<f64>))| match cell(n, day) {
                true => format!(",{}", closes[day]),
                false => ",".to_owned(),
            };
            format!("{date}{}\n", String::from_iter(market.iter().enumerate().map(close)))
        };
        format!(
            "Date{}\n{}",
            String::from_iter(names),
            String::from_iter(weekdays().take(600).enumerate().map(row))
        )
    };
    let warnings = |text: String| {
        desk.write("all.csv", text);
        desk.json("run portfolio --prices all.csv --set trading.from=2001-02-01")["warnings"]
            .to_string()
    };
    assert_says(&warnings(table(&|_, _| true)), &["survivorship"]);
    assert!(!warnings(table(&|n, day| n > 0 || day < 500)).contains("survivorship"));
    assert!(!warnings(table(&|n, day| n == 7 || day % 5 > 0)).contains("such as S007"));
    assert_says(
        &warnings(table(&|n, day| n == 7 || (n + day) % 5 > 0)),
        &["such as S007", "portfolio.symbols"],
    );
}

#[cfg(unix)]
#[test]
fn a_scenario_may_come_through_a_pipe() {
    let mut shell = std::process::Command::new("sh");
    shell.args([
        "-c",
        r#""$0" scenarios covid | "$0" run /dev/stdin --json"#,
        env!("CARGO_BIN_EXE_spreadline"),
    ]);
    assert_says(&crate::support::Ran::of(&mut shell).ok().stdout, &["\"trade_count\": 2"]);
}

#[test]
fn a_sweep_and_a_comparison_agree_with_runs_whatever_they_vary() {
    let desk = Desk::new();
    let grid = r#"--set grid={vary={portfolio.size=[2,4],signal.entry=[1.5,2.0],formation.lookback=["6months","1year"]}}"#;
    let swept = desk.json(&format!("sweep {SHORT} {grid} --set study.surrogates=19 --top 8"));
    let vary = "--vary portfolio.size=4,2 --vary signal.entry=1.5,2 --vary formation.lookback=6months,1year";
    let compared = desk.json(&format!("compare {SHORT} {vary}"));
    let profits = |list: &Value| {
        let cents = |it: &Value| (100.0 * it["net_pnl"].as_f64().unwrap()).round() as i64;
        std::collections::BTreeSet::from_iter(list.as_array().unwrap().iter().map(cents))
    };
    assert_eq!((profits(&swept["top"]).len(), &swept["luck"]["policies"]), (8, &json!(8)));
    assert_eq!(profits(&swept["top"]), profits(&compared["runs"]));
    let alone = desk.json(&format!("run {SHORT} --set portfolio.size=2"));
    assert_eq!(compared["runs"][7]["trades"], alone["trades"]);
}

#[test]
fn a_study_judges_the_plan_as_it_stands_on_any_number_of_threads() {
    let desk = Desk::new();
    let study = format!("study {SHORT} --set study.surrogates=39 --set study.draws=19");
    let ran = desk.run(&format!("{study} --out result")).ok();
    assert_says(
        &ran.stdout,
        &["simulated histories", "drawn at random", "Fills a bar later", "By round"],
    );
    let (found, run) =
        (read_json(&desk.path("result/summary.json")), desk.json(&format!("run {SHORT}")));
    assert_matches(&found["in_sample"]["sharpe"], &run["sharpe"], "sharpe");
    assert_eq!((&found["rounds"], &found["break_date"]), (&run["rounds"], &Value::Null));
    for (test, rivals) in [("luck", 39.0), ("selection", 19.0)] {
        let as_good = found[test]["as_good"].as_f64().unwrap();
        assert_eq!(found[test]["p_value"], (1.0 + as_good) / (1.0 + rivals));
    }
    let delayed = desk.json(&format!("run {SHORT} --set broker.delay=1"));
    assert_matches(&found["fragility"]["delayed"]["net_pnl"], &delayed["net_pnl"], "delayed");
    assert_eq!(desk.json(&format!("{study} --threads 1")), found);
}

#[test]
fn an_audit_passes_a_portfolio_of_built_in_parts() {
    let found = Desk::new().json("audit portfolio --set trading.to=2002-12-31");
    assert!(found["passed"] == true && found["decision_days"].as_u64() > Some(5));
}

#[test]
fn a_portfolio_has_a_tear_sheet_and_a_benchmark() {
    let desk = Desk::new();
    let ran = desk.run(&format!("run {SHORT} --set benchmark=GE --out result")).ok();
    assert_says(&ran.stdout, &["Sortino", "Monthly returns", "Beta to GE"]);
    assert_eq!(read_csv(&desk.path("result/monthly.csv")).len(), 48);
}

#[test]
#[cfg(feature = "report")]
#[ignore = "needs Chromium"]
fn a_portfolios_pages_draw() {
    let desk = Desk::new();
    let few = "--set study.surrogates=19 --set study.draws=19 --set grid.step=0.5";
    for (command, charts) in [("run", 4), ("sweep", 3), ("study", 5)] {
        let url = desk.report(&format!("{command} {SHORT} {few}"));
        crate::support::browser::open(&url).assert_charts_draw(charts);
    }
}

#[test]
fn a_pair_is_one_pair_either_way_round() {
    let found = Desk::new().json(&format!(
        "run {SHORT} --set selector.kind=cointegration --set trading.to=2022-01-01"
    ));
    let pairs = |list: &str, sorted: bool| {
        let named = |it: &Value| {
            let mut legs = ["y", "x"].map(|leg| it[leg].to_string());
            legs[..if sorted { 2 } else { 0 }].sort();
            legs
        };
        std::collections::BTreeSet::from_iter(found[list].as_array().unwrap().iter().map(named))
            .len()
    };
    assert!(pairs("trades", false) > pairs("trades", true));
    assert_eq!(found["by_pair"].as_array().unwrap().len(), pairs("trades", true));
}

#[test]
fn a_traded_benchmark_and_a_lookback_beyond_the_prices_are_warned_of() {
    let desk = Desk::new();
    let ran = desk.run(&format!("run {SHORT} --set benchmark=KO")).ok();
    assert_says(&ran.stderr, &["the benchmark KO", "portfolio.symbols"]);
    let long = r#"--set grid={vary={formation.lookback=["30years"]}} --set study.surrogates=0"#;
    assert_says(
        &desk.run(&format!("sweep {SHORT} {long}")).ok().stderr,
        &["1972-01-01", "cover only"],
    );
}

#[test]
fn a_list_that_the_default_size_cuts_short_is_warned_of() {
    let symbols = spreadline::sample::SYMBOLS;
    let pairs = symbols
        .iter()
        .flat_map(|y| symbols[..2].iter().filter(move |x| *x < y).map(move |x| [y, x]));
    let desk = Desk::new();
    desk.write(
        "list.toml",
        format!(
            "selector = {{ kind = 'list', pairs = {:?} }}
             formation = {{ lookback = '12 months' }}
             trading = {{ from = 2010-01-01, to = 2010-03-31 }}",
            Vec::from_iter(pairs)
        ),
    );
    assert_says(
        &desk.run("run list.toml").ok().stderr,
        &["the list has 37 spreads", "set portfolio.size=37"],
    );
    for size in [5, 37] {
        assert!(
            !desk
                .run(&format!("run list.toml --set portfolio.size={size}"))
                .ok()
                .stderr
                .contains("the list has")
        );
    }
}
