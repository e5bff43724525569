//! Every scenario in `../shared/expected/cases`, against an independent model's result.

use serde_json::Value;

use crate::support::*;

/// Runs each case whose name starts with `family`, of which there must be `least` or more.
fn assert_family_matches(family: &str, least: usize) {
    let files = std::fs::read_dir(shared("expected/cases")).unwrap().map(|it| it.unwrap().path());
    let name = |path: &std::path::Path| path.file_name().unwrap().to_str().unwrap().to_owned();
    let cases: Vec<_> =
        files.filter(|it| name(it).starts_with(family) && name(it).ends_with(".toml")).collect();
    assert!(cases.len() >= least, "{cases:?}");
    for case in cases {
        let found = Desk::new().json(&format!("run $SHARED/expected/cases/{}", name(&case)));
        let expected = read_json(&case.with_extension("json"));
        assert_matches(&comparable(found), &comparable(expected), &name(&case));
    }
}

/// The model gives stamps without their offsets, and one bar's trades in any order. It lists none
/// for the largest case.
fn comparable(mut result: Value) -> Value {
    let Some(trades) = result.get_mut("trades").and_then(Value::as_array_mut) else {
        return result;
    };
    for (key, value) in trades.iter_mut().flat_map(|trade| trade.as_object_mut().unwrap()) {
        if key.ends_with("_at") {
            *value = value.as_str().unwrap()[..19].into();
        }
    }
    let keys = ["closed", "closed_at", "y", "x", "opened", "opened_at"];
    trades.sort_by_cached_key(|trade| keys.map(|key| trade[key].to_string()));
    result
}

#[test]
#[ignore = "needs ../shared"]
fn fees_and_lots_match() {
    assert_family_matches("fees", 1);
}

#[test]
#[ignore = "needs ../shared"]
fn intraday_runs_match() {
    assert_family_matches("intraday", 4);
}

#[test]
#[ignore = "needs ../shared"]
fn real_accounts_match() {
    assert_family_matches("account", 5);
}

#[test]
#[ignore = "needs ../shared"]
fn filtered_changed_and_carried_positions_match() {
    assert_family_matches("positions", 6);
}

#[test]
#[ignore = "needs ../shared"]
fn baskets_match() {
    assert_family_matches("basket", 3);
}

#[test]
#[ignore = "needs ../shared"]
fn factor_books_match() {
    assert_family_matches("factors", 3);
}

#[test]
#[ignore = "needs ../shared"]
fn the_break_guard_matches() {
    assert_family_matches("break", 2);
}

#[test]
#[ignore = "needs ../shared"]
fn the_papers_last_rows_match_and_are_built_in() {
    assert_family_matches("published", 2);
    for name in ["published-rolling", "published-kalman"] {
        let found = Desk::new().json(&format!("run {name} --prices $SHARED/data/pep-ko"));
        assert_matches(&found, &read_json(&shared(&format!("expected/cases/{name}.json"))), name);
    }
}
