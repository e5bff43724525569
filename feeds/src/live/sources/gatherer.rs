//! Gathers rows that arrive one by one into a timetable's bars.

use std::collections::VecDeque;

use chrono::TimeDelta;
use spreadline_engine::BoxError;

use crate::PriceSeries;
use crate::live::clock::Time;
use crate::live::error::LiveError;
use crate::live::plan::FeedPlan;
use crate::live::slice::Slice;

/// How far the writer's clock may be ahead of ours.
const SKEW: TimeDelta = TimeDelta::seconds(2);
/// The rows from which their own step is judged against the interval.
const SAMPLE: usize = 40;

pub(super) fn needs_gathering(plan: &FeedPlan) -> bool {
    !plan.timetable.is_daily() || plan.timetable.session.is_some()
}

pub(super) fn has_ended(end: Time, now: Time) -> bool {
    end - now <= SKEW
}

pub(super) struct Gatherer {
    /// The bars that are whole.
    pub ready: VecDeque<Slice>,
    /// The bar that more rows may belong to.
    open: Option<Slice>,
    last_row: Option<Time>,
    /// The shortest time from one row to the next so far.
    step: Option<TimeDelta>,
    sample: PriceSeries,
}

impl Gatherer {
    pub fn new() -> Self {
        let sample = PriceSeries::new("the feed", "", "");
        Self { ready: VecDeque::new(), open: None, last_row: None, step: None, sample }
    }

    /// Takes a row. A bar is whole once its last row or a later one has come, and it has ended.
    pub fn push(&mut self, mut row: Slice, plan: &FeedPlan) -> Result<(), BoxError> {
        let table = &plan.timetable;
        let Some(at) = row.stamp.instant().filter(|_| needs_gathering(plan)) else {
            if !table.is_daily() {
                return Err(LiveError::Daily(row.stamp, table.interval).into());
            }
            self.ready.push_back(row);
            return Ok(());
        };
        let at = at.to_utc();
        self.judge_step(&row, plan)?;
        let gap = self.last_row.replace(at).map(|last| at - last);
        if gap < Some(TimeDelta::zero()) && self.step.is_some() {
            // The source starts again from an earlier row, and will send this bar's again too.
            self.open = None;
        }
        if let Some(gap) = gap.filter(|gap| *gap > TimeDelta::zero()) {
            self.step = Some(self.step.map_or(gap, |step| step.min(gap)));
        }
        let stamp = table.bar_at(at);
        if self.open.as_ref().map(|bar| bar.stamp) != stamp {
            self.close(plan);
        }
        let Some(stamp) = stamp else { return Ok(()) };
        let bar = self.open.get_or_insert_with(|| Slice::new(stamp, []));
        bar.notes.append(&mut row.notes);
        for (symbol, quote) in row.quotes() {
            bar.set(symbol, bar.get(symbol).map_or(*quote, |first| first.through(*quote)));
        }
        let end = table.end_of(stamp);
        if self.step.is_some_and(|step| at + step >= end) && has_ended(end, plan.clock.now()) {
            self.close(plan);
        }
        Ok(())
    }

    /// The source has nothing more for now. A lone row shows no step, and is taken for a bar.
    pub fn close_lone_row(&mut self, plan: &FeedPlan) {
        let ended = |bar: &Slice| has_ended(plan.timetable.end_of(bar.stamp), plan.clock.now());
        if self.step.is_none() && self.open.as_ref().is_some_and(ended) {
            self.close(plan);
        }
    }

    fn close(&mut self, plan: &FeedPlan) {
        let Some(bar) = self.open.take() else { return };
        if !has_ended(plan.timetable.end_of(bar.stamp), plan.clock.now()) {
            let problem = "a bar that has not ended was left out; send it again once it has";
            plan.monitor.report(Some(problem.into()));
        } else {
            self.ready.push_back(bar);
        }
    }

    /// Refuses rows that are coarser than the bars, or straddle them, as files are refused.
    fn judge_step(&mut self, row: &Slice, plan: &FeedPlan) -> Result<(), BoxError> {
        let follows = self.sample.stamps().next_back() < Some(row.stamp);
        if self.sample.dates.len() < SAMPLE && follows {
            self.sample.push_at(row.stamp, 1.0, None);
            if self.sample.dates.len() == SAMPLE {
                plan.timetable.gather(&self.sample)?;
            }
        }
        Ok(())
    }
}
