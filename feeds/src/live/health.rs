use serde::{Deserialize, Serialize};
use tokio::sync::watch;

use super::Time;

/// How a live feed is doing.
#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Health {
    /// What is wrong, if anything: a failing source, or a leg whose price is late.
    pub problem: Option<String>,
    /// When the source last answered.
    pub last_contact: Option<Time>,
    /// When it will next be asked, if the feed polls.
    pub next_check: Option<Time>,
}

/// The writing end of a feed's [`Health`].
#[derive(Debug, Clone, Default)]
pub(crate) struct Monitor(watch::Sender<Health>);

impl Monitor {
    pub fn subscribe(&self) -> watch::Receiver<Health> {
        self.0.subscribe()
    }

    /// Notes an answer from the source, with whatever is still amiss.
    pub fn answered(&self, now: Time, problem: Option<String>) {
        self.report(problem);
        self.0.send_modify(|health| health.last_contact = Some(now));
    }

    /// Sets or clears the problem. One that lasts is logged once.
    pub fn report(&self, problem: Option<String>) {
        if let Some(text) = problem.as_ref().filter(|_| self.0.borrow().problem != problem) {
            tracing::warn!(target: "spreadline", "{text}");
        }
        self.0.send_modify(|health| health.problem = problem);
    }

    #[cfg(feature = "providers")]
    pub fn plan(&self, next_check: Time) {
        self.0.send_modify(|health| health.next_check = Some(next_check));
    }
}
