//! What the study's job asks of a pair or a portfolio, beyond what every job does.

use serde::Serialize;
use spreadline_research::study::StudyResults;
use spreadline_research::sweep::Grid;

use crate::Error;
use crate::jobs::job::Job;
use crate::jobs::subject::Subject;
use crate::report::{Chart, Page, Sheet};

pub trait Studied: Subject + 'static {
    /// The results of the tests that only this kind has.
    type Tests: Serialize + Send + Sync + 'static;

    /// The grid that its study searches, if there is one.
    fn grid(&self) -> Option<&Grid>;

    fn study(&mut self, job: &Job) -> Result<(StudyResults, Self::Tests), Error>;

    /// How its walk-forward is made, as the page says it.
    fn walk_forward_method(&self) -> String;

    /// A chart to go under the section on luck.
    fn chart_of_chance(_tests: &Self::Tests) -> Option<Chart> {
        None
    }

    /// Its own sections on what came before trading.
    fn opening_sections(&self, _page: &mut Page, _tests: &Self::Tests) {}

    /// Its own sections, after those of every study.
    fn closing_sections(&self, page: &mut Page, results: &StudyResults, tests: &Self::Tests);

    fn own_tables(_tests: &Self::Tests) -> Vec<Sheet> {
        Vec::new()
    }
}
