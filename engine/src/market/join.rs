//! The one way to join legs: a spread has the bars on which every leg has a price, and no price is
//! carried forward.
//!
//! In a [`Market`](super::Market), a leg is a column with NaN where it has no price. Series that are
//! not yet in one have [`SeriesStamps`] of their own, and are joined where they lie. That spares a copy,
//! which for a sparse intraday universe would be many times the prices' size.

use std::cmp::Ordering;
use std::ops::Range;

use super::stamp::{Stamp, TimeOfDay};
use crate::Date;

/// The places among `places` at which every one of `legs` has a price.
///
/// ```
/// # use spreadline_engine::market::join;
/// let (y, x) = ([10.0, f64::NAN, 12.0, 13.0], [20.0, 21.0, 22.0, f64::NAN]);
/// assert_eq!(Vec::from_iter(join::common_bars([&y[..], &x[..]], 0..4)), [0, 2]);
/// ```
#[inline]
pub fn common_bars<'a>(
    legs: impl AsRef<[&'a [f64]]>,
    places: Range<usize>,
) -> impl DoubleEndedIterator<Item = usize> {
    places.filter(move |place| legs.as_ref().iter().all(|closes| !closes[*place].is_nan()))
}

/// The values of two columns of one calendar, on the bars that both have.
pub fn common_values(y: &[f64], x: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let length = y.len().min(x.len());
    let mut kept = (Vec::with_capacity(length), Vec::with_capacity(length));
    let both = y.iter().copied().zip(x.iter().copied());
    kept.extend(both.filter(|(y, x)| !y.is_nan() && !x.is_nan()));
    kept
}

/// When one series' bars start, oldest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct SeriesStamps<'a> {
    /// Each bar's date.
    pub dates: &'a [Date],
    /// Each bar's time of day, or none at all if the bars are daily.
    pub times: &'a [TimeOfDay],
}

impl SeriesStamps<'_> {
    /// When the bar at `index` starts.
    #[inline]
    pub fn at(self, index: usize) -> Stamp {
        Stamp::new(self.dates[index], self.times.get(index).copied())
    }

    /// Those of the bars at these indices.
    #[must_use]
    pub fn cut(self, bars: Range<usize>) -> Self {
        Self { dates: &self.dates[bars.clone()], times: self.times.get(bars).unwrap_or_default() }
    }

    /// The indices, in each, of the bars that both have.
    #[inline]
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
