//! The forms of `[data]`, and its refusals.

use spreadline::prelude::Bar;

use super::*;

const FILTER: &str = "guards = [{ kind = 'filter', data = 'level', below = 0.5 }]\n";

/// 0 or 1, in turn for 20 days each.
fn level(place: usize) -> usize {
    place / 20 % 2
}

/// The dates of the entries of `s.toml`, with `more` options.
fn entries(desk: &Desk, more: &str) -> Vec<String> {
    let result = desk.json(&format!("run s.toml --set broker.fill=same-close {more}"));
    let trades = result["trades"].as_array().unwrap();
    trades.iter().map(|trade| trade["opened"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn every_form_of_one_series_filters_alike() {
    let desk = desk_with(&format!("{FILTER}data.level = 'one.csv'"));
    desk.write(
        "one.csv",
        file_of_bars("Date,Value", |n, bar| format!("{},{}\n", bar.date, level(n))),
    );
    let expected = entries(&desk, "");
    let dates = Vec::from_iter(bars().iter().map(|bar| bar.date.to_string()));
    assert!(expected.len() > 3 && expected != entries(&desk, "--set guards.filter.below=2"));
    assert!(expected.iter().all(|date| level(dates.binary_search(date).unwrap()) == 0));

    // X's value shuts entries out where Y's doesn't, and ZZZ is not traded.
    let wide = |n, bar: &Bar| format!("{},0,{},9\n", bar.date, level(n));
    desk.write("wide.csv", file_of_bars("date,aaa,bbb,zzz", wide));
    let long = |n, bar: &Bar| format!("{0},BBB,{1}\n{0},AAA,-3\n", bar.date, level(n));
    desk.write("long.csv", file_of_bars("date,ticker,days", long));
    desk.write("each/AAA.csv", desk.read("one.csv"));
    desk.write("each/BBB.csv", file_of_bars("Date,Days", |_, bar| format!("{},0\n", bar.date)));
    desk.write("each/notes.csv", "nothing here\n");
    let with_volume = |n, bar: &Bar| {
        let (date, close) = (bar.date, bar.close);
        format!("{date},AAA,{},{}\n{date},BBB,{},0\n", close.y, 100 * level(n), close.x)
    };
    desk.write("volumes.csv", file_of_bars("date,symbol,close,volume", with_volume));
    desk.write(
        "IDX.csv",
        file_of_bars("Date,Close", |n, bar| format!("{},{}\n", bar.date, 49 + 2 * level(n))),
    );
    for form in [
        "--set data.level=wide.csv",
        "--set data.level=long.csv",
        "--set data.level=each",
        "--set data.level={file='wide.csv',column='bbb'}",
        "--set data.level={file='long.csv',symbol='BBB'}",
        "--set data.level={column='volume'} --prices volumes.csv",
        "--set data.level={column='volume',symbol='aaa'} --prices volumes.csv",
        "--set data.level={symbol='IDX',scale=0.01} --prices prices.csv --prices IDX.csv",
    ] {
        assert_eq!(entries(&desk, form), expected, "{form}");
    }
}

#[test]
fn bad_input_names_the_series_or_the_actor() {
    let desk = desk_with(&format!("{FILTER}data.level = 'one.csv'"));
    desk.write("one.csv", file_of_bars("Date,Value", |_, bar| format!("{},0\n", bar.date)));
    desk.write("old.csv", "Date,Value\n1990-01-01,1\n1990-01-02,2\n");
    desk.write("late.csv", "Date,Value\n2030-01-01,1\n2030-01-02,2\n");
    desk.write("other.csv", file_of_bars("Date,P,Q", |_, bar| format!("{},1,2\n", bar.date)));
    let refusals: [(&str, &[&str]); 14] = [
        ("guards.filter.data=levl", &["guards.0.data", "did you mean `level`?"]),
        ("guards.filter.above=0.7", &["guards.0.below", "no value could pass"]),
        ("data.level=old.csv", &["`data.level` has no value in the trading window", "1990-01-02"]),
        ("data.level=late.csv", &["`data.level` has no value in the trading window"]),
        ("data.level=other.csv", &["`data.level`", "other.csv", "P, Q", "`column`"]),
        ("data.level={file='one.csv',lag='-1d'}", &["data.level.lag", "negative"]),
        ("data.level={file='one.csv',lag=-1}", &["data.level.lag", "negative"]),
        ("data.level={scale=2}", &["data.level", "names no series"]),
        ("data.level={column='volume'}", &["`data.level`", "prices.csv", "volume"]),
        ("signal.add_at=[3,2]", &["signal.add_at", "not above the level before it"]),
        ("signal.add_at=[0.9]", &["signal.add_at", "not above the entry"]),
        ("guards.rehedge.every=0", &["guards.1.every"]),
        ("risk.target=10", &["risk.target", "0.1 is 10%"]),
        ("risk=0.005", &["`sizer.risk`"]),
    ];
    for (change, phrases) in refusals {
        let ran = desk.run(&format!("run s.toml --set {change}"));
        assert!(matches!(ran.status, Some(1 | 2)), "{change}");
        assert_says(&ran.stderr, phrases);
    }
}

#[test]
fn a_series_that_starts_late_ends_early_or_lacks_a_symbol_is_a_warning() {
    let desk = desk_with("data.level = 'some.csv'");
    let summer = |_, bar: &Bar| match ("2001-06".."2001-09").contains(&&*bar.date.to_string()) {
        true => format!("{},1,2\n", bar.date),
        false => String::new(),
    };
    desk.write("some.csv", file_of_bars("date,AAA,ZZZ", summer));
    let phrases = ["for AAA has no value until 2001-06-01", "after 2001-08-31", "no value for BBB"];
    assert_says(&warnings(&desk.json("run s.toml")), &phrases);
}

#[test]
fn values_that_are_dated_by_their_months_are_a_warning_until_they_have_a_lag() {
    let desk = desk_with("data.cpi.file = 'cpi.csv'");
    let rows = (1..=12).map(|month| format!("2001-{month:02}-01,{month}\n"));
    desk.write("cpi.csv", format!("DATE,CPI\n{}", String::from_iter(rows)));
    assert_says(&warnings(&desk.json("run s.toml")), &["cpi.csv", "first of a month", "`lag`"]);
    assert_eq!(warnings(&desk.json("run s.toml --set data.cpi.lag=0d")), "[]");
}
