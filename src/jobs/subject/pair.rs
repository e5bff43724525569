//! One pair or basket, as the subject of a job.

use std::sync::Arc;

use serde_json::{Value, json};
use spreadline_engine::market::Symbol;
use spreadline_engine::{Outcome, Warning};
use spreadline_feeds::PriceSeries;
use spreadline_feeds::files::Prices;
use spreadline_research::audit::{Audit, AuditPlan, audit};
use spreadline_research::luck::Luck;
use spreadline_research::simulation::Rounds;
use spreadline_research::study::{Optimum, Part, search_and_test};
use spreadline_research::sweep::Policy;
use spreadline_strategies::StaticHedge;

use super::interface::{Fact, Subject};
use crate::jobs::job::Job;
use crate::report::facts::describe_fit;
use crate::report::outcome::{betas, formation_chart, price_chart, value_charts};
use crate::report::outcome_sheets::sheets;
use crate::report::search_warnings::search_warnings;
use crate::report::trades::trades;
use crate::report::z_chart::z_chart;
use crate::report::{Chart, Page, Sheet, account, basket, tear_sheet};
use crate::scenario::conversion::in_account_currency;
use crate::scenario::{ScenarioSettings, Setup};
use crate::{Error, Experiment, PairPrices, Scenario};

pub struct PairSubject {
    pub experiment: Experiment,
    warnings: Vec<Warning>,
}

impl PairSubject {
    /// Checks `scenario` against `prices`, which are its legs' and then any others that it wants,
    /// and the exchange rates.
    pub(super) fn new(scenario: Scenario, prices: &Prices, job: &Job) -> Result<Self, Error> {
        let settings = scenario.settings();
        let converted = in_account_currency(&prices.series, &settings)?;
        let benchmark = benchmark_of(&settings, &converted.series);
        let legs = PairPrices::of_legs(&converted, &prices.warnings, &settings)?;
        let experiment = Experiment::new(scenario, legs, job.registry.clone())?;
        let warnings = experiment.setup.warnings.clone();
        job.warn_all(&warnings);
        Ok(Self { experiment: experiment.with_benchmark(benchmark), warnings })
    }
}

/// A series is found by its place, since a file may have it under another name.
fn benchmark_of(settings: &ScenarioSettings, series: &[PriceSeries]) -> Option<PriceSeries> {
    let benchmark = Symbol::new(settings.benchmark.as_ref()?);
    let place = settings.wanted()?.iter().position(|symbol| benchmark.is_surely(symbol))?;
    series.get(place).cloned()
}

impl Subject for PairSubject {
    fn setup(&self) -> &Setup {
        &self.experiment.setup
    }

    fn choose_rounds(&mut self, _: &Job) -> Result<Rounds, Error> {
        Ok(self.experiment.rounds())
    }

    fn sweep(&mut self, job: &Job) -> Result<(Optimum, Part<Luck>), Error> {
        let (backtest, window) = (self.experiment.backtest(), self.experiment.trading());
        let Scenario { grid, study, .. } = self.experiment.scenario();
        let (optimum, luck) = search_and_test(&backtest, window, grid, study, &job.progress)?;
        let mut warnings = search_warnings(self.strategy(), grid, &optimum, &[], luck.done());
        warnings.extend(self.position_warnings(&optimum));
        self.warn_of_result(warnings, job);
        Ok((optimum, luck))
    }

    fn audit(&mut self, plan: &AuditPlan, job: &Job) -> Result<Audit, Error> {
        Ok(audit(&self.experiment.backtest(), self.experiment.trading(), plan, &job.progress)?)
    }

    fn title(&self) -> String {
        self.experiment.prices().symbols().join(" against ")
    }

    fn symbol_keys(&self) -> Value {
        match self.experiment.basket() {
            Some(_) => json!({ "pair": null, "legs": self.setup().market.symbols() }),
            None => json!({ "pair": self.experiment.prices().symbols() }),
        }
    }

    fn formation_fact(&self) -> Option<Fact> {
        Some(("Formation", describe_fit(self.experiment.fit()?, self.unit())))
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn add_replay_warnings(&mut self, warnings: Vec<Warning>) {
        self.warnings.extend(warnings);
    }

    fn replay_keys(&self, _: &Outcome) -> Value {
        match self.experiment.basket() {
            Some(basket) => json!({ "formation": basket }),
            None => json!({ "formation": self.experiment.fit() }),
        }
    }

    fn z_chart(&self, outcome: &Outcome, policy: &Policy) -> Option<Chart> {
        let (signal, symbols) =
            (self.strategy_under(policy).signal, self.experiment.prices().symbols());
        Some(z_chart(outcome, &signal, symbols, self.setup().settings.account.currency))
    }

    fn replay_sections(&self, page: &mut Page, outcome: &Outcome) {
        let (limits, has_initial_margin) =
            (self.setup().settings.limits(), self.setup().has_initial_margin());
        if limits.any() || has_initial_margin {
            account::limits(page, limits, has_initial_margin, outcome);
        }
        if let Some(fit) = self.experiment.basket() {
            page.heading("The basket");
            basket::weights_and_tests(page, fit, &self.strategy().estimator, self.unit());
        }
        trades(page, &outcome.trades);
        if !page.is_html() {
            return;
        }
        tear_sheet::refusals(page, outcome);
        if !outcome.trades.is_empty() {
            page.heading("What was held");
            account::holdings_chart(page, outcome);
        }
        page.heading("Prices and hedge");
        let (experiment, prices) = (&self.experiment, self.experiment.prices());
        page.charts(|| [price_chart(&self.setup().market, experiment.trading())]);
        page.charts(|| experiment.fit().map(|fit| formation_chart(fit, prices.bars())));
        let moves = self.strategy().estimator.kind != StaticHedge::KIND;
        let beta = moves.then(|| {
            let chart =
                Chart::new("Hedge ratio β").line("β", betas(outcome)).over(outcome.window());
            chart.layout(json!({ "height": 220 }))
        });
        page.charts(|| beta.into_iter().chain(value_charts(outcome)));
    }

    fn replay_tables(&self, outcome: &Arc<Outcome>) -> Vec<Sheet> {
        sheets(outcome).into()
    }
}
