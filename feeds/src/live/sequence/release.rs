//! Hands out the new bars in order, up to one that must be held.

use spreadline_engine::WarningKind;

use super::BarSequence;
use super::hold::SILENT_DATES;
use crate::checks::{LONG_GAP, is_jump};
use crate::live::plan::FeedPlan;
use crate::live::slice::{Held, MarketUpdate, Slice, SymbolName};

impl BarSequence {
    /// Carries on waiting for the fate of a bar that was held earlier.
    pub fn resume_holding(&mut self, held: Held) {
        self.resume_queued(held.slice.clone());
        self.held = Some(held);
    }

    /// Carries on with a bar that waited behind that one.
    pub fn resume_queued(&mut self, bar: Slice) {
        if !self.queue.contains_key(&bar.stamp) {
            self.keep_scales(&bar);
            self.queue.insert(bar.stamp, bar);
        }
    }

    /// Hands out the bar that is held without waiting for another, if it is still as in `accepted`.
    pub fn accept_held(&mut self, accepted: &Held) {
        if self.held.as_ref().is_some_and(|held| held.doubts_the_same(accepted)) {
            self.is_held_accepted = true;
            self.allow_whole_queue();
        }
    }

    /// Adds a new bar, on our scale, to the queue. It replaces any earlier version of itself.
    pub(super) fn enqueue(&mut self, mut bar: Slice) {
        let stamp = bar.stamp;
        let replaced = self.queue.remove(&stamp);
        if let Some(replaced) = &replaced {
            let unsaid = replaced.notes.iter().filter(|warning| !bar.notes.contains(warning));
            bar.notes.splice(0..0, Vec::from_iter(unsaid.cloned()));
        }
        let is_behind_another = self.queue.keys().next().is_some_and(|first| *first < stamp);
        if is_behind_another && replaced.as_ref() != Some(&bar) {
            self.ready.push_back(MarketUpdate::Queued(bar.clone()));
        }
        self.queue.insert(stamp, bar);
        self.releasable_to = Some(stamp);
    }

    /// The source's pass is over, so it will send no better version of any bar in the queue.
    pub fn allow_whole_queue(&mut self) {
        self.releasable_to = self.queue.keys().next_back().copied();
    }

    /// Hands out or holds the first bar of the queue, and says whether there was one to judge. It
    /// takes one at a time, since trading a bar may change the plan for the next.
    pub fn release_next(&mut self, plan: &FeedPlan) -> bool {
        let Some(last) = self.releasable_to else { return false };
        let Some(first) = self.queue.first_entry().filter(|it| *it.key() <= last) else {
            return false;
        };
        let mut bar = first.remove();
        let doubted = self.doubts(&bar, plan);
        if std::mem::take(&mut self.is_held_accepted) {
            bar.notes.push(format!("{} was held, and the user accepted it", bar.stamp));
        } else if doubted.is_empty() {
            if self.held.as_ref().is_some_and(|held| held.slice.stamp == bar.stamp) {
                bar.notes.push(format!("{} was held, and the feed has put it right", bar.stamp));
            }
        } else {
            let held = Held { slice: bar, doubted };
            let later = self.queue.range(..=last).map(|(_, bar)| bar);
            let Some(settled) = held.settle(later, plan.patience) else {
                self.hold(held, plan);
                return true;
            };
            bar = settled;
        }
        self.held = None;
        self.has_warned_of_queue = false;
        if plan.is_bar(&bar) {
            self.admit(bar, plan);
        } else {
            self.pass_notes_on(bar.notes);
        }
        true
    }

    /// The symbols for which `bar` must be held, each with its close before.
    fn doubts(&self, bar: &Slice, plan: &FeedPlan) -> Vec<(SymbolName, f64)> {
        let date = bar.stamp.date;
        if !plan.is_bar(bar) || plan.hold_from.is_none_or(|from| date < from) {
            return Vec::new();
        }
        self.jumps(bar, |symbol| plan.watches(symbol) || plan.needs_all_on(date))
    }

    /// Puts a bar back at the head of the queue, until the source sends more.
    fn hold(&mut self, held: Held, plan: &FeedPlan) {
        if self.held.as_ref().is_none_or(|before| !before.doubts_the_same(&held)) {
            self.ready.push_back(MarketUpdate::Held(held.clone()));
        }
        if !self.queue.is_empty() && !self.has_warned_of_queue {
            self.has_warned_of_queue = true;
            let warning = format!(
                "{} stays held, since the doubted symbol has had no price after it. Later bars wait for one; after {SILENT_DATES} dates without, or `--patience`, the move counts",
                held.slice.stamp
            );
            plan.monitor.warnings.warn(WarningKind::Feed, warning);
        }
        self.queue.insert(held.slice.stamp, held.slice.clone());
        self.held = Some(held);
        self.releasable_to = None;
    }

    /// Gives the notes of a bar that is left out to the next one.
    fn pass_notes_on(&mut self, notes: Vec<String>) {
        let next = match self.queue.values_mut().next() {
            Some(bar) => &mut bar.notes,
            None => &mut self.warnings,
        };
        next.splice(0..0, notes);
    }

    /// The symbols of `bar` that moved past the jump limit, each with its close before.
    fn jumps(&self, bar: &Slice, matters: impl Fn(&SymbolName) -> bool) -> Vec<(SymbolName, f64)> {
        let jumps = bar.quotes().iter().filter_map(|(symbol, quote)| {
            let before = self.recent.iter().rev().find_map(|taken| taken.get(symbol))?.close;
            (is_jump(before, quote.close) && matters(symbol)).then(|| (symbol.clone(), before))
        });
        jumps.collect()
    }

    /// Hands out a bar, with a warning of what is suspicious about the step to it.
    fn admit(&mut self, mut bar: Slice, plan: &FeedPlan) {
        for (symbol, before) in self.jumps(&bar, |symbol| plan.watches(symbol)) {
            let by = bar.get(&symbol).map_or(1.0, |quote| quote.close / before);
            bar.notes.push(format!("{symbol}'s price moved ×{by:.2} in a {}, and counts as real; at a split, the feed must send its restated past first", bar.noun()));
        }
        if let Some(before) = self.recent.back() {
            let (since, days) = (before.stamp, (bar.stamp.date - before.stamp.date).num_days());
            if days > LONG_GAP {
                bar.notes.push(format!("no bar came in the {days} days since {since}"));
            }
            let stopped =
                plan.watched.iter().filter(|it| before.get(it).is_some() && bar.get(it).is_none());
            let warnings = Vec::from_iter(stopped.map(|symbol| format!("{symbol} has no price")));
            bar.notes.extend(warnings);
        }
        self.remember(bar.clone());
        self.ready.push_back(MarketUpdate::Bar(bar));
    }
}
