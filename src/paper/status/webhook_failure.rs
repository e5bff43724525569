//! A webhook's last failure, which the account keeps until an alert gets through.

use serde::{Deserialize, Serialize};
use spreadline_feeds::live::Time;

use crate::paper::error::PaperResult;
use crate::paper::journal::Journal;
use crate::paper::journal::keys::WEBHOOK;

#[derive(Serialize, Deserialize)]
pub(in crate::paper) struct WebhookFailure {
    pub at: Time,
    pub cause: String,
    /// Whether the webhook turned this client away, so that the run posted no more.
    pub is_closed: bool,
    /// The end of the wait that it asked for.
    pub not_before: Option<Time>,
    /// Tells this webhook from another, which need not wait. It is too short to give the URL away.
    pub url_checksum: u16,
}

impl WebhookFailure {
    pub fn read(journal: &Journal) -> PaperResult<Option<Self>> {
        journal.get(WEBHOOK)
    }

    pub fn store(&self, journal: &Journal) -> PaperResult<()> {
        journal.set(WEBHOOK, self)
    }

    pub fn clear(journal: &Journal) -> PaperResult<()> {
        journal.unset(WEBHOOK)
    }

    /// What happened, and what becomes of the alerts as things stand at `now`.
    pub fn warning(&self, now: Time) -> String {
        let Self { at, cause, .. } = self;
        let at = at.format("%F %R UTC");
        if self.is_closed {
            return format!(
                "alerts have stopped, since the webhook turned one away ({cause}) at {at}; they are kept, and the next run tries again, so check the URL of --notify"
            );
        }
        let next = match self.not_before.filter(|end| *end > now) {
            Some(end) => format!(" after {}, as the webhook asked", end.format("%F %T UTC")),
            None => String::new(),
        };
        format!(
            "the webhook did not take an alert ({cause}) at {at}; it is kept, and will be sent again{next}"
        )
    }
}
