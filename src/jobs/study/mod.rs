//! The whole study, and its verdict. A pair and a portfolio have one summary, one page and one set
//! of tables, to which each adds its own tests.

mod chance;
mod hindsight;
mod later;
mod page;
mod pair;
mod pair_sections;
mod parts;
mod portfolio;
mod studied;
mod tables;

use serde::Serialize;
use spreadline_research::study::StudyResults;

use self::studied::Studied;
use super::findings::{Findings, to_json};
use super::inputs::Inputs;
use super::job::Job;
use super::provenance::with_provenance;
use super::subject::{Loaded, load_by_kind};
use crate::Error;
use crate::report::search_warnings::search_warnings;
use crate::report::warnings::{later_warnings, replay_warnings};
use crate::scenario::Use;

#[derive(Serialize)]
struct StudySummary<T> {
    #[serde(flatten)]
    results: StudyResults,
    #[serde(flatten)]
    tests: T,
}

/// Asks whether a scenario's edge is real.
///
/// # Errors
/// As for [`sweep`](super::sweep()).
pub fn study(inputs: &Inputs, job: &Job) -> Result<Findings, Error> {
    match load_by_kind(inputs, Use::Study, job)? {
        Loaded::Pair(subject) => study_subject(*subject, job),
        Loaded::Portfolio(subject) => study_subject(*subject, job),
    }
}

fn study_subject<S: Studied>(mut subject: S, job: &Job) -> Result<Findings, Error> {
    let out = job.open()?;
    let (results, tests) = subject.study(job)?;
    subject.warn_of_result(warnings(&subject, &results), job);
    let mut tables = tables::of(&subject, &results);
    tables.extend(S::own_tables(&tests));
    let findings = Findings::new(
        (subject, StudySummary { results, tests }),
        |(subject, found)| to_json(&with_provenance(subject, found)),
        |(subject, found), medium| page::page(medium, subject, &found.results, &found.tests),
    );
    job.finish(out, findings.with_tables(tables))
}

fn warnings(subject: &impl Studied, results: &StudyResults) -> Vec<String> {
    let (strategy, best) = (subject.strategy(), &results.in_sample);
    let mut warnings = match subject.grid() {
        Some(grid) => {
            let folds = results.walk_forward.done().map_or(&[][..], |walk| &walk.folds);
            search_warnings(strategy, grid, best, folds, results.luck.done())
        }
        None => best.result.outcomes.iter().flat_map(|it| replay_warnings(it, strategy)).collect(),
    };
    warnings.extend(subject.position_warnings(best));
    for later in results.out_of_sample.done().iter().flat_map(|it| &it.result.outcomes) {
        let mut own = later_warnings(later, strategy);
        own.extend(subject.setup().position_warnings(later));
        warnings.extend(own.iter().map(|warning| format!("out of sample, {warning}")));
    }
    warnings
}
