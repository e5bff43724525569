//! A replay's summary and its page.

use std::sync::Arc;

use serde::Serialize;
use serde_json::Value;
use spreadline_engine::{
    Costs, Date, FillTiming, Outcome, Peaks, Performance, Ratios, Refused, Trade,
};
use spreadline_research::sweep::Policy;

use crate::jobs::findings::to_json;
use crate::jobs::provenance::{facts, finish_page, start_page, with_provenance};
use crate::jobs::subject::Subject;
use crate::report::benchmark::Benchmark;
use crate::report::outcome::{drawdown_chart, equity_chart, results};
use crate::report::{Medium, Page, account, tear_sheet};

pub struct RunResult {
    pub subject: Box<dyn Subject>,
    pub outcome: Arc<Outcome>,
    pub benchmark: Option<Benchmark>,
}

pub fn summary(RunResult { subject, outcome, benchmark }: &RunResult) -> String {
    #[derive(Serialize)]
    struct RunSummary<'a> {
        #[serde(flatten)]
        performance: Performance,
        #[serde(flatten)]
        ratios: Ratios,
        #[serde(skip_serializing_if = "Option::is_none")]
        bars_per_year: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        benchmark: Option<&'a Benchmark>,
        fill: FillTiming,
        insolvent_on: Option<Date>,
        gross_pnl: f64,
        margin_calls: usize,
        least_margin_to_spare: Option<f64>,
        peaks: Option<Peaks>,
        #[serde(skip_serializing_if = "Option::is_none")]
        saved_by_netting: Option<Costs>,
        trades: &'a [Trade],
        refused: &'a [Refused],
        refused_by_limits: usize,
        #[serde(flatten)]
        own_keys: Value,
    }
    let (performance, statement) = (outcome.performance(), outcome.statement.as_ref());
    let is_netted = subject.strategy().broker.netting;
    let summary = RunSummary {
        performance,
        ratios: outcome.ratios(),
        bars_per_year: subject.unit().pick(None, Some(outcome.bars_per_year())),
        benchmark: benchmark.as_ref(),
        fill: subject.strategy().broker.fill,
        insolvent_on: outcome.insolvent_on,
        gross_pnl: performance.net_pnl + performance.costs.total(),
        margin_calls: outcome.margin_calls.len(),
        least_margin_to_spare: statement.and_then(|it| Some(it.least_margin_to_spare()?.1)),
        peaks: statement.map(|it| it.peaks),
        saved_by_netting: statement.filter(|_| is_netted).map(|it| it.saved_by_netting),
        trades: &outcome.trades,
        refused: &outcome.refused,
        refused_by_limits: outcome.refused_by_limits().map(|refused| refused.count).sum(),
        own_keys: subject.replay_keys(outcome),
    };
    to_json(&with_provenance(&**subject, summary))
}

pub fn page(RunResult { subject, outcome, benchmark }: &RunResult, medium: Medium) -> Page {
    let mut page = start_page(medium, "Replay", &**subject);
    if !page.is_html() {
        page.facts(facts(&**subject, None));
    }
    results(&mut page, outcome);
    let currency = page.currency;
    page.charts(|| [equity_chart(outcome, currency)]);
    page.charts(|| [drawdown_chart(outcome)]);
    page.charts(|| subject.z_chart(outcome, &Policy::default()));
    let setup = subject.setup();
    let has_terms =
        setup.settings.account_key_in_use().is_some() || setup.account.instrument_count() > 0;
    if page.is_html() || has_terms {
        account::gross_to_net(&mut page, outcome);
    }
    if subject.strategy().broker.netting {
        account::netting(&mut page, outcome);
    }
    account::margin(&mut page, outcome);
    page.heading("Tear sheet");
    tear_sheet::ratios(&mut page, outcome);
    page.charts(|| [tear_sheet::exposure_chart(outcome)]);
    tear_sheet::monthly(&mut page, outcome);
    if let Some(benchmark) = benchmark {
        benchmark.section(&mut page, outcome);
    }
    subject.replay_sections(&mut page, outcome);
    finish_page(&mut page, &**subject, None);
    page
}
