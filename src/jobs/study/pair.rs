//! What only one pair's study has.

use spreadline_research::study::{Alarm, PairTests, Stability, StudyResults, study_pair};
use spreadline_research::sweep::Grid;

use super::pair_sections;
use super::studied::Studied;
use crate::Error;
use crate::jobs::job::Job;
use crate::jobs::subject::PairSubject;
use crate::report::{Page, Sheet};

impl Studied for PairSubject {
    type Tests = PairTests;

    fn grid(&self) -> Option<&Grid> {
        Some(&self.experiment.scenario().grid)
    }

    fn study(&mut self, job: &Job) -> Result<(StudyResults, PairTests), Error> {
        let scenario = self.experiment.scenario();
        Ok(study_pair(
            &self.experiment.backtest(),
            scenario.formation,
            self.experiment.trading(),
            &scenario.grid,
            &scenario.study,
            &job.progress,
        )?)
    }

    fn walk_forward_method(&self) -> String {
        let refit = self.experiment.scenario().study.walk_forward.refit;
        let hedge = if refit { "is fitted anew in each" } else { "stays that of formation" };
        format!(
            "Each fold chooses a policy on its training days, then trades it on the days after \
             with fresh capital. The hedge {hedge}."
        )
    }

    fn opening_sections(&self, page: &mut Page, tests: &PairTests) {
        pair_sections::formation(page, &self.experiment, tests);
    }

    fn closing_sections(&self, page: &mut Page, results: &StudyResults, tests: &PairTests) {
        let has_later_days = results.out_of_sample.done().is_some();
        pair_sections::alarms(page, &self.experiment, tests, has_later_days);
        pair_sections::stability(page, &self.experiment, tests);
    }

    fn own_tables(tests: &PairTests) -> Vec<Sheet> {
        let tables = [tests.stability.done().map(stability), tests.alarm.done().map(alarm)];
        tables.into_iter().flatten().collect()
    }
}

fn stability(stability: &Stability) -> Sheet {
    let rows = stability
        .tests
        .iter()
        .map(|test| [test.stamp().into(), test.p_value.into(), test.half_life.into()]);
    Sheet::of_rows("stability", ["date", "p_value", "half_life"], rows)
}

fn alarm(alarm: &Alarm) -> Sheet {
    let path = alarm.path.clone();
    Sheet::new("break", ["date", "s"], path.len(), move |n| {
        vec![path[n].0.into(), path[n].1.into()]
    })
}
