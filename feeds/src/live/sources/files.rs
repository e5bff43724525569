//! Follows price files that another program writes.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use async_trait::async_trait;
use spreadline_engine::{BoxError, WarningKind};

use super::backlog::{Backlog, QuotesByStamp, rows_of};
use super::gatherer::{has_ended, needs_gathering};
use super::polled::{self, PolledSource};
use super::{BarDelivery, BarSource};
use crate::PriceSeries;
use crate::files::growing::{paths, read_growing};
use crate::files::{PriceSource, ReadOptions};
use crate::live::clock::{Time, after};
use crate::live::plan::{FeedPlan, PlanUpdates};
use crate::live::slice::SymbolName;
use crate::timetable::{Spacing, seconds};

const POLL: Duration = Duration::from_secs(1);
/// Files that never stand still are read after this many looks.
const MOST_LOOKS: usize = 5;

/// Each file's size and time, which change whenever it is written.
type FileVersions = Vec<(PathBuf, Option<(u64, SystemTime)>)>;

pub(in crate::live) fn source(
    sources: Vec<PriceSource>,
    options: ReadOptions,
    plans: PlanUpdates,
) -> BarSource {
    let files = GrowingFiles {
        sources,
        options: ReadOptions { keeps_rows: true, ..options },
        read: None,
        warnings: Vec::new(),
        deadline: None,
    };
    BarSource { survey_name: Some("file"), ..BarSource::new(polled::deliveries(files, plans)) }
}

struct GrowingFiles {
    sources: Vec<PriceSource>,
    options: ReadOptions,
    /// The files as they were at the last reading.
    read: Option<FileVersions>,
    /// The warnings of the last reading, which are not given again.
    warnings: Vec<String>,
    /// When a bar that lacks a price stops holding up the others.
    deadline: Option<Time>,
}

#[async_trait]
impl PolledSource for GrowingFiles {
    async fn next_delivery(&mut self, plan: &FeedPlan) -> Result<Option<BarDelivery>, BoxError> {
        loop {
            let is_first = self.read.is_none();
            if !is_first && plan.once {
                return Ok(None);
            }
            let versions =
                if is_first { self.versions() } else { self.wait_for_change(plan).await };
            let _span = tracing::debug_span!("poll", files = versions.len()).entered();
            self.read = Some(versions);
            let now = plan.clock.now();
            match self.load(plan) {
                Ok(rows) => {
                    let mut backlog = Backlog::new(rows, plan, Duration::ZERO);
                    let late = backlog.late.take();
                    self.deadline = late.as_ref().and_then(|late| late.deadline);
                    plan.monitor.answered(now, late.map(|late| late.message));
                    return Ok(Some(BarDelivery::Backlog(backlog)));
                }
                Err(error) if is_first => return Err(error),
                Err(error) => {
                    self.deadline = None;
                    plan.monitor.down(now, format!("{error}; waiting for the files to change"));
                }
            }
        }
    }
}

impl GrowingFiles {
    /// Waits until the files have changed and then stood still for one look, so that a file
    /// being rewritten is not read half-way.
    async fn wait_for_change(&self, plan: &FeedPlan) -> FileVersions {
        let mut previous = None;
        let mut looks = 0;
        loop {
            plan.clock.sleep_until(after(plan.clock.now(), plan.poll.unwrap_or(POLL))).await;
            let versions = self.versions();
            let due = self.deadline.is_some_and(|deadline| deadline <= plan.clock.now());
            if due || self.read.as_ref() != Some(&versions) {
                looks += 1;
                if previous.as_ref() == Some(&versions) || looks == MOST_LOOKS {
                    return versions;
                }
            }
            previous = Some(versions);
        }
    }

    fn versions(&self) -> FileVersions {
        let version = |path: PathBuf| {
            let version = path.metadata().and_then(|file| Ok((file.len(), file.modified()?)));
            (path, version.ok())
        };
        paths(&self.sources).map(version).collect()
    }

    fn load(&mut self, plan: &FeedPlan) -> Result<Vec<(SymbolName, QuotesByStamp)>, BoxError> {
        let prices = read_growing(&self.sources, plan.wanted().as_deref(), &self.options)?;
        for warning in prices.warnings.iter().filter(|it| !self.warnings.contains(it)) {
            plan.monitor.warnings.warn(WarningKind::Prices, warning);
        }
        self.warnings = prices.warnings;
        let series = plan.named(prices.series);
        if !needs_gathering(plan) {
            let rows = |(symbol, series)| (symbol, rows_of(&series, plan.first_surveyed()));
            return Ok(series.into_iter().map(rows).collect());
        }
        // A price that was written before its bar ended is not the close, however old it is now.
        let written = self.versions().into_iter().filter_map(|(_, version)| Some(version?.1)).max();
        let known_at = written.map_or(Time::MAX_UTC, Time::from).min(plan.clock.now());
        let newest = series.iter().filter_map(|(_, it)| it.stamps().next_back()).map(seconds).max();
        let finish = |(symbol, series)| {
            Ok((symbol, finished(&series, newest.unwrap_or_default(), known_at, plan)?))
        };
        series.into_iter().map(finish).collect()
    }
}

/// The bars of `rows` that had ended at `known_at`. The last must also have its last row, unless
/// another symbol's `newest` row shows that the writer has moved on, and its time is up.
fn finished(
    rows: &PriceSeries,
    newest: i64,
    known_at: Time,
    plan: &FeedPlan,
) -> Result<QuotesByStamp, BoxError> {
    let table = &plan.timetable;
    let mut bars = rows_of(&table.gather(rows)?.series, plan.first_surveyed());
    let own_step = Spacing::of(rows).commonest.unwrap_or(table.interval.minutes());
    let reach = rows.stamps().next_back().map_or(0, seconds) + i64::from(own_step) * 60;
    while let Some(last) = bars.last_entry() {
        let end = table.end_of(*last.key());
        let moved_on = newest >= end.timestamp() && after(end, plan.patience()) <= plan.clock.now();
        let is_whole = rows.times.is_empty() || reach >= end.timestamp() || moved_on;
        if is_whole && has_ended(end, known_at) {
            break;
        }
        last.remove();
    }
    Ok(bars)
}
