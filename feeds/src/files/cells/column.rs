//! A column whose values have a type, as those of a data frame, Parquet and feather do.

use std::collections::HashMap;

use spreadline_engine::Date;

use crate::files::spelling::date::{self, DateCell, WrittenDate};
use crate::timetable::Zone;

/// One column of a [`MemoryTable`](crate::files::MemoryTable), with its heading.
#[derive(Debug, Clone)]
pub struct Column {
    /// A heading for each level, the upper first.
    pub(crate) headings: Vec<String>,
    pub(crate) values: Stored,
}

#[derive(Debug, Clone)]
pub enum Stored {
    /// NaN where there is none.
    Numbers(Vec<f64>),
    /// Each row's place among the distinct texts.
    Text { texts: Vec<String>, places: Vec<u32> },
    /// Milliseconds since 1970, or [`NO_TIME`]: of instants if there is a zone, else of a clock.
    Times { millis: Vec<i64>, zone: Option<Zone> },
}

/// Stands for a missing time, as it does in NumPy.
pub const NO_TIME: i64 = i64::MIN;
pub const DAY_MILLIS: i64 = 86_400_000;

impl Column {
    fn new(heading: impl Into<String>, values: Stored) -> Self {
        Self { headings: vec![heading.into()], values }
    }

    /// Prices or other numbers. NaN is a missing one.
    pub fn numbers(heading: impl Into<String>, numbers: Vec<f64>) -> Self {
        Self::new(heading, Stored::Numbers(numbers))
    }

    /// The same in single precision. Each is read as the shortest decimal that is stored so, as in a
    /// file: 61.55, and not 61.549999.
    pub fn singles(heading: impl Into<String>, numbers: impl IntoIterator<Item = f32>) -> Self {
        Self::numbers(heading, numbers.into_iter().map(widened).collect())
    }

    /// Text, which is read as a file's cells are. An empty text is a missing one.
    pub fn text(
        heading: impl Into<String>,
        cells: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Self {
        let mut texts = Texts::default();
        cells.into_iter().for_each(|cell| texts.push(cell.as_ref()));
        texts.into_column(heading)
    }

    /// Calendar days.
    pub fn dates(
        heading: impl Into<String>,
        dates: impl IntoIterator<Item = Option<Date>>,
    ) -> Self {
        let millis = |date: Date| i64::from(date.to_epoch_days()) * DAY_MILLIS;
        Self::times(heading, dates.into_iter().map(|date| date.map(millis)), None)
    }

    /// Milliseconds since 1970. With a `zone` they are instants, dated on its calendar. Without
    /// one they are what a clock showed, as a stamp without an offset is.
    pub fn times(
        heading: impl Into<String>,
        millis: impl IntoIterator<Item = Option<i64>>,
        zone: Option<Zone>,
    ) -> Self {
        let millis = millis.into_iter().map(|millis| millis.unwrap_or(NO_TIME)).collect();
        Self::new(heading, Stored::Times { millis, zone })
    }

    /// Adds a second level to the heading, as in yfinance's `("Close", "KO")`. Field and symbol
    /// may come in either order.
    #[must_use]
    pub fn with_subheading(mut self, heading: impl Into<String>) -> Self {
        self.headings.push(heading.into());
        self
    }
}

impl Stored {
    pub fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Text { places, .. } => places.len(),
            Self::Times { millis, .. } => millis.len(),
        }
    }

    /// The cell of a column of text.
    #[inline]
    pub fn text(&self, row: usize) -> Option<&str> {
        let Self::Text { texts, places } = self else { return None };
        Some(texts.get(places[row] as usize).map_or("", String::as_str))
    }

    #[inline]
    pub fn stamp(&self, row: usize) -> Option<DateCell> {
        match self {
            Self::Numbers(numbers) => {
                numbers[row].is_finite().then(|| DateCell::Number(numbers[row]))
            }
            Self::Text { .. } => date::parse(self.text(row)?.trim()),
            Self::Times { millis, zone } => {
                WrittenDate::at(millis[row], *zone).map(DateCell::Written)
            }
        }
    }

    /// A value as a file would spell it: for messages, and the few rows that show the layout.
    pub fn spelled(&self, row: usize) -> String {
        match self {
            Self::Numbers(numbers) if numbers[row].is_nan() => String::new(),
            Self::Numbers(numbers) => number_cell(numbers[row]),
            Self::Text { .. } => self.text(row).unwrap_or_default().to_owned(),
            Self::Times { millis, .. } if millis[row] == NO_TIME => String::new(),
            Self::Times { millis, zone } => WrittenDate::at(millis[row], *zone)
                .map_or("out of range".into(), |at| at.to_string()),
        }
    }
}

/// A column of text in the making. It holds each distinct text once.
#[derive(Default)]
pub struct Texts {
    texts: Vec<String>,
    places: Vec<u32>,
    known: HashMap<String, u32>,
    last: u32,
}

impl Texts {
    pub fn push(&mut self, cell: &str) {
        let place = self.place(cell);
        self.places.push(place);
    }

    /// The place of `cell` among the distinct texts, which it joins if it is new.
    pub fn place(&mut self, cell: &str) -> u32 {
        // Rows sorted by symbol repeat a text, and rows sorted by date go round.
        let near = [self.last, self.last + 1]
            .into_iter()
            .find(|it| self.texts.get(*it as usize).is_some_and(|it| it == cell));
        self.last = near.or_else(|| self.known.get(cell).copied()).unwrap_or_else(|| {
            self.known.insert(cell.to_owned(), self.texts.len() as u32);
            self.texts.push(cell.to_owned());
            self.texts.len() as u32 - 1
        });
        self.last
    }

    /// Only the start of a long text, which is no date, number or symbol anyway.
    #[cfg(feature = "parquet")]
    pub fn start_of(cell: &[u8]) -> std::borrow::Cow<'_, str> {
        String::from_utf8_lossy(&cell[..cell.len().min(128)])
    }

    /// With a row for each of `places`.
    #[cfg(feature = "parquet")]
    pub fn with_places(self, places: Vec<u32>) -> Self {
        Self { places, ..self }
    }

    pub fn into_column(self, heading: impl Into<String>) -> Column {
        Column::new(heading, Stored::Text { texts: self.texts, places: self.places })
    }
}

/// A stored number as a cell. 1.234 becomes 1.2340, which cannot be taken for thousands.
pub fn number_cell(number: impl ToString) -> String {
    let text = number.to_string();
    if text.find('.').is_some_and(|point| point + 4 == text.len()) { text + "0" } else { text }
}

/// The shortest decimal that was stored as `single`: 61.55, and not 61.549999.
pub fn widened(single: f32) -> f64 {
    let exact = f64::from(single);
    if !(1e-12..1e7).contains(&exact.abs()) {
        return exact;
    }
    let first = 5 - exact.abs().log10().floor() as i32;
    let rounded = (first.max(0)..first + 4)
        .map(|decimals| 10_f64.powi(decimals))
        .map(|scale| (exact * scale).round() / scale);
    rounded.into_iter().find(|short| *short as f32 == single).unwrap_or(exact)
}
