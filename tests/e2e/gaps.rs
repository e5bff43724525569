//! A portfolio whose symbols lack some of the calendar's bars.

use serde_json::{Value, json};
use spreadline::strategies::synthetic::{SyntheticMarket, weekdays};

use crate::support::{Desk, assert_matches, assert_says};

const RULES: &str = "
    prices = ['p.csv']
    selector = { kind = 'list', pairs = [['S000', 'S001'], ['S002', 'S003']] }
    signal = { entry = 1.0, exit_on_cross = true }
    sizer = { kind = 'fixed' }";
const DAYS: &str = "formation = { lookback = '3 months' }\ntrading = { from = 2000-04-03 }";
const HOURS: &str = "
    interval = '1h'
    formation = { lookback = '14 days' }
    trading = { from = 2000-01-17 }";

/// A desk with four symbols' prices at `stamps`, where `is_priced` holds for the row and column.
fn desk(scenario: &str, stamps: &[String], is_priced: impl Fn(usize, usize) -> bool) -> Desk {
    let closes = SyntheticMarket::new(3, 4).with_pairs(2, 5.0).closes(stamps.len());
    let mut table = "date,S000,S001,S002,S003\n".to_owned();
    for (row, stamp) in stamps.iter().enumerate() {
        let cell = |(column, (_, closes)): (usize, &(String, Vec<f64>))| {
            if is_priced(row, column) { format!(",{}", closes[row]) } else { ",".to_owned() }
        };
        table += &format!("{stamp}{}\n", String::from_iter(closes.iter().enumerate().map(cell)));
    }
    let desk = Desk::new();
    desk.write("p.csv", table);
    desk.write("s.toml", format!("{RULES}\n{scenario}"));
    desk
}

fn days() -> Vec<String> {
    weekdays().take(140).map(|day| day.to_string()).collect()
}

fn run(desk: &Desk) -> Value {
    desk.json("run s.toml")
}

#[test]
fn one_symbols_rows_after_hours_change_no_choice_and_no_trade() {
    let hours = |day| (10..22).map(move |hour| format!("{day} {hour}:00"));
    let stamps: Vec<_> = weekdays().take(20).flat_map(hours).collect();
    let is_regular = |row: usize| row % 12 < 6;
    let clean = run(&desk(HOURS, &stamps, |row, _| is_regular(row)));
    let stray =
        run(&desk(HOURS, &stamps, |row, column| is_regular(row) || column == 2 && row < 228));
    assert!(clean["trade_count"].as_u64() > Some(3));
    assert_eq!((&stray["trades"], &stray["dropped"]), (&clean["trades"], &json!([])));
    assert_eq!(stray["rounds"][0]["eligible"], 4);
}

#[test]
fn a_market_may_be_shut_for_nineteen_dates_of_the_calendar_and_not_for_twenty() {
    let days = days();
    let shut_for = |dates: usize| {
        run(&desk(DAYS, &days, |row, column| column > 1 || !(80..80 + dates).contains(&row)))
    };
    let held = shut_for(19);
    assert_matches(&held, &json!({ "dropped": [], "closed_without_prices": 0 }), "run");
    let dropped = json!([{ "y": "S000", "x": "S001", "at": days[99], "last_bar": days[79] }]);
    assert_eq!(shut_for(20)["dropped"], dropped);
}

#[test]
fn a_drop_with_no_position_is_an_event_and_a_warning_of_every_command() {
    let days = days();
    let desk = desk(DAYS, &days, |row, column| column > 0 || row < 65);
    let warning = format!("S000 on S001 was dropped on {}", days[69]);
    let few = "--set study.surrogates=0 --set study.draws=0";
    let grid = "--set grid={vary={signal.entry=[1.0,1.5]}}";
    for command in [
        "run s.toml --out result".to_owned(),
        "compare s.toml --vary signal.entry=1,2".to_owned(),
        format!("study s.toml {few}"),
        format!("study s.toml {few} {grid}"),
        format!("sweep s.toml {few} {grid}"),
    ] {
        assert_says(&desk.run(&command).ok().stderr, &[&warning]);
    }
    let events = desk.read("result/events.jsonl");
    let events = events.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let drops: Value = events.filter(|event| event["kind"] == "dropped").collect();
    let data = json!({ "reason": "prices stopped", "last_bar": null });
    let expected = json!([{ "date": days[69], "pair": { "y": "S000" }, "data": data }]);
    assert_matches(&drops, &expected, "events");
    assert_eq!(run(&desk)["closed_without_prices"], 0);

    let paper = "paper s.toml --account a.db --feed file --start 2000-04-03 --once";
    let note = format!("{}: S000 on S001 is out for this round: its prices stopped", days[69]);
    assert_says(&desk.run(paper).ok().stderr, &[&note]);
}

#[test]
fn an_audit_passes_a_portfolio_that_drops_a_pair() {
    let desk = desk(DAYS, &days()[..85], |row, column| column > 0 || row < 75);
    assert_eq!(run(&desk)["dropped"].as_array().unwrap().len(), 1);
    assert_eq!(desk.json("audit s.toml")["passed"], true);
}

#[test]
fn a_round_says_how_many_symbols_each_rule_left_out() {
    let desk = desk(DAYS, &days(), |row, column| column > 0 || row % 10 > 0);
    let left_out =
        json!({ "not_members": 0, "no_group": 0, "too_few_prices": 1, "no_recent_price": 0 });
    assert_eq!(run(&desk)["rounds"][0]["left_out"], left_out);
    assert_says(&desk.run("run s.toml").ok().stdout, &["left out 1 symbol for lacking over 5%"]);
}

#[test]
#[ignore = "needs ../shared"]
fn the_reported_stray_rows_and_holiday_week_drop_nothing() {
    let desk = Desk::new();
    let stray = desk.json("run $SHARED/faults/open/five-bars.toml");
    assert_matches(&stray, &json!({ "net_pnl": 196.69, "trade_count": 14, "dropped": [] }), "run");
    let holiday = desk.json("run $SHARED/faults/open/holiday-week.toml");
    assert_matches(&holiday["trades"][3], &json!({ "y": "AAA", "net_pnl": 377.36 }), "trade");
    assert_matches(&holiday, &json!({ "closed_without_prices": 0, "dropped": [] }), "run");
}

#[test]
fn a_pair_that_is_dropped_after_it_has_traded_passes_the_audit() {
    let desk = desk(DAYS, &days(), |row, column| column > 0 || row < 80);
    assert!(run(&desk)["dropped"][0]["last_bar"].is_string());
    assert_eq!(desk.json("audit s.toml --days 3")["passed"], true);
}
