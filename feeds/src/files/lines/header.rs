//! The lines above the first row, which every row is read under.

use crate::files::cells::{self, SEPARATORS};

#[derive(Default)]
pub struct LineHeader {
    /// Every line, each with its end.
    text: String,
    /// The separator that cuts the last line into the most cells.
    separator: u8,
    /// Those cells, without the empty ones at the end.
    headings: Vec<String>,
}

impl LineHeader {
    pub fn push_line(&mut self, line: &str) {
        self.text.push_str(line);
        self.text.push('\n');
        self.headings.clear();
        let line = line.trim_end_matches(SEPARATORS.map(char::from));
        for separator in SEPARATORS {
            if let Some(cells) = cells::cut_line(line, separator)
                && cells.width(0) > self.headings.len()
            {
                self.separator = separator;
                self.headings = cells.row(0).map(str::to_owned).collect();
            }
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn separator(&self) -> u8 {
        self.separator
    }

    pub fn headings(&self) -> &[String] {
        &self.headings
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    /// Whether `line` is one of its own, as when a writer starts again from the top.
    pub fn has_line(&self, line: &str) -> bool {
        self.text.lines().any(|own| own == line)
    }

    /// Whether it has more headings than `row` has cells.
    pub fn is_wider_than(&self, row: &str) -> bool {
        cells::cut_line(row, self.separator).is_some_and(|row| row.width(0) < self.headings.len())
    }
}
