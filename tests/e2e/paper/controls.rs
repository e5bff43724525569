//! An owner steps in.

use super::*;

#[test]
fn close_acts_on_the_next_bar_whether_or_not_the_account_runs_and_a_restart_replays_it() {
    let (bars, day) = (sample_to("2019-12-31"), sample_to(HOLDING).len());
    let stopped = unbroken(&bars[..day]);
    assert!(orders(&stopped).is_empty());
    assert_says(&control(&stopped, "close").ok().stdout, &["once it runs again"]);
    let held = stopped.json(STATUS)["position"]["shares"].clone();
    let [y, x] = ["y", "x"].map(|leg| -held[leg].as_f64().unwrap());
    assert_eq!(orders(&stopped), [("PEP".into(), y), ("KO".into(), x)].into());
    for count in [day + 1, bars.len()] {
        fed(&stopped, PAPER, &bars[..count]).ok();
    }
    let trade =
        json!({ "opened": "2018-10-02", "closed": "2018-12-03", "reason": "closed by the user" });
    assert_matches(&stopped.json(STATUS)["trades"][0], &trade, "trade");

    let desk = Desk::new();
    let running = Running::after(&desk, PAPER, &bars[..day]);
    control(&desk, "close --pair ko pep").ok();
    running.trade(&bars[day..]);
    assert_same_account(&desk, &stopped);
}

#[test]
fn a_pause_stops_entries_and_no_exit_until_it_is_resumed() {
    let desk = unbroken(&sample_to(HOLDING));
    control(&desk, "pause").ok();
    assert_says(&desk.run(STATUS).ok().stdout, &["stale, paused"]);
    fed(&desk, PAPER, &sample_to("2020-12-31")).ok();
    let paused =
        json!({ "paused": true, "position": null, "trades": [{ "closed": "2019-02-19" }] });
    assert_matches(&desk.json(STATUS), &paused, "status");
    control(&desk, "resume").ok();
    fed(&desk, PAPER, &sample_to("2022-12-31")).ok();
    let status = desk.json(STATUS);
    assert!(status["paused"] == false && status["trades"][1]["opened"].as_str() > Some("2021"));
}

#[test]
fn one_pair_of_a_portfolio_stays_paused_in_later_rounds() {
    let case = Case::portfolio();
    let entries = |desk: &Desk, y: &str| {
        let trades = desk.json(STATUS)["trades"].as_array().unwrap().clone();
        trades.iter().filter(|it| it["y"] == y && it["opened"].as_str() > Some(case.start)).count()
    };
    let (desk, free) = (case.desk(), case.unbroken());
    case.feed(&desk, case.first() + 1);
    control(&desk, "pause --pair S001 S000").ok();
    for count in [case.first() + 30, case.live()] {
        case.feed(&desk, count);
    }
    assert!(entries(&free, "S000") > 1 && entries(&desk, "S004") > 1);
    assert_eq!((entries(&desk, "S000"), entries(&desk, "S004")), (0, entries(&free, "S004")));
}

#[test]
fn a_portfolios_orders_are_netted_by_symbol_and_are_what_the_next_bar_trades() {
    let mut case = Case::portfolio();
    let shared_leg =
        "kind = 'list', pairs = [['S000', 'S001'], ['S001', 'S002'], ['S004', 'S000']]";
    case.scenario = case
        .scenario
        .replace("kind = 'distance'", shared_leg)
        .replace("entry = 1.2", "entry = 0.02, exit = 0.0");
    let (desk, day) = (case.desk(), case.first() + 5);
    case.feed(&desk, day);
    control(&desk, "close").ok();
    let (netted, mut filled, mut legs) = (orders(&desk), Shares::new(), 0);
    desk.write("p.csv", case.table(day + 1));
    for fill in desk.json(&case.paper("file --prices p.csv --once"))["fills"].as_array().unwrap() {
        for leg in ["y", "x"] {
            *filled.entry(fill[leg].as_str().unwrap().into()).or_default() +=
                fill["shares"][leg].as_f64().unwrap();
            legs += 1;
        }
    }
    assert!(netted.len() < legs);
    assert_eq!((netted, &desk.json(STATUS)["positions"]), (filled, &json!([])));
}

#[test]
fn a_rewind_undoes_later_bars_and_controls_after_a_backup() {
    for (case, to) in [(Case::portfolio(), "2000-05-12"), (Case::hourly(), "2000-04-03")] {
        let (desk, kept) = (case.desk(), case.stamps.partition_point(|it| it[..10] <= *to));
        case.feed(&desk, kept + 2);
        control(&desk, "pause").ok();
        case.feed(&desk, case.live());
        let before = journal(&desk);
        assert_says(&control(&desk, &format!("rewind --to {to}")).ok().stdout, &["a.db.backup-1"]);

        let (backup, short) = (Desk::new(), case.desk());
        std::fs::copy(desk.path("a.db.backup-1"), backup.path("a.db")).unwrap();
        assert!(journal(&backup) == before && backup.json(STATUS)["paused"] == true);
        case.feed(&short, kept);
        assert_same_account(&desk, &short);
        assert_eq!(desk.json(STATUS)["formations"], short.json(STATUS)["formations"]);
        case.feed(&desk, case.live());
        case.assert_replayed(&desk);
    }
}

#[test]
fn a_control_that_does_not_fit_changes_nothing() {
    let desk = Desk::new();
    for action in ["close", "rewind --to 2018-01-10"] {
        control(&desk, action).fails(1, &["no account there yet"]);
    }
    let running = Running::after(&desk, PAPER, &sample_to("2018-01-31"));
    control(&desk, "rewind --to 2018-01-10").fails(1, &["another process"]);
    drop(running);
    fed(&desk, PAPER, &[]).ok();
    let before = files(&desk);
    for (action, phrase) in [
        ("close --pair V MA", "its pairs are: PEP"),
        ("rewind", "needs --to"),
        ("pause --to 2018-01-10", "only for rewind"),
        ("rewind --to 2018-01-31", "no bar after 2018-01-31"),
        ("rewind --to 0001-01-01", "no bar up to"),
        ("rewind --to 9999-12-31", "no bar after"),
        ("rewind --to yesterday", "--to"),
        ("sell", "close, pause, resume, rewind"),
    ] {
        control(&desk, action).fails(2, &[phrase]);
    }
    assert!(files(&desk) == before);
}

#[test]
fn a_control_for_a_symbol_acts_on_every_spread_that_holds_it() {
    let case = Case::netted_year().with("signal.entry=0.02 signal.exit=0.0");
    let (desk, row) = (case.desk(), case.first() + 5);
    let is_its = |spread: &&Value| spread["y"] == "S001" || spread["x"] == "S001";
    let count_open = || {
        let positions = desk.json(STATUS)["positions"].as_array().unwrap().clone();
        (positions.iter().filter(is_its).count(), positions.len())
    };
    case.feed(&desk, row);
    assert_eq!(count_open().0, 2);
    for action in ["close", "pause"] {
        control(&desk, &format!("{action} --symbol s001")).ok();
    }
    // The pause outlasts the round.
    for count in [row + 1, row + 50] {
        case.feed(&desk, count);
        assert!(matches!(count_open(), (0, 1..)) && !holdings(&desk).contains_key("S001"));
    }
    assert_eq!(desk.json(STATUS)["paused_symbols"], json!(["S001"]));
    control(&desk, "resume --symbol S001").ok();
    case.feed(&desk, row + 90);
    assert_ne!(count_open().0, 0);
    control(&desk, "close --symbol AAPL").fails(2, &["AAPL"]);
}

#[test]
fn a_rewind_to_a_time_keeps_the_bar_that_starts_then() {
    let case = Case::hourly();
    let kept = case.stamps.iter().position(|it| it == "2000-04-04 11:30:00").unwrap() + 1;
    let short = case.desk();
    case.feed(&short, kept);
    for to in ["2000-04-04T11:30", "2000-04-04T15:30:00Z", "2000-04-04T12:00-04:00"] {
        let desk = case.unbroken();
        control(&desk, &format!("rewind --to {to}")).ok();
        assert_same_account(&desk, &short);
    }
}

#[test]
fn a_held_bar_is_traded_once_the_user_accepts_it() {
    let mut bars = sample_to(HOLDING);
    bars.last_mut().unwrap().close.x /= 2.0;
    let stopped = unbroken(&bars);
    assert_eq!(stopped.json(STATUS)["last_date"], "2018-11-29");
    control(&stopped, "accept").ok();
    fed(&stopped, PAPER, &bars).ok();
    assert_matches(&stopped.json(STATUS), &json!({ "last_date": HOLDING, "held": null }), "status");
    control(&stopped, "accept").fails(2, &["no bar is held"]);

    let desk = Desk::new();
    let (last, earlier) = bars.split_last().unwrap();
    let running = Running::after(&desk, PAPER, earlier);
    running.send(rows(std::slice::from_ref(last)));
    running::until(|| desk.json(STATUS)["held"].is_object());
    control(&desk, "accept").ok();
    running.line_with(HOLDING);
    assert_same_account(&desk, &stopped);
}

#[test]
fn a_pause_that_some_spreads_have_left_says_so() {
    let case = Case::netted_year();
    let desk = case.desk();
    case.feed(&desk, case.first() + 1);
    for action in ["pause", "resume --symbol S001"] {
        control(&desk, action).ok();
    }
    assert_says(&desk.run(STATUS).ok().stdout, &["Entries are paused, except"]);
}
