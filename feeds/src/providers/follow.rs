//! Follows a provider: asks when a bar is due, and sleeps in between.

use std::collections::VecDeque;
use std::time::Duration;

use async_trait::async_trait;
use chrono::TimeDelta;
use spreadline_engine::{BoxError, Date};

use super::closing::Closing;
use super::stream::{News, Stream};
use super::{Provider, ProviderError};
use crate::live::clock::after;
use crate::live::pairing::{Rows, release};
use crate::live::{Plan, Source, Time, Update};

/// An overdue bar is asked for at half its lateness, within these bounds: soon at first, and
/// about ten times over a holiday.
const RECHECK: (TimeDelta, TimeDelta) = (TimeDelta::minutes(5), TimeDelta::hours(4));
/// The rest after a whole round of attempts has failed, which doubles from the first to the second.
const REST: (Duration, Duration) = (Duration::from_secs(60), Duration::from_secs(3600));

pub(super) struct Follower {
    provider: Provider,
    queue: VecDeque<Update>,
    /// When to ask again. `None` until the first answer.
    due: Option<Time>,
    stream: Option<Stream>,
    /// Days that the stream closed, which REST may not show as finished yet.
    streamed: [Rows; 2],
    /// Whether the last poll left a day waiting for one leg.
    leg_is_late: bool,
}

#[async_trait]
impl Source for Follower {
    async fn next(&mut self, plan: &Plan) -> Result<Option<Update>, BoxError> {
        if self.queue.is_empty() {
            match self.due {
                Some(_) if plan.once => return Ok(None),
                Some(due) => self.wait(due, plan).await,
                None => {
                    self.provider.clock = plan.clock.clone();
                    self.provider.monitor = plan.monitor.clone();
                }
            }
            self.poll_until_answered(plan).await?;
            self.queue.push_back(Update::CaughtUp);
        }
        Ok(self.queue.pop_front())
    }
}

impl Follower {
    pub fn new(provider: Provider) -> Self {
        let streamed = Default::default();
        Self {
            provider,
            queue: VecDeque::new(),
            due: None,
            stream: None,
            streamed,
            leg_is_late: false,
        }
    }

    /// Sleeps until `due`, or until the stream has news.
    async fn wait(&mut self, due: Time, plan: &Plan) {
        plan.monitor.plan(due);
        let Some(url) = &self.provider.stream else { return plan.clock.sleep_until(due).await };
        let open = || Stream::open(self.provider.clone(), url, &plan.pair);
        let stream = self.stream.get_or_insert_with(open);
        let alarm = plan.clock.sleep_until(due);
        tokio::pin!(alarm);
        loop {
            tokio::select! {
                () = &mut alarm => return,
                Some(news) = stream.news.recv() => match news {
                    News::Closed(_, date, _) if !plan.is_new(date) => {}
                    News::Closed(leg, date, quote) => {
                        self.streamed[leg].insert(date, Some(quote));
                        // The legs close a moment apart, which makes neither of them late.
                        if self.leg_is_late || self.streamed[1 - leg].contains_key(&date) {
                            return;
                        }
                    }
                    News::Connected => return,
                }
            }
        }
    }

    async fn poll_until_answered(&mut self, plan: &Plan) -> Result<(), ProviderError> {
        let mut rest = REST.0;
        loop {
            let Err(error) = self.poll(plan).await else { return Ok(()) };
            let asked = match error {
                ProviderError::Unavailable { retry_after, .. } if !plan.once => retry_after,
                // It had these very days at the last poll, so the symbol is not at fault.
                ProviderError::NoPrices { .. } if self.due.is_some() => None,
                _ => return Err(error),
            };
            let wait = plan.poll.unwrap_or(rest).max(asked.unwrap_or_default());
            let due = after(plan.clock.now(), wait);
            plan.monitor.report(Some(error.to_string()));
            plan.monitor.plan(due);
            plan.clock.sleep_until(due).await;
            rest = (rest * 2).min(REST.1);
        }
    }

    /// Downloads the overlap and all after it, so that no day is lost to a gap of any length.
    async fn poll(&mut self, plan: &Plan) -> Result<(), ProviderError> {
        let asked_at = plan.clock.now();
        let mut due = Time::MAX_UTC;
        let mut legs: [Rows; 2] = Default::default();
        for (leg, symbol) in plan.pair.iter().enumerate() {
            let download = self.provider.with_quotes(symbol, plan.first_wanted()).await?;
            self.streamed[leg].retain(|date, _| plan.is_new(*date));
            legs[leg] = download.rows;
            legs[leg].extend(&self.streamed[leg]);
            let newest = legs[leg].keys().next_back().copied();
            due = due.min(next_look(&download.closing, newest, asked_at));
        }
        let late = release(&legs, plan, &mut self.queue);
        self.leg_is_late = late.is_some();
        let now = plan.clock.now();
        if let Some(late) = &late {
            due = due.min(now + TimeDelta::hours(1)).min(late.deadline.unwrap_or(due));
        }
        self.due = Some(plan.poll.map_or(due, |poll| after(now, poll)));
        plan.monitor.answered(now, late.map(|late| late.message));
        Ok(())
    }
}

/// The next close, or sooner while the last one has brought no bar.
fn next_look(closing: &Closing, newest: Option<Date>, now: Time) -> Time {
    let last = closing.last_final(now);
    let next = last.succ_opt().map_or(Time::MAX_UTC, |next| closing.final_at(next));
    if newest >= Some(last) {
        return next;
    }
    let overdue = now - closing.final_at(last);
    next.min(now + (overdue / 2).clamp(RECHECK.0, RECHECK.1))
}
