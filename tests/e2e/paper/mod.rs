//! Paper accounts, and the commands that take prices from a provider.

#[cfg(feature = "providers")]
mod alerts;
mod case;
mod changes;
#[cfg(feature = "providers")]
#[path = "../../../feeds/tests/feeds/live/clock.rs"]
mod clock;
mod controls;
mod endurance;
mod equality;
mod formats;
#[cfg(feature = "providers")]
#[path = "../../../feeds/tests/feeds/live/providers/futures_exchange.rs"]
mod futures_exchange;
#[cfg(feature = "providers")]
mod futures_history;
#[cfg(feature = "providers")]
mod futures_live;
mod halts;
mod holdings;
mod inputs;
mod late_files;
mod library;
#[cfg(unix)]
mod locks;
mod logs;
mod lots;
#[cfg(target_os = "linux")]
mod memory;
mod order_lists;
#[cfg(feature = "report")]
mod page;
#[cfg(all(unix, feature = "report"))]
mod page_in_browser;
#[cfg(feature = "providers")]
mod providers;
mod refusals;
mod running;
#[cfg(feature = "providers")]
#[path = "../../../feeds/tests/feeds/live/providers/server.rs"]
mod server;
mod showing;
mod terms;
#[cfg(feature = "providers")]
mod universe;
mod warnings;
mod wrong_prices;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;

use rusqlite::Connection;
use serde_json::{Value, json};
use spreadline::prelude::*;

use crate::support::{Desk, Ran, assert_matches, assert_says, read_csv, shared};
use case::Case;
use running::Running;

const PAPER: &str = "paper pep-ko --account a.db --feed stdin --start 2018-01-01";
const STATUS: &str = "status --account a.db";
const HEADER: &str = "date,PEP,KO\n";
/// A day of the sample on which `pep-ko` holds its first position.
const HOLDING: &str = "2018-11-30";

fn date(text: &str) -> Date {
    text.parse().unwrap()
}

/// The sample's PEP and KO, from the start of formation to the day `to`.
fn sample_to(to: &str) -> Vec<Bar> {
    Window::new(date("2013-01-01"), date(to)).of(&sample::bars("PEP", "KO").unwrap()).to_vec()
}

/// The paper's PEP and KO up to 2022-12-29, and the equity expected on that day.
fn published() -> (Vec<Bar>, f64) {
    let sources = [spreadline::feeds::files::PriceSource::new(shared("data/pep-ko"))];
    let prices =
        PairPrices::from_files(&["PEP".into(), "KO".into()], &sources, &Default::default());
    let bars = Window::new(Date::MIN, date("2022-12-29")).of(prices.unwrap().bars()).to_vec();
    let days = read_csv(&shared("expected/daily-in-sample.csv"));
    (bars, days.iter().find(|day| day["date"] == "2022-12-29").unwrap()["equity"].parse().unwrap())
}

fn rows(bars: &[Bar]) -> String {
    bars.iter().map(|bar| format!("{},{},{}\n", bar.date, bar.close.y, bar.close.x)).collect()
}

/// Runs the program with PEP and KO's `bars` on standard input.
fn fed(desk: &Desk, args: &str, bars: &[Bar]) -> Ran {
    desk.write_pair("input.csv", ["PEP", "KO"], bars);
    Ran::of(desk.command(args).stdin(File::open(desk.path("input.csv")).unwrap()))
}

/// A desk whose account took `bars` in one run.
fn unbroken(bars: &[Bar]) -> Desk {
    let desk = Desk::new();
    fed(&desk, PAPER, bars).ok();
    desk
}

fn control(desk: &Desk, action: &str) -> Ran {
    desk.run(&format!("control {action} --account a.db"))
}

type Shares = BTreeMap<String, f64>;

/// The shares of each symbol in a CSV `table`.
fn shares_in(table: &str) -> Shares {
    let mut reader = csv::Reader::from_reader(table.as_bytes());
    let rows = reader.deserialize::<BTreeMap<String, String>>().map(Result::unwrap);
    rows.map(|row| (row["symbol"].clone(), row["shares"].parse().unwrap())).collect()
}

/// The shares that `status --orders` gives for each symbol.
fn orders(desk: &Desk) -> Shares {
    shares_in(&desk.run(&format!("{STATUS} --orders")).ok().stdout)
}

/// The shares that `status` says are held of each symbol.
fn holdings(desk: &Desk) -> Shares {
    let status = desk.json(STATUS);
    let held = status["holdings"].as_array().unwrap().iter();
    held.map(|it| (it["symbol"].as_str().unwrap().into(), it["shares"].as_f64().unwrap())).collect()
}

/// Adds `more` to `shares`, and leaves out each symbol that comes to none.
fn add(shares: &mut Shares, more: &Shares) {
    for (symbol, count) in more {
        *shares.entry(symbol.clone()).or_default() += count;
    }
    shares.retain(|_, count| count.abs() > 1e-6);
}

/// Whether they agree to a millionth of a share.
fn are_same(ours: &Shares, theirs: &Shares) -> bool {
    let mut difference = ours.iter().map(|(symbol, count)| (symbol.clone(), -count)).collect();
    add(&mut difference, theirs);
    difference.is_empty()
}

/// Every stored bar, event and day of the desk's account.
fn journal(desk: &Desk) -> Vec<String> {
    let db = Connection::open(desk.path("a.db")).unwrap();
    let mut all = Vec::new();
    for table in
        ["bars", "prices", "events", "days", "rounds", "selections", "statements", "conversions"]
    {
        let mut query = db.prepare(&format!("SELECT * FROM {table} ORDER BY 1, 2")).unwrap();
        all.extend(query.query_map([], |row| Ok(format!("{row:?}"))).unwrap().map(Result::unwrap));
    }
    all
}

#[track_caller]
fn assert_same_account(actual: &Desk, expected: &Desk) {
    let (actual, expected) = (journal(actual), journal(expected));
    assert_eq!(actual.iter().zip(&expected).find(|(ours, theirs)| ours != theirs), None);
    assert_eq!(actual.len(), expected.len());
}

/// The account's table of traded bars.
fn results(desk: &Desk) -> String {
    desk.run(&format!("{STATUS} --out account")).ok();
    desk.read("account/daily.csv")
}

/// The name and the bytes of each file on the desk, but for its input.
fn files(desk: &Desk) -> Vec<(std::path::PathBuf, Option<Vec<u8>>)> {
    let paths = std::fs::read_dir(desk.path("")).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| !path.ends_with("input.csv"));
    let mut files: Vec<_> = paths.map(|path| (path.clone(), std::fs::read(path).ok())).collect();
    files.sort();
    files
}

/// Expects the desk's account to have the bars and trades of `run` with `options`, but for that
/// replay's last bar.
#[track_caller]
fn assert_equals_replay(desk: &Desk, options: &str) {
    let status = desk.json(&format!("{STATUS} --out account"));
    let replay = desk.json(&format!("run {options} --out replay"));
    let [ours, theirs] = ["account", "replay"].map(|it| desk.read(&format!("{it}/daily.csv")));
    let (theirs, last) = theirs.trim_end().rsplit_once('\n').unwrap();
    assert_eq!(ours.lines().zip(theirs.lines()).find(|(ours, theirs)| ours != theirs), None);
    assert_eq!(ours.lines().count(), theirs.lines().count(), "{options}");
    let is_earlier =
        |it: &&Value| !last.contains(it["closed_at"].as_str().or(it["closed"].as_str()).unwrap());
    let closed: Value =
        replay["trades"].as_array().unwrap().iter().filter(is_earlier).cloned().collect();
    assert_eq!(status["trades"], closed, "{options}");
    assert_ne!(status["trade_count"], 0, "{options}");
}
