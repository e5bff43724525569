//! The story of a study: the verdict, then the evidence for it.

mod hindsight;
mod later;
mod pair;

use serde_json::json;
use spreadline_research::study::{Measured, Part, Standing, Study};

use super::chart::{BLUE, GREY, literal};
use super::format::{interval, number, whole_money};
use super::page::{Block, Tone};
use super::provenance::{finish_page, start_page};
use super::sweep::{SCORE_HEADERS, score_cells, setup};
use super::{Chart, Medium, Page, Table};
use crate::Experiment;

pub fn page(medium: Medium, experiment: &Experiment, study: &Study) -> Page {
    let mut page = start_page(medium, "Study", experiment);
    verdict(&mut page, study);
    setup(&mut page, experiment);
    overview(&mut page, study);
    pair::formation(&mut page, experiment, study);
    hindsight::best_policy(&mut page, experiment, study);
    hindsight::luck(&mut page, study);
    hindsight::sensitivity(&mut page, study);
    hindsight::fragility(&mut page, study);
    later::walk_forward(&mut page, study);
    later::out_of_sample(&mut page, study);
    pair::stability(&mut page, study);
    finish_page(&mut page, experiment);
    page
}

fn verdict(page: &mut Page, study: &Study) {
    let findings = study.verdict.findings.iter().map(|finding| {
        let tone = match finding.standing {
            Standing::Holds => Tone::Good,
            Standing::Fails => Tone::Bad,
            Standing::Unclear => Tone::Neutral,
        };
        (tone, finding.text.clone())
    });
    page.push(Block::Verdict(study.verdict.headline.clone(), findings.collect()));
}

/// Every headline Sharpe ratio, from the most flattering test to the hardest.
fn overview(page: &mut Page, study: &Study) {
    let mut results = vec![("In sample".to_owned(), &study.in_sample.result)];
    results
        .extend(study.excluding().map(|it| ("Less excluded days".to_owned(), &it.optimum.result)));
    results.extend(study.walk_forward.done().map(|it| ("Walk-forward".to_owned(), &it.result)));
    for (kind, result) in study.out_of_sample.done().iter().flat_map(|it| &it.estimators) {
        results.extend(result.done().map(|it| (format!("Out of sample, {kind}"), it)));
    }
    let mut table = Table::new(["Test"].into_iter().chain(SCORE_HEADERS).chain(["95% interval"]));
    for (name, result) in &results {
        let figures = score_cells(&result.score).into_iter();
        table.row(
            [name.clone()].into_iter().chain(figures).chain([interval(result.sharpe_interval)]),
        );
    }
    results.retain(|(_, result)| result.score.sharpe.is_some());
    page.charts(|| {
        let equity = hindsight::whole_equity_chart(study);
        (!results.is_empty()).then(|| interval_chart(&results)).into_iter().chain(equity)
    });
    page.table(table);
}

fn interval_chart(results: &[(String, &Measured)]) -> Chart {
    let mut chart = Chart::new("Sharpe ratios, with their 95% intervals");
    for (name, Measured { score, sharpe_interval, .. }) in results {
        let name = literal(name);
        let ends = sharpe_interval.iter().flat_map(|it| [it.low, it.high]).collect::<Vec<_>>();
        let note = format!("{}, {}", number(score.sharpe, 2), whole_money(score.net_pnl));
        chart = chart
            .trace(json!({
                "mode": "lines", "x": ends, "y": [name, name], "hoverinfo": "skip",
                "line": { "color": "#a9c1de", "width": 5 },
            }))
            .trace(json!({
                "mode": "markers", "x": [score.sharpe], "y": [name], "hoverinfo": "text",
                "hovertext": note, "marker": { "color": BLUE, "size": 10 },
            }));
    }
    chart.layout(json!({
        "showlegend": false, "hovermode": "closest",
        "xaxis": { "zeroline": true, "zerolinecolor": GREY },
        "yaxis": { "type": "category", "autorange": "reversed", "ticksuffix": " " },
    }))
}

/// Starts a section, and gives its part if that was done. If it was skipped, says why.
fn section<'a, T>(page: &mut Page, title: &str, part: &'a Part<T>) -> Option<&'a T> {
    page.heading(title);
    if let Part::Skipped { skipped } = part {
        page.alert(format!("Skipped: {skipped}."));
    }
    part.done()
}

/// What `describe` says of a part, or why it was skipped.
fn or_skipped<T>(part: &Part<T>, describe: impl Fn(&T) -> String) -> String {
    match part {
        Part::Done(done) => describe(done),
        Part::Skipped { skipped } => format!("skipped: {skipped}"),
    }
}
