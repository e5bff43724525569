//! Policies and their scores: as the cells of tables, and among what luck gives.

use serde_json::json;
use spreadline_research::luck::{Comparison, Luck};
use spreadline_research::study::{Fold, Optimum};
use spreadline_research::sweep::{Policy, Score, Sweep};
use spreadline_strategies::Strategy;

use super::warnings::best_policy_warnings;
use crate::report::data::chart::{BLUE, Chart, GREY, brief, literal};
use crate::report::data::sheet::{Cell, Sheet};
use crate::report::format::{count, money, number};

pub const SCORE_HEADERS: [&str; 3] = ["Trades", "Net P&L", "Sharpe"];

pub fn score_cells(score: &Score) -> [String; 3] {
    [count(score.trade_count), money(score.net_pnl), number(score.sharpe, 2)]
}

pub fn setting_headers(keys: &[String]) -> impl Iterator<Item = &str> {
    keys.iter().map(|key| match Policy::short_name(key) {
        "entry" => "Entry",
        "exit" => "Exit",
        key => key,
    })
}

/// A cell for each of `keys`. Fractions get two decimals at least, so that a column lines up.
pub fn setting_cells(keys: &[String], policy: &Policy) -> impl Iterator<Item = String> {
    keys.iter().map(|key| match policy.get(key) {
        Some(value) if Policy::short_name(key) == key => value.to_string(),
        Some(value) if number(value, 2).parse() != Ok(value) => value.to_string(),
        value => number(value, 2),
    })
}

/// A row for each policy: its settings, then its Sharpe ratio.
pub fn sweep_sheet(name: &'static str, sweep: Sweep) -> Sheet {
    let headers: Vec<_> = sweep
        .keys()
        .iter()
        .map(|key| Policy::short_name(key).to_owned())
        .chain(["sharpe".to_owned()])
        .collect();
    Sheet::new(name, headers, sweep.policies(), move |n| {
        let (values, score) = sweep.row(n);
        values.iter().map(|value| Cell::from(*value)).chain([score.sharpe.into()]).collect()
    })
}

/// What the `best` policy, or that of any of `folds`, did that the settings don't suggest.
pub fn policy_warnings(strategy: &Strategy, best: &Optimum, folds: &[Fold]) -> Vec<String> {
    let of_grid = [left_out(&best.sweep), never_exits(strategy, &best.policy, folds)];
    let mut warnings: Vec<_> = of_grid.into_iter().flatten().collect();
    if let Some(outcome) = best.result.outcomes.first() {
        for warning in best_policy_warnings(outcome, strategy) {
            warnings.push(format!("under the best policy, {warning}"));
        }
    }
    warnings
}

/// A warning if not all of the grid was tried.
pub fn left_out(sweep: &Sweep) -> Option<String> {
    sweep.objection().map(|why| format!("part of the grid is impossible, and was left out: {why}"))
}

/// A warning if the `best` policy, or that of any of `folds`, has an exit that is never met.
pub fn never_exits(strategy: &Strategy, best: &Policy, folds: &[Fold]) -> Option<String> {
    let stuck = folds.iter().filter(|fold| fold.policy.never_exits(strategy)).count();
    let in_folds = format!("the policy of {stuck} of the {} folds", folds.len());
    let chosen = match (best.never_exits(strategy), stuck) {
        (false, 0) => return None,
        (false, _) => format!("{in_folds} has"),
        (true, 0) => "the best policy has".to_owned(),
        (true, _) => format!("the best policy and {in_folds} have"),
    };
    Some(format!(
        "{chosen} exit = 0, under which the signal never exits, so a position is held until the window ends or a guard closes it; start grid.exit above 0, or set signal.exit_on_cross=true"
    ))
}

/// The best policy's Sharpe ratio among those of a pair's surrogates.
pub fn luck_chart(luck: &Luck) -> Option<Chart> {
    let histories = format!("{} made-up histories", count(luck.surrogates));
    rivals_chart(&format!("The search's Sharpe ratio, among those on {histories}"), &luck.overall)
}

/// A histogram of the rivals' Sharpe ratios, with a line at the real one, if that is defined.
pub fn rivals_chart(title: &str, comparison: &Comparison) -> Option<Chart> {
    let real = comparison.sharpe?;
    let rivals: Vec<_> = comparison.rivals.iter().flatten().copied().map(brief).collect();
    let label = literal(&format!("real: {}", number(real, 2)));
    let chart = Chart::new(title)
        .trace(json!({
            "type": "histogram", "x": rivals, "nbinsx": 40, "marker": { "color": GREY },
            "hovertemplate": "%{y} at %{x}<extra></extra>",
        }))
        .trace(json!({
            "mode": "lines+text", "x": [real, real], "y": [0, 1], "yaxis": "y2",
            "text": ["", label], "textposition": "top center", "textfont": { "color": BLUE },
            "cliponaxis": false, "line": { "color": BLUE, "width": 3 }, "hoverinfo": "skip",
        }));
    Some(chart.layout(json!({
        "showlegend": false, "hovermode": "closest", "bargap": 0.08, "margin": { "l": 48, "r": 36, "t": 24 },
        "xaxis": { "title": { "text": "Sharpe ratio" } },
        "yaxis2": { "overlaying": "y", "range": [0, 1], "visible": false },
    })))
}
