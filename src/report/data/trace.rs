//! One series of a chart, and what may stand on its horizontal axis.

use chrono::{DateTime, NaiveTime};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use spreadline_engine::{Date, Stamp};

/// A place on the horizontal axis.
pub trait XValue: Serialize {
    /// The bar, if this is a time.
    fn stamp(&self) -> Option<Stamp> {
        None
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

/// A plotly trace.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Trace {
    /// Its options, with its points unless those are over time.
    #[serde(flatten)]
    pub options: Value,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub over_time: Option<TimedPoints>,
}

/// Points over time, in a form that compresses well. The page's script draws those that are in view.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct TimedPoints {
    /// The seconds of the wall clock from each point to the one before, and from the first to 1970.
    steps: Vec<i64>,
    values: Vec<Option<f64>>,
    pub is_intraday: bool,
}

impl TimedPoints {
    pub fn new(stamps: &[Stamp], values: Vec<Option<f64>>) -> Self {
        let (mut steps, mut before) = (Vec::with_capacity(stamps.len()), 0);
        for stamp in stamps {
            let clock = stamp.time.map_or(NaiveTime::MIN, |time| time.clock());
            let seconds = stamp.date.and_time(clock).and_utc().timestamp();
            steps.push(seconds - before);
            before = seconds;
        }
        Self { steps, values, is_intraday: stamps.iter().any(|stamp| stamp.time.is_some()) }
    }
}

impl Trace {
    /// The trace with all its points, as plotly takes it.
    pub fn to_plotly(&self) -> Value {
        let mut trace = self.options.clone();
        if let Some(TimedPoints { steps, values, is_intraday }) = &self.over_time {
            let format = if *is_intraday { "%F %R" } else { "%F" };
            let (mut times, mut seconds) = (Vec::new(), 0);
            for step in steps {
                seconds += step;
                times.push(
                    DateTime::from_timestamp(seconds, 0).map(|it| it.format(format).to_string()),
                );
            }
            (trace["x"], trace["y"]) = (json!(times), json!(values));
        }
        trace
    }
}
