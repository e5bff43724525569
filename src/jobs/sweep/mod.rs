//! The search of a grid.

mod page;

use serde::Serialize;
use spreadline_research::luck::Luck;
use spreadline_research::study::{Optimum, Part};
use spreadline_research::sweep::Scored;

use super::findings::{Findings, to_json};
use super::inputs::Inputs;
use super::job::Job;
use super::provenance::with_provenance;
use super::subject::load;
use crate::Error;
use crate::report::policies::sweep_sheet;
use crate::scenario::Use;

#[derive(Serialize)]
struct SweepSummary {
    #[serde(flatten)]
    optimum: Optimum,
    luck: Part<Luck>,
    top: Vec<Scored>,
}

/// Scores every policy of a scenario's grid, lists the `top` best, and tests whether the best
/// could be luck. Its table is `sweep`.
///
/// # Errors
/// As for [`run`](super::run()); also if the grid is empty or too large.
pub fn sweep(inputs: &Inputs, top: usize, job: &Job) -> Result<Findings, Error> {
    let mut subject = load(inputs, Use::Search, job)?;
    let out = job.open()?;
    let (optimum, luck) = subject.sweep(job)?;
    let (table, top) = (sweep_sheet("sweep", optimum.sweep.clone()), optimum.sweep.top(top));
    let findings = Findings::new(
        (subject, SweepSummary { optimum, luck, top }),
        |(subject, found)| to_json(&with_provenance(&**subject, found)),
        |(subject, it), medium| page::page(medium, &**subject, &it.optimum, &it.luck, &it.top),
    );
    job.finish(out, findings.with_tables([table]))
}
