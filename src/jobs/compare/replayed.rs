//! One run of a comparison.

use std::collections::HashSet;

use serde_json::Value;
use spreadline_engine::{Stamp, Warning, WarningKind};

use crate::jobs::findings::Findings;
use crate::report::{Cell, Sheet};

/// All that a comparison knows of a run, so that a pair and a portfolio are alike to it.
pub struct Replayed {
    pub label: String,
    /// What `run --json` prints.
    pub summary: Value,
    pub equity: Vec<(Stamp, f64)>,
    warnings: Vec<Warning>,
}

impl Replayed {
    /// The summary has the text of every warning, and those that were `heard` give their kinds.
    pub fn new(label: String, found: &Findings, heard: &[Warning]) -> Self {
        let equity = found.table("daily").and_then(curve).unwrap_or_default();
        let summary = found.summary();
        let mut warnings = Vec::new();
        for text in summary["warnings"].as_array().into_iter().flatten().filter_map(Value::as_str) {
            let sent = heard.iter().find(|warning| warning.text == text);
            // A run sends all its warnings but the tail of a long list about its prices.
            warnings.push(sent.cloned().unwrap_or_else(|| Warning::new(WarningKind::Prices, text)));
        }
        Self { label, summary, equity, warnings }
    }

    pub fn figure(&self, key: &str) -> Option<f64> {
        self.summary[key].as_f64()
    }

    fn has_warning(&self, text: &str) -> bool {
        self.warnings.iter().any(|warning| warning.text == text)
    }
}

fn curve(daily: &Sheet) -> Option<Vec<(Stamp, f64)>> {
    let column = |name: &str| daily.headers().iter().position(|header| header == name);
    let (when, equity) = (column("at").or(column("date"))?, column("equity")?);
    let point = |row: Vec<Cell>| match (&row[when], &row[equity]) {
        (Cell::Stamp(stamp), Cell::Number(equity)) => Some((*stamp, (*equity)?)),
        _ => None,
    };
    Some(daily.rows().filter_map(point).collect())
}

/// Each warning once. One that only some runs have starts with their labels.
pub fn warnings(runs: &[Replayed]) -> Vec<Warning> {
    const NAMED: usize = 3;
    let mut seen = HashSet::new();
    let mut warnings = Vec::new();
    for warning in runs.iter().flat_map(|run| &run.warnings) {
        if !seen.insert(&warning.text) {
            continue;
        }
        let concerned = runs.iter().filter(|run| run.has_warning(&warning.text));
        let labels: Vec<&str> = concerned.map(|run| run.label.as_str()).collect();
        let text = match labels.len() {
            all if all == runs.len() => warning.text.clone(),
            few if few <= NAMED => format!("{}: {warning}", labels.join("; ")),
            many => format!("{} and {} more runs: {warning}", labels[0], many - 1),
        };
        warnings.push(Warning::new(warning.kind, text));
    }
    warnings
}
