//! The sections on the policy chosen in hindsight, and on what its result depends on.

use serde_json::json;
use spreadline_engine::market::Currency;
use spreadline_research::study::{
    BestMonths, BestPairs, Optimum, Sensitivity, SensitivityRow, StudyResults, WiderGrid,
};
use spreadline_research::words::costs;

use super::parts::{brief, or_skipped, section};
use crate::jobs::subject::Subject;
use crate::report::chart::literal;
use crate::report::format::{counted, money, number, percent};
use crate::report::outcome::{drawdown_chart, equity_chart, spread_noun, value_charts};
use crate::report::surface::{other_settings, reach, surface};
use crate::report::trades::trades;
use crate::report::{Chart, Page, Table};

/// `chart` with the excluded windows shaded, each under its name.
fn shaded(chart: Chart, study: &StudyResults) -> Chart {
    let windows = study.exclusion.done().into_iter().flat_map(|exclusion| &exclusion.named);
    windows
        .fold(chart, |chart, it| chart.shade(it.window(), it.name.as_deref().unwrap_or("excluded")))
}

/// The best policy's profit so far, through the days that chose it and on into those that didn't.
pub fn whole_equity_chart(study: &StudyResults, currency: Currency) -> Option<Chart> {
    let best = study.in_sample.result.outcomes.first()?;
    let profits = |outcome: &spreadline_engine::Outcome, carried: f64| {
        let profit =
            |day: &spreadline_engine::Day| (day.stamp(), carried + day.equity - outcome.capital);
        outcome.days.iter().map(profit).collect::<Vec<_>>()
    };
    let title = if study.has_grid() { "The best policy's P&L" } else { "P&L" };
    let mut chart = Chart::new(title).line("In sample", profits(best, 0.0));
    if let Some(outcome) = study.out_of_sample.done().and_then(|it| it.result.outcomes.first()) {
        chart = chart.line("Out of sample", profits(outcome, study.in_sample.result.score.net_pnl));
    }
    Some(shaded(chart, study).y_money(currency))
}

pub fn best_policy(page: &mut Page, subject: &dyn Subject, study: &StudyResults) {
    let Optimum { policy, policies, result, sweep, .. } = &study.in_sample;
    let is_shown = page.is_html() && study.in_sample.has_traded();
    let Some(outcome) = result.outcomes.first().filter(|_| is_shown) else { return };
    if study.has_grid() {
        page.heading(format!("The best of {}: {policy}", counted(*policies, "policy")));
        page.aside(
            "The star marks the best policy. A broad plateau around it is better evidence than a \
             narrow peak.",
        );
        page.charts(|| {
            let without = study.excluding().map(|it| &it.optimum.sweep);
            let reach = reach([sweep].into_iter().chain(without));
            let second = study.excluding().map(|it| {
                surface(&format!("The same, without {}", it.label()), &it.optimum.sweep, reach)
            });
            [surface("Sharpe ratio of each policy", sweep, reach)].into_iter().chain(second)
        });
        page.charts(|| other_settings(sweep));
    } else {
        page.heading("In sample");
    }
    page.charts(|| subject.z_chart(outcome, policy).map(|chart| shaded(chart, study)));
    let currency = page.currency;
    page.charts(|| [shaded(equity_chart(outcome, currency), study)]);
    page.charts(|| [shaded(drawdown_chart(outcome), study)]);
    page.charts(|| value_charts(outcome));
    trades(page, &outcome.trades);
}

pub fn sensitivity(page: &mut Page, study: &StudyResults) {
    let Sensitivity { settings, in_grid, .. } = &study.sensitivity;
    if settings.is_empty() && in_grid.is_empty() {
        return;
    }
    page.heading("Sensitivity");
    for name in in_grid {
        page.alert(format!(
            "Skipped {name}: the grid varies it, and sweep.csv has each value's result."
        ));
    }
    if settings.is_empty() {
        return;
    }
    page.aside(if study.has_grid() {
        "The best Sharpe ratio as one setting varies, with the policy chosen anew each time."
    } else {
        "The Sharpe ratio as one setting varies."
    });
    page.charts(|| settings.iter().filter_map(|(name, rows)| sensitivity_chart(name, rows)));
    let mut table = Table::new(["Setting", "From", "To", "Lowest", "at", "Highest", "at"]);
    for (name, rows) in settings {
        let mut ranked: Vec<_> =
            rows.iter().filter_map(|row| Some((row.best.score.sharpe?, row.value))).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let value = |value: Option<f64>| value.map_or(number(None, 0), |it| it.to_string());
        let extreme =
            |it: Option<&(f64, f64)>| [number(it.map(|it| it.0), 2), value(it.map(|it| it.1))];
        let ends = [rows.first(), rows.last()].map(|row| value(row.map(|row| row.value)));
        table.row(
            [&[name.clone()][..], &ends, &extreme(ranked.first()), &extreme(ranked.last())]
                .concat(),
        );
    }
    page.table(table);
    page.explain([
        ("From, To", "The first and the last value that were tried."),
        (
            "Lowest, Highest",
            "The worst and the best Sharpe ratio, each with the value that gave it.",
        ),
    ]);
    for (name, rows) in settings {
        for row in rows {
            if let Some(reason) = &row.skipped {
                page.alert(format!("Skipped {name} {}: {reason}.", row.value));
            }
        }
    }
}

fn sensitivity_chart(name: &str, rows: &[SensitivityRow]) -> Option<Chart> {
    rows.iter().find(|row| row.best.score.sharpe.is_some())?;
    let points = rows.iter().map(|row| (row.value.to_string(), row.best.score.sharpe));
    let policies: Vec<_> = rows.iter().map(|row| literal(&row.best.policy.to_string())).collect();
    let style = json!({ "mode": "lines+markers", "hovertext": policies });
    let layout = json!({
        "height": 190, "xaxis": { "type": "category" }, "yaxis": { "rangemode": "tozero" },
    });
    Some(Chart::new(name).series("Sharpe", points, style).y_format(".2f").layout(layout))
}

pub fn fragility(page: &mut Page, study: &StudyResults) {
    let Some(fragility) = section(page, "Fragility", &study.fragility) else { return };
    let currency = page.currency;
    let wider = |WiderGrid { best, policies, .. }: &WiderGrid| {
        format!(
            "{} is the best of {}: {}",
            best.policy,
            counted(*policies, "policy"),
            brief(&best.score, currency)
        )
    };
    let of_profit = |share: Option<f64>| match share {
        None => "there is no profit to share".to_owned(),
        Some(share) if share > 1.005 => {
            "more than the whole profit; the rest lost money".to_owned()
        }
        Some(share) => percent(share, 0) + " of the profit",
    };
    let months = |BestMonths { window, net_pnl, share, .. }: BestMonths| {
        format!("{window}, {}: {}", money(net_pnl, currency), of_profit(share))
    };
    let break_even = match fragility.break_even_cost {
        Some(cost) => {
            let [cost] = costs([cost], 2);
            cost + " of each leg"
        }
        None if study.in_sample.result.score.net_pnl > 0.0 => "none below 100%".to_owned(),
        None => "none: it loses even with broker.cost at 0".to_owned(),
    };
    let mut facts = vec![
        ("Fills a bar later", brief(&fragility.delayed, currency)),
        ("Break-even cost", break_even),
    ];
    let trades = study.in_sample.result.outcomes.iter().flat_map(|outcome| &outcome.trades);
    let label = spread_noun(trades).best;
    match fragility.best_pairs {
        Some(BestPairs { count, of, share, .. }) => {
            facts.push((label, format!("{count} of {of}: {}", of_profit(share))));
        }
        None => facts.push(("On a wider grid", or_skipped(&fragility.wider_grid, wider))),
    }
    facts.push(("Best trade", of_profit(fragility.best_trade_share)));
    facts.extend(fragility.best_months.map(|it| ("Best three months", months(it))));
    page.aside(
        "A sound edge survives small changes, and does not hang on one trade or one season.",
    );
    page.facts(facts);
    page.explain([
        ("Fills a bar later", "The result in sample if every order were filled one bar later."),
        ("Break-even cost", "The commission at which the profit in sample is gone."),
    ]);
}
