//! Leaves out the days on which a market was shut, where a vendor filled them with the last close.
//!
//! A replay would fill Friday's order on Saturday, at the price that gave the signal.

use std::ops::Range;

use chrono::{Datelike, Weekday};

use super::table_series::TableSeries;
use crate::checks::warning::Topic;
use crate::files::layout::SeriesColumns;
use crate::files::spelling::number;
use crate::files::values::PriceSheet;
use crate::series::PriceSeries;
use crate::wording::{counted, list};

/// How many of its latest moves show whether a series has volumes.
const SAMPLE: usize = 250;

/// `rows` gives the table's first and last row of each of the series' bars.
pub fn leave_out(
    found: &mut TableSeries,
    sheet: &PriceSheet<'_>,
    columns: &SeriesColumns,
    rows: impl Fn(usize) -> [usize; 2],
) {
    let series = &found.series;
    let repeats = repeating_days(series);
    if repeats.is_empty() {
        return;
    }
    let has_volume = |bar: usize| {
        let cells = rows(bar).map(|row| columns.volume.map_or("", |it| sheet.table.cell(row, it)));
        cells.iter().any(|cell| !number::is_missing(cell) && number::either(cell) != Some(0.0))
    };
    // An index has no volume on any day, and a share that seldom trades has none on most.
    let moves = (1..series.dates.len()).filter(|at| series.closes[*at] != series.closes[at - 1]);
    let sample = moves.rev().take(SAMPLE);
    let is_active = sample.clone().filter(|bar| has_volume(*bar)).count() * 2 > sample.count();
    let weekend = filled_weekend(series);
    let mut closed: Vec<Range<usize>> = Vec::new();
    for day in repeats {
        let follows_trading = closed.last().is_some_and(|last| last.end == day.start)
            || day_before(series, day.start).any(&has_volume);
        let is_weekend = weekend.contains(&series.dates[day.start].weekday());
        if (is_active && follows_trading || is_weekend) && !day.clone().any(&has_volume) {
            closed.push(day);
        }
    }
    if closed.is_empty() {
        return;
    }
    let mut keep = vec![true; series.dates.len()];
    closed.iter().for_each(|day| keep[day.clone()].fill(false));
    let days = closed.iter().map(|day| series.dates[day.start]);
    let used: Vec<_> = days.filter(|date| sheet.settings.uses(*date)).collect();
    found.retain(&keep);
    if !used.is_empty() {
        let text = format!(
            "left out {} with the close before and no volume, as when the market is shut: {}",
            counted(used.len(), "day"),
            list(used, 3)
        );
        found.warn(Topic::Closed, text);
    }
}

/// The bars of each day on which every price is the last of the day before.
fn repeating_days(series: &PriceSeries) -> Vec<Range<usize>> {
    let PriceSeries { dates, closes, .. } = series;
    let starts =
        (1..dates.len()).filter(|at| closes[*at] == closes[at - 1] && dates[*at] != dates[at - 1]);
    let day_from = |start: usize| {
        start..start + dates[start..].iter().take_while(|date| **date == dates[start]).count()
    };
    let is_flat =
        |day: &Range<usize>| closes[day.clone()].iter().all(|it| *it == closes[day.start]);
    starts.map(day_from).filter(is_flat).collect()
}

/// The bars of the day before the one that begins at `start`, the latest first.
fn day_before(series: &PriceSeries, start: usize) -> impl Iterator<Item = usize> {
    (0..start).rev().take_while(move |at| series.dates[*at] == series.dates[start - 1])
}

/// The days of the weekend on which the price never moves, although it does on most other days.
/// They show a filled file that has no volumes.
fn filled_weekend(series: &PriceSeries) -> Vec<Weekday> {
    let (mut rows, mut moves) = ([0_usize; 7], [0_usize; 7]);
    for (date, pair) in series.dates[1..].iter().zip(series.closes.windows(2)) {
        let weekday = date.weekday() as usize;
        rows[weekday] += 1;
        moves[weekday] += usize::from(pair[0] != pair[1]);
    }
    let is_still = |day: &Weekday| rows[*day as usize] >= 2 && moves[*day as usize] == 0;
    let still: Vec<Weekday> =
        [Weekday::Fri, Weekday::Sat, Weekday::Sun].into_iter().filter(is_still).collect();
    let other_rows =
        rows.iter().sum::<usize>() - still.iter().map(|day| rows[*day as usize]).sum::<usize>();
    let is_weekend = still.contains(&Weekday::Sat) && moves.iter().sum::<usize>() * 4 > other_rows;
    if is_weekend { still } else { Vec::new() }
}
