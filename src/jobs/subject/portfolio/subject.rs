//! A portfolio, as the subject of a job.

use std::sync::{Arc, OnceLock};

use serde_json::{Value, json};
use spreadline_engine::{Outcome, Warning};
use spreadline_feeds::files::Prices;
use spreadline_research::Progress;
use spreadline_research::audit::{Audit, AuditPlan, audit_portfolio};
use spreadline_research::luck::Luck;
use spreadline_research::portfolio::{
    self, Choices, ChosenRound, PortfolioBacktest, Stress, breakdown,
};
use spreadline_research::simulation::Rounds;
use spreadline_research::study::{Optimum, Part};
use spreadline_research::sweep::Policy;

use super::factor_sections::{self, YearlyTurnover};
use super::{sections, tables};
use crate::Error;
use crate::jobs::job::Job;
use crate::jobs::subject::interface::{Fact, Subject};
use crate::report::facts::plan_facts;
use crate::report::format::counted;
use crate::report::outcome::value_charts;
use crate::report::portfolio::{Breakdown, ShownRounds};
use crate::report::search_warnings::search_warnings;
use crate::report::trades::trades;
use crate::report::{Page, Sheet, account};
use crate::scenario::{PortfolioExperiment, PortfolioScenario, Setup};

pub struct PortfolioSubject {
    pub experiment: Arc<PortfolioExperiment>,
    /// Each round's pairs, once they are chosen.
    pub rounds: Arc<[ChosenRound]>,
    warnings: Vec<Warning>,
    /// A factor book's replays on other terms, once a report needs them.
    stress: OnceLock<Result<Stress, String>>,
}

impl PortfolioSubject {
    /// Checks `scenario` against `prices`. Its warnings wait for its rounds, which lead them.
    pub(in crate::jobs::subject) fn new(
        scenario: PortfolioScenario,
        prices: &Prices,
        job: &Job,
    ) -> Result<Self, Error> {
        let (warnings, registry) = (prices.warnings.clone(), job.registry.clone());
        let experiment = PortfolioExperiment::new(scenario, &prices.series, warnings, registry)?;
        let (experiment, stress) = (Arc::new(experiment), OnceLock::new());
        Ok(Self { experiment, rounds: [].into(), warnings: Vec::new(), stress })
    }

    fn is_factor_book(&self) -> bool {
        self.experiment.scenario().plan.is_factor_book()
    }

    fn stress(&self, outcome: &Outcome, progress: &Progress) -> &Result<Stress, String> {
        self.stress.get_or_init(|| {
            Stress::of(&self.experiment.backtest(), &self.rounds, outcome, progress)
                .map_err(|error| error.to_string())
        })
    }

    fn factor_sections(&self, page: &mut Page, outcome: &Outcome) {
        if page.is_html() && !outcome.trades.is_empty() {
            factor_sections::stress(page, self.stress(outcome, &Progress::default()), self.unit());
        }
        factor_sections::variance(page, &self.rounds, outcome);
        factor_sections::turnover(page, outcome);
        if !page.is_html() {
            page.paragraph("The report that --out writes also replays the book at higher costs, and with later fills.");
        }
        factor_sections::groups(page, &self.experiment.scenario().plan, outcome);
    }

    fn backtest_under(&self, policy: &Policy) -> Result<PortfolioBacktest<'_>, Error> {
        let plan = self.experiment.scenario().plan.with_policy(policy);
        Ok(self.experiment.backtest().with_plan(plan.map_err(spreadline_research::Error::from)?))
    }

    /// Replays its rounds under `policy`, and keeps each spread's z.
    pub fn replay_under(&self, policy: &Policy) -> Result<Outcome, Error> {
        Ok(self.backtest_under(policy)?.replay_with_spreads(&self.rounds)?)
    }

    /// Takes the `rounds` that were chosen, and warns of anything doubtful in them or in the prices.
    pub fn set_rounds(&mut self, rounds: Arc<[ChosenRound]>, job: &Job) {
        self.warnings = self.experiment.typed_warnings(&rounds);
        self.rounds = rounds;
        job.warn_of_first_few(&self.warnings);
    }
}

impl Subject for PortfolioSubject {
    fn setup(&self) -> &Setup {
        &self.experiment.setup
    }

    fn choose_rounds(&mut self, job: &Job) -> Result<Rounds, Error> {
        self.set_rounds(job.choose(&self.experiment.backtest())?, job);
        Ok(self.experiment.backtest().schedule(&self.rounds))
    }

    fn sweep(&mut self, job: &Job) -> Result<(Optimum, Part<Luck>), Error> {
        let (scenario, backtest) = (self.experiment.scenario(), self.experiment.backtest());
        let (grid, choices) = (scenario.grid.clone().unwrap_or_default(), Choices::default());
        let (optimum, luck) =
            portfolio::sweep(&backtest, &choices, &grid, &scenario.study, &job.progress)?;
        self.set_rounds(choices.of(&self.backtest_under(&optimum.policy)?, &job.progress)?, job);
        let mut warnings = search_warnings(self.strategy(), &grid, &optimum, &[], luck.done());
        warnings.extend(self.position_warnings(&optimum));
        self.warn_of_result(warnings, job);
        Ok((optimum, luck))
    }

    fn audit(&mut self, plan: &AuditPlan, job: &Job) -> Result<Audit, Error> {
        // Only the audit may run the selector, which could keep what it sees.
        self.set_rounds([].into(), job);
        Ok(audit_portfolio(&self.experiment.backtest(), plan, &job.progress)?)
    }

    fn title(&self) -> String {
        if self.is_factor_book() { "a factor book" } else { "a portfolio" }.to_owned()
    }

    fn symbol_keys(&self) -> Value {
        json!({ "pair": null, "symbols": self.experiment.market().listings().len() })
    }

    fn size_of_market(&self) -> Option<String> {
        Some(counted(self.experiment.market().listings().len(), "symbol"))
    }

    fn selection_facts(&self, policy: &Policy) -> Vec<Fact> {
        let scenario = self.experiment.scenario();
        let changed = scenario.plan.with_policy(policy);
        let resolved = changed.and_then(|plan| plan.resolve(&self.setup().registry));
        let mut facts = Vec::from_iter(plan_facts(resolved.as_ref().unwrap_or(&scenario.plan)));
        for (name, path) in [("Members", &scenario.members), ("Groups", &scenario.groups)] {
            if let Some(path) = path {
                facts.push((name, path.display().to_string()));
            }
        }
        facts
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn add_replay_warnings(&mut self, warnings: Vec<Warning>) {
        // With no pair at all, the rounds' own warning gives the reason.
        if self.rounds.iter().any(|round| !round.picks.is_empty()) {
            // They go before its own, of which a market's files can have hundreds.
            self.warnings.splice(0..0, warnings);
        }
    }

    fn replay_keys(&self, outcome: &Outcome) -> Value {
        let mut keys = json!({
            "closed_without_prices": outcome.trades.iter().filter(|it| it.without_prices).count(),
            "dropped": outcome.dropped,
            "rounds": breakdown::by_round(&self.rounds, &outcome.trades),
            "years": breakdown::by_year(outcome),
            "by_pair": breakdown::by_pair(&outcome.trades),
            // Each round has its own.
            "formation": null,
        });
        if self.is_factor_book() {
            let legs: usize = outcome.trades.iter().map(|trade| trade.legs_without_prices).sum();
            keys["legs_closed_without_prices"] = legs.into();
            keys["turnover"] = json!(YearlyTurnover::of(outcome));
        }
        keys
    }

    fn prepare_report(&self, outcome: &Outcome, job: &Job) -> Result<(), Error> {
        if self.is_factor_book() && !outcome.trades.is_empty() {
            job.progress.begin_stage("replaying at other costs, and with later fills", 1.0);
            self.stress(outcome, &job.progress);
        }
        Ok(job.progress.proceed()?)
    }

    fn replay_sections(&self, page: &mut Page, outcome: &Outcome) {
        if self.is_factor_book() {
            self.factor_sections(page, outcome);
        }
        let (z, signal) = (outcome.spreads.as_ref(), &self.strategy().signal);
        let rounds = ShownRounds::of_replay(&self.rounds, outcome);
        let breakdown = Breakdown::new(page, rounds, outcome, z, signal);
        breakdown.by_round(page);
        sections::baskets(page, &self.rounds, self.unit());
        sections::years(page, outcome);
        breakdown.by_spread(page);
        sections::holdings(page, self.experiment.market(), outcome);
        page.charts(|| value_charts(outcome));
        account::holdings_chart(page, outcome);
        account::limits(
            page,
            self.setup().settings.limits(),
            self.setup().has_initial_margin(),
            outcome,
        );
        sections::stopped(page, &outcome.trades);
        if page.is_html() {
            trades(page, &outcome.trades);
        }
    }

    fn replay_tables(&self, outcome: &Arc<Outcome>) -> Vec<Sheet> {
        tables::of(&self.experiment, &self.rounds, outcome).into()
    }
}
