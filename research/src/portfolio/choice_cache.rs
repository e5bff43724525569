use std::sync::{Arc, Mutex, PoisonError};

use spreadline_engine::market::Market;
use xxhash_rust::xxh3::Xxh3;

use super::backtest::PortfolioBacktest;
use super::chooser::Round;
use super::plan::Plan;
use crate::{Error, Progress};

/// The rounds chosen so far, so that plans which differ only in how they trade choose once.
///
/// It knows a selector by its name and settings, so it serves one registry.
#[derive(Debug, Default)]
pub struct Choices(Mutex<Vec<Known>>);

#[derive(Debug)]
struct Known {
    market: u64,
    plan: Plan,
    warm_up: usize,
    rounds: Arc<[Round]>,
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
    ) -> Result<Arc<[Round]>, Error> {
        let (plan, warm_up) = (&backtest.plan, backtest.chooser()?.warm_up());
        let market = backtest.market.digest(fingerprint);
        let terms =
            |it: &Plan| (it.schedule, it.to, it.rules.max_per_symbol, it.strategy.fixed_beta);
        let serves = |known: &&Known| {
            (known.market, known.warm_up, terms(&known.plan)) == (market, warm_up, terms(plan))
                && (&known.plan.selector, &known.plan.roster) == (&plan.selector, &plan.roster)
                && known.plan.rules.size >= plan.rules.size
        };
        let all = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = all().iter().rfind(serves) {
            // A smaller portfolio stops sooner on the same way down the ranking.
            let first = |round: &Round| Round {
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
        let rounds: Arc<[Round]> = backtest.choose(progress)?.into();
        all().push(Known { market, plan: plan.clone(), warm_up, rounds: rounds.clone() });
        Ok(rounds)
    }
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
