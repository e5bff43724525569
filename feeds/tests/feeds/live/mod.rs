//! Live feeds and providers, against loopback servers and a clock that skips the waiting.

mod clock;
mod joining;
mod late_files;
mod like_files;
mod local;
#[cfg(feature = "providers")]
mod providers;
mod streams;
mod warnings;

use std::sync::{Arc, Mutex};
use std::time::Duration;

use spreadline_engine::{BoxError, Date, Warning, WarningChannel, WarningKind};
use spreadline_feeds::live::{LiveBar, LiveFeed, Update};

use clock::{FastClock, time};

const PAIR: [&str; 2] = ["Y", "X"];

/// A day of March 2022. New York's clocks went forward on Sunday the 13th.
fn march(day: u32) -> Date {
    Date::from_ymd_opt(2022, 3, day).unwrap()
}

/// The feed's next word. A feed that hangs fails the test.
async fn update(feed: &mut LiveFeed) -> Result<Option<Update>, BoxError> {
    let update = tokio::time::timeout(Duration::from_secs(60), feed.next_update());
    update.await.expect("the feed hangs")
}

/// The bars up to the feed's next pause, or its end.
async fn backlog(feed: &mut LiveFeed) -> Vec<LiveBar> {
    let mut days = Vec::new();
    while let Some(Update::Bar(day)) = update(feed).await.unwrap() {
        days.push(day);
    }
    days
}

/// The next bar, however long it takes.
async fn next_day(feed: &mut LiveFeed) -> LiveBar {
    for _ in 0..1000 {
        if let Update::Bar(day) = update(feed).await.unwrap().unwrap() {
            return day;
        }
    }
    panic!("no bar came in 1000 checks");
}

fn dates(days: &[LiveBar]) -> Vec<Date> {
    days.iter().map(|day| day.bar.date).collect()
}

/// The error that ends the feed.
async fn failure(mut feed: LiveFeed) -> String {
    for _ in 0..1000 {
        match update(&mut feed).await {
            Ok(update) => assert!(update.is_some(), "the feed ended well"),
            Err(error) => return error.to_string(),
        }
    }
    panic!("the feed did not fail");
}

/// A channel, and the warnings that it has been sent.
fn listener() -> (WarningChannel, Arc<Mutex<Vec<Warning>>>) {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let list = heard.clone();
    (WarningChannel::to(move |warning| list.lock().unwrap().push(warning.clone())), heard)
}
