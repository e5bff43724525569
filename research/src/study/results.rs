use serde::Serialize;
use spreadline_stats::Overfitting;

use super::exclusion::Exclusion;
use super::fragility::Fragility;
use super::measured::Optimum;
use super::out_of_sample::OutOfSample;
use super::part::Part;
use super::sensitivity::Sensitivity;
use super::verdict::{Evidence, Verdict};
use super::walk_forward::WalkForward;
use crate::luck::Luck;

/// What every study has, whether of a pair or of a portfolio.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct StudyResults {
    /// The answer, in plain sentences.
    pub verdict: Verdict,
    /// How often the same search does as well on prices that can't revert.
    pub luck: Part<Luck>,
    /// The best policy over the trading window or, with no grid, the settings as written.
    pub in_sample: Optimum,
    /// The best policy again, as each other setting varies.
    pub sensitivity: Sensitivity,
    /// Policies chosen on one period and traded on the next.
    pub walk_forward: Part<WalkForward>,
    /// The best policy without the excluded days, and its corrected Sharpe ratios.
    pub exclusion: Part<Exclusion>,
    /// The in-sample policy on later days.
    pub out_of_sample: Part<OutOfSample>,
    /// The probability of backtest overfitting.
    pub overfitting: Part<Overfitting>,
    /// What the in-sample result depends on.
    pub fragility: Part<Fragility>,
}

impl StudyResults {
    /// Whether a grid was searched. A portfolio's study searches only one that is given.
    pub fn has_grid(&self) -> bool {
        self.in_sample.sweep.is_grid()
    }

    /// The optimum without the excluded days, if any trading day was excluded.
    pub fn excluding(&self) -> Option<&Exclusion> {
        self.exclusion.done().filter(|exclusion| !exclusion.windows.is_empty())
    }

    /// What the judgement rests on, given whether a later break test `fired`.
    pub(super) fn evidence(&self, fired: bool) -> Evidence {
        let in_sample = self.in_sample.result.score;
        let later = self.out_of_sample.done().map(|later| later.result.score);
        let unseen = if self.has_grid() {
            later.or(self.walk_forward.done().map(|walk| walk.result.score))
        } else {
            // With no search, no day chose the policy. Later days can still show it to fail.
            later.filter(|score| score.trade_count > 0).or(Some(in_sample))
        };
        Evidence::new(in_sample, unseen).with_tests(self.luck.done(), fired)
    }
}
