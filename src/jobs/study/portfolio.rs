//! What only a portfolio's study has.

use spreadline_research::portfolio::{Choices, PortfolioTests, study_portfolio};
use spreadline_research::study::StudyResults;
use spreadline_research::sweep::Grid;

use super::studied::Studied;
use crate::Error;
use crate::jobs::job::Job;
use crate::jobs::subject::portfolio::{factor_sections, sections};
use crate::jobs::subject::{PortfolioSubject, Subject};
use crate::report::format::count;
use crate::report::policies::rivals_chart;
use crate::report::portfolio::{Breakdown, ShownRounds};
use crate::report::{Chart, Page};

impl Studied for PortfolioSubject {
    type Tests = PortfolioTests;

    fn grid(&self) -> Option<&Grid> {
        self.experiment.scenario().grid.as_ref()
    }

    fn study(&mut self, job: &Job) -> Result<(StudyResults, PortfolioTests), Error> {
        let scenario = self.experiment.scenario();
        let (results, tests) = study_portfolio(
            &self.experiment.backtest(),
            &Choices::default(),
            self.grid(),
            &scenario.study,
            &scenario.optional_parts,
            &job.progress,
        )?;
        self.set_rounds(tests.chosen.clone(), job);
        Ok((results, tests))
    }

    fn walk_forward_method(&self) -> String {
        "Each fold is a stretch of rounds. It takes the policy that did best on all the rounds \
         before it."
            .to_owned()
    }

    fn chart_of_chance(tests: &PortfolioTests) -> Option<Chart> {
        let selection = tests.selection.done()?;
        let rivals = format!("{} random choices of pairs", count(selection.draws));
        let title =
            format!("The Sharpe ratio of the selector's pairs in sample, among those of {rivals}");
        rivals_chart(&title, "The selector's", &selection.comparison)
    }

    fn closing_sections(&self, page: &mut Page, results: &StudyResults, _: &PortfolioTests) {
        for outcome in &results.in_sample.result.outcomes {
            let policy = &results.in_sample.policy;
            // A study's replays don't keep each spread's z.
            let again = page.is_html().then(|| self.replay_under(policy).ok()).flatten();
            let z = again.as_ref().and_then(|outcome| outcome.spreads.as_ref());
            let signal = self.strategy_under(policy).signal;
            let rounds = ShownRounds::of_replay(&self.rounds, outcome);
            let breakdown = Breakdown::new(page, rounds, outcome, z, &signal);
            sections::years(page, outcome);
            breakdown.by_round(page);
            sections::baskets(page, &self.rounds, self.unit());
            factor_sections::variance(page, &self.rounds, outcome);
            breakdown.by_spread(page);
        }
    }
}
