//! An account that runs inside a program which also opens its file.

use spreadline::feeds::live::LiveFeed;
use spreadline::paper::{Account, AccountSettings};

use super::*;

/// Closing a file anywhere in a process ends SQLite's locks on it. The next connection of another
/// process would then take itself for the last, and delete the log as it closes.
#[tokio::test]
async fn reading_the_files_in_the_accounts_own_process_loses_no_bar_and_no_control() {
    for is_new in [true, false] {
        let desk = if is_new { Desk::new() } else { unbroken(&sample_to("2018-11-01")) };
        let (registry, path) = (Registry::default(), desk.path("a.db"));
        let scenario = Scenario::load("pep-ko", &[], &registry).unwrap();
        let settings = AccountSettings::of(&scenario).starting(date("2018-01-01"));
        let account = Account::open(&path, settings, registry).unwrap();
        let pace = std::time::Duration::from_millis(20);
        let feed = LiveFeed::demo(["PEP", "KO"], sample_to("2018-12-07"), date(HOLDING), pace);

        let mut seen = Vec::new();
        let ended = account.follow(feed, |day| {
            if day.date == date("2018-11-29") {
                for name in ["a.db", "a.db-shm", "a.db-wal"] {
                    std::fs::read(desk.path(name))?;
                }
                desk.run("control close --account a.db").ok();
            } else if day.date > date(HOLDING) {
                // What another process sees is what a kill would leave.
                let last = desk.json(STATUS)["last_date"].as_str().map(date);
                seen.push((last >= Some(day.date), day.position.is_none()));
            }
            Ok(())
        });
        ended.await.unwrap();
        assert!(seen.iter().all(|(is_stored, _)| *is_stored));
        assert_eq!(seen.last(), Some(&(true, true)));
        assert!(!desk.path("a.db-wal").exists(), "an account that has ended is one file");
    }
}
