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
    pub(super) no_table: bool,
}

pub(super) type Result<T> = std::result::Result<T, ReadError>;

impl ReadError {
    pub(super) fn new(problem: impl Into<String>) -> Self {
        Self { file: None, line: None, problem: problem.into(), no_table: false }
    }

    pub(super) fn at(line: usize, problem: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::new(problem) }
    }

    pub(super) fn no_table(problem: impl Into<String>) -> Self {
        Self { no_table: true, ..Self::new(problem) }
    }

    pub(super) fn in_file(mut self, file: &str) -> Self {
        self.file.get_or_insert_with(|| file.to_owned());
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

/// Names both ways to set the option `key`.
pub(super) fn option(key: &str) -> String {
    format!("--{} (in a scenario, `{key}` under [files])", key.replace('_', "-"))
}

/// A file's text made fit for a message: short, on one line, with nothing that steers a terminal.
pub(super) fn printable(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut shown: String =
        text.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(LONGEST).is_some() {
        shown.push('…');
    }
    shown
}

/// The first `most` items, and how many more there are.
pub(super) fn list<T: fmt::Display>(items: impl IntoIterator<Item = T>, most: usize) -> String {
    let mut items = items.into_iter();
    let shown: Vec<String> = items.by_ref().take(most).map(|item| item.to_string()).collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// "1 day", "2 days".
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
