use serde::Serialize;

use super::event::Event;
use crate::{Date, Pair, Stamp};

/// The sources of the events that no actor makes.
pub(crate) mod source {
    pub const ENGINE: &str = "engine";
    pub const FEED: &str = "feed";
    pub const BROKER: &str = "broker";
    pub const LIMITS: &str = "limits";
    pub const USER: &str = "user";
}

/// An event with the stamp that only the engine can give it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Record {
    /// Its place among all the pipeline's events, from 0.
    pub seq: u64,
    /// The day on which it happened.
    pub date: Date,
    /// The start of its bar, if bars are shorter than a day.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<Stamp>,
    /// In a portfolio, the pair that it concerns. The account's own events have none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pair: Option<Pair>,
    /// An actor's name, or `engine`, `feed`, `broker`, `limits` or `user`.
    pub source: &'static str,
    /// What happened.
    #[serde(flatten)]
    pub event: Event,
}

impl Record {
    /// The bar on which it happened.
    #[inline]
    pub fn stamp(&self) -> Stamp {
        self.at.unwrap_or(self.date.into())
    }

    /// Whether `tracing` is listening for what [`trace`](Self::trace) writes.
    pub(crate) fn is_tracing_on() -> bool {
        tracing::enabled!(target: "spreadline", tracing::Level::DEBUG)
    }

    /// Writes it to `tracing`: a decision at the debug level, and the rest at the trace level. The
    /// message is the event, and the fields are `at`, `pair` and `source`.
    #[doc(hidden)]
    pub fn trace(&self) {
        let Self { source, event, .. } = self;
        let at = self.stamp();
        let pair = self.pair.as_ref().map(tracing::field::display);
        if event.is_decision() {
            tracing::debug!(target: "spreadline", %at, pair, source, "{event}");
        } else {
            tracing::trace!(target: "spreadline", %at, pair, source, "{event}");
        }
    }
}
