//! Step 2, a source's bars to new bars: a [`BarSequence`] hands out each bar once, on the scale of
//! the old ones, whatever the source sends again.

mod hold;
mod restatement;

use std::collections::{BTreeMap, HashMap, VecDeque};

use spreadline_engine::{Date, Stamp};

use crate::checks::{LONG_GAP, is_jump};
use crate::live::error::LiveError;
use crate::live::plan::{FeedPlan, OVERLAP};
use crate::live::slice::{Held, MarketUpdate, Slice, SymbolName};
use restatement::{NOISE, Resent, rescale};

/// A 5-for-4 split. A bar that comes again further off than this is no corrected close.
const LARGEST_CORRECTION: f64 = 1.25;

#[derive(Debug, Default)]
pub(super) struct BarSequence {
    /// What there is to hand out.
    pub ready: VecDeque<MarketUpdate>,
    /// Each symbol's scale, unless that has always been 1.
    pub scales: HashMap<SymbolName, f64>,
    pub held: Option<Held>,
    /// The latest bars handed out, oldest first.
    recent: VecDeque<Slice>,
    /// The recent closes in the source's latest pass over them.
    resent: BTreeMap<SymbolName, Vec<Resent>>,
    /// The symbols whose closes in that pass are another instrument's.
    unrelated: Vec<SymbolName>,
    last_sent: Option<Slice>,
    steps_back: usize,
    /// The warnings that go with the next new bar.
    warnings: Vec<String>,
}

impl BarSequence {
    /// Adds a bar to the latest ones.
    pub fn remember(&mut self, taken: Slice) {
        if self.recent.len() == OVERLAP {
            self.recent.pop_front();
        }
        self.recent.push_back(taken);
    }

    /// Carries on from the scales of a stored bar.
    pub fn keep_scales(&mut self, slice: &Slice) {
        for (symbol, quote) in slice.quotes() {
            if quote.scale != self.scale(symbol) {
                self.scales.insert(symbol.clone(), quote.scale);
            }
        }
    }

    pub fn scale(&self, symbol: &str) -> f64 {
        self.scales.get(symbol).copied().unwrap_or(1.0)
    }

    /// The first and last bar that a source should send again.
    pub fn overlap(&self) -> Option<(Stamp, Stamp)> {
        Some((self.recent.front()?.stamp, self.recent.back()?.stamp))
    }

    /// Takes a bar on the source's scale.
    pub fn accept(&mut self, sent: Slice, plan: &FeedPlan) -> Result<(), LiveError> {
        let stamp = sent.stamp;
        if !sent.quotes().iter().all(|(_, quote)| quote.prices().is_valid()) {
            return Err(LiveError::BadPrice(stamp));
        }
        self.check_leap(stamp, plan.clock.now().date_naive())?;
        let is_held = self.held.as_ref().is_some_and(|held| held.slice.stamp == stamp);
        // One bar alone cannot tell a restated past from a corrected close.
        if !is_held
            && self.recent.len() > 1
            && self.last_sent.as_ref().is_some_and(|it| it.stamp == stamp)
        {
            return self.check_repeat(&sent);
        }
        self.check_direction(&sent)?;
        if self.recent.back().is_none_or(|last| stamp > last.stamp) {
            return self.accept_new(sent, plan);
        }
        if let Some(taken) = self.recent.iter().find(|taken| taken.stamp == stamp) {
            for (symbol, theirs) in sent.quotes() {
                let resent =
                    taken.get(symbol).map(|&ours| Resent { stamp, ours, theirs: theirs.close });
                self.resent.entry(symbol.clone()).or_default().extend(resent);
            }
        } else if self.steps_back > 0 && self.recent.front().is_some_and(|it| it.stamp < stamp) {
            self.warn(format!("{stamp} was skipped: it came after a later {}", sent.noun()));
        }
        Ok(())
    }

    /// Tells of corrections at the end of a pass that brought no new bar.
    pub fn end_pass(&mut self, plan: &FeedPlan) {
        let watched = self.resent.iter().filter(|(symbol, _)| plan.watches(symbol));
        let warnings = watched.filter_map(|(symbol, resent)| {
            self.correction(symbol, resent, rescale(self.scale(symbol), resent, None)?)
        });
        for warning in Vec::from_iter(warnings) {
            if let Some(last) = self.recent.back_mut() {
                last.notes.push(warning.clone());
            }
            self.ready.push_back(MarketUpdate::Note(warning));
        }
    }

    fn accept_new(&mut self, mut bar: Slice, plan: &FeedPlan) -> Result<(), LiveError> {
        bar.notes.append(&mut self.warnings);
        self.follow_restatements(&mut bar, plan)?;
        bar.retain(|symbol, quote| {
            *quote = quote.on_scale(self.scale(symbol));
            !self.unrelated.contains(symbol)
        });
        let (earlier, replaced) = match self.held.take() {
            Some(held) if held.slice.stamp < bar.stamp => (Some(held), None),
            held => (None, held),
        };
        if let Some(mut settled) = earlier.map(|held| held.settle(&bar)) {
            let needed = if plan.is_pair { 2 } else { 1 };
            if settled.quotes().len() >= needed {
                self.admit(settled, plan);
            } else {
                bar.notes.splice(0..0, settled.notes.drain(..));
            }
        }
        if let Some(held) = &replaced {
            let unsaid = held.slice.notes.iter().filter(|warning| !bar.notes.contains(warning));
            bar.notes.splice(0..0, Vec::from_iter(unsaid.cloned()));
        }
        let matters =
            |symbol: &SymbolName| plan.watches(symbol) || plan.needs_all_on(bar.stamp.date);
        let mut doubted = Vec::new();
        if plan.hold_from.is_some_and(|from| bar.stamp.date >= from) {
            doubted = self.jumps(&bar, matters);
        }
        if !doubted.is_empty() {
            let held = Held { slice: bar, doubted };
            if replaced.is_none_or(|before| before.to_string() != held.to_string()) {
                self.ready.push_back(MarketUpdate::Held(held.clone()));
            }
            self.held = Some(held);
            return Ok(());
        }
        if let Some(held) = replaced.filter(|held| held.slice.stamp == bar.stamp) {
            bar.notes.push(format!("{} was held, and the feed has put it right", held.slice.stamp));
        }
        self.admit(bar, plan);
        Ok(())
    }

    /// Sets each symbol's scale from the closes sent again, and warns in `bar` of what has changed.
    fn follow_restatements(&mut self, bar: &mut Slice, plan: &FeedPlan) -> Result<(), LiveError> {
        for (symbol, resent) in std::mem::take(&mut self.resent) {
            let old = self.scale(&symbol);
            let new = rescale(old, &resent, bar.get(&symbol).map(|quote| quote.close));
            self.unrelated.retain(|other| *other != symbol);
            let Some(new) = new else {
                let error = LiveError::Unrelated(symbol.to_string());
                if plan.is_pair {
                    return Err(error);
                }
                bar.notes.push(format!("{error}. Meanwhile it counts as having no price"));
                self.unrelated.push(symbol);
                continue;
            };
            if plan.watches(&symbol) {
                bar.notes.extend(self.correction(&symbol, &resent, new));
                if new != old {
                    bar.notes.push(format!(
                    "{symbol}'s past prices were restated by ×{:.6}, as at a split or a dividend; only the true return counts",
                    old / new
                ));
                }
            }
            self.scales.insert(symbol, new);
        }
        Ok(())
    }

    /// A warning of the closes that the source has changed, less those of earlier warnings.
    fn correction(&self, symbol: &str, resent: &[Resent], scale: f64) -> Option<String> {
        let start = format!("the feed has corrected {symbol}'s close of ");
        let said = self.recent.iter().chain(self.held.iter().map(|held| &held.slice));
        let said = said.flat_map(|bar| &bar.notes).filter(|warning| warning.starts_with(&start));
        let is_news = |it: &&Resent| {
            it.is_corrected(scale)
                && !said.clone().any(|warning| warning.contains(&it.stamp.to_string()))
        };
        let change =
            |it: &Resent| format!("{} by ×{:.4}", it.stamp, it.theirs * scale / it.ours.close);
        let changes = resent.iter().filter(is_news).map(change).collect::<Vec<_>>().join(", ");
        (!changes.is_empty()).then(|| format!("{start}{changes}; what was already taken stands"))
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

    /// Once taken, a mistyped date far ahead would make every true bar an old one. A simulation
    /// may still walk past today, a day at a time.
    fn check_leap(&self, date: Stamp, today: Date) -> Result<(), LiveError> {
        let days_since = |earlier: Date| (date.date - earlier).num_days();
        match self.recent.back().map(|last| last.stamp) {
            Some(previous) if days_since(today) > 1 && days_since(previous.date) > LONG_GAP => {
                Err(LiveError::Future { date, previous })
            }
            _ => Ok(()),
        }
    }

    /// Lets the first of two bars of one stamp stand, unless the second looks like a split.
    fn check_repeat(&mut self, again: &Slice) -> Result<(), LiveError> {
        let stamp = again.stamp;
        let is_last = self.recent.back().is_some_and(|last| last.stamp == stamp);
        let Some(first) = self.last_sent.clone().filter(|_| is_last) else { return Ok(()) };
        if again.quotes().iter().all(|(symbol, _)| first.get(symbol).is_none()) {
            return Err(LiveError::Scattered(stamp));
        }
        for (symbol, quote) in again.quotes() {
            let (is, was) = (quote.close, first.get(symbol).unwrap_or(quote).close);
            let change = (is / was).max(was / is);
            let what = format!("{stamp} came twice in a row, with {symbol} at {was} and then {is}");
            if change >= LARGEST_CORRECTION {
                return Err(LiveError::Repeated(what));
            } else if change - 1.0 > NOISE {
                self.warn(format!("{what}; the first stands"));
            }
        }
        Ok(())
    }

    /// Keeps the first few warnings, since a source may send one bar again without end.
    fn warn(&mut self, warning: String) {
        if self.warnings.len() < OVERLAP && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// One step back starts a new pass over old bars. Two in a row are a newest-first source.
    fn check_direction(&mut self, sent: &Slice) -> Result<(), LiveError> {
        let Some(previous) = self.last_sent.replace(sent.clone()) else { return Ok(()) };
        let (date, previous) = (sent.stamp, previous.stamp);
        if date <= previous {
            self.resent.clear();
        }
        self.steps_back = if date < previous { self.steps_back + 1 } else { 0 };
        if self.steps_back > 1 { Err(LiveError::Backwards { date, previous }) } else { Ok(()) }
    }
}
