//! A series as one table gave it.

use spreadline_engine::Date;

use crate::checks::warning::{SeriesWarning, Topic};
use crate::files::spelling::vocabulary::Role;
use crate::series::PriceSeries;
use crate::wording::{counted, list};

/// A series, and the warnings from reading it.
pub struct TableSeries {
    pub series: PriceSeries,
    pub warnings: Vec<SeriesWarning>,
    /// The columns that may say how to adjust its closes.
    pub hints: Vec<Hint>,
    /// Whether some of its times of day came with an offset, and whether some came without.
    pub clocks: [bool; 2],
}

/// A factor, a return or a dividend for each of a series' rows, or NaN.
pub struct Hint {
    pub role: Role,
    pub heading: String,
    pub values: Vec<f64>,
}

impl TableSeries {
    pub fn new(series: PriceSeries) -> Self {
        Self { series, warnings: Vec::new(), hints: Vec::new(), clocks: [false; 2] }
    }

    pub fn warn(&mut self, topic: Topic, text: impl Into<String>) {
        self.warnings.push(SeriesWarning::new(topic, text));
    }

    /// Reports the days on which every row was among those with no price, whose dates are `blank`.
    pub fn warn_of_blanks(&mut self, mut blank: Vec<Date>) {
        blank.sort_unstable();
        blank.dedup();
        let mut dates = self.series.dates.iter().peekable();
        blank.retain(|day| {
            while dates.next_if(|date| *date < day).is_some() {}
            dates.peek() != Some(&day)
        });
        if !blank.is_empty() {
            self.warn(
                Topic::Blank,
                format!("{} without a price: {}", counted(blank.len(), "day"), list(blank, 3)),
            );
        }
    }
}
