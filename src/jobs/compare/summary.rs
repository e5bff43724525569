//! A comparison's JSON, which is written a run at a time.

use std::io::{self, Write};

use serde::ser::{Error, SerializeSeq};
use serde::{Serialize, Serializer};
use serde_json::{Map, Value};
use spreadline_engine::Warning;
use spreadline_research::Progress;

use super::best::Best;
use super::page::selection_warning;
use super::replayed::{Comparison, warnings};
use crate::VERSION;

#[derive(Serialize)]
struct ComparisonSummary<'a> {
    runs: RunSummaries<'a>,
    best: Option<Best<'a>>,
    caution: String,
    warnings: Vec<Warning>,
    version: &'static str,
}

struct RunSummaries<'a> {
    comparison: &'a Comparison,
    progress: &'a Progress,
}

#[derive(Serialize)]
struct LabelledSummary<'a> {
    label: &'a str,
    #[serde(flatten)]
    keys: Map<String, Value>,
}

pub fn write(comparison: &Comparison, file: &mut dyn Write, progress: &Progress) -> io::Result<()> {
    progress.expect(comparison.runs.len());
    let summary = ComparisonSummary {
        runs: RunSummaries { comparison, progress },
        best: Best::of(&comparison.runs),
        caution: selection_warning(comparison.runs.len()),
        warnings: warnings(&comparison.runs),
        version: VERSION,
    };
    serde_json::to_writer_pretty(&mut *file, &summary)?;
    file.write_all(b"\n")
}

impl Serialize for RunSummaries<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { comparison, progress } = self;
        let mut list = serializer.serialize_seq(Some(comparison.runs.len()))?;
        for run in &comparison.runs {
            progress.proceed().map_err(S::Error::custom)?;
            let keys = comparison.summary(run).map_err(S::Error::custom)?;
            list.serialize_element(&LabelledSummary { label: &run.label, keys })?;
            progress.advance(1);
        }
        list.end()
    }
}
