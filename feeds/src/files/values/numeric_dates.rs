//! Reads the dates that are bare numbers: digits run together, serials and epochs.

use std::ops::RangeInclusive;

use chrono::{Datelike, NaiveTime, Timelike};

use crate::files::options::DateFormat;
use crate::files::spelling::date::{DateOrder, WrittenDate};

/// A year outside these is a misread number, or a slip of the keyboard unless its neighbours agree.
pub const YEARS: RangeInclusive<i32> = 1700..=2199;
/// The spreadsheet serial of 1970-01-01.
const UNIX_SERIAL: f64 = 25_569.0;
const DAY_SECONDS: f64 = 86_400.0;

/// How a column's bare numbers stand for dates.
#[derive(Clone, Copy)]
pub enum Numeric {
    /// `YYYYMMDD`, perhaps with `HHMM`, `HHMMSS` or those and milliseconds after it.
    Digits,
    /// `DDMMYYYY`, `MMDDYYYY`, or any order with a two-digit year.
    Unordered {
        long_year: bool,
    },
    Serial,
    /// Ticks a second; `None` where each number shows its own.
    Epoch(Option<f64>),
}

/// The format of the `numbers` among some `rows` of a column.
pub fn format(numbers: &[f64], rows: usize, given: Option<DateFormat>) -> Numeric {
    let most = |test: &dyn Fn(f64) -> bool| {
        numbers.iter().filter(|number| test(**number)).count() * 10 > numbers.len() * 6
    };
    let valid = |format: Numeric, number: f64| {
        let orders = [DateOrder::YearFirst, DateOrder::DayFirst, DateOrder::MonthFirst];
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
            let largest = numbers.iter().map(|number| number.abs()).fold(0.0, f64::max);
            let mixed = numbers.iter().all(|number| is_recent(*number));
            Numeric::Epoch((!mixed).then(|| ticks(largest)))
        }
    }
}

/// Whether `numbers` count the time since midnight, though they would pass for days or an epoch.
pub fn are_times_of_day(numbers: &[f64], format: Numeric) -> bool {
    let is_varied = numbers.windows(2).filter(|pair| pair[0] != pair[1]).count() > 1;
    let all_steps_of =
        |step: f64, day: f64| numbers.iter().all(|it| it % step == 0.0 && (0.0..day).contains(it));
    // Whole minutes in seconds, or whole seconds in a finer unit.
    let are_round = all_steps_of(60.0, DAY_SECONDS)
        || [1e3, 1e6, 1e9].iter().any(|ticks| all_steps_of(*ticks, DAY_SECONDS * ticks));
    // As an epoch, a day's milliseconds end in 1972. Prices that old are daily, and on the half hour.
    let is_early_tick = |number: &f64| {
        let seconds = number / ticks(*number);
        (0.0..DAY_SECONDS * 1e3).contains(&seconds) && seconds % 1800.0 != 0.0
    };
    let are_ticks = matches!(format, Numeric::Epoch(_))
        && numbers.iter().filter(|it| is_early_tick(it)).count() * 10 > numbers.len() * 9;
    // As a spreadsheet's days, the seconds of an afternoon are after 2036, and a minute is two months.
    let is_minute_apart = |pair: &[f64]| (pair[1] - pair[0]).round() % 60.0 == 0.0;
    let are_seconds = matches!(format, Numeric::Serial)
        && numbers.iter().any(|number| number.fract() != 0.0)
        && (numbers.iter().filter(|it| **it > 50_000.0).count() > 2
            || numbers.windows(2).all(is_minute_apart)
                && numbers[numbers.len() - 1] - numbers[0] >= 120.0);
    is_varied && (are_round || are_ticks || are_seconds)
}

/// The ticks a second that put an epoch before the year 2200.
fn ticks(epoch: f64) -> f64 {
    [1.0, 1e3, 1e6].into_iter().find(|ticks| epoch.abs() / ticks < 7.2e9).unwrap_or(1e9)
}

impl Numeric {
    pub fn read(self, number: f64) -> Option<WrittenDate> {
        let digits = (number.fract() == 0.0 && number > 0.0).then_some(number as u64);
        let split = |digits: u64, middle: u64, last: u64| {
            [digits / middle / last, digits / last % middle, digits % last].map(|part| part as u16)
        };
        match self {
            Self::Digits => {
                let (date, time) = match digits? {
                    date @ 10_000_000..100_000_000 => (date, 0),
                    taiwanese @ 1_000_000..1_500_000 => (taiwanese + 19_110_000, 0),
                    both @ 100_000_000_000..1_000_000_000_000 => {
                        (both / 10_000, both % 10_000 * 100)
                    }
                    both @ 10_000_000_000_000..100_000_000_000_000 => {
                        (both / 1_000_000, both % 1_000_000)
                    }
                    millis @ 10_000_000_000_000_000..100_000_000_000_000_000 => {
                        (millis / 1_000_000_000, millis / 1000 % 1_000_000)
                    }
                    _ => return None,
                };
                let [hour, minute, second] = split(time, 100, 100).map(u32::from);
                let time =
                    NaiveTime::from_hms_opt(hour, minute, second)?.num_seconds_from_midnight();
                let date = WrittenDate::new(split(date, 100, 100), Some(DateOrder::YearFirst));
                Some(WrittenDate { time: time * 1000, ..date })
            }
            Self::Unordered { long_year: true } => {
                let digits = digits.filter(|digits| (1_000_000..100_000_000).contains(digits))?;
                (digits % 10_000 >= 1000)
                    .then(|| WrittenDate::new(split(digits, 100, 10_000), None))
            }
            Self::Unordered { long_year: false } => {
                Some(WrittenDate::new(split(digits.filter(|d| *d < 1_000_000)?, 100, 100), None))
            }
            Self::Serial if number < 61.0 => None,
            Self::Serial => instant(((number - UNIX_SERIAL) * DAY_SECONDS).round(), None),
            Self::Epoch(given) => instant(number / given.unwrap_or(ticks(number)), Some(0)),
        }
    }
}

fn instant(seconds: f64, offset: Option<i32>) -> Option<WrittenDate> {
    let at = WrittenDate::at((seconds * 1000.0).floor() as i64, None)?;
    YEARS.contains(&at.parts[0].into()).then_some(WrittenDate { offset, ..at })
}
