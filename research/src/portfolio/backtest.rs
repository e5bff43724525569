use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use spreadline_engine::book::AccountData;
use spreadline_engine::market::Market;
use spreadline_engine::{Outcome, Record};
use spreadline_strategies::Registry;

use super::chooser::{Chooser, ChosenRound};
use super::pick::{Pick, traded_columns};
use super::plan::Plan;
use crate::simulation::{PriceTable, RoundPlan, Rounds, Simulation};
use crate::{Error, Progress};

/// The candidate pairs that are ranked at once, in all rounds together, which bounds the memory.
const PAIRS_AT_ONCE: usize = 1 << 23;

/// A plan and a market: all that is needed to choose a portfolio's pairs and replay them.
///
/// The methods block; an actor may still await, since it runs on a tokio runtime.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PortfolioBacktest<'a> {
    /// The actors and selectors that the plan may name.
    pub registry: &'a Registry,
    /// The plan.
    pub plan: Plan,
    /// The universe's whole history.
    pub market: &'a Market,
    /// Its instruments and rates.
    pub(crate) data: Arc<AccountData>,
}

impl<'a> PortfolioBacktest<'a> {
    /// Joins a plan and a market.
    pub fn new(registry: &'a Registry, plan: Plan, market: &'a Market) -> Self {
        Self { registry, plan, market, data: Arc::default() }
    }

    /// The same backtest on an account with these instruments and rates.
    #[doc(hidden)]
    #[must_use]
    pub fn with_account_data(self, data: Arc<AccountData>) -> Self {
        Self { data, ..self }
    }

    /// The same backtest with another plan.
    pub fn with_plan(&self, plan: Plan) -> Self {
        Self { plan, data: self.data.clone(), ..*self }
    }

    /// What chooses each round's pairs.
    ///
    /// # Errors
    /// If the plan's strategy can't be built.
    #[doc(hidden)]
    pub fn chooser(&self) -> Result<Chooser<'_>, Error> {
        Ok(Chooser::new(self.registry, &self.plan, self.market)?.with_data(&self.data.series))
    }

    /// The places of the calendar's bars that are traded.
    pub fn traded(&self) -> Range<usize> {
        self.market.locate(self.plan.trading())
    }

    /// The rounds that have a bar.
    pub(crate) fn round_numbers(&self) -> Result<Vec<usize>, Error> {
        let stamps = &self.market.stamps()[self.traded()];
        let days = stamps.chunk_by(|one, next| one.date == next.date).map(|day| day[0].date);
        let mut numbers: Vec<_> =
            days.filter_map(|date| self.plan.schedule.round_on(date)).collect();
        numbers.dedup();
        if numbers.is_empty() {
            Err(spreadline_engine::Error::NoTradingDays.into())
        } else {
            Ok(numbers)
        }
    }

    /// Chooses the pairs of every round that has a bar, on all cores.
    ///
    /// # Errors
    /// If no bar is traded, a round has too little history, or the selector fails.
    pub fn choose(&self, progress: &Progress) -> Result<Vec<ChosenRound>, Error> {
        progress.expect(self.round_numbers()?.len());
        self.choose_expected(progress)
    }

    /// The same, where `progress` already expects the rounds.
    pub(super) fn choose_expected(&self, progress: &Progress) -> Result<Vec<ChosenRound>, Error> {
        let numbers = self.round_numbers()?;
        let chooser = self.chooser()?;
        let choose = |number: &usize| {
            progress.proceed()?;
            chooser.choose(*number).inspect(|_| progress.advance(1))
        };
        let at_once = match self.plan.is_factor_book() {
            // It ranks symbols and not pairs.
            true => numbers.len(),
            false => 2 * PAIRS_AT_ONCE / self.market.listings().len().pow(2),
        };
        let batches = numbers.chunks(at_once.max(1));
        // Gathering a batch whole makes the error the earliest round's, on any number of threads.
        batches.flat_map(|batch| batch.par_iter().map(choose).collect::<Vec<_>>()).collect()
    }

    /// The places of each round's bars. Its positions close on the bar after them, if there is one,
    /// unless they are carried.
    #[doc(hidden)]
    pub fn bars_of(&self, rounds: &[ChosenRound]) -> Vec<Range<usize>> {
        let starts = rounds.iter().map(|round| self.market.locate(round.formation).end);
        let ends = starts.clone().skip(1).chain([self.traded().end]);
        starts.zip(ends).map(|(start, end)| start..end).collect()
    }

    /// Trades `rounds`, leaving no trace in the logs.
    ///
    /// # Errors
    /// If an actor fails, or an order is due at an open that the prices lack.
    pub fn replay(&self, rounds: &[ChosenRound]) -> Result<Outcome, Error> {
        self.simulation(&self.schedule(rounds), self.market).replay()
    }

    /// The same, and keeps [each spread's z](Outcome::spreads).
    ///
    /// # Errors
    /// As for [`replay`](Self::replay).
    pub fn replay_with_spreads(&self, rounds: &[ChosenRound]) -> Result<Outcome, Error> {
        self.simulation(&self.schedule(rounds), self.market).with_spreads().replay()
    }

    /// Trades `rounds`, and shows every event to `tracing`, if that is listening.
    ///
    /// # Errors
    /// As for [`replay`](Self::replay).
    pub fn replay_traced(&self, rounds: &[ChosenRound]) -> Result<Outcome, Error> {
        self.simulation(&self.schedule(rounds), self.market).replay_traced()
    }

    /// Trades `rounds`, and shows every event to `observe` and to `tracing`.
    ///
    /// # Errors
    /// As for [`replay`](Self::replay).
    pub fn replay_with(
        &self,
        rounds: &[ChosenRound],
        mut observe: impl FnMut(&Record) + Send,
    ) -> Result<Outcome, Error> {
        self.simulation(&self.schedule(rounds), self.market).replay_with(&mut observe)
    }

    /// The chosen `rounds`, with the bars that each trades.
    #[doc(hidden)]
    pub fn schedule(&self, rounds: &[ChosenRound]) -> Rounds {
        let mut plans = Vec::with_capacity(rounds.len());
        for (round, bars) in rounds.iter().zip(self.bars_of(rounds)) {
            let spreads = round.picks.iter().map(Pick::spread).collect();
            plans.push(RoundPlan { number: round.number, bars, spreads });
        }
        let traded = traded_columns(rounds.iter().flat_map(|round| &round.picks));
        let symbols = traded.into_iter().map(|column| self.market.symbols()[column].as_str());
        let groups = self.plan.roster.groups_of(symbols);
        let rules = &self.plan.rules;
        Rounds::of_portfolio(plans, rules.limits(), self.data.clone(), groups)
            .with_carry(rules.carry)
    }

    /// The plan's strategy, trading `rounds` on the market or on other `prices` of its calendar.
    pub(crate) fn simulation<'b, P: PriceTable>(
        &'b self,
        rounds: &'b Rounds,
        prices: &'b P,
    ) -> Simulation<'b, P> {
        Simulation::new(self.registry, &self.plan.strategy, rounds, prices)
    }
}
