//! The feed of any number of symbols.

use std::future::poll_fn;
use std::io::Read;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use spreadline_engine::{BoxError, Date, WarningChannel};
use tokio::sync::watch;
use tokio_stream::Stream;
use tracing::Span;

use crate::files::{PriceSource, ReadOptions};
use crate::live::clock::{Clock, Time};
use crate::live::health::Health;
use crate::live::plan::{FeedPlan, PlanUpdates};
use crate::live::sequence::BarSequence;
use crate::live::slice::{MarketUpdate, Slice, Spellings, SymbolName};
use crate::live::sources::demo::{self, Pacing};
use crate::live::sources::{Backlog, BarDelivery, BarSource, files, lines, pushed};
use crate::{PriceSeries, Timetable};

/// Finished bars of many symbols, from a provider, growing files, lines or a stream. A symbol that
/// lacks a bar has a gap there. Where no `symbols` are named, it gives all that there are.
///
/// It is a [`Stream`] of the same updates that [`next_update`](Self::next_update) gives.
///
/// ```
/// use spreadline_feeds::live::{MarketFeed, MarketUpdate};
/// use tokio_stream::StreamExt;
///
/// # tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap().block_on(async {
/// let text = "date,PEP,KO\n2024-07-01,162.89,63.28\n2024-07-02,,63.15\n";
/// let feed = MarketFeed::lines(&["PEP", "KO"], text.as_bytes(), Default::default());
/// let sizes = feed.filter_map(|update| match update.unwrap() {
///     MarketUpdate::Bar(slice) => Some(slice.quotes().len()),
///     _ => None,
/// });
/// assert_eq!(sizes.collect::<Vec<_>>().await, [2, 1]);
/// # });
/// ```
#[must_use]
pub struct MarketFeed {
    name: String,
    pub(super) source: BarSource,
    pub(super) plan: Arc<FeedPlan>,
    /// The plan as the source knows it, which is brought up to date before the source is polled.
    shared_plan: watch::Sender<Arc<FeedPlan>>,
    /// The last one that the source delivered.
    pub(super) backlog: Backlog,
    pub(super) sequence: BarSequence,
    /// The end of the source's pass, until the bars that it sets free are handed out.
    pass_end: Option<PassEnd>,
    /// The symbols' spellings, if any differs from the one that the feed was made with.
    pub(super) respelled: Option<Spellings>,
    /// Made at the first poll, when the feed has its name.
    span: Option<Span>,
}

/// The source's word that it has no more for now. `None` is its end.
struct PassEnd(Option<MarketUpdate>);

impl MarketFeed {
    /// Follows lines of text, such as standard input's: a CSV table with a header and a column
    /// for each symbol, or JSON lines. Each line is acted on as soon as it is complete.
    pub fn lines(
        symbols: &[impl AsRef<str>],
        input: impl Read + Send + 'static,
        options: ReadOptions,
    ) -> Self {
        let timetable = timetable_of(&options);
        Self::from_source("stdin", symbols, |plans| lines::source(input, options, plans))
            .with_timetable(timetable)
    }

    /// Follows price files that another program appends to, or replaces.
    pub fn files(
        symbols: &[impl AsRef<str>],
        sources: Vec<PriceSource>,
        options: ReadOptions,
    ) -> Self {
        let timetable = timetable_of(&options);
        Self::from_source("file", symbols, |plans| files::source(sources, options, plans))
            .with_timetable(timetable)
    }

    /// Gives the bars before `live_from` at once, and then one every `pace`. The `series` are
    /// those of `symbols`, in that order.
    pub fn demo(
        symbols: &[impl AsRef<str>],
        series: Vec<PriceSeries>,
        live_from: Date,
        pace: Duration,
    ) -> Self {
        let pacing = Pacing { live_from, pace };
        Self::from_source("demo", symbols, |plans| demo::of_series(series, pacing, plans))
    }

    /// Follows a stream of bars, which spell the symbols as `symbols` does. It may start from the
    /// top each time, and may send bars again. It runs as a task of its own, up to its first error.
    pub fn from_stream(
        symbols: &[impl AsRef<str>],
        bars: impl Stream<Item = Result<Slice, BoxError>> + Send + 'static,
    ) -> Self {
        Self::from_source("custom", symbols, |plans| pushed::from_stream(bars, plans))
    }

    pub(crate) fn from_source(
        name: &str,
        symbols: &[impl AsRef<str>],
        source: impl FnOnce(PlanUpdates) -> BarSource,
    ) -> Self {
        let plan = Arc::new(FeedPlan::new(names(symbols)));
        let (shared_plan, plans) = watch::channel(plan.clone());
        Self {
            name: name.to_owned(),
            source: source(plans),
            plan,
            shared_plan,
            backlog: Backlog::default(),
            sequence: BarSequence::default(),
            pass_end: None,
            respelled: None,
            span: None,
        }
    }

    /// Sets the name under which an account shows this feed.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Ends the feed when it has caught up, instead of waiting for the next bar. Lines and other
    /// feeds cannot tell when that is, and run to their own end.
    pub fn once(mut self) -> Self {
        self.plan_mut().once = true;
        self
    }

    /// Asks a provider or files for no history before `date`.
    pub fn since(mut self, date: Date) -> Self {
        self.plan_mut().since = Some(date);
        self
    }

    /// Sets the bars that rows are gathered into.
    pub fn with_timetable(mut self, timetable: Timetable) -> Self {
        self.plan_mut().timetable = timetable;
        self
    }

    /// Sets how long later bars wait for one that a watched symbol lacks. By default that is
    /// [`PATIENCE`](crate::live::PATIENCE) for a pair's days, an hour for a portfolio's, and two minutes
    /// for shorter bars. It also limits their wait behind a held bar, whose symbol has had no price since.
    pub fn with_patience(mut self, patience: Duration) -> Self {
        self.plan_mut().patience = Some(patience);
        self
    }

    /// Checks a provider or files at this interval. By default a provider is asked when a bar is
    /// due, and files are looked at each second.
    pub fn with_poll(mut self, interval: Duration) -> Self {
        self.plan_mut().poll = Some(interval);
        self
    }

    /// Replaces the computer's clock.
    #[doc(hidden)]
    pub fn with_clock(mut self, clock: Arc<dyn Clock>) -> Self {
        self.plan_mut().clock = clock;
        self
    }

    /// Sends the feed's warnings to `channel`, instead of to `tracing`. Call it before the first
    /// update. What concerns one bar comes with that bar, in [`Slice::notes`].
    pub fn warning_to(mut self, channel: WarningChannel) -> Self {
        self.plan_mut().monitor.warnings = channel;
        self
    }

    /// The feed's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The symbols that it was asked for.
    pub fn symbols(&self) -> &[SymbolName] {
        &self.plan.symbols
    }

    /// Whether it is [of one spread](Self::of_one_spread), and so has every leg in every bar.
    #[doc(hidden)]
    pub fn is_pair(&self) -> bool {
        self.plan.is_one_spread
    }

    /// The bars that rows are gathered into.
    pub fn timetable(&self) -> &Timetable {
        &self.plan.timetable
    }

    /// The time on the feed's clock.
    #[doc(hidden)]
    pub fn now(&self) -> Time {
        self.plan.clock.now()
    }

    /// The feed's health, now and as it changes.
    pub fn health(&self) -> watch::Receiver<Health> {
        self.plan.monitor.subscribe()
    }

    /// Waits for the next new bar, or for word that there is none yet. `None` ends the feed.
    ///
    /// It is cancel-safe: if the wait is dropped, the next call takes it up, and no bar is lost.
    ///
    /// # Errors
    /// If the source fails in a way that waiting cannot mend, or sends what cannot be prices.
    pub async fn next_update(&mut self) -> Result<Option<MarketUpdate>, BoxError> {
        poll_fn(|context| self.poll_update(context)).await
    }

    pub(super) fn poll_update(
        &mut self,
        context: &mut Context<'_>,
    ) -> Poll<Result<Option<MarketUpdate>, BoxError>> {
        let span = self.span.get_or_insert_with(|| tracing::debug_span!("feed", name = self.name));
        let _span = span.clone().entered();
        while self.sequence.ready.is_empty() {
            if self.sequence.release_next(&self.plan) {
                continue;
            }
            if let Some(PassEnd(pause)) = self.pass_end.take() {
                self.sequence.end_pass(&self.plan);
                self.sequence.ready.extend(pause);
                break;
            }
            match ready!(self.poll_source(context))? {
                Some(MarketUpdate::Bar(mut sent)) => {
                    if let Some(spellings) = &self.respelled {
                        sent.spell_as(spellings);
                    }
                    if !self.plan.references.take_closes(&mut sent) {
                        self.sequence.accept(sent, &self.plan)?;
                    }
                }
                pause_or_end => {
                    self.sequence.allow_whole_queue();
                    self.pass_end = Some(PassEnd(pause_or_end));
                }
            }
        }
        Poll::Ready(Ok(self.sequence.ready.pop_front()))
    }

    /// The source's next bar or pause, with each backlog taken apart into its bars.
    fn poll_source(
        &mut self,
        context: &mut Context<'_>,
    ) -> Poll<Result<Option<MarketUpdate>, BoxError>> {
        loop {
            if let Some(update) = self.backlog.next() {
                return Poll::Ready(Ok(Some(update)));
            }
            if !self.plan.once {
                // The next backlog replaces this one, and each may hold a whole universe.
                self.backlog = Backlog::default();
            }
            self.share_plan();
            let update = match ready!(self.source.deliveries.as_mut().poll_next(context)) {
                Some(Ok(BarDelivery::Backlog(backlog))) => {
                    self.backlog = backlog;
                    continue;
                }
                Some(Ok(BarDelivery::Bar(slice))) => Ok(Some(MarketUpdate::Bar(slice))),
                Some(Ok(BarDelivery::CaughtUp)) => Ok(Some(MarketUpdate::CaughtUp)),
                Some(Ok(BarDelivery::Paused)) => Ok(Some(MarketUpdate::Paused)),
                Some(Err(error)) => Err(error),
                None => Ok(None),
            };
            return Poll::Ready(update);
        }
    }

    /// Gives the source the plan, if that has changed since it last got one.
    fn share_plan(&mut self) {
        let overlap = self.sequence.overlap();
        if overlap != self.plan.overlap {
            self.plan_mut().overlap = overlap;
        }
        let is_shared = Arc::ptr_eq(&self.plan, &self.shared_plan.borrow());
        if !is_shared {
            self.shared_plan.send_replace(self.plan.clone());
        }
    }

    /// The plan, which is copied first if the source holds it.
    pub(super) fn plan_mut(&mut self) -> &mut FeedPlan {
        Arc::make_mut(&mut self.plan)
    }

    pub(super) fn warnings(&self) -> &WarningChannel {
        &self.plan.monitor.warnings
    }
}

impl Stream for MarketFeed {
    type Item = Result<MarketUpdate, BoxError>;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.get_mut().poll_update(context).map(Result::transpose)
    }
}

pub(super) fn names(symbols: &[impl AsRef<str>]) -> Vec<SymbolName> {
    symbols.iter().map(|symbol| symbol.as_ref().into()).collect()
}

/// The bars that `options` make, on the clock of whichever option names a zone.
fn timetable_of(options: &ReadOptions) -> Timetable {
    let of_files = options.time_zone.as_ref().and_then(|zone| zone.parse().ok());
    Timetable { time_zone: options.timetable.time_zone.or(of_files), ..options.timetable.clone() }
}
