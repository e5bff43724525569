//! An account equals a replay of its bars, however often it was stopped.

use std::collections::HashMap;

use spreadline::strategies::synthetic::SyntheticMarket;

use super::*;

#[test]
fn an_account_gives_a_replays_days_and_trades_for_each_kind_of_strategy() {
    let cases = [
        ("pep-ko", ["PEP", "KO"], ""),
        ("kalman", ["PEP", "KO"], "--set broker.borrow_rate=0.03 --set broker.slippage=0.001"),
        ("rolling", ["CVX", "XOM"], "--set broker.fill=next-close"),
        ("guarded", ["JPM", "BAC"], "--set broker.fill=next-open"),
    ];
    for (scenario, [y, x], changes) in cases {
        let desk = Desk::new();
        let trading = Scenario::load(scenario, &[], &Registry::default()).unwrap().trading;
        let bars = sample::bars(y, x).unwrap();
        let bars = Window::new(Date::MIN, trading.to.unwrap_or(Date::MAX)).of(&bars);
        let options = format!("{scenario} --pair {y} {x} --prices prices {changes}");
        // The account stops twice, and never sees the last day, on which a replay must close.
        for days in [bars.len() - 400, bars.len() - 399, bars.len() - 1, bars.len()] {
            write_with_opens(&desk, [y, x], &bars[..days]);
            if days < bars.len() {
                let start = trading.from;
                desk.run(&format!(
                    "paper {options} --account a.db --feed file --once --start {start}"
                ))
                .ok();
            }
        }
        assert_equals_replay(&desk, &options);
    }
}

#[test]
fn portfolios_and_hours_equal_their_replays_from_each_local_feed_and_across_restarts() {
    for case in
        [Case::portfolio(), Case::hourly(), Case::hourly_portfolio(), Case::round_the_clock()]
    {
        let expected = case.unbroken();
        case.assert_replayed(&expected);

        let (piped, filed) = (case.desk(), case.desk());
        let first = case.first();
        for count in [first, first + 3, first + 50, first + 51, case.live()] {
            case.feed(&piped, count);
            filed.write("p.csv", case.table(count));
            filed.run(&case.paper("file --prices p.csv --once")).ok();
        }
        let demo = case.desk();
        demo.write("p.csv", case.table(case.live()));
        demo.run(&case.paper("demo --prices p.csv --pace 0")).ok();
        for desk in [piped, filed, demo] {
            assert_same_account(&desk, &expected);
        }
    }
}

#[test]
fn without_a_start_round_0_begins_at_the_first_bar_traded() {
    let case = Case::portfolio();
    let desk = case.desk();
    for count in [case.first(), case.live()] {
        desk.write("p.csv", case.table(count));
        desk.run("paper s.toml --account a.db --feed file --prices p.csv --once").ok();
    }
    case.assert_replayed(&desk);
}

#[test]
fn a_bar_that_has_not_ended_is_not_traded() {
    let mut case = Case::round_the_clock();
    let now = chrono::Utc::now();
    let hours = (-199..=1).map(|hour| now + chrono::TimeDelta::hours(hour));
    case.stamps = hours.map(|at| at.format("%FT%H:00:00Z").to_string()).collect();
    let (from, to) = (&case.stamps[0][..10], &case.stamps[110][..10]);
    for feed in ["stdin", "file --prices input.csv --once"] {
        let desk = Desk::new();
        desk.write("input.csv", case.table(case.stamps.len()));
        let args = format!(
            "paper --pair S001 S000 --interval 1h --set formation.from={from} --set formation.to={to} --account a.db --feed {feed}"
        );
        Ran::of(desk.command(&args).stdin(File::open(desk.path("input.csv")).unwrap())).ok();
        let last = desk.json(STATUS)["last_at"]
            .as_str()
            .unwrap()
            .parse::<chrono::DateTime<chrono::Utc>>()
            .unwrap();
        // The hour may turn while the test runs.
        assert!(
            (now - last).num_minutes() < 120 && (chrono::Utc::now() - last).num_seconds() >= 3598,
            "{last}"
        );
    }
}

fn write_with_opens(desk: &Desk, [y, x]: [&str; 2], bars: &[Bar]) {
    for (symbol, is_y) in [(y, true), (x, false)] {
        let row = |bar: &Bar| {
            let close = if is_y { bar.close.y } else { bar.close.x };
            format!("{},{},{close}\n", bar.date, close + 0.01)
        };
        let rows: String = bars.iter().map(row).collect();
        desk.write(&format!("prices/{symbol}.csv"), format!("date,open,close\n{rows}"));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_papers_prices_give_the_expected_equity() {
    let (bars, equity) = published();
    let expected = json!({ "last_date": "2022-12-29", "equity": equity, "trade_count": 8 });
    assert_matches(&unbroken(&bars).json(STATUS), &expected, "status");
}

#[test]
fn without_a_start_the_feeds_history_is_not_traded() {
    let (desk, args) = (Desk::new(), "paper pep-ko --account a.db --feed stdin");
    assert_eq!(fed(&desk, args, &sample_to("2017-12-31")).ok().stdout, "");
    let expected = json!({ "last_date": "2017-12-29", "equity": 100_000, "position": null });
    assert_matches(&desk.json(STATUS), &expected, "status");
    fed(&desk, args, &sample_to(HOLDING)).ok();
    assert_same_account(&desk, &unbroken(&sample_to(HOLDING)));

    let late = Desk::new();
    fed(&late, args, &sample_to(HOLDING)).ok();
    let days = fed(&late, args, &sample_to("2018-12-04")).ok().stdout;
    assert_eq!(
        days.lines().map(|line| &line[..10]).collect::<Vec<_>>(),
        ["2018-12-03", "2018-12-04"]
    );
}

#[test]
fn the_trading_window_plays_no_part() {
    let desk = Desk::new();
    desk.write(
        "s.toml",
        "pair = ['PEP', 'KO']\nformation = { from = 2013-01-01, to = 2019-12-31 }",
    );
    desk.run("paper s.toml --account a.db --feed demo --once").ok();
    desk.run("paper covid --account b.db --feed demo --once --set formation.to=2021-12-31").ok();
    for account in ["a.db", "b.db"] {
        assert_eq!(desk.json(&format!("status --account {account}"))["last_date"], "2022-12-28");
    }
}

#[test]
fn json_lines_a_growing_file_and_the_demo_give_one_account() {
    let bars = sample_to("2022-12-31");
    let expected = unbroken(&bars);

    let desk = Desk::new();
    let line = |bar: &Bar| json!({ "date": bar.date, "PEP": bar.close.y, "KO": bar.close.x });
    desk.write("in.jsonl", bars.iter().map(|bar| format!("{}\n", line(bar))).collect::<String>());
    Ran::of(desk.command(PAPER).stdin(File::open(desk.path("in.jsonl")).unwrap())).ok();
    assert_same_account(&desk, &expected);

    let desk = Desk::new();
    let (early, late) = bars.split_at(bars.len() - 3);
    desk.write_pair("p.csv", ["PEP", "KO"], early);
    let args = PAPER.replace("stdin", "file --prices p.csv --poll 0.01");
    let running = Running::start(desk.command(&args));
    running.line_with(&early[early.len() - 1].date.to_string());
    let mut file = File::options().append(true).open(desk.path("p.csv")).unwrap();
    file.write_all(rows(late).as_bytes()).unwrap();
    running.line_with("2022-12-28");
    assert_same_account(&desk, &expected);

    let desk = Desk::new();
    desk.run("paper pep-ko --account a.db --feed demo --pace 0").ok();
    assert_eq!(desk.json(STATUS)["trades"], expected.json(STATUS)["trades"]);
}

#[test]
#[ignore = "needs ../shared"]
fn accounts_make_the_independent_models_trades() {
    for (name, start) in [
        ("portfolio-list", "2015-01-01"),
        ("portfolio-delisted", "2014-01-01"),
        ("intraday-session", "2024-03-01"),
    ] {
        let (desk, case) = (Desk::new(), format!("expected/cases/{name}"));
        desk.run(&format!(
            "paper $SHARED/{case}.toml --account a.db --feed file --once --start {start}"
        ))
        .ok();
        let expected = crate::support::read_json(&shared(&format!("{case}.json")));
        let last = expected["trades"].as_array().unwrap().last().unwrap()["closed"].as_str();
        let earlier = |result: &Value| {
            let trades = result["trades"].as_array().unwrap().iter();
            let trades = trades.filter(|it| it["closed"].as_str() < last);
            let mut trades = Vec::from_iter(trades.map(|it| json!({ "opened": it["opened"], "closed": it["closed"], "y": it["y"], "net_pnl": it["net_pnl"] })));
            trades.sort_by_key(|it| ["opened", "closed", "y"].map(|key| it[key].to_string()));
            assert!(trades.len() > 5, "{name}");
            Value::from(trades)
        };
        assert_matches(&earlier(&desk.json(STATUS)), &earlier(&expected), name);
    }
}

#[test]
fn a_round_sees_prices_that_were_written_late_and_those_that_the_files_have_dropped() {
    let mut case = Case::portfolio();
    case.stamps.truncate(94);
    let (desk, first, args) = (case.desk(), case.first(), case.paper("file --prices p.csv --once"));
    let run = |table: String| {
        desk.write("p.csv", table);
        desk.run(&args).ok();
    };
    run(case.table(first + 1));
    let traded = desk.json(STATUS)["pairs"].to_string();
    let mut late = Case::portfolio();
    for (_, closes) in late.closes.iter_mut().filter(|(name, _)| !traded.contains(name)) {
        closes[first + 1..].fill(f64::NAN);
    }
    run(late.table(first + 20));
    run(case.table(0) + &case.rows(first - 10..case.live()));
    case.assert_replayed(&desk);

    let sql = "SELECT count(*) FROM surveys WHERE symbol = 'S009' AND stamp >= '2000-04-04'";
    let db = Connection::open(desk.path("a.db")).unwrap();
    let days = case.stamps.iter().filter(|it| ("2000-04-04".."2000-05-03").contains(&it.as_str()));
    assert_eq!(db.query_row(sql, [], |row| row.get(0)), Ok(days.count()));
}

#[test]
fn positions_that_change_and_are_carried_equal_their_replay_and_the_lists_of_orders() {
    let mut case = Case::portfolio();
    // A pair whose prices stop is closed with no order in any list.
    case.closes = SyntheticMarket::new(3, 10).with_pairs(3, 5.0).closes(case.stamps.len());
    case.scenario = case
        .scenario
        .replace("max_per_symbol = 2", "max_per_symbol = 2, carry = true")
        .replace("entry = 1.2", "entry = 1.2, add_at = [1.6, 2.2]")
        + "\nrisk = { target = 0.02, window = 10 }";
    let desk = case.desk();
    let (mut listed, mut actions) = (HashMap::<String, f64>::new(), Vec::new());
    for count in case.first() + 1..=case.live() {
        case.feed(&desk, count);
        let status = desk.json(STATUS);
        let mut held = HashMap::<String, f64>::new();
        for pair in status["pairs"].as_array().unwrap() {
            for leg in ["y", "x"] {
                let shares = pair["position"]["shares"][leg].as_f64().unwrap_or(0.0);
                *held.entry(pair[leg].as_str().unwrap().to_owned()).or_default() += shares;
            }
            actions.extend(pair["pending_order"]["action"].as_str().map(str::to_owned));
            actions.extend((pair["carried"] == true).then(|| "carried".to_owned()));
        }
        // An entry's shares are only estimates, so the bar on which one fills starts the count afresh.
        for (symbol, shares) in &listed {
            let real = held.get(symbol).copied().unwrap_or(0.0);
            assert!((real - shares).abs() < 1e-6, "{symbol} after row {count}: {real}, {shares}");
        }
        desk.write("orders.csv", desk.run(&format!("{STATUS} --orders")).ok().stdout);
        listed = held;
        for order in read_csv(&desk.path("orders.csv")) {
            let shares: f64 = order["shares"].parse().unwrap();
            *listed.entry(order["symbol"].clone()).or_default() += shares;
        }
        if status.to_string().contains("\"action\":\"enter") {
            listed.clear();
        }
    }
    for action in ["increase", "rescale", "carried"] {
        assert!(actions.iter().any(|it| it == action), "{action}");
    }
    case.assert_replayed(&desk);

    case.scenario += "\nguards = [{ kind = 'rehedge', every = 1 }]";
    let desk = case.desk();
    assert_says(
        &case.feed(&desk, case.first() + 40).stdout,
        &["filled rehedge: ", "ordered rehedge: "],
    );
    case.feed(&desk, case.live());
    case.assert_replayed(&desk);
}
