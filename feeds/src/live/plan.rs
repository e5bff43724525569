//! What a feed wants of its source.

use std::sync::Arc;
use std::time::Duration;

use spreadline_engine::{Date, Stamp};
use tokio::sync::watch;

use super::clock::{Clock, SystemClock, Time};
use super::health::Monitor;
use super::references::References;
use super::slice::{Slice, SymbolName};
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

/// A source's view of its feed's plan, which changes as bars are taken and pairs are chosen.
pub(crate) type PlanUpdates = watch::Receiver<Arc<FeedPlan>>;

/// The next time that a portfolio needs its whole universe.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Survey {
    /// The first day of the history that it needs.
    pub from: Date,
    /// The first bar on or after this day needs it.
    pub due: Date,
}

/// What a source needs to know of the feed that it serves.
#[derive(Clone)]
pub(crate) struct FeedPlan {
    /// With none, all that the source holds.
    pub symbols: Vec<SymbolName>,
    /// Whether a bar counts only if every symbol has a price in it.
    pub is_one_spread: bool,
    pub references: References,
    /// The symbols that are being traded.
    pub watched: Vec<SymbolName>,
    pub survey: Option<Survey>,
    pub timetable: Timetable,
    pub once: bool,
    pub since: Option<Date>,
    pub hold_from: Option<Date>,
    /// The first and last of the latest bars handed out.
    pub overlap: Option<(Stamp, Stamp)>,
    /// When the source last answered in an earlier run.
    pub earlier_contact: Option<Time>,
    pub patience: Option<Duration>,
    pub poll: Option<Duration>,
    pub clock: Arc<dyn Clock>,
    pub monitor: Monitor,
}

impl FeedPlan {
    pub fn new(symbols: Vec<SymbolName>) -> Self {
        Self {
            symbols,
            is_one_spread: false,
            references: References::default(),
            watched: Vec::new(),
            survey: None,
            timetable: Timetable::default(),
            once: false,
            since: None,
            hold_from: None,
            overlap: None,
            earlier_contact: None,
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

    /// Whether `slice` has the prices that make a bar: all of a lone spread's, or any of a portfolio's.
    pub fn is_bar(&self, slice: &Slice) -> bool {
        slice.quotes().len() >= if self.is_one_spread { self.symbols.len() } else { 1 }
    }

    pub fn watches(&self, symbol: &SymbolName) -> bool {
        self.is_one_spread || self.watched.contains(symbol)
    }

    pub fn needs_all_on(&self, date: Date) -> bool {
        self.survey.is_some_and(|survey| date >= survey.due)
    }

    pub fn patience(&self) -> Duration {
        if let Some(patience) = self.patience {
            patience
        } else if !self.timetable.is_daily() {
            INTRADAY_PATIENCE
        } else if self.is_one_spread {
            PATIENCE
        } else {
            PORTFOLIO_PATIENCE
        }
    }

    /// The symbols to ask the reader of files for.
    pub fn wanted(&self) -> Option<Vec<String>> {
        let own = self.symbols.iter().map(SymbolName::to_string);
        let references = self.references.symbols.iter().map(ToString::to_string);
        (!self.symbols.is_empty()).then(|| own.chain(references).collect())
    }

    /// The series that the reader gave for those, under the feed's names for them.
    pub fn named(&self, series: Vec<PriceSeries>) -> Vec<(SymbolName, PriceSeries)> {
        let name = |(at, series): (usize, PriceSeries)| {
            (self.symbols.get(at).cloned().unwrap_or_else(|| series.symbol.as_str().into()), series)
        };
        series.into_iter().enumerate().map(name).collect()
    }
}
