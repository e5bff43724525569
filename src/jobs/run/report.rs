//! A replay's summary and its page.

use std::sync::Arc;

use serde::Serialize;
use serde_json::Value;
use spreadline_engine::{Date, FillTiming, Outcome, Performance, Ratios, Refused, Trade};

use crate::jobs::findings::to_json;
use crate::jobs::provenance::{facts, finish_page, start_page, with_provenance};
use crate::jobs::subject::Subject;
use crate::report::benchmark::Benchmark;
use crate::report::outcome::{drawdown_chart, equity_chart, results};
use crate::report::{Medium, Page, tear_sheet};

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
        trades: &'a [Trade],
        refused: &'a [Refused],
        #[serde(flatten)]
        own_keys: Value,
    }
    let summary = RunSummary {
        performance: outcome.performance(),
        ratios: outcome.ratios(),
        bars_per_year: subject.unit().pick(None, Some(outcome.bars_per_year())),
        benchmark: benchmark.as_ref(),
        fill: subject.strategy().broker.fill,
        insolvent_on: outcome.insolvent_on,
        trades: &outcome.trades,
        refused: &outcome.refused,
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
    page.charts(|| [equity_chart(outcome, &[])]);
    page.charts(|| [drawdown_chart(outcome, &[])]);
    page.charts(|| subject.lead_chart(outcome));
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
