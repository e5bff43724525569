//! Why a file was refused.

use std::fmt;

use spreadline_engine::InvalidSetting;

use crate::wording::option;

/// Why prices could not be read. Its message says what is wrong, where, and what to do.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ReadError {
    file: Option<String>,
    line: Option<usize>,
    problem: String,
    /// The file holds no table of prices at all, as a folder's notes or licence would not.
    pub(crate) no_table: bool,
    /// The file has a column for a wanted symbol, and no price in it.
    pub(crate) no_price: bool,
    /// The file holds funding rates.
    pub(crate) has_funding: bool,
    /// The file is a JSON list with no items.
    pub(crate) is_empty_list: bool,
}

pub type ReadResult<T> = Result<T, ReadError>;

impl ReadError {
    pub(crate) fn new(problem: impl Into<String>) -> Self {
        Self {
            file: None,
            line: None,
            problem: problem.into(),
            no_table: false,
            no_price: false,
            has_funding: false,
            is_empty_list: false,
        }
    }

    pub(crate) fn at(line: usize, problem: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::new(problem) }
    }

    pub(crate) fn no_table(problem: impl Into<String>) -> Self {
        Self { no_table: true, ..Self::new(problem) }
    }

    pub(crate) fn no_price(problem: impl Into<String>) -> Self {
        Self { no_price: true, ..Self::new(problem) }
    }

    /// The refusal of funding rates where prices are wanted. In a folder the file `may_be_skipped`.
    pub(crate) fn funding(may_be_skipped: bool) -> Self {
        let problem =
            "this holds funding rates, and not prices; name it under `funding` in the scenario";
        Self { has_funding: true, no_table: may_be_skipped, ..Self::new(problem) }
    }

    pub(crate) fn in_file(mut self, file: &str) -> Self {
        self.file.get_or_insert_with(|| file.to_owned());
        self
    }

    /// Adds what may have led to it.
    pub(crate) fn with_cause(mut self, cause: Option<&str>) -> Self {
        self.problem.extend(cause.map(|cause| format!(" ({cause})")));
        self
    }

    /// The same refusal, of a file that is to hold rates or other values and not prices.
    pub(crate) fn of_rates(self) -> Self {
        let phrases = [
            ("a price", "a value"),
            ("the price ", "the value "),
            ("its price", "its value"),
            ("closing prices", "values"),
        ];
        let reword = |problem: String, (old, new)| problem.replace(old, new);
        Self { problem: phrases.into_iter().fold(self.problem, reword), ..self }
    }

    /// The same refusal, where the reading option `key` is set in `another` way.
    pub(crate) fn naming_option(self, key: &str, another: &str) -> Self {
        Self { problem: self.problem.replace(&option(key), another), ..self }
    }

    /// The file at fault, if one is.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The line or spreadsheet row at fault, counted from 1, if one is.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// What is wrong, without the place.
    pub(crate) fn problem(&self) -> &str {
        &self.problem
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}, line {line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, _) => {}
        }
        f.write_str(&self.problem)
    }
}

impl std::error::Error for ReadError {}

impl From<InvalidSetting> for ReadError {
    fn from(invalid: InvalidSetting) -> Self {
        Self::new(invalid.to_string())
    }
}
