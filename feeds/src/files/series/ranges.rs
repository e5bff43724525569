//! Holds a price against its day's other prices, to catch a mislabelled column.

use super::quotes::Quotes;
use super::table_series::TableSeries;
use crate::checks::warning::Topic;
use crate::files::cells::CellTable;
use crate::files::error::{ReadError, ReadResult};
use crate::wording::{list, option, printable};

/// Prices that were adjusted and then rounded may miss their range by this factor.
pub const ROUNDING: f64 = 1.0001;
/// Too far outside the range for a late settlement to be the cause.
const FAR: f64 = 1.05;
/// An adjustment changes by more than this only at a split.
const SLIP: f64 = 1.1;

/// Whose scale a table's opens, highs and lows are on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RangeScale {
    RawClose,
    Price,
    /// The table has no raw close, and the prices are not seen to be on theirs.
    Unknown,
}

/// The places of the `values` that are beyond their row's range by more than `slack`, and how
/// many rows have both a value and a range.
pub fn outside(quotes: &Quotes<'_>, values: &[f64], slack: f64) -> (Vec<usize>, usize) {
    let (mut places, mut days) = (Vec::new(), 0);
    for (at, ((value, low), high)) in values.iter().zip(&quotes.lows).zip(&quotes.highs).enumerate()
    {
        if *value > 0.0 && *low > 0.0 && *high > 0.0 {
            days += 1;
            places.extend((*value > high * slack || value * slack < *low).then_some(at));
        }
    }
    (places, days)
}

/// Finds the ranges' scale. Unless the user named the price, it refuses a column that cannot be
/// what its heading says, and warns of lesser faults.
pub fn check(
    table: &CellTable,
    quotes: &Quotes<'_>,
    found: &mut TableSeries,
) -> ReadResult<RangeScale> {
    let (columns, raw) = (quotes.columns, quotes.raw_closes());
    let (raw_outside, days) = outside(quotes, raw, ROUNDING);
    let fits_prices = || {
        let (outside, days) = outside(quotes, &quotes.prices, ROUNDING);
        days > 0
            && outside.len() * 50 <= days
            && (raw.is_empty() || outside.len() < raw_outside.len())
    };
    let scale = match columns.close {
        Some(close) if close == columns.price => RangeScale::RawClose,
        _ if fits_prices() => RangeScale::Price,
        Some(_) if days == 0 && opens_are_adjusted(quotes) => RangeScale::Price,
        Some(_) => RangeScale::RawClose,
        None => RangeScale::Unknown,
    };
    if columns.chosen {
        return Ok(scale);
    }
    let cell = |at: usize, column: Option<usize>| {
        printable(column.map_or("", |c| table.cell(quotes.rows[at] as usize, c)))
    };
    let line = |at: &usize| table.line(quotes.rows[*at] as usize);
    let refuse = |places: &[usize], out_of: usize, fault: String| {
        let problem = format!(
            "{fault}, as on {} of {out_of} days, so a column is mislabelled; correct the header, or name the column of closes with {}",
            places.len(),
            option("price_column")
        );
        Err(ReadError::at(line(&places[0]), problem))
    };
    // A wild price slips against its own high, and is still inside its range.
    if columns.close != Some(columns.price) && scale != RangeScale::Price {
        let (slips, compared) =
            slips(&quotes.prices, if raw.is_empty() { &quotes.highs } else { raw });
        if slips.len() > 2.max(compared / 3) {
            let price = cell(slips[0], Some(columns.price));
            let fault = format!(
                "{price} in column {} does not move with the day's other prices",
                columns.heading
            );
            return refuse(&slips, compared, fault);
        }
    }
    if scale != RangeScale::RawClose {
        return Ok(scale);
    }
    if days == 0 && are_volumes(&quotes.prices) {
        return Err(ReadError::new(format!(
            "column {} holds large whole numbers that leap from day to day, as volumes do, so it is mislabelled; correct the header, or name the column of closes with {}",
            columns.heading,
            option("price_column")
        )));
    }
    if raw_outside.len() > 1.max(days / 2) {
        let [close, low, high] =
            [columns.close, columns.low, columns.high].map(|c| cell(raw_outside[0], c));
        return refuse(
            &raw_outside,
            days,
            format!("the close {close} is not between the low {low} and the high {high}"),
        );
    }
    let far = if raw_outside.is_empty() { Vec::new() } else { outside(quotes, raw, FAR).0 };
    if !far.is_empty() {
        let lines = list(far.iter().map(line), 3);
        found.warn(
            Topic::OutOfRange,
            format!("the close is far outside the day's low and high (line {lines}); check it"),
        );
    }
    Ok(scale)
}

/// Whether the opens lie by the adjusted closes, on the days when those are far from the raw ones.
fn opens_are_adjusted(quotes: &Quotes<'_>) -> bool {
    let apart = |a: f64, b: f64| (a / b).max(b / a);
    let days = quotes.prices.iter().zip(&quotes.closes).zip(&quotes.opens);
    let telling =
        days.filter(|((price, close), open)| **open > 0.0 && apart(**price, **close) > FAR);
    let nearer = telling
        .clone()
        .filter(|((price, close), open)| apart(**open, **price) < apart(**open, **close))
        .count();
    nearer >= 3 && nearer * 10 >= telling.count() * 9
}

/// The places where the prices part ways with the `raw` ones, and how many were compared.
fn slips(prices: &[f64], raw: &[f64]) -> (Vec<usize>, usize) {
    let (mut places, mut compared, mut last) = (Vec::new(), 0, None);
    for (at, (price, raw)) in prices.iter().zip(raw).enumerate().filter(|(_, (_, raw))| **raw > 0.0)
    {
        let now = price / raw;
        let before = last.replace(now).unwrap_or(now);
        places.extend((now > before * SLIP || before > now * SLIP).then_some(at));
        compared += 1;
    }
    (places, compared)
}

/// No price moves by a tenth on most days.
fn are_volumes(values: &[f64]) -> bool {
    let leaps =
        values.windows(2).filter(|pair| pair[0] > pair[1] * SLIP || pair[1] > pair[0] * SLIP);
    values.len() >= 20
        && values.iter().all(|value| *value >= 1e4 && value.fract() == 0.0)
        && leaps.count() * 2 > values.len()
}
