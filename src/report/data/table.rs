//! A table of a page.

use serde::{Deserialize, Serialize};
use spreadline_engine::market::Currency;

/// A table for people, whose numbers are already rounded.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Table {
    /// The columns' names.
    pub headers: Vec<String>,
    /// The cells, row by row.
    pub rows: Vec<Vec<String>>,
    /// The places of the rows that are marked as the best.
    #[serde(default)]
    pub(crate) best: Vec<usize>,
    /// If given, for each row the place of any of the page's details that it opens.
    #[serde(default)]
    pub(crate) opens: Vec<Option<usize>>,
    /// If given, for each row a command that a browser offers to copy.
    #[serde(default)]
    pub(crate) commands: Vec<String>,
}

impl Table {
    pub(crate) fn new<H: Into<String>>(headers: impl IntoIterator<Item = H>) -> Self {
        Self { headers: headers.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().collect());
    }

    /// Adds a row which, in a browser, opens the page's detail at this place.
    pub(crate) fn row_opening(
        &mut self,
        detail: Option<usize>,
        cells: impl IntoIterator<Item = String>,
    ) {
        self.opens.resize(self.rows.len(), None);
        self.opens.push(detail);
        self.row(cells);
    }

    /// The same, less the columns of these `names`.
    pub(crate) fn without(mut self, names: &[&str]) -> Self {
        while let Some(column) = self.headers.iter().position(|it| names.contains(&it.as_str())) {
            self.headers.remove(column);
            for row in &mut self.rows {
                row.remove(column);
            }
        }
        self
    }

    /// Whether a column holds numbers, which line up on the right.
    pub(crate) fn is_numeric(&self, column: usize) -> bool {
        let is_number = |cell: &str| {
            // An amount of money may end in its currency's code.
            let amount = cell
                .split_once(' ')
                .filter(|(_, code)| code.parse::<Currency>().is_ok_and(|it| it.as_str() == *code));
            let cell = amount.map_or(cell, |(amount, _)| amount);
            let digits = cell.trim_start_matches(['-', '+', '$', '<']).trim_end_matches('%');
            cell.is_empty() || cell == "n/a" || digits.replace(',', "").parse::<f64>().is_ok()
        };
        self.rows.iter().all(|row| row.get(column).is_none_or(|cell| is_number(cell)))
    }
}
