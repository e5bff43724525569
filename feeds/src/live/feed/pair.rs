//! The feed of one pair, whose bars all have both legs.

use std::future::poll_fn;
use std::io::Read;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use async_trait::async_trait;
use spreadline_engine::feed::into_stream;
use spreadline_engine::{Bar, BoxError, Date, Feed, Legs, WarningChannel, WarningKind};
use tokio::sync::watch;
use tokio_stream::{Stream, StreamExt};

use super::market::MarketFeed;
use crate::files::{PriceSource, ReadOptions};
use crate::live::clock::{Clock, Time};
use crate::live::health::Health;
use crate::live::slice::{LiveQuote, MarketUpdate, Slice, SymbolName};
use crate::live::sources::demo::{self, Pacing};

/// A finished bar of a pair.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LiveBar {
    /// The prices, on the scale of all the bars before it.
    pub bar: Bar,
    /// The closes as the exchange printed them.
    pub quoted: Legs,
    /// What the source's adjusted prices were multiplied by to give `bar`.
    pub scale: Legs,
    /// What happened on the way to this bar: bars skipped, prices restated.
    pub notes: Vec<String>,
}

impl LiveBar {
    /// Puts a stored bar together again, for a feed that resumes after it.
    #[doc(hidden)]
    pub fn new(bar: Bar, quoted: Legs, scale: Legs) -> Self {
        Self { bar, quoted, scale, notes: Vec::new() }
    }

    fn of(slice: Slice, [y, x]: &[String; 2]) -> Option<Self> {
        let (quoted, scale) = (slice.legs(y, x, |it| it.quoted)?, slice.legs(y, x, |it| it.scale)?);
        Some(Self { bar: slice.bar(y, x)?, quoted, scale, notes: slice.notes })
    }

    fn slice(&self, pair: &[String; 2]) -> Slice {
        let quote = |leg: fn(Legs) -> f64| {
            let Self { bar, quoted, scale, .. } = self;
            LiveQuote::stored(leg(bar.close), bar.open.map(leg), leg(*quoted), leg(*scale))
        };
        let symbols = pair.iter().map(|symbol| SymbolName::from(symbol.as_str()));
        let mut slice =
            Slice::new(self.bar.stamp(), symbols.zip([quote(|it| it.y), quote(|it| it.x)]));
        slice.notes.clone_from(&self.notes);
        slice
    }
}

/// What a [`LiveFeed`] has to say.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Update {
    /// A bar that it has not given before.
    Bar(LiveBar),
    /// It has given all that its source holds for now.
    CaughtUp,
    /// A source that cannot say whether it has more has fallen silent.
    Paused,
}

/// A [`Feed`] of finished bars from a provider, growing files, lines, a stream or another feed.
///
/// It is also a [`Stream`] of the updates that [`next_update`](Self::next_update) gives.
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
    pair: [String; 2],
    market: MarketFeed,
    /// The warnings that go with the next bar.
    warnings: Vec<String>,
}

impl LiveFeed {
    /// Follows any feed. It may start from the top each time, and may send bars again.
    pub fn new(pair: [&str; 2], feed: impl Feed + 'static) -> Self {
        Self::from_stream(pair, into_stream(feed))
    }

    /// Follows a stream of bars, as [`MarketFeed::from_stream`] does.
    pub fn from_stream(
        pair: [&str; 2],
        bars: impl Stream<Item = Result<Bar, BoxError>> + Send + 'static,
    ) -> Self {
        let [y, x] = pair.map(SymbolName::from);
        let slices = bars.map(move |bar| Ok(Slice::of_pair(&bar?, &y, &x)));
        Self::of(pair, MarketFeed::from_stream(&pair, slices))
    }

    /// Follows lines of text, as [`MarketFeed::lines`] does.
    pub fn lines(pair: [&str; 2], input: impl Read + Send + 'static, options: ReadOptions) -> Self {
        Self::of(pair, MarketFeed::lines(&pair, input, options))
    }

    /// Follows price files that another program appends to, or replaces.
    pub fn files(pair: [&str; 2], sources: Vec<PriceSource>, options: ReadOptions) -> Self {
        Self::of(pair, MarketFeed::files(&pair, sources, options))
    }

    /// Gives the bars before `live_from` at once, and then one every `pace`.
    pub fn demo(pair: [&str; 2], bars: Vec<Bar>, live_from: Date, pace: Duration) -> Self {
        let [y, x] = pair.map(SymbolName::from);
        let bars = bars.into_iter().map(move |bar| Slice::of_pair(&bar, &y, &x));
        let source = |plans| demo::of_bars(bars, Pacing { live_from, pace }, plans);
        Self::of(pair, MarketFeed::from_source("demo", &pair, source))
    }

    /// Makes a pair's feed of a `market` of just its two symbols.
    #[doc(hidden)]
    pub fn of(pair: [&str; 2], market: MarketFeed) -> Self {
        Self { pair: pair.map(str::to_owned), market: market.of_one_spread(), warnings: Vec::new() }
    }

    /// Sets the name under which an account shows this feed.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { market: self.market.named(name), ..self }
    }

    /// As [`MarketFeed::once`].
    pub fn once(self) -> Self {
        Self { market: self.market.once(), ..self }
    }

    /// Asks a provider or files for no history before `date`.
    pub fn since(self, date: Date) -> Self {
        Self { market: self.market.since(date), ..self }
    }

    /// Carries on after bars taken earlier, oldest first. The last [`OVERLAP`](crate::live::OVERLAP) are
    /// enough.
    #[doc(hidden)]
    pub fn resume(mut self, taken: &[LiveBar]) -> Self {
        for bar in taken {
            self.market.resume(bar.slice(&self.pair));
        }
        self
    }

    /// As [`MarketFeed::with_patience`].
    pub fn with_patience(self, patience: Duration) -> Self {
        Self { market: self.market.with_patience(patience), ..self }
    }

    /// As [`MarketFeed::with_poll`].
    pub fn with_poll(self, interval: Duration) -> Self {
        Self { market: self.market.with_poll(interval), ..self }
    }

    /// Replaces the computer's clock.
    #[doc(hidden)]
    pub fn with_clock(self, clock: Arc<dyn Clock>) -> Self {
        Self { market: self.market.with_clock(clock), ..self }
    }

    /// As [`MarketFeed::warning_to`]. As a [`Feed`], it sends each bar's notes there too.
    pub fn warning_to(self, channel: WarningChannel) -> Self {
        Self { market: self.market.warning_to(channel), ..self }
    }

    /// The feed's name.
    pub fn name(&self) -> &str {
        self.market.name()
    }

    /// The symbols of Y and X.
    pub fn pair(&self) -> &[String; 2] {
        &self.pair
    }

    /// The time on the feed's clock.
    #[doc(hidden)]
    pub fn now(&self) -> Time {
        self.market.now()
    }

    /// The feed's health, now and as it changes.
    pub fn health(&self) -> watch::Receiver<Health> {
        self.market.health()
    }

    /// Waits for the next new bar, or for word that there is none yet. `None` ends the feed.
    ///
    /// It is cancel-safe, as [`MarketFeed::next_update`] is.
    ///
    /// # Errors
    /// If the source fails in a way that waiting cannot mend, or sends what cannot be prices.
    pub async fn next_update(&mut self) -> Result<Option<Update>, BoxError> {
        poll_fn(|context| self.poll_update(context)).await
    }

    fn poll_update(&mut self, context: &mut Context<'_>) -> Poll<Result<Option<Update>, BoxError>> {
        while let Some(update) = ready!(self.market.poll_update(context))? {
            if let Some(update) = self.update_of(update) {
                return Poll::Ready(Ok(Some(update)));
            }
        }
        Poll::Ready(Ok(None))
    }

    /// What a market's `update` says of the pair now, if anything.
    fn update_of(&mut self, update: MarketUpdate) -> Option<Update> {
        match update {
            MarketUpdate::Bar(mut slice) => {
                slice.notes.append(&mut self.warnings);
                LiveBar::of(slice, &self.pair).map(Update::Bar)
            }
            MarketUpdate::Note(warning) => {
                self.warnings.push(warning);
                None
            }
            MarketUpdate::Held(_) | MarketUpdate::Queued(_) => None,
            MarketUpdate::CaughtUp => Some(Update::CaughtUp),
            MarketUpdate::Paused => Some(Update::Paused),
        }
    }
}

impl Stream for LiveFeed {
    type Item = Result<Update, BoxError>;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.get_mut().poll_update(context).map(Result::transpose)
    }
}

impl From<LiveFeed> for MarketFeed {
    fn from(feed: LiveFeed) -> Self {
        feed.market
    }
}

#[async_trait]
impl Feed for LiveFeed {
    async fn next_bar(&mut self) -> Result<Option<Bar>, BoxError> {
        while let Some(update) = self.next_update().await? {
            if let Update::Bar(day) = update {
                for warning in day.notes {
                    self.market.warnings().warn(WarningKind::Feed, warning);
                }
                return Ok(Some(day.bar));
            }
        }
        Ok(None)
    }
}
