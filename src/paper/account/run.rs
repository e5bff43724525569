//! One run of an account: takes a feed's bars, commits them, and shows them.

use std::time::Duration;

use spreadline_engine::{BoxError, Date, Error, Stamp, WarningKind};
use spreadline_feeds::live::{Health, Held, MarketFeed, MarketUpdate, OVERLAP, Slice};
use tokio::time::{Instant, MissedTickBehavior, interval_at};
use tracing::Instrument;

use super::trade::BarTrader;
use crate::paper::alerts::{Outbox, newly_silent};
use crate::paper::day::PaperDay;
use crate::paper::error::{PaperError, PaperResult};
use crate::paper::inputs::{ConvertedBar, CurrencyConverter};
use crate::paper::journal::keys::{ACCEPTED, AFTER, FEED, HELD, SETTINGS};
use crate::paper::journal::{Journal, bar_key};
use crate::paper::rounds::source_of;
use crate::paper::status::FeedStatus;

/// The most bars of a backlog that share one commit.
const BARS_PER_COMMIT: usize = 64;
/// How long to wait for the next bar, which may show why a history was too short.
const WAIT_FOR_CAUSE: Duration = Duration::from_secs(1);
/// How often a waiting account looks whether its feed has fallen silent.
const SILENCE_CHECK_INTERVAL: Duration = Duration::from_secs(60);
/// How often an account that holds a bar looks whether its owner has accepted that.
const ACCEPTANCE_CHECK_INTERVAL: Duration = Duration::from_millis(500);

pub struct AccountRun<'a, OnCommit, Observe> {
    journal: &'a mut Journal,
    trader: BarTrader<'a>,
    outbox: Outbox,
    /// The last bar of history, in an account that was given no start.
    end_of_history: Option<Stamp>,
    feed_status: Option<FeedStatus>,
    /// The bars that are traded, and not yet committed.
    unshown: Vec<PaperDay>,
    /// Whether the open transaction holds more than history.
    needs_commit: bool,
    /// Whether the journal has a held bar, or bars that wait behind one.
    has_untraded_bars: bool,
    /// Called when the account has something worth keeping.
    on_commit: OnCommit,
    observe: Observe,
}

/// What ends a run's wait.
enum Woken {
    ByFeed(Option<MarketUpdate>),
    ByAcceptance(Held),
}

impl<'a, OnCommit, Observe> AccountRun<'a, OnCommit, Observe>
where
    OnCommit: FnMut(),
    Observe: FnMut(&PaperDay) -> Result<(), BoxError>,
{
    pub fn new(
        journal: &'a mut Journal,
        trader: BarTrader<'a>,
        outbox: Outbox,
        on_commit: OnCommit,
        observe: Observe,
    ) -> PaperResult<Self> {
        let end_of_history = journal.get(AFTER)?;
        let feed_status = journal.get(FEED)?;
        Ok(Self {
            journal,
            trader,
            outbox,
            end_of_history,
            feed_status,
            unshown: Vec::new(),
            needs_commit: false,
            has_untraded_bars: false,
            on_commit,
            observe,
        })
    }

    /// Trades `feed` until it ends or something fails, and then puts the account in order.
    pub async fn follow(mut self, feed: MarketFeed) -> PaperResult<()> {
        let mut feed = self.resume(feed)?;
        let mut ended = self.take_updates(&mut feed).await;
        if self.needs_commit && !matches!(ended, Err(PaperError::Storage(_))) {
            ended = ended.and(self.commit());
        }
        self.journal.roll_back();
        let recorded = self.record_end(&feed, ended.as_ref().err());
        let sent = self.outbox.drain(self.journal).await;
        ended.and(recorded).and(sent)
    }

    /// Stores the feed's last health, with any `error` that ended the run, and queues the last alerts.
    fn record_end(&mut self, feed: &MarketFeed, error: Option<&PaperError>) -> PaperResult<()> {
        let mut health = feed.health().borrow().clone();
        health.next_check = None;
        if let Some(error) = error
            && !matches!(error, PaperError::Observer(_))
        {
            health.problem = Some(error.to_string());
            health.down_since = health.down_since.or(Some(feed.now()));
        }
        self.record_health(feed.name(), health)?;
        self.outbox.queue_drafts(self.journal)?;
        self.check_for_silence()
    }

    /// Tells the feed where the account stands.
    fn resume(&mut self, mut feed: MarketFeed) -> PaperResult<MarketFeed> {
        let last_bars = self.journal.slices_before(i64::MAX, OVERLAP)?;
        if let (Some(desk), Some(oldest)) = (&self.trader.desk, last_bars.first()) {
            feed.resume_scales(&desk.latest_quotes(oldest.stamp));
        }
        for slice in last_bars {
            feed.resume(CurrencyConverter::unconverted(slice));
        }
        if let Some(held) = self.journal.get::<Held>(HELD)? {
            self.trader.plan.warnings.warn(WarningKind::Feed, held.to_string());
            feed.resume_holding(held);
            self.has_untraded_bars = true;
        }
        for slice in self.journal.queued_bars()? {
            feed.resume_queued(slice);
            self.has_untraded_bars = true;
        }
        if let Some(accepted) = self.journal.get(ACCEPTED)? {
            feed.accept_held(&accepted);
        }
        if let Some(earlier) = &self.feed_status
            && earlier.name == feed.name()
        {
            feed.resume_failures(&earlier.health);
        }
        self.trader.request_prices(&mut feed);
        Ok(match source_of(self.trader.plan).history_from() {
            Some(date) => feed.since(date),
            None => feed,
        })
    }

    async fn take_updates(&mut self, feed: &mut MarketFeed) -> PaperResult<()> {
        let feed_name = feed.name().to_owned();
        let mut health = feed.health();
        health.mark_changed();
        let [mut silence_check, mut acceptance_check] =
            [SILENCE_CHECK_INTERVAL, ACCEPTANCE_CHECK_INTERVAL].map(|period| {
                let mut check = interval_at(Instant::now() + period, period);
                check.set_missed_tick_behavior(MissedTickBehavior::Delay);
                check
            });
        loop {
            // The branches after the feed's are taken only while the feed has nothing ready.
            let woken = {
                let mut next = std::pin::pin!(feed.next_update());
                loop {
                    tokio::select! {
                        biased;
                        Ok(()) = health.changed() => {
                            let health = health.borrow_and_update().clone();
                            self.record_health(&feed_name, health)?;
                        }
                        update = &mut next => break Woken::ByFeed(update.map_err(Error::Feed)?),
                        () = async {}, if self.needs_commit => self.commit()?,
                        _ = silence_check.tick() => self.check_for_silence()?,
                        _ = acceptance_check.tick(), if self.has_untraded_bars => {
                            if let Some(held) = self.journal.get(ACCEPTED)? {
                                break Woken::ByAcceptance(held);
                            }
                        }
                        step = self.outbox.next_step() => self.outbox.take_step(step, self.journal)?,
                    }
                }
            };
            let update = match woken {
                Woken::ByFeed(update) => update,
                Woken::ByAcceptance(held) => {
                    feed.accept_held(&held);
                    continue;
                }
            };
            match update {
                Some(MarketUpdate::Bar(slice)) => {
                    self.take_bar(slice, feed).await?;
                    // A backlog never waits, and must not keep a request to stop from being heard.
                    tokio::task::yield_now().await;
                }
                Some(MarketUpdate::Held(held)) => self.record_held_bar(&held)?,
                Some(MarketUpdate::Queued(slice)) => self.record_queued_bar(&slice)?,
                Some(MarketUpdate::Note(note)) => self.record_note(&note)?,
                Some(MarketUpdate::CaughtUp) => self.end_backlog(true, feed)?,
                Some(_) => self.end_backlog(false, feed)?,
                None => return self.end_backlog(true, feed),
            }
        }
    }

    /// Stores a bar of history, or trades one.
    async fn take_bar(&mut self, slice: Slice, feed: &mut MarketFeed) -> PaperResult<()> {
        let stamp = slice.stamp;
        let is_history = self.trader.plan.settings.start.is_none_or(|start| stamp.date < start)
            || self.end_of_history.is_some_and(|end| stamp <= end);
        let bar = self.trader.receive(slice, feed);
        if !bar.is_whole(feed) {
            return self.skip_bar(&bar, is_history);
        }
        if is_history {
            return self.trader.store_history(&bar, self.journal);
        }
        self.journal.begin()?;
        let span = tracing::debug_span!("bar", %stamp, round = tracing::field::Empty);
        let traded = self.trade(bar, feed).instrument(span).await;
        if let Err(PaperError::History(_)) = traded
            && let Ok(Err(cause)) = tokio::time::timeout(WAIT_FOR_CAUSE, feed.next_update()).await
        {
            // Bars that come newest first look like a history that is too short.
            return Err(Error::Feed(cause).into());
        }
        traded?;
        self.trader.request_prices(feed);
        if self.unshown.len() == BARS_PER_COMMIT {
            self.commit()?;
        }
        Ok(())
    }

    async fn trade(&mut self, bar: ConvertedBar, feed: &mut MarketFeed) -> PaperResult<()> {
        let stamp = bar.slice.stamp;
        let has_no_start = self.trader.desk.is_none() && self.end_of_history.is_some();
        if has_no_start && source_of(self.trader.plan).starts_on_first_bar() {
            self.trader.plan.settings.start = Some(stamp.date);
        }
        let (shown, played) = self.trader.trade(bar, feed, self.journal).await?;
        self.release_bars_through(stamp)?;
        self.outbox.draft_day(&shown, &played, &self.trader.plan.settings, self.journal)?;
        self.unshown.push(shown);
        self.needs_commit = true;
        Ok(())
    }

    /// Passes over a bar that lost a price which it needs, for want of an exchange rate.
    fn skip_bar(&mut self, bar: &ConvertedBar, is_history: bool) -> PaperResult<()> {
        let Some(loss) = bar.loss().filter(|_| !is_history) else { return Ok(()) };
        if let Some(problem) = self.trader.lacking_rate() {
            return Err(PaperError::History(problem));
        }
        self.release_bars_through(bar.slice.stamp)?;
        self.record_note(&format!("{} was skipped: {loss}", bar.slice.stamp))
    }

    /// Forgets the held and queued bars up to that of `last`, which the feed has handed out.
    fn release_bars_through(&mut self, last: Stamp) -> PaperResult<()> {
        if self.has_untraded_bars {
            self.journal.unset(HELD)?;
            self.journal.unset(ACCEPTED)?;
            self.has_untraded_bars = self.journal.drop_queued_bars(bar_key(last))?;
        }
        Ok(())
    }

    fn record_held_bar(&mut self, held: &Held) -> PaperResult<()> {
        let text = held.to_string();
        self.trader.plan.warnings.warn(WarningKind::Feed, &text);
        self.journal.begin()?;
        self.needs_commit = true;
        self.has_untraded_bars = true;
        self.outbox.draft(held.slice.stamp, &text, self.journal)?;
        self.journal.set(HELD, held)
    }

    fn record_queued_bar(&mut self, slice: &Slice) -> PaperResult<()> {
        self.journal.begin()?;
        self.needs_commit = true;
        self.has_untraded_bars = true;
        self.journal.queue_bar(slice)
    }

    /// Stores the feed's note on the bars already taken, under the last of them.
    fn record_note(&mut self, note: &str) -> PaperResult<()> {
        self.trader.plan.warnings.warn(WarningKind::Feed, note);
        match self.journal.last_stamp()? {
            Some(last) => self.journal.add_note(last, note),
            None => Ok(()),
        }
    }

    /// Puts all that was taken on the disk, and only then shows it.
    fn commit(&mut self) -> PaperResult<()> {
        self.journal.commit()?;
        self.needs_commit = false;
        (self.on_commit)();
        for day in self.unshown.drain(..) {
            (self.observe)(&day).map_err(PaperError::Observer)?;
        }
        Ok(())
    }

    /// The feed has nothing more for now, and `is_all` is whether it is sure of that. The first
    /// time, this ends a new account's history, unless that is still too short and may yet grow.
    fn end_backlog(&mut self, is_all: bool, feed: &mut MarketFeed) -> PaperResult<()> {
        let Some(last) = self.journal.last_stamp()? else {
            if !is_all {
                return Ok(());
            }
            let problem =
                self.trader.lacking_rate().or(source_of(self.trader.plan).explain_no_prices());
            let problem = problem.unwrap_or_else(|| {
                "the feed gave no prices; a new account needs its history first".into()
            });
            return Err(PaperError::History(problem));
        };
        if self.trader.plan.settings.start.is_none() {
            match self.start_after(last, is_all) {
                Ok(start) => self.end_history(last, start, feed)?,
                Err(PaperError::History(_)) if !is_all => return Ok(()),
                Err(error) => return Err(error),
            }
        }
        self.outbox.queue_drafts(self.journal)?;
        self.commit()?;
        self.journal.flush()
    }

    /// The day on which trading can start, if the history up to `last` is enough.
    fn start_after(&self, last: Stamp, is_all: bool) -> PaperResult<Date> {
        let start = self.trader.plan.start_after(last)?;
        self.trader.plan.check_warm_up(self.journal.bar_count()?)?;
        source_of(self.trader.plan).check_history(self.journal, start, is_all)?;
        Ok(start)
    }

    /// Makes `last` the end of a new account's history, and `start` its first day.
    fn end_history(&mut self, last: Stamp, start: Date, feed: &mut MarketFeed) -> PaperResult<()> {
        self.trader.plan.settings.start = Some(start);
        self.end_of_history = Some(last);
        self.journal.set(SETTINGS, &self.trader.plan.settings)?;
        self.journal.set(AFTER, &last)?;
        self.trader.request_prices(feed);
        self.commit()?;
        let first = if last.time.is_some() && start == last.date {
            format!("bar after {last}")
        } else {
            format!("day from {start}")
        };
        tracing::info!(target: "spreadline", "the history is in; trading starts with the first finished {first}");
        Ok(())
    }

    /// Alerts the owner to a feed that gives no error and no bar. One that is down has had its alert.
    fn check_for_silence(&mut self) -> PaperResult<()> {
        let Some(feed) = &self.feed_status else { return Ok(()) };
        if feed.health.down_since.is_some() || !self.outbox.has_webhook() {
            return Ok(());
        }
        self.journal.begin()?;
        if let Some(last) = newly_silent(self.journal, &self.trader.plan.settings)? {
            self.outbox.queue_silence(&feed.name, last, self.journal)?;
        }
        self.journal.commit()
    }

    fn record_health(&mut self, feed_name: &str, mut health: Health) -> PaperResult<()> {
        let was_down = self.feed_status.as_ref().and_then(|feed| feed.health.down_since);
        if health.last_contact.is_none() || health.down_since.is_some() {
            // An outage lasts across restarts, until the feed answers.
            health.down_since = was_down.or(health.down_since);
        }
        let status = FeedStatus { name: feed_name.to_owned(), health };
        if self.feed_status.as_ref() == Some(&status) {
            return Ok(());
        }
        self.outbox.queue_outage(was_down, &status, self.journal)?;
        self.journal.set(FEED, self.feed_status.insert(status))
    }
}
