//! The story of a study: the verdict, then the evidence for it.

use serde_json::json;
use spreadline_engine::market::Currency;
use spreadline_research::study::{Measured, StudyResults};

use super::parts::verdict;
use super::studied::Studied;
use super::{chance, hindsight, later};
use crate::jobs::provenance::{facts, finish_page, start_page};
use crate::report::chart::{BLUE, GREY, literal};
use crate::report::format::{interval, number, whole_money};
use crate::report::meanings::{self, Meaning};
use crate::report::policies::{SCORE_HEADERS, net_luck, score_cells};
use crate::report::{Chart, Medium, Page, Table};

pub fn page<S: Studied>(
    medium: Medium,
    subject: &S,
    study: &StudyResults,
    tests: &S::Tests,
) -> Page {
    let mut page = start_page(medium, "Study", subject);
    verdict(&mut page, &study.verdict);
    if let Some(luck) = study.luck.done().filter(|_| study.in_sample.has_traded()) {
        net_luck(&mut page, luck);
    }
    let best = Some(&study.in_sample.policy);
    if !page.is_html() {
        page.facts(facts(subject, best));
    }
    overview(&mut page, study);
    subject.opening_sections(&mut page, tests);
    hindsight::best_policy(&mut page, subject, study);
    chance::section(&mut page, subject.strategy(), study);
    page.charts(|| S::chart_of_chance(tests));
    hindsight::sensitivity(&mut page, study);
    hindsight::fragility(&mut page, study);
    later::walk_forward(&mut page, subject, study);
    later::out_of_sample(&mut page, study);
    subject.closing_sections(&mut page, study, tests);
    finish_page(&mut page, subject, best);
    page
}

/// Every headline Sharpe ratio, from the most flattering test to the hardest.
fn overview(page: &mut Page, study: &StudyResults) {
    let mut results = vec![("In sample".to_owned(), &study.in_sample.result)];
    results.extend(
        study.excluding().map(|it| (format!("Without {}", it.label()), &it.optimum.result)),
    );
    results.extend(study.walk_forward.done().map(|it| ("Walk-forward".to_owned(), &it.result)));
    if let Some(later) = study.out_of_sample.done() {
        for (kind, result) in &later.estimators {
            let name = match later.estimators.len() {
                1 => "Out of sample".to_owned(),
                _ => format!("Out of sample, {kind}"),
            };
            results.extend(result.done().map(|result| (name, result)));
        }
    }
    let currency = page.currency;
    let mut table = Table::new(["Test"].into_iter().chain(SCORE_HEADERS).chain(["95% interval"]));
    for (name, result) in &results {
        let figures = score_cells(&result.score, currency).into_iter();
        table.row(
            [name.clone()].into_iter().chain(figures).chain([interval(result.sharpe_interval)]),
        );
    }
    results.retain(|(_, result)| result.score.sharpe.is_some());
    if page.is_html() {
        page.heading("The results, from the most flattering test to the hardest");
    }
    page.table(table);
    page.explain(meanings_of_tests(study));
    page.charts(|| {
        let equity = hindsight::whole_equity_chart(study, currency);
        (!results.is_empty()).then(|| interval_chart(&results, currency)).into_iter().chain(equity)
    });
}

fn meanings_of_tests(study: &StudyResults) -> impl Iterator<Item = Meaning> {
    let (in_sample, excluded) = match study.has_grid() {
        true => (
            "The best policy, on the very days that chose it. That flatters it.",
            "The best policy of a new search, which leaves those days out.",
        ),
        false => (
            "The scenario as written, on its trading window.",
            "The same, with those days left out.",
        ),
    };
    let tests = [
        Some(("In sample", in_sample)),
        study.excluding().map(|_| ("Without some days", excluded)),
        study.walk_forward.done().map(|_| {
            (
                "Walk-forward",
                "Policies that were each chosen on some months, and then traded on the next.",
            )
        }),
        study.out_of_sample.done().map(|_| {
            (
                "Out of sample",
                "The same settings on later days, which had no part in choosing them.",
            )
        }),
    ];
    tests.into_iter().flatten().chain([meanings::SHARPE, meanings::INTERVAL])
}

fn interval_chart(results: &[(String, &Measured)], currency: Currency) -> Chart {
    let mut chart = Chart::new("Sharpe ratios, with their 95% intervals");
    for (name, Measured { score, sharpe_interval, .. }) in results {
        // A long name would leave a phone no room for the chart.
        let name = textwrap::wrap(name, 22)
            .iter()
            .map(|line| literal(line))
            .collect::<Vec<_>>()
            .join("<br>");
        let ends = sharpe_interval.iter().flat_map(|it| [it.low, it.high]).collect::<Vec<_>>();
        let note = format!("{}, {}", number(score.sharpe, 2), whole_money(score.net_pnl, currency));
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
