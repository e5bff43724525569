//! Steps the engine's book through a simulation's rounds.

use std::sync::Arc;

use spreadline_engine::book::{AccountData, Book, PriceKey, SpreadTrader};
use spreadline_engine::{Outcome, Record, SpreadTable};
use spreadline_strategies::{Registry, Strategy};

use super::price_table::PriceTable;
use super::rounds::{RoundPlan, Rounds, traders};
use crate::blocking::try_block_on;
use crate::{Error, Progress};

/// How many times a replay reports its progress. Doing so on every bar would slow a lone pair.
const PROGRESS_REPORTS: usize = 1_000;

/// A strategy, the rounds that it trades, and their prices.
///
/// Each replay has fresh actors and fresh capital. The methods block; an actor may still await, since
/// it runs on a tokio runtime.
pub struct Simulation<'a, P: ?Sized> {
    registry: &'a Registry,
    strategy: &'a Strategy,
    rounds: &'a Rounds,
    prices: &'a P,
    has_signal: bool,
    keeps_statement: bool,
    keeps_spreads: bool,
    /// What each round has in place of the account's data, if anything.
    data_by_round: &'a [Arc<AccountData>],
    /// The place of the first bar that is not played.
    end: usize,
    progress: Option<&'a Progress>,
}

impl<'a, P: PriceTable + ?Sized> Simulation<'a, P> {
    /// Joins the parts. `registry` has the actors that `strategy` names.
    pub fn new(
        registry: &'a Registry,
        strategy: &'a Strategy,
        rounds: &'a Rounds,
        prices: &'a P,
    ) -> Self {
        let end = rounds.traded().end;
        Self {
            registry,
            strategy,
            rounds,
            prices,
            has_signal: true,
            keeps_statement: false,
            keeps_spreads: false,
            data_by_round: &[],
            end,
            progress: None,
        }
    }

    /// Makes a replay count its bars in the current stage of `progress`, and stop if that is cancelled.
    #[must_use]
    pub fn with_progress(self, progress: &'a Progress) -> Self {
        Self { progress: Some(progress), ..self }
    }

    /// Gives each outcome its [`statement`](Outcome::statement).
    #[must_use]
    pub fn with_statement(self) -> Self {
        Self { keeps_statement: true, ..self }
    }

    /// Gives a portfolio's outcome its table of [`spreads`](Outcome::spreads).
    #[must_use]
    pub fn with_spreads(self) -> Self {
        Self { keeps_spreads: self.rounds.is_portfolio(), ..self }
    }

    /// Gives each round series of its own, as a surrogate needs.
    pub(crate) fn with_data_by_round(self, data_by_round: &'a [Arc<AccountData>]) -> Self {
        Self { data_by_round, ..self }
    }

    /// The bars that all the spreads play between them, warm-ups included.
    ///
    /// # Errors
    /// If a setting is impossible.
    pub fn spread_bars(&self) -> Result<usize, Error> {
        let warm_up = self.registry.spread_builder(self.strategy)?.build_trader()?.warm_up();
        let of_round = |round: &RoundPlan| round.spreads.len() * (warm_up + round.bars.len());
        Ok(self.rounds.all.iter().map(of_round).sum())
    }

    /// Leaves out the signal, so that it measures and never trades.
    pub(crate) fn without_signal(self) -> Self {
        Self { has_signal: false, ..self }
    }

    /// Stops before the bar at this place, and closes nothing for that, as a paper account would.
    pub(crate) fn until(self, end: usize) -> Self {
        Self { end: end.min(self.end), ..self }
    }

    /// Replays the rounds, leaving no trace in the logs.
    ///
    /// # Errors
    /// If a setting is impossible, the history is too short, an actor fails, or an order is due at
    /// an open that the prices lack.
    pub fn replay(&self) -> Result<Outcome, Error> {
        let mut book = self.open_book()?;
        book.stop_tracing();
        book.skip_routine_events();
        self.play(book, None)
    }

    /// Replays the rounds, and shows every event to `tracing`, if that is listening.
    ///
    /// # Errors
    /// As for [`replay`](Self::replay).
    pub fn replay_traced(&self) -> Result<Outcome, Error> {
        let is_traced = self.rounds.open_book(self.strategy)?.is_traced();
        if is_traced { self.replay_with(&mut |_| {}) } else { self.replay() }
    }

    /// Replays the rounds, and shows every event to `observe` and to `tracing`.
    ///
    /// # Errors
    /// As for [`replay`](Self::replay).
    pub fn replay_with(&self, observe: &mut (dyn FnMut(&Record) + Send)) -> Result<Outcome, Error> {
        let (rounds, bars) = (self.rounds.all.len(), self.rounds.traded().len());
        let _span = tracing::debug_span!("replay", rounds, bars).entered();
        self.play(self.open_book()?, Some(observe))
    }

    fn open_book(&self) -> Result<Book, Error> {
        let mut book = self.rounds.open_book(self.strategy)?;
        self.registry.add_risk_actor(&mut book, self.strategy)?;
        if self.keeps_statement {
            book.keep_statement();
        }
        Ok(book)
    }

    fn play(
        &self,
        mut book: Book,
        mut observe: Option<&mut (dyn FnMut(&Record) + Send)>,
    ) -> Result<Outcome, Error> {
        let (prices, traded) = (self.prices, self.rounds.traded());
        let mut outcome = book.new_outcome();
        outcome.days.reserve(traded.len());
        outcome.spreads = self.keeps_spreads.then(SpreadTable::default);
        let bars_per_report = traded.len().div_ceil(PROGRESS_REPORTS);
        let mut unreported = 0;
        if let Some(progress) = self.progress {
            progress.expect(traded.len());
        }
        try_block_on(async {
            for (place, round) in self.rounds.all.iter().enumerate() {
                if round.bars.start >= self.end {
                    break;
                }
                if let Some(data) = self.data_by_round.get(place) {
                    book.set_account_data(data.clone());
                }
                book.begin_round(round.number, self.traders(place, round)?);
                for bar in round.bars.start..round.bars.end.min(self.end) {
                    let quotes = move |key| prices.quote(key, bar);
                    let is_last = bar + 1 == traded.end;
                    book.step(prices.stamp(bar), &quotes, is_last).await.map_err(|error| *error)?;
                    if let Some(observe) = &mut observe {
                        book.records().iter().for_each(observe);
                    }
                    book.add_bar_to(&mut outcome);
                    unreported += 1;
                    if let Some(progress) = self.progress
                        && unreported == bars_per_report
                    {
                        progress.advance(std::mem::take(&mut unreported));
                        progress.proceed()?;
                    }
                }
            }
            outcome.statement = book.take_statement();
            Ok(outcome)
        })?
    }

    /// Fresh actors for each spread of `round`, which is at this `place` among the rounds.
    fn traders(&self, place: usize, round: &RoundPlan) -> Result<Vec<SpreadTrader>, Error> {
        let actors = || {
            let actors = self.registry.spread_builder(self.strategy)?;
            Ok(if self.has_signal { actors } else { actors.without_signal() })
        };
        let key = |column| PriceKey { round: place, column };
        traders(&round.spreads, actors, key, self.prices, round.bars.start)
    }
}
