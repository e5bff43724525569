//! How long a bar waits for a symbol's price.
//!
//! The wait runs from when the bar was due. But a source may get its symbols one after another, long
//! after that. So for a symbol that may still be on its way, it runs from when the bar was first
//! seen, if that is later.

use std::collections::HashSet;
use std::time::Duration;

use spreadline_engine::Stamp;

use crate::Timetable;
use crate::live::clock::{Time, after};
use crate::live::plan::FeedPlan;
use crate::live::slice::SymbolName;

/// The waits at one look at a source.
pub(super) struct Waits<'a> {
    plan: &'a FeedPlan,
    now: Time,
    /// How long after its end the source shows a bar.
    lag: Duration,
    /// The symbols whose latest prices may still be on their way.
    unfinished: HashSet<SymbolName>,
    /// As [`Health::first_seen`](crate::live::Health::first_seen), from the earlier looks.
    first_seen: Vec<(Stamp, Time)>,
    /// When the bars came that none of those looks had.
    arrived: Time,
}

impl<'a> Waits<'a> {
    pub fn new(
        plan: &'a FeedPlan,
        lag: Duration,
        unfinished: HashSet<SymbolName>,
        arrived: Time,
    ) -> Self {
        let mut first_seen = plan.monitor.first_seen();
        first_seen.retain(|(newest, _)| plan.is_new(*newest));
        Self { plan, now: plan.clock.now(), lag, unfinished, first_seen, arrived }
    }

    pub fn is_unfinished(&self, symbol: &SymbolName) -> bool {
        self.unfinished.contains(symbol)
    }

    /// The end of the wait for `stamp` that runs from when it was due, if that is still to come.
    pub fn after_due(&self, stamp: Stamp) -> Option<Time> {
        let due = match stamp.time {
            Some(_) => after(self.plan.timetable.end_of(stamp), self.lag),
            None => Timetable::default().end_of(stamp),
        };
        self.running_from(due, stamp)
    }

    /// The same for the wait that runs from when it was first seen.
    pub fn after_first_seen(&self, stamp: Stamp) -> Option<Time> {
        let look = self.first_seen.iter().find(|(newest, _)| stamp <= *newest);
        self.running_from(look.map_or(self.arrived, |(_, time)| *time), stamp)
    }

    /// Made-up future days are not awaited.
    fn running_from(&self, start: Time, stamp: Stamp) -> Option<Time> {
        let end = after(start, self.plan.patience());
        (self.now < end && stamp.date <= self.now.date_naive().succ_opt()?).then_some(end)
    }

    /// Ends the look, and keeps what the next one must know, even in another run. `newest` is the
    /// source's newest bar, if any bar lacked a price that may still be on its way.
    pub fn finish(mut self, newest: Option<Stamp>) {
        if let Some(newest) = newest
            && self.first_seen.last().is_none_or(|(known, _)| *known < newest)
        {
            self.first_seen.push((newest, self.arrived));
        }
        self.plan.monitor.set_first_seen(self.first_seen);
    }
}
