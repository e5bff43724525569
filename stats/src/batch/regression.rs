//! The Dickey–Fuller regressions of a spread u with changes d, from a few sums over its days.

use pulp::Simd;

use super::lanes::{Arithmetic, Lanes};

/// All that the regressions need to know of a spread whose mean is zero.
pub(super) struct SpreadSums<T> {
    /// The first values of u: one more than the longest lag.
    pub first: Vec<T>,
    /// As many of its last values, the latest first.
    pub last: Vec<T>,
    /// Σ d(t)·d(t − lag) over all days, for each lag.
    pub products: Vec<T>,
    /// Σ u(t)² over all days.
    pub squares: T,
    /// The size of the terms whose difference is `squares`, and so of its rounding error.
    pub level_scale: T,
    /// The same for `products`.
    pub change_scale: T,
}

impl<T: Arithmetic> SpreadSums<T> {
    pub fn new(zero: T) -> Self {
        let (first, last, products) = (Vec::new(), Vec::new(), Vec::new());
        Self { first, last, products, squares: zero, level_scale: zero, change_scale: zero }
    }

    #[inline(always)]
    pub fn resize(&mut self, count: usize) {
        for values in [&mut self.first, &mut self.last, &mut self.products] {
            values.resize(count, self.squares.constant(0.0));
        }
    }

    #[inline(always)]
    fn early_change(&self, day: usize) -> T {
        self.first[day + 1] - self.first[day]
    }

    #[inline(always)]
    fn late_change(&self, days_back: usize) -> T {
        self.last[days_back] - self.last[days_back + 1]
    }
}

impl SpreadSums<f64> {
    /// The slope of u(t + 1) on u(t) and a constant.
    #[inline(always)]
    pub fn rho(&self, days: usize) -> f64 {
        let (first, last, rows) = (self.first[0], self.last[0], (days - 1) as f64);
        let level_by_change = 0.5 * (last * last - first * first - self.products[0]);
        let covariation = level_by_change + last * (last - first) / rows;
        1.0 + covariation / (self.squares - last * last - last * last / rows)
    }

    #[inline(always)]
    pub fn copy_to<S: Simd>(&self, lane: usize, all: &mut SpreadSums<Lanes<S>>) {
        for day in 0..self.first.len() {
            all.first[day].row.0[lane] = self.first[day];
            all.last[day].row.0[lane] = self.last[day];
            all.products[day].row.0[lane] = self.products[day];
        }
        all.squares.row.0[lane] = self.squares;
        all.level_scale.row.0[lane] = self.level_scale;
        all.change_scale.row.0[lane] = self.change_scale;
    }
}

/// The regression of d(t) on u(t) and some lags of d.
#[derive(Clone, Copy)]
pub(super) struct LagFit<T> {
    /// The sum of squares of what the lags leave of u(t).
    pub level: T,
    /// The coefficient of u(t).
    pub slope: T,
    /// The residual sum of squares.
    pub unexplained: T,
}

/// Fits every number of lags up to a given one. It is kept for its buffers.
pub(super) struct Solver<T> {
    /// The upper triangle of the Gram matrix of the lags, u(t) and d(t), in that order.
    gram: Vec<T>,
    /// The last solution's fits, by their number of lags.
    pub fits: Vec<LagFit<T>>,
}

impl<T: Arithmetic> Solver<T> {
    pub fn new() -> Self {
        Self { gram: Vec::new(), fits: Vec::new() }
    }

    /// Fits 0 to `lags` lags on the days that `lags` allows, by eliminating one lag at a time.
    ///
    /// Returns the least share of a column that was left when the others had been taken out.
    /// Rounding errors grow as its inverse.
    #[inline(always)]
    pub fn solve(&mut self, sums: &SpreadSums<T>, lags: usize) -> T {
        self.fill(sums, lags);
        let size = lags + 2;
        self.fits.clear();
        let mut fit = self.record(size);
        let mut least = sums.change_scale;
        for lag in 0..lags {
            let (done, rest) = self.gram.split_at_mut((lag + 1) * size);
            let pivot_row = &done[lag * size..];
            least = least.lesser(pivot_row[lag]);
            let inverse = least.constant(1.0) / pivot_row[lag];
            for (index, row) in (lag + 1..size).zip(rest.chunks_exact_mut(size)) {
                let factor = pivot_row[index] * inverse;
                for (cell, above) in row[index..].iter_mut().zip(&pivot_row[index..]) {
                    *cell = *cell - factor * *above;
                }
            }
            fit = self.record(size);
        }
        let changes = least.lesser(fit.unexplained) / sums.change_scale;
        (fit.level / sums.level_scale).lesser(changes)
    }

    #[inline(always)]
    fn record(&mut self, size: usize) -> LagFit<T> {
        let corner = size * size - 1;
        let (level, shared) = (self.gram[corner - size - 1], self.gram[corner - size]);
        let slope = shared / level;
        let fit = LagFit { level, slope, unexplained: self.gram[corner] - slope * shared };
        self.fits.push(fit);
        fit
    }

    /// Moving both columns of a product back a day takes in one early day and drops one late
    /// day, so each diagonal follows from one sum. The level's products follow in the same way,
    /// since u(t + 1) = u(t) + d(t).
    #[inline(always)]
    fn fill(&mut self, sums: &SpreadSums<T>, lags: usize) {
        let (size, level, target) = (lags + 2, lags, lags + 1);
        if self.gram.len() < size * size {
            self.gram.resize(size * size, sums.squares.constant(0.0));
        }
        let gram = &mut self.gram[..];
        let (start, end) = (sums.first[lags], sums.last[0]);
        let early = |lag: usize| sums.early_change(lags - 1 - lag);

        let mut by_level = end.constant(0.0);
        for gap in 0..=lags {
            let mut product = sums.products[gap];
            for day in gap..lags {
                product = product - sums.early_change(day) * sums.early_change(day - gap);
            }
            if gap == 0 {
                by_level = end.constant(0.5) * (end * end - start * start - product);
                gram[target * size + target] = product;
                gram[level * size + target] = by_level;
            } else {
                gram[(gap - 1) * size + target] = product;
                gram[(gap - 1) * size + level] = by_level;
            }
            if gap < lags {
                by_level = by_level + product + start * early(gap) - end * sums.late_change(gap);
            }
            for lag in 0..lags - gap {
                product = product + early(lag) * early(lag + gap)
                    - sums.late_change(lag) * sums.late_change(lag + gap);
                gram[lag * size + lag + gap] = product;
            }
        }

        let mut squares = sums.squares - end * end;
        for value in &sums.first[..lags] {
            squares = squares - *value * *value;
        }
        gram[level * size + level] = squares;
    }
}
