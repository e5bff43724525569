//! Follows price files that another program writes.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use async_trait::async_trait;
use spreadline_engine::{BoxError, Date};

use super::backlog::{Backlog, QuotesByStamp, rows_of};
use super::clock::{Time, after};
use super::gatherer::{has_ended, needs_gathering};
use super::slice::{MarketUpdate, Symbol};
use super::source::{FeedPlan, Source};
use crate::PriceSeries;
use crate::files::growing::{paths, read_growing};
use crate::files::{PriceSource, ReadOptions};
use crate::timetable::{Spacing, seconds};

const POLL: Duration = Duration::from_secs(1);

/// Each file's size and time, which change whenever it is written.
type Stamps = Vec<(PathBuf, Option<(u64, SystemTime)>)>;

pub(super) struct Files {
    sources: Vec<PriceSource>,
    options: ReadOptions,
    backlog: Backlog,
    /// The files as they were at the last reading.
    read: Option<Stamps>,
    warnings: Vec<String>,
    /// When a bar that lacks a price stops holding up the others.
    deadline: Option<Time>,
}

#[async_trait]
impl Source for Files {
    async fn next(&mut self, plan: &FeedPlan) -> Result<Option<MarketUpdate>, BoxError> {
        loop {
            if let Some(update) = self.backlog.next() {
                return Ok(Some(update));
            }
            let first = self.read.is_none();
            if !first && plan.once {
                return Ok(None);
            }
            self.backlog = Backlog::default();
            self.read = Some(if first { self.stamps() } else { self.wait_for_change(plan).await });
            let now = plan.clock.now();
            match self.load(plan) {
                Ok(rows) => {
                    self.backlog = Backlog::new(rows, plan, Duration::ZERO);
                    let late = self.backlog.late.take();
                    self.deadline = late.as_ref().and_then(|late| late.deadline);
                    plan.monitor.answered(now, late.map(|late| late.message));
                }
                Err(error) if first => return Err(error),
                Err(error) => {
                    self.deadline = None;
                    plan.monitor.down(now, format!("{error}; waiting for the files to change"));
                }
            }
        }
    }

    fn survey(&self, from: Date, before: Date) -> Option<Vec<PriceSeries>> {
        Some(self.backlog.closes("file", from, before))
    }
}

impl Files {
    pub fn new(sources: Vec<PriceSource>, options: ReadOptions) -> Self {
        let (backlog, warnings) = Default::default();
        let options = ReadOptions { keeps_rows: true, ..options };
        Self { sources, options, backlog, read: None, warnings, deadline: None }
    }

    /// Waits until the files have changed and then stood still for one look, so that a file
    /// being rewritten is not read half-way. A file that never rests is read after five.
    async fn wait_for_change(&self, plan: &FeedPlan) -> Stamps {
        let mut previous = None;
        let mut restless = 0;
        loop {
            plan.clock.sleep_until(after(plan.clock.now(), plan.poll.unwrap_or(POLL))).await;
            let stamps = self.stamps();
            let due = self.deadline.is_some_and(|deadline| deadline <= plan.clock.now());
            if due || self.read.as_ref() != Some(&stamps) {
                restless += 1;
                if previous.as_ref() == Some(&stamps) || restless == 5 {
                    return stamps;
                }
            }
            previous = Some(stamps);
        }
    }

    fn stamps(&self) -> Stamps {
        let stamp = |path: PathBuf| {
            let stamp = path.metadata().and_then(|file| Ok((file.len(), file.modified()?)));
            (path, stamp.ok())
        };
        paths(&self.sources).map(stamp).collect()
    }

    fn load(&mut self, plan: &FeedPlan) -> Result<Vec<(Symbol, QuotesByStamp)>, BoxError> {
        let prices = read_growing(&self.sources, plan.wanted().as_deref(), &self.options)?;
        for warning in prices.warnings.iter().filter(|it| !self.warnings.contains(it)) {
            tracing::warn!(target: "spreadline", "{warning}");
        }
        self.warnings = prices.warnings;
        let series = plan.named(prices.series);
        if !needs_gathering(plan) {
            let rows = |(symbol, series)| (symbol, rows_of(&series, plan.first_surveyed()));
            return Ok(series.into_iter().map(rows).collect());
        }
        // A price that was written before its bar ended is not the close, however old it is now.
        let written = self.stamps().into_iter().filter_map(|(_, stamp)| Some(stamp?.1)).max();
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
