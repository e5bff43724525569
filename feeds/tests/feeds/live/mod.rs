//! Live feeds and providers, against loopback servers and a clock that skips the waiting.

mod joining;
mod local;
#[cfg(feature = "providers")]
mod providers;

use std::sync::{Arc, Mutex};
use std::time::Duration;

use async_trait::async_trait;
use spreadline_engine::{BoxError, Date};
use spreadline_feeds::live::{Clock, LiveBar, LiveFeed, Time, Update};

const PAIR: [&str; 2] = ["Y", "X"];

/// A clock on which every sleep is over at once.
struct FastClock(Mutex<Time>);

impl FastClock {
    fn at(text: &str) -> Arc<Self> {
        Arc::new(Self(Mutex::new(time(text))))
    }
}

#[async_trait]
impl Clock for FastClock {
    fn now(&self) -> Time {
        *self.0.lock().unwrap()
    }

    async fn sleep_until(&self, time: Time) {
        // Yielding lets a test's deadline pass even while the feed does nothing but sleep.
        tokio::task::yield_now().await;
        let mut now = self.0.lock().unwrap();
        *now = time.max(*now);
    }
}

/// Reads "2022-03-14 20:30" as UTC.
fn time(text: &str) -> Time {
    chrono::NaiveDateTime::parse_from_str(text, "%F %R").unwrap().and_utc()
}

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
