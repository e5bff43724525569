use std::collections::VecDeque;

use futures_util::{TryStreamExt, stream};
use tokio_stream::Stream;

use super::feed_reader::FeedReader;
use crate::book::{Book, Scope};
use crate::error::StepResult;
use crate::spread::{PriceKey, SpreadTrader};
use crate::{
    Bar, Control, Date, Error, Feed, InvalidSetting, Outcome, Position, Quote, Record, Stamp,
    WaitingOrder,
};

/// The actors and the broker, run in stage order, one day at a time.
///
/// [`run`](Self::run) replays a whole feed. [`step`](Self::step) takes one bar and leaves any
/// position open, as trading on live bars needs.
pub struct Pipeline {
    book: Book,
    /// The actors, until their first bar, when they join the book.
    unstarted: Option<Box<SpreadTrader>>,
    warm_up: usize,
    from: Option<Date>,
    to: Option<Date>,
    /// The latest bars before `from`, held back until it is known which are the warm-up.
    history: VecDeque<Bar>,
    last_bar: Option<Stamp>,
    /// Whether trading was to start with too few bars for the warm-up.
    failed_to_start: bool,
}

impl Pipeline {
    pub(super) fn new(
        book: Book,
        trader: SpreadTrader,
        from: Option<Date>,
        to: Option<Date>,
    ) -> Self {
        Self {
            book,
            warm_up: trader.warm_up(),
            unstarted: Some(Box::new(trader)),
            from,
            to,
            history: VecDeque::new(),
            last_bar: None,
            failed_to_start: false,
        }
    }

    /// Its actors, to trade on another account. Nothing of its own account can go with them.
    pub(crate) fn into_trader(self) -> Result<SpreadTrader, Error> {
        let refuse = |problem| {
            Err(Error::Setting {
                owner: "member",
                invalid: InvalidSetting::new("pipeline", problem),
            })
        };
        if self.position().is_some() || self.waiting_order().is_some() {
            return refuse("has a position or an order on its own account; build a new one");
        }
        if self.book.has_risk() {
            return refuse(
                "has a risk actor, which serves a whole account; give it to the portfolio",
            );
        }
        match self.unstarted {
            Some(trader) => Ok(*trader),
            None => self.book.into_spreads().pop().ok_or(Error::Stopped),
        }
    }

    /// The bars needed before trading starts: the sum of the actors' needs.
    pub fn warm_up(&self) -> usize {
        self.warm_up
    }

    /// The open position, at the last close.
    pub fn position(&self) -> Option<&Position> {
        self.book.position_of(self.book.lone_pair()?)
    }

    /// The equity at the last close.
    pub fn equity(&self) -> f64 {
        self.book.equity()
    }

    /// The order that is waiting for its fill.
    pub fn waiting_order(&self) -> Option<WaitingOrder> {
        self.book.spreads().next()?.waiting_order
    }

    /// Whether entries are paused.
    pub fn is_paused(&self) -> bool {
        self.book.is_paused()
    }

    /// An empty [`Outcome`] for this pipeline, to gather [`step`](Self::step)'s events in.
    pub fn new_outcome(&self) -> Outcome {
        self.book.new_outcome()
    }

    /// Takes one bar and returns the events that it caused.
    ///
    /// Bars before [`trading_from`](crate::PipelineBuilder::trading_from) cause none at first: the
    /// warm-up's events come with the first trading day's.
    ///
    /// # Errors
    /// If the bar is invalid or out of order, the history is too short, or an actor fails.
    /// After an actor's failure, or a dropped future, the pipeline takes no more bars.
    pub async fn step(&mut self, bar: &Bar) -> Result<&[Record], Error> {
        self.play(bar, false).await.map_err(|error| *error)
    }

    /// Steps in between two bars, and returns the events caused. They bear the last bar's stamp.
    ///
    /// # Errors
    /// If an actor fails on one of them, or has failed before.
    pub async fn control(&mut self, control: Control) -> Result<&[Record], Error> {
        self.check_running()?;
        self.book.control(control, &Scope::All).await?;
        Ok(self.book.records())
    }

    /// Replays a feed to its end, where any open position is closed.
    ///
    /// # Errors
    /// As for [`step`](Self::step); also if the feed fails or has no trading day.
    pub async fn run(mut self, feed: impl Feed) -> Result<Outcome, Error> {
        if !self.book.is_traced() {
            self.book.skip_routine_events();
        }
        self.run_with(feed, |_| {}).await
    }

    /// Like [`run`](Self::run), and shows every event to `observe`.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub async fn run_with(
        mut self,
        feed: impl Feed,
        mut observe: impl FnMut(&Record),
    ) -> Result<Outcome, Error> {
        let mut outcome = self.new_outcome();
        outcome.days.reserve(feed.bars_left());
        let mut reader = FeedReader::new(feed, self.to);
        loop {
            let next = match reader.ready() {
                None => reader.next().await?,
                ready => ready,
            };
            let Some((bar, is_last)) = next else { break };
            let records = self.play(&bar, is_last).await.map_err(|error| *error)?;
            records.iter().for_each(&mut observe);
            self.book.add_bar_to(&mut outcome);
        }
        self.check_traded()?;
        Ok(outcome)
    }

    /// Replays a feed as a stream of events, in memory that does not grow with the feed. The
    /// stream ends after its first error.
    pub fn events(self, feed: impl Feed) -> impl Stream<Item = Result<Record, Error>> + Send {
        let reader = FeedReader::new(feed, self.to);
        let days = stream::try_unfold((self, reader), |(mut pipeline, mut reader)| async move {
            let Some((bar, is_last)) = reader.next().await? else {
                return pipeline.check_traded().map(|()| None);
            };
            let records = pipeline.play(&bar, is_last).await.map_err(|error| *error)?.to_vec();
            Ok(Some((stream::iter(records.into_iter().map(Ok)), (pipeline, reader))))
        });
        days.try_flatten()
    }

    /// Plays `bar` and returns its events, or keeps it for the warm-up and returns none.
    #[inline]
    async fn play(&mut self, bar: &Bar, is_last: bool) -> StepResult<&[Record]> {
        self.check_bar(bar)?;
        if self.unstarted.is_some() {
            if self.from.is_some_and(|from| bar.date < from) {
                self.keep_for_warm_up(*bar);
                return Ok(&[]);
            }
            self.start(bar.stamp())?;
        }
        let quote = |key: PriceKey| Some(Quote::of_leg(bar, key.column));
        self.book.step(bar.stamp(), &quote, is_last).await?;
        Ok(self.book.records())
    }

    #[inline]
    fn check_running(&self) -> Result<(), Error> {
        if self.failed_to_start || self.book.is_broken() { Err(Error::Stopped) } else { Ok(()) }
    }

    /// A bar that is refused here does no harm: the pipeline can take the next.
    #[inline]
    fn check_bar(&mut self, bar: &Bar) -> StepResult {
        self.check_running()?;
        if !bar.is_valid() {
            return Err(Error::BadPrice(*bar).into());
        }
        if let Some(previous) = self.last_bar
            && bar.stamp() <= previous
        {
            return Err(Error::out_of_order(bar.stamp(), previous).into());
        }
        self.last_bar = Some(bar.stamp());
        Ok(())
    }

    fn keep_for_warm_up(&mut self, bar: Bar) {
        self.history.push_back(bar);
        if self.history.len() > self.warm_up {
            self.history.pop_front();
        }
    }

    /// Begins the pair's one round on the bar `first`. With no day to trade from, the warm-up is
    /// the bars that follow.
    fn start(&mut self, first: Stamp) -> StepResult {
        let Some(trader) = self.unstarted.take() else { return Ok(()) };
        let trader = match self.from {
            Some(_) => trader.with_history(self.history.make_contiguous(), first),
            None => Ok(*trader),
        };
        self.failed_to_start = trader.is_err();
        self.book.begin_round(0, vec![trader?]);
        Ok(())
    }

    fn check_traded(&self) -> Result<(), Error> {
        let found = self.book.lone_pair().map_or(0, SpreadTrader::bars_played);
        let needed = self.warm_up;
        match self.last_bar {
            _ if found > needed => Ok(()),
            Some(last) if found > 0 && found < needed => {
                Err(Error::short_history(last, needed, found))
            }
            _ => Err(Error::NoTradingDays),
        }
    }
}
