//! An account's memory does not grow with its age, whether it keeps running or restarts.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use spreadline::strategies::synthetic::{SyntheticMarket, weekdays};

use super::*;

const SAMPLE_INTERVAL: Duration = Duration::from_millis(2);

/// The kilobytes that the program has allocated and touched. `None` before it has started, when a
/// process may still show its parent's memory, and after it has ended.
///
/// Linux's own peak, `VmHWM`, also counts the pages of the executable that happen to be mapped.
/// Those differ by over 1,000 kB between two runs of the same work.
fn allocated_kb(process: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let field = |name: &str| status.split_once(name)?.1.split_whitespace().next();
    if field("Name:")? != "spreadline" {
        return None;
    }
    field("RssAnon:")?.parse().ok()
}

/// Sends `text`, and returns the most memory that the program holds until it prints `last_label`.
fn peak_kb(running: &Running, text: String, last_label: &str) -> u64 {
    let process = running.child.id();
    let (trading, finished) = mpsc::channel::<()>();
    let sampler = std::thread::spawn(move || {
        let mut peak = allocated_kb(process);
        while finished.recv_timeout(SAMPLE_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            peak = peak.max(allocated_kb(process));
        }
        peak.max(allocated_kb(process))
    });
    running.send(text);
    running.line_with(last_label);
    drop(trading);
    sampler.join().unwrap().expect("the program's memory could not be read")
}

#[track_caller]
fn assert_flat(early: u64, late: u64, restarted: u64) {
    println!("peak memory: {early} kB early, {late} kB late, {restarted} kB after a restart");
    assert!(late.max(restarted) < early + 1_000);
}

#[test]
#[ignore = "needs minutes"]
fn memory_stays_flat_over_100_000_days() {
    let bar = |(day, n): (Date, i32)| {
        let wave = |period: f64| (f64::from(n) / period).sin();
        let x = 40.0 + 10.0 * wave(300.0) + wave(1.7);
        Bar::new(day, 2.0 * x * (1.0 + 0.03 * wave(11.0) + 0.01 * wave(0.9)), x)
    };
    let bars: Vec<Bar> = date("2013-01-01").iter_days().zip(0..102_000).map(bar).collect();
    let table = |bars: &[Bar]| HEADER.to_owned() + &rows(bars);
    let label = |row: usize| bars[row].date.to_string();
    let (desk, args) = (Desk::new(), format!("{PAPER} --set signal.entry=1.2"));
    let running = Running::start(desk.command(&args));
    let early = peak_kb(&running, table(&bars[..12_000]), &label(11_999));
    let late = peak_kb(&running, rows(&bars[12_000..101_999]), &label(101_998));
    drop(running);
    let running = Running::start(desk.command(&args));
    let restarted = peak_kb(&running, table(&bars[101_999..]), &label(101_999));
    // Keeping as little as each day's date and closes would add over 2,000 kB.
    assert_flat(early, late, restarted);
    assert!(desk.json(STATUS)["trade_count"].as_u64() > Some(1_000));
}

#[test]
#[ignore = "needs minutes"]
fn memory_stays_flat_over_500_rounds() {
    let mut case = Case::portfolio();
    case.stamps = weekdays().take(12_000).map(|day| day.to_string()).collect();
    case.closes = SyntheticMarket::new(3, 6).with_pairs(3, 5.0).closes(12_000);
    let desk = case.desk();
    let running = Running::start(desk.command(&case.paper("stdin")));
    let early = peak_kb(&running, case.table(3_000), case.label(2_999));
    let late = peak_kb(&running, case.rows(3_000..11_999), case.label(11_998));
    drop(running);
    let running = Running::start(desk.command(&case.paper("stdin")));
    let last_row = case.table(0) + &case.rows(11_999..12_000);
    let restarted = peak_kb(&running, last_row, case.label(11_999));
    // Keeping each bar's quotes would add over 2,500 kB.
    assert_flat(early, late, restarted);
    assert!(desk.json(STATUS)["round"].as_u64() > Some(500));
}
