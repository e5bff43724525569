//! Tells day-first from month-first and year-first, by what each makes of the whole column.

use spreadline_engine::Date;

use super::error::option;
use super::stamp::{Order, Written};

/// The index of a cell, and what is wrong with it.
type Doubt = (usize, String);

/// The dates that one order gives the cells which do not show their own.
struct Reading {
    order: Order,
    dates: Vec<Option<Date>>,
}

pub(super) fn settle(stamps: &[Option<Written>]) -> Result<Order, Doubt> {
    let open = |stamp: &Option<Written>| stamp.is_some_and(|stamp| stamp.order.is_none());
    if !stamps.iter().any(open) {
        return Ok(Order::YearFirst);
    }
    let mut readings: Vec<Reading> = [Order::DayFirst, Order::MonthFirst, Order::YearFirst]
        .into_iter()
        .map(|order| Reading::new(stamps, order))
        .collect();
    // A cell that fits no order is refused later, with its line, so it must not decide here.
    let most = readings.iter().map(Reading::count).max().unwrap_or(0);
    if let Some(doubt) = half_swapped(&readings[0], &readings[1]) {
        return Err(doubt);
    }
    readings.retain(|reading| reading.count() == most);
    readings.dedup_by(|a, b| a.dates == b.dates);
    if readings.iter().any(Reading::is_consecutive) {
        readings.retain(Reading::is_consecutive);
    } else if let [first, .., last] = &readings[..]
        && last.order == Order::YearFirst
    {
        // Days taken for years scatter the rows over decades.
        let shortest = first.span().min(last.span());
        readings.retain(|reading| reading.span() <= 366.max(shortest * 2));
    }
    let [first, second, ..] = &readings[..] else { return Ok(readings[0].order) };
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

/// Finds the work of a spreadsheet of the other convention, which swaps day and month wherever both
/// are 12 or less and leaves the rest: the rows are in order only once those are swapped back.
fn half_swapped(day_first: &Reading, month_first: &Reading) -> Option<Doubt> {
    let (kept, other) = match day_first.count() >= month_first.count() {
        true => (day_first, month_first),
        false => (month_first, day_first),
    };
    let mended = other.dates.iter().zip(&kept.dates).map(|(other, kept)| other.or(*kept));
    let mended = Reading { order: other.order, dates: mended.collect() };
    let mixed = other.count() < mended.count() && kept.dates != mended.dates;
    if !(mixed && mended.is_sorted() && mended.is_consecutive() && !kept.is_sorted()) {
        return None;
    }
    let index = (0..kept.dates.len()).find(|i| kept.dates[*i] != mended.dates[*i])?;
    let problem = format!(
        "is in order only if read {}, while others can only be {}: a spreadsheet may have swapped some days and months; download the file again, or insist on one order with {}",
        other.name(),
        kept.name(),
        option("date_format")
    );
    Some((index, problem))
}

/// The first two-digit year that belongs to the 1900s: 50, unless the column runs on back from it.
pub(super) fn pivot(stamps: &[Option<Written>], order: Order) -> u16 {
    let mut present = [false; 100];
    for stamp in stamps.iter().flatten() {
        if let Some(present) = present.get_mut(usize::from(stamp.fields(order)[0])) {
            *present = true;
        }
    }
    (1..=50).rev().find(|year| !(present[*year] && present[year - 1])).unwrap_or(50) as u16
}

impl Reading {
    fn new(stamps: &[Option<Written>], order: Order) -> Self {
        let pivot = pivot(stamps, order);
        Self { order, dates: stamps.iter().map(|s| s.as_ref()?.date(order, pivot)).collect() }
    }

    fn name(&self) -> &'static str {
        match self.order {
            Order::DayFirst => "day-first",
            Order::MonthFirst => "month-first",
            Order::YearFirst | Order::YearThenDay => "year-first",
        }
    }

    fn count(&self) -> usize {
        self.dates.iter().flatten().count()
    }

    fn is_sorted(&self) -> bool {
        let dates = self.dates.iter().flatten();
        dates.clone().is_sorted() || dates.rev().is_sorted()
    }

    /// The days from each distinct date to the next.
    fn gaps(&self) -> Vec<i64> {
        let mut dates: Vec<Date> = self.dates.iter().flatten().copied().collect();
        dates.sort_unstable();
        dates.dedup();
        dates.windows(2).map(|pair| (pair[1] - pair[0]).num_days()).collect()
    }

    fn span(&self) -> i64 {
        self.gaps().iter().sum()
    }

    /// Whether the dates are trading days. The bound on the longest gap keeps the first days of
    /// several years' months from passing as twelve days of each January.
    fn is_consecutive(&self) -> bool {
        let gaps = self.gaps();
        let short = gaps.iter().filter(|gap| **gap <= 5).count();
        short * 4 >= gaps.len() * 3 && gaps.iter().all(|gap| *gap < 60)
    }
}
