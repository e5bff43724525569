//! The direction of each bar's move, as bits on a grid of time.
//!
//! Directions stand in for returns because no wild tick can sway their correlation, and because
//! 64 of them are compared at once.

use std::ops::Range;

use crate::series::PriceSeries;
use crate::timetable::{Spacing, seconds};

/// Sixty years of minutes. A stray date centuries away must not fill the memory.
const MOST_SLOTS: usize = 1 << 25;

/// Equal slots of time that cover some series.
#[derive(Clone, Copy)]
pub(super) struct SlotGrid {
    start: i64,
    /// Seconds.
    pub step: i64,
    pub slots: usize,
}

impl SlotGrid {
    /// The grid of the series' usual step. `None` unless all are intraday.
    pub fn over(series: &[&PriceSeries]) -> Option<Self> {
        if series.iter().any(|it| it.times.is_empty()) {
            return None;
        }
        let minutes = series.iter().filter_map(|it| Spacing::of(it).commonest).min()?;
        let step = i64::from(minutes.max(1)) * 60;
        let start = series.iter().filter_map(|it| it.stamps().next()).map(seconds).min()?;
        let end = series.iter().filter_map(|it| it.stamps().next_back()).map(seconds).max()?;
        let slots = usize::try_from((end - start) / step).ok().filter(|it| *it < MOST_SLOTS)? + 1;
        Some(Self { start, step, slots })
    }

    /// The slot of each bar whose price differs from that of the slot before, and whether it rose.
    pub fn moves(self, series: &PriceSeries) -> impl Iterator<Item = (usize, bool)> {
        let mut before = (i64::MIN, 0.0);
        series.stamps().zip(&series.closes).filter_map(move |(stamp, &close)| {
            let slot = (seconds(stamp) - self.start) / self.step;
            let (last_slot, last_close) = std::mem::replace(&mut before, (slot, close));
            let moved = slot == last_slot + 1 && close != last_close;
            (moved && (0..self.slots as i64).contains(&slot))
                .then_some((slot as usize, close > last_close))
        })
    }

    /// When a slot starts, in seconds since 1970.
    pub fn start_of(self, slot: usize) -> i64 {
        self.start + slot as i64 * self.step
    }
}

/// For each 64 slots, the bits of those with a move, and of those with a rise.
pub(super) struct Moves(Vec<[u64; 2]>);

/// How two series' directions compare.
#[derive(Clone, Copy, Default)]
pub(super) struct Agreement {
    /// The slots in which both moved.
    pub count: u32,
    opposed: u32,
}

impl Moves {
    pub fn new(grid: SlotGrid, moves: impl Iterator<Item = (usize, bool)>) -> Self {
        let mut words = vec![[0; 2]; grid.slots.div_ceil(64)];
        for (slot, rose) in moves {
            words[slot / 64][0] |= 1 << (slot % 64);
            words[slot / 64][1] |= u64::from(rose) << (slot % 64);
        }
        Self(words)
    }

    /// Cuts the words into at most `most` stretches, of `least` moves or more but for the last.
    pub fn stretches(&self, most: u32, least: u32) -> Vec<Range<usize>> {
        let counts = self.0.iter().map(|[moved, _]| moved.count_ones());
        let size = counts.clone().sum::<u32>().div_ceil(most).max(least);
        let (mut stretches, mut start, mut held) = (Vec::new(), 0, 0);
        for (count, end) in counts.zip(1..) {
            held += count;
            if held >= size || end == self.0.len() {
                stretches.push(start..end);
                (start, held) = (end, 0);
            }
        }
        stretches
    }

    /// Compares each of these moves in `words` with the move of `other` that is `lag` slots later.
    pub fn against(&self, other: &Self, lag: i64, words: Range<usize>) -> Agreement {
        let (skip, bits) = (lag.div_euclid(64) as isize, lag.rem_euclid(64));
        let word = |at: usize| other.0.get(at).copied().unwrap_or_default();
        let mut agreement = Agreement::default();
        for (at, [moved, rose]) in words.clone().zip(&self.0[words]) {
            let at = at.wrapping_add_signed(skip);
            let (low, high) = (word(at), word(at.wrapping_add(1)));
            let theirs =
                |k: usize| ((u128::from(high[k]) << 64 | u128::from(low[k])) >> bits) as u64;
            let both = moved & theirs(0);
            agreement.count += both.count_ones();
            agreement.opposed += (both & (rose ^ theirs(1))).count_ones();
        }
        agreement
    }
}

impl Agreement {
    pub fn plus(self, other: Self) -> Self {
        Self { count: self.count + other.count, opposed: self.opposed + other.opposed }
    }

    /// The size of the directions' correlation, from 0 to 1.
    pub fn strength(self) -> f64 {
        match self.count {
            0 => 0.0,
            count => (1.0 - 2.0 * f64::from(self.opposed) / f64::from(count)).abs(),
        }
    }

    /// The strength in standard errors of unrelated series.
    pub fn score(self) -> f64 {
        self.strength() * f64::from(self.count).sqrt()
    }
}
