//! Finds series whose clocks are apart: one stamped at the bar's end, or in another zone.
//!
//! One leg then shows a move before the other does, and a replay turns that into a false profit.

use chrono::DateTime;
use spreadline_engine::{Date, Window};

use super::moves::{Agreement, Moves, SlotGrid};
use crate::series::PriceSeries;
use crate::wording::{counted, duration, list};

/// Standard errors. Of the thousands of shifts and stretches tried, none gets here by chance.
const SURE: f64 = 5.5;
/// Standard errors by which a shift must beat no shift.
const BETTER: f64 = 2.0;
/// A clock that ignores summer time is off for part of the year, so parts are tried too.
const STRETCHES: u32 = 24;
const MOVES_IN_A_STRETCH: u32 = 300;
/// Zones differ by half hours, up to this many.
const HALF_HOURS: i64 = 28;

const ADVICE: &str = "One may be stamped at the bar's end and the other at its start, or on another zone's clock. That shows a false profit: correct the stamps, or name their zone with --stamp-zone";

/// How much later one series shows the moves of another.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Shift {
    /// Negative if it shows them earlier.
    bars: i64,
    minutes: u32,
    /// The days that show it, unless the whole history does.
    during: Option<Window>,
}

impl Shift {
    /// The shift of `x` against `y`, if their returns correlate better with one than without.
    pub fn between(y: &PriceSeries, x: &PriceSeries) -> Option<Self> {
        let grid = SlotGrid::over(&[y, x])?;
        Self::find(grid, &Moves::new(grid, grid.moves(y)), &Moves::new(grid, grid.moves(x)))
    }

    fn find(grid: SlotGrid, first: &Moves, second: &Moves) -> Option<Self> {
        let (lags, stretches) = (lags(grid.step), first.stretches(STRETCHES, MOVES_IN_A_STRETCH));
        let shift = |bars: i64, during| Self {
            bars,
            minutes: (bars.abs() * grid.step / 60) as u32,
            during,
        };
        let date = |word: usize| -> Option<Date> {
            let start = grid.start_of((word * 64).min(grid.slots - 1));
            Some(DateTime::from_timestamp(start, 0)?.date_naive())
        };
        let mut whole = vec![Agreement::default(); lags.len()];
        let mut in_part: Option<Self> = None;
        for words in stretches {
            let part: Vec<_> =
                lags.iter().map(|lag| first.against(second, *lag, words.clone())).collect();
            whole.iter_mut().zip(&part).for_each(|(whole, part)| *whole = whole.plus(*part));
            if let Some(lag) = best(&lags, &part).filter(|_| in_part.is_none()) {
                in_part = Some(shift(lag, Some(Window::new(date(words.start)?, date(words.end)?))));
            }
        }
        best(&lags, &whole).map(|lag| shift(lag, None)).or(in_part)
    }

    /// The warning for a pair.
    pub fn warning(self, y: &str, x: &str) -> String {
        format!(
            "the clocks of {y} and {x} seem to be apart: their returns correlate better with a shift, as {x} shows {y}'s moves {}. {ADVICE}",
            self.words()
        )
    }

    fn words(self) -> String {
        let bars = counted(self.bars.unsigned_abs() as usize, "bar");
        let side = if self.bars > 0 { "later" } else { "earlier" };
        let during = self.during.map(|days| format!(", at least from about {days}"));
        format!("{bars} ({}) {side}{}", duration(self.minutes), during.unwrap_or_default())
    }
}

/// The shifts to try, in bars: none first, then each difference of zones, give or take a bar.
fn lags(step: i64) -> Vec<i64> {
    let zones = (0..=HALF_HOURS).map(|halves| halves * 1800 / step);
    let mut lags: Vec<i64> =
        zones.flat_map(|lag| [lag - 1, lag, lag + 1]).chain([2]).flat_map(|it| [it, -it]).collect();
    lags.sort_by_key(|lag| (lag.abs(), *lag));
    lags.dedup();
    lags
}

/// The lag that is surely related, and clearly more so than the first, which is none.
fn best(lags: &[i64], agreements: &[Agreement]) -> Option<i64> {
    let level = agreements[0];
    let tried = lags.iter().zip(agreements).skip(1).rev();
    let (lag, best) = tried.max_by(|a, b| a.1.score().total_cmp(&b.1.score()))?;
    let error = (1.0 / f64::from(best.count) + 1.0 / f64::from(level.count)).sqrt();
    let is_better = best.strength() - level.strength() > BETTER * error || level.count < 30;
    (best.score() > SURE && is_better).then_some(*lag)
}

/// Names the intraday series whose clock is apart from that of most others.
///
/// Each is compared with the direction that the rest took, so the cost grows with the number of
/// prices and not with the number of pairs. Daily series get no warning.
pub fn clock_warnings(series: &[PriceSeries]) -> Vec<String> {
    if let [y, x] = series {
        return Vec::from_iter(Shift::between(y, x).map(|it| it.warning(&y.symbol, &x.symbol)));
    }
    let Some(grid) = SlotGrid::over(&Vec::from_iter(series)) else { return Vec::new() };
    let vote = |rose: bool| if rose { 1 } else { -1 };
    let mut votes = vec![0_i32; grid.slots];
    for (slot, rose) in series.iter().flat_map(|it| grid.moves(it)) {
        votes[slot] += vote(rose);
    }
    let mut shifted = Vec::new();
    for one in series {
        let own: Vec<(usize, bool)> = grid.moves(one).collect();
        own.iter().for_each(|(slot, rose)| votes[*slot] -= vote(*rose));
        let rest = votes.iter().enumerate().filter(|(_, sum)| **sum != 0);
        let rest = Moves::new(grid, rest.map(|(slot, sum)| (slot, *sum > 0)));
        own.iter().for_each(|(slot, rose)| votes[*slot] += vote(*rose));
        let shift = Shift::find(grid, &rest, &Moves::new(grid, own.into_iter()));
        shifted.extend(shift.map(|it| format!("{} shows their moves {}", one.symbol, it.words())));
    }
    Vec::from_iter((!shifted.is_empty()).then(|| {
        format!(
            "some clocks seem to be apart from the other symbols', whose returns they match better with a shift: {}. {ADVICE}",
            list(shifted, 10)
        )
    }))
}
