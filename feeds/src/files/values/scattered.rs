//! Reads dates that are not a series' days.

use std::cmp::Ordering;

use spreadline_engine::Date;

use super::numeric_dates::Numeric;
use crate::files::spelling::date::{self, DateCell, DateOrder, WrittenDate};

/// The dates of cells that follow no order, as those of a list of events. The error is the place
/// of a cell whose day and month neither another cell nor the `given` order tells apart.
pub fn scattered_dates(
    cells: &[&str],
    given: Option<DateOrder>,
) -> std::result::Result<Vec<Option<Date>>, usize> {
    let written = |cell: &&str| match date::parse(cell)? {
        DateCell::Written(written) => Some(written),
        DateCell::Number(serial @ 3_000.0..80_000.0) => Numeric::Serial.read(serial),
        DateCell::Number(epoch) if epoch >= 1e8 && date::is_surely_date(cell) => Numeric::Digits
            .read(epoch)
            .filter(|it| it.parts[0] >= 1900 && it.parts[1] <= 12)
            .or_else(|| Numeric::Epoch(None).read(epoch)),
        DateCell::Number(digits) => Numeric::Digits.read(digits),
    };
    let stamps: Vec<Option<WrittenDate>> = cells.iter().map(written).collect();
    let [day_first, month_first] = [DateOrder::DayFirst, DateOrder::MonthFirst].map(|order| {
        stamps.iter().map(|stamp| stamp.as_ref()?.date(order, 50)).collect::<Vec<_>>()
    });
    match day_first.iter().flatten().count().cmp(&month_first.iter().flatten().count()) {
        Ordering::Greater => Ok(day_first),
        Ordering::Less => Ok(month_first),
        Ordering::Equal if given == Some(DateOrder::DayFirst) => Ok(day_first),
        Ordering::Equal if given == Some(DateOrder::MonthFirst) => Ok(month_first),
        Ordering::Equal => (0..cells.len())
            .find(|at| day_first[*at] != month_first[*at])
            .map_or(Ok(day_first), Err),
    }
}
