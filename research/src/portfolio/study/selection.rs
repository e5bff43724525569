//! Does choosing help? A portfolio's rules, on pairs that are drawn at random.

use serde::Serialize;

use super::prepared::PreparedBacktest;
use crate::luck::{Comparison, score_rivals};
use crate::portfolio::chooser::ChosenRound;
use crate::{Error, Progress};

/// A draw costs this many replays, since fitting the pairs takes about twice as long as trading them.
pub(super) const REPLAYS_PER_DRAW: f64 = 3.0;

/// How a portfolio ranks among those whose pairs were drawn at random.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Selection {
    /// Its Sharpe ratio among theirs.
    #[serde(flatten)]
    pub comparison: Comparison,
    /// The number of random portfolios.
    pub draws: usize,
}

/// Ranks `candidate` among so many `draws` of random pairs, and counts the effort in `progress`.
pub(super) fn selection(
    candidate: &PreparedBacktest,
    draws: usize,
    seed: u64,
    progress: &Progress,
) -> Result<Selection, Error> {
    let chooser = candidate.backtest.chooser()?;
    let real = candidate.replay()?.performance().sharpe;
    let rivals = score_rivals(draws, progress, |n| {
        // The luck test's flips have the streams below these.
        let draw =
            |round: &ChosenRound| chooser.draw(round, seed, (n + 1) << 32 | round.number as u64);
        let outcome =
            candidate.backtest.replay(&Vec::from_iter(candidate.rounds.iter().map(draw)))?;
        progress.advance((REPLAYS_PER_DRAW * candidate.effort) as usize);
        Ok(outcome.performance().sharpe)
    })?;
    Ok(Selection { comparison: Comparison::new(real, rivals), draws })
}
