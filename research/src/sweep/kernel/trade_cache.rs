//! Trades that policies share. Each is simulated once, on an account of one dollar, with a record
//! of how it would end under every exit threshold. Scoring a policy then takes a look-up a trade.

use std::ops::RangeInclusive;

use super::entry_index::EntryIndex;
use super::indicators::WindowIndicators;
use super::strategy::Thresholds;
use super::trade::{OpenTrade, TradeExit};
use crate::sweep::score::ReplayTotals;

/// The trade decided on one bar, simulated as far as any policy has yet needed.
struct CachedTrade {
    trade: OpenTrade,
    /// One for each bar on which z came nearer its mean than ever before.
    exits: Vec<TradeExit>,
    /// The place in `exits` that the last policy used. The next policy's threshold is near that
    /// one's, so its search starts here.
    last_used: usize,
}

impl CachedTrade {
    /// How the trade ends under `threshold`, and the highest threshold under which it ends the same.
    #[inline]
    fn exit_under(&mut self, indicators: &WindowIndicators, threshold: f64) -> (&TradeExit, f64) {
        if self.exits.last().is_none_or(|exit| exit.distance >= threshold) {
            self.simulate_until(indicators, threshold);
        }
        let mut place = self.last_used;
        while self.exits[place].distance >= threshold {
            place += 1;
        }
        while place > 0 && self.exits[place - 1].distance < threshold {
            place -= 1;
        }
        self.last_used = place;
        let same_up_to = if place == 0 { f64::INFINITY } else { self.exits[place - 1].distance };
        (&self.exits[place], same_up_to)
    }

    /// Adds exits until one of them applies under `threshold`.
    #[inline(never)]
    fn simulate_until(&mut self, indicators: &WindowIndicators, threshold: f64) {
        let mut nearest = self.exits.last().map_or(f64::INFINITY, |exit| exit.distance);
        while nearest >= threshold {
            let exit = self.trade.hold(indicators, nearest, &mut |_, _| {});
            if exit.distance < nearest {
                nearest = exit.distance;
                self.exits.push(TradeExit { stopped: false, ..exit });
            }
            if exit.stopped {
                self.exits.push(TradeExit { distance: f64::NEG_INFINITY, ..exit });
                return;
            }
        }
    }
}

/// The trades of one window that have been simulated so far, and the last policy's result.
pub(crate) struct TradeCache<'a> {
    indicators: &'a WindowIndicators<'a>,
    /// The trade that each bar decides, once a policy has made it.
    trades: Vec<Option<Box<CachedTrade>>>,
    entries: EntryIndex,
    last_totals: ReplayTotals,
    /// The exit thresholds that, with the last entry threshold, give `last_totals` again.
    same_exits: RangeInclusive<f64>,
}

impl<'a> TradeCache<'a> {
    /// The strategy must be [scale-free](super::KernelStrategy::is_scale_free).
    pub fn new(indicators: &'a WindowIndicators) -> Self {
        Self {
            indicators,
            trades: std::iter::repeat_with(|| None).take(indicators.bars.len()).collect(),
            entries: EntryIndex::new(),
            last_totals: ReplayTotals::default(),
            same_exits: f64::NAN..=f64::NAN,
        }
    }

    /// The result of the policy with these thresholds.
    #[inline]
    pub fn totals(&mut self, thresholds: Thresholds) -> ReplayTotals {
        let indicators = self.indicators;
        let entry_differs = self.entries.set_threshold(indicators, thresholds.entry);
        if !entry_differs && self.same_exits.contains(&thresholds.exit) {
            return self.last_totals;
        }
        let mut equity = 1.0;
        let mut totals = ReplayTotals::default();
        let mut same_up_to = f64::INFINITY;
        let mut bar = self.entries.next(indicators, 0, false);
        while let Some(Some(entry)) = indicators.entries.get(bar) {
            let cached = self.trades[bar].get_or_insert_with(|| {
                let trade = OpenTrade::open(indicators, bar, *entry, 1.0)
                    .expect("a scale-free strategy has no lots");
                Box::new(CachedTrade { trade, exits: Vec::with_capacity(16), last_used: 0 })
            });
            let (exit, limit) = cached.exit_under(indicators, thresholds.exit);
            equity *= exit.equity;
            exit.add_to(&mut totals);
            same_up_to = same_up_to.min(limit);
            bar = self.entries.next(indicators, exit.resume, exit.stopped);
        }
        totals = totals.padded_to(indicators.bars.len());
        totals.net_pnl = (equity - 1.0) * indicators.strategy.broker.capital;
        self.same_exits = thresholds.exit..=same_up_to;
        self.last_totals = totals;
        totals
    }
}
