use chrono::NaiveTime;

use super::outbox::{Outbox, Output};
use crate::{Action, Date, Formation, Hedge, Pair, Position, Side, Signal, Stamp, Text};

/// All that an actor may know besides its events, and all that it may do.
///
/// Each stage has its own verbs: [`set_hedge`](Self::set_hedge) for the estimator,
/// [`enter`](Self::enter) and [`exit`](Self::exit) for the signal, `exit` and
/// [`refuse`](Self::refuse) for a guard, [`order`](Self::order) and `refuse` for the sizer. Using
/// another stage's verb stops the run with an error. Any actor may [`publish`](Self::publish).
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
    pub(crate) follows_earlier_rules: bool,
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
            follows_earlier_rules: false,
            outbox: Outbox::default(),
            unhandled: false,
        }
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

    /// In a portfolio, the pair that this actor serves.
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

    /// Turns down the entry in the [`Event::Signal`](crate::Event::Signal) being handled.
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
