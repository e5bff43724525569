//! Gathers finer rows into a timetable's bars.

use spreadline_engine::Stamp;

use super::interval::Interval;
use super::spacing::Spacing;
use super::steps::Timetable;
use super::zone::seconds;
use crate::series::PriceSeries;
use crate::wording::{counted, duration};

/// A series in a timetable's bars.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Gathered {
    /// The bars. There are none if no row lies in the session.
    pub series: PriceSeries,
    /// Where the rows fit the bars badly, a sentence each, to follow the symbol's name.
    pub warnings: Vec<String>,
}

/// Rows that cannot make the bars asked for. The message names the symbol and its own step.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct GatherError(String);

impl Timetable {
    /// Makes this timetable's bars of `rows`, which are stamped at their starts on any clock.
    ///
    /// A bar has its first row's open and its last row's close. A step with no row is no bar.
    ///
    /// # Errors
    /// If the interval is finer than the rows, or more than a few of them straddle its steps.
    #[doc(hidden)]
    pub fn gather(&self, rows: &PriceSeries) -> Result<Gathered, GatherError> {
        let mut warnings = Vec::new();
        if rows.times.is_empty() && (self.is_daily() || rows.dates.is_empty()) {
            return Ok(Gathered { series: rows.clone(), warnings });
        }
        let spacing = Spacing::of(rows);
        let are_bars = self.are_bars_with_a_break(rows, &spacing);
        let mut series = PriceSeries::new(&rows.symbol, &rows.source, &rows.column);
        let mut last = None;
        for (index, row) in rows.stamps().enumerate() {
            let Some(mut bar) = self.bar_at_second(seconds(row)) else { continue };
            if are_bars {
                let is_within = |last: &Stamp| seconds(row) - seconds(*last) < self.step_seconds();
                bar = last.filter(is_within).unwrap_or(row);
            }
            match series.closes.last_mut().filter(|_| last == Some(bar)) {
                Some(close) => *close = rows.closes[index],
                None => series.push_at(bar, rows.closes[index], rows.open(index)),
            }
            last = Some(bar);
        }
        if !self.is_daily() && !are_bars {
            warnings.extend(self.check_fineness(rows, &spacing)?);
            warnings.extend(self.check_straddling(rows, &spacing, series.dates.len())?);
        }
        series.shrink_to_fit();
        Ok(Gathered { series, warnings })
    }

    fn step_seconds(&self) -> i64 {
        i64::from(self.interval.minutes()) * 60
    }

    /// Whether the rows are of the interval's length already, and on most days start afresh after a
    /// break, as 09:30, 10:30, 13:00 and 14:00 do. No session's steps fit such rows, so they keep
    /// their own stamps, unless one runs across the session's start.
    fn are_bars_with_a_break(&self, rows: &PriceSeries, spacing: &Spacing) -> bool {
        if self.is_daily() || spacing.commonest != Some(self.interval.minutes()) {
            return false;
        }
        let step = self.step_seconds();
        let (mut breaks, mut overlaps) = (0, 0);
        for (before, row) in rows.stamps().zip(rows.stamps().skip(1)) {
            let gap = seconds(row) - seconds(before);
            let is_break = before.date == row.date && gap > step && gap % 60 == 0;
            breaks += usize::from(is_break && gap % step != 0);
            overlaps += usize::from(gap < step);
        }
        let crosses_open = |start: i64| {
            self.bar_at_second(start).is_none() && self.bar_at_second(start + step - 1).is_some()
        };
        breaks * 2 > rows.dates.chunk_by(|a, b| a == b).count()
            && overlaps * 2 < breaks
            && !rows.stamps().map(seconds).any(crosses_open)
    }

    fn check_fineness(
        &self,
        rows: &PriceSeries,
        spacing: &Spacing,
    ) -> Result<Option<String>, GatherError> {
        let (symbol, interval) = (&rows.symbol, self.interval);
        if rows.times.is_empty() || spacing.commonest.is_none() && rows.dates.len() > 1 {
            return Err(GatherError(format!(
                "`interval` {interval} is finer than {symbol}'s prices, which are daily (1d); leave it out, or supply intraday prices"
            )));
        }
        let coarser =
            |minutes: Option<u32>| Interval::from_minutes(minutes?).filter(|it| *it > interval);
        if let Some(step) = coarser(spacing.step) {
            let own = coarser(spacing.usual).unwrap_or(step);
            return Err(GatherError(format!(
                "`interval` {interval} is finer than {symbol}'s prices, whose own step is {own} ({}); set it to {own} or a multiple, or supply finer prices",
                duration(own.minutes())
            )));
        }
        Ok(coarser(spacing.usual).map(|usual| {
            format!(
                "most rows are {usual} apart, so most steps of `interval` {interval} have no bar"
            )
        }))
    }

    /// A row that runs on into the next step would put that step's prices into the bar before it.
    fn check_straddling(
        &self,
        rows: &PriceSeries,
        spacing: &Spacing,
        bars: usize,
    ) -> Result<Option<String>, GatherError> {
        let own = spacing.usual.or(spacing.step).and_then(Interval::from_minutes);
        let Some(own) = own.filter(|own| *own <= self.interval && own.minutes() > 1) else {
            return Ok(None);
        };
        let zone = self.zone();
        let starts = rows.stamps().map(seconds);
        let nexts = rows.stamps().map(seconds).skip(1).chain([i64::MAX]);
        // A stamp inside a minute is a trade's, or a row's last instant, and not a start.
        let mut straddling = starts.zip(nexts).filter(|(start, next)| {
            let length = next.saturating_sub(*start).min(i64::from(own.minutes()) * 60);
            let clock = start + zone.offset_at(*start);
            let step = self.step_around(clock + length - 1);
            start % 60 == 0 && step.is_some_and(|(begins, _)| begins > clock)
        });
        let Some((first, _)) = straddling.next() else { return Ok(None) };
        let count = straddling.count() + 1;
        let first = zone.stamp_at_second(first);
        let (symbol, interval) = (&rows.symbol, self.interval);
        let from = self.session.map_or("midnight".to_owned(), |it| it.from.to_string());
        let steps = format!("the steps of `interval` {interval} from {from} in {zone}");
        if count * 10 > bars {
            return Err(GatherError(format!(
                "{symbol}'s rows, whose own step is {own} ({}), straddle {steps}, as that of {first} does; set `interval` to a multiple of {own}, and `session` and `time_zone` so that steps begin where rows do",
                duration(own.minutes())
            )));
        }
        Ok(Some(format!(
            "{} of {own} may straddle {steps}, first at {first}; each counts in the bar in which it starts",
            counted(count, "row")
        )))
    }
}
