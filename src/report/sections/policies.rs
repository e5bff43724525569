//! Policies and their scores: as the cells of tables, and among what luck gives.

use serde_json::{Value, json};
use spreadline_engine::market::Currency;
use spreadline_research::luck::{Comparison, Luck};
use spreadline_research::sweep::{Policy, Score, Sweep, value_text};
use spreadline_strategies::Strategy;

use crate::report::data::chart::{BLUE, Chart, GREY, brief};
use crate::report::data::page::Page;
use crate::report::data::sheet::{Cell, Sheet};
use crate::report::format::{count, money, number, p_value};

pub const SCORE_HEADERS: [&str; 3] = ["Trades", "Net P&L", "Sharpe"];

pub fn score_cells(score: &Score, currency: Currency) -> [String; 3] {
    [count(score.trade_count), money(score.net_pnl, currency), number(score.sharpe, 2)]
}

pub fn setting_headers(keys: &[String]) -> impl Iterator<Item = &str> {
    keys.iter().map(|key| match Policy::short_name(key) {
        "entry" => "Entry",
        "exit" => "Exit",
        key => key,
    })
}

/// A cell for each of `keys`. Thresholds get two decimals at least, so that a column lines up.
pub fn setting_cells(keys: &[String], policy: &Policy) -> impl Iterator<Item = String> {
    keys.iter().map(|key| {
        let is_threshold = Policy::short_name(key) != key;
        match (policy.value(key), policy.get(key)) {
            (None, _) => number(None, 2),
            (_, Some(value)) if is_threshold && number(value, 2).parse() == Ok(value) => {
                number(value, 2)
            }
            (Some(value), _) => value_text(value),
        }
    })
}

/// A setting's value in a table. The cell is empty if the policy has no such setting.
pub fn value_cell(value: Option<&Value>) -> Cell {
    match value {
        Some(value) if !value.is_number() => Cell::Text(value_text(value)),
        value => value.and_then(Value::as_f64).into(),
    }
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
        let cell =
            |(column, value): (usize, &f64)| value_cell(sweep.value(column, *value).as_ref());
        values.iter().enumerate().map(cell).chain([score.sharpe.into()]).collect()
    })
}

/// Says what an exit of 0 does, if any of the `policies` on show has one that is never met.
pub fn explain_zero_exit<'a>(
    page: &mut Page,
    strategy: &Strategy,
    policies: impl IntoIterator<Item = &'a Policy>,
) {
    if policies.into_iter().any(|policy| policy.never_exits(strategy)) {
        page.paragraph(
            "An exit of 0 is never met, so such a policy holds its position until the window ends \
             or a guard closes it.",
        );
    }
}

/// The luck test that the verdict rests on: its figures, what they are, and its chart.
pub fn net_luck(page: &mut Page, luck: &Luck) {
    if !page.is_html() {
        return;
    }
    let Comparison { sharpe, as_good, .. } = luck.net;
    page.figures([
        ("Net p of the luck test", p_value(luck.net_p_value)),
        ("Sharpe ratio on the real prices", number(sharpe, 2)),
        (
            "Simulated histories that did as well",
            format!("{} of {}", count(as_good), count(luck.surrogates)),
        ),
    ]);
    let days = match luck.out_of_sample_p_value {
        Some(_) => "It is after costs, over the days in sample and out of sample together.",
        None => "It is after costs, over the days in sample.",
    };
    page.explain([
        ("Net p", "How often luck alone does as well. An edge needs 0.05 or less, and no other figure can make up for it."),
        ("Sharpe ratio on the real prices", &format!("The average return over its volatility, at a yearly rate. {days}")),
        ("Simulated history", "The same prices, with each bar's returns flipped or kept at random, so that no spread can revert. Each is traded as the real ones were, but pays no costs."),
    ]);
    let title = "The Sharpe ratio on the real prices, among those on the simulated histories";
    page.charts(|| rivals_chart(title, "Real prices", &luck.net));
}

/// A histogram of the rivals' Sharpe ratios, with a line called `name` at the real one, if that is defined.
pub fn rivals_chart(title: &str, name: &str, comparison: &Comparison) -> Option<Chart> {
    let real = comparison.sharpe?;
    let rivals: Vec<_> = comparison.rivals.iter().flatten().copied().map(brief).collect();
    let label = format!("{name}:<br>Sharpe {}", number(real, 2));
    let chart = Chart::new(title)
        .trace(json!({
            "type": "histogram", "x": rivals, "nbinsx": 40, "marker": { "color": GREY },
            "hovertemplate": "%{y} had a Sharpe ratio of %{x}<extra></extra>",
        }))
        .trace(json!({
            "mode": "lines+text", "x": [real, real], "y": [0, 1], "yaxis": "y2",
            "text": ["", label], "textposition": "top center", "textfont": { "color": BLUE },
            "cliponaxis": false, "line": { "color": BLUE, "width": 3 }, "hoverinfo": "skip",
        }));
    Some(chart.layout(json!({
        "showlegend": false, "hovermode": "closest", "bargap": 0.08, "margin": { "l": 48, "r": 48, "t": 40 },
        "xaxis": { "title": { "text": "Sharpe ratio: further right is better" } },
        "yaxis": { "title": { "text": "How many" } },
        "yaxis2": { "overlaying": "y", "range": [0, 1], "visible": false },
    })))
}
