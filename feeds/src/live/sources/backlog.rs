//! Turns symbols' rows into bars, and decides what to do with a bar that one of them lacks.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use spreadline_engine::{Date, Stamp};

use crate::live::clock::{Time, after, minute};
use crate::live::plan::FeedPlan;
use crate::live::slice::{LiveQuote, MarketUpdate, Slice, SymbolName};
use crate::wording::list;
use crate::{PriceSeries, Timetable};

/// More skipped bars in a row than this share one warning.
const SPELLED_OUT: usize = 5;
/// A portfolio waits for a symbol that has a price in any of so many bars before.
const LATELY: usize = 5;

/// A symbol's finished bars. `None` is one that the source lists without a price.
pub(crate) type QuotesByStamp = BTreeMap<Stamp, Option<LiveQuote>>;

pub(super) fn rows_of(series: &PriceSeries, from: Option<Stamp>) -> QuotesByStamp {
    let wanted = series.stamps().enumerate().filter(|(_, stamp)| Some(*stamp) >= from);
    wanted.map(|(at, stamp)| (stamp, LiveQuote::new(series.closes[at], series.open(at)))).collect()
}

/// A bar that still lacks a price.
#[derive(Debug)]
pub(crate) struct LateBar {
    pub message: String,
    /// When later bars stop waiting for it, unless that has passed.
    pub deadline: Option<Time>,
}

/// What a source held when it was last asked, and what is left to send of that.
#[derive(Default)]
pub(crate) struct Backlog {
    pub rows: Vec<(SymbolName, QuotesByStamp)>,
    pub late: Option<LateBar>,
    /// The bars left to send, each with the warnings that go with it.
    ready: VecDeque<(Stamp, Vec<String>)>,
    /// Whether word that there are no more bars is still to be sent.
    is_end_unsaid: bool,
}

impl Backlog {
    /// Readies the overlap and every new bar that need not wait. The source shows a bar `lag`
    /// after its end.
    ///
    /// A pair's bar is skipped only when its time is up and a later one is complete. A portfolio's
    /// waits only for a traded symbol that had a price lately, so that a dead one soon stops
    /// delaying it. All of that follows from the rows and the clock, so a restart changes nothing.
    pub fn new(rows: Vec<(SymbolName, QuotesByStamp)>, plan: &FeedPlan, lag: Duration) -> Self {
        let (now, from) = (plan.clock.now(), plan.first_wanted());
        let stamps = rows.iter().flat_map(|(_, rows)| rows.keys().copied());
        let stamps: BTreeSet<Stamp> = stamps.filter(|stamp| Some(*stamp) >= from).collect();
        let has = |rows: &QuotesByStamp, stamp| rows.get(&stamp).is_some_and(Option::is_some);
        let watched: Vec<_> = rows.iter().filter(|(symbol, _)| plan.watches(symbol)).collect();
        let mut ready = VecDeque::<(Stamp, Vec<String>)>::new();
        let (mut gaps, mut late) = (Vec::new(), None);
        for stamp in stamps {
            let before = ready.back().map(|(before, _)| *before);
            let lacking = watched.iter().filter(|(_, rows)| {
                let mut lately = ready.iter().rev().take(LATELY);
                !has(rows, stamp) && (plan.is_pair || lately.any(|(it, _)| has(rows, *it)))
            });
            let lacking =
                lacking.map(|(symbol, _)| symbol.as_ref()).collect::<Vec<_>>().join(" or ");
            if !lacking.is_empty()
                && (before.is_some() || plan.overlap.is_some())
                && plan.is_new(stamp)
            {
                if let Some(deadline) = deadline(stamp, plan, now, lag) {
                    let noun = if stamp.time.is_some() { "bars" } else { "days" };
                    let message = format!(
                        "{stamp} has no price yet for {lacking}; later {noun} wait for it until {}",
                        minute(deadline)
                    );
                    late = Some(LateBar { message, deadline: Some(deadline) });
                    break;
                }
                if plan.is_pair {
                    gaps.push((stamp, lacking.clone()));
                }
            }
            let counts = if plan.is_pair {
                lacking.is_empty()
            } else {
                rows.iter().any(|(_, rows)| has(rows, stamp))
            };
            if counts {
                ready.push_back((stamp, skipped(std::mem::take(&mut gaps))));
            }
        }
        let unfilled = gaps.first().map(|(stamp, lacking)| LateBar {
            message: format!(
                "{stamp} has no price for {lacking}, and will be skipped when a later bar has both legs"
            ),
            deadline: None,
        });
        tracing::debug!(
            symbols = rows.len(),
            bars = ready.len(),
            is_waiting = late.is_some(),
            "polled"
        );
        Self { late: late.or(unfilled), rows, ready, is_end_unsaid: true }
    }

    /// Every symbol's closes on the days `from` up to but not including `before`.
    pub fn closes(&self, source: &str, from: Date, before: Date) -> Vec<PriceSeries> {
        let series = |(symbol, rows): &(SymbolName, QuotesByStamp)| {
            let mut series = PriceSeries::new(&**symbol, source, "close");
            for (stamp, quote) in rows.iter().filter(|(it, _)| (from..before).contains(&it.date)) {
                if let Some(quote) = quote {
                    series.push_at(*stamp, quote.close, None);
                }
            }
            series
        };
        self.rows.iter().map(series).collect()
    }

    /// Each bar, then word that there are no more, then `None`.
    pub fn next(&mut self) -> Option<MarketUpdate> {
        let Some((stamp, warnings)) = self.ready.pop_front() else {
            return std::mem::take(&mut self.is_end_unsaid).then_some(MarketUpdate::CaughtUp);
        };
        let quotes = self.rows.iter();
        let quotes = quotes.filter_map(|(name, rows)| Some((name.clone(), (*rows.get(&stamp)?)?)));
        let mut slice = Slice::new(stamp, quotes);
        slice.notes = warnings;
        Some(MarketUpdate::Bar(slice))
    }
}

fn skipped(gaps: Vec<(Stamp, String)>) -> Vec<String> {
    if gaps.len() > SPELLED_OUT {
        let stamps = list(gaps.iter().map(|(stamp, _)| stamp), 3);
        return vec![format!("{stamps} were skipped: a leg had no price")];
    }
    let warning = |(stamp, lacking)| format!("{stamp} was skipped: no price came for {lacking}");
    gaps.into_iter().map(warning).collect()
}

/// The end of the wait for `stamp`, if it is still running. Made-up future days are not awaited.
fn deadline(stamp: Stamp, plan: &FeedPlan, now: Time, lag: Duration) -> Option<Time> {
    let due = match stamp.time {
        Some(_) => after(plan.timetable.end_of(stamp), lag),
        None => Timetable::default().end_of(stamp),
    };
    let deadline = after(due, plan.patience());
    (now < deadline && stamp.date <= now.date_naive().succ_opt()?).then_some(deadline)
}
