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

/// Ranks `candidate` among so many `draws` of random pairs, and counts the effort in `progress`. `draw`
/// is given a round's place, the round and a stream of random numbers.
pub(super) fn selection(
    candidate: &PreparedBacktest,
    draws: usize,
    draw: impl Fn(usize, &ChosenRound, u64) -> ChosenRound + Sync,
    progress: &Progress,
) -> Result<Selection, Error> {
    let real = candidate.replay()?.performance().sharpe;
    let rivals = score_rivals(draws, progress, |n| {
        // The luck test's flips have the streams below these.
        let draw = |(place, round): (_, &ChosenRound)| {
            draw(place, round, (n + 1) << 32 | round.number as u64)
        };
        let outcome = candidate
            .backtest
            .replay(&Vec::from_iter(candidate.rounds.iter().enumerate().map(draw)))?;
        progress.advance((REPLAYS_PER_DRAW * candidate.effort) as usize);
        Ok(outcome.performance().sharpe)
    })?;
    Ok(Selection { comparison: Comparison::new(real, rivals), draws })
}
