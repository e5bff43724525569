//! The book's state, and what may be asked of it between two bars.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::pauses::{Pauses, Scope};
use crate::account::{Account, AccountData};
use crate::events::EventLog;
use crate::market::Symbol;
use crate::risk::RiskManager;
use crate::spread::{SpreadState, SpreadTrader, StopRule};
use crate::{
    Actor, Control, DataSeries, Error, Event, Limits, Outcome, Position, Record, Stamp, Statement,
};

/// How a book reports, and the order in which it sums cash. Spreads trade by the same rules in both.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BookKind {
    /// One spread for one round. Its events are the account's own, and name no pair and no round.
    LonePair,
    /// Any number of spreads and rounds. Each spread's events name its pair.
    Portfolio,
}

/// Spreads that trade on one account, a round at a time.
///
/// It neither chooses spreads nor holds prices: it is given each round's [`SpreadTrader`]s, and asks
/// for one bar's quotes at each [`step`](Self::step).
pub struct Book {
    pub(super) kind: BookKind,
    capital: f64,
    days_per_year: f64,
    pub(super) account: Account,
    /// The carried spreads, and then this round's, in rank order.
    pub(super) spreads: Vec<SpreadTrader>,
    /// During a round's first bar, the old spreads that have yet to be taken off the account.
    pub(super) leaving: Vec<SpreadTrader>,
    pub(super) carries_positions: bool,
    pub(super) risk: Option<Box<RiskManager>>,
    pub(super) next_round: Option<NextRound>,
    pub(super) log: EventLog,
    pub(super) pauses: Pauses,
    pub(super) stop_rule: StopRule,
    pub(super) last_bar: Option<Stamp>,
    is_traced: bool,
    /// Set while a step is under way, so that it stays set if the step fails or is dropped.
    is_broken: bool,
}

pub(super) struct NextRound {
    pub number: usize,
    pub spreads: Vec<SpreadTrader>,
}

impl Book {
    /// An account of `capital` dollars, with no spreads yet.
    pub fn new(kind: BookKind, capital: f64, days_per_year: f64, limits: Limits) -> Self {
        Self {
            kind,
            capital,
            days_per_year,
            account: Account::new(capital, limits),
            spreads: Vec::new(),
            leaving: Vec::new(),
            carries_positions: false,
            risk: None,
            next_round: None,
            log: EventLog::new(),
            pauses: Pauses::default(),
            stop_rule: StopRule::default(),
            last_bar: None,
            is_traced: true,
            is_broken: false,
        }
    }

    /// Gives the account its instruments and rates, from the next round on.
    pub fn set_account_data(&mut self, data: Arc<AccountData>) {
        self.account.set_data(data);
    }

    /// Adds one series to those of the account, likewise.
    pub(crate) fn add_series(&mut self, name: String, series: DataSeries) {
        self.account.add_series(name, series);
    }

    /// Gives the account a risk actor called `name`, before its first round.
    ///
    /// # Errors
    /// If one of its settings is impossible.
    pub fn set_risk(&mut self, name: &'static str, actor: Box<dyn Actor>) -> Result<(), Error> {
        self.risk = Some(Box::new(RiskManager::new(name, actor, self.days_per_year)?));
        Ok(())
    }

    pub(crate) fn has_risk(&self) -> bool {
        self.risk.is_some()
    }

    /// Sets whether a position that is open at the end of its round stays through the next.
    pub fn set_carry(&mut self, carries_positions: bool) {
        self.carries_positions = carries_positions;
    }

    /// Gives the name of each symbol's group, for [`Limits::max_group`].
    pub fn set_groups(&mut self, groups: &BTreeMap<String, String>) {
        self.account.set_groups(groups);
    }

    /// Has the account keep a [`Statement`], whose size grows with the bars.
    pub fn keep_statement(&mut self) {
        self.account.keep_statement();
    }

    /// That statement, which ends here.
    pub fn take_statement(&mut self) -> Option<Statement> {
        self.account.take_statement()
    }

    /// Keeps its events out of `tracing`.
    pub fn stop_tracing(&mut self) {
        self.is_traced = false;
    }

    /// Leaves out the events that each spread has on every bar, which is faster. What remains is
    /// enough for [`add_bar_to`](Self::add_bar_to).
    pub fn skip_routine_events(&mut self) {
        self.keep_routine_events(false);
    }

    /// Sets whether those events are logged.
    pub fn keep_routine_events(&mut self, are_kept: bool) {
        self.log.keeps_routine = are_kept;
    }

    /// Sets when prices count as stopped, from the next bar on.
    pub fn set_stop_rule(&mut self, rule: StopRule) {
        self.stop_rule = rule;
    }

    /// Tells the actors of this round, and of one that is about to begin, whether to
    /// [follow an earlier release's rules](crate::Context::follows_earlier_rules).
    pub fn show_earlier_rules(&mut self, are_followed: bool) {
        let next = self.next_round.iter_mut().flat_map(|round| &mut round.spreads);
        for spread in self.spreads.iter_mut().chain(next) {
            spread.show_earlier_rules(are_followed);
        }
    }

    /// Says that one of the book's shares of `symbol` is `multiple` real ones, as adjusted prices
    /// make it after a split or a dividend. Entries are then cut to lots of real shares.
    pub fn set_share_multiple(&mut self, symbol: &Symbol, multiple: f64) {
        self.account.set_share_multiple(symbol, multiple);
    }

    /// Whether its events go to `tracing`, and that is listening.
    #[inline]
    pub fn is_traced(&self) -> bool {
        self.is_traced && Record::is_tracing_on()
    }

    /// Makes the next bar the first of round `number`: the old spreads close at its close unless
    /// they are carried, and `spreads`, in rank order, take it.
    pub fn begin_round(&mut self, number: usize, spreads: Vec<SpreadTrader>) {
        self.next_round = Some(NextRound { number, spreads });
    }

    /// Steps in between two bars, for the spreads of `scope`. A pause also holds in later rounds. The
    /// [`records`](Self::records) are then those that this caused.
    ///
    /// # Errors
    /// If an actor fails on one of those events, or an earlier step failed.
    pub async fn control(&mut self, control: Control, scope: &Scope) -> Result<(), Error> {
        self.start_step()?;
        self.pauses.follow(control, scope);
        for spread in &mut self.spreads {
            if scope.includes(spread.pair(), spread.legs().held_symbols()) {
                let done = spread.control(&mut self.account, &mut self.log, control).await;
                done.map_err(|error| *spread.blame(error))?;
                spread.is_paused = self.pauses.include(spread.pair(), spread.legs().held_symbols());
            }
        }
        self.finish_step();
        Ok(())
    }

    #[inline]
    pub(super) fn start_step(&mut self) -> Result<(), Error> {
        if self.is_broken {
            return Err(Error::Stopped);
        }
        self.is_broken = true;
        self.log.clear();
        Ok(())
    }

    #[inline]
    pub(super) fn finish_step(&mut self) {
        self.is_broken = false;
        if !self.log.records().is_empty() && self.is_traced() {
            self.log.records().iter().for_each(Record::trace);
        }
    }

    /// Whether a step failed half-way, after which it takes no more.
    #[inline]
    pub(crate) fn is_broken(&self) -> bool {
        self.is_broken
    }

    /// The events of the last step.
    #[inline]
    pub fn records(&self) -> &[Record] {
        self.log.records()
    }

    /// An empty [`Outcome`] for this book.
    pub fn new_outcome(&self) -> Outcome {
        Outcome::new(self.capital, self.days_per_year)
    }

    /// Adds the bar that was just played to `outcome`, unless it was a warm-up's.
    #[inline(always)]
    pub fn add_bar_to(&self, outcome: &mut Outcome) {
        match self.lone_pair() {
            Some(spread) if spread.is_warming_up() => {}
            Some(spread) if !self.log.keeps_routine && self.risk.is_none() => {
                outcome.add(spread.day(self.account.mark()), spread.values(), self.records());
            }
            _ => self.add_logged_bar_to(outcome),
        }
    }

    /// The same where the log has some of the bar's values, or all of them.
    fn add_logged_bar_to(&self, outcome: &mut Outcome) {
        if let Some(table) = &mut outcome.spreads {
            for spread in &self.spreads {
                let serial = self.account.ledger(spread.id()).serial();
                table.name_spread(serial, spread.round, spread.pair());
                if spread.has_bar() {
                    let held = self.position_of(spread).map(|position| (position.side, position.z));
                    table.add_row(outcome.days.len(), serial, spread.z(), held, spread.values());
                }
            }
        }
        match self.lone_pair().filter(|_| !self.log.keeps_routine) {
            Some(spread) => {
                let logged = self.records().iter().filter_map(|record| match &record.event {
                    Event::Value(value) => Some(value),
                    _ => None,
                });
                let values = spread.values().iter().chain(logged);
                outcome.add(spread.day(self.account.mark()), values, self.records());
            }
            None => outcome.add_day(self.records()),
        }
    }

    /// Whether the last bar was a warm-up's, which has no mark. Only a lone pair can be given its
    /// warm-up a bar at a time.
    #[inline]
    pub(super) fn is_warming_up(&self) -> bool {
        self.lone_pair().is_some_and(SpreadTrader::is_warming_up)
    }

    /// The equity at the last close.
    #[inline]
    pub fn equity(&self) -> f64 {
        self.account.equity()
    }

    /// Each symbol that is held, with its shares netted over all spreads, in the order of their names.
    pub fn holdings(&self) -> impl Iterator<Item = (&Symbol, f64)> {
        self.account.holdings()
    }

    /// Where each carried spread that is still open stands, and then each of this round's, in rank order.
    pub fn spreads(&self) -> impl Iterator<Item = SpreadState> {
        self.current_spreads().map(|spread| spread.state(Some(&self.account)))
    }

    /// Those spreads. A carried one that has closed is none of them.
    pub(super) fn current_spreads(&self) -> impl Iterator<Item = &SpreadTrader> {
        self.spreads.iter().filter(|spread| {
            let ledger = self.account.ledger(spread.id());
            !ledger.is_carried() || ledger.position().is_some()
        })
    }

    /// Whether entries are paused for every pair that was not resumed by name.
    pub fn is_paused(&self) -> bool {
        self.pauses.all()
    }

    /// A lone pair's spread, once its round has begun.
    #[inline]
    pub(crate) fn lone_pair(&self) -> Option<&SpreadTrader> {
        match self.kind {
            BookKind::LonePair => self.spreads.first(),
            BookKind::Portfolio => None,
        }
    }

    pub(crate) fn position_of(&self, spread: &SpreadTrader) -> Option<&Position> {
        self.account.ledger(spread.id()).position()
    }

    pub(crate) fn into_spreads(self) -> Vec<SpreadTrader> {
        self.spreads
    }
}
