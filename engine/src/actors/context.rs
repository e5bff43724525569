use std::sync::Arc;

use chrono::NaiveTime;

use super::details::{ContextDetails, Leg};
use super::outbox::{ChangeRequest, Outbox, Output, RiskRequest};
use crate::market::Symbol;
use crate::performance::DAYS_PER_YEAR;
use crate::{
    Action, BoxError, Date, Formation, Hedge, Pair, Position, Side, Signal, SpreadPosition, Stamp,
    Text,
};

/// All that an actor may know besides its events, and all that it may do.
///
/// Each stage has its own verbs, and using another stage's stops the run with an error. Any actor
/// may [`publish`](Self::publish).
///
/// | stage | verbs |
/// |---|---|
/// | estimator | [`set_hedge`](Self::set_hedge) |
/// | signal | [`enter`](Self::enter), [`exit`](Self::exit), [`resize`](Self::resize), [`rehedge`](Self::rehedge) |
/// | guard | `exit`, `resize`, `rehedge`, [`refuse`](Self::refuse) |
/// | sizer | [`order`](Self::order), `refuse` |
/// | risk actor | [`set_scale`](Self::set_scale), [`close`](Self::close), [`close_all`](Self::close_all), `refuse` |
#[derive(Debug)]
pub struct Context {
    pub(crate) now: Stamp,
    pub(crate) pair: Option<Pair>,
    pub(crate) warming_up: bool,
    pub(crate) formation: Option<Formation>,
    pub(crate) hedge: Option<Hedge>,
    /// A copy of the spread's position. The account's own is out of an actor's reach.
    pub(crate) position: Option<Position>,
    pub(crate) equity: f64,
    pub(crate) equity_at_entry: Option<f64>,
    pub(crate) follows_earlier_rules: bool,
    pub(crate) days_per_year: f64,
    details: Arc<ContextDetails>,
    pub(super) outbox: Outbox,
    /// Set by an actor that has no synchronous handler.
    pub(crate) unhandled: bool,
}

impl Context {
    pub(crate) fn new(capital: f64, formation: Option<Formation>) -> Self {
        Self {
            now: Date::MIN.into(),
            pair: None,
            warming_up: true,
            formation,
            hedge: None,
            position: None,
            equity: capital,
            equity_at_entry: None,
            follows_earlier_rules: false,
            days_per_year: DAYS_PER_YEAR,
            details: Arc::default(),
            outbox: Outbox::default(),
            unhandled: false,
        }
    }

    /// Its lists, for a front that copies a context on every event.
    #[doc(hidden)]
    pub fn details(&self) -> &Arc<ContextDetails> {
        &self.details
    }

    pub(crate) fn details_mut(&mut self) -> &mut ContextDetails {
        Arc::make_mut(&mut self.details)
    }

    /// The account's equity when this spread's latest entry was decided, which is what sized that entry.
    #[doc(hidden)]
    pub fn equity_at_entry(&self) -> Option<f64> {
        self.equity_at_entry
    }

    /// Today.
    pub fn date(&self) -> Date {
        self.now.date
    }

    /// What the exchange's clock showed when this bar started. A daily bar has no time.
    pub fn time(&self) -> Option<NaiveTime> {
        self.now.time.map(|time| time.clock())
    }

    /// The date and the time together.
    pub fn stamp(&self) -> Stamp {
        self.now
    }

    /// In a portfolio, the pair that this actor serves. For the risk actor, it is the pair of the
    /// order, fill or trade being handled.
    pub fn pair(&self) -> Option<&Pair> {
        self.pair.as_ref()
    }

    /// Whether today precedes trading. Entries are refused on such days.
    #[inline]
    pub fn is_warming_up(&self) -> bool {
        self.warming_up
    }

    /// The fit made before trading, if the pipeline was given one.
    #[inline]
    pub fn formation(&self) -> Option<&Formation> {
        self.formation.as_ref()
    }

    /// Today's hedge, once the estimator has published it.
    #[inline]
    pub fn hedge(&self) -> Option<Hedge> {
        self.hedge
    }

    /// The open position, valued at the latest prices released.
    #[inline]
    pub fn position(&self) -> Option<&Position> {
        self.position.as_ref()
    }

    /// Cash plus both legs, at the latest prices released. In a portfolio, the whole account's.
    #[inline]
    pub fn equity(&self) -> f64 {
        self.equity
    }

    /// The trading days in a year, by which results are annualised.
    pub fn days_per_year(&self) -> f64 {
        self.days_per_year
    }

    /// The spread's legs, Y first. The risk actor has none.
    pub fn legs(&self) -> &[Leg] {
        self.details.legs()
    }

    /// Whether the spread is one stock against its factors. Its other legs are then only a hedge.
    pub fn is_factor_spread(&self) -> bool {
        self.details.is_factor_spread()
    }

    /// The latest known value of the series `name`, or none if it has had none yet. Until a bar's
    /// closes are released, that is what was known at the bar before. There is no way to ask for a date.
    ///
    /// ```
    /// # use spreadline_engine::{Actor, ActorResult, Context, Event};
    /// struct Calm;
    ///
    /// impl Actor for Calm {
    ///     fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
    ///         let adds_risk = event.is_entry() || event.is_increase();
    ///         if adds_risk && ctx.data("vix")?.is_none_or(|vix| vix > 30.0) {
    ///             ctx.refuse("the market is not calm");
    ///         }
    ///         Ok(())
    ///     }
    /// }
    /// ```
    ///
    /// # Errors
    /// If there is no such series, or it has a value for each symbol.
    pub fn data(&self, name: &str) -> Result<Option<f64>, BoxError> {
        self.details.data(name)
    }

    /// The same for the symbol at the place `leg` among the [`legs`](Self::legs): 0 is Y, and 1 is X. A
    /// series of the market gives every leg its one value.
    ///
    /// # Errors
    /// If there is no such series, or no such leg.
    pub fn leg_data(&self, name: &str, leg: usize) -> Result<Option<f64>, BoxError> {
        self.details.leg_data(name, leg)
    }

    /// Each symbol that the account holds, with its shares netted over all spreads, in the order of
    /// their names. A bar's fills count once its closes are released.
    pub fn holdings(&self) -> Vec<(Symbol, f64)> {
        self.details.holdings()
    }

    /// For the risk actor: every spread's open position.
    ///
    /// # Errors
    /// If another actor asks.
    pub fn positions(&self) -> Result<&[SpreadPosition], BoxError> {
        self.details.positions()
    }

    /// The account's scale, which is 1 unless the risk actor has [set](Self::set_scale) another.
    pub fn scale(&self) -> f64 {
        self.details.scale()
    }

    /// Whether an earlier release traded this bar of a paper account. A built-in actor whose rule has
    /// been corrected since then must act as it did, or the account could not be restored.
    #[doc(hidden)]
    pub fn follows_earlier_rules(&self) -> bool {
        self.follows_earlier_rules
    }

    /// Publishes today's hedge, in answer to [`Event::DayStart`](crate::Event::DayStart).
    #[inline]
    pub fn set_hedge(&mut self, hedge: Hedge) {
        self.outbox.push_hedge(hedge);
    }

    /// Asks to open a position, in answer to a bar or a spread.
    pub fn enter(&mut self, side: Side) {
        self.enter_because(side, "signal");
    }

    /// Like [`enter`](Self::enter), with a reason for the log.
    pub fn enter_because(&mut self, side: Side, reason: impl Into<Text>) {
        let signal = Signal { action: Action::Enter(side), reason: reason.into() };
        self.outbox.push(Output::Signal { signal, may_stop: false });
    }

    /// Asks to close the position, in answer to a bar or a spread. The trade records `reason`.
    ///
    /// A guard's exit is a stop: entries are then refused until a day on which the signal asks
    /// for none, and z is back inside its [`entry_band`](crate::Actor::entry_band).
    pub fn exit(&mut self, reason: impl Into<Text>) {
        let signal = Signal { action: Action::Exit, reason: reason.into() };
        self.outbox.push(Output::Signal { signal, may_stop: true });
    }

    /// Like [`exit`](Self::exit), but never a stop: for a guard that closes by the clock, and has
    /// nothing against the spread.
    pub fn flatten(&mut self, reason: impl Into<Text>) {
        let signal = Signal { action: Action::Exit, reason: reason.into() };
        self.outbox.push(Output::Signal { signal, may_stop: false });
    }

    /// Asks to multiply the position's shares by `size` over its present [size](Position::size), in
    /// answer to a bar or a spread. It stays one trade, with the hedge of its entry.
    ///
    /// An increase passes the guards and the limits, but not the sizer. An exit on the same bar comes
    /// first. Asking for the present size does nothing.
    pub fn resize(&mut self, size: f64) {
        self.outbox.push(Output::Change(ChangeRequest::Resize(size)));
    }

    /// Asks to keep Y's shares, and bring X to today's β times their value, in answer to a bar or a
    /// spread. It is skipped on a bar that has an exit or a resize.
    pub fn rehedge(&mut self) {
        self.outbox.push(Output::Change(ChangeRequest::Rehedge));
    }

    /// For the risk actor: multiplies every later entry by `scale`, and every open position by its
    /// change. Like the next two, it takes effect at this bar's mark, so its orders fill on a later bar.
    pub fn set_scale(&mut self, scale: f64) {
        self.outbox.push(Output::Risk(RiskRequest::SetScale(scale)));
    }

    /// For the risk actor: closes the position of `pair`, or cancels its waiting entry. That is a stop,
    /// as a guard's [`exit`](Self::exit) is.
    pub fn close(&mut self, pair: &Pair, reason: impl Into<Text>) {
        self.outbox.push(Output::Risk(RiskRequest::Close(Some(pair.clone()), reason.into())));
    }

    /// For the risk actor: the same for every spread.
    pub fn close_all(&mut self, reason: impl Into<Text>) {
        self.outbox.push(Output::Risk(RiskRequest::Close(None, reason.into())));
    }

    /// Turns down the entry or the increase being handled.
    pub fn refuse(&mut self, reason: impl Into<Text>) {
        self.outbox.push(Output::Refuse(reason.into()));
    }

    /// Sizes the entry being handled at `notional` dollars of Y, against β times as many of X.
    pub fn order(&mut self, notional: f64) {
        self.outbox.push(Output::Order(notional));
    }

    /// Records a named value for today, which becomes a column of `daily.csv` and a chart.
    /// A value that is not finite counts as undefined, and leaves its cell empty.
    ///
    /// A name that another actor used first becomes `name_2`. `volatility` is the sizer's.
    #[inline]
    pub fn publish(&mut self, name: impl Into<Text>, value: f64) {
        if value.is_finite() {
            self.outbox.push_value(name.into(), value);
        }
    }
}
