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
    assert_eq!(format_of(&desk), 2);
}

#[test]
fn a_kill_cannot_spoil_the_migration() {
    let (expected, bars) = (desk_1(FORMAT_1), sample_to("2020-10-30").split_off(1_900));
    fed(&expected, PAPER_1, &bars).ok();
    for delay in [0, 200, 500, 1_000, 2_000, 4_000, 8_000, 16_000] {
        let desk = desk_1(FORMAT_1);
        let running = Running::start(desk.command(PAPER_1));
        // The log is empty until the migration writes to it.
        running::until(|| desk.path("a.db-wal").metadata().is_ok_and(|log| log.len() > 0));
        std::thread::sleep(std::time::Duration::from_micros(delay));
        drop(running);
        assert_as_stored(&desk);
        fed(&desk, PAPER_1, &bars).ok();
        assert_same_account(&desk, &expected);
    }
}

#[test]
fn an_account_of_format_2_opens_with_its_rounds_controls_and_held_bar() {
    let (desk, folder) =
        (Desk::new(), std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/accounts"));
    for (from, to) in [("format-2.db", "a.db"), ("format-2.toml", "s.toml")] {
        std::fs::copy(folder.join(from), desk.path(to)).unwrap();
    }
    let stored = crate::support::read_json(&folder.join("format-2.json"));
    assert_matches(&desk.json(&format!("{STATUS} --out before")), &stored, "status");

    let ran = desk.run("paper s.toml --account a.db --feed demo --once").ok();
    assert_says(&ran.stderr, &["was held, and the feed has put it right"]);
    let later = json!({ "last_date": "2022-12-28", "held": null, "paused": true, "positions": [] });
    assert_matches(&desk.json(&format!("{STATUS} --out after")), &later, "status");
    assert!(desk.read("after/daily.csv").starts_with(&desk.read("before/daily.csv")));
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
