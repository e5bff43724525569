//! Puts rows in order of time, each stamp once, and for a daily timetable each day once.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use spreadline_engine::{Date, Stamp};

use super::duplicates;
use super::mixed_rows::SeriesRows;
use super::quotes::Quotes;
use super::table_series::{Hint, TableSeries};
use crate::checks::warning::Topic;
use crate::files::error::{ReadError, ReadResult};
use crate::files::layout::{Adjuster, open_follows_close};
use crate::files::options::Keep;
use crate::files::spelling::heading;
use crate::files::spelling::vocabulary::Role;
use crate::files::values::{self, Calendar, Moment, PriceSheet};
use crate::wording::{counted, list, option};

/// Fills the series of `found` from its quotes and their opens.
pub fn fill(
    found: &mut TableSeries,
    sheet: &PriceSheet<'_>,
    calendar: &Calendar,
    quotes: Quotes<'_>,
    opens: Vec<f64>,
) -> ReadResult<()> {
    let Quotes { columns, rows, prices, closes: quoted, hints, volumes, .. } = { quotes };
    let all = SeriesRows { sheet, columns, rows: &rows, prices: &prices };
    if all.are_ticks(calendar) {
        all.check_ticks(&found.series.symbol)?;
    }
    let mut dates: Vec<Date> = Vec::new();
    // The first and last row of each bar, unless those are the rows as they stand.
    let bars = if calendar.is_timed {
        all.timed(calendar, found)?
    } else {
        dates.extend(calendar.of(&rows).map(|moment| moment.date));
        (!dates.is_sorted_by(|a, b| a < b))
            .then(|| all.daily(calendar, &dates, found))
            .transpose()?
    };
    if !calendar.is_timed {
        found.series.dates = picked(dates, &bars, 1);
    }
    if !sheet.settings.exchange_rates.is_empty() && !calendar.is_timed {
        found.series.had_times =
            calendar.of(&rows).filter(|it| it.time > 0).count() * 2 > rows.len();
    }
    let is_adjusted = !columns.chosen || heading::role(&columns.heading) == Some(Role::Adjusted);
    if sheet.settings.keeps_adjustments && is_adjusted && !quoted.is_empty() {
        let values = picked(quoted, &bars, 1);
        found.hints.push(Hint {
            role: Role::Close,
            heading: "the quoted close".to_owned(),
            values,
        });
    }
    found.series.closes = picked(prices, &bars, 1);
    if opens.iter().any(|open| !open.is_nan()) {
        let opens = picked(opens, &bars, 0).into_iter();
        found.series.opens = opens.map(|open| (!open.is_nan()).then_some(open)).collect();
    }
    for (Adjuster { role, heading, .. }, values) in columns.adjusters.iter().zip(hints) {
        found.hints.push(Hint {
            role: *role,
            heading: heading.clone(),
            values: picked(values, &bars, 1),
        });
    }
    let contracts =
        |column: usize| Vec::from_iter(rows.iter().map(|row| contract_number(sheet, *row, column)));
    let volume = columns.volume.map(|column| (Role::Volume, column, volumes));
    let contract = columns.contract.map(|column| (Role::Contract, column, contracts(column)));
    for (role, column, values) in volume.into_iter().chain(contract) {
        let heading = sheet.layout.headings[column].clone();
        found.hints.push(Hint { role, heading, values: picked(values, &bars, 1) });
    }
    let days = found.series.opens.iter().zip(&found.series.closes);
    let (opens, closes): (Vec<f64>, Vec<f64>) =
        days.filter_map(|(open, close)| Some(((*open)?, *close))).take(250).unzip();
    if columns.close.is_some()
        && !columns.chosen
        && open_follows_close(&opens, &closes) == Some(false)
    {
        let text = "each close lies nearer the open before it than each open does the close before it; check that the two columns are not swapped";
        found.warn(Topic::OutOfRange, text);
    }
    Ok(())
}

/// A number that stands for the contract in a cell, in any file. NaN if the cell is empty.
fn contract_number(sheet: &PriceSheet<'_>, row: u32, column: usize) -> f64 {
    let hash = |it| BuildHasherDefault::<DefaultHasher>::default().hash_one(it);
    match sheet.table.identity(row as usize, column) {
        ("", 0) => f64::NAN,
        contract => f64::from(hash(contract) as u32),
    }
}

/// The values of each bar's first row (`end` 0) or last (1).
fn picked<T: Copy>(values: Vec<T>, bars: &Option<Vec<[u32; 2]>>, end: usize) -> Vec<T> {
    match bars {
        Some(bars) => bars.iter().map(|bar| values[bar[end] as usize]).collect(),
        None => values,
    }
}

impl SeriesRows<'_> {
    fn line(&self, at: u32) -> usize {
        self.sheet.table.line(self.rows[at as usize] as usize)
    }

    /// Whether the rows are single trades or quotes, of which several may share a stamp, and the
    /// user has not said which to take. They have no range, and most fall inside a minute.
    fn are_ticks(&self, calendar: &Calendar) -> bool {
        // A bar may be stamped at its minute's start, or at its last second.
        let is_inside = |moment: &Moment| (1..59_000).contains(&(moment.time % 60_000));
        let inside = || calendar.of(self.rows).filter(is_inside).count();
        self.sheet.settings.duplicates.is_none()
            && self.columns.high.is_none()
            && calendar.has_times
            && inside() * 2 > self.rows.len()
    }

    /// Stamps the series on the exchange's clock.
    fn timed(
        &self,
        calendar: &Calendar,
        found: &mut TableSeries,
    ) -> ReadResult<Option<Vec<[u32; 2]>>> {
        let (settings, moments) = (self.sheet.settings, calendar.of(self.rows));
        let zone = settings.timetable.zone();
        let written_in = settings.stamp_zone.unwrap_or(zone);
        let instants = values::instants(moments.clone(), written_in).map_err(|at| {
            let clock = moments.clone().nth(at).map(Moment::clock).unwrap_or_default();
            let problem = format!(
                "clocks in {written_in} never showed {clock}, which a clock change skips; name the zone that the stamps were written in, such as UTC, with {}",
                option("stamp_zone")
            );
            ReadError::at(self.line(at as u32), problem)
        })?;
        found.clocks =
            [true, false].map(|has| moments.clone().any(|it| it.offset().is_some() == has));
        let stamp = |millis: i64| zone.stamp_at_second(millis.div_euclid(1000));
        let mut bars = None;
        if !instants.is_sorted_by(|a, b| a < b) {
            let instant = |at: &u32| instants[*at as usize];
            let mut order: Vec<u32> = (0..instants.len() as u32).collect();
            let are_ticks = self.are_ticks(calendar);
            if are_ticks && instants.first() > instants.last() {
                order.reverse();
            }
            order.sort_by_key(instant);
            let runs = order.chunk_by(|a, b| instant(a) == instant(b));
            let kept = match are_ticks {
                true => runs.map(|run| run[run.len() - 1]).collect(),
                false => {
                    self.once_each(runs.map(|run| (run, true)), |at| stamp(instant(&at)), found)?
                }
            };
            bars = Some(kept.into_iter().map(|at| [at; 2]).collect());
        }
        let stamps = picked(instants, &bars, 1).into_iter().map(stamp);
        (found.series.dates, found.series.times) =
            stamps.filter_map(|it| Some((it.date, it.time?))).unzip();
        Ok(bars)
    }

    fn daily(
        &self,
        calendar: &Calendar,
        dates: &[Date],
        found: &mut TableSeries,
    ) -> ReadResult<Vec<[u32; 2]>> {
        let instants: Vec<i64> = calendar.of(self.rows).map(Moment::millis).collect();
        let moment = |at: &u32| (dates[*at as usize], instants[*at as usize]);
        let mut order: Vec<u32> = (0..dates.len() as u32).collect();
        order.sort_by_key(moment);
        let same_day = |a: &u32, b: &u32| moment(a).0 == moment(b).0;
        // Before the day's end, trades may share a second, and an hour may come twice.
        let runs = order.chunk_by(same_day).flat_map(|day| {
            day.chunk_by(|a, b| moment(a) == moment(b)).map(|run| (run, run.last() == day.last()))
        });
        let kept = self.once_each(runs, |at| moment(&at).0.into(), found)?;
        let days: Vec<[u32; 2]> =
            kept.chunk_by(same_day).map(|day| [day[0], day[day.len() - 1]]).collect();
        let intraday = days.iter().filter(|[first, last]| first != last).count();
        if intraday > 0 {
            let text = format!(
                "several rows a day on {}; each day's last price was taken as its close. For shorter bars, set `interval` (--interval)",
                counted(intraday, "day")
            );
            found.warn(Topic::Intraday, text);
        }
        Ok(days)
    }

    /// Keeps one of each run of rows that share a stamp. Where a run counts, its prices must
    /// agree, unless an option says which to take.
    fn once_each<'r>(
        &self,
        runs: impl Iterator<Item = (&'r [u32], bool)>,
        when: impl Fn(u32) -> Stamp,
        found: &mut TableSeries,
    ) -> ReadResult<Vec<u32>> {
        let settings = self.sheet.settings;
        let (mut kept, mut repeats, mut conflicts) = (Vec::new(), Vec::new(), Vec::new());
        for (run, counts) in runs {
            for pair in run.windows(2) {
                if self.prices[pair[0] as usize] == self.prices[pair[1] as usize] {
                    repeats.push(self.line(pair[1]));
                } else if counts
                    && settings.duplicates.is_none()
                    && settings.uses(when(pair[0]).date)
                {
                    let symbol = &found.series.symbol;
                    return Err(duplicates::refusal(
                        self,
                        [pair[0], pair[1]],
                        symbol,
                        when(pair[0]),
                    ));
                } else if counts {
                    conflicts.push(self.line(pair[1]));
                }
            }
            kept.push(if settings.duplicates == Some(Keep::Last) {
                run[run.len() - 1]
            } else {
                run[0]
            });
        }
        if !repeats.is_empty() {
            let count = counted(repeats.len(), "repeated row");
            found.warn(Topic::Repeat, format!("{count} read once (line {})", list(repeats, 3)));
        }
        if !conflicts.is_empty() {
            let which = if settings.duplicates == Some(Keep::Last) { "last" } else { "first" };
            let count = counted(conflicts.len(), "row");
            found.warn(
                Topic::Repeat,
                format!(
                    "{count} gave a stamp another price (line {}); the {which} was taken",
                    list(conflicts, 3)
                ),
            );
        }
        Ok(kept)
    }
}
