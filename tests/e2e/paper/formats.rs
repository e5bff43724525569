//! Stored accounts. Every later release must open these files, so never remake them.

use super::*;

const FORMAT_1: &[u8] = include_bytes!("../../accounts/format-1.db");
const PAPER_1: &str = "paper s.toml --account a.db --feed stdin --start 2020-03-16";

fn desk_1(account: &[u8]) -> Desk {
    let desk = Desk::new();
    desk.write("s.toml", include_str!("../../accounts/format-1.toml"));
    desk.write("a.db", account);
    desk
}

fn format_of(desk: &Desk) -> i32 {
    let db = Connection::open(desk.path("a.db")).unwrap();
    db.query_row("PRAGMA user_version", [], |row| row.get(0)).unwrap()
}

fn assert_as_stored(desk: &Desk) {
    let stored = json!({
        "last_date": "2020-10-02",
        "equity": 99_924.76,
        "position": { "side": "short", "opened": "2020-09-29" },
        "trades": [{ "opened": "2020-03-20", "closed": "2020-09-18", "net_pnl": 8.17 }],
    });
    assert_matches(&desk.json(STATUS), &stored, "status");
}

#[test]
fn an_account_of_format_1_is_read_unchanged_and_carries_on() {
    let (desk, fresh) = (desk_1(FORMAT_1), desk_1(&[]));
    let before = files(&desk);
    assert_as_stored(&desk);
    assert!(files(&desk) == before);
    desk.run(&format!("{STATUS} --out before")).ok();

    let [old, new] = [&desk, &fresh].map(|desk| {
        fed(desk, PAPER_1, &sample_to("2020-12-31")).ok();
        let status = desk.json(&format!("{STATUS} --out after"));
        json!({ "last_date": "2020-12-31", "equity": status["equity"], "trades": status["trades"] })
    });
    assert_matches(&old, &new, "status");
    assert!(desk.read("after/daily.csv").starts_with(&desk.read("before/daily.csv")));
    assert_eq!(format_of(&desk), 3);
}

/// Kills `paper` while it migrates each new `stored` desk's account, and then lets it `go_on`.
fn assert_a_kill_cannot_spoil(stored: impl Fn() -> Desk, paper: &str, go_on: impl Fn(&Desk)) {
    let expected = stored();
    let before = expected.json(STATUS);
    go_on(&expected);
    assert_eq!(format_of(&expected), 3);
    for delay in [0, 200, 500, 1_000, 2_000, 4_000, 8_000, 16_000] {
        let desk = stored();
        let running = Running::start(desk.command(paper));
        // The log is empty until the migration writes to it.
        running::until(|| desk.path("a.db-wal").metadata().is_ok_and(|log| log.len() > 0));
        std::thread::sleep(std::time::Duration::from_micros(delay));
        drop(running);
        let after = desk.json(STATUS);
        for key in ["last_date", "equity", "trades", "holdings", "paused", "held"] {
            assert_eq!(after[key], before[key]);
        }
        go_on(&desk);
        assert_same_account(&desk, &expected);
    }
}

#[test]
fn a_kill_cannot_spoil_a_migration() {
    let bars = sample_to("2020-10-30").split_off(1_900);
    assert_a_kill_cannot_spoil(
        || desk_1(FORMAT_1),
        PAPER_1,
        |desk| drop(fed(desk, PAPER_1, &bars).ok()),
    );
    let go_on = |desk: &Desk| drop(desk.run("paper s.toml --account a.db --feed demo --once").ok());
    assert_a_kill_cannot_spoil(
        || stored_desk("format-2").0,
        "paper s.toml --account a.db --feed stdin",
        go_on,
    );
}

/// A desk with the stored account `name` and its scenario, and the status that it had.
fn stored_desk(name: &str) -> (Desk, Value) {
    let (desk, folder) =
        (Desk::new(), std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/accounts"));
    for (extension, to) in [("db", "a.db"), ("toml", "s.toml")] {
        std::fs::copy(folder.join(format!("{name}.{extension}")), desk.path(to)).unwrap();
    }
    (desk, crate::support::read_json(&folder.join(format!("{name}.json"))))
}

#[test]
fn an_account_of_format_2_opens_with_its_rounds_controls_and_held_bar() {
    let (desk, stored) = stored_desk("format-2");
    let before = files(&desk);
    assert!(orders(&desk).is_empty() && !holdings(&desk).is_empty());
    assert!(files(&desk) == before);
    assert_matches(&desk.json(&format!("{STATUS} --out before")), &stored, "status");

    let ran = desk.run("paper s.toml --account a.db --feed demo --once").ok();
    assert_says(&ran.stderr, &["was held, and the feed has put it right"]);
    let later = json!({ "last_date": "2022-12-28", "held": null, "paused": true, "positions": [] });
    assert_matches(&desk.json(&format!("{STATUS} --out after")), &later, "status");
    assert!(desk.read("after/daily.csv").starts_with(&desk.read("before/daily.csv")));
}

#[test]
fn an_account_of_format_3_opens_with_its_blends_rates_series_and_changed_settings() {
    let (desk, stored) = stored_desk("format-3");
    assert_matches(&desk.json(&format!("{STATUS} --out before")), &stored, "status");
    desk.write("rates.csv", include_str!("../../accounts/format-3-rates.csv"));
    desk.write("prices.csv", include_str!("../../accounts/format-3.csv"));
    desk.run("paper s.toml --account a.db --feed file --prices prices.csv --once").ok();
    assert_eq!(desk.json(&format!("{STATUS} --out after"))["last_date"], "2022-09-30");
    for table in ["daily", "fills", "holdings"] {
        let [before, after] = ["before", "after"].map(|it| desk.read(&format!("{it}/{table}.csv")));
        assert!(after.starts_with(&before), "{table}");
    }
    // Every spread was to close, and every one holds the paused symbol.
    assert_eq!(holdings(&desk), Shares::new());
}

const EARLIER_RULES: &str = "paper s.toml --account a.db --feed file --once --prices";

fn desk_of_earlier_rules() -> Desk {
    let desk = Desk::new();
    desk.write("a.db", include_bytes!("../../accounts/earlier-rules.db"));
    desk.write("s.toml", include_str!("../../accounts/earlier-rules.toml"));
    let prices = include_str!("../../accounts/earlier-rules.csv");
    desk.write("all.csv", prices);
    desk.write("may.csv", &prices[..prices.find("2023-05-31").unwrap()]);
    desk
}

fn count_dropped(status: &Value) -> usize {
    status["trades"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|it| it["reason"] == "prices stopped")
        .count()
}

#[test]
fn an_account_keeps_what_it_did_by_earlier_rules_and_goes_on_by_todays() {
    let (desk, in_one_run) = (desk_of_earlier_rules(), desk_of_earlier_rules());
    let before = desk.json(&format!("{STATUS} --out before"));
    let stored = json!({ "last_date": "2023-05-24", "equity": 100_141.49, "trade_count": 7 });
    assert_matches(&before, &stored, "status");

    // A on B stays out for its round, and C on D is held through its holiday week.
    desk.run(&format!("{EARLIER_RULES} may.csv")).ok();
    let held = json!({ "broken": [{ "y": "A" }], "positions": [{ "y": "C" }], "trade_count": 7 });
    assert_matches(&desk.json(STATUS), &held, "status");

    for desk in [&desk, &in_one_run] {
        desk.run(&format!("{EARLIER_RULES} all.csv")).ok();
    }
    let after = desk.json(&format!("{STATUS} --out after"));
    assert_eq!((&after["last_date"], count_dropped(&after)), (&json!("2023-07-28"), 1));
    assert_eq!(after["trades"].as_array().unwrap()[..7], before["trades"].as_array().unwrap()[..]);
    assert!(desk.read("after/daily.csv").starts_with(&desk.read("before/daily.csv")));
    assert_same_account(&desk, &in_one_run);
}

#[test]
fn bars_that_are_rewound_are_traded_again_by_todays_rules() {
    let desk = desk_of_earlier_rules();
    desk.run(&format!("{EARLIER_RULES} may.csv")).ok();
    desk.run("control rewind --account a.db --to 2023-05-05").ok();
    for prices in ["may.csv", "all.csv"] {
        desk.run(&format!("{EARLIER_RULES} {prices}")).ok();
    }
    assert_eq!(count_dropped(&desk.json(STATUS)), 0);
}

#[test]
fn a_stop_that_an_earlier_release_took_late_stands_until_it_is_rewound() {
    let desk = Desk::new();
    desk.write("a.db", include_bytes!("../../accounts/earlier-stop.db"));
    desk.write("s.toml", include_str!("../../accounts/earlier-stop.toml"));
    desk.write("all.csv", include_str!("../../accounts/earlier-stop.csv"));
    let assert_stopped_after = |days: i32| {
        desk.run(&format!("{EARLIER_RULES} all.csv")).ok();
        let stopped = json!({ "y": "A", "reason": "stop-loss", "net_pnl": -250 * days });
        let expected = json!({ "last_date": "2023-03-13", "trades": [{ "y": "C" }, stopped] });
        assert_matches(&desk.json(STATUS), &expected, "status");
    };
    assert_stopped_after(5);
    desk.run("control rewind --account a.db --to 2023-03-03").ok();
    assert_stopped_after(4);
}
