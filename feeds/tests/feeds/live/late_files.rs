//! Files that get their symbols one after another, long after the bar was due.

use std::fs::File;
use std::io::Write;

use spreadline_feeds::files::{PriceSource, ReadOptions};
use spreadline_feeds::live::{Clock, Health, MarketFeed, MarketUpdate, Slice};
use spreadline_feeds::{Interval, Timetable};

use super::*;

const SYMBOLS: [&str; 3] = ["A", "B", "C"];

/// A folder with a file for each symbol, on a clock at which every bar is long overdue.
struct Folder {
    folder: tempfile::TempDir,
    clock: Arc<FastClock>,
}

impl Folder {
    /// Each symbol has the days of March up to the 10th.
    fn new() -> Self {
        let new =
            Self { folder: tempfile::tempdir().unwrap(), clock: FastClock::at("2022-03-25 03:00") };
        SYMBOLS.iter().for_each(|symbol| new.write_days(symbol, 10));
        new
    }

    fn write(&self, name: &str, text: String) {
        let mut file = File::create(self.folder.path().join(format!("{name}.csv"))).unwrap();
        file.write_all(text.as_bytes()).unwrap();
        file.set_modified(self.clock.now().into()).unwrap();
    }

    fn write_days(&self, symbol: &str, last: u32) {
        let rows = (1..=last).map(|day| format!("{},{}.5\n", march(day), 100 + day));
        self.write(symbol, format!("date,close\n{}", String::from_iter(rows)));
    }

    /// A portfolio's feed, which trades A and B.
    fn feed(&self, options: ReadOptions) -> MarketFeed {
        let feed = MarketFeed::files(&SYMBOLS, vec![PriceSource::new(self.folder.path())], options);
        let mut feed = feed.with_clock(self.clock.clone());
        feed.watch(&["A", "B"]);
        feed
    }

    /// The bars of a first run, and its health at the end.
    async fn first_run(&self) -> (Vec<Slice>, Health) {
        let mut feed = self.feed(ReadOptions::default()).once();
        let bars = next_bars(&mut feed).await;
        (bars, feed.health().borrow().clone())
    }

    /// One run, as cron would start it, after the bars `taken` and with the `health` of the last.
    async fn run_once(&self, taken: &[Slice], health: &mut Health) -> Vec<(Date, usize)> {
        let mut feed = self.feed(ReadOptions::default()).once();
        taken.iter().for_each(|bar| feed.resume(bar.clone()));
        feed.resume_failures(health);
        let bars = next_bars(&mut feed).await;
        *health = feed.health().borrow().clone();
        outline(&bars)
    }
}

/// The bars up to the feed's next pause.
async fn next_bars(feed: &mut MarketFeed) -> Vec<Slice> {
    let mut bars = Vec::new();
    while let Some(MarketUpdate::Bar(bar)) = feed.next_update().await.unwrap() {
        bars.push(bar);
    }
    bars
}

/// Each bar's date, and how many prices it has.
fn outline(bars: &[Slice]) -> Vec<(Date, usize)> {
    bars.iter().map(|bar| (bar.stamp.date, bar.quotes().len())).collect()
}

#[tokio::test]
async fn bars_wait_for_the_traded_symbols_files_however_many_are_new() {
    for last in [11, 20] {
        let folder = Folder::new();
        let mut feed = folder.feed(ReadOptions::default());
        next_bars(&mut feed).await;
        folder.write_days("A", last);
        assert_eq!(outline(&next_bars(&mut feed).await), []);
        folder.write_days("B", last);
        let expected = Vec::from_iter((11..=last).map(|day| (march(day), 2)));
        assert_eq!(outline(&next_bars(&mut feed).await), expected);
    }
}

#[tokio::test]
async fn the_wait_ends_an_hour_after_the_bar_was_first_seen() {
    let folder = Folder::new();
    let mut feed = folder.feed(ReadOptions::default());
    next_bars(&mut feed).await;
    folder.write_days("A", 11);
    next_bars(&mut feed).await;
    let seen = feed.now();
    assert_eq!(outline(&next_bars(&mut feed).await), [(march(11), 1)]);
    assert_eq!((feed.now() - seen).num_minutes(), 60);
}

#[tokio::test]
async fn a_rounds_first_bar_waits_for_every_symbol() {
    let folder = Folder::new();
    let mut feed = folder.feed(ReadOptions::default());
    feed.plan_survey(Some((march(1), march(11))));
    next_bars(&mut feed).await;
    for (symbol, expected) in [("A", vec![]), ("B", vec![]), ("C", vec![(march(11), 3)])] {
        folder.write_days(symbol, 11);
        assert_eq!(outline(&next_bars(&mut feed).await), expected);
    }
}

#[tokio::test]
async fn the_wait_runs_on_across_restarts_and_is_not_for_a_symbol_that_is_long_gone() {
    let folder = Folder::new();
    let (taken, mut health) = folder.first_run().await;
    for (now, count) in [("2022-03-25 03:10", 0), ("2022-03-25 04:09", 0), ("2022-03-25 04:10", 1)]
    {
        folder.clock.sleep_until(time(now)).await;
        folder.write_days("A", 11);
        assert_eq!(folder.run_once(&taken, &mut health).await.len(), count, "{now}");
    }
    folder.clock.sleep_until(time("2022-03-25 04:20")).await;
    ["A", "C"].iter().for_each(|symbol| folder.write_days(symbol, 15));
    assert_eq!(folder.run_once(&taken, &mut health).await.len(), 5);
}

#[tokio::test]
async fn a_run_does_not_wait_for_a_file_that_was_written_without_the_bar() {
    let folder = Folder::new();
    let (taken, mut health) = folder.first_run().await;
    folder.clock.sleep_until(time("2022-03-25 04:00")).await;
    folder.write_days("B", 10);
    folder.write_days("A", 11);
    assert_eq!(folder.run_once(&taken, &mut health).await, [(march(11), 1)]);
}

#[tokio::test]
async fn a_run_does_not_wait_if_no_file_has_been_written_since_the_last() {
    let folder = Folder::new();
    folder.write_days("A", 11);
    let (taken, mut health) = folder.first_run().await;
    assert_eq!(folder.run_once(&taken[..10], &mut health).await, [(march(11), 1)]);
}

#[tokio::test]
async fn an_empty_cell_in_a_table_of_all_symbols_is_not_awaited() {
    let folder = Folder { folder: tempfile::tempdir().unwrap(), ..Folder::new() };
    let table = "date,A,B,C\n2022-03-09,1.5,2.5,3.5\n2022-03-10,1.6,2.6,3.6\n";
    folder.write("all", table.to_owned());
    let mut feed = folder.feed(ReadOptions::default());
    next_bars(&mut feed).await;
    folder.write("all", format!("{table}2022-03-11,1.7,,3.7\n"));
    assert_eq!(outline(&next_bars(&mut feed).await), [(march(11), 2)]);
}

#[tokio::test]
async fn a_bar_that_a_file_has_in_part_waits_for_the_rest() {
    let folder = Folder::new();
    let write = |symbol: &str, quarters: u32| {
        let row = |n: u32| format!("2022-03-10 {}:{:02},{}.5\n", 10 + n / 4, n % 4 * 15, 100 + n);
        folder.write(symbol, format!("date,close\n{}", String::from_iter((0..quarters).map(row))));
    };
    SYMBOLS.iter().for_each(|symbol| write(symbol, 10));
    let mut options = ReadOptions::default();
    options.timetable = Timetable::new("1h".parse::<Interval>().unwrap(), None, None);
    let mut feed = folder.feed(options);
    assert_eq!(next_bars(&mut feed).await.len(), 2);
    write("A", 13);
    assert_eq!(outline(&next_bars(&mut feed).await), []);
    write("B", 13);
    let bars = next_bars(&mut feed).await;
    assert_eq!(Vec::from_iter(bars.iter().map(|bar| bar.get("B").unwrap().close)), [111.5]);
}

#[tokio::test]
async fn a_run_waits_when_most_files_have_yet_to_catch_up_after_an_outage() {
    let folder = Folder::new();
    let (taken, mut health) = folder.first_run().await;
    folder.clock.sleep_until(time("2022-03-25 04:00")).await;
    folder.write_days("A", 20);
    assert_eq!(folder.run_once(&taken, &mut health).await, []);
    ["B", "C"].iter().for_each(|symbol| folder.write_days(symbol, 20));
    let expected = Vec::from_iter((11..=20).map(|day| (march(day), 3)));
    assert_eq!(folder.run_once(&taken, &mut health).await, expected);
}

#[tokio::test]
async fn a_table_that_lacks_the_newest_row_is_awaited() {
    let folder = Folder { folder: tempfile::tempdir().unwrap(), ..Folder::new() };
    let write = |name: &str, symbols: &str, last: u32| {
        let rows = (1..=last).map(|day| format!("{},10{day}.5,20{day}.5\n", march(day)));
        folder.write(name, format!("date,{symbols}\n{}", String::from_iter(rows)));
    };
    write("east", "A,D", 5);
    write("west", "B,C", 5);
    let mut feed = folder.feed(ReadOptions::default());
    next_bars(&mut feed).await;
    write("east", "A,D", 6);
    assert_eq!(outline(&next_bars(&mut feed).await), []);
    write("west", "B,C", 6);
    assert_eq!(outline(&next_bars(&mut feed).await), [(march(6), 3)]);
}

#[tokio::test]
async fn a_symbol_that_lacks_only_a_bars_last_row_has_the_price_before_it() {
    let folder = Folder { folder: tempfile::tempdir().unwrap(), ..Folder::new() };
    let row = |n: u32| {
        let thin = if n == 7 { String::new() } else { format!("{}.5", 200 + n) };
        format!("2022-03-10 {}:{:02},{}.5,{thin},3.5\n", 10 + n / 4, n % 4 * 15, 100 + n)
    };
    folder.write("all", format!("date,A,B,C\n{}", String::from_iter((0..8).map(row))));
    let mut options = ReadOptions::default();
    options.timetable = Timetable::new("1h".parse::<Interval>().unwrap(), None, None);
    let bars = next_bars(&mut folder.feed(options)).await;
    assert_eq!(Vec::from_iter(bars.iter().map(|bar| bar.get("B").unwrap().close)), [203.5, 206.5]);
}

#[tokio::test]
async fn a_symbol_that_trades_again_after_zeros_does_not_stop_a_universes_feed() {
    let folder = Folder { folder: tempfile::tempdir().unwrap(), ..Folder::new() };
    let table =
        "date,A,B,C\n2022-03-09,1.5,2.5,3.5\n2022-03-10,0,2.6,3.6\n2022-03-11,1.6,2.7,3.7\n";
    folder.write("all", table.to_owned());
    let (bars, _) = folder.first_run().await;
    assert_eq!(outline(&bars), [(march(9), 3), (march(10), 2), (march(11), 3)]);
}
