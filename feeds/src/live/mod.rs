//! Feeds that deliver bars as they finish, for months on end.
//!
//! A [`LiveFeed`] wraps a source that may repeat days, rewrite its past or send one leg late, and
//! hands out each finished day once, on one unchanging price scale.

pub(crate) mod clock;
mod demo;
mod error;
mod files;
mod health;
mod join;
mod lines;
pub(crate) mod pairing;
mod pushed;

use std::io::Read;
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use spreadline_engine::{Bar, BoxError, Date, Feed, Legs};
use tokio::sync::watch;

pub use clock::{Clock, SystemClock, Time};
pub use health::Health;

use crate::files::{PriceSource, ReadOptions};
use error::LiveError;
pub(crate) use health::Monitor;
use join::Joiner;
use pushed::Pushed;

/// How many of the latest days are compared with the source, to detect a rewrite of its past.
pub const OVERLAP: usize = 9;

/// How long later days wait for a day that lacks a price, from the midnight (UTC) that ends it.
/// Yahoo has been recorded filling in a day three days late.
pub const PATIENCE: Duration = Duration::from_secs(72 * 3600);

/// A finished day.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LiveBar {
    /// The prices, on the scale of all the bars before it.
    pub bar: Bar,
    /// The closes as the exchange printed them.
    pub quoted: Legs,
    /// What the source's adjusted prices were multiplied by to give `bar`.
    pub scale: Legs,
    /// What happened on the way to this day: days skipped, prices restated.
    pub notes: Vec<String>,
}

impl LiveBar {
    /// Puts a stored day together again, for [`LiveFeed::resume`].
    pub fn new(bar: Bar, quoted: Legs, scale: Legs) -> Self {
        Self { bar, quoted, scale, notes: Vec::new() }
    }

    fn plain(bar: Bar) -> Self {
        Self::new(bar, bar.close, Legs::new(1.0, 1.0))
    }
}

/// What a [`LiveFeed`] has to say.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Update {
    /// A day that it has not given before.
    Bar(LiveBar),
    /// It has given all that its source holds for now.
    CaughtUp,
    /// A source that cannot say whether it has more has fallen silent.
    Paused,
}

/// Sends bars on its own scale, old days included.
#[async_trait]
pub(crate) trait Source: Send {
    async fn next(&mut self, plan: &Plan) -> Result<Option<Update>, BoxError>;
}

/// What a source needs to know of the feed that it serves.
pub(crate) struct Plan {
    pub pair: [String; 2],
    pub once: bool,
    pub since: Option<Date>,
    /// The first and last of the latest days handed out.
    pub overlap: Option<(Date, Date)>,
    pub patience: Duration,
    pub poll: Option<Duration>,
    pub clock: Arc<dyn Clock>,
    pub monitor: Monitor,
}

impl Plan {
    pub fn first_wanted(&self) -> Option<Date> {
        self.overlap.map(|(first, _)| first).or(self.since)
    }

    pub fn is_new(&self, date: Date) -> bool {
        self.overlap.is_none_or(|(_, last)| date > last)
    }
}

/// A [`Feed`] of finished days from a provider, growing files, a stream of lines or another feed.
///
/// ```
/// use spreadline_engine::{Bar, Date, Feed, Replay};
/// use spreadline_feeds::live::LiveFeed;
///
/// # tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap().block_on(async {
/// let bar = |day, y| Bar::new(Date::from_ymd_opt(2024, 7, day).unwrap(), y, 20.0);
/// // Y splits two for one, and the source sends its rewritten past again.
/// let sent = [bar(1, 100.0), bar(2, 102.0), bar(1, 50.0), bar(2, 51.0), bar(3, 51.0)];
/// let mut feed = LiveFeed::new(["Y", "X"], Replay::new(sent));
/// for expected in [bar(1, 100.0), bar(2, 102.0), bar(3, 102.0)] {
///     assert_eq!(feed.next_bar().await.unwrap(), Some(expected));
/// }
/// # });
/// ```
#[must_use]
pub struct LiveFeed {
    name: String,
    source: Box<dyn Source>,
    plan: Plan,
    joiner: Joiner,
}

impl LiveFeed {
    /// Follows any feed. It may start from the top each time, and may send days again.
    pub fn new(pair: [&str; 2], feed: impl Feed + 'static) -> Self {
        Self::from_source("custom", pair, Pushed::from_feed(feed))
    }

    /// Follows lines of text, such as standard input's: a CSV table with a header and a column
    /// for each leg, or JSON lines. Each line is acted on as soon as it is complete.
    pub fn lines(pair: [&str; 2], input: impl Read + Send + 'static, options: ReadOptions) -> Self {
        let source = lines::source(input, pair.map(str::to_owned), options);
        Self::from_source("stdin", pair, source)
    }

    /// Follows price files that another program appends to, or replaces.
    pub fn files(pair: [&str; 2], sources: Vec<PriceSource>, options: ReadOptions) -> Self {
        Self::from_source("file", pair, files::Files::new(sources, options))
    }

    /// Gives the bars before `live_from` at once, and then one every `pace`.
    pub fn demo(pair: [&str; 2], bars: Vec<Bar>, live_from: Date, pace: Duration) -> Self {
        let bars = bars.into_iter().peekable();
        Self::from_source("demo", pair, demo::Demo { bars, live_from, pace, caught_up: false })
    }

    pub(crate) fn from_source(name: &str, pair: [&str; 2], source: impl Source + 'static) -> Self {
        let plan = Plan {
            pair: pair.map(str::to_owned),
            once: false,
            since: None,
            overlap: None,
            patience: PATIENCE,
            poll: None,
            clock: Arc::new(SystemClock),
            monitor: Monitor::default(),
        };
        Self { name: name.to_owned(), source: Box::new(source), plan, joiner: Joiner::new(&[]) }
    }

    /// Sets the name under which an account shows this feed.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Ends the feed when it has caught up, instead of waiting for the next close. Lines and
    /// other feeds cannot tell when that is, and run to their own end.
    pub fn once(mut self) -> Self {
        self.plan.once = true;
        self
    }

    /// Asks a provider or files for no history before `date`.
    pub fn since(mut self, date: Date) -> Self {
        self.plan.since = Some(date);
        self
    }

    /// Carries on after days taken earlier, oldest first. The last [`OVERLAP`] are enough.
    pub fn resume(self, taken: &[LiveBar]) -> Self {
        Self { joiner: Joiner::new(taken), ..self }
    }

    /// Replaces [`PATIENCE`].
    pub fn with_patience(mut self, patience: Duration) -> Self {
        self.plan.patience = patience;
        self
    }

    /// Checks a provider or files at this interval. By default a provider is asked when its
    /// exchange has closed, and files are looked at each second.
    pub fn with_poll(mut self, interval: Duration) -> Self {
        self.plan.poll = Some(interval);
        self
    }

    /// Replaces the computer's clock.
    pub fn with_clock(mut self, clock: Arc<dyn Clock>) -> Self {
        self.plan.clock = clock;
        self
    }

    /// The feed's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The symbols of Y and X.
    pub fn pair(&self) -> &[String; 2] {
        &self.plan.pair
    }

    /// The time on the feed's clock.
    pub fn now(&self) -> Time {
        self.plan.clock.now()
    }

    /// The feed's health, now and as it changes.
    pub fn health(&self) -> watch::Receiver<Health> {
        self.plan.monitor.subscribe()
    }

    /// Waits for the next new day, or for word that there is none yet. `None` ends the feed.
    ///
    /// # Errors
    /// If the source fails in a way that waiting cannot mend, or sends what cannot be prices.
    pub async fn next_update(&mut self) -> Result<Option<Update>, BoxError> {
        loop {
            self.plan.overlap = self.joiner.overlap();
            match self.source.next(&self.plan).await? {
                Some(Update::Bar(sent)) => {
                    let today = self.plan.clock.now().date_naive();
                    if let Some(day) = self.joiner.take(sent, &self.plan.pair, today)? {
                        return Ok(Some(Update::Bar(day)));
                    }
                }
                other => return Ok(other),
            }
        }
    }
}

#[async_trait]
impl Feed for LiveFeed {
    async fn next_bar(&mut self) -> Result<Option<Bar>, BoxError> {
        while let Some(update) = self.next_update().await? {
            if let Update::Bar(day) = update {
                day.notes.iter().for_each(|note| tracing::warn!(target: "spreadline", "{note}"));
                return Ok(Some(day.bar));
            }
        }
        Ok(None)
    }
}
