//! What a table's header says of its columns.

use crate::files::cells::CellTable;
use crate::files::error::{ReadError, ReadResult};
use crate::files::frame::{ColumnKind, TableFrame};
use crate::files::spelling::heading::{self, Meaning};
use crate::files::spelling::letters::{among, squeezed};
use crate::files::spelling::symbol::is_ticker;
use crate::files::spelling::vocabulary::Role;
use crate::wording::{list, option};

/// What the header says of a column.
#[derive(Debug, Clone, Default)]
pub struct ColumnLabel {
    /// The heading as written.
    pub text: String,
    pub meaning: Option<Meaning>,
    /// The symbol whose field this is, if the header names one.
    pub symbol: Option<String>,
}

impl ColumnLabel {
    pub fn role(&self) -> Option<Role> {
        self.meaning.map(|(role, _)| role)
    }

    pub fn is_price(&self) -> bool {
        matches!(self.role(), Some(Role::Close | Role::Adjusted))
    }
}

/// A table with its labels. Without a header, they are all blank.
pub struct Labelled<'a> {
    pub table: &'a CellTable,
    pub frame: &'a TableFrame,
    pub labels: Vec<ColumnLabel>,
}

impl<'a> Labelled<'a> {
    pub fn new(table: &'a CellTable, frame: &'a TableFrame, mut labels: Vec<ColumnLabel>) -> Self {
        labels.resize(labels.len().max(frame.kinds.len()), ColumnLabel::default());
        // pandas heads a column of symbols "level_1".
        let has_symbols =
            |c| frame.kind(c) == ColumnKind::Text && frame.cells(table, c).all(is_ticker);
        for (column, label) in labels.iter_mut().enumerate() {
            if label.is_price() && has_symbols(column) {
                label.meaning = None;
            }
        }
        Self { table, frame, labels }
    }

    /// The column among `columns` with the best claim to `role`.
    pub fn best(&self, role: Role, columns: impl IntoIterator<Item = usize>) -> Option<usize> {
        let claims = columns.into_iter().filter(|c| self.labels[*c].role() == Some(role));
        claims.min_by_key(|column| self.labels[*column].meaning.map(|(_, rank)| rank))
    }

    /// The column that the user means: by its heading, its number, or a heading of the same role.
    pub fn chosen(&self, choice: &str, group: &[usize]) -> Option<usize> {
        let find =
            |test: &dyn Fn(usize) -> bool| group.iter().copied().find(|column| test(*column));
        let (spelling, meaning) = (squeezed(choice), heading::meaning(choice));
        let role = meaning
            .map(|(role, _)| role)
            .filter(|role| !matches!(role, Role::Volume | Role::Other));
        find(&|column| self.labels[column].text == choice)
            .or_else(|| find(&|column| choice.trim_start_matches('#').parse() == Ok(column + 1)))
            .or_else(|| find(&|column| squeezed(&self.labels[column].text) == spelling))
            .or_else(|| find(&|column| meaning.is_some() && self.labels[column].meaning == meaning))
            .or_else(|| {
                let general = meaning.is_some_and(|(_, rank)| rank == 0);
                self.best(role.filter(|_| general)?, group.iter().copied())
            })
    }

    pub fn heading(&self, column: usize) -> String {
        match self.labels[column].text.as_str() {
            "" => format!("#{}", column + 1),
            text => text.to_owned(),
        }
    }

    /// The column that the option `key` names.
    pub fn named(&self, choice: &str, key: &str) -> ReadResult<usize> {
        let all: Vec<usize> = (0..self.labels.len()).collect();
        self.chosen(choice, &all).ok_or_else(|| {
            let headings = list(all.iter().map(|column| self.heading(*column)), 20);
            ReadError::new(format!(
                "no column is called \"{choice}\"; name one of {headings} with {}",
                option(key)
            ))
        })
    }

    /// The first column headed by one of `names`.
    pub fn headed(&self, names: &str) -> Option<usize> {
        self.labels.iter().take(64).position(|label| among(names, &squeezed(&label.text)))
    }

    pub fn which_column(&self, problem: &str, values: &[usize]) -> ReadError {
        let numbers =
            values.iter().filter(|column| self.frame.kind(**column) == ColumnKind::Number);
        let headings = list(numbers.map(|column| self.heading(*column)), 20);
        ReadError::new(format!("{problem}; name one of {headings} with {}", option("price_column")))
    }
}
