//! The feed of any number of symbols.

use std::io::Read;
use std::sync::Arc;
use std::time::Duration;

use spreadline_engine::{BoxError, Date, WarningChannel};
use tokio::sync::watch;

use super::clock::{Clock, Time};
use super::demo::{Demo, slices};
use super::files::Files;
use super::health::Health;
use super::join::Joiner;
use super::lines;
use super::slice::{Held, MarketUpdate, Slice, Symbol};
use super::source::{FeedPlan, Source, Survey};
use crate::files::{PriceSource, ReadOptions};
use crate::{PriceSeries, Timetable};

/// Finished bars of many symbols, from a provider, growing files or a stream of lines. A symbol
/// that lacks a bar has a gap there. Where no `symbols` are named, it gives all that there are.
#[must_use]
pub struct MarketFeed {
    name: String,
    source: Box<dyn Source>,
    pub(super) plan: FeedPlan,
    joiner: Joiner,
    is_respelled: bool,
}

impl MarketFeed {
    /// Follows lines of text, such as standard input's: a CSV table with a header and a column
    /// for each symbol, or JSON lines. Each line is acted on as soon as it is complete.
    pub fn lines(
        symbols: &[impl AsRef<str>],
        input: impl Read + Send + 'static,
        options: ReadOptions,
    ) -> Self {
        let timetable = timetable_of(&options);
        Self::from_source("stdin", symbols, lines::source(input, options)).with_timetable(timetable)
    }

    /// Follows price files that another program appends to, or replaces.
    pub fn files(
        symbols: &[impl AsRef<str>],
        sources: Vec<PriceSource>,
        options: ReadOptions,
    ) -> Self {
        let timetable = timetable_of(&options);
        Self::from_source("file", symbols, Files::new(sources, options)).with_timetable(timetable)
    }

    /// Gives the bars before `live_from` at once, and then one every `pace`. The `series` are
    /// those of `symbols`, in that order.
    pub fn demo(
        symbols: &[impl AsRef<str>],
        series: Vec<PriceSeries>,
        live_from: Date,
        pace: Duration,
    ) -> Self {
        let bars = slices(FeedPlan::new(names(symbols)).named(series));
        Self::from_source("demo", symbols, Demo::new(bars, live_from, pace))
    }

    pub(crate) fn from_source(
        name: &str,
        symbols: &[impl AsRef<str>],
        source: impl Source + 'static,
    ) -> Self {
        let (plan, joiner) = (FeedPlan::new(names(symbols)), Joiner::default());
        Self { name: name.to_owned(), source: Box::new(source), plan, joiner, is_respelled: false }
    }

    /// Sets the name under which an account shows this feed.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Ends the feed when it has caught up, instead of waiting for the next bar. Lines and other
    /// feeds cannot tell when that is, and run to their own end.
    pub fn once(mut self) -> Self {
        self.plan.once = true;
        self
    }

    /// Asks a provider or files for no history before `date`.
    pub fn since(mut self, date: Date) -> Self {
        self.plan.since = Some(date);
        self
    }

    /// Sets the bars that rows are gathered into.
    pub fn with_timetable(mut self, timetable: Timetable) -> Self {
        self.plan.timetable = timetable;
        self
    }

    /// Sets how long later bars wait for one that a watched symbol lacks. By default that is
    /// [`PATIENCE`](super::PATIENCE) for a pair's days, an hour for a portfolio's, and two minutes
    /// for shorter bars.
    pub fn with_patience(mut self, patience: Duration) -> Self {
        self.plan.patience = Some(patience);
        self
    }

    /// Checks a provider or files at this interval. By default a provider is asked when a bar is
    /// due, and files are looked at each second.
    pub fn with_poll(mut self, interval: Duration) -> Self {
        self.plan.poll = Some(interval);
        self
    }

    /// Replaces the computer's clock.
    pub fn with_clock(mut self, clock: Arc<dyn Clock>) -> Self {
        self.plan.clock = clock;
        self
    }

    /// Sends the feed's warnings to `channel`, instead of to `tracing`. Call it before the first
    /// update. What concerns one bar comes with that bar, in [`Slice::notes`].
    pub fn warning_to(mut self, channel: WarningChannel) -> Self {
        self.plan.monitor.warnings = channel;
        self
    }

    /// Carries on after a bar taken earlier. Give them oldest first. The last
    /// [`OVERLAP`](super::OVERLAP) are enough.
    pub fn resume(&mut self, taken: Slice) {
        self.joiner.keep_scales(&taken);
        self.joiner.remember(taken);
    }

    /// Carries on with the scales of each symbol's `latest` quote, which the last bars may lack.
    pub fn resume_scales(&mut self, latest: &Slice) {
        self.joiner.keep_scales(latest);
    }

    /// Carries on waiting for the fate of a bar that was held earlier.
    pub fn resume_holding(&mut self, held: Held) {
        self.joiner.keep_scales(&held.slice);
        self.joiner.held = Some(held);
    }

    /// Carries on waiting for the symbols that were failing when its health was `earlier`.
    pub fn resume_failures(&mut self, earlier: &Health) {
        self.plan.monitor.edit_failing(|all| all.clone_from(&earlier.failing));
    }

    /// From `date` on, holds back a bar in which a watched symbol moves past the jump limit.
    pub fn hold_from(&mut self, date: Date) {
        self.plan.hold_from = Some(date);
    }

    /// Spells the symbols as in `names`, where they differ only in case. Call it before all else.
    pub fn spell_as(&mut self, names: &[impl AsRef<str>]) {
        for symbol in &mut self.plan.symbols {
            let same = names.iter().map(AsRef::as_ref).find(|it| it.eq_ignore_ascii_case(symbol));
            if let Some(name) = same.filter(|name| *name != &**symbol) {
                (*symbol, self.is_respelled) = (name.into(), true);
            }
        }
    }

    /// Names the symbols that are being traded. Only they are waited for and doubted, and a
    /// provider is asked for no others until a [survey](Self::plan_survey) is due.
    pub fn watch(&mut self, symbols: &[impl AsRef<str>]) {
        self.plan.watched = names(symbols);
        self.plan.watched.sort();
        self.plan.watched.dedup();
    }

    /// Says that the first bar on or after `due` needs every symbol, with its history `from` a day.
    pub fn plan_survey(&mut self, from_and_due: Option<(Date, Date)>) {
        self.plan.survey = from_and_due.map(|(from, due)| Survey { from, due });
    }

    /// That history, up to but not including the day `before`, on the bars' scale. `None` from a
    /// source whose bars have held every symbol all along.
    pub fn survey(&self, from: Date, before: Date) -> Option<Vec<PriceSeries>> {
        let mut all = self.source.survey(from, before)?;
        for series in &mut all {
            let scale = self.joiner.scale(&series.symbol);
            series.closes.iter_mut().for_each(|close| *close *= scale);
        }
        Some(all)
    }

    /// Whether its bars have every price that the source holds at the time, watched or not.
    pub fn sends_all(&self) -> bool {
        self.source.sends_all()
    }

    /// The feed's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The symbols that it was asked for.
    pub fn symbols(&self) -> &[Symbol] {
        &self.plan.symbols
    }

    /// Whether it is a [`LiveFeed`](super::LiveFeed)'s, and so has both legs in every bar.
    pub fn is_pair(&self) -> bool {
        self.plan.is_pair
    }

    /// The bars that rows are gathered into.
    pub fn timetable(&self) -> &Timetable {
        &self.plan.timetable
    }

    /// The time on the feed's clock.
    pub fn now(&self) -> Time {
        self.plan.clock.now()
    }

    /// The feed's health, now and as it changes.
    pub fn health(&self) -> watch::Receiver<Health> {
        self.plan.monitor.subscribe()
    }

    /// Waits for the next new bar, or for word that there is none yet. `None` ends the feed.
    ///
    /// # Errors
    /// If the source fails in a way that waiting cannot mend, or sends what cannot be prices.
    pub async fn next_update(&mut self) -> Result<Option<MarketUpdate>, BoxError> {
        loop {
            if let Some(update) = self.joiner.ready.pop_front() {
                return Ok(Some(update));
            }
            self.plan.overlap = self.joiner.overlap();
            match self.source.next(&self.plan).await? {
                // A pair has no bar where a leg has no price.
                Some(MarketUpdate::Bar(sent)) if self.plan.is_pair && sent.quotes().len() < 2 => {}
                Some(MarketUpdate::Bar(mut sent)) => {
                    if self.is_respelled {
                        sent.spell_as(&self.plan.symbols);
                    }
                    self.joiner.take(sent, &self.plan)?;
                }
                other => {
                    self.joiner.rest(&self.plan);
                    self.joiner.ready.extend(other);
                    return Ok(self.joiner.ready.pop_front());
                }
            }
        }
    }
}

fn names(symbols: &[impl AsRef<str>]) -> Vec<Symbol> {
    symbols.iter().map(|symbol| symbol.as_ref().into()).collect()
}

/// The bars that `options` make, on the clock of whichever option names a zone.
fn timetable_of(options: &ReadOptions) -> Timetable {
    let of_files = options.time_zone.as_ref().and_then(|zone| zone.parse().ok());
    Timetable { time_zone: options.timetable.time_zone.or(of_files), ..options.timetable.clone() }
}
