//! What the jobs ask of a pair or a portfolio.

use std::sync::Arc;

use serde_json::Value;
use spreadline_engine::{Outcome, Warning, WarningKind};
use spreadline_research::audit::{Audit, AuditPlan};
use spreadline_research::luck::Luck;
use spreadline_research::simulation::Rounds;
use spreadline_research::study::{Optimum, Part};
use spreadline_research::sweep::Policy;
use spreadline_strategies::Strategy;

use crate::Error;
use crate::jobs::job::Job;
use crate::report::{Chart, Page, Sheet, Unit};
use crate::scenario::Setup;

/// A line of a page that says what was run: its name and its text.
pub type Fact = (&'static str, String);

/// A pair or a portfolio, with its settings and prices.
pub trait Subject: Send + Sync {
    fn setup(&self) -> &Setup;

    fn strategy(&self) -> &Strategy {
        &self.setup().settings.strategy
    }

    /// Its strategy under `policy`, with the defaults of any other kind written out.
    fn strategy_under(&self, policy: &Policy) -> Strategy {
        let strategy = policy.strategy_from(self.strategy());
        self.setup().registry.resolve(&strategy).unwrap_or(strategy)
    }

    /// Whether its bars are days.
    fn unit(&self) -> Unit {
        Unit::of_stamp(self.setup().traded_stamps().first().copied())
    }

    // The work. Each of these tells the job of the warnings that it gives rise to.

    /// The spreads that it trades, and when.
    fn choose_rounds(&mut self, job: &Job) -> Result<Rounds, Error>;

    /// Scores every policy of its grid, and tests whether the best could be luck.
    fn sweep(&mut self, job: &Job) -> Result<(Optimum, Part<Luck>), Error>;

    /// Checks that no actor or selector peeks.
    fn audit(&mut self, plan: &AuditPlan, job: &Job) -> Result<Audit, Error>;

    // What every result states.

    /// What is traded, as the end of a title.
    fn title(&self) -> String;

    /// The keys of a summary that say what is traded.
    fn symbol_keys(&self) -> Value;

    /// What to say of its prices, between their source and their dates.
    fn size_of_market(&self) -> Option<String> {
        None
    }

    /// How its one formation was fitted.
    fn formation_fact(&self) -> Option<Fact> {
        None
    }

    /// How its spreads are chosen under a policy.
    fn selection_facts(&self, _policy: &Policy) -> Vec<Fact> {
        Vec::new()
    }

    /// All that a reader of its result should know.
    fn warnings(&self) -> &[Warning];

    /// What a reader should know about the positions of a search's `best` policy.
    fn position_warnings(&self, best: &Optimum) -> Vec<String> {
        best.result.outcomes.iter().flat_map(|it| self.setup().position_warnings(it)).collect()
    }

    // What only its replay shows.

    /// Adds the warnings about a replay to its own.
    fn add_replay_warnings(&mut self, warnings: Vec<Warning>);

    /// Tells the job of `warnings` about a result, and adds them to its own.
    fn warn_of_result(&mut self, warnings: Vec<String>, job: &Job) {
        let warnings = WarningKind::Result.of_each(warnings);
        job.warn_all(&warnings);
        self.add_replay_warnings(warnings);
    }

    /// Its own keys of the summary.
    fn replay_keys(&self, outcome: &Outcome) -> Value;

    /// Does the long work that its report needs, as a stage of `job`. A report that is asked for later does
    /// it then.
    fn prepare_report(&self, _outcome: &Outcome, _job: &Job) -> Result<(), Error> {
        Ok(())
    }

    /// The chart of its z in a replay under a policy, if it has only one spread.
    fn z_chart(&self, _outcome: &Outcome, _policy: &Policy) -> Option<Chart> {
        None
    }

    /// Its own sections, after the tear sheet.
    fn replay_sections(&self, page: &mut Page, outcome: &Outcome);

    fn replay_tables(&self, outcome: &Arc<Outcome>) -> Vec<Sheet>;
}
