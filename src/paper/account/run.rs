//! One run of an account: takes a feed's bars, commits them, and shows them.

use std::time::Duration;

use spreadline_engine::{BoxError, Date, Error, Stamp, WarningKind};
use spreadline_feeds::live::{Health, Held, MarketFeed, MarketUpdate, OVERLAP, Slice};
use spreadline_feeds::{PriceSeries, checks};
use tokio::time::{Instant, MissedTickBehavior, interval_at};
use tracing::Instrument;

use crate::paper::alerts::{Outbox, newly_silent};
use crate::paper::day::PaperDay;
use crate::paper::desk::{Desk, RulesChange, TradingRules};
use crate::paper::error::{PaperError, PaperResult};
use crate::paper::journal::keys::{AFTER, FEED, FORMED, HELD, SETTINGS};
use crate::paper::journal::{Journal, bar_key};
use crate::paper::rounds::{AccountPlan, source_of};
use crate::paper::status::FeedStatus;

/// The most bars of a backlog that share one commit.
const BARS_PER_COMMIT: usize = 64;
/// How long to wait for the next bar, which may show why a history was too short.
const WAIT_FOR_CAUSE: Duration = Duration::from_secs(1);
/// How often a waiting account looks whether its feed has fallen silent.
const SILENCE_CHECK_INTERVAL: Duration = Duration::from_secs(60);

pub struct AccountRun<'a, OnCommit, Observe> {
    journal: &'a mut Journal,
    plan: &'a mut AccountPlan,
    outbox: Outbox,
    /// Made for the first traded bar, since the history must be in by then.
    desk: Option<Desk>,
    /// The last bar of history, in an account that was given no start.
    end_of_history: Option<Stamp>,
    feed_status: Option<FeedStatus>,
    /// The bars that are traded, and not yet committed.
    unshown: Vec<PaperDay>,
    /// Whether the open transaction holds more than history.
    needs_commit: bool,
    /// Whether the journal has a held bar, or bars that wait behind one.
    has_untraded_bars: bool,
    rules_change: RulesChange,
    /// Called when the account has something worth keeping.
    on_commit: OnCommit,
    observe: Observe,
}

impl<'a, OnCommit, Observe> AccountRun<'a, OnCommit, Observe>
where
    OnCommit: FnMut(),
    Observe: FnMut(&PaperDay) -> Result<(), BoxError>,
{
    pub fn new(
        journal: &'a mut Journal,
        plan: &'a mut AccountPlan,
        outbox: Outbox,
        desk: Option<Desk>,
        on_commit: OnCommit,
        observe: Observe,
    ) -> PaperResult<Self> {
        let end_of_history = journal.get(AFTER)?;
        let feed_status = journal.get(FEED)?;
        let rules_change = RulesChange::read(journal)?;
        // An account of format 1, or one that was rewound, has no fit stored.
        if let Some(fit) = desk.as_ref().and_then(Desk::lone_fit) {
            journal.set(FORMED, fit)?;
        }
        Ok(Self {
            journal,
            plan,
            outbox,
            desk,
            end_of_history,
            feed_status,
            unshown: Vec::new(),
            needs_commit: false,
            has_untraded_bars: false,
            rules_change,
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
        if let (Some(desk), Some(oldest)) = (&self.desk, last_bars.first()) {
            feed.resume_scales(&desk.latest_quotes(oldest.stamp));
        }
        for slice in last_bars {
            feed.resume(slice);
        }
        if let Some(held) = self.journal.get::<Held>(HELD)? {
            self.plan.warnings.warn(WarningKind::Feed, held.to_string());
            feed.resume_holding(held);
            self.has_untraded_bars = true;
        }
        for slice in self.journal.queued_bars()? {
            feed.resume_queued(slice);
            self.has_untraded_bars = true;
        }
        if let Some(earlier) = &self.feed_status
            && earlier.name == feed.name()
        {
            feed.resume_failures(&earlier.health);
        }
        self.request_prices(&mut feed);
        Ok(match source_of(self.plan).history_from() {
            Some(date) => feed.since(date),
            None => feed,
        })
    }

    /// Tells the feed which bars it may hold back, and which symbols are needed when.
    fn request_prices(&self, feed: &mut MarketFeed) {
        if let Some(start) = self.plan.settings.start {
            feed.hold_from(start);
        }
        let round = self.desk.as_ref().and_then(Desk::round);
        let traded = self.desk.as_ref().map(Desk::traded_pairs).unwrap_or_default();
        source_of(self.plan).request_symbols(feed, round, &traded);
    }

    async fn take_updates(&mut self, feed: &mut MarketFeed) -> PaperResult<()> {
        let feed_name = feed.name().to_owned();
        let mut health = feed.health();
        health.mark_changed();
        let mut silence_check =
            interval_at(Instant::now() + SILENCE_CHECK_INTERVAL, SILENCE_CHECK_INTERVAL);
        silence_check.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            // The branches after the feed's are taken only while the feed has nothing ready.
            let update = {
                let mut next = std::pin::pin!(feed.next_update());
                loop {
                    tokio::select! {
                        biased;
                        Ok(()) = health.changed() => {
                            let health = health.borrow_and_update().clone();
                            self.record_health(&feed_name, health)?;
                        }
                        update = &mut next => break update.map_err(Error::Feed)?,
                        () = async {}, if self.needs_commit => self.commit()?,
                        _ = silence_check.tick() => self.check_for_silence()?,
                        step = self.outbox.next_step() => self.outbox.take_step(step, self.journal)?,
                    }
                }
            };
            match update {
                Some(MarketUpdate::Bar(slice)) => {
                    self.take_bar(&slice, feed).await?;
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
    async fn take_bar(&mut self, slice: &Slice, feed: &mut MarketFeed) -> PaperResult<()> {
        let stamp = slice.stamp;
        let is_history = self.plan.settings.start.is_none_or(|start| stamp.date < start)
            || self.end_of_history.is_some_and(|end| stamp <= end);
        if is_history {
            return self.journal.add_bar(slice);
        }
        self.journal.begin()?;
        let span = tracing::debug_span!("bar", %stamp, round = tracing::field::Empty);
        let traded = self.trade(slice, feed).instrument(span).await;
        if let Err(PaperError::History(_)) = traded
            && let Ok(Err(cause)) = tokio::time::timeout(WAIT_FOR_CAUSE, feed.next_update()).await
        {
            // Bars that come newest first look like a history that is too short.
            return Err(Error::Feed(cause).into());
        }
        traded?;
        self.request_prices(feed);
        if self.unshown.len() == BARS_PER_COMMIT {
            self.commit()?;
        }
        Ok(())
    }

    /// Writes nothing unless the actors have taken the bar.
    async fn trade(&mut self, slice: &Slice, feed: &mut MarketFeed) -> PaperResult<()> {
        let stamp = slice.stamp;
        let is_first = self.desk.is_none();
        let desk = match &mut self.desk {
            Some(desk) => desk,
            None => {
                if self.end_of_history.is_some() && source_of(self.plan).starts_on_first_bar() {
                    self.plan.settings.start = Some(stamp.date);
                }
                source_of(self.plan).check_first_bar(self.journal, stamp)?;
                self.desk.insert(Desk::open(self.plan, slice)?)
            }
        };
        let round = desk.next_round(self.plan, stamp, self.journal, Some(feed))?;
        let controls = self.journal.waiting_controls()?;
        let mut played =
            desk.play(self.plan, slice, &controls, round, TradingRules::Current).await?;
        if is_first {
            played.notes.extend(clock_warnings(self.plan, self.journal, stamp.date)?);
        }
        let (measured, shown) = desk.describe(slice, &played)?;

        if is_first {
            self.journal.set(SETTINGS, &self.plan.settings)?;
        }
        if let Some(inputs) = &played.round_inputs {
            self.journal.add_round(stamp, inputs, desk.fits())?;
        } else if played.begins_round
            && let Some(fit) = desk.lone_fit()
        {
            self.journal.set(FORMED, fit)?;
        }
        if self.has_untraded_bars {
            self.journal.unset(HELD)?;
            self.has_untraded_bars = self.journal.drop_queued_bars(bar_key(stamp))?;
        }
        self.rules_change.include(stamp, self.journal)?;
        self.journal.add_bar(slice)?;
        for note in &played.notes {
            self.journal.add_note(stamp, note)?;
        }
        self.journal.add_day(&played.records, &measured, &shown)?;
        self.outbox.draft_day(&shown, &played.notes, &self.plan.settings.pair, self.journal)?;

        tracing::Span::current().record("round", desk.round());
        for record in &played.records {
            record.trace();
        }
        tracing::debug!(equity = shown.equity, "traded");
        self.unshown.push(shown);
        self.needs_commit = true;
        Ok(())
    }

    fn record_held_bar(&mut self, held: &Held) -> PaperResult<()> {
        let text = held.to_string();
        self.plan.warnings.warn(WarningKind::Feed, &text);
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
        self.plan.warnings.warn(WarningKind::Feed, note);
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
            let problem = source_of(self.plan).explain_no_prices().unwrap_or_else(|| {
                "the feed gave no prices; a new account needs its history first".into()
            });
            return Err(PaperError::History(problem));
        };
        if self.plan.settings.start.is_none() {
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
        let start = self.plan.start_after(last)?;
        self.plan.check_warm_up(self.journal.bar_count()?)?;
        source_of(self.plan).check_history(self.journal, start, is_all)?;
        Ok(start)
    }

    /// Makes `last` the end of a new account's history, and `start` its first day.
    fn end_history(&mut self, last: Stamp, start: Date, feed: &mut MarketFeed) -> PaperResult<()> {
        self.plan.settings.start = Some(start);
        self.end_of_history = Some(last);
        self.journal.set(SETTINGS, &self.plan.settings)?;
        self.journal.set(AFTER, &last)?;
        self.request_prices(feed);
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
        if let Some(last) = newly_silent(self.journal, &self.plan.settings)? {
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

/// Warnings of symbols whose clocks are apart, in the history of an account that begins on `start`.
fn clock_warnings(plan: &AccountPlan, journal: &Journal, start: Date) -> PaperResult<Vec<String>> {
    if plan.settings.interval.is_daily() {
        return Ok(Vec::new());
    }
    let mut all = Vec::new();
    for history in journal.closes_in(source_of(plan).history_before(start))? {
        let mut series = PriceSeries::new(history.symbol, "the feed", "close");
        for (stamp, close) in history.stamps.into_iter().zip(history.closes) {
            series.push_at(stamp, close, None);
        }
        all.push(series);
    }
    Ok(checks::clock_warnings(&all))
}
