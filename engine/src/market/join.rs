//! The one way to join legs: a spread has the bars on which every leg has a price, and no price is
//! carried forward.
//!
//! Series with stamps of their own are first laid on one calendar, by
//! [`Market`](super::Market). There a leg is a column, with NaN where it has no price.

use std::ops::Range;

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
