use std::sync::{Arc, Mutex, PoisonError};

use spreadline_engine::market::Market;
use xxhash_rust::xxh3::Xxh3;

use super::backtest::PortfolioBacktest;
use super::chooser::ChosenRound;
use super::plan::{Plan, Rules};
use crate::{Error, Progress};

/// The rounds chosen so far, so that plans which differ only in how they trade choose once.
///
/// It knows a selector by its name and settings, so it serves one registry.
#[derive(Debug, Default)]
pub struct Choices(Mutex<Vec<KnownChoice>>);

#[derive(Debug)]
struct KnownChoice {
    market: u64,
    plan: Plan,
    warm_up: usize,
    rounds: Arc<[ChosenRound]>,
}

impl Choices {
    /// The rounds of `backtest`, chosen now unless an earlier choice holds them.
    ///
    /// # Errors
    /// As for [`PortfolioBacktest::choose`].
    pub fn of(
        &self,
        backtest: &PortfolioBacktest,
        progress: &Progress,
    ) -> Result<Arc<[ChosenRound]>, Error> {
        let (plan, warm_up) = (&backtest.plan, backtest.chooser()?.warm_up());
        let market = backtest.market.digest(fingerprint);
        let serves = |known: &&KnownChoice| {
            known.market == market && known.warm_up == warm_up && chooses_for(&known.plan, plan)
        };
        let all = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = all().iter().rfind(serves) {
            // A smaller portfolio stops sooner on the same way down the ranking.
            let first = |round: &ChosenRound| ChosenRound {
                picks: round.picks.iter().take(plan.rules.size).cloned().collect(),
                ..round.clone()
            };
            let is_whole = known.plan.rules.size == plan.rules.size;
            return Ok(if is_whole {
                known.rounds.clone()
            } else {
                known.rounds.iter().map(first).collect()
            });
        }
        let rounds: Arc<[ChosenRound]> = backtest.choose(progress)?.into();
        all().push(KnownChoice { market, plan: plan.clone(), warm_up, rounds: rounds.clone() });
        Ok(rounds)
    }
}

/// Whether the pairs that the `known` plan chose start with those that `plan` would. Each setting is
/// named, so that a new one fails to compile until someone says whether it bears on the choice.
fn chooses_for(known: &Plan, plan: &Plan) -> bool {
    let Plan { selector, schedule, to, rules, roster, strategy } = plan;
    // The limits act on entries, after the pairs are chosen.
    let Rules { size, max_per_symbol, max_open: _, max_gross: _ } = rules;
    known.selector == *selector
        && known.schedule == *schedule
        && known.to == *to
        && known.roster == *roster
        && known.rules.size >= *size
        && known.rules.max_per_symbol == *max_per_symbol
        // Of the strategy only this counts, and the warm-up.
        && known.strategy.fixed_beta == strategy.fixed_beta
}

fn fingerprint(market: &Market) -> u64 {
    use std::hash::Hash;
    let mut digest = Xxh3::new();
    market.stamps().hash(&mut digest);
    for listing in market.listings() {
        listing.symbol.hash(&mut digest);
        digest.update(
            Vec::from_iter(listing.closes.iter().map(|close| close.to_le_bytes())).as_flattened(),
        );
    }
    digest.digest()
}
