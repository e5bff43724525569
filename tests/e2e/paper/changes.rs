//! `control set` changes a setting from the next bar on.

use super::*;

/// The account's trades that were opened after `day`.
fn trades_after(desk: &Desk, day: &str) -> Vec<Value> {
    let status = desk.json(STATUS);
    let trades = status["trades"].as_array().unwrap().iter();
    trades.filter(|it| it["opened"].as_str() > Some(day)).cloned().collect()
}

#[test]
fn a_change_counts_from_the_next_bar_and_a_restart_replays_it_whatever_the_scenario_says() {
    for case in [Case::lone(2), Case::lone(3), Case::portfolio(), Case::factor_book(8)] {
        let (row, change) = (case.first() + 30, "signal.entry=0.7 broker.cost=0.01");
        let running_desk = case.desk();
        let running = Running::start(running_desk.command(&case.paper("stdin")));
        running.send(case.table(row));
        running.line_with(case.label(row - 1));
        let before = results(&running_desk);
        assert_says(
            &control(&running_desk, &format!("set {change}")).ok().stdout,
            &["signal.entry"],
        );
        running.send(case.rows(row..case.live()));
        running.line_with(case.label(case.live() - 1));
        drop(running);
        let after = results(&running_desk);
        assert!(after.starts_with(&before) && after != results(&case.unbroken()));
        let status = running_desk.json(STATUS);
        assert_eq!(status["settings"]["strategy"]["broker"]["cost"], 0.01);
        assert_eq!(status["changes"].as_array().unwrap().len(), 1);

        let stopped = case.desk();
        case.feed(&stopped, row);
        control(&stopped, &format!("set {change}")).ok();
        case.feed(&stopped, row + 10);
        case.feed(&stopped, row + 20);
        let changed = case.with(change);
        changed.feed(&stopped, changed.live());
        assert_same_account(&stopped, &running_desk);
    }
}

#[test]
fn a_change_before_any_trade_gives_the_replay_of_the_new_settings() {
    let changes = [
        "signal.entry=1.5 broker.slippage=0.001 broker.lot=10 broker.order_in=shares",
        "estimator.kind=rolling estimator.window=30 sizer.volatility_window=5",
        "sizer.kind=fixed sizer.exposure=0.3 guards.time-stop.days=3",
        "instruments.S001.cost=0.01 broker.netting=true broker.borrow_rate=0.1",
    ];
    for change in changes {
        let case = Case::lone(2).with("signal.entry=9");
        let desk = case.desk();
        case.feed(&desk, case.first());
        control(&desk, &format!("set signal.entry=1 {change}")).ok();
        case.feed(&desk, case.live());
        Case::lone(2).with(change).assert_replayed(&desk);
    }
}

#[test]
fn a_position_stays_open_through_a_change_and_pays_the_new_costs() {
    let desk = unbroken(&sample_to(HOLDING));
    let held = holdings(&desk);
    control(&desk, "set broker.cost=0 signal.entry=3").ok();
    fed(&desk, PAPER, &sample_to("2018-12-31")).ok();
    assert_eq!(holdings(&desk), held);
    fed(&desk, PAPER, &sample_to("2019-03-29")).ok();
    let [ours, unchanged] =
        [&desk, &unbroken(&sample_to("2019-03-29"))].map(|it| it.json(STATUS)["trades"][0].clone());
    assert_eq!(ours["closed"], unchanged["closed"]);
    let commission = |trade: &Value| trade["commission"].as_f64().unwrap();
    assert!((2.0 * commission(&ours) - commission(&unchanged)).abs() < 1e-9);
}

#[test]
fn a_portfolio_takes_a_new_size_at_its_next_round() {
    let case = Case::portfolio();
    let desk = case.desk();
    case.feed(&desk, case.first() + 5);
    control(&desk, "set portfolio.size=1").ok();
    let count_of_pairs = |rows| {
        case.feed(&desk, case.first() + rows);
        desk.json(STATUS)["pairs"].as_array().unwrap().len()
    };
    assert_eq!([count_of_pairs(10), count_of_pairs(30), count_of_pairs(50)], [3, 1, 1]);
}

#[test]
fn a_rewind_undoes_a_change() {
    let case = Case::lone(2);
    let (desk, row) = (case.desk(), case.first() + 20);
    case.feed(&desk, row);
    control(&desk, "set signal.entry=50").ok();
    case.feed(&desk, case.live());
    assert_eq!(trades_after(&desk, case.label(row)), [Value::Null; 0]);
    control(&desk, &format!("rewind --to {}", case.label(row - 5))).ok();
    case.feed(&desk, case.live());
    case.assert_replayed(&desk);
}

#[test]
fn a_change_that_cannot_be_made_is_refused_by_name_and_changes_nothing() {
    let desk = unbroken(&sample_to(HOLDING));
    let before = files(&desk);
    for (change, phrase) in [
        ("interval=1h", "`interval`"),
        ("broker.capital=5", "`broker.capital`"),
        ("currency=EUR", "`currency`"),
        ("pair=[\"V\",\"MA\"]", "`pair`"),
        ("formation.from=2014-01-01", "`formation"),
        ("instruments.KO.multiplier=5", "multiplier"),
        ("signal.entry=2 signal.entri=2", "entri"),
        ("signal.entry=-1", "entry"),
        ("signal.entry=wide", "entry"),
        ("broker.cost=-0.1", "cost"),
        ("signal.kind=absent", "absent"),
        (r#"guards.filter={data="vix",below=30}"#, "`vix`"),
        ("signal.entry", "KEY=VALUE"),
        ("", "KEY=VALUE"),
    ] {
        control(&desk, &format!("set {change}")).fails(2, &[phrase]);
    }
    assert!(files(&desk) == before);
}

#[test]
fn a_scenario_with_a_value_that_the_account_never_had_is_refused() {
    let desk = unbroken(&sample_to(HOLDING));
    control(&desk, "set signal.entry=3").ok();
    fed(&desk, &format!("{PAPER} --set signal.entry=2.5"), &[])
        .fails(1, &["signal.entry", "control set"]);
}
