//! Jumps, gaps and frozen prices in one series.

use std::ops::Range;

use chrono::Datelike;
use spreadline_engine::{Date, Window};

use super::warning::{SeriesWarning, Topic};
use crate::series::PriceSeries;
use crate::wording::{counted, list};

/// The largest factor by which a price moves in one bar without a warning: that of a 2-for-1
/// split, on a day when the price also moves by 8%.
pub const JUMP: f64 = 1.85;
/// The most calendar days from one bar to the next without a warning. The longest regular
/// closures, China's holiday weeks, last up to 11.
pub const LONG_GAP: i64 = 12;
/// Equal closes in a row.
const FROZEN_BARS: usize = 10;
/// Quiet hours are ordinary, so equal closes must also touch this many dates: one whole day.
const FROZEN_DATES: usize = 3;

/// Whether a move from one price to another, either way, is past [`JUMP`].
#[inline]
pub fn is_jump(from: f64, to: f64) -> bool {
    to > JUMP * from || from > JUMP * to
}

/// What looks wrong in a series on the days of `window`, or without one, on any.
pub(crate) fn inspect(series: &PriceSeries, window: Option<Window>) -> Vec<SeriesWarning> {
    let window = window.unwrap_or(Window::new(Date::MIN, Date::MAX));
    let start = series.dates.partition_point(|date| *date < window.from);
    let bars = start..start + series.dates[start..].partition_point(|date| *date <= window.to);
    // A gap may reach into the window from either side.
    let around = &series.dates[start.saturating_sub(1)..series.dates.len().min(bars.end + 1)];
    let warnings = [jumps(series, bars.clone()), gaps(around, window), frozen(series, bars)];
    warnings.into_iter().flatten().collect()
}

fn jumps(series: &PriceSeries, bars: Range<usize>) -> Option<SeriesWarning> {
    let jumps: Vec<String> = (series.closes[bars.clone()].windows(2).zip(bars.start + 1..))
        .filter(|(pair, _)| is_jump(pair[0], pair[1]))
        .map(|(pair, index)| match pair[1] / pair[0] {
            ratio @ 1.0.. => format!("×{ratio:.2} on {}", series.stamp(index)),
            ratio => format!("÷{:.2} on {}", ratio.recip(), series.stamp(index)),
        })
        .collect();
    (!jumps.is_empty()).then(|| {
        let text = format!(
            "the price jumps {}; unless the move was real, this is an unadjusted split or a change of unit, such as pence for pounds",
            list(jumps, 3)
        );
        SeriesWarning::new(Topic::Jump, text)
    })
}

fn gaps(dates: &[Date], window: Window) -> Option<SeriesWarning> {
    let (mut wide, mut long) = (0, Vec::new());
    for pair in dates.windows(2) {
        let days = if pair[0].year() == pair[1].year() {
            i64::from(pair[1].ordinal()) - i64::from(pair[0].ordinal())
        } else {
            (pair[1] - pair[0]).num_days()
        };
        wide += usize::from(days > 5);
        if days > LONG_GAP && pair[1] > window.from && pair[0] < window.to {
            long.push(pair);
        }
    }
    let text = if wide >= 3 && wide * 2 > dates.len() {
        "the prices are weekly or rarer, and every yearly figure assumes daily ones".to_owned()
    } else if long.is_empty() {
        return None;
    } else {
        let spans = long.iter().map(|pair| format!("from {} to {}", pair[0], pair[1]));
        format!("{} with no prices: {}", counted(long.len(), "long gap"), list(spans, 3))
    };
    Some(SeriesWarning::new(Topic::Gap, text))
}

fn frozen(series: &PriceSeries, bars: Range<usize>) -> Option<SeriesWarning> {
    let (mut start, mut runs) = (bars.start, Vec::new());
    for run in series.closes[bars].chunk_by(|a, b| a == b) {
        let dates = || series.dates[start..start + run.len()].chunk_by(|a, b| a == b).count();
        if run.len() >= FROZEN_BARS && dates() >= FROZEN_DATES {
            let length = counted(run.len(), series.bar_noun());
            runs.push(format!("at {} for {length} from {}", run[0], series.stamp(start)));
        }
        start += run.len();
    }
    (!runs.is_empty()).then(|| {
        let text = format!("the price is frozen {}; it may be stale or filled in", list(runs, 3));
        SeriesWarning::new(Topic::Frozen, text)
    })
}
