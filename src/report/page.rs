//! What a result says, apart from how it is drawn. All text in it is plain text.
#![cfg_attr(not(feature = "report"), allow(dead_code, reason = "only HTML draws some blocks"))]

use super::Chart;

/// Where a page will be shown.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Medium {
    Terminal,
    Html,
}

pub struct Page {
    pub medium: Medium,
    pub title: String,
    pub subtitle: String,
    pub blocks: Vec<Block>,
}

pub enum Block {
    Heading(String),
    Paragraph(String),
    /// Something that the reader must not miss.
    Alert(String),
    /// A headline, and the sentences that back it.
    Verdict(String, Vec<(Tone, String)>),
    /// The headline numbers, by name.
    Figures(Vec<(String, String)>),
    /// Lines of detail, by name.
    Facts(Vec<(String, String)>),
    Table(Table),
    /// Charts that sit side by side where there is room.
    Charts(Vec<Chart>),
    /// Text whose line breaks and spacing matter.
    Verbatim(String),
    /// The same under a title, folded away until it is asked for.
    Folded(String, String),
}

/// Whether a sentence speaks for the edge or against it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tone {
    Good,
    Bad,
    Neutral,
}

pub struct Table {
    pub headers: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new<H: Into<String>>(headers: impl IntoIterator<Item = H>) -> Self {
        Self { headers: headers.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().collect());
    }

    /// Whether a column holds numbers, which line up on the right.
    pub fn is_numeric(&self, column: usize) -> bool {
        let is_number = |cell: &str| {
            let digits = cell.trim_start_matches(['-', '+', '$', '<']).trim_end_matches('%');
            cell.is_empty() || cell == "n/a" || digits.replace(',', "").parse::<f64>().is_ok()
        };
        self.rows.iter().all(|row| row.get(column).is_none_or(|cell| is_number(cell)))
    }
}

impl Page {
    pub fn new(medium: Medium, title: impl Into<String>, subtitle: impl Into<String>) -> Self {
        Self { medium, title: title.into(), subtitle: subtitle.into(), blocks: Vec::new() }
    }

    pub fn is_html(&self) -> bool {
        self.medium == Medium::Html
    }

    pub fn heading(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Heading(text.into()));
    }

    pub fn paragraph(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Paragraph(text.into()));
    }

    /// An explanation for a reader of the report, which the terminal leaves out.
    pub fn aside(&mut self, text: impl Into<String>) {
        if self.is_html() {
            self.paragraph(text);
        }
    }

    pub fn alert(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Alert(text.into()));
    }

    pub fn figures<N: Into<String>>(&mut self, figures: impl IntoIterator<Item = (N, String)>) {
        self.blocks.push(Block::Figures(named(figures)));
    }

    pub fn facts<N: Into<String>>(&mut self, facts: impl IntoIterator<Item = (N, String)>) {
        self.blocks.push(Block::Facts(named(facts)));
    }

    pub fn table(&mut self, table: Table) {
        self.blocks.push(Block::Table(table));
    }

    /// Adds a row of charts. The terminal shows none, so it never pays for making them.
    pub fn charts<C: IntoIterator<Item = Chart>>(&mut self, make: impl FnOnce() -> C) {
        let charts: Vec<_> = self.is_html().then(make).into_iter().flatten().collect();
        if !charts.is_empty() {
            self.blocks.push(Block::Charts(charts));
        }
    }

    pub fn push(&mut self, block: Block) {
        self.blocks.push(block);
    }
}

fn named<N: Into<String>>(pairs: impl IntoIterator<Item = (N, String)>) -> Vec<(String, String)> {
    pairs.into_iter().map(|(name, value)| (name.into(), value)).collect()
}
