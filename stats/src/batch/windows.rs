//! The Engle–Granger test of one pair over many windows of one length, with a window in each lane.

use pulp::{Arch, Simd, WithSimd};

use super::lanes::{Arithmetic, LANES, LaneValues, Lanes};
use super::leg::{LAGS_A_PASS, lag_pass};
use super::spreads::{Estimate, Spreads};
use crate::mackinnon::TWO_SERIES;
use crate::{Error, MIN_OBSERVATIONS, engle_granger, max_lag};

/// The p-value of `y` on `x`, the logs of two prices, over the `days` from each of `starts`. A test
/// fails where [`engle_granger`] does.
///
/// # Panics
/// If a window goes past the end of either series.
pub fn p_values_of_windows(
    y: &[f64],
    x: &[f64],
    starts: &[usize],
    days: usize,
) -> Vec<Result<f64, Error>> {
    let settle = |(&start, estimate): (&usize, Option<Estimate>)| match estimate {
        Some(estimate) => Ok(TWO_SERIES.p_value(estimate.statistic)),
        None => Ok(engle_granger(&y[start..][..days], &x[start..][..days])?.p_value),
    };
    starts.iter().zip(Arch::new().dispatch(Windows { y, x, starts, days })).map(settle).collect()
}

pub(super) struct Windows<'a> {
    pub y: &'a [f64],
    pub x: &'a [f64],
    pub starts: &'a [usize],
    pub days: usize,
}

impl WithSimd for Windows<'_> {
    /// `None` where the kernel is not sure.
    type Output = Vec<Option<Estimate>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { y, x, starts, days } = self;
        if days < MIN_OBSERVATIONS {
            return vec![None; starts.len()];
        }
        let most = max_lag(days, false);
        let mut rows = Rows::new(days, most);
        let mut spreads = Spreads::new(simd);
        let mut estimates = Vec::with_capacity(starts.len());
        for starts in starts.chunks(LANES) {
            gather(simd, y, starts, &mut rows.y);
            gather(simd, x, starts, &mut rows.x);
            rows.measure(simd, most, &mut spreads);
            estimates.extend(&spreads.test(starts.len(), most)[..starts.len()]);
        }
        estimates
    }
}

/// Fills each lane of `rows` with the window of `logs` from one of `starts`, less its mean.
#[inline(always)]
fn gather<S: Simd>(simd: S, logs: &[f64], starts: &[usize], rows: &mut [LaneValues]) {
    // Lanes that are left over repeat the first window.
    let window = |lane: usize| &logs[*starts.get(lane).unwrap_or(&starts[0])..][..rows.len()];
    let windows: [&[f64]; LANES] = std::array::from_fn(window);
    // Taking the first day away leaves a constant price exactly zero, which a mean may not.
    let first = Lanes::new(simd, LaneValues(windows.map(|window| window[0])));
    let mut sum = first.constant(0.0);
    for (day, row) in rows.iter_mut().enumerate() {
        let level = Lanes::new(simd, LaneValues(windows.map(|window| window[day]))) - first;
        *row = level.row;
        sum = sum + level;
    }
    let mean = sum / sum.constant(rows.len() as f64);
    for row in rows {
        *row = (Lanes::new(simd, *row) - mean).row;
    }
}

/// Eight windows, with a row for each day. They are kept from batch to batch for their buffers.
struct Rows {
    y: Vec<LaneValues>,
    x: Vec<LaneValues>,
    /// The spread's daily changes, after `overlap` rows of zeros.
    changes: Vec<LaneValues>,
    overlap: usize,
}

impl Rows {
    fn new(days: usize, most: usize) -> Self {
        let zeros = |count| vec![LaneValues::default(); count];
        let overlap = (most + 1).next_multiple_of(LAGS_A_PASS) - 1;
        Self { y: zeros(days), x: zeros(days), changes: zeros(overlap + days - 1), overlap }
    }

    /// Regresses y on x in each lane, and writes the sums of their spreads, to a lag of `most`.
    #[inline(always)]
    fn measure<S: Simd>(&mut self, simd: S, most: usize, spreads: &mut Spreads<S>) {
        let days = self.y.len();
        let [mut y_squares, mut x_squares, mut cross] =
            [Lanes::new(simd, LaneValues::default()); 3];
        for (y, x) in self.y.iter().zip(&self.x) {
            let (y, x) = (Lanes::new(simd, *y), Lanes::new(simd, *x));
            (y_squares, x_squares, cross) = (y_squares + y * y, x_squares + x * x, cross + y * x);
        }
        let beta = cross / x_squares;
        let squares = y_squares - beta * cross;

        // From here on, the rows of y hold the spread.
        for (y, x) in self.y.iter_mut().zip(&self.x) {
            *y = (Lanes::new(simd, *y) - beta * Lanes::new(simd, *x)).row;
        }
        let spread = &self.y;
        for (change, two) in self.changes[self.overlap..].iter_mut().zip(spread.windows(2)) {
            *change = (Lanes::new(simd, two[1]) - Lanes::new(simd, two[0])).row;
        }
        let mut products = Vec::with_capacity(self.overlap + 1);
        for pass in 0..=most / LAGS_A_PASS {
            products.extend(lag_pass(simd, &self.changes, self.overlap, pass));
        }

        (spreads.betas, spreads.days) = (beta.row.0, [days; LANES]);
        for (lane, sums) in spreads.sums.iter_mut().enumerate() {
            sums.resize(most + 1);
            for day in 0..=most {
                sums.first[day] = spread[day].0[lane];
                sums.last[day] = spread[days - 1 - day].0[lane];
                sums.products[day] = products[day].row.0[lane];
            }
            sums.squares = squares.row.0[lane];
            sums.level_scale = y_squares.row.0[lane];
            sums.change_scale = sums.products[0];
        }
    }
}
