//! Follows price files that another program writes.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::time::{Duration, SystemTime};

use async_trait::async_trait;
use spreadline_engine::{BoxError, Date, Stamp, WarningKind};

use super::backlog::{Backlog, QuotesByStamp, rows_of};
use super::gatherer::{has_ended, needs_gathering};
use super::polled::{self, PolledSource};
use super::wait::Waits;
use super::{BarDelivery, BarSource};
use crate::PriceSeries;
use crate::files::growing::{FileVersions, read_growing, versions};
use crate::files::{PriceSource, ReadOptions};
use crate::live::clock::{Time, after};
use crate::live::plan::{FeedPlan, PlanUpdates};
use crate::live::references::References;
use crate::live::slice::SymbolName;
use crate::timetable::{Spacing, seconds};

const POLL: Duration = Duration::from_secs(1);
/// Files that never stand still are read after this many looks.
const MOST_LOOKS: usize = 5;
/// At a run's first reading, a symbol that lacks this many of the last dates is not being written.
const DATES_BEHIND: usize = 5;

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
            match self.load(plan, is_first) {
                Ok(mut backlog) => {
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
        versions(&self.sources)
    }

    /// Reads the files. `is_first` is whether this run has not read them before.
    fn load(&mut self, plan: &FeedPlan, is_first: bool) -> Result<Backlog, BoxError> {
        self.options.exchange_rates.clone_from(&plan.references.exchange_rates);
        let mut prices = read_growing(&self.sources, plan.wanted().as_deref(), &self.options)?;
        plan.references.take_series(&mut prices.series, References::is_exchange_rate);
        for warning in prices.warnings.iter().filter(|it| !self.warnings.contains(it)) {
            plan.monitor.warnings.warn(WarningKind::Prices, warning);
        }
        self.warnings = prices.warnings;
        let series = plan.named(prices.series);
        let (now, versions) = (plan.clock.now(), self.versions());
        let written = versions.iter().filter_map(|(_, version)| Some((*version)?.1)).max();
        let written = written.map_or(now, Time::from).min(now);
        let (unfinished, arrived) = if is_first {
            (unfinished_at_start(&series, &unwritten(&versions, plan)), written)
        } else {
            (unfinished_in_run(&series), now)
        };
        let waits = Waits::new(plan, Duration::ZERO, unfinished, arrived);

        let newest = series.iter().map(|(_, it)| it).max_by_key(|it| it.stamps().next_back());
        // A pair's bar waits for a later one. A portfolio's would be traded without the symbol.
        let newest =
            newest.filter(|_| needs_gathering(plan)).map(|rows| match plan.is_one_spread {
                true => rows.stamps().next_back().map_or(0, seconds),
                false => end_of_rows(rows, plan),
            });
        let mut rows = Vec::new();
        for (symbol, series) in series {
            let bars = if needs_gathering(plan) {
                let is_awaited = |bar: Stamp| {
                    let may_come = plan.watches(&symbol) && waits.is_unfinished(&symbol);
                    may_come && plan.is_new(bar) && waits.after_first_seen(bar).is_some()
                };
                finished(&series, newest.unwrap_or_default(), written, plan, is_awaited)?
            } else {
                rows_of(&series, plan.first_surveyed())
            };
            rows.push((symbol, bars));
        }
        plan.references.take_rows(&mut rows);
        Ok(Backlog::with_waits(rows, plan, waits))
    }
}

/// The symbols whose latest prices the writer may have yet to come to, while the files are watched.
/// A table with a column for each symbol gets a row's prices at once, so it has none once it has the
/// newest row.
fn unfinished_in_run(series: &[(SymbolName, PriceSeries)]) -> HashSet<SymbolName> {
    let mut columns = HashMap::<&str, HashSet<&str>>::new();
    for (_, it) in series {
        columns.entry(&it.source).or_default().insert(&it.column);
    }
    let last = |it: &PriceSeries| it.stamps().next_back();
    let newest = series.iter().filter_map(|(_, it)| last(it)).max();
    let up_to_date = series.iter().filter(|(_, it)| last(it) == newest);
    let up_to_date: HashSet<&str> = up_to_date.map(|(_, it)| &*it.source).collect();
    let is_unfinished = |source: &str| columns[source].len() == 1 || !up_to_date.contains(source);
    series
        .iter()
        .filter(|(_, it)| is_unfinished(&it.source))
        .map(|(symbol, _)| symbol.clone())
        .collect()
}

/// The same when a run starts: those whose files are `unwritten`. One that is several dates behind is
/// more likely delisted, unless most are, as when the writer catches up after an outage.
fn unfinished_at_start(
    series: &[(SymbolName, PriceSeries)],
    unwritten: &HashSet<String>,
) -> HashSet<SymbolName> {
    let mut last_dates = BTreeSet::<Date>::new();
    for (_, it) in series {
        let own_dates = it.dates.chunk_by(|date, next| date == next).map(|same| same[0]);
        last_dates.extend(own_dates.rev().take(DATES_BEHIND));
    }
    let behind = series.iter().filter(|(_, it)| unwritten.contains(&it.source)).count();
    let oldest_awaited =
        last_dates.iter().nth_back(DATES_BEHIND - 1).filter(|_| behind * 2 <= series.len());
    let is_unfinished =
        |it: &PriceSeries| unwritten.contains(&it.source) && it.dates.last() >= oldest_awaited;
    series.iter().filter(|(_, it)| is_unfinished(it)).map(|(symbol, _)| symbol.clone()).collect()
}

/// The files that have not been written since the earlier run, if the writer is at work: another
/// file has been written since, or that run was waiting already.
fn unwritten(versions: &FileVersions, plan: &FeedPlan) -> HashSet<String> {
    let Some(earlier) = plan.earlier_contact else { return HashSet::new() };
    let is_old = |version: &Option<(u64, SystemTime)>| {
        version.is_some_and(|(_, written)| Time::from(written) <= earlier)
    };
    let has_new = versions.iter().any(|(_, version)| !is_old(version));
    if !has_new && plan.monitor.first_seen().is_empty() {
        return HashSet::new();
    }
    let old = versions.iter().filter(|(_, version)| is_old(version));
    old.map(|(path, _)| path.display().to_string()).collect()
}

/// The bars of `rows` that had ended when the files were `written`: a price that was written before
/// its bar ended is not the close, however old it is now. The last bar must also have its last row,
/// unless the `newest` time of any symbol's rows shows that the writer has moved on, its time is up, and the
/// rest of it is no longer awaited.
fn finished(
    rows: &PriceSeries,
    newest: i64,
    written: Time,
    plan: &FeedPlan,
    is_awaited: impl Fn(Stamp) -> bool,
) -> Result<QuotesByStamp, BoxError> {
    let table = &plan.timetable;
    let gathered =
        PriceSeries { adjustments: rows.adjustments.clone(), ..table.gather(rows)?.series };
    let mut bars = rows_of(&gathered, plan.first_surveyed());
    let reach = end_of_rows(rows, plan);
    while let Some(last) = bars.last_entry() {
        let end = table.end_of(*last.key());
        let is_time_up =
            after(end, plan.patience()) <= plan.clock.now() && !is_awaited(*last.key());
        let moved_on = newest >= end.timestamp() && is_time_up;
        let is_whole = rows.times.is_empty() || reach >= end.timestamp() || moved_on;
        if is_whole && has_ended(end, written) {
            break;
        }
        last.remove();
    }
    Ok(bars)
}

/// When the last of `rows` ends, in seconds since 1970.
fn end_of_rows(rows: &PriceSeries, plan: &FeedPlan) -> i64 {
    let own_step = Spacing::of(rows).commonest.unwrap_or(plan.timetable.interval.minutes());
    rows.stamps().next_back().map_or(0, seconds) + i64::from(own_step) * 60
}
