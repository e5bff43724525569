//! How a job is done, whichever it is.

use std::path::PathBuf;
use std::sync::Arc;

use spreadline_engine::{Warning, WarningChannel, WarningKind};
use spreadline_feeds::files::{PriceSource, Prices, ReadOptions};
use spreadline_research::Progress;
use spreadline_research::portfolio::{Choices, ChosenRound, PortfolioBacktest};
use spreadline_strategies::Registry;

use super::event_detail::EventDetail;
use super::findings::Findings;
use super::out_dir::OutDir;
use super::readings::Readings;
use crate::Error;
use crate::scenario::Supply;

/// The share of a job's progress that is kept for writing its files.
const SAVING_SHARE: f64 = 0.1;

/// The actors that a job may use, who hears from it while it works, and where it saves.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Job {
    /// The actors that a scenario may name.
    pub registry: Registry,
    /// How far the work has come, for another thread to watch.
    pub progress: Arc<Progress>,
    /// The folder of `--out`. It is opened before any long work, so that a bad path fails at once.
    pub out: Option<PathBuf>,
    /// How much a replay's `events.jsonl` holds.
    pub events: EventDetail,
    warnings: WarningChannel,
    /// The prices read so far, in a job of many runs.
    remembered: Option<Arc<Readings>>,
    /// The pairs chosen so far, likewise.
    choices: Option<Arc<Choices>>,
}

impl Job {
    /// A job with these actors, which saves nothing.
    pub fn new(registry: Registry) -> Self {
        Self { registry, ..Self::default() }
    }

    /// Sets [`out`](Self::out).
    #[must_use]
    pub fn saving_in(self, folder: impl Into<PathBuf>) -> Self {
        Self { out: Some(folder.into()), ..self }
    }

    /// Sets [`events`](Self::events).
    #[must_use]
    pub fn with_events(self, events: EventDetail) -> Self {
        Self { events, ..self }
    }

    /// Tells `listener` each warning as it arises. Those about a result are also in its summary.
    #[must_use]
    pub fn on_warning(self, listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.warning_to(WarningChannel::to(move |warning| listener(&warning.text)))
    }

    /// Like [`on_warning`](Self::on_warning), for a listener that wants each warning's kind too.
    #[must_use]
    pub fn warning_to(self, channel: WarningChannel) -> Self {
        Self { warnings: channel, ..self }
    }

    /// The channel that takes every warning of this job.
    pub fn warnings(&self) -> &WarningChannel {
        &self.warnings
    }

    pub(super) fn warn_all(&self, warnings: &[Warning]) {
        for warning in warnings {
            self.warnings.send(warning);
        }
    }

    /// A market's files can hold hundreds of doubtful days, which would bury the result.
    pub(super) fn warn_of_first_few(&self, warnings: &[Warning]) {
        const SHOWN: usize = 5;
        self.warn_all(&warnings[..warnings.len().min(SHOWN)]);
        if warnings.len() > SHOWN {
            let more = warnings.len() - SHOWN;
            let text = format!("{more} more about the prices; --json and the report list them all");
            self.warnings.warn(WarningKind::Prices, text);
        }
    }

    /// The job of each run within this one: it is silent, saves nothing, and reads prices and
    /// chooses pairs once.
    pub(super) fn for_many_runs(&self) -> Self {
        let (remembered, choices) = (Some(Arc::default()), Some(Arc::default()));
        Self { out: None, warnings: WarningChannel::silent(), remembered, choices, ..self.clone() }
    }

    /// Each round's pairs, which a job of many runs chooses once where the settings allow.
    pub(super) fn choose(&self, backtest: &PortfolioBacktest) -> Result<Arc<[ChosenRound]>, Error> {
        self.progress.begin_stage("choosing pairs", 0.4);
        Ok(match &self.choices {
            Some(known) => known.of(backtest, &self.progress)?,
            None => backtest.choose(&self.progress)?.into(),
        })
    }

    /// The `wanted` symbols of `supply`, or all, where a scenario names its `own` files.
    pub(super) fn read(
        &self,
        supply: &Supply,
        own: &[PriceSource],
        wanted: Option<&[String]>,
        options: &ReadOptions,
    ) -> Result<Arc<Prices>, Error> {
        // Standard input gives one reading, which must serve any days. So does a daily download.
        let mut options = options.clone();
        let is_piped = supply.files(own).iter().any(PriceSource::is_stdin);
        let is_daily_download = supply.is_download() && options.timetable.is_daily();
        if is_piped && self.remembered.is_some() || is_daily_download {
            options.window = None;
        }
        let read = || supply.read(own, wanted, &options).map(Arc::new);
        let remembered = self.remembered.as_ref().filter(|_| !matches!(supply, Supply::Memory(_)));
        let Some(remembered) = remembered else { return read() };
        let request = format!("{:?}", (supply, own, wanted, &options));
        remembered.get_or_read(request, !is_piped && !supply.is_download(), read)
    }

    /// Starts the progress afresh, at the stage with which every job on prices begins.
    pub(super) fn begin(&self) {
        self.progress.begin_job("reading prices");
    }

    pub(super) fn open(&self) -> Result<Option<OutDir>, Error> {
        if self.out.is_some() {
            self.progress.reserve(SAVING_SHARE);
        }
        self.out.as_deref().map(OutDir::create).transpose()
    }

    /// Completes the folder that [`open`](Self::open) gave.
    pub(super) fn finish(
        &self,
        out: Option<OutDir>,
        mut findings: Findings,
    ) -> Result<Findings, Error> {
        if let Some(mut out) = out {
            findings.stage(&mut out, &self.progress)?;
            self.warn_all(&WarningKind::Output.of_each(out.leftovers_warning()));
            findings.saved = Some(out.commit()?);
        }
        self.progress.finish();
        Ok(findings)
    }
}
