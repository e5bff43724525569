//! Leaves out the days on which a market was shut, where a vendor filled them with another's prices.
//!
//! A replay would fill Friday's order on Saturday, at the price that gave the signal.

use std::ops::Range;

use chrono::{Datelike, Weekday};

use crate::checks::warning::Topic;
use crate::files::options::ReadSettings;
use crate::files::series::TableSeries;
use crate::files::spelling::vocabulary::Role;
use crate::series::PriceSeries;
use crate::wording::{counted, list};

/// How many of its latest moves show whether a series has volumes.
const SAMPLE: usize = 250;

pub fn leave_out(found: &mut TableSeries, settings: &ReadSettings) {
    let volumes = found.take_hint(Role::Volume).map(|hint| hint.values).unwrap_or_default();
    let closed = closed_days(&found.series, &volumes);
    if closed.is_empty() {
        return;
    }
    let mut keep = vec![true; found.series.dates.len()];
    closed.iter().for_each(|day| keep[day.clone()].fill(false));
    let days = closed.iter().map(|day| found.series.dates[day.start]);
    let used: Vec<_> = days.filter(|date| settings.uses(*date)).collect();
    found.retain(&keep);
    if !used.is_empty() {
        let text = format!(
            "left out {} with another day's close and no volume of their own, as when the market is shut: {}",
            counted(used.len(), "day"),
            list(used, 3)
        );
        found.warn(Topic::Closed, text);
    }
}

/// The bars of each closed day. `volumes` is empty if the series has none.
fn closed_days(series: &PriceSeries, volumes: &[f64]) -> Vec<Range<usize>> {
    let PriceSeries { dates, closes, .. } = series;
    let repeats = repeating_days(series);
    if repeats.is_empty() {
        return repeats;
    }
    let has_volume = |bar: usize| volumes.get(bar).is_some_and(|volume| *volume > 0.0);
    let is_copy = |bar: usize| {
        series.open(bar) == series.open(bar - 1) && volumes.get(bar) == volumes.get(bar - 1)
    };
    let is_weekend = |day: &Range<usize>| dates[day.start].weekday().number_from_monday() > 5;
    let has_weekends = repeats.iter().any(is_weekend);
    let never_moves = if has_weekends { days_that_never_move(series) } else { Vec::new() };
    if never_moves == [Weekday::Sun, Weekday::Mon] {
        // The weekend was filled from the Monday after it.
        let sundays = repeats.into_iter().filter(|day| dates[day.start].weekday() == Weekday::Sun);
        let weekends = sundays.filter(|day| is_copy(day.start));
        return weekends.flat_map(|sunday| [day_before(series, sunday.start), sunday]).collect();
    }
    // An index has no volume on any day, and a share that seldom trades has none on most.
    let sample = (1..dates.len()).rev().filter(|at| closes[*at] != closes[at - 1]).take(SAMPLE);
    let is_active =
        sample.clone().filter(|bar| has_volume(*bar)).count() * 2 > sample.clone().count();
    let same_volumes = sample.clone().filter(|bar| volumes.get(*bar) == volumes.get(bar - 1));
    let volumes_vary = same_volumes.count() * 50 < sample.count();

    let mut closed: Vec<Range<usize>> = Vec::new();
    for day in repeats {
        let follows_trading = closed.last().is_some_and(|last| last.end == day.start)
            || day_before(series, day.start).any(has_volume);
        let is_filled_weekend = never_moves.contains(&Weekday::Sat)
            && never_moves.contains(&dates[day.start].weekday());
        let is_idle = !day.clone().any(has_volume);
        // A data frame that is filled forward repeats the whole row, with its volume.
        let is_copied = day.clone().all(is_copy);
        if is_filled_weekend && (is_idle || is_copied)
            || is_active && follows_trading && (is_idle || is_copied && volumes_vary)
        {
            closed.push(day);
        }
    }
    closed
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

/// The bars of the day before the one that begins at `start`.
fn day_before(series: &PriceSeries, start: usize) -> Range<usize> {
    series.dates.partition_point(|date| *date < series.dates[start - 1])..start
}

/// The days around the weekend on which the price never moves, although it often does on others.
fn days_that_never_move(series: &PriceSeries) -> Vec<Weekday> {
    let (mut rows, mut moves) = ([0_usize; 7], [0_usize; 7]);
    for (date, pair) in series.dates[1..].iter().zip(series.closes.windows(2)) {
        let weekday = date.weekday() as usize;
        rows[weekday] += 1;
        moves[weekday] += usize::from(pair[0] != pair[1]);
    }
    let midweek = Weekday::Tue as usize..=Weekday::Thu as usize;
    let often_moves = moves[midweek.clone()].iter().sum::<usize>() * 4 > rows[midweek].iter().sum();
    let is_still =
        |day: &Weekday| often_moves && rows[*day as usize] >= 2 && moves[*day as usize] == 0;
    [Weekday::Fri, Weekday::Sat, Weekday::Sun, Weekday::Mon].into_iter().filter(is_still).collect()
}
