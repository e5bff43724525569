//! A portfolio against chance: its pairs on prices that can't revert, and random pairs on its prices.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::Serialize;
use spreadline_engine::book::PriceKey;
use spreadline_engine::market::Listing;
use spreadline_engine::performance::ReturnSums;
use spreadline_engine::{Outcome, Quote};
use spreadline_stats::{Flipper, coins};

use super::search::{PreparedBacktest, best_of};
use super::trials::{FEWEST_TRIALS, TestPlan};
use crate::luck::{Comparison, Luck, score_rivals};
use crate::portfolio::chooser::ChosenRound;
use crate::simulation::AlteredMarket;
use crate::{Error, Progress};

/// The numbers of surrogates, of which the first that can be afforded is taken.
const COUNTS: [usize; 4] = [999, 499, 199, FEWEST_TRIALS];
/// What a luck test may spend, as [`PreparedBacktest::effort`] counts: about ten seconds of one core.
const BUDGET: usize = 60_000_000;
/// A grid is not thinned below this, whatever it costs.
const FEWEST_POLICIES: usize = 8;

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

/// The most policies that a luck test can afford to search, if each takes as long as `one`.
pub(super) fn affordable_policies(one: &PreparedBacktest) -> usize {
    (BUDGET / FEWEST_TRIALS / one.effort()).max(FEWEST_POLICIES)
}

/// Ranks the best of `candidates` on the real prices among their bests on surrogates.
pub(super) fn luck(
    candidates: &[PreparedBacktest],
    thinned: bool,
    plan: &TestPlan,
    progress: &Progress,
) -> Result<Luck, Error> {
    let effort: usize = candidates.iter().map(PreparedBacktest::effort).sum();
    let affordable = COUNTS.into_iter().find(|count| count * effort <= BUDGET);
    let surrogates = plan.surrogates.or(affordable).unwrap_or(FEWEST_TRIALS);
    progress.expect((1 + surrogates) * effort);
    let year = candidates[0].bars_per_year();
    let best = |replay: &dyn Fn(&PreparedBacktest) -> Result<Outcome, Error>| {
        let score = |candidate: &PreparedBacktest| {
            progress.proceed()?;
            let sharpe = ReturnSums::of(replay(candidate)?.returns()).sharpe(year);
            progress.advance(candidate.effort());
            Ok(sharpe)
        };
        let sharpes = candidates.iter().map(score).collect::<Result<Vec<_>, Error>>()?;
        Ok(best_of(sharpes).map(|(_, sharpe)| sharpe))
    };
    let real = best(&|candidate| candidate.backtest.replay(&candidate.rounds))?;
    let bars = candidates[0].backtest.market.stamps().len();
    let rivals = score_rivals(surrogates, progress, |n| {
        let flips: Vec<_> = coins(plan.seed, n).take(bars).collect();
        best(&|candidate| replay_flipped(candidate, &flips))
    })?;
    let overall = Comparison::new(real, rivals);
    let (in_sample_p_value, policies) = (overall.p_value, candidates.len());
    Ok(Luck {
        overall,
        in_sample_p_value,
        out_of_sample_p_value: None,
        surrogates,
        policies,
        thinned,
    })
}

/// Ranks `candidate` among the same rules on random pairs.
pub(super) fn selection(
    candidate: &PreparedBacktest,
    plan: &TestPlan,
    progress: &Progress,
) -> Result<Selection, Error> {
    /// A draw costs this many replays, since fitting the pairs takes about twice as long as trading them.
    const COST_OF_A_DRAW: usize = 3;
    let (chooser, effort) = (candidate.backtest.chooser()?, COST_OF_A_DRAW * candidate.effort());
    progress.expect(plan.draws * effort);
    let real = candidate.score(&candidate.backtest.replay(&candidate.rounds)?).sharpe;
    let rivals = score_rivals(plan.draws, progress, |n| {
        // The luck test's flips have the streams below these.
        let draw = |round: &ChosenRound| {
            chooser.draw(round, plan.seed, (n + 1) << 32 | round.number as u64)
        };
        let outcome =
            candidate.backtest.replay(&Vec::from_iter(candidate.rounds.iter().map(draw)))?;
        progress.advance(effort);
        Ok(candidate.score(&outcome).sharpe)
    })?;
    Ok(Selection { comparison: Comparison::new(real, rivals), draws: plan.draws })
}

/// Trades each round on a surrogate of its own, which starts from the real prices before it and
/// runs to the close of its positions. `flips` says of each bar of the calendar whether its
/// returns change sign.
fn replay_flipped(
    PreparedBacktest { backtest, rounds }: &PreparedBacktest,
    flips: &[bool],
) -> Result<Outcome, Error> {
    let (listings, end) = (backtest.market.listings(), backtest.traded().end);
    let make = |(round, bars): (&ChosenRound, Range<usize>)| {
        let mut made = BTreeMap::new();
        for column in round.picks.iter().flat_map(|pick| pick.columns) {
            made.entry(column).or_insert_with(|| {
                flipped(&listings[column], bars.start..end.min(bars.end + 1), flips)
            });
        }
        (bars.start, made)
    };
    let made: Vec<_> = rounds.iter().zip(backtest.bars_of(rounds)).map(make).collect();
    let quote = |key: PriceKey, bar: usize| {
        let (first, made) = &made[key.round];
        made[&key.column].quote(bar - first)
    };
    let prices = AlteredMarket { market: backtest.market, quote };
    backtest.simulation(&backtest.schedule(rounds), &prices).replay()
}

/// `listing` over `bars` alone. A return across a gap is flipped or kept with the bar that ends it.
fn flipped(listing: &Listing, bars: Range<usize>, flips: &[bool]) -> Listing {
    let last = listing.closes[..bars.start].iter().rfind(|close| !close.is_nan());
    let mut flipper = Flipper::after(*last.expect("an eligible symbol has a price"));
    let (mut closes, mut opens) = (Vec::with_capacity(bars.len()), Vec::new());
    for bar in bars {
        opens.extend(listing.opens.get(bar).map(|open| flipper.peek(*open, flips[bar])));
        closes.push(
            listing
                .quote(bar)
                .map_or(f64::NAN, |Quote { close, .. }| flipper.advance(close, flips[bar])),
        );
    }
    Listing::new("", closes, opens)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_surrogate_starts_from_the_last_real_price_and_a_gap_is_flipped_with_the_bar_that_ends_it()
    {
        let closes = vec![100.0, f64::NAN, 200.0, f64::NAN, 50.0, 100.0];
        let listing = Listing::new("A", closes, vec![100.0; 6]);
        let made = flipped(&listing, 2..6, &[false, false, true, false, true, false]);
        let quotes = [0, 1, 2, 3].map(|bar| made.quote(bar).map(|quote| (quote.open, quote.close)));
        assert_eq!(
            quotes,
            [
                Some((Some(100.0), 50.0)),
                None,
                Some((Some(100.0), 200.0)),
                Some((Some(400.0), 400.0))
            ]
        );
    }
}
