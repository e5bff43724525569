//! A comparison's table and chart.

use serde_json::json;
use spreadline_engine::market::Currency;

use super::replayed::{Comparison, Replayed, warnings};
use crate::VERSION;
use crate::report::chart::GREY;
use crate::report::format::{money, number, percent};
use crate::report::{Chart, Medium, Page, Table};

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
    if let Some(split) = shared(|run| text(run, "/split")) {
        page.paragraph(split);
    }

    type RunColumn = (&'static str, fn(&Replayed) -> Option<String>);
    let mut columns: Vec<RunColumn> = vec![("Run", |run| Some(run.label.clone()))];
    let figures: [RunColumn; 6] = [
        ("Net P&L", |run| Some(money(run.figure("net_pnl"), currency(run)))),
        ("Return", |run| Some(percent(run.figure("total_return"), 2))),
        ("Sharpe", |run| Some(number(run.figure("sharpe"), 2))),
        ("Drawdown", |run| Some(percent(run.figure("max_drawdown"), 2))),
        ("In market", |run| Some(percent(run.figure("time_in_market"), 0))),
        ("Trades", |run| Some(number(run.figure("trade_count"), 0))),
    ];
    columns.extend(figures);
    let details: [RunColumn; 3] =
        [("Pair", pair), ("Traded", days), ("Fills", |run| text(run, "/fill"))];
    let differs = |(_, fact): &RunColumn| runs.iter().any(|run| fact(run) != fact(&runs[0]));
    columns.extend(details.into_iter().filter(differs));
    let mut table = Table::new(columns.iter().map(|(name, _)| *name));
    for run in runs {
        table.row(columns.iter().map(|(_, cell)| cell(run).unwrap_or_default()));
    }
    page.table(table);
    page.charts(|| [chart(comparison)]);
    page.alert(selection_warning(runs.len()));
    if same_days.is_none() {
        page.paragraph(
            "The runs trade different days, so their figures differ for that reason too.",
        );
    }
    let source = shared(|run| text(run, "/prices/source")).map(|source| ("Prices", source));
    let fill = shared(|run| text(run, "/fill")).map(|fill| ("Fills", fill));
    let version = page.is_html().then(|| ("Version", format!("Spreadline {VERSION}")));
    page.facts(source.into_iter().chain(fill).chain(version));
    page.aside("summary.json has each run's trades and settings.");
    page
}

fn text(run: &Replayed, pointer: &str) -> Option<String> {
    run.outline.pointer(pointer)?.as_str().map(str::to_owned)
}

fn currency(run: &Replayed) -> Currency {
    text(run, "/currency").and_then(|code| code.parse().ok()).unwrap_or_default()
}

fn pair(run: &Replayed) -> Option<String> {
    Some(format!("{} against {}", text(run, "/pair/0")?, text(run, "/pair/1")?))
}

fn days(run: &Replayed) -> Option<String> {
    run.days.map(|days| days.to_string())
}

/// Returns, and not equity, since the runs may start with different capital.
fn chart(comparison: &Comparison) -> Chart {
    let runs = &comparison.runs;
    let mut title = "Return on capital".to_owned();
    if runs.len() > DRAWN {
        title += &format!(", of the first {DRAWN} runs");
    }
    let line = |chart: Chart, (n, run): (usize, &Replayed)| {
        let capital =
            run.figure("final_equity").zip(run.figure("net_pnl")).map(|(end, gain)| end - gain);
        let curve = comparison.curve(run);
        let returns = curve.iter().map(|(at, equity)| (*at, capital.map(|it| equity / it - 1.0)));
        // The colours repeat after six lines.
        let dash = if n < 6 { "solid" } else { "dot" };
        chart.series(
            &run.label,
            returns,
            json!({ "mode": "lines", "line": { "width": 1.5, "dash": dash } }),
        )
    };
    let chart = runs.iter().take(DRAWN).enumerate().fold(Chart::new(title), line);
    let height = 340 + 20 * runs.len().min(DRAWN);
    chart.level(0.0, GREY).y_format(".1%").layout(json!({ "height": height }))
}
