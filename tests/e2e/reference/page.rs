//! A page of the reference, whose rows are ticked off as the program turns out to have them.
//!
//! A row is a line of a table that starts with a name between backticks. It belongs to the heading
//! above it. A paragraph that starts with "This object has the keys of" or "This table has the columns
//! of" links to other headings, whose rows then count for this one too.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

const INCLUDING: [&str; 2] = ["This object has the keys of", "This table has the columns of"];

pub struct Page {
    path: String,
    /// Each section, by the anchor of its heading.
    sections: BTreeMap<String, Section>,
    problems: RefCell<BTreeSet<String>>,
}

struct Section {
    heading: String,
    rows: Vec<Row>,
    /// The anchors of the sections that it takes in, each with whether the program bore that out.
    included: Vec<(String, Cell<bool>)>,
    is_expected: Cell<bool>,
}

pub struct Row {
    name: String,
    /// The cells after the name.
    pub cells: Vec<String>,
    is_expected: Cell<bool>,
}

impl Page {
    pub fn read(name: &str) -> Self {
        let path = format!("docs/reference/{name}");
        let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(&path);
        let text = std::fs::read_to_string(file).unwrap().replace("\r\n", "\n");
        let prose = String::from_iter(text.split("```").step_by(2));
        let mut sections = BTreeMap::new();
        for text in prose.split("\n#") {
            let section = Section::read(text);
            if let Some(earlier) = sections.insert(anchor(&section.heading), section) {
                panic!("{path} has the heading \"{}\" twice; rename one", earlier.heading);
            }
        }
        Self { path, sections, problems: RefCell::default() }
    }

    /// Whether the page has this heading.
    pub fn has(&self, heading: &str) -> bool {
        self.sections.contains_key(&anchor(heading))
    }

    /// Notes that the program has something for `heading` to describe.
    pub fn expect_heading(&self, heading: &str) {
        match self.sections.get(&anchor(heading)) {
            Some(section) => section.is_expected.set(true),
            None => self.complain(format!("add the heading \"{heading}\"")),
        }
    }

    /// Notes that the program has `name`, which needs a row under one of the `headings`.
    pub fn expect_row(&self, headings: &[&str], name: &str) -> Option<&Row> {
        let row = headings.iter().find_map(|heading| self.tick_off(&anchor(heading), name));
        if row.is_none() {
            let section = self.sections.get(&anchor(headings[0]));
            let heading = section.map_or(headings[0], |section| &section.heading);
            self.complain(format!("under \"{heading}\", add a row for `{name}`"));
        }
        row
    }

    fn tick_off(&self, anchor: &str, name: &str) -> Option<&Row> {
        let section = self.sections.get(anchor)?;
        let mut found = None;
        for row in section.rows.iter().filter(|row| row.name == name) {
            row.is_expected.set(true);
            found = Some(row);
        }
        for (other, is_expected) in &section.included {
            if let Some(row) = self.tick_off(other, name) {
                is_expected.set(true);
                found = Some(row);
            }
        }
        found
    }

    pub fn complain(&self, problem: String) {
        self.problems.borrow_mut().insert(problem);
    }

    /// Complains of each heading that starts with `start`, and was not expected.
    pub fn refuse_other_headings(&self, start: &str) {
        for Section { heading, is_expected, .. } in self.sections.values() {
            if heading.starts_with(start) && !is_expected.get() {
                self.complain(format!("remove \"{heading}\", which the program lacks"));
            }
        }
    }

    /// The names of a section's rows, and of those that it takes in.
    fn names(&self, anchor: &str) -> Vec<&str> {
        let Some(section) = self.sections.get(anchor) else { return Vec::new() };
        let own = section.rows.iter().map(|row| row.name.as_str());
        own.chain(section.included.iter().flat_map(|(other, _)| self.names(other))).collect()
    }

    /// Fails if a row is missing, is listed twice, or was never expected. `advice` ends the message.
    #[track_caller]
    pub fn assert_exact(&self, advice: &str) {
        for (anchor, Section { heading, rows, included, .. }) in &self.sections {
            let complain = |problem| self.complain(format!("under \"{heading}\", {problem}"));
            let mut listed = BTreeSet::new();
            for name in self.names(anchor) {
                if !listed.insert(name) {
                    complain(format!("`{name}` is listed twice; remove one of its rows"));
                }
            }
            for Row { name, .. } in rows.iter().filter(|row| !row.is_expected.get()) {
                complain(format!("remove the row for `{name}`, which the program did not show"));
            }
            for (other, _) in included.iter().filter(|(_, is_expected)| !is_expected.get()) {
                complain(format!(
                    "remove the link to #{other}, of which the program showed nothing"
                ));
            }
        }
        let problems = self.problems.take().into_iter().map(|problem| format!("- {problem}\n"));
        let problems = String::from_iter(problems);
        assert!(problems.is_empty(), "{} differs from the program:\n{problems}{advice}", self.path);
    }
}

impl Section {
    /// Reads a heading and the text under it.
    fn read(text: &str) -> Self {
        let (heading, body) = text.split_once('\n').unwrap_or((text, ""));
        let paragraphs = body.split("\n\n").map(str::trim);
        let includes = |text: &&str| INCLUDING.iter().any(|start| text.starts_with(start));
        let included = paragraphs.filter(includes).flat_map(links);
        Self {
            heading: heading.trim_start_matches('#').trim().to_owned(),
            rows: body.lines().filter_map(Row::read).collect(),
            included: included.map(|anchor| (anchor.to_owned(), Cell::new(false))).collect(),
            is_expected: Cell::new(false),
        }
    }
}

impl Row {
    fn read(line: &str) -> Option<Self> {
        let rest = line.strip_prefix("| `").or(line.strip_prefix("| [`"))?;
        let (name, _) = rest.split_once('`')?;
        let cells = rest.trim_end_matches(" |").split(" | ").skip(1).map(str::to_owned).collect();
        Some(Self { name: name.to_owned(), cells, is_expected: Cell::new(false) })
    }
}

/// The anchors of the same page that `text` links to.
pub fn links(text: &str) -> Vec<&str> {
    text.split("](#").skip(1).filter_map(|rest| rest.split(')').next()).collect()
}

/// The anchor that GitHub gives a heading. An anchor is its own.
fn anchor(heading: &str) -> String {
    let is_kept = |letter: &char| letter.is_alphanumeric() || "-_ ".contains(*letter);
    String::from_iter(heading.chars().filter(is_kept)).to_lowercase().replace(' ', "-")
}
