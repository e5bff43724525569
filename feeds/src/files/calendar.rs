//! Settles the format of a whole column of dates, and gives each row its day.

use std::ops::RangeInclusive;

use chrono::{DateTime, Datelike, NaiveDateTime, NaiveTime, Timelike, Weekday};
use spreadline_engine::Date;

use super::error::{ReadError, Result, option, printable};
use super::options::{DateFormat, Settings};
use super::stamp::{self, Order, Stamp, Written};
use super::table::Table;

/// A year outside these is a misread number, or a slip of the keyboard unless its neighbours agree.
const YEARS: RangeInclusive<i32> = 1700..=2199;
/// The spreadsheet serial of 1970-01-01.
const UNIX_SERIAL: f64 = 25_569.0;
const DAY_SECONDS: f64 = 86_400.0;

/// When a row's price was taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Moment {
    pub date: Date,
    /// Milliseconds that order the rows of one day.
    pub time: i32,
}

/// One column of dates, read.
pub(super) struct Calendar {
    /// For each row from `first_row` on; `None` where the cell is no date.
    moments: Vec<Option<Moment>>,
    pub first_row: usize,
    /// The last row that has a date.
    pub last_row: usize,
    pub warning: Option<String>,
}

impl Calendar {
    pub fn read(
        table: &Table,
        first_row: usize,
        (column, time_column): (usize, Option<usize>),
        settings: &Settings,
    ) -> Result<Self> {
        let rows = first_row..table.len();
        let refuse = |(index, problem): (usize, String)| {
            let (line, cell) =
                (table.line(first_row + index), table.cell(first_row + index, column));
            ReadError::at(line, format!("the date \"{}\" {problem}", printable(cell)))
        };
        let mut numbers = Vec::new();
        let mut stamps: Vec<Option<Written>> = Vec::with_capacity(rows.len());
        for row in rows.clone() {
            stamps.push(match stamp::parse(table.cell(row, column)) {
                Some(Stamp::Written(written)) => Some(written),
                Some(Stamp::Number(number)) => {
                    numbers.push((row - first_row, number));
                    None
                }
                None => None,
            });
        }
        let format = numeric_format(&numbers, stamps.len(), settings.date_format);
        for (index, number) in &numbers {
            stamps[*index] = format.read(*number);
        }
        if let Some(time_column) = time_column {
            for (row, stamp) in rows.zip(&mut stamps) {
                let cell = table.cell(row, time_column);
                let time = stamp::time_of_day(cell).or_else(|| match stamp::parse(cell)? {
                    Stamp::Written(written) => Some(written.time),
                    Stamp::Number(_) => None,
                });
                stamp.iter_mut().for_each(|stamp| stamp.time = time.unwrap_or(stamp.time));
            }
        }
        let order = match settings.date_format {
            Some(DateFormat::Ordered(order)) => order,
            _ => super::order::settle(&stamps).map_err(refuse)?,
        };
        let mut moments = moments(&stamps, order);
        let mut warning = None;
        if settings.date_format.is_none() {
            if let Some(index) = super::order::mend_swapped(&mut moments) {
                let problem = "and all others with a day of 12 or less are in order only with day and month swapped, as a spreadsheet of the other convention leaves them; they were swapped back";
                warning = Some(refuse((index, problem.to_owned())).to_string());
            }
            if matches!(format, Numeric::Serial) && has_shifted_weekend(&moments) {
                let problem = format!(
                    "is a count of days, but as a spreadsheet's it would put prices on Sundays or Saturdays and none on another weekday; write the dates as YYYY-MM-DD, or set {} to excel",
                    option("date_format")
                );
                return Err(refuse((numbers[0].0, problem)));
            }
        }
        if in_utc(&stamps) {
            if let Some(zone) = settings.zone {
                for moment in moments.iter_mut().flatten() {
                    moment.date = zone.local(moment.clock()).date();
                }
            } else if let Some(index) = begins_on_sunday(&moments) {
                let problem = format!(
                    "is a Sunday in UTC and none is a Friday, so each may belong to the next day at the exchange; name its zone, such as Asia/Tokyo (or UTC to keep these days), with {}",
                    option("time_zone")
                );
                // A stamp that states its offset keeps its own day.
                if !numbers.is_empty() || table.typed {
                    return Err(refuse((index, problem)));
                }
                warning = Some(refuse((index, problem)).to_string());
            }
        }
        let last_row = first_row + moments.iter().rposition(Option::is_some).unwrap_or(0);
        Ok(Self { moments, first_row, last_row, warning })
    }

    #[inline]
    pub fn at(&self, row: usize) -> Option<Moment> {
        self.moments[row - self.first_row]
    }
}

impl Moment {
    fn clock(self) -> NaiveDateTime {
        self.date.and_time(NaiveTime::MIN) + chrono::Duration::milliseconds(self.time.into())
    }
}

fn moments(stamps: &[Option<Written>], order: Order) -> Vec<Option<Moment>> {
    let pivot = super::order::pivot(stamps, order);
    let moment = |stamp: &Written| {
        let date = stamp.date(order, pivot)?;
        Some(Moment { date, time: stamp.time as i32 - stamp.offset.unwrap_or(0) * 1000 })
    };
    let mut moments: Vec<_> = stamps.iter().map(|stamp| stamp.as_ref().and_then(moment)).collect();
    for index in 0..moments.len() {
        let year = |index: usize| Some(moments.get(index).copied()??.date.year());
        let Some(odd) = year(index).filter(|year| !YEARS.contains(year)) else { continue };
        let mut neighbours = [index.wrapping_sub(1), index + 1].into_iter().filter_map(year);
        if odd < 1000 || !neighbours.any(|year| year.abs_diff(odd) <= 1) {
            moments[index] = None;
        }
    }
    moments
}

/// Whether five days a week have rows, and not Monday to Friday. R, Stata and old Macs count days
/// from other origins than spreadsheets do.
fn has_shifted_weekend(moments: &[Option<Moment>]) -> bool {
    let mut rows = [0; 7];
    for moment in moments.iter().flatten() {
        rows[moment.date.weekday().num_days_from_monday() as usize] += 1;
    }
    rows.iter().filter(|rows| **rows >= 2).count() == 5
        && rows.iter().filter(|rows| **rows == 0).count() == 2
        && rows[5..] != [0, 0]
}

/// Whether the stamps are instants in UTC. If all are at midnight, they are plain dates.
fn in_utc(stamps: &[Option<Written>]) -> bool {
    let mut stamps = stamps.iter().flatten();
    stamps.clone().all(|stamp| stamp.offset == Some(0)) && stamps.any(|stamp| stamp.time > 0)
}

/// The first Sunday of a week that runs from Sunday to Thursday late in the UTC day, as one does
/// that is stamped at midnight or at the open in a zone to the east.
fn begins_on_sunday(moments: &[Option<Moment>]) -> Option<usize> {
    const LATE: i32 = 11 * 3_600_000;
    let late_day =
        |moment: &Option<Moment>| Some(moment.filter(|m| m.time >= LATE)?.date.weekday());
    let mut days = moments.iter().filter_map(late_day);
    let shifted = days.clone().count() >= 4 && days.all(|d| d != Weekday::Fri && d != Weekday::Sat);
    moments.iter().position(|moment| shifted && late_day(moment) == Some(Weekday::Sun))
}

/// How a column's bare numbers stand for dates.
#[derive(Clone, Copy)]
enum Numeric {
    /// `YYYYMMDD`, perhaps with `HHMM` or `HHMMSS` after it.
    Digits,
    /// `DDMMYYYY`, `MMDDYYYY`, or any order with a two-digit year.
    Unordered {
        long_year: bool,
    },
    Serial,
    /// Ticks a second; `None` where each number shows its own.
    Epoch(Option<f64>),
}

fn numeric_format(numbers: &[(usize, f64)], rows: usize, given: Option<DateFormat>) -> Numeric {
    let most = |test: &dyn Fn(f64) -> bool| {
        numbers.iter().filter(|(_, number)| test(*number)).count() * 10 > numbers.len() * 6
    };
    let valid = |format: Numeric, number: f64| {
        let orders = [Order::YearFirst, Order::DayFirst, Order::MonthFirst];
        let dates = orders.map(|order| format.read(number)?.date(order, 0));
        dates.iter().flatten().any(|date| YEARS.contains(&date.year()))
    };
    let unordered = [true, false].map(|long_year| Numeric::Unordered { long_year });
    let is_serial = |number: f64| (3_000.0..80_000.0).contains(&number);
    let is_epoch = |number: f64| number.abs() >= 1e8 || number.abs() >= 1e6 && number % 60.0 == 0.0;
    match given {
        Some(DateFormat::Serial) => Numeric::Serial,
        Some(DateFormat::Epoch(ticks)) => Numeric::Epoch(Some(ticks)),
        _ if most(&|number| valid(Numeric::Digits, number)) => Numeric::Digits,
        None if most(&is_serial) => Numeric::Serial,
        _ if most(&|number| valid(unordered[0], number)) => unordered[0],
        _ if most(&|number| valid(unordered[1], number)) => unordered[1],
        _ if most(&is_serial) => Numeric::Serial,
        // A stray number among written dates, or a column of small ones, is no epoch.
        _ if numbers.len() * 2 < rows || !most(&is_epoch) => Numeric::Digits,
        _ => {
            // Binance's archives change from milliseconds to microseconds in 2025.
            let is_recent = |number: f64| (1e8..5e9).contains(&(number / ticks(number)));
            let largest = numbers.iter().map(|(_, number)| number.abs()).fold(0.0, f64::max);
            let mixed = numbers.iter().all(|(_, number)| is_recent(*number));
            Numeric::Epoch((!mixed).then(|| ticks(largest)))
        }
    }
}

/// The ticks a second that put an epoch before the year 2200.
fn ticks(epoch: f64) -> f64 {
    [1.0, 1e3, 1e6].into_iter().find(|ticks| epoch.abs() / ticks < 7.2e9).unwrap_or(1e9)
}

impl Numeric {
    fn read(self, number: f64) -> Option<Written> {
        let digits = (number.fract() == 0.0 && number > 0.0).then_some(number as u64);
        let split = |digits: u64, middle: u64, last: u64| {
            [digits / middle / last, digits / last % middle, digits % last].map(|part| part as u16)
        };
        match self {
            Self::Digits => {
                let (date, time) = match digits? {
                    date @ 10_000_000..100_000_000 => (date, 0),
                    both @ 100_000_000_000..1_000_000_000_000 => {
                        (both / 10_000, both % 10_000 * 100)
                    }
                    both @ 10_000_000_000_000..100_000_000_000_000 => {
                        (both / 1_000_000, both % 1_000_000)
                    }
                    _ => return None,
                };
                let [hour, minute, second] = split(time, 100, 100).map(u32::from);
                let time =
                    NaiveTime::from_hms_opt(hour, minute, second)?.num_seconds_from_midnight();
                let date = Written::new(split(date, 100, 100), Some(Order::YearFirst));
                Some(Written { time: time * 1000, ..date })
            }
            Self::Unordered { long_year: true } => {
                let digits = digits.filter(|digits| (1_000_000..100_000_000).contains(digits))?;
                (digits % 10_000 >= 1000).then(|| Written::new(split(digits, 100, 10_000), None))
            }
            Self::Unordered { long_year: false } => {
                Some(Written::new(split(digits.filter(|d| *d < 1_000_000)?, 100, 100), None))
            }
            Self::Serial if number < 61.0 => None,
            Self::Serial => instant(((number - UNIX_SERIAL) * DAY_SECONDS).round(), None),
            Self::Epoch(given) => instant(number / given.unwrap_or(ticks(number)), Some(0)),
        }
    }
}

fn instant(seconds: f64, offset: Option<i32>) -> Option<Written> {
    let at = DateTime::from_timestamp_millis((seconds * 1000.0).floor() as i64)?;
    let year = u16::try_from(at.year()).ok().filter(|_| YEARS.contains(&at.year()))?;
    let date = Written::new([year, at.month() as u16, at.day() as u16], Some(Order::YearFirst));
    let time = at.num_seconds_from_midnight() * 1000 + at.timestamp_subsec_millis();
    Some(Written { time, offset, ..date })
}
