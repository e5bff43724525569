//! Turns symbols' rows into bars, and decides what to do with a bar that one of them lacks.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
#[cfg(feature = "providers")]
use std::time::Duration;

use spreadline_engine::{Date, Stamp};

use super::wait::Waits;
use crate::PriceSeries;
use crate::live::clock::{Time, minute};
use crate::live::plan::FeedPlan;
use crate::live::slice::{LiveQuote, MarketUpdate, Slice, SymbolName};
use crate::wording::list;

/// More skipped bars in a row than this share one warning.
const SPELLED_OUT: usize = 5;
/// A portfolio waits for a symbol that has a price in any of so many bars before.
const LATELY: usize = 5;

/// A symbol's finished bars. `None` is one that the source lists without a price.
pub(crate) type QuotesByStamp = BTreeMap<Stamp, Option<LiveQuote>>;

pub(super) fn rows_of(series: &PriceSeries, from: Option<Stamp>) -> QuotesByStamp {
    let wanted = series.stamps().enumerate().filter(|(_, stamp)| Some(*stamp) >= from);
    let quote = |at: usize| {
        let quote = LiveQuote::new(series.closes[at], series.open(at))?;
        Some(quote.adjusted_by(series.adjustment_on(series.dates[at])))
    };
    wanted.map(|(at, stamp)| (stamp, quote(at))).collect()
}

/// A bar that still lacks a price.
#[derive(Debug)]
pub(crate) struct LateBar {
    pub message: String,
    /// When later bars stop waiting for it, unless that has passed.
    pub deadline: Option<Time>,
}

impl LateBar {
    fn until(deadline: Time, stamp: Stamp, lacking: &[&str]) -> Self {
        let noun = if stamp.time.is_some() { "bars" } else { "days" };
        let symbols = if lacking.len() > SPELLED_OUT {
            list(lacking, SPELLED_OUT)
        } else {
            lacking.join(" or ")
        };
        let message = format!(
            "{stamp} has no price yet for {symbols}; later {noun} wait for it until {}",
            minute(deadline)
        );
        Self { message, deadline: Some(deadline) }
    }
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
    /// The backlog of a provider, which shows a bar `lag` after its end. The first answer of a run
    /// does not show when its bars came, so they count as having come when they were due.
    #[cfg(feature = "providers")]
    pub fn new(rows: Vec<(SymbolName, QuotesByStamp)>, plan: &FeedPlan, lag: Duration) -> Self {
        let symbols = rows.iter().map(|(symbol, _)| symbol.clone());
        let unfinished = symbols.filter(|_| plan.monitor.has_answered()).collect();
        Self::with_waits(rows, plan, Waits::new(plan, lag, unfinished, plan.clock.now()))
    }

    /// Readies the overlap and every new bar that need not wait.
    ///
    /// A pair's bar is skipped only when its time is up and a later one is complete. A portfolio's
    /// waits only for a symbol that had a price lately, so that a dead one soon stops delaying it.
    /// That is a traded symbol, or on a round's first bar any whose price may be on its way.
    pub(super) fn with_waits(
        rows: Vec<(SymbolName, QuotesByStamp)>,
        plan: &FeedPlan,
        waits: Waits,
    ) -> Self {
        let from = plan.first_wanted();
        let stamps = rows.iter().flat_map(|(_, rows)| rows.keys().copied());
        let stamps: BTreeSet<Stamp> = stamps.filter(|stamp| Some(*stamp) >= from).collect();
        let watched: Vec<_> = rows.iter().filter(|(symbol, _)| plan.watches(symbol)).collect();
        let new_round = stamps.iter().find(|it| plan.is_new(**it) && plan.needs_all_on(it.date));
        let mut ready = VecDeque::<(Stamp, Vec<String>)>::new();
        let (mut gaps, mut late) = (Vec::new(), None);
        let (mut has_bar, mut is_any_on_its_way) = (plan.overlap.is_some(), false);
        for &stamp in &stamps {
            let lacks = |rows: &QuotesByStamp| {
                let mut lately = ready.iter().rev().take(LATELY);
                !has_price(rows, stamp)
                    && (plan.is_one_spread || lately.any(|(it, _)| has_price(rows, *it)))
            };
            let is_on_its_way = |(symbol, rows): &(SymbolName, QuotesByStamp)| {
                waits.is_unfinished(symbol) && lacks(rows) && ends_before(rows, stamp)
            };
            let mut lacking = Vec::from_iter(watched.iter().copied().filter(|it| lacks(&it.1)));
            let is_traded_lacking = !lacking.is_empty();
            if new_round == Some(&stamp) {
                lacking.extend(rows.iter().filter(|it| !plan.watches(&it.0) && is_on_its_way(it)));
            }
            if !lacking.is_empty() && has_bar && plan.is_new(stamp) {
                let is_coming = lacking.iter().any(|it| is_on_its_way(it));
                is_any_on_its_way |= is_coming;
                let after_due = waits.after_due(stamp).filter(|_| is_traded_lacking);
                let deadline = after_due.max(waits.after_first_seen(stamp).filter(|_| is_coming));
                let names = Vec::from_iter(lacking.iter().map(|(symbol, _)| symbol.as_ref()));
                if let Some(deadline) = deadline {
                    late = Some(LateBar::until(deadline, stamp, &names));
                    break;
                }
                if plan.is_one_spread {
                    gaps.push((stamp, names.join(" or ")));
                }
            }
            if !rows.iter().any(|(_, rows)| has_price(rows, stamp)) {
                continue;
            }
            if plan.is_one_spread && is_traded_lacking {
                // It is no bar, but it shows for how long the other leg has been silent.
                ready.push_back((stamp, Vec::new()));
            } else {
                has_bar = true;
                ready.push_back((stamp, skipped(std::mem::take(&mut gaps))));
            }
        }
        waits.finish(stamps.last().copied().filter(|_| is_any_on_its_way));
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

    /// The bars left to send, for a source that has its own reasons to keep some back.
    #[cfg(feature = "providers")]
    pub fn ready_mut(&mut self) -> &mut VecDeque<(Stamp, Vec<String>)> {
        &mut self.ready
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

fn has_price(rows: &QuotesByStamp, stamp: Stamp) -> bool {
    rows.get(&stamp).is_some_and(Option::is_some)
}

/// Whether `rows` have no price from `stamp` on.
fn ends_before(rows: &QuotesByStamp, stamp: Stamp) -> bool {
    rows.range(stamp..).all(|(_, quote)| quote.is_none())
}
