//! Finds the opens that are what they seem, and puts them on the prices' scale.

use super::quotes::Quotes;
use super::ranges::{self, ROUNDING, RangeScale};
use super::table_series::TableSeries;
use crate::checks::warning::Topic;
use crate::files::cells::CellTable;
use crate::files::spelling::number;
use crate::files::values::{Calendar, Moment};
use crate::wording::{counted, list};

/// Each row's open, or NaN. Empty if the table has none that can be trusted.
pub fn scaled(
    table: &CellTable,
    calendar: &Calendar,
    quotes: &Quotes<'_>,
    scale: RangeScale,
    found: &mut TableSeries,
) -> Vec<f64> {
    let columns = quotes.columns;
    let scale = if columns.adjusted_open.is_some() { RangeScale::Price } else { scale };
    let Some(column) = columns.adjusted_open.or(columns.open) else { return Vec::new() };
    let closes = if scale == RangeScale::RawClose { quotes.raw_closes() } else { &quotes.prices };
    let is_bad = |(row, open): &(&u32, &f64)| {
        (open.is_nan() || **open <= 0.0) && !number::is_missing(table.cell(**row as usize, column))
    };
    let bad: Vec<usize> = quotes
        .rows
        .iter()
        .zip(&quotes.opens)
        .filter(is_bad)
        .map(|(row, _)| table.line(*row as usize))
        .collect();
    if !bad.is_empty() {
        let count = counted(bad.len(), "open");
        found.warn(
            Topic::BadOpen,
            format!("{count} left out for being no positive number (line {})", list(bad, 3)),
        );
    }
    let opens = match scale {
        RangeScale::Unknown => &[],
        _ if columns.adjusted_open.is_some() => &quotes.opens[..],
        _ => true_opens(calendar, quotes, closes, found),
    };
    let scaled = |((open, close), price): ((&f64, &f64), &f64)| {
        let open = if close == price { *open } else { open * (price / close) };
        if open.is_normal() && open > 0.0 && *close > 0.0 { open } else { f64::NAN }
    };
    opens.iter().zip(closes).zip(&quotes.prices).map(scaled).collect()
}

/// Some exchanges call the close before the "open", and the day's first price something else. A
/// market that never shuts opens at the close before too, but always inside the bar's range.
fn true_opens<'a>(
    calendar: &Calendar,
    quotes: &'a Quotes<'_>,
    closes: &[f64],
    found: &mut TableSeries,
) -> &'a [f64] {
    let strays = |opens: &[f64]| {
        let (outside, days) = ranges::outside(quotes, opens, ROUNDING);
        (days > 0).then_some(outside.len() * 20 > days)
    };
    let mut ends = calendar.of(&quotes.rows).map(Moment::millis);
    let is_newest_first = ends.next() > ends.nth(quotes.rows.len().saturating_sub(2));
    let (later, earlier) = if is_newest_first { (0, 1) } else { (1, 0) };
    let days =
        quotes.opens.windows(2).zip(closes.windows(2)).filter(|(opens, _)| opens[later] > 0.0);
    let moved = days.filter(|(_, closes)| closes[0] != closes[1]);
    let (equal, moved) = (
        moved.clone().filter(|(opens, closes)| opens[later] == closes[earlier]).count(),
        moved.count(),
    );
    let is_stale = moved >= 3 && equal * 10 >= moved * 9;
    let (own, other) = (strays(&quotes.opens), strays(&quotes.other_opens));
    if own == Some(true) && other == Some(false)
        || own.is_none() && is_stale && !quotes.other_opens.is_empty()
    {
        let column = quotes.columns.other_open.unwrap_or(0) + 1;
        found.warn(
            Topic::BadOpen,
            format!(
                "the open is not the day's first price, so column {column} was taken for the opens"
            ),
        );
        return &quotes.other_opens;
    }
    if is_stale && own == Some(true) {
        found.warn(Topic::BadOpen, "each open is the close before it, often outside the day's range, so the opens were left out");
        return &[];
    }
    if own.is_none() && equal == moved && moved >= 20 && !calendar.is_timed {
        found.warn(Topic::BadOpen, "each open is the close before it; unless the market never shuts, nobody could trade at these opens");
    }
    &quotes.opens
}
