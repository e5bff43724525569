//! The sums that take a pass over the days: a leg's own, and the few that a pair adds.

use pulp::{Arch, Simd, WithSimd};

use super::lanes::{LANES, LaneValues, Lanes};
use super::regression::SpreadSums;
use crate::max_lag;
use crate::regression::{centred, dot};

/// The lags that one pass covers: as many running sums as every instruction set has registers for.
pub(super) const LAGS_A_PASS: usize = 4;

/// One series of log prices, with the work done that all its pairs share.
#[derive(Debug, Clone)]
pub struct Leg {
    levels: Vec<f64>,
    /// The sum of the levels' squares.
    squares: f64,
    /// The daily changes over their `norm`. Each lane holds an eighth of the days, after the few
    /// that come before it, so that a lag is a whole number of rows.
    changes: Vec<LaneValues>,
    norm: f64,
    /// For each lag, the sum of each of `changes` times the one that many days earlier.
    products: Vec<f64>,
    pub(super) max_lag: usize,
}

impl Leg {
    /// Prepares the logs of a symbol's prices.
    pub fn new(logs: &[f64]) -> Self {
        Self::on(Arch::new(), logs)
    }

    pub(super) fn on(arch: Arch, logs: &[f64]) -> Self {
        let (levels, steps) = (centred(logs), crate::differences(logs));
        let (squares, norm) = (dot(&levels, &levels), dot(&steps, &steps).sqrt());
        let max_lag = max_lag(logs.len(), false);
        let mut products = vec![0.0; (max_lag + 1).next_multiple_of(LAGS_A_PASS)];
        let (overlap, height) = (products.len() - 1, steps.len().div_ceil(LANES));
        let mut changes = vec![LaneValues::default(); overlap + height];
        let scale = norm.recip();
        for lane in 0..LANES {
            let first_row = overlap.saturating_sub(lane * height);
            let steps = steps.iter().skip((lane * height).saturating_sub(overlap));
            for (row, step) in changes[first_row..].iter_mut().zip(steps) {
                row.0[lane] = step * scale;
            }
        }
        arch.dispatch(LaggedProducts { changes: &changes, products: &mut products });
        Self { levels, squares, changes, norm, products, max_lag }
    }

    /// The logs less their mean.
    pub fn levels(&self) -> &[f64] {
        &self.levels
    }
}

/// What a pair's two directions share. It is kept from pair to pair for its buffers.
#[derive(Default)]
pub(super) struct CrossTerms {
    /// The sum of the products of both legs' levels.
    levels: f64,
    /// Both legs' changes, added up.
    changes: Vec<LaneValues>,
    /// For each lag, the products of either leg's changes with the other's earlier ones.
    products: Vec<f64>,
}

impl CrossTerms {
    /// The cross terms are what the sum of both legs has beyond the legs' own products, which
    /// takes half the work of multiplying them out.
    #[inline(always)]
    pub fn measure<S: Simd>(&mut self, simd: S, a: &Leg, b: &Leg) {
        self.levels = wide_dot(simd, &a.levels, &b.levels);
        self.changes.resize(a.changes.len(), LaneValues::default());
        for (sum, (a, b)) in self.changes.iter_mut().zip(a.changes.iter().zip(&b.changes)) {
            *sum = (Lanes::new(simd, *a) + Lanes::new(simd, *b)).row;
        }
        self.products.resize(a.products.len(), 0.0);
        LaggedProducts { changes: &self.changes, products: &mut self.products }.with_simd(simd);
        for (both, (a, b)) in self.products.iter_mut().zip(a.products.iter().zip(&b.products)) {
            *both -= a + b;
        }
    }

    /// Regresses `y` on `x`, writes the sums of their spread, and returns β.
    #[inline(always)]
    pub fn spread(&self, y: &Leg, x: &Leg, sums: &mut SpreadSums<f64>) -> f64 {
        let beta = self.levels / x.squares;
        let (y_weight, x_weight) = (y.norm, beta * x.norm);
        let (last, count) = (y.levels.len() - 1, y.max_lag + 1);
        sums.resize(count);
        for day in 0..count {
            sums.first[day] = y.levels[day] - beta * x.levels[day];
            sums.last[day] = y.levels[last - day] - beta * x.levels[last - day];
            sums.products[day] = y_weight * y_weight * y.products[day]
                - y_weight * x_weight * self.products[day]
                + x_weight * x_weight * x.products[day];
        }
        sums.squares = y.squares - beta * self.levels;
        sums.level_scale = y.squares;
        sums.change_scale = y_weight * y_weight + x_weight * x_weight;
        beta
    }
}

#[inline(always)]
fn wide_dot<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks(), b.as_chunks());
    let mut sums = Lanes::new(simd, LaneValues::default());
    for (a, b) in a.iter().zip(b) {
        sums = sums + Lanes::new(simd, LaneValues(*a)) * Lanes::new(simd, LaneValues(*b));
    }
    sums.row.0.iter().sum::<f64>() + dot(a_rest, b_rest)
}

/// Fills `products` from `changes`, as they are in a [`Leg`].
struct LaggedProducts<'a> {
    changes: &'a [LaneValues],
    products: &'a mut [f64],
}

impl WithSimd for LaggedProducts<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { changes, products } = self;
        let overlap = products.len() - 1;
        for (pass, products) in products.chunks_exact_mut(LAGS_A_PASS).enumerate() {
            for (product, sum) in products.iter_mut().zip(lag_pass(simd, changes, overlap, pass)) {
                *product = sum.row.0.iter().sum();
            }
        }
    }
}

/// For each lag of one `pass`, the sum of each row of `changes` times the one that many rows
/// earlier. The first `overlap` rows count only as earlier ones.
#[inline(always)]
pub(super) fn lag_pass<S: Simd>(
    simd: S,
    changes: &[LaneValues],
    overlap: usize,
    pass: usize,
) -> [Lanes<S>; LAGS_A_PASS] {
    let earlier = changes[overlap + 1 - (pass + 1) * LAGS_A_PASS..].windows(LAGS_A_PASS);
    let mut sums = [Lanes::new(simd, LaneValues::default()); LAGS_A_PASS];
    for (today, earlier) in changes[overlap..].iter().zip(earlier) {
        for lag in 0..LAGS_A_PASS {
            let earlier = Lanes::new(simd, earlier[LAGS_A_PASS - 1 - lag]);
            sums[lag] = sums[lag] + Lanes::new(simd, *today) * earlier;
        }
    }
    sums
}
