use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use spreadline_engine::{Stamp, WarningChannel, WarningKind};
use tokio::sync::watch;

use super::clock::Time;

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
    /// Since when it has given nothing after every attempt, or its stream has been silent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub down_since: Option<Time>,
    /// The symbols of a portfolio that its provider fails to give, each with its first failure.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub failing: BTreeMap<String, Time>,
    /// While bars lack a price that may yet come: the newest bar at each look, and when that was.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub first_seen: Vec<(Stamp, Time)>,
}

/// Where a feed and its source report: the writing end of its [`Health`], and its warnings.
#[derive(Debug, Clone, Default)]
pub(crate) struct Monitor {
    health: watch::Sender<Health>,
    /// When the stream fell silent, and the problem that says so. No answer to a poll ends that.
    stream_outage: watch::Sender<Option<(Time, String)>>,
    pub warnings: WarningChannel,
}

impl Monitor {
    pub fn subscribe(&self) -> watch::Receiver<Health> {
        self.health.subscribe()
    }

    /// Records an answer from the source, with whatever is still amiss.
    pub fn answered(&self, now: Time, problem: Option<String>) {
        let (silent_since, of_stream) = self.stream_outage.borrow().clone().unzip();
        self.report(problem.into_iter().chain(of_stream).reduce(|one, other| one + "; " + &other));
        self.health.send_modify(|health| {
            health.last_contact = Some(now);
            health.down_since = silent_since.map(|since| health.down_since.unwrap_or(since));
        });
    }

    /// Records that the stream is silent, unless that is known.
    #[cfg(feature = "providers")]
    pub fn begin_stream_outage(&self, now: Time, problem: String) {
        if !self.is_stream_down() {
            self.stream_outage.send_replace(Some((now, problem.clone())));
            self.down(now, problem);
        }
    }

    /// Records that the stream speaks, and says whether it was silent. The health shows it at the
    /// next answer, since the polls may be failing too.
    #[cfg(feature = "providers")]
    pub fn end_stream_outage(&self) -> bool {
        self.stream_outage.send_replace(None).is_some()
    }

    #[cfg(feature = "providers")]
    pub fn is_stream_down(&self) -> bool {
        self.stream_outage.borrow().is_some()
    }

    /// Records that the source gives nothing.
    pub fn down(&self, now: Time, problem: String) {
        self.report(Some(problem));
        self.health.send_modify(|health| health.down_since = health.down_since.or(Some(now)));
    }

    /// Sets or clears the problem. One that lasts gives one warning.
    pub fn report(&self, problem: Option<String>) {
        if let Some(text) = problem.as_ref().filter(|_| self.health.borrow().problem != problem) {
            self.warnings.warn(WarningKind::Feed, text);
        }
        self.health.send_modify(|health| health.problem = problem);
    }

    pub fn edit_failing(&self, edit: impl FnOnce(&mut BTreeMap<String, Time>)) {
        self.health.send_modify(|health| edit(&mut health.failing));
    }

    pub fn first_seen(&self) -> Vec<(Stamp, Time)> {
        self.health.borrow().first_seen.clone()
    }

    pub fn set_first_seen(&self, first_seen: Vec<(Stamp, Time)>) {
        self.health.send_modify(|health| health.first_seen = first_seen);
    }

    /// Whether the source has answered in this run.
    #[cfg(feature = "providers")]
    pub fn has_answered(&self) -> bool {
        self.health.borrow().last_contact.is_some()
    }

    #[cfg(feature = "providers")]
    pub fn failing_since(&self, symbol: &str) -> Option<Time> {
        self.health.borrow().failing.get(symbol).copied()
    }

    #[cfg(feature = "providers")]
    pub fn set_next_check(&self, next_check: Time) {
        self.health.send_modify(|health| health.next_check = Some(next_check));
    }
}
