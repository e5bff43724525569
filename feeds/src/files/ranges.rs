//! Holds a price against its day's other prices, to catch a mislabelled column.

use super::days::Found;
use super::error::{ReadError, Result, list, option, printable};
use super::layout::Columns;
use super::notes::{Note, Topic};
use super::table::Table;

/// Prices that were adjusted and then rounded may miss their range by this factor.
const ROUNDING: f64 = 1.0001;
/// Too far outside the range for a late settlement to be the cause.
const FAR: f64 = 1.05;
/// An adjustment changes by more than this only at a split.
const SLIP: f64 = 1.1;

/// How one series' prices lie against their days' ranges.
#[derive(Debug, Default)]
pub(super) struct Ranges {
    days: usize,
    outside: Vec<usize>,
    far_outside: Vec<usize>,
    /// The rows where the price parts ways with the raw prices, out of `compared`.
    slips: Vec<usize>,
    compared: usize,
    adjustment: Option<f64>,
}

impl Ranges {
    /// Takes in a row's price, its raw close, and its low and high.
    #[inline]
    pub fn add(
        &mut self,
        row: usize,
        price: f64,
        raw_close: Option<f64>,
        range: Option<(f64, f64)>,
    ) {
        if let Some((low, high)) = range {
            let close = raw_close.unwrap_or(price);
            let beyond = |slack: f64| close > high * slack || close * slack < low;
            self.days += 1;
            self.outside.extend(beyond(ROUNDING).then_some(row));
            self.far_outside.extend(beyond(FAR).then_some(row));
        }
        if let Some(raw) = raw_close.or(range.map(|(_, high)| high)) {
            let now = price / raw;
            let before = self.adjustment.replace(now).unwrap_or(now);
            self.slips.extend((now > before * SLIP || before > now * SLIP).then_some(row));
            self.compared += 1;
        }
    }

    /// Whether the closes are surely on the ranges' scale.
    pub fn inside(&self) -> bool {
        self.days > 0 && self.outside.len() * 50 <= self.days
    }

    /// Refuses a column that cannot be what its heading says, and notes lesser doubts.
    pub fn check(&self, table: &Table, columns: &Columns, found: &mut Found) -> Result<()> {
        let cell =
            |row, column: Option<usize>| printable(column.map_or("", |c| table.cell(row, c)));
        let refuse = |rows: &[usize], out_of: usize, fault: String| {
            let problem = format!(
                "{fault}, as on {} of {out_of} days, so a column is mislabelled; correct the header, or name the column of closes with {}",
                rows.len(),
                option("price_column")
            );
            Err(ReadError::at(table.line(rows[0]), problem))
        };
        let is_adjusted = columns.close != Some(columns.price);
        if is_adjusted
            && self.slips.len() > 2.max(self.compared / 3)
            && !self.inside_without_close(columns)
        {
            let price = cell(self.slips[0], Some(columns.price));
            let fault = format!(
                "{price} in column {} does not move with the day's other prices",
                columns.heading
            );
            return refuse(&self.slips, self.compared, fault);
        }
        if columns.close.is_none() {
            return Ok(());
        }
        if self.days == 0 && are_volumes(&found.series.closes) {
            return Err(ReadError::new(format!(
                "column {} holds large whole numbers that leap from day to day, as volumes do, so it is mislabelled; correct the header, or name the column of closes with {}",
                columns.heading,
                option("price_column")
            )));
        }
        if self.outside.len() > 1.max(self.days / 2) {
            let [close, low, high] =
                [columns.close, columns.low, columns.high].map(|c| cell(self.outside[0], c));
            let fault =
                format!("the close {close} is not between the low {low} and the high {high}");
            return refuse(&self.outside, self.days, fault);
        }
        if !self.far_outside.is_empty() {
            let lines = list(self.far_outside.iter().map(|row| table.line(*row)), 3);
            let text =
                format!("the close is far outside the day's low and high (line {lines}); check it");
            found.notes.push(Note::new(Topic::OutOfRange, text));
        }
        let days = found.series.opens.iter().zip(&found.series.closes);
        let (opens, closes): (Vec<f64>, Vec<f64>) =
            days.filter_map(|(open, close)| Some(((*open)?, *close))).take(250).unzip();
        if open_follows_close(&opens, &closes) == Some(false) {
            let text = "each close lies nearer the open before it than each open does the close before it; check that the two columns are not swapped";
            found.notes.push(Note::new(Topic::OutOfRange, text));
        }
        Ok(())
    }

    /// A wild price slips against its own high, and is still inside its range.
    fn inside_without_close(&self, columns: &Columns) -> bool {
        columns.close.is_none() && self.inside()
    }
}

/// No price moves by a tenth on most days.
fn are_volumes(values: &[f64]) -> bool {
    let leaps =
        values.windows(2).filter(|pair| pair[0] > pair[1] * SLIP || pair[1] > pair[0] * SLIP);
    values.len() >= 20
        && values.iter().all(|value| *value >= 1e4 && value.fract() == 0.0)
        && leaps.count() * 2 > values.len()
}

/// Whether each open lies near the close before it (true), or each close near the open before it
/// (false: the two are swapped). `None` if the prices, oldest first, do not clearly say.
pub(super) fn open_follows_close(opens: &[f64], closes: &[f64]) -> Option<bool> {
    let (mut kept, mut swapped) = (0.0, 0.0);
    for (opens, closes) in opens.windows(2).zip(closes.windows(2)) {
        let (overnight, reversed) = ((opens[1] - closes[0]).abs(), (closes[1] - opens[0]).abs());
        kept += f64::from(u8::from(overnight < reversed));
        swapped += f64::from(u8::from(reversed < overnight));
    }
    // A sign test, at three standard deviations.
    let clear = f64::abs(kept - swapped) > 3.0 * f64::sqrt(kept + swapped);
    clear.then_some(kept > swapped)
}
