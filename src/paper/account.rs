use std::path::{Path, PathBuf};

use chrono::Days;
use spreadline_engine::{
    BoxError, Date, Error, FillTiming, InvalidSetting, Pipeline, Record, Window,
};
use spreadline_feeds::live::{Health, LiveBar, LiveFeed, OVERLAP, Update};
use spreadline_strategies::Registry;

use super::journal::{FEED, Journal, SETTINGS, real_path};
use super::lock::{Lock, beside};
use super::restore::{fit, restore};
use super::{AccountSettings, FeedStatus, PaperDay, PaperError};
use crate::experiment::HOLIDAYS;

type Result<T> = std::result::Result<T, PaperError>;

/// A paper account, locked for this process. See the [module](super) for an example.
pub struct Account {
    settings: AccountSettings,
    registry: Registry,
    /// Built when the first day is traded, since the formation's days must be in by then.
    pipeline: Option<Pipeline>,
    // These three are dropped in this order: close, remove if unused, unlock.
    journal: Journal,
    unused: Unused,
    _lock: Lock,
}

/// Removes a new account's file if it never got a bar, as after a mistyped symbol.
struct Unused(Option<PathBuf>);

impl Drop for Unused {
    fn drop(&mut self) {
        for path in self.0.iter().flat_map(|path| ["", "-wal", "-shm"].map(|end| beside(path, end)))
        {
            std::fs::remove_file(path).ok();
        }
    }
}

impl Account {
    /// Opens the account at `path`, or makes a new one there.
    ///
    /// # Errors
    /// If another process has it, its settings differ, its format is newer, or the file is not an
    /// account. The file is then left untouched.
    pub fn open(
        path: impl AsRef<Path>,
        settings: AccountSettings,
        registry: Registry,
    ) -> Result<Self> {
        let mut settings = settings.resolve(&registry)?;
        let path = real_path(path.as_ref())?;
        if let Some(folder) = path.parent() {
            // A folder that can't be made is reported by the lock, with its path.
            std::fs::create_dir_all(folder).ok();
        }
        let lock = Lock::take(&path)?;
        let unused = Unused((!path.exists()).then(|| path.clone()));
        let journal = match Journal::open(&path)? {
            None => Journal::create(&path, &settings)?,
            Some(journal) if journal.last_date()?.is_none() => {
                journal.set(SETTINGS, &settings)?;
                journal
            }
            Some(journal) => {
                let stored = journal.settings()?;
                let differences = settings.differences(&stored, &registry);
                if !differences.is_empty() {
                    return Err(PaperError::Changed(differences));
                }
                settings.start = stored.start;
                journal
            }
        };
        Ok(Self { settings, registry, pipeline: None, journal, unused, _lock: lock })
    }

    /// Replays the journal, then trades each new bar of `feed` until it ends. `observe` is shown
    /// each day once that is committed.
    ///
    /// To stop, drop the future: the position stays open, and no day is left half-written.
    ///
    /// # Errors
    /// If the replay differs from the journal, or the feed, an actor, the disk or `observe` fails.
    /// Every day before that is kept.
    pub async fn follow(
        mut self,
        feed: LiveFeed,
        mut observe: impl FnMut(&PaperDay) -> std::result::Result<(), BoxError>,
    ) -> Result<()> {
        let [ours, theirs] = [&self.settings.pair, feed.pair()].map(|pair| pair.join(" against "));
        if !ours.eq_ignore_ascii_case(&theirs) {
            let problem = format!("is {ours} in the account, and {theirs} in the feed");
            return Err(InvalidSetting::new("pair", problem).into());
        }
        if self.journal.last_day()?.is_some() {
            self.pipeline = Some(self.restore().await?);
        }
        self.journal.start_writing()?;
        let since = self.first_day_needed()?;
        let mut feed = feed.since(since).resume(&self.journal.last_bars(OVERLAP)?);
        let ended = self.take_all(&mut feed, &mut observe).await;

        self.journal.roll_back();
        let mut health = feed.health().borrow().clone();
        health.next_check = None;
        if let Some(error) =
            ended.as_ref().err().filter(|it| !matches!(it, PaperError::Observer(_)))
        {
            health.problem = Some(error.to_string());
        }
        ended.and(self.note_health(feed.name(), health))
    }

    async fn take_all(
        &mut self,
        feed: &mut LiveFeed,
        observe: &mut impl FnMut(&PaperDay) -> std::result::Result<(), BoxError>,
    ) -> Result<()> {
        let (name, mut health) = (feed.name().to_owned(), feed.health());
        health.mark_changed();
        loop {
            let mut next = std::pin::pin!(feed.next_update());
            let update = loop {
                tokio::select! {
                    biased;
                    Ok(()) = health.changed() => {
                        self.note_health(&name, health.borrow_and_update().clone())?;
                    }
                    update = &mut next => break update.map_err(Error::Feed)?,
                }
            };
            match update {
                Some(Update::Bar(taken)) => {
                    if let Some(day) = self.take(&taken).await? {
                        observe(&day).map_err(PaperError::Observer)?;
                    }
                    // A backlog never waits, and must not keep a request to stop from being heard.
                    tokio::task::yield_now().await;
                }
                Some(Update::CaughtUp) => self.rest(true)?,
                Some(_) => self.rest(false)?,
                None => return self.rest(true),
            }
        }
    }

    /// Stores a bar of history, uncommitted, or trades a day and commits it.
    async fn take(&mut self, taken: &LiveBar) -> Result<Option<PaperDay>> {
        if self.settings.start.is_none_or(|start| taken.bar.date < start) {
            return self.journal.add_bar(taken).map(|()| None);
        }
        let pipeline = match self.pipeline.take() {
            Some(pipeline) => pipeline,
            None if self.fills_at_the_open() && taken.bar.open.is_none() => {
                return Err(PaperError::History(format!(
                    "next-open fills need opening prices for both legs, and the feed has none on {}; use a feed with opens, or start an account with broker.fill=next-close",
                    taken.bar.date
                )));
            }
            None => self.restore().await?,
        };
        let pipeline = self.pipeline.insert(pipeline);
        let mut today = pipeline.new_outcome();
        let records = pipeline.step(&taken.bar).await?.to_vec();
        today.add_day(&records);
        let measured = today.days.first().ok_or(Error::NoTradingDays)?;
        let shown = PaperDay::new(taken, measured, &records, pipeline.position().copied());
        self.journal.commit_day(taken, &records, measured, &shown)?;
        self.unused.0 = None;
        // The pipeline itself is quiet, or each restart would log the whole journal again.
        for Record { date, source, event, .. } in &records {
            match event.is_decision() {
                true => tracing::debug!(target: "spreadline", "{date} {source}: {event}"),
                false => tracing::trace!(target: "spreadline", "{date} {source}: {event}"),
            }
        }
        Ok(Some(shown))
    }

    fn fills_at_the_open(&self) -> bool {
        self.settings.strategy.broker.fill == FillTiming::NextOpen
    }

    async fn restore(&mut self) -> Result<Pipeline> {
        let start = self.settings.start.ok_or(PaperError::NotAnAccount)?;
        restore(&mut self.journal, &self.settings, start, &self.registry).await
    }

    /// Makes all that was taken durable. The first time, this ends a new account's history,
    /// unless that is still too short and the feed is not `certain` to have no more.
    fn rest(&mut self, certain: bool) -> Result<()> {
        let Some(last) = self.journal.last_date()? else {
            let problem = "the feed gave no prices; a new account needs its history first";
            return if certain { Err(PaperError::History(problem.into())) } else { Ok(()) };
        };
        if self.settings.start.is_none() {
            let start = match self.day_after(last) {
                Err(PaperError::History(_)) if !certain => return Ok(()),
                start => start?,
            };
            self.settings.start = Some(start);
            self.journal.set(SETTINGS, &self.settings)?;
            tracing::info!(target: "spreadline", "the history is in; trading starts with the first finished day from {start}");
        }
        self.journal.flush()?;
        self.unused.0 = None;
        Ok(())
    }

    /// The day on which trading can start, if the history up to `last` serves formation and warm-up.
    fn day_after(&self, last: Date) -> Result<Date> {
        let lacking = |what: String| Err(PaperError::History(what));
        let formed = self.settings.formation.to;

        if (formed - last).num_days() > HOLIDAYS {
            return lacking(format!(
                "the feed's history ends on {last}, and formation runs to {formed}; supply later prices, or end formation earlier"
            ));
        }
        let (needed, found) = (self.warm_up()?, self.journal.bar_count()?);
        if found < needed {
            return lacking(Error::ShortHistory { needed, found }.to_string());
        }
        fit(&self.journal, &self.settings, &self.registry)?;
        Ok(last.max(formed).succ_opt().unwrap_or(Date::MAX))
    }

    fn warm_up(&self) -> Result<usize> {
        Ok(self.registry.builder(&self.settings.strategy)?.build()?.warm_up())
    }

    /// A date early enough for formation, and for the warm-up of the earliest possible start.
    fn first_day_needed(&self) -> Result<Date> {
        const CENTURY: usize = 36_525;
        // Two calendar days for each trading day leave room for weekends and holidays.
        let days = self.warm_up()?.saturating_mul(2).saturating_add(30).min(CENTURY);
        let Window { from, to, .. } = self.settings.formation;
        Ok(to.checked_sub_days(Days::new(days as u64)).map_or(from, |warm| warm.min(from)))
    }

    fn note_health(&self, name: &str, health: Health) -> Result<()> {
        self.journal.set(FEED, &FeedStatus { name: name.to_owned(), health })
    }
}
