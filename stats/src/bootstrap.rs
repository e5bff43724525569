use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::Exp1;
use serde::Serialize;

/// A 95% confidence interval.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ConfidenceInterval {
    /// The 2.5th percentile.
    pub low: f64,
    /// The 97.5th percentile.
    pub high: f64,
}

impl ConfidenceInterval {
    /// Whether `value` lies inside.
    pub fn contains(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }
}

/// A 95% percentile interval for a statistic of `series`, by Politis and Romano's stationary
/// bootstrap. The `statistic` is given a resample's mean and standard deviation.
///
/// Each resample joins blocks of consecutive values, of random start and geometric length with
/// mean ∛n, so that it keeps the series' short-range dependence. The same seed gives the same
/// interval. There is none if the values don't vary in half the resamples or more.
pub fn stationary_bootstrap(
    series: &[f64],
    resamples: usize,
    seed: u64,
    statistic: impl Fn(f64, f64) -> f64,
) -> Option<ConfidenceInterval> {
    let n = series.len();
    if n < 2 {
        return None;
    }
    // A block's sums are the difference of two running totals. Blocks wrap round the end.
    let mut totals = vec![(0.0, 0.0)];
    for (day, value) in series.iter().chain(series).enumerate() {
        totals.push((totals[day].0 + value, totals[day].1 + value * value));
    }
    let rounding = 1e-10 * totals[n].1;
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let scale = -1.0 / (1.0 - 1.0 / (n as f64).cbrt()).ln();
    let mut values = Vec::with_capacity(resamples);
    for _ in 0..resamples {
        let (mut left, mut sum, mut squares) = (n, 0.0, 0.0);
        while left > 0 {
            let start = random.random_range(0..n);
            let length = left.min(1 + (scale * random.sample::<f64, _>(Exp1)) as usize);
            sum += totals[start + length].0 - totals[start].0;
            squares += totals[start + length].1 - totals[start].1;
            left -= length;
        }
        let mean = sum / n as f64;
        let deviations = squares - sum * mean;
        if deviations > rounding {
            values.push(statistic(mean, (deviations / (n - 1) as f64).sqrt()));
        }
    }
    values.sort_by(f64::total_cmp);
    let percentile = |p: f64| values[(p * (values.len() - 1) as f64).round() as usize];
    (values.len() > resamples / 2)
        .then(|| ConfidenceInterval { low: percentile(0.025), high: percentile(0.975) })
}
