//! The study of a portfolio, and its page.

use std::sync::Arc;

use spreadline_engine::{Outcome, WarningKind};
use spreadline_research::portfolio::{self, Judged, PortfolioStudy};

use super::parts::verdict;
use crate::Error;
use crate::jobs::findings::{Findings, to_json};
use crate::jobs::job::Job;
use crate::jobs::provenance::{facts, finish_page, start_page, with_provenance};
use crate::jobs::subject::portfolio::sections;
use crate::jobs::subject::{PortfolioSubject, Subject};
use crate::report::format::{count, counted, interval};
use crate::report::outcome::{drawdown_chart, equity_chart};
use crate::report::policies::{
    SCORE_HEADERS, left_out, never_exits, rivals_chart, score_cells, sweep_sheet,
};
use crate::report::surface::{other_settings, reach, surface};
use crate::report::warnings::{best_policy_warnings, dropped_pairs, replay_warnings};
use crate::report::{Medium, Page, Table};

pub fn study(mut subject: PortfolioSubject, job: &Job) -> Result<Findings, Error> {
    let (experiment, out) = (&subject.experiment, job.open()?);
    let (scenario, backtest) = (experiment.scenario(), experiment.backtest());
    let grid = scenario.grid.as_ref();
    let found = portfolio::study(
        &backtest,
        &portfolio::Choices::default(),
        grid,
        &scenario.study,
        &job.progress,
    )?;
    subject.set_rounds(found.chosen.clone(), job);
    let warnings = match &found.in_sample.sweep {
        Some(sweep) => {
            let stuck = never_exits(subject.strategy(), &found.in_sample.policy, &[]);
            let of_replay = best_policy_warnings(judged(&found), subject.strategy());
            let dropped = dropped_pairs(judged(&found), subject.strategy());
            [left_out(sweep), dropped, stuck].into_iter().flatten().chain(of_replay).collect()
        }
        None => replay_warnings(judged(&found), subject.strategy()),
    };
    let warnings = WarningKind::Result.of_each(warnings);
    job.warn_all(&warnings);
    subject.lead_with(warnings);
    let sweep = found.in_sample.sweep.clone().map(|sweep| sweep_sheet("sweep", sweep));
    let tables = subject.replay_tables(&Arc::new(judged(&found).clone())).into_iter().chain(sweep);
    let findings = Findings::new(
        (subject, found),
        |(subject, found)| to_json(&with_provenance(subject, found)),
        |(subject, found), medium| page(medium, subject, found),
    );
    job.finish(out, findings.with_tables(tables))
}

fn judged(study: &PortfolioStudy) -> &Outcome {
    &study.in_sample.result.outcomes[0]
}

fn page(medium: Medium, subject: &PortfolioSubject, study: &PortfolioStudy) -> Page {
    let (mut page, outcome) = (start_page(medium, "Study", subject), judged(study));
    verdict(&mut page, &study.verdict);
    page.charts(|| {
        let luck = study
            .luck
            .done()
            .map(|it| (format!("on {} made-up histories", count(it.surrogates)), &it.overall));
        let selection = study
            .selection
            .done()
            .map(|it| (format!("of {} random choices of pairs", count(it.draws)), &it.comparison));
        let chart = |(rivals, comparison)| {
            rivals_chart(&format!("Its Sharpe ratio, among those {rivals}"), comparison)
        };
        luck.into_iter().chain(selection).filter_map(chart)
    });
    if !page.is_html() {
        page.facts(facts(subject));
    }
    overview(&mut page, study);
    page.charts(|| [equity_chart(outcome, &[])]);
    page.charts(|| [drawdown_chart(outcome, &[])]);
    if let (Judged { sweep: Some(sweep), policy, policies, .. }, true) =
        (&study.in_sample, page.is_html())
    {
        page.heading(format!("The best of {}: {policy}", counted(*policies, "policy")));
        page.charts(|| [surface("Sharpe ratio of each policy", sweep, reach([sweep]))]);
        page.charts(|| other_settings(sweep));
    }
    sections::years(&mut page, outcome);
    sections::rounds(&mut page, &subject.rounds, outcome);
    sections::pairs(&mut page, outcome);
    finish_page(&mut page, subject);
    page
}

fn overview(page: &mut Page, study: &PortfolioStudy) {
    let Judged { result, sweep, .. } = &study.in_sample;
    let name = if sweep.is_some() { "The best policy" } else { "As planned" };
    let mut rows = vec![(name, &result.score, interval(result.sharpe_interval))];
    rows.extend(study.walk_forward.done().map(|score| ("Walk-forward", score, String::new())));
    rows.push(("Fills a bar later", &study.fragility.delayed, String::new()));
    let mut table = Table::new(["Test"].into_iter().chain(SCORE_HEADERS).chain(["95% interval"]));
    for (name, score, interval) in rows {
        table.row([name.to_owned()].into_iter().chain(score_cells(score)).chain([interval]));
    }
    page.table(table);
}
