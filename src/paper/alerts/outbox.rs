//! Alerts on their way from the journal to the webhook.
//!
//! An alert is written with its bar, and removed once the webhook has taken it. So a kill loses
//! none, and may repeat one. The posting is a task of its own, which trading never waits for.

use std::time::Duration;

use spreadline_engine::market::Currency;
use spreadline_engine::{Stamp, WarningChannel, WarningKind};
use spreadline_feeds::live::{Clock, SystemClock, Time};
use tokio::task::JoinHandle;
use tokio::time::{Instant, sleep, sleep_until, timeout_at};
use tracing::Instrument;

use super::webhook::{FailureKind, Undelivered, Webhook};
use crate::paper::day::PaperDay;
use crate::paper::desk::PlayedBar;
use crate::paper::error::PaperResult;
use crate::paper::journal::Journal;
use crate::paper::settings::AccountSettings;
use crate::paper::status::{FeedStatus, WebhookFailure};
use crate::paper::view::line::event_phrases;
use crate::report::format::{counted, money};
use crate::report::text::printable;

/// The latest lines that a summary spells out.
const SUMMARY_LINES: usize = 12;
/// After this long without a further bar, the last one was no part of a backlog.
const BACKLOG_GAP: Duration = Duration::from_millis(50);
/// The wait after a failed post doubles from the first of these to the second.
const FIRST_RETRY_WAIT: Duration = Duration::from_secs(1);
const LONGEST_RETRY_WAIT: Duration = Duration::from_secs(300);
/// A webhook that asks for a longer wait than this is taken to be mistaken.
const LONGEST_ASKED_WAIT: Duration = Duration::from_secs(30 * 86_400);
/// How long an account that has ended goes on posting. What is left waits for its next run.
const DRAIN_TIME: Duration = Duration::from_secs(5);

type PostResult = Result<(), Undelivered>;

pub struct Outbox {
    /// What messages call the account.
    name: String,
    currency: Currency,
    /// Without one, nothing is drafted, queued or posted.
    webhook: Option<Webhook>,
    warnings: WarningChannel,
    /// Whether this run's first backlog is over.
    has_caught_up: bool,
    may_have_drafts: bool,
    /// When to look for an alert to post, if there may be one.
    next_post: Option<Instant>,
    posting: Option<Posting>,
    retry_wait: Duration,
    /// Whether the webhook has turned this run away. Alerts are still queued, for a later one.
    is_closed: bool,
    /// Whether this run has tried a post, or found that an earlier run was asked to wait.
    has_begun: bool,
}

/// An alert that is on its way.
struct Posting {
    alert: i64,
    task: JoinHandle<PostResult>,
}

/// What the outbox has to do next.
pub enum OutboxStep {
    QueueDrafts,
    StartPost,
    FinishPost { alert: i64, result: PostResult },
}

impl Outbox {
    /// An earlier run may have left drafts and alerts, so it begins by looking for both.
    pub fn new(
        name: String,
        currency: Currency,
        webhook: Option<Webhook>,
        warnings: WarningChannel,
    ) -> Self {
        Self {
            name,
            currency,
            webhook,
            warnings,
            has_caught_up: false,
            may_have_drafts: true,
            next_post: Some(Instant::now()),
            posting: None,
            retry_wait: FIRST_RETRY_WAIT,
            is_closed: false,
            has_begun: false,
        }
    }

    pub fn has_webhook(&self) -> bool {
        self.webhook.is_some()
    }

    /// Drafts the orders, fills and round of `day`, and the notes that were `played` with it. A margin call
    /// is queued by itself, since a summary might leave it out.
    pub fn draft_day(
        &mut self,
        day: &PaperDay,
        played: &PlayedBar,
        settings: &AccountSettings,
        journal: &Journal,
    ) -> PaperResult<()> {
        if !self.has_webhook() {
            return Ok(());
        }
        let stamp = day.stamp();
        if let Some(call) = &played.margin_call {
            self.queue(&format!("{stamp}: {call}"), journal)?;
        }
        let notes = played.notes.iter().filter(|note| Some(*note) != played.margin_call.as_ref());
        for line in event_phrases(day, &settings.pair).iter().chain(notes) {
            self.draft(stamp, &format!("{stamp}: {line}"), journal)?;
        }
        Ok(())
    }

    /// Adds a line about the bar of `stamp`, which may yet join a summary.
    pub fn draft(&mut self, stamp: Stamp, line: &str, journal: &Journal) -> PaperResult<()> {
        if !self.has_webhook() {
            return Ok(());
        }
        self.may_have_drafts = true;
        journal.draft_alert(stamp, &one_line(line))
    }

    /// Queues an alert if the feed has just gone down, or come back.
    pub fn queue_outage(
        &mut self,
        was_down: Option<Time>,
        feed: &FeedStatus,
        journal: &Journal,
    ) -> PaperResult<()> {
        let FeedStatus { name, health } = feed;
        let text = match (was_down, health.down_since) {
            (None, Some(_)) => format!(
                "trading on {name} is down: {}",
                health.problem.as_deref().unwrap_or_default()
            ),
            (Some(since), None) => {
                format!("{name} is back; it was down from {} UTC", since.format("%F %R"))
            }
            _ => return Ok(()),
        };
        self.queue(&one_line(&text), journal)
    }

    pub fn queue_silence(&mut self, feed: &str, last: Stamp, journal: &Journal) -> PaperResult<()> {
        let text = format!("the account is stale: {feed} has given no bar since that of {last}");
        self.queue(&one_line(&text), journal)
    }

    fn queue(&mut self, text: &str, journal: &Journal) -> PaperResult<()> {
        let Some(webhook) = &self.webhook else { return Ok(()) };
        self.next_post.get_or_insert_with(Instant::now);
        let start = format!("{}: ", one_line(&self.name));
        for message in webhook.messages(&start, text) {
            journal.queue_alert(&message)?;
        }
        Ok(())
    }

    /// Queues every draft, or a summary if they began before the last bar.
    pub fn queue_drafts(&mut self, journal: &Journal) -> PaperResult<()> {
        self.has_caught_up = true;
        if !self.may_have_drafts || !self.has_webhook() {
            return Ok(());
        }
        self.may_have_drafts = false;
        let Some((first, count)) = journal.drafts()? else { return Ok(()) };
        let is_summary = journal.count_from(first, 2)? > 1;
        let lines = journal.latest_drafts(if is_summary { SUMMARY_LINES } else { count })?;
        let mut text = Vec::new();
        if let Some(last) = journal.last_day()? {
            let (stamp, equity) = (last.stamp(), money(last.equity, self.currency));
            if is_summary {
                let events = counted(count, "event");
                text.push(format!("caught up to {stamp}, with {events}; equity {equity}"));
            } else {
                text.push(format!("equity {equity}"));
            }
        }
        if count > lines.len() {
            text.push(format!("The latest {} of {count}:", lines.len()));
        }
        text.extend(lines);
        journal.begin()?;
        journal.drop_drafts()?;
        self.queue(&text.join("\n"), journal)?;
        journal.commit()
    }

    /// Waits until there is something to do. Dropping the future loses nothing.
    pub async fn next_step(&mut self) -> OutboxStep {
        if !self.has_webhook() {
            return std::future::pending().await;
        }
        let has_drafts_due = self.has_caught_up && self.may_have_drafts;
        let next_post = self.next_post.filter(|_| self.posting.is_none() && !self.is_closed);
        let posted = async {
            let Some(posting) = &mut self.posting else { return std::future::pending().await };
            let result = match (&mut posting.task).await {
                Ok(result) => result,
                Err(_) => Err(Undelivered::new("it failed", FailureKind::Passing)),
            };
            OutboxStep::FinishPost { alert: posting.alert, result }
        };
        tokio::select! {
            step = posted => step,
            () = sleep_until(next_post.unwrap_or_else(Instant::now)), if next_post.is_some() => {
                OutboxStep::StartPost
            }
            () = sleep(BACKLOG_GAP), if has_drafts_due => OutboxStep::QueueDrafts,
        }
    }

    pub fn take_step(&mut self, step: OutboxStep, journal: &Journal) -> PaperResult<()> {
        match step {
            OutboxStep::QueueDrafts => self.queue_drafts(journal),
            OutboxStep::StartPost => self.start_post(journal),
            OutboxStep::FinishPost { alert, result } => self.finish_post(alert, result, journal),
        }
    }

    /// Starts to post the oldest alert, if there is one.
    fn start_post(&mut self, journal: &Journal) -> PaperResult<()> {
        if let (Some((alert, text)), Some(webhook)) = (journal.next_alert()?, self.webhook.clone())
        {
            if !std::mem::replace(&mut self.has_begun, true)
                && let Some(wait) = self.wait_left(&webhook, journal)?
            {
                self.next_post = Some(Instant::now() + wait);
                return Ok(());
            }
            // The webhook's URL is a secret, and must never be a field.
            let span = tracing::debug_span!("alert", account = self.name, alert);
            let post = async move {
                let result = webhook.post(text).await;
                match &result {
                    Ok(()) => tracing::debug!("delivered"),
                    Err(failure) => tracing::debug!(cause = failure.cause, "not delivered"),
                }
                result
            };
            self.posting = Some(Posting { alert, task: tokio::spawn(post.instrument(span)) });
        }
        self.next_post = None;
        Ok(())
    }

    /// What is left of a wait that `webhook` asked an earlier run for. It warns of one.
    fn wait_left(&self, webhook: &Webhook, journal: &Journal) -> PaperResult<Option<Duration>> {
        let failure = WebhookFailure::read(journal)?;
        let Some(failure) = failure.filter(|it| it.url_checksum == webhook.url_checksum()) else {
            return Ok(None);
        };
        let now = SystemClock.now();
        let left = failure.not_before.and_then(|end| (end - now).to_std().ok());
        if left.is_some() {
            self.warn(failure.warning(now));
        }
        Ok(left.map(|left| left.min(LONGEST_ASKED_WAIT)))
    }

    /// Removes an alert that was taken or refused for good, and keeps any other for a later try.
    fn finish_post(
        &mut self,
        alert: i64,
        result: PostResult,
        journal: &Journal,
    ) -> PaperResult<()> {
        self.posting = None;
        match result {
            Ok(()) => {}
            Err(Undelivered { cause, kind: FailureKind::BadMessage, .. }) => self.warn(format!(
                "the webhook refused an alert ({cause}), which is dropped; check --notify-format"
            )),
            Err(undelivered) => return self.put_off(undelivered, journal),
        }
        self.next_post = Some(Instant::now());
        self.retry_wait = FIRST_RETRY_WAIT;
        WebhookFailure::clear(journal)?;
        journal.drop_alert(alert)
    }

    /// Sets when to try again, if at all in this run, and stores that for `status` and later runs.
    fn put_off(&mut self, undelivered: Undelivered, journal: &Journal) -> PaperResult<()> {
        let (now, asked) = (SystemClock.now(), undelivered.wait.min(LONGEST_ASKED_WAIT));
        self.is_closed = undelivered.kind == FailureKind::Closed;
        let failure = WebhookFailure {
            at: now,
            cause: undelivered.cause,
            is_closed: self.is_closed,
            not_before: (!asked.is_zero()).then(|| now + asked),
            url_checksum: self.webhook.as_ref().map_or(0, Webhook::url_checksum),
        };
        if self.is_closed || self.retry_wait == FIRST_RETRY_WAIT || asked > LONGEST_RETRY_WAIT {
            self.warn(failure.warning(now));
        }
        self.next_post = Some(Instant::now() + asked.max(self.retry_wait));
        self.retry_wait = (self.retry_wait * 2).min(LONGEST_RETRY_WAIT);
        failure.store(journal)
    }

    /// Posts what is waiting, for a few seconds at most.
    pub async fn drain(&mut self, journal: &mut Journal) -> PaperResult<()> {
        let end = Instant::now() + DRAIN_TIME;
        while self.has_webhook() && !self.is_closed && journal.next_alert()?.is_some() {
            let is_in_time = *self.next_post.get_or_insert_with(Instant::now) <= end;
            let step = if is_in_time { timeout_at(end, self.next_step()).await.ok() } else { None };
            let Some(step) = step else {
                self.warn("the webhook has not taken every alert; the next run sends the rest");
                break;
            };
            self.take_step(step, journal)?;
        }
        Ok(())
    }

    fn warn(&self, text: impl Into<String>) {
        self.warnings.warn(WarningKind::Account, text);
    }
}

impl Drop for Outbox {
    fn drop(&mut self) {
        if let Some(posting) = &self.posting {
            posting.task.abort();
        }
    }
}

fn one_line(text: &str) -> String {
    printable(text).replace('\n', " ")
}
