//! Why a file was refused.

use std::fmt;

use spreadline_engine::InvalidSetting;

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
}

pub type ReadResult<T> = Result<T, ReadError>;

impl ReadError {
    pub(crate) fn new(problem: impl Into<String>) -> Self {
        Self { file: None, line: None, problem: problem.into(), no_table: false, no_price: false }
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

    pub(crate) fn in_file(mut self, file: &str) -> Self {
        self.file.get_or_insert_with(|| file.to_owned());
        self
    }

    /// Adds what may have led to it.
    pub(crate) fn with_cause(mut self, cause: Option<&str>) -> Self {
        self.problem.extend(cause.map(|cause| format!(" ({cause})")));
        self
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
