use std::borrow::Cow;
use std::sync::Arc;

use spreadline_engine::market::join::SeriesStamps;
use spreadline_engine::market::{History, Market};
use spreadline_engine::{Date, Stamp, TimeOfDay};

use crate::Perpetual;

/// One symbol's prices: in time order, each bar once, every close positive and finite.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PriceSeries {
    /// The symbol, as its source spells it.
    pub symbol: String,
    /// The file or provider that the prices came from.
    pub source: String,
    /// The column or field that gave the closes.
    pub column: String,
    /// Each bar's date.
    pub dates: Vec<Date>,
    /// When each bar starts. Empty if the bars are daily.
    pub times: Vec<TimeOfDay>,
    /// Each day's close, adjusted where the source has an adjusted one.
    pub closes: Vec<f64>,
    /// Each day's open on the closes' scale. Empty if the source has no opens.
    pub opens: Vec<Option<f64>>,
    /// Its adjusted close over the close that was quoted, from each date on which that changes.
    /// Empty where it is not known, or was not asked for.
    #[doc(hidden)]
    pub adjustments: Vec<(Date, f64)>,
    /// Its funding rates and lot size, if it was downloaded as a perpetual future.
    #[doc(hidden)]
    pub perpetual: Option<Arc<Perpetual>>,
    /// Whether its daily closes were taken from rows with times of day. Only an exchange rate says.
    pub(crate) had_times: bool,
}

impl PriceSeries {
    /// A series with no days yet.
    pub fn new(
        symbol: impl Into<String>,
        source: impl Into<String>,
        column: impl Into<String>,
    ) -> Self {
        Self {
            symbol: symbol.into(),
            source: source.into(),
            column: column.into(),
            dates: Vec::new(),
            times: Vec::new(),
            closes: Vec::new(),
            opens: Vec::new(),
            adjustments: Vec::new(),
            perpetual: None,
            had_times: false,
        }
    }

    /// Appends a day, which must follow all the others.
    #[inline]
    pub fn push(&mut self, date: Date, close: f64, open: Option<f64>) {
        if open.is_some() || !self.opens.is_empty() {
            self.opens.resize(self.dates.len(), None);
            self.opens.push(open);
        }
        self.dates.push(date);
        self.closes.push(close);
    }

    /// Appends a bar of any length. All of a series' bars have a time of day, or none has.
    #[inline]
    pub fn push_at(&mut self, stamp: Stamp, close: f64, open: Option<f64>) {
        self.times.extend(stamp.time);
        self.push(stamp.date, close, open);
    }

    /// Takes note that the closes are the quoted ones times `factor`, from `date` on.
    pub(crate) fn push_adjustment(&mut self, date: Date, factor: f64) {
        let last = self.adjustments.last().map_or(1.0, |(_, factor)| *factor);
        if factor.is_normal() && factor > 0.0 && factor != last {
            self.adjustments.push((date, factor));
        }
    }

    /// Its adjusted close over the quoted one on `date`, which is 1 where that is not known.
    pub(crate) fn adjustment_on(&self, date: Date) -> f64 {
        let known = self.adjustments.partition_point(|(from, _)| *from <= date);
        self.adjustments[..known].last().map_or(1.0, |(_, factor)| *factor)
    }

    /// When the bar at `index` starts.
    #[inline]
    pub fn stamp(&self, index: usize) -> Stamp {
        Stamp::new(self.dates[index], self.times.get(index).copied())
    }

    /// When each bar starts.
    pub fn stamps(&self) -> impl ExactSizeIterator<Item = Stamp> + DoubleEndedIterator + '_ {
        (0..self.dates.len()).map(|index| self.stamp(index))
    }

    /// The index of the bar that starts at `stamp`, if there is one.
    pub fn position(&self, stamp: Stamp) -> Option<usize> {
        let start = self.dates.partition_point(|date| *date < stamp.date);
        let Some(time) = stamp.time.filter(|_| !self.times.is_empty()) else {
            return (start < self.dates.len() && self.stamp(start) == stamp).then_some(start);
        };
        let length = self.dates[start..].partition_point(|date| *date == stamp.date);
        Some(start + self.times[start..start + length].binary_search(&time).ok()?)
    }

    /// The open of the bar at `index`, if the source has one.
    pub fn open(&self, index: usize) -> Option<f64> {
        self.opens.get(index).copied().flatten()
    }

    /// Its closes and opens, as a [`Market`](spreadline_engine::market::Market) takes them.
    pub fn history(&self) -> History {
        History::new(&self.symbol, self.stamps().collect(), self.closes.clone())
            .with_opens(self.opens.clone())
    }

    pub(crate) fn own_stamps(&self) -> SeriesStamps<'_> {
        SeriesStamps { dates: &self.dates, times: &self.times }
    }

    /// Itself, or a copy that keeps the rules of a series if it was made by hand and does not.
    pub(crate) fn in_order(&self) -> Cow<'_, Self> {
        let has_closes =
            self.closes.len() == self.dates.len() && !self.closes.iter().any(|it| it.is_nan());
        if has_closes && self.has_each_bar_once() {
            return Cow::Borrowed(self);
        }
        let market = Market::new(vec![self.history()]);
        let mut copy = Self::new(&self.symbol, &self.source, &self.column);
        for (place, stamp) in market.stamps().iter().enumerate() {
            if let Some(quote) = market.listings()[0].quote(place) {
                copy.push_at(*stamp, quote.close, quote.open);
            }
        }
        Cow::Owned(copy)
    }

    fn has_each_bar_once(&self) -> bool {
        self.stamps().is_sorted_by(|earlier, later| earlier < later)
    }

    /// The stamps that it has more than once, as only a series that was made by hand can.
    pub(crate) fn repeated_stamps(&self) -> Vec<Stamp> {
        if self.has_each_bar_once() {
            return Vec::new();
        }
        let mut stamps = Vec::from_iter(self.stamps());
        stamps.sort_unstable();
        stamps.chunk_by(Stamp::eq).filter(|run| run.len() > 1).map(|run| run[0]).collect()
    }

    /// What messages call one of its bars.
    pub(crate) fn bar_noun(&self) -> &'static str {
        if self.times.is_empty() { "day" } else { "bar" }
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.dates.shrink_to_fit();
        self.times.shrink_to_fit();
        self.closes.shrink_to_fit();
        self.opens.shrink_to_fit();
    }
}
