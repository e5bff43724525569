//! What a sweep found.

use std::sync::Arc;

use serde::Serialize;
use serde_json::Value;
use spreadline_engine::InvalidSetting;
use spreadline_stats::{Moments, ReturnShape};

use super::policies::Policies;
use super::policy::Policy;
use super::score::Score;

/// Every policy of a grid, with its score.
#[derive(Debug, Clone)]
pub struct Sweep {
    policies: Policies,
    scores: Arc<Vec<Score>>,
    bars_per_year: f64,
}

/// A policy and how it did.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct Scored {
    /// The policy.
    #[serde(flatten)]
    pub policy: Policy,
    /// Its result.
    #[serde(flatten)]
    pub score: Score,
}

/// A best policy's Sharpe ratio, corrected for its returns' shape and for having been chosen.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct Corrected {
    /// The annualised Sharpe ratio, marked down for negative skew and fat tails.
    pub adjusted_sharpe: Option<f64>,
    /// The probability that the true Sharpe ratio beats the luckiest of so many policies.
    pub deflated_sharpe: Option<f64>,
}

impl Sweep {
    pub(crate) fn new(policies: &Policies, scores: Vec<Score>, bars_per_year: f64) -> Self {
        Self { policies: policies.clone(), scores: Arc::new(scores), bars_per_year }
    }

    /// The number of policies scored.
    pub fn policies(&self) -> usize {
        self.scores.len()
    }

    /// The dotted keys of the settings varied. The signal's entry and exit come last.
    pub fn keys(&self) -> &[String] {
        self.policies.keys()
    }

    /// One reason, if the grid had combinations that an actor rejects. Those are not scored.
    pub fn objection(&self) -> Option<&InvalidSetting> {
        self.policies.objection.as_ref()
    }

    /// Each policy's values, in the order of [`keys`](Self::keys), with its score. A setting that
    /// is not a number, such as a kind, is given by its place in the grid's list, and one that the
    /// policy's kind lacks is NaN. [`value`](Self::value) says what each stands for.
    pub fn rows(&self) -> impl Iterator<Item = (&[f64], &Score)> {
        (0..self.policies()).map(|row| self.row(row))
    }

    /// The one of [`rows`](Self::rows) at this position.
    pub fn row(&self, row: usize) -> (&[f64], &Score) {
        (self.policies.row(row), &self.scores[row])
    }

    /// What a `number` in this `column` of the [`rows`](Self::rows) stands for. There is nothing
    /// if the policy's kind lacks that setting.
    pub fn value(&self, column: usize, number: f64) -> Option<Value> {
        Some(self.policies.axes[column].setting(number)?.value)
    }

    /// Whether a grid was searched. If not, its one policy is the settings as they were written.
    pub fn is_grid(&self) -> bool {
        self.policies.is_grid()
    }

    /// The policy with the highest Sharpe ratio. Ties go to the lowest entry, then the lowest
    /// exit. An undefined ratio never wins.
    pub fn best(&self) -> Option<Scored> {
        self.top(1).pop()
    }

    /// The `count` best policies, best first.
    pub fn top(&self, count: usize) -> Vec<Scored> {
        let mut leaders: Vec<(usize, f64)> = Vec::new();
        for (row, score) in self.scores.iter().enumerate() {
            let Some(sharpe) = score.sharpe else { continue };
            if leaders.len() < count || leaders.last().is_some_and(|(_, worst)| sharpe > *worst) {
                leaders.insert(leaders.partition_point(|(_, it)| *it >= sharpe), (row, sharpe));
                leaders.truncate(count);
            }
        }
        let scored = |(row, _)| Scored { policy: self.policies.get(row), score: self.scores[row] };
        leaders.into_iter().map(scored).collect()
    }

    /// Corrects the Sharpe ratio of `returns`, which are those of this sweep's best policy.
    pub fn correct(&self, returns: &[f64]) -> Corrected {
        let Some(shape) = ReturnShape::of(returns) else { return Corrected::default() };
        let sharpes = Moments::of(self.scores.iter().map(|score| score.sharpe.unwrap_or(0.0)));
        let dispersion = sharpes.deviation() / self.bars_per_year.sqrt();
        Corrected {
            adjusted_sharpe: Some(shape.adjusted_sharpe(self.bars_per_year)),
            deflated_sharpe: shape
                .deflated_sharpe(self.policies(), dispersion)
                .filter(|_| self.is_grid()),
        }
    }
}
