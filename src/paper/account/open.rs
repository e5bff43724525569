//! Opens an account, and starts it on a feed.

use std::path::{Path, PathBuf};

use spreadline_engine::{BoxError, WarningChannel};
use spreadline_feeds::live::MarketFeed;
use spreadline_strategies::Registry;
use tracing::Instrument;

use super::run::AccountRun;
use super::trade::BarTrader;
use crate::paper::alerts::{Outbox, Webhook};
use crate::paper::day::PaperDay;
use crate::paper::desk::restore;
use crate::paper::error::{PaperError, PaperResult};
use crate::paper::inputs::Intake;
use crate::paper::journal::keys::{AFTER, SETTINGS, VERSION};
use crate::paper::journal::{Journal, Lock, beside, real_path};
use crate::paper::rounds::{AccountPlan, source_of};
use crate::paper::settings::AccountSettings;

/// A paper account, locked for this process. See the [module](crate::paper) for an example.
pub struct Account {
    /// What alerts and logs call it: its file's name, less the extension.
    name: String,
    path: PathBuf,
    plan: AccountPlan,
    webhook: Option<Webhook>,
    // These three are dropped in this order: close, remove if unused, unlock.
    journal: Journal,
    unused_file: UnusedFile,
    _lock: Lock,
}

/// Removes a new account's file if it never got a bar, as after a mistyped symbol.
struct UnusedFile(Option<PathBuf>);

impl UnusedFile {
    fn keep(&mut self) {
        self.0 = None;
    }
}

impl Drop for UnusedFile {
    fn drop(&mut self) {
        let Some(path) = &self.0 else { return };
        for ending in ["", "-wal", "-shm"] {
            std::fs::remove_file(beside(path, ending)).ok();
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
    ) -> PaperResult<Self> {
        let mut plan = AccountPlan::new(settings.resolve(&registry)?, registry)?;
        let path = real_path(path.as_ref())?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let _span = tracing::debug_span!("open", account = name).entered();
        if let Some(folder) = path.parent() {
            // A folder that can't be made is reported by the lock, with its path.
            std::fs::create_dir_all(folder).ok();
        }
        let lock = Lock::take(&path)?;
        let unused_file = UnusedFile((!path.exists()).then(|| path.clone()));
        let mut journal = match Journal::open(&path)? {
            Some(journal) => journal,
            None => Journal::create(&path)?,
        };
        journal.guard_log(&path)?;
        let last_bar = journal.last_stamp()?;
        if last_bar.is_none() {
            journal.set(VERSION, &crate::VERSION)?;
            journal.set(SETTINGS, &plan.settings)?;
            journal.unset(AFTER)?;
            journal.commit()?;
        } else {
            let versions = journal.settings_versions(&plan.registry)?;
            let differences = plan.settings.differences(&versions, &plan.registry);
            if !differences.is_empty() {
                return Err(PaperError::Changed(differences));
            }
            plan = plan.with_settings(journal.first_settings()?)?;
        }
        tracing::debug!(stamp = last_bar.map(tracing::field::display), "opened");
        Ok(Self { name, path, plan, webhook: None, journal, unused_file, _lock: lock })
    }

    /// Posts alerts to `webhook` while the account runs.
    #[must_use]
    pub fn notifying(mut self, webhook: Webhook) -> Self {
        self.webhook = Some(webhook);
        self
    }

    /// Sends the account's warnings to `channel`, instead of to `tracing`: those of a held bar, a
    /// short history or a failing webhook. What concerns a traded bar is in [`PaperDay::notes`],
    /// and the feed has [its own](MarketFeed::warning_to).
    #[must_use]
    pub fn warning_to(mut self, channel: WarningChannel) -> Self {
        self.plan.warnings = channel;
        self
    }

    /// Replays the journal, then trades each new bar of `feed` until it ends. `observe` is shown
    /// each bar once that is on the disk.
    ///
    /// To stop, drop the future: positions stay open, and no bar is left half-written.
    ///
    /// # Errors
    /// If the replay differs from the journal, or the feed, an actor, the disk or `observe` fails.
    /// Every bar before that is kept.
    pub async fn follow(
        mut self,
        feed: impl Into<MarketFeed>,
        observe: impl FnMut(&PaperDay) -> Result<(), BoxError>,
    ) -> PaperResult<()> {
        let feed = self.adapt_feed(feed.into())?;
        let span = tracing::debug_span!("follow", account = self.name, feed = feed.name());
        let restoring = tracing::debug_span!(parent: &span, "restore");
        let restored = restore(&mut self.journal, &mut self.plan).instrument(restoring).await?;
        let intake = Intake::new(&self.plan.settings, &self.journal, self.plan.warnings.clone())?;
        self.journal.start_writing()?;
        self.journal.guard_log(&self.path)?;

        let Self { name, plan, webhook, journal, unused_file, .. } = &mut self;
        let outbox = Outbox::new(
            name.clone(),
            plan.settings.currency,
            webhook.take(),
            plan.warnings.clone(),
        );
        let trader = BarTrader::new(plan, restored, intake, journal)?;
        let run = AccountRun::new(journal, trader, outbox, || unused_file.keep(), observe)?;
        run.follow(feed).instrument(span).await
    }

    /// Checks `feed`, and gives it the account's spelling of each symbol and the account's bars.
    fn adapt_feed(&self, mut feed: MarketFeed) -> PaperResult<MarketFeed> {
        let settings = &self.plan.settings;
        if settings.is_lone_basket() {
            feed = feed.of_one_spread();
        }
        source_of(&self.plan).check_feed(&feed)?;
        feed.spell_as(settings.symbols());
        feed.read_references(
            settings.reference_symbols(),
            settings.account_keys().exchange_rates(),
        );
        if !settings.interval.is_daily() && feed.timetable().is_daily() {
            feed = feed.with_timetable(settings.timetable());
        }
        Ok(feed)
    }
}
