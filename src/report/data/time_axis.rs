//! What may stand on a chart's horizontal axis, and the closed hours that it leaves out.

use chrono::{DateTime, NaiveTime};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use spreadline_engine::{Date, Stamp};

/// plotly looks through every closure for each point, so only the longest are left out.
const MOST_CLOSURES: usize = 3_000;

/// A place on the horizontal axis.
pub trait XValue: Serialize {
    /// The bar, if this is a time.
    fn stamp(&self) -> Option<Stamp> {
        None
    }

    fn to_plotly(&self) -> Value {
        self.stamp().map_or_else(|| json!(self), |stamp| stamp.to_string().into())
    }
}

impl XValue for Stamp {
    fn stamp(&self) -> Option<Stamp> {
        Some(*self)
    }
}

impl XValue for Date {
    fn stamp(&self) -> Option<Stamp> {
        Some((*self).into())
    }
}

impl XValue for f64 {}
impl XValue for usize {}
impl XValue for String {}
impl XValue for &str {}

/// The stretches of the wall clock, in seconds, in which a chart's lines have bars.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct OpenHours {
    stretches: Vec<(i64, i64)>,
    is_intraday: bool,
}

impl OpenHours {
    /// Takes in one line's stamps. A daily line is open from its first day to its last.
    pub fn add(&mut self, stamps: impl Iterator<Item = Stamp>) {
        let mut is_intraday = false;
        let seconds = |stamp: Stamp| {
            is_intraday |= stamp.time.is_some();
            let clock = stamp.time.map_or(NaiveTime::MIN, |time| time.clock());
            stamp.date.and_time(clock).and_utc().timestamp()
        };
        let starts: Vec<i64> = stamps.map(seconds).collect();
        let steps = starts.windows(2).map(|two| two[1] - two[0]).filter(|step| *step > 0);
        let step = steps.min().unwrap_or(60);
        for open in starts.chunk_by(|start, next| !is_intraday || next - start <= 2 * step) {
            self.stretches.push((open[0], open[open.len() - 1] + step));
        }
        self.is_intraday |= is_intraday;
    }

    /// Has an intraday chart's `layout` leave out closed hours, and hold its last dates whole.
    pub fn apply(&self, layout: &mut Value) {
        if !self.is_intraday {
            return;
        }
        let end_of_day = |date: &mut Value| {
            *date = date.as_str().map(|date| format!("{date} 23:59:59")).into();
        };
        let shapes = layout["shapes"].as_array_mut().into_iter().flatten();
        for rectangle in shapes.filter(|shape| shape["type"] == "rect") {
            end_of_day(&mut rectangle["x1"]);
        }
        let clock = |at: i64| DateTime::from_timestamp(at, 0).map(|at| at.naive_utc().to_string());
        let closure = |(from, to)| json!({ "bounds": [clock(from), clock(to)] });
        let axis = &mut layout["xaxis"];
        axis["rangebreaks"] = self.closures().into_iter().map(closure).collect();
        axis["hoverformat"] = "%Y-%m-%d %H:%M".into();
        // A range of dates would start and end in closed hours.
        let first = self.stretches.iter().map(|(from, _)| *from).min();
        let last = self.stretches.iter().map(|(_, to)| *to - 1).max();
        axis["range"] = json!([first.and_then(clock), last.and_then(clock)]);
    }

    fn closures(&self) -> Vec<(i64, i64)> {
        let mut stretches = self.stretches.clone();
        stretches.sort_unstable();
        let mut closures = Vec::new();
        let mut open_until = stretches.first().map_or(0, |(_, to)| *to);
        for (from, to) in stretches {
            closures.extend((from > open_until).then_some((open_until, from)));
            open_until = open_until.max(to);
        }
        closures.sort_by_key(|(from, to)| from - to);
        closures.truncate(MOST_CLOSURES);
        closures.sort_unstable();
        closures
    }
}
