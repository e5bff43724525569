//! When one symbol's bars start, and which of them another symbol shares.
//!
//! This gives the bars that [`Market::bars`](spreadline_engine::market::Market::bars) does, and a
//! property test holds the two equal. The screen does not lay its prices on a `Market`, because
//! that has a slot for every symbol at every stamp of any symbol. It would copy prices that are now
//! borrowed, and on a sparse intraday calendar both the copy and each join would grow with the
//! whole calendar, and not with the bars that the symbols have.

use std::cmp::Ordering;

use spreadline_engine::{Date, Stamp, TimeOfDay};

/// A date for each bar, and a time of day too unless the bars are daily.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SymbolStamps<'a> {
    pub dates: &'a [Date],
    pub times: &'a [TimeOfDay],
}

impl SymbolStamps<'_> {
    pub fn len(self) -> usize {
        self.dates.len()
    }

    pub fn at(self, index: usize) -> Stamp {
        Stamp::new(self.dates[index], self.times.get(index).copied())
    }

    pub fn cut(self, bars: std::ops::Range<usize>) -> Self {
        Self { dates: &self.dates[bars.clone()], times: self.times.get(bars).unwrap_or_default() }
    }

    /// The positions, in each, of the bars that both have.
    pub fn shared_with(self, other: Self) -> impl Iterator<Item = (usize, usize)> {
        let (mut i, mut j) = (0, 0);
        std::iter::from_fn(move || {
            loop {
                let by_date = self.dates.get(i)?.cmp(other.dates.get(j)?);
                match by_date.then_with(|| self.times.get(i).cmp(&other.times.get(j))) {
                    Ordering::Less => i += 1,
                    Ordering::Greater => j += 1,
                    Ordering::Equal => {
                        let shared = (i, j);
                        i += 1;
                        j += 1;
                        return Some(shared);
                    }
                }
            }
        })
    }
}
