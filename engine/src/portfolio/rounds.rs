use std::cell::OnceCell;

use super::member::Member;
use crate::book::{Book, BookKind, PriceKey, Scope};
use crate::market::Symbol;
use crate::{Actor, Control, DataSeries, Error, Limits, Outcome, Pair, Quote, Record, Stamp};

/// Many pairs that trade on one account, a round at a time.
///
/// It neither chooses pairs nor holds prices: it is given each round's [`Member`]s, and asks for
/// one bar's quotes at each [`step`](Self::step).
pub struct Portfolio {
    book: Book,
    /// Where the pairs stand since the last step, once that is asked for.
    members: OnceCell<Vec<Member>>,
}

impl Portfolio {
    /// An account of `capital` dollars, with no pairs yet.
    pub fn new(capital: f64, days_per_year: f64, limits: Limits) -> Self {
        let book = Book::new(BookKind::Portfolio, capital, days_per_year, limits);
        Self { book, members: OnceCell::new() }
    }

    /// Sets whether a position that is open at the end of its round stays, with its own actors, until they
    /// close it or the next round ends. Its keys must still give its quotes.
    #[must_use]
    pub fn with_carry(mut self, carries_positions: bool) -> Self {
        self.book.set_carry(carries_positions);
        self
    }

    /// Gives all actors a series, which they read as [`Context::data`](crate::Context::data) of `name`.
    #[must_use]
    pub fn with_data(mut self, name: impl Into<String>, series: DataSeries) -> Self {
        self.book.add_series(name.into(), series);
        self
    }

    /// Sets the actor that serves the whole account.
    ///
    /// # Errors
    /// If one of its settings is impossible.
    pub fn with_risk(mut self, actor: impl Actor + 'static) -> Result<Self, Error> {
        self.book.set_risk(actor.name(), Box::new(actor))?;
        Ok(self)
    }

    /// Leaves out the events that each pair has on every bar, and keeps all out of `tracing`. What
    /// remains is enough for an [`Outcome`].
    #[must_use]
    pub fn quiet(mut self) -> Self {
        self.book.skip_routine_events();
        self.book.stop_tracing();
        self
    }

    /// Whether `tracing` is listening for the events of portfolios that aren't quiet.
    #[doc(hidden)]
    pub fn is_traced() -> bool {
        Record::is_tracing_on()
    }

    /// An empty [`Outcome`] for this portfolio, to gather [`step`](Self::step)'s events in.
    pub fn new_outcome(&self) -> Outcome {
        self.book.new_outcome()
    }

    /// Any carried pairs that are still open, and then this round's, in rank order.
    pub fn members(&self) -> &[Member] {
        self.members.get_or_init(|| self.book.spreads().map(Member::in_state).collect())
    }

    /// The equity at the last close.
    pub fn equity(&self) -> f64 {
        self.book.equity()
    }

    /// Each symbol that is held, with its shares netted over all pairs, in the order of their names.
    pub fn holdings(&self) -> impl Iterator<Item = (&Symbol, f64)> {
        self.book.holdings()
    }

    /// Whether entries are paused for every pair that was not resumed by name.
    pub fn is_paused(&self) -> bool {
        self.book.is_paused()
    }

    /// Makes the next bar the first of round `number`: the old pairs close at its close, and
    /// `members`, in rank order, take it.
    pub fn begin_round(&mut self, number: usize, members: Vec<Member>) {
        self.book
            .begin_round(number, members.into_iter().filter_map(Member::into_trader).collect());
    }

    /// Plays the bar of `now`, and returns the events that it caused. `quotes` gives a symbol's
    /// prices by its [key](Member::new), if it has any. On the `last` bar of a replay nothing opens
    /// and everything closes.
    ///
    /// # Errors
    /// If the bar is out of order, a price is not one, or an actor fails. After any but the first,
    /// or a dropped future, the portfolio takes no more bars.
    pub async fn step(
        &mut self,
        now: Stamp,
        quotes: impl Fn(usize) -> Option<Quote> + Send + Sync,
        last: bool,
    ) -> Result<&[Record], Error> {
        self.members.take();
        let quote = |key: PriceKey| quotes(key.column);
        self.book.step(now, &quote, last).await.map_err(|error| *error)?;
        Ok(self.book.records())
    }

    /// Steps in between two bars, for one pair (either way round) or for all, and returns the
    /// events caused. A pause also holds in later rounds.
    ///
    /// # Errors
    /// If an actor fails on one of those events.
    pub async fn control(
        &mut self,
        control: Control,
        pair: Option<&Pair>,
    ) -> Result<&[Record], Error> {
        self.members.take();
        self.book.control(control, &Scope::of(pair)).await?;
        Ok(self.book.records())
    }
}
