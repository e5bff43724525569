//! What a feed asks of the source that it wraps.

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use spreadline_engine::{BoxError, Date, Stamp};

use super::clock::{Clock, SystemClock};
use super::health::Monitor;
use super::slice::{MarketUpdate, Symbol};
use crate::{PriceSeries, Timetable};

/// How many of the latest bars are compared with the source, to detect a rewrite of its past.
pub const OVERLAP: usize = 9;

/// How long a pair's later days wait for a day that lacks a price, from the midnight (UTC) that
/// ends it. Yahoo has been recorded filling in a day three days late.
pub const PATIENCE: Duration = Duration::from_secs(72 * 3600);
/// The same in a portfolio, where the other pairs wait too.
const PORTFOLIO_PATIENCE: Duration = Duration::from_secs(3600);
/// A shorter bar that is this late is mostly one in which nothing traded.
const INTRADAY_PATIENCE: Duration = Duration::from_secs(120);

/// Sends bars on its own scale, old ones included.
#[async_trait]
pub(crate) trait Source: Send {
    async fn next(&mut self, plan: &FeedPlan) -> Result<Option<MarketUpdate>, BoxError>;

    /// Every symbol's closes on the days `from` up to but not including `before`, from a source
    /// whose bars may have gone out without the symbols that are not watched.
    fn survey(&self, _from: Date, _before: Date) -> Option<Vec<PriceSeries>> {
        None
    }

    /// Whether its bars have every price that it holds at the time, watched or not.
    fn sends_all(&self) -> bool {
        true
    }
}

/// The next time that a portfolio needs its whole universe.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Survey {
    /// The first day of the history that it needs.
    pub from: Date,
    /// The first bar on or after this day needs it.
    pub due: Date,
}

/// What a source needs to know of the feed that it serves.
pub(crate) struct FeedPlan {
    /// With none, all that the source holds.
    pub symbols: Vec<Symbol>,
    /// Whether a bar counts only if every symbol has a price in it.
    pub is_pair: bool,
    /// The symbols that are being traded.
    pub watched: Vec<Symbol>,
    pub survey: Option<Survey>,
    pub timetable: Timetable,
    pub once: bool,
    pub since: Option<Date>,
    pub hold_from: Option<Date>,
    /// The first and last of the latest bars handed out.
    pub overlap: Option<(Stamp, Stamp)>,
    pub patience: Option<Duration>,
    pub poll: Option<Duration>,
    pub clock: Arc<dyn Clock>,
    pub monitor: Monitor,
}

impl FeedPlan {
    pub fn new(symbols: Vec<Symbol>) -> Self {
        Self {
            symbols,
            is_pair: false,
            watched: Vec::new(),
            survey: None,
            timetable: Timetable::default(),
            once: false,
            since: None,
            hold_from: None,
            overlap: None,
            patience: None,
            poll: None,
            clock: Arc::new(SystemClock),
            monitor: Monitor::default(),
        }
    }

    pub fn first_wanted(&self) -> Option<Stamp> {
        self.overlap.map(|(first, _)| first).or(self.since.map(Stamp::from))
    }

    /// The first bar that the overlap or the next survey needs.
    pub fn first_surveyed(&self) -> Option<Stamp> {
        // A day begins up to 14 hours before it does in UTC.
        let history = self.survey.map(|it| Stamp::from(it.from.pred_opt().unwrap_or(it.from)));
        self.first_wanted().map(|first| first.min(history.unwrap_or(first)))
    }

    pub fn is_new(&self, stamp: Stamp) -> bool {
        self.overlap.is_none_or(|(_, last)| stamp > last)
    }

    pub fn watches(&self, symbol: &Symbol) -> bool {
        self.is_pair || self.watched.contains(symbol)
    }

    pub fn needs_all_on(&self, date: Date) -> bool {
        self.survey.is_some_and(|survey| date >= survey.due)
    }

    pub fn patience(&self) -> Duration {
        self.patience.unwrap_or(match (self.timetable.is_daily(), self.is_pair) {
            (true, true) => PATIENCE,
            (true, false) => PORTFOLIO_PATIENCE,
            (false, _) => INTRADAY_PATIENCE,
        })
    }

    /// The symbols to ask the reader of files for.
    pub fn wanted(&self) -> Option<Vec<String>> {
        (!self.symbols.is_empty()).then(|| self.symbols.iter().map(Symbol::to_string).collect())
    }

    /// The series that the reader gave for those, under the feed's names for them.
    pub fn named(&self, series: Vec<PriceSeries>) -> Vec<(Symbol, PriceSeries)> {
        let name = |(at, series): (usize, PriceSeries)| {
            (self.symbols.get(at).cloned().unwrap_or_else(|| series.symbol.as_str().into()), series)
        };
        series.into_iter().enumerate().map(name).collect()
    }
}
