use rayon::prelude::*;
use serde::Serialize;

use crate::parallel::in_order;
use crate::words::p_is;
use crate::{Error, Progress};

/// The p-value at which, or below which, a result is not put down to luck.
pub const SIGNIFICANCE: f64 = 0.05;

/// A real Sharpe ratio, ranked among those of random trials. An undefined ratio is the lowest.
///
/// ```
/// # use spreadline_research::luck::Comparison;
/// let found = Comparison::new(Some(1.0), vec![Some(0.2), None, Some(1.0)]);
/// assert_eq!((found.as_good, found.p_value), (1, 0.5));
/// ```
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// (1 + the trials that did as well) / (1 + all trials).
    pub p_value: f64,
    /// The real ratio.
    pub sharpe: Option<f64>,
    /// The number of trials that did at least as well.
    pub as_good: usize,
    /// Each trial's ratio.
    #[serde(skip)]
    pub rivals: Vec<Option<f64>>,
}

impl Comparison {
    /// Ranks `sharpe` among `rivals`, the ratios of the random trials.
    pub fn new(sharpe: Option<f64>, rivals: Vec<Option<f64>>) -> Self {
        // A trial that differs by rounding alone made the same trades, and is a tie.
        let least = sharpe.map(|sharpe| sharpe - 1e-9 * sharpe.abs());
        let as_good = rivals.iter().filter(|trial| **trial >= least).count();
        let p_value = (1 + as_good) as f64 / (1 + rivals.len()) as f64;
        Self { p_value, sharpe, as_good, rivals }
    }

    /// Whether chance does as well too seldom to explain it.
    pub fn beats_luck(&self) -> bool {
        self.p_value <= SIGNIFICANCE
    }

    /// The finding as a sentence with no full stop, such as "Luck could explain it: `procedure`
    /// did as well on 240 of 999 `rivals` (p = 0.241)".
    pub fn describe(&self, procedure: &str, rivals: &str) -> String {
        self.describe_with_p(procedure, rivals, &p_is(self.p_value))
    }

    /// The same, where `p` is how its p-value is written.
    pub(super) fn describe_with_p(&self, procedure: &str, rivals: &str, p: &str) -> String {
        let verdict = if self.beats_luck() { "is unlikely to" } else { "could" };
        let as_good = self.count_in_words();
        let all = self.rivals.len();
        format!(
            "Luck {verdict} explain it: {procedure} did as well on {as_good} of {all} {rivals} ({p})"
        )
    }

    /// The trials that did as well, as in "none", "only 3" or "240".
    pub(super) fn count_in_words(&self) -> String {
        match (self.beats_luck(), self.as_good) {
            (true, 0) => "none".to_owned(),
            (true, count) => format!("only {count}"),
            (false, count) => count.to_string(),
        }
    }
}

/// Calls `score` with each number below `count`, on all threads, and gives the results in order.
/// The number is that trial's random stream, as [`coins`](spreadline_stats::coins) takes it.
///
/// # Errors
/// The first of `score`'s, or that `progress` was cancelled.
pub fn score_rivals<T: Send>(
    count: usize,
    progress: &Progress,
    score: impl Fn(u64) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    in_order((0..count).into_par_iter().map(|trial| {
        progress.proceed()?;
        score(trial as u64)
    }))
}
