//! An account equals a replay of its bars, however often it was stopped.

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
        let status = desk.json(&format!("{STATUS} --out account"));
        let replay = desk.json(&format!("run {options} --out replay"));
        let replayed = desk.read("replay/daily.csv");
        let (all_but_last, _) = replayed.trim_end().rsplit_once('\n').unwrap();
        assert!(desk.read("account/daily.csv").trim_end() == all_but_last, "{scenario}");
        let closed = replay["trades"].as_array().unwrap().iter();
        let closed: Value = closed.filter(|it| it["reason"] != "end of replay").cloned().collect();
        assert_eq!(status["trades"], closed, "{scenario}");
        assert_ne!(status["trade_count"], 0, "{scenario}");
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

/// Every later release must open this file, which the first made from the sample. Never remake it.
#[test]
fn an_account_of_format_1_opens_and_carries_on() {
    let (desk, fresh) = (Desk::new(), Desk::new());
    desk.write("a.db", include_bytes!("../../accounts/format-1.db"));
    let args = "paper s.toml --account a.db --feed stdin --start 2020-03-16";
    for desk in [&desk, &fresh] {
        desk.write("s.toml", include_str!("../../accounts/format-1.toml"));
    }
    let stored = json!({
        "last_date": "2020-10-02", "equity": 99_924.76,
        "position": { "side": "short", "opened": "2020-09-29" },
        "trades": [{ "opened": "2020-03-20", "closed": "2020-09-18", "net_pnl": 8.17 }],
    });
    assert_matches(&desk.json(&format!("{STATUS} --out report")), &stored, "status");

    let [old, new] = [&desk, &fresh].map(|desk| {
        fed(desk, args, &sample_to("2020-12-31")).ok();
        let status = desk.json(STATUS);
        json!({ "last_date": "2020-12-31", "equity": status["equity"], "trades": status["trades"] })
    });
    assert_matches(&old, &new, "status");
}
