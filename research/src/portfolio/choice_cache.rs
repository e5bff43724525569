use std::sync::{Arc, Mutex, PoisonError};

use spreadline_engine::book::AccountData;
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
    inputs: ChoiceInputs,
    rounds: Arc<[ChosenRound]>,
}

/// All that a choice of pairs depends on.
#[derive(Debug)]
struct ChoiceInputs {
    market: u64,
    /// A selector may read its series.
    data: Arc<AccountData>,
    plan: Plan,
    warm_up: usize,
}

impl ChoiceInputs {
    fn of(backtest: &PortfolioBacktest) -> Result<Self, Error> {
        let (market, warm_up) =
            (backtest.market.digest(fingerprint), backtest.chooser()?.warm_up());
        Ok(Self { market, data: backtest.data.clone(), plan: backtest.plan.clone(), warm_up })
    }

    /// Whether the pairs chosen from these start with those that `other` would give.
    fn serves(&self, other: &Self) -> bool {
        self.market == other.market
            && (Arc::ptr_eq(&self.data, &other.data) || self.data.series == other.data.series)
            && self.warm_up == other.warm_up
            && chooses_for(&self.plan, &other.plan)
    }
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
        let inputs = ChoiceInputs::of(backtest)?;
        match self.find(&inputs) {
            Some(rounds) => Ok(rounds),
            None => Ok(self.remember(inputs, backtest.choose(progress)?)),
        }
    }

    /// Makes every choice that `backtests` need, in their order. It counts them all first, so that
    /// `progress` only goes forward.
    pub(super) fn prepare<'a>(
        &self,
        backtests: impl IntoIterator<Item = &'a PortfolioBacktest<'a>>,
        progress: &Progress,
    ) -> Result<(), Error> {
        let mut missing: Vec<(ChoiceInputs, &PortfolioBacktest)> = Vec::new();
        for backtest in backtests {
            progress.proceed()?;
            let inputs = ChoiceInputs::of(backtest)?;
            let is_planned = missing.iter().any(|(earlier, _)| earlier.serves(&inputs));
            if !is_planned && self.find(&inputs).is_none() {
                progress.expect(backtest.round_numbers()?.len());
                missing.push((inputs, backtest));
            }
        }
        for (inputs, backtest) in missing {
            self.remember(inputs, backtest.choose_expected(progress)?);
        }
        Ok(())
    }

    fn find(&self, wanted: &ChoiceInputs) -> Option<Arc<[ChosenRound]>> {
        let all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = all.iter().rfind(|known| known.inputs.serves(wanted))?;
        let size = wanted.plan.rules.size;
        if known.inputs.plan.rules.size == size {
            return Some(known.rounds.clone());
        }
        // A smaller portfolio stops sooner on the same way down the ranking.
        let first = |round: &ChosenRound| ChosenRound {
            picks: round.picks.iter().take(size).cloned().collect(),
            ..round.clone()
        };
        Some(known.rounds.iter().map(first).collect())
    }

    fn remember(&self, inputs: ChoiceInputs, rounds: Vec<ChosenRound>) -> Arc<[ChosenRound]> {
        let rounds: Arc<[ChosenRound]> = rounds.into();
        let known = KnownChoice { inputs, rounds: rounds.clone() };
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(known);
        rounds
    }
}

/// Whether the pairs that the `known` plan chose start with those that `plan` would. Each setting is
/// named, so that a new one fails to compile until someone says whether it bears on the choice.
fn chooses_for(known: &Plan, plan: &Plan) -> bool {
    let Plan { selector, schedule, to, rules, roster, strategy } = plan;
    // The limits and carrying act on positions, after the pairs are chosen.
    let Rules {
        size,
        max_per_symbol,
        max_open: _,
        max_gross: _,
        max_net: _,
        max_holding: _,
        max_group: _,
        carry: _,
    } = rules;
    known.selector == *selector
        && known.schedule == *schedule
        && known.to == *to
        && known.roster == *roster
        && known.rules.size >= *size
        && known.rules.max_per_symbol == *max_per_symbol
        // Of the strategy only this counts, and the warm-up.
        && known.strategy.fits_like(strategy)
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
