//! Says what to do about a stamp that has two prices.

use spreadline_engine::Stamp;

use super::mixed_rows::{SeriesRows, how_to_choose};
use crate::files::error::ReadError;
use crate::files::frame::ColumnKind;
use crate::files::values::PriceSheet;
use crate::wording::option;

/// The refusal of the rows at the places `pair`, which give `when` different prices.
pub fn refusal(series: &SeriesRows<'_>, pair: [u32; 2], symbol: &str, when: Stamp) -> ReadError {
    let PriceSheet { table, frame, layout, settings, .. } = series.sheet;
    let [a, b] = pair.map(|at| series.prices[at as usize]);
    let rows = pair.map(|at| series.rows[at as usize] as usize);
    let [a_line, b_line] = rows.map(|row| table.line(row));
    let fault =
        format!("{symbol} has two prices on {when}: {a} on line {a_line} and {b} on line {b_line}");
    let differs = |column: &usize| table.cell(rows[0], *column) != table.cell(rows[1], *column);
    let mut labels = layout.labels.iter().copied().filter(differs);
    if let Some(advice) = labels.clone().find_map(|column| series.advice_on(column, &rows)) {
        return ReadError::at(b_line, format!("{fault}. {advice}"));
    }
    let otherwise = match labels.find(|column| frame.kind(*column) != ColumnKind::Number) {
        Some(column) => {
            let heading = &layout.headings[column];
            let choice = how_to_choose(heading, table.cell(rows[0], column));
            format!(". If column {heading} tells instruments apart, {choice}")
        }
        None if settings.needs_times() && when.time.is_none() => {
            ". No column gives a time of day; head one Time, with values such as 09:30".to_owned()
        }
        None => String::new(),
    };
    let problem = format!(
        "{fault}; remove the wrong row, or take the first or last with {}{otherwise}",
        option("duplicates")
    );
    ReadError::at(b_line, problem)
}
