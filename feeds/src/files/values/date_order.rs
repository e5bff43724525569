//! Tells day-first from month-first and year-first, by what each makes of the whole column.

use chrono::Datelike;
use spreadline_engine::Date;

use super::moment::Moment;
use crate::files::spelling::date::{DateOrder, TAIWAN_YEARS, THAI_YEARS, WrittenDate};
use crate::wording::option;

/// The index of a cell, and what is wrong with it.
type BadCell = (usize, String);

/// The dates that one order gives the cells which do not show their own.
struct DatesInOrder {
    order: DateOrder,
    dates: Vec<Option<Date>>,
}

pub fn settle(stamps: &[Option<WrittenDate>]) -> std::result::Result<DateOrder, BadCell> {
    let open = |stamp: &Option<WrittenDate>| stamp.is_some_and(|stamp| stamp.order.is_none());
    if !stamps.iter().any(open) {
        return Ok(DateOrder::YearFirst);
    }
    let mut readings: Vec<DatesInOrder> =
        [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst]
            .into_iter()
            .map(|order| DatesInOrder::new(stamps, order))
            .collect();
    // A cell that fits no order is refused later, with its line, so it must not decide here.
    let most = readings.iter().map(DatesInOrder::count).max().unwrap_or(0);
    readings.retain(|reading| reading.count() == most);
    readings.dedup_by(|a, b| a.dates == b.dates);
    if readings.len() > 1 && readings.iter().any(DatesInOrder::is_consecutive) {
        readings.retain(DatesInOrder::is_consecutive);
    } else if let [first, .., last] = &readings[..]
        && last.order == DateOrder::YearFirst
    {
        // Days taken for years scatter the rows over decades.
        let shortest = first.span().min(last.span());
        readings.retain(|reading| reading.span() <= 366.max(shortest * 2));
    }
    let [first, second, ..] = &readings[..] else { return Ok(readings[0].order) };
    // Nobody means 2023 by 23-May-22, unless the other rows show it.
    if stamps.iter().flatten().all(|stamp| stamp.named_month) {
        return Ok(first.order);
    }
    let index = (0..stamps.len()).find(|i| first.dates[*i] != second.dates[*i]).unwrap_or(0);
    let [a, b] = [first, second].map(|reading| {
        let date = reading.dates[index].map_or("no date".to_owned(), |date| date.to_string());
        format!("{date} ({})", reading.name())
    });
    let problem = format!(
        "may be {a} or {b}, and the other rows do not tell which; set {} to {} or {}",
        option("date_format"),
        first.name(),
        second.name()
    );
    Err((index, problem))
}

/// Gives the common era's years to a column that is wholly in Taiwan's calendar, or in Thailand's.
pub fn to_common_era(stamps: &mut [Option<WrittenDate>]) {
    let years = || {
        stamps.iter().flatten().map(|it| {
            if it.order == Some(DateOrder::YearFirst) { it.parts[0] } else { it.parts[2] }
        })
    };
    let is_taiwanese = years().any(|year| TAIWAN_YEARS.contains(&year))
        && stamps.iter().flatten().all(|it| it.parts[0] < TAIWAN_YEARS.end && it.parts[2] <= 31);
    let is_thai = years().all(|year| THAI_YEARS.contains(&year));
    for stamp in stamps.iter_mut().flatten() {
        if is_taiwanese {
            (stamp.parts[0], stamp.order) = (stamp.parts[0] + 1911, Some(DateOrder::YearFirst));
        } else if is_thai {
            stamp.parts[if stamp.order == Some(DateOrder::YearFirst) { 0 } else { 2 }] -= 543;
        }
    }
}

/// Undoes the work of a spreadsheet of the other convention, which swaps day and month wherever
/// both are 12 or less and leaves the rest. The sign is that the rows are in order, day after day,
/// only once those are swapped back. Returns the index of the first date changed.
pub fn mend_swapped(moments: &mut [Option<Moment>]) -> Option<usize> {
    let swapped = |date: Date| Date::from_ymd_opt(date.year(), date.day(), date.month());
    let dates = moments.iter().flatten().map(|moment| moment.date);
    let mended = dates.clone().map(|date| swapped(date).unwrap_or(date));
    let as_read = disorder(dates.clone());
    if as_read == 0 || dates.clone().all(|date| date.day() <= 12) {
        return None;
    }
    if disorder(mended.clone()) * 4 >= as_read || !is_consecutive(&gaps(mended)) {
        return None;
    }
    let changes = |date: Date| swapped(date).is_some_and(|other| other != date);
    let first = moments.iter().position(|moment| moment.is_some_and(|it| changes(it.date)));
    moments.iter_mut().flatten().for_each(|it| it.date = swapped(it.date).unwrap_or(it.date));
    first
}

/// How many steps go against the dates' main direction.
fn disorder(dates: impl Iterator<Item = Date> + Clone) -> usize {
    let steps = dates.clone().zip(dates.skip(1));
    let count = |(up, down), (a, b)| (up + usize::from(a < b), down + usize::from(b < a));
    let (up, down) = steps.fold((0, 0), count);
    up.min(down)
}

/// The days from each distinct date to the next.
fn gaps(dates: impl Iterator<Item = Date>) -> Vec<i32> {
    let mut days: Vec<i32> = dates.map(|date| date.num_days_from_ce()).collect();
    days.sort_unstable();
    days.dedup();
    days.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// Whether these are the gaps of trading days. The bound on the longest keeps the first days of
/// several years' months from passing as twelve days of each January.
fn is_consecutive(gaps: &[i32]) -> bool {
    let short = gaps.iter().filter(|gap| **gap <= 5).count();
    short * 4 >= gaps.len() * 3 && gaps.iter().all(|gap| *gap < 60)
}

/// The first two-digit year that belongs to the 1900s: 50, unless the column runs on back from it.
pub fn pivot(stamps: &[Option<WrittenDate>], order: DateOrder) -> u16 {
    let mut present = [false; 100];
    for stamp in stamps.iter().flatten() {
        if let Some(present) = present.get_mut(usize::from(stamp.fields(order)[0])) {
            *present = true;
        }
    }
    (1..=50).rev().find(|year| !(present[*year] && present[year - 1])).unwrap_or(50) as u16
}

impl DatesInOrder {
    fn new(stamps: &[Option<WrittenDate>], order: DateOrder) -> Self {
        let pivot = pivot(stamps, order);
        Self { order, dates: stamps.iter().map(|s| s.as_ref()?.date(order, pivot)).collect() }
    }

    fn name(&self) -> &'static str {
        match self.order {
            DateOrder::DayFirst => "day-first",
            DateOrder::MonthFirst => "month-first",
            DateOrder::YearFirst | DateOrder::YearThenDay => "year-first",
        }
    }

    fn count(&self) -> usize {
        self.dates.iter().flatten().count()
    }

    fn span(&self) -> i32 {
        gaps(self.dates.iter().flatten().copied()).iter().sum()
    }

    fn is_consecutive(&self) -> bool {
        is_consecutive(&gaps(self.dates.iter().flatten().copied()))
    }
}
