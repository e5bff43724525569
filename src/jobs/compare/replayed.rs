//! The runs of a comparison. Only their figures stay in memory, so that many take no more than one.

use std::collections::HashSet;
use std::io;
use std::ops::Range;

use serde_json::{Map, Value};
use spreadline_engine::market::Currency;
use spreadline_engine::{Warning, WarningKind, Window};

use super::curve::{self, Curve};
use super::spool::{Spool, SpoolWriter};
use crate::Error;
use crate::jobs::findings::Findings;

/// The runs, with the spool that holds their summaries and curves.
pub struct Comparison {
    pub runs: Vec<Replayed>,
    pub spool: Spool,
}

/// All that a comparison knows of a run, so that a pair and a portfolio are alike to it.
pub struct Replayed {
    pub label: String,
    /// What `run --json` prints, less its lists of trades, rounds and the like.
    pub outline: Value,
    /// Its first and last day, and the number of its bars.
    pub days: Option<Window>,
    pub bars: usize,
    warnings: Vec<Warning>,
    /// Their places in the spool.
    summary: Range<u64>,
    curve: Range<u64>,
}

impl Comparison {
    /// All that `run --json` prints for `run`.
    pub fn summary(&self, run: &Replayed) -> io::Result<Map<String, Value>> {
        Ok(serde_json::from_slice(&self.spool.read(&run.summary)?)?)
    }

    /// Tables and pages have no way to fail, and nothing else can reach the spool's file.
    pub fn curve(&self, run: &Replayed) -> Curve {
        let bytes = self.spool.read(&run.curve).expect("the spool can be read");
        curve::from_bytes(&bytes).expect("the spool holds what was written")
    }
}

impl Replayed {
    /// The summary has the text of every warning, and those that were `heard` give their kinds.
    pub fn new(
        label: String,
        found: &Findings,
        heard: &[Warning],
        spool: &mut SpoolWriter,
    ) -> Result<Self, Error> {
        let json = found.json();
        let mut keys: Map<String, Value> =
            serde_json::from_str(&json).expect("the summary was written as a JSON object");
        keys.retain(|_, value| !value[0].is_object());
        let outline = Value::Object(keys);

        let mut warnings = Vec::new();
        for text in outline["warnings"].as_array().into_iter().flatten().filter_map(Value::as_str) {
            let sent = heard.iter().find(|warning| warning.text == text);
            // A run sends all its warnings but the tail of a long list about its prices.
            warnings.push(sent.cloned().unwrap_or_else(|| Warning::new(WarningKind::Prices, text)));
        }
        let curve = found.table("daily").and_then(curve::of_table).unwrap_or_default();
        let ends = curve.first().zip(curve.last());
        Ok(Self {
            label,
            outline,
            days: ends.map(|((first, _), (last, _))| Window::new(first.date, last.date)),
            bars: curve.len(),
            warnings,
            summary: spool.add(json.as_bytes())?,
            curve: spool.add(&curve::to_bytes(&curve))?,
        })
    }

    pub fn figure(&self, key: &str) -> Option<f64> {
        self.outline[key].as_f64()
    }

    pub fn text(&self, pointer: &str) -> Option<String> {
        self.outline.pointer(pointer)?.as_str().map(str::to_owned)
    }

    pub fn currency(&self) -> Currency {
        self.text("/currency").and_then(|code| code.parse().ok()).unwrap_or_default()
    }

    fn has_warning(&self, text: &str) -> bool {
        self.warnings.iter().any(|warning| warning.text == text)
    }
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
