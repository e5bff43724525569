//! Each traded bar's fills and holdings by symbol.

use serde::{Deserialize, Serialize};
use spreadline_engine::{Action, Pair, Stamp};

use super::file::Journal;
use super::rows::{bar_key, from_json, to_json};
use crate::paper::day::PaperDay;
use crate::paper::error::PaperResult;

/// One bar's part of the account's statement, in real shares and the exchange's prices.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct BarStatement {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fills: Vec<StatedFill>,
    /// Each symbol that is held at the close, with its shares and their value.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub holdings: Vec<(String, f64, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub margin_to_spare: Option<f64>,
    /// What late funding rates cost for positions that had closed, and so is in no trade.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub funding_of_closed: Option<f64>,
}

/// One leg of a fill, or the sum of one symbol's hedge legs, as in a replay's statement.
#[derive(Debug, Serialize, Deserialize)]
pub struct StatedFill {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ordered_by: Option<(Pair, Action)>,
    pub symbol: String,
    pub shares: f64,
    pub price: f64,
    pub value: f64,
    /// The commission and the slippage, where they are known.
    pub costs: Option<(f64, f64)>,
}

impl Journal {
    pub fn add_statement(&self, bar: Stamp, statement: &BarStatement) -> PaperResult<()> {
        self.run("INSERT INTO statements VALUES (?, ?)", (bar_key(bar), to_json(statement)))
    }

    /// Shows `see` the statement of each traded bar, oldest first. A bar of an earlier format has
    /// none, and `of_day` makes one.
    pub fn each_statement(
        &self,
        of_day: impl Fn(&PaperDay) -> BarStatement,
        mut see: impl FnMut(BarStatement),
    ) -> PaperResult<()> {
        let sql = "SELECT data, iif(data IS NULL, shown, NULL) FROM days LEFT JOIN statements USING (at) ORDER BY at";
        self.all(sql, [], |row| {
            match from_json(row, 0)? {
                Some(statement) => see(statement),
                None => see(of_day(&from_json(row, 1)?)),
            }
            Ok(())
        })?;
        Ok(())
    }
}
