//! A comparison's table and chart.

use serde_json::json;

use super::best::Best;
use super::replayed::{Comparison, Replayed, warnings};
use crate::VERSION;
use crate::report::chart::GREY;
use crate::report::facts::zone_name;
use crate::report::format::{money, number, percent};
use crate::report::{Block, Chart, Medium, Page, Table, Tone, meanings};

/// More lines than these can't be told apart.
const DRAWN: usize = 12;

pub fn selection_warning(runs: usize) -> String {
    format!(
        "Picking the best of these {runs} runs is itself a search: the winner's figures are flattered by the choice, and none of them allows for that. A study tests a choice on days that had no part in it."
    )
}

pub fn page(comparison: &Comparison, medium: Medium) -> Page {
    let runs = &comparison.runs;
    let shared = |fact: fn(&Replayed) -> Option<String>| {
        fact(&runs[0]).filter(|first| runs.iter().all(|run| fact(run).as_ref() == Some(first)))
    };
    let (same_pair, same_days) = (shared(pair), shared(days));
    let subtitle: Vec<_> = same_pair.iter().chain(&same_days).cloned().collect();
    let mut page =
        Page::new(medium, format!("Comparison of {} runs", runs.len()), subtitle.join(", "));
    if page.is_html() {
        for warning in warnings(runs) {
            page.alert(format!("Warning: {warning}."));
        }
    }
    if let Some(split) = shared(|run| run.text("/split")) {
        page.paragraph(split);
    }

    page.clock = clock(runs);
    let best = Best::of(runs);
    let places = best.as_ref().map(|best| best.places.clone()).unwrap_or_default();
    page.push(match &best {
        Some(best) => {
            let reservations =
                best.reservations(runs).into_iter().map(|text| (Tone::Neutral, text));
            Block::Verdict(best.headline(), reservations.collect())
        }
        None => {
            Block::Verdict("No run has a Sharpe ratio, so none is the best.".to_owned(), Vec::new())
        }
    });
    page.alert(selection_warning(runs.len()));

    type RunColumn = (&'static str, fn(&Replayed) -> Option<String>);
    let mut columns: Vec<RunColumn> = vec![("Run", |run| Some(run.label.clone()))];
    let figures: [RunColumn; 6] = [
        ("Net P&L", |run| Some(money(run.figure("net_pnl"), run.currency()))),
        ("Return", |run| Some(percent(run.figure("total_return"), 2))),
        ("Sharpe", |run| Some(number(run.figure("sharpe"), 2))),
        ("Drawdown", |run| Some(percent(run.figure("max_drawdown"), 2))),
        ("In market", |run| Some(percent(run.figure("time_in_market"), 0))),
        ("Trades", |run| Some(number(run.figure("trade_count"), 0))),
    ];
    columns.extend(figures);
    let details: [RunColumn; 3] =
        [("Pair", pair), ("Traded", days), ("Fills", |run| run.text("/fill"))];
    let differs = |(_, fact): &RunColumn| runs.iter().any(|run| fact(run) != fact(&runs[0]));
    columns.extend(details.into_iter().filter(differs));
    let mut table = Table::new(columns.iter().map(|(name, _)| *name));
    for run in runs {
        table.row(columns.iter().map(|(_, cell)| cell(run).unwrap_or_default()));
    }
    table.best.clone_from(&places);
    page.table(table);
    page.explain([
        meanings::NET_PNL,
        meanings::SHARPE,
        meanings::DRAWDOWN,
        meanings::TIME_IN_MARKET,
    ]);
    page.charts(|| [chart(comparison, places.first().copied())]);
    if same_days.is_none() {
        page.paragraph(
            "The runs trade different days, so their figures differ for that reason too.",
        );
    }
    let source = shared(|run| run.text("/prices/source")).map(|source| ("Prices", source));
    let fill = shared(|run| run.text("/fill")).map(|fill| ("Fills", fill));
    let version = page.is_html().then(|| ("Version", format!("Spreadline {VERSION}")));
    page.facts(source.into_iter().chain(fill).chain(version));
    page.aside("summary.json has each run's trades and settings.");
    page
}

fn pair(run: &Replayed) -> Option<String> {
    Some(format!("{} against {}", run.text("/pair/0")?, run.text("/pair/1")?))
}

fn days(run: &Replayed) -> Option<String> {
    run.days.map(|days| days.to_string())
}

/// Whose clock the intraday runs' times are on, if there are any.
fn clock(runs: &[Replayed]) -> Option<String> {
    let intraday = runs.iter().filter(|run| run.figure("bars_per_year").is_some());
    let zones = Vec::from_iter(intraday.map(|run| run.text("/settings/time_zone")));
    let first = zones.first()?;
    let are_alike = zones.iter().all(|zone| zone == first);
    Some(if are_alike { zone_name(first.clone()) } else { "each run's own".to_owned() })
}

/// Returns, and not equity, since the runs may start with different capital.
fn chart(comparison: &Comparison, best: Option<usize>) -> Chart {
    let runs = &comparison.runs;
    let mut title = "Return on capital".to_owned();
    let mut drawn = Vec::from_iter(0..runs.len().min(DRAWN));
    if let Some(best) = best.filter(|best| *best >= DRAWN) {
        drawn[DRAWN - 1] = best;
        title += &format!(", of the first {} runs and the best", DRAWN - 1);
    } else if runs.len() > DRAWN {
        title += &format!(", of the first {DRAWN} runs");
    }
    let line = |chart: Chart, (n, place): (usize, usize)| {
        let run = &runs[place];
        let width = if Some(place) == best { 2.5 } else { 1.2 };
        let capital =
            run.figure("final_equity").zip(run.figure("net_pnl")).map(|(end, gain)| end - gain);
        let curve = comparison.curve(run);
        let returns = curve.iter().map(|(at, equity)| (*at, capital.map(|it| equity / it - 1.0)));
        // The colours repeat after six lines.
        let dash = if n < 6 { "solid" } else { "dot" };
        chart.series(
            &run.label,
            returns,
            json!({ "mode": "lines", "line": { "width": width, "dash": dash } }),
        )
    };
    let chart = drawn.into_iter().enumerate().fold(Chart::new(title), line);
    let height = 340 + 20 * runs.len().min(DRAWN);
    chart.level(0.0, GREY).y_format(".1%").layout(json!({ "height": height }))
}
