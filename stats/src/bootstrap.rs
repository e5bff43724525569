use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::Serialize;

/// A 95% confidence interval.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Interval {
    /// The 2.5th percentile.
    pub low: f64,
    /// The 97.5th percentile.
    pub high: f64,
}

impl Interval {
    /// Whether `value` lies inside.
    pub fn contains(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }
}

/// A 95% percentile interval for `statistic`, by Politis and Romano's stationary bootstrap.
///
/// Each resample joins blocks of consecutive values, of random start and geometric length with
/// mean ∛n, so that it keeps the series' short-range dependence. The same seed gives the same
/// interval. There is none if the statistic is undefined on half the resamples or more.
pub fn stationary_bootstrap(
    series: &[f64],
    resamples: usize,
    seed: u64,
    statistic: impl Fn(&[f64]) -> Option<f64>,
) -> Option<Interval> {
    let n = series.len();
    if n < 2 {
        return None;
    }
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let log_continue = (1.0 - 1.0 / (n as f64).cbrt()).ln();
    let wrapped = series.repeat(2);
    let mut resample = Vec::with_capacity(n);
    let mut values = Vec::with_capacity(resamples);
    for _ in 0..resamples {
        resample.clear();
        while resample.len() < n {
            let start = random.random_range(0..n as u64) as usize;
            let length = 1 + ((1.0 - random.random::<f64>()).ln() / log_continue) as usize;
            resample.extend_from_slice(&wrapped[start..][..length.min(n - resample.len())]);
        }
        values.extend(statistic(&resample));
    }
    values.sort_by(f64::total_cmp);
    let percentile = |p: f64| values[(p * (values.len() - 1) as f64).round() as usize];
    (values.len() > resamples / 2)
        .then(|| Interval { low: percentile(0.025), high: percentile(0.975) })
}
