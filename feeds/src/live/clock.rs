use std::time::Duration;

use async_trait::async_trait;
use chrono::{DateTime, Utc};

/// A moment in time.
pub type Time = DateTime<Utc>;

/// The time, as live feeds see it. Tests supply one that skips the waiting.
#[async_trait]
pub trait Clock: Send + Sync {
    /// The time now.
    fn now(&self) -> Time;

    /// Returns at `time`, or at once if that has passed.
    async fn sleep_until(&self, time: Time);
}

/// The computer's own clock.
#[derive(Debug, Clone, Copy, Default)]
pub struct SystemClock;

#[async_trait]
impl Clock for SystemClock {
    fn now(&self) -> Time {
        Utc::now()
    }

    async fn sleep_until(&self, time: Time) {
        // Timers stand still while a laptop is suspended, so a long sleep rereads the clock.
        const LONGEST_NAP: Duration = Duration::from_secs(60);
        while let Ok(left) = (time - self.now()).to_std() {
            tokio::time::sleep(left.min(LONGEST_NAP)).await;
        }
    }
}

/// `time` plus `wait`, or the end of the calendar if that comes first.
pub(crate) fn after(time: Time, wait: Duration) -> Time {
    let wait = chrono::TimeDelta::from_std(wait).ok();
    wait.and_then(|wait| time.checked_add_signed(wait)).unwrap_or(Time::MAX_UTC)
}

/// A time to the minute, for messages.
pub(crate) fn minute(time: Time) -> String {
    format!("{} UTC", time.format("%Y-%m-%d %H:%M"))
}
