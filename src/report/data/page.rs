//! What a result says, apart from how it is drawn. All text in it is plain text.

use serde::{Deserialize, Serialize};
use spreadline_engine::market::Currency;

use super::chart::Chart;
use super::table::Table;

/// Where a page will be shown.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Medium {
    /// Plain text, with no charts.
    Terminal,
    /// A browser.
    Html,
}

/// A result as people read it.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Page {
    /// Where it will be shown, which decides how much it holds.
    pub medium: Medium,
    /// What the result is of.
    pub title: String,
    /// A line under the title.
    pub subtitle: String,
    /// The contents, in order.
    #[doc(hidden)]
    pub blocks: Vec<Block>,
    /// The currency of its amounts of money.
    #[serde(default)]
    pub(crate) currency: Currency,
    /// Whose clock its times are on, if it has any times of day.
    #[serde(default)]
    pub(crate) clock: Option<String>,
    /// The smaller pages that the rows of its tables open.
    #[serde(default)]
    pub(crate) details: Vec<Page>,
}

/// One part of a [`Page`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Block {
    /// The title of a section.
    Heading(String),
    /// Prose, with code between backticks.
    Paragraph(String),
    /// Something that the reader must not miss.
    Alert(String),
    /// A headline, and the sentences that back it.
    Verdict(String, Vec<(Tone, String)>),
    /// The headline numbers, by name.
    Figures(Vec<(String, String)>),
    /// Lines of detail, by name.
    Facts(Vec<(String, String)>),
    /// Rows and columns.
    Table(Table),
    /// Charts that sit side by side where there is room.
    Charts(Vec<Chart>),
    /// Text whose line breaks and spacing matter.
    Verbatim(String),
    /// The same under a title, folded away until it is asked for.
    Folded(String, String),
    /// What the figures before it are, by name. The terminal leaves it out.
    Meanings(Vec<(String, String)>),
    /// A command that runs as it stands, and that a browser offers to copy.
    Command(String),
    /// The state of something, in a few labels that a browser keeps in sight.
    State(Vec<(Tone, String)>),
}

/// Whether a sentence speaks for the edge or against it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tone {
    /// For it.
    Good,
    /// Against it.
    Bad,
    /// Neither.
    Neutral,
}

impl Page {
    pub(crate) fn new(
        medium: Medium,
        title: impl Into<String>,
        subtitle: impl Into<String>,
    ) -> Self {
        let (title, subtitle) = (title.into(), subtitle.into());
        Self {
            medium,
            title,
            subtitle,
            blocks: Vec::new(),
            currency: Currency::default(),
            clock: None,
            details: Vec::new(),
        }
    }

    /// An empty page in the same currency and on the same clock, to become one of its details.
    pub(crate) fn new_detail(&self, title: impl Into<String>, subtitle: impl Into<String>) -> Self {
        let (currency, clock) = (self.currency, self.clock.clone());
        Self { currency, clock, ..Self::new(self.medium, title, subtitle) }
    }

    /// Keeps `detail`, and gives the place by which a table's row opens it.
    pub(crate) fn add_detail(&mut self, detail: Self) -> usize {
        self.details.push(detail);
        self.details.len() - 1
    }

    pub(crate) fn is_html(&self) -> bool {
        self.medium == Medium::Html
    }

    pub(crate) fn heading(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Heading(text.into()));
    }

    pub(crate) fn paragraph(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Paragraph(text.into()));
    }

    /// An explanation for a reader of the report, which the terminal leaves out.
    pub(crate) fn aside(&mut self, text: impl Into<String>) {
        if self.is_html() {
            self.paragraph(text);
        }
    }

    pub(crate) fn alert(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Alert(text.into()));
    }

    pub(crate) fn figures<N: Into<String>>(
        &mut self,
        figures: impl IntoIterator<Item = (N, String)>,
    ) {
        self.blocks.push(Block::Figures(named(figures)));
    }

    pub(crate) fn facts<N: Into<String>>(&mut self, facts: impl IntoIterator<Item = (N, String)>) {
        self.blocks.push(Block::Facts(named(facts)));
    }

    /// Says in a browser what each of the figures before is.
    pub(crate) fn explain<'a>(&mut self, meanings: impl IntoIterator<Item = (&'a str, &'a str)>) {
        let owned = meanings.into_iter().map(|(name, meaning)| (name, meaning.to_owned()));
        self.blocks.push(Block::Meanings(named(owned)));
    }

    pub(crate) fn table(&mut self, table: Table) {
        self.blocks.push(Block::Table(table));
    }

    /// Adds a row of charts. The terminal shows none, so it never pays for making them.
    pub(crate) fn charts<C: IntoIterator<Item = Chart>>(&mut self, make: impl FnOnce() -> C) {
        let charts: Vec<_> = self.is_html().then(make).into_iter().flatten().collect();
        if !charts.is_empty() {
            self.blocks.push(Block::Charts(charts));
        }
    }

    pub(crate) fn push(&mut self, block: Block) {
        self.blocks.push(block);
    }
}

fn named<N: Into<String>>(pairs: impl IntoIterator<Item = (N, String)>) -> Vec<(String, String)> {
    pairs.into_iter().map(|(name, value)| (name.into(), value)).collect()
}
