//! Step 2, a source's bars to new bars: a [`BarSequence`] hands out each bar once, on the scale of
//! the old ones, whatever the source sends again.

mod hold;
mod release;
mod restatement;

use std::collections::{BTreeMap, HashMap, VecDeque};

use spreadline_engine::{Date, Stamp};

use crate::checks::LONG_GAP;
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
    /// The new bars that are not handed out yet: a held one, and those that wait behind it.
    queue: BTreeMap<Stamp, Slice>,
    /// The last of them that the source has sent in this pass. It may yet correct the later ones.
    releasable_to: Option<Stamp>,
    /// The first of them, as it was last said to be held.
    held: Option<Held>,
    has_warned_of_queue: bool,
    /// Whether the owner has said that it is right as it stands.
    is_held_accepted: bool,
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

    /// Takes a bar on the source's scale. A new one then waits for [`release_next`](Self::release_next).
    pub fn accept(&mut self, sent: Slice, plan: &FeedPlan) -> Result<(), LiveError> {
        let stamp = sent.stamp;
        if plan.is_one_spread && !plan.is_bar(&sent) {
            return self.accept_lone_leg(sent, plan);
        }
        if !sent.quotes().iter().all(|(_, quote)| quote.prices().is_valid()) {
            return Err(LiveError::BadPrice(stamp));
        }
        self.check_leap(stamp, plan.clock.now().date_naive())?;
        // One bar alone cannot tell a restated past from a corrected close.
        if !self.queue.contains_key(&stamp)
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

    /// A pair has no bar where a leg has no price. Such a row only bears on a bar that is held.
    fn accept_lone_leg(&mut self, sent: Slice, plan: &FeedPlan) -> Result<(), LiveError> {
        let follows_held = self.held.as_ref().is_some_and(|held| held.slice.stamp < sent.stamp);
        let is_known_whole = self.queue.get(&sent.stamp).is_some_and(|bar| plan.is_bar(bar));
        let is_valid = sent.quotes().iter().all(|(_, quote)| quote.prices().is_valid());
        if follows_held && is_valid && !is_known_whole {
            self.accept_new(sent, plan)
        } else {
            Ok(())
        }
    }

    fn accept_new(&mut self, mut bar: Slice, plan: &FeedPlan) -> Result<(), LiveError> {
        bar.notes.append(&mut self.warnings);
        self.follow_restatements(&mut bar, plan)?;
        bar.retain(|symbol, quote| {
            *quote = quote.on_scale(self.scale(symbol));
            !self.unrelated.contains(symbol)
        });
        self.enqueue(bar);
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
                if plan.is_one_spread {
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
        let said = self.recent.iter().chain(self.queue.values());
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

    /// Once taken, a mistyped date far ahead would make every true bar an old one. A simulation
    /// may still walk past today, a day at a time.
    fn check_leap(&self, date: Stamp, today: Date) -> Result<(), LiveError> {
        let days_since = |earlier: Date| (date.date - earlier).num_days();
        let latest = self.queue.values().next_back().or(self.recent.back());
        match latest.map(|last| last.stamp) {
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
