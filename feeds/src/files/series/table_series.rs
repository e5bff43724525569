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
    /// The days on which it is quoted at 0, since it was not listed.
    pub zero_days: Vec<Date>,
    /// The columns that say how to adjust its closes, or which of them to doubt.
    pub hints: Vec<Hint>,
    /// Whether some of its times of day came with an offset, and whether some came without.
    pub clocks: [bool; 2],
}

/// A factor, a return, a dividend, a volume, a contract or a quoted close for each of a series' rows, or NaN.
pub struct Hint {
    pub role: Role,
    pub heading: String,
    pub values: Vec<f64>,
}

impl TableSeries {
    pub fn new(series: PriceSeries) -> Self {
        Self {
            series,
            warnings: Vec::new(),
            zero_days: Vec::new(),
            hints: Vec::new(),
            clocks: [false; 2],
        }
    }

    pub fn warn(&mut self, topic: Topic, text: impl Into<String>) {
        self.warnings.push(SeriesWarning::new(topic, text));
    }

    /// Removes the hints of `role`, and returns it if there was just one.
    pub fn take_hint(&mut self, role: Role) -> Option<Hint> {
        let mut all = self.hints.extract_if(.., |hint| hint.role == role).collect::<Vec<_>>();
        all.pop().filter(|_| all.is_empty())
    }

    pub fn warn_of_zeros(&mut self) {
        self.zero_days.sort_unstable();
        self.zero_days.dedup();
        if let Some(first) = self.zero_days.first() {
            let days = counted(self.zero_days.len(), "day");
            let text = format!(
                "quoted at 0 on {days} from {first}, which were taken for days without a price"
            );
            self.warn(Topic::Zeros, text);
        }
    }

    /// Keeps the bars for which `keep` is true.
    pub fn retain(&mut self, keep: &[bool]) {
        let PriceSeries { dates, times, closes, opens, .. } = &mut self.series;
        retain(dates, keep);
        retain(times, keep);
        retain(closes, keep);
        retain(opens, keep);
        self.hints.iter_mut().for_each(|hint| retain(&mut hint.values, keep));
    }

    /// Reports the days on which every row was among those with no price, whose dates are `blank`.
    ///
    /// The days before a listing and after a delisting are no gaps. Outside a universe, a single such
    /// day is more likely a price that the download missed.
    pub fn warn_of_blanks(&mut self, mut blank: Vec<Date>, is_universe: bool) {
        blank.sort_unstable();
        blank.dedup();
        let (Some(first), Some(last)) = (self.series.dates.first(), self.series.dates.last())
        else {
            return;
        };
        let before = blank.partition_point(|day| day < first);
        let after = blank.len() - blank.partition_point(|day| day <= last);
        let [before, after] =
            [before, after].map(|days| if is_universe || days > 1 { days } else { 0 });
        blank.truncate(blank.len() - after);
        blank.drain(..before);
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

/// Keeps the values for which `keep` is true.
pub fn retain<T>(values: &mut Vec<T>, keep: &[bool]) {
    let mut keep = keep.iter();
    values.retain(|_| keep.next() == Some(&true));
    values.shrink_to_fit();
}
