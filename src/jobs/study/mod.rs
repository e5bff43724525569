//! The whole study, and its verdict.

mod hindsight;
mod later;
mod page;
mod pair;
mod parts;
mod portfolio;
mod tables;

use spreadline_research::study;

use super::findings::{Findings, to_json};
use super::inputs::Inputs;
use super::job::Job;
use super::provenance::with_provenance;
use super::subject::{Loaded, PairSubject, load_by_kind};
use crate::Error;
use crate::report::policies::policy_warnings;
use crate::scenario::Use;

/// Asks whether a scenario's edge is real.
///
/// # Errors
/// As for [`sweep`](super::sweep()).
pub fn study(inputs: &Inputs, job: &Job) -> Result<Findings, Error> {
    match load_by_kind(inputs, Use::Study, job)? {
        Loaded::Pair(subject) => of_pair(*subject, job),
        Loaded::Portfolio(subject) => portfolio::study(*subject, job),
    }
}

fn of_pair(mut subject: PairSubject, job: &Job) -> Result<Findings, Error> {
    let experiment = &subject.experiment;
    let out = job.open()?;
    let (scenario, backtest) = (experiment.scenario(), experiment.backtest());
    let (formation, trading) = (scenario.formation, experiment.trading());
    let found = study::study(
        &backtest,
        formation,
        trading,
        &scenario.grid,
        &scenario.study,
        &job.progress,
    )?;
    let folds = found.walk_forward.done().map_or(&[][..], |walk| &walk.folds);
    let warnings = policy_warnings(&scenario.strategy, &found.in_sample, folds);
    subject.warn(warnings, job);
    let tables = tables::of(&found);
    let findings = Findings::new(
        (subject, found),
        |(subject, found)| to_json(&with_provenance(subject, found)),
        |(subject, found), medium| page::page(medium, subject, found),
    );
    job.finish(out, findings.with_tables(tables))
}
