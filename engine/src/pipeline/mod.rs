mod builder;
mod cast;
mod day;
mod names;

use std::collections::VecDeque;

use futures_util::{TryStreamExt, stream};
use tokio_stream::Stream;

pub use builder::PipelineBuilder;

use crate::broker::Broker;
use crate::{Bar, Date, Error, Feed, Outcome, Position, Record};
use cast::Cast;

/// The result of a step of a day. With its error boxed it fits in registers, which a day's many
/// awaits feel.
type Played<T = ()> = Result<T, Box<Error>>;

/// The actors and the broker, run in stage order, one day at a time.
///
/// [`run`](Self::run) replays a whole feed. [`step`](Self::step) takes one bar and leaves any
/// position open, which is how a paper account drives it.
pub struct Pipeline {
    cast: Cast,
    broker: Broker,
    warm_up: usize,
    from: Option<Date>,
    to: Option<Date>,
    days_per_year: f64,
    quiet: bool,
    /// The latest bars before `from`, held back until it is known which are the warm-up.
    history: VecDeque<Bar>,
    last_date: Option<Date>,
    days_played: usize,
    stopped_out: bool,
    failed: bool,
}

impl Pipeline {
    /// Starts putting a pipeline together.
    pub fn builder() -> PipelineBuilder {
        PipelineBuilder::default()
    }

    /// The days needed before trading starts: the sum of the actors' needs.
    pub fn warm_up(&self) -> usize {
        self.warm_up
    }

    /// The open position, at the last close.
    pub fn position(&self) -> Option<&Position> {
        self.cast.ctx.position()
    }

    /// The equity at the last close.
    pub fn equity(&self) -> f64 {
        self.cast.ctx.equity()
    }

    /// An empty [`Outcome`] for this pipeline, to gather [`step`](Self::step)'s events in.
    pub fn new_outcome(&self) -> Outcome {
        Outcome::new(self.broker.settings.capital, self.days_per_year)
    }

    /// Takes one bar and returns the events that it caused.
    ///
    /// Bars before [`trading_from`](PipelineBuilder::trading_from) cause none at first: the
    /// warm-up's events come with the first trading day's.
    ///
    /// # Errors
    /// If the bar is invalid or out of order, the history is too short, or an actor fails.
    /// After an actor's failure, or a dropped future, the pipeline takes no more bars.
    pub async fn step(&mut self, bar: &Bar) -> Result<&[Record], Error> {
        self.take(bar, false).await.map_err(|error| *error)?;
        Ok(&self.cast.log)
    }

    /// Replays a feed to its end, where any open position is closed.
    ///
    /// # Errors
    /// As for [`step`](Self::step); also if the feed fails or has no trading day.
    pub async fn run(self, feed: impl Feed) -> Result<Outcome, Error> {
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
        let mut reader = Reader::new(feed, self.to);
        while let Some((bar, last)) = reader.next().await? {
            self.take(&bar, last).await.map_err(|error| *error)?;
            self.cast.log.iter().for_each(&mut observe);
            outcome.add_day(&self.cast.log);
        }
        self.check_traded()?;
        Ok(outcome)
    }

    /// Replays a feed as a stream of events, in memory that does not grow with the feed. The
    /// stream ends after its first error.
    pub fn events(self, feed: impl Feed) -> impl Stream<Item = Result<Record, Error>> + Send {
        let reader = Reader::new(feed, self.to);
        let days = stream::try_unfold((self, reader), |(mut pipeline, mut reader)| async move {
            let Some((bar, last)) = reader.next().await? else {
                return pipeline.check_traded().map(|()| None);
            };
            pipeline.take(&bar, last).await.map_err(|error| *error)?;
            let records = std::mem::take(&mut pipeline.cast.log);
            Ok(Some((stream::iter(records.into_iter().map(Ok)), (pipeline, reader))))
        });
        days.try_flatten()
    }

    async fn take(&mut self, bar: &Bar, last: bool) -> Played {
        self.admit(bar)?;
        self.cast.log.clear();
        if let Some(from) = self.from {
            if bar.date < from {
                self.history.push_back(*bar);
                if self.history.len() > self.warm_up {
                    self.history.pop_front();
                }
                return Ok(());
            }
            if self.history.len() < self.warm_up {
                self.failed = true;
                let (needed, found) = (self.warm_up, self.history.len());
                return Err(Error::ShortHistory { needed, found }.into());
            }
            self.from = None;
        }
        self.failed = true;
        while let Some(earlier) = self.history.pop_front() {
            self.play(&earlier, false).await?;
        }
        self.play(bar, last).await?;
        self.failed = false;
        if !self.quiet && tracing::enabled!(tracing::Level::DEBUG) {
            self.cast.log.iter().for_each(trace);
        }
        Ok(())
    }

    #[inline]
    fn admit(&mut self, bar: &Bar) -> Result<(), Error> {
        if self.failed {
            return Err(Error::Stopped);
        }
        if !bar.is_valid() {
            return Err(Error::BadPrice(*bar));
        }
        if let Some(previous) = self.last_date.filter(|previous| bar.date <= *previous) {
            return Err(Error::OutOfOrder { date: bar.date, previous });
        }
        self.last_date = Some(bar.date);
        Ok(())
    }

    fn check_traded(&self) -> Result<(), Error> {
        match self.days_played {
            found if found > self.warm_up => Ok(()),
            found if found > 0 && found < self.warm_up => {
                Err(Error::ShortHistory { needed: self.warm_up, found })
            }
            _ => Err(Error::NoTradingDays),
        }
    }
}

fn trace(Record { date, source, event, .. }: &Record) {
    if event.is_decision() {
        tracing::debug!(target: "spreadline", "{date} {source}: {event}");
    } else {
        tracing::trace!(target: "spreadline", "{date} {source}: {event}");
    }
}

/// Reads one bar ahead, only to learn which is the last. No actor can reach that bar.
struct Reader<F> {
    feed: F,
    to: Option<Date>,
    ahead: Option<Bar>,
    ended: bool,
}

impl<F: Feed> Reader<F> {
    fn new(feed: F, to: Option<Date>) -> Self {
        Self { feed, to, ahead: None, ended: false }
    }

    async fn next(&mut self) -> Result<Option<(Bar, bool)>, Error> {
        while !self.ended {
            let read = self.feed.next_bar().await.map_err(Error::Feed)?;
            let read = read.filter(|bar| self.to.is_none_or(|to| bar.date <= to));
            self.ended = read.is_none();
            if let Some(bar) = std::mem::replace(&mut self.ahead, read) {
                return Ok(Some((bar, self.ended)));
            }
        }
        Ok(None)
    }
}
