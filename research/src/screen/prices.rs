use std::cmp::Ordering;
use std::ops::Range;

use spreadline_engine::{Bar, Date, Window};

use super::Error;

/// One symbol's daily prices: in date order, each day once, every close positive and finite.
#[derive(Debug, Clone, Copy)]
pub struct Prices<'a> {
    pub(super) symbol: &'a str,
    pub(super) dates: &'a [Date],
    pub(super) closes: &'a [f64],
    pub(super) opens: &'a [Option<f64>],
}

impl<'a> Prices<'a> {
    /// A close for each of `dates`. They may reach beyond the windows, and have gaps.
    pub const fn new(symbol: &'a str, dates: &'a [Date], closes: &'a [f64]) -> Self {
        Self { symbol, dates, closes, opens: &[] }
    }

    /// Adds each day's open, which only a replay with `next-open` fills needs.
    pub const fn with_opens(self, opens: &'a [Option<f64>]) -> Self {
        Self { opens, ..self }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let problem = if self.dates.len() != self.closes.len() {
            "don't have one close for each date"
        } else if !self.dates.is_sorted_by(|day, next| day < next) {
            "are not in date order, each day once"
        } else if !self.closes.iter().all(|close| close.is_finite() && *close > 0.0) {
            "hold a close that is not a positive number"
        } else {
            return Ok(());
        };
        Err(Error::Prices { symbol: self.symbol.to_owned(), problem })
    }

    pub(super) fn locate(&self, window: Window) -> Range<usize> {
        let start = self.dates.partition_point(|date| *date < window.from);
        start..self.dates.partition_point(|date| *date <= window.to)
    }

    /// A bar for each day up to `last` on which both this, as Y, and `x` have a price.
    pub(super) fn bars_with(&self, x: &Self, last: Date) -> Vec<Bar> {
        let open = |prices: &Self, day: usize| prices.opens.get(day).copied().flatten();
        let dates = &self.dates[..self.dates.partition_point(|date| *date <= last)];
        let mut bars = Vec::with_capacity(dates.len());
        for (i, j) in common_days(dates, x.dates) {
            let bar = Bar::new(dates[i], self.closes[i], x.closes[j]);
            bars.push(open(self, i).zip(open(x, j)).map_or(bar, |(y, x)| bar.with_open(y, x)));
        }
        bars
    }
}

/// The positions, in each, of the days that both `a` and `b` have.
pub(super) fn common_days(a: &[Date], b: &[Date]) -> impl Iterator<Item = (usize, usize)> {
    let (mut i, mut j) = (0, 0);
    std::iter::from_fn(move || {
        loop {
            match a.get(i)?.cmp(b.get(j)?) {
                Ordering::Less => i += 1,
                Ordering::Greater => j += 1,
                Ordering::Equal => {
                    (i, j) = (i + 1, j + 1);
                    return Some((i - 1, j - 1));
                }
            }
        }
    })
}
