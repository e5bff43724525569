//! How a job is done, whichever it is.

use std::collections::hash_map::{Entry, HashMap};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use spreadline_engine::{Warning, WarningChannel, WarningKind};
use spreadline_feeds::files::{PriceSource, Prices, ReadOptions};
use spreadline_research::Progress;
use spreadline_research::portfolio::{Choices, ChosenRound, PortfolioBacktest};
use spreadline_strategies::Registry;

use super::findings::Findings;
use super::out_dir::OutDir;
use crate::Error;
use crate::scenario::Supply;

/// Prices, by all that was asked when they were read.
type Readings = Mutex<HashMap<String, Arc<Prices>>>;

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
        Self {
            out: None,
            warnings: WarningChannel::silent(),
            remembered,
            choices,
            progress: Arc::default(),
            ..self.clone()
        }
    }

    /// Each round's pairs, which a job of many runs chooses once where the settings allow.
    pub(super) fn choose(&self, backtest: &PortfolioBacktest) -> Result<Arc<[ChosenRound]>, Error> {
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
        let mut remembered = remembered.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(match remembered.entry(format!("{:?}", (supply, own, wanted, &options))) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(place) => place.insert(read()?).clone(),
        })
    }

    pub(super) fn open(&self) -> Result<Option<OutDir>, Error> {
        self.out.as_deref().map(OutDir::create).transpose()
    }

    /// Completes the folder that [`open`](Self::open) gave.
    pub(super) fn finish(
        &self,
        out: Option<OutDir>,
        mut findings: Findings,
    ) -> Result<Findings, Error> {
        if let Some(mut out) = out {
            findings.stage(&mut out)?;
            self.warn_all(&WarningKind::Output.of_each(out.leftovers_warning()));
            findings.saved = Some(out.commit()?);
        }
        Ok(findings)
    }
}
