//! The sections on days that had no part in choosing the policy.

use spreadline_engine::Outcome;
use spreadline_engine::market::Currency;
use spreadline_research::study::{OutOfSample, Part, StudyResults};
use spreadline_strategies::FormationFit;

use super::parts::{or_skipped, section};
use super::studied::Studied;
use crate::report::chart::GREY;
use crate::report::format::{counted, number, p_value, percent, whole_money};
use crate::report::outcome::{betas, equity};
use crate::report::policies::{
    SCORE_HEADERS, explain_zero_exit, score_cells, setting_cells, setting_headers,
};
use crate::report::{Chart, Page, Table};

pub fn walk_forward(page: &mut Page, subject: &impl Studied, study: &StudyResults) {
    if !study.has_grid() {
        return;
    }
    let Some(walk) = section(page, "Walk-forward", &study.walk_forward) else { return };
    page.aside(subject.walk_forward_method());
    let (keys, currency) = (study.in_sample.sweep.keys(), page.currency);
    let headers = ["Trained from", "Tested"].into_iter().chain(setting_headers(keys));
    let mut table = Table::new(headers.chain(["In training"]).chain(SCORE_HEADERS));
    for fold in &walk.folds {
        let days = [fold.train.from.to_string(), fold.test.to_string()].into_iter();
        let chosen = setting_cells(keys, &fold.policy).chain([number(fold.train_sharpe, 2)]);
        table.row(days.chain(chosen).chain(score_cells(&fold.score, currency)));
    }
    page.table(table);
    page.explain([(
        "In training",
        "The chosen policy's Sharpe ratio on its training days. The trades, profit and Sharpe ratio after it are of the tested days.",
    )]);
    explain_zero_exit(page, subject.strategy(), walk.folds.iter().map(|fold| &fold.policy));
    page.charts(|| {
        let folds = walk.result.outcomes.iter().enumerate();
        let named: Vec<_> =
            folds.map(|(n, outcome)| (format!("Fold {}", n + 1), outcome)).collect();
        (!named.is_empty()).then(|| equities("Each fold's equity", &named, currency))
    });
}

pub fn out_of_sample(page: &mut Page, study: &StudyResults) {
    let days = study.out_of_sample.done().map_or(String::new(), |it| format!(", {}", it.window));
    let Some(later) = section(page, &format!("Out of sample{days}"), &study.out_of_sample) else {
        return;
    };
    if later.estimators.len() > 1 {
        each_estimator(page, later);
    } else {
        page.aside("The same settings, in a replay of their own with fresh capital.");
        let (outcomes, currency) = (later.result.outcomes.iter(), page.currency);
        page.facts(outcomes.map(|outcome| ("Result", summarise(outcome, currency))));
    }
}

/// A pair's later days are traded with each estimator, and its formation test is made again.
fn each_estimator(page: &mut Page, later: &OutOfSample) {
    page.aside("The in-sample policy, unchanged, with each hedge estimator.");
    let currency = page.currency;
    let mut facts = Vec::new();
    let mut outcomes = Vec::new();
    for (kind, part) in &later.estimators {
        let outcome = part.done().and_then(|result| result.outcomes.first());
        outcomes.extend(outcome.map(|outcome| (kind.clone(), outcome)));
        let summary = outcome.map(|it| summarise(it, currency)).unwrap_or_default();
        facts.push((kind.clone(), or_skipped(part, |_| summary.clone())));
    }
    facts.push(("Tested again".to_owned(), describe_refit(&later.refit)));
    page.facts(facts);
    page.explain([(
        "Tested again",
        "The formation's test of cointegration, made on these later days.",
    )]);
    page.charts(|| {
        let mut paths = Chart::new("Hedge ratio β");
        for (kind, outcome) in &outcomes {
            paths = paths.line(kind, betas(outcome));
        }
        [paths.y_format(".2f"), equities("Equity", &outcomes, currency)]
    });
}

fn summarise(outcome: &Outcome, currency: Currency) -> String {
    let result = outcome.performance();
    format!(
        "{} from {}, drawdown {}, {} of the time in the market",
        whole_money(result.net_pnl, currency),
        counted(result.trade_count, "trade"),
        percent(result.max_drawdown, 1),
        percent(result.time_in_market, 0),
    )
}

fn describe_refit(refit: &Part<FormationFit>) -> String {
    or_skipped(refit, |fit| {
        let (beta, statistic) = (number(fit.test.beta, 4), number(fit.test.statistic, 3));
        format!("β {beta}, Engle–Granger {statistic}, p {}", p_value(fit.test.p_value))
    })
}

fn equities(title: &str, named: &[(String, &Outcome)], currency: Currency) -> Chart {
    let lines =
        |chart: Chart, (name, outcome): &(String, &Outcome)| chart.line(name, equity(outcome));
    let chart = named.iter().fold(Chart::new(title), lines).y_money(currency);
    named.iter().take(1).fold(chart, |chart, (_, outcome)| chart.level(outcome.capital, GREY))
}
