//! Settles the format of a whole column of dates, and gives each row its day.

use std::ops::Range;

use chrono::{DateTime, Datelike};
use spreadline_engine::{Date, Window};

use super::date_order;
use super::moment::Moment;
use super::numeric_dates::{self, Numeric, YEARS};
use super::weeks::{self, EarlyWeeks};
use crate::files::cells::CellTable;
use crate::files::error::{ReadError, ReadResult};
use crate::files::limits;
use crate::files::options::{DateFormat, ReadSettings, Stamped};
use crate::files::spelling::date::{self, DateCell, DateOrder, THAI_YEARS, WrittenDate};
use crate::files::spelling::time::{self, WrittenTime};
use crate::timetable::Zone;
use crate::wording::{option, printable};

/// How many rows show the way in which bare numbers stand for dates.
const STUDIED: usize = 2000;

/// One column of dates, read.
pub struct Calendar {
    /// For each row from `first_row` on; `None` where the cell is no date.
    moments: Vec<Option<Moment>>,
    pub first_row: usize,
    /// The last row that has a date.
    pub last_row: usize,
    pub has_times: bool,
    /// Whether the rows have times of day, and the timetable needs them.
    pub is_timed: bool,
    pub warnings: Vec<String>,
}

/// Where a table's dates are.
pub struct DateColumn<'a> {
    pub table: &'a CellTable,
    pub first_row: usize,
    pub column: usize,
    pub time_column: Option<usize>,
    /// Whether a heading says that the times are UTC's.
    pub in_utc: bool,
}

impl Calendar {
    pub fn read(dates: &DateColumn<'_>, settings: &ReadSettings) -> ReadResult<Self> {
        limits::check_room(dates.rows().len() * 48)?;
        let format = dates.numeric_format(settings.date_format)?;
        let mut moments = dates.moments(format, settings)?;
        let mut warnings = Vec::new();
        if settings.date_format.is_none() {
            if let Some(index) = date_order::mend_swapped(&mut moments) {
                let problem = "and all others with a day of 12 or less are in order only with day and month swapped, as a spreadsheet of the other convention leaves them; they were swapped back";
                warnings.push(dates.refuse((index, problem.to_owned())).to_string());
            }
            if matches!(format, Numeric::Serial) && weeks::has_shifted_weekend(&moments) {
                let problem = format!(
                    "is a count of days, but as a spreadsheet's it would put prices on Sundays or Saturdays and none on another weekday; write the dates as YYYY-MM-DD, or set {} to excel",
                    option("date_format")
                );
                return Err(
                    dates.refuse((moments.iter().position(Option::is_some).unwrap_or(0), problem))
                );
            }
        }
        let has_times = moments.iter().flatten().any(|moment| moment.time > 0);
        // A live feed reads a row alone, and that may be midnight's.
        let is_timed = settings.needs_times() && has_times
            || settings.keeps_rows && !settings.timetable.is_daily();
        if is_timed {
            dates.check_times(&moments)?;
        } else {
            let is_stored = dates.table.typed || matches!(format, Numeric::Epoch(_));
            warnings.extend(dates.date_at_exchange(
                &mut moments,
                has_times,
                is_stored,
                settings,
            )?);
            if settings.stamped == Some(Stamped::End) && !are_plain_dates(&moments) {
                moments.iter_mut().flatten().for_each(|it| *it = it.as_end_of_day());
            }
        }
        let first_row = dates.first_row;
        let last_row = first_row + moments.iter().rposition(Option::is_some).unwrap_or(0);
        Ok(Self { moments, first_row, last_row, has_times, is_timed, warnings })
    }

    #[inline]
    pub fn at(&self, row: usize) -> Option<Moment> {
        self.moments[row - self.first_row]
    }

    /// The moments of `rows`, which all have one.
    #[inline]
    pub fn of<'a>(&'a self, rows: &'a [u32]) -> impl ExactSizeIterator<Item = Moment> + Clone + 'a {
        rows.iter().map(|row| self.at(*row as usize).unwrap_or(Moment::new(Date::MIN, 0, None)))
    }

    /// The exchange's date at `moment`, if that is in the session of a day in use.
    #[inline]
    pub fn day_in_use(&self, moment: Moment, settings: &ReadSettings) -> Option<Date> {
        let mut date = moment.date;
        if self.is_timed {
            let written_in = settings.stamp_zone.unwrap_or(settings.timetable.zone());
            let instant = DateTime::from_timestamp_millis(moment.written_in(written_in).millis())?;
            date = settings.timetable.bar_at(instant)?.date;
        }
        settings.uses(date).then_some(date)
    }

    /// The first and the last date.
    pub fn span(&self) -> Option<Window> {
        let dates = self.moments.iter().flatten().map(|moment| moment.date);
        Some(Window::new(dates.clone().min()?, dates.max()?))
    }
}

impl DateColumn<'_> {
    fn rows(&self) -> Range<usize> {
        self.first_row..self.table.len()
    }

    fn refuse(&self, (index, problem): (usize, String)) -> ReadError {
        let row = self.first_row + index;
        let cell = printable(self.table.cell(row, self.column));
        ReadError::at(self.table.line(row), format!("the date \"{cell}\" {problem}"))
    }

    fn numeric_format(&self, given: Option<DateFormat>) -> ReadResult<Numeric> {
        let studied = self.rows().step_by(self.rows().len().div_ceil(STUDIED).max(1));
        let number = |row| match self.table.date(row, self.column)? {
            DateCell::Number(number) => Some(number),
            DateCell::Written(_) => None,
        };
        let numbers: Vec<f64> = studied.clone().filter_map(number).collect();
        let format = numeric_dates::format(&numbers, studied.len(), given);
        if given.is_none()
            && numbers.len() * 2 > studied.len()
            && numeric_dates::are_times_of_day(&numbers, format)
        {
            let problem = format!(
                "counts the time since midnight, so the table has no date; add a column of dates, or if these are dates, set {}",
                option("date_format")
            );
            return Err(self.refuse((0, problem)));
        }
        Ok(format)
    }

    /// The time in the column of times, whose bare numbers have lost their zeros before `digits`.
    fn clock(&self, row: usize, digits: usize) -> Option<WrittenTime<'static>> {
        let cell = self.table.cell(row, self.time_column?);
        time::of_bare(cell, digits).or_else(|| time::of_day(cell)).or_else(|| {
            match date::parse(cell)? {
                DateCell::Written(it) => Some(WrittenTime {
                    millis: it.time,
                    offset: it.offset,
                    zone: it.zone,
                    year: "",
                }),
                DateCell::Number(_) => None,
            }
        })
    }

    /// The even length of the longest time that is a bare number: `930` beside `1600` has four.
    fn clock_digits(&self) -> usize {
        let cells = self
            .time_column
            .into_iter()
            .flat_map(|c| self.rows().map(move |row| self.table.cell(row, c)));
        let bare = cells.take_while(|cell| !cell.contains(':')).filter(|cell| cell.len() <= 6);
        bare.filter(|cell| cell.bytes().all(|it| it.is_ascii_digit()))
            .map(str::len)
            .max()
            .unwrap_or(0)
            .next_multiple_of(2)
    }

    /// A row with no time would pass for midnight's.
    fn check_times(&self, moments: &[Option<Moment>]) -> ReadResult<()> {
        let Some(column) = self.time_column else { return Ok(()) };
        let digits = self.clock_digits();
        let at_midnight =
            self.rows().zip(moments).filter(|(_, moment)| moment.is_some_and(|it| it.time == 0));
        at_midnight.map(|(row, _)| row).find(|row| self.clock(*row, digits).is_none()).map_or(
            Ok(()),
            |row| {
                let cell = printable(self.table.cell(row, column));
                Err(ReadError::at(
                    self.table.line(row),
                    format!("\"{cell}\" is not a time of day; write it as 09:30"),
                ))
            },
        )
    }

    fn moments(&self, format: Numeric, settings: &ReadSettings) -> ReadResult<Vec<Option<Moment>>> {
        let digits = self.clock_digits();
        let written = self.rows().map(|row| {
            let written = match self.table.date(row, self.column)? {
                DateCell::Written(written) => written,
                DateCell::Number(number) => format.read(number)?,
            };
            Some(
                self.time_column
                    .and_then(|_| self.clock(row, digits))
                    .map_or(written, |clock| written.with(clock)),
            )
        });
        // Unless the user names a zone, a daily file's days are those that it shows.
        let names_zones = settings.needs_times() || settings.timetable.time_zone.is_some();
        let moment = |it: &WrittenDate, date| {
            let moment = Moment::new(date, it.time, it.offset);
            match it.zone.or(self.in_utc.then_some(Zone::UTC)).filter(|_| names_zones) {
                Some(zone) => moment.written_in(zone),
                None => moment,
            }
        };
        let given = settings.date_order();
        // Most files have the year first and in full, and their rows need no second look.
        let is_plain = |it: &WrittenDate| {
            it.order == Some(DateOrder::YearFirst)
                && (1000..THAI_YEARS.start).contains(&it.parts[0])
        };
        let mut moments = Vec::with_capacity(self.rows().len());
        moments.extend(written.clone().map_while(|it| {
            match it {
                Some(it) => is_plain(&it)
                    .then(|| Some(moment(&it, it.date(given.unwrap_or(DateOrder::YearFirst), 0)?))),
                None => Some(None),
            }
        }));
        if moments.len() < self.rows().len() {
            let mut written: Vec<Option<WrittenDate>> = written.collect();
            date_order::to_common_era(&mut written);
            let order = given.map_or_else(
                || date_order::settle(&written).map_err(|problem| self.refuse(problem)),
                Ok,
            )?;
            let pivot = date_order::pivot(&written, order);
            moments.clear();
            moments.extend(
                written
                    .iter()
                    .map(|it| it.and_then(|it| Some(moment(&it, it.date(order, pivot)?)))),
            );
        }
        drop_odd_years(&mut moments);
        Ok(moments)
    }

    /// Moves daily stamps to the exchange's calendar, or returns a warning if they seem off it.
    fn date_at_exchange(
        &self,
        moments: &mut [Option<Moment>],
        has_times: bool,
        is_stored: bool,
        settings: &ReadSettings,
    ) -> ReadResult<Option<String>> {
        // If all stamps are at midnight, they are plain dates.
        let in_utc = has_times && moments.iter().flatten().all(|moment| moment.offset() == Some(0));
        let mut early = EarlyWeeks::find(moments);
        let Some(zone) = settings.timetable.time_zone else {
            let Some(early) = early else { return Ok(None) };
            let problem = self.refuse((early.first, early.problem()));
            // A stamp that states its offset keeps its own day.
            let is_guess = in_utc && is_stored && early.is_strict && early.hours_east.is_some();
            return if is_guess { Err(problem) } else { Ok(Some(problem.to_string())) };
        };
        let is_evening = early.as_ref().is_some_and(|it| it.hours_east.is_some());
        if in_utc || is_evening || has_times && settings.stamp_zone.is_some() {
            let written_in = settings.stamp_zone.unwrap_or(Zone::UTC);
            moments
                .iter_mut()
                .flatten()
                .for_each(|it| *it = it.written_in(written_in).on_clock_of(zone));
        } else if !are_plain_dates(moments) {
            let instants = moments.iter_mut().flatten().filter(|it| it.offset().is_some());
            instants.for_each(|it| *it = it.on_clock_of(zone));
        }
        early = EarlyWeeks::find(moments);
        // No exchange west of Greenwich works from Sunday to Thursday.
        let early = early.filter(|_| zone.offset_at(0) < 0);
        Ok(early.map(|early| self.refuse((early.first, early.problem())).to_string()))
    }
}

/// Whether the stamps are at midnight, but for the odd row of a day that has not ended.
fn are_plain_dates(moments: &[Option<Moment>]) -> bool {
    let all = moments.iter().flatten();
    let timed = all.clone().filter(|moment| moment.time > 0).count();
    timed * 20 <= all.count() || timed == 1 && moments.len() > 2
}

/// A year far from today's is a slip of the keyboard, unless its neighbours agree.
fn drop_odd_years(moments: &mut [Option<Moment>]) {
    for index in 0..moments.len() {
        let year = |index: usize| Some(moments.get(index).copied()??.date.year());
        let Some(odd) = year(index).filter(|year| !YEARS.contains(year)) else { continue };
        let mut neighbours = [index.wrapping_sub(1), index + 1].into_iter().filter_map(year);
        if odd < 1000 || !neighbours.any(|year| year.abs_diff(odd) <= 1) {
            moments[index] = None;
        }
    }
}
