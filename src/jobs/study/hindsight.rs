//! The sections on the policy chosen in hindsight, and on what its result depends on.

use serde_json::json;
use spreadline_engine::Window;
use spreadline_engine::market::Currency;
use spreadline_research::luck::Luck;
use spreadline_research::study::{
    BestMonths, BestPairs, Optimum, Sensitivity, SensitivityRow, StudyResults, WiderGrid,
};
use spreadline_research::sweep::Score;
use spreadline_research::words::costs;
use spreadline_strategies::Strategy;

use super::parts::{or_skipped, section};
use crate::report::chart::literal;
use crate::report::format::{counted, money, number, p_value, percent, whole_money};
use crate::report::outcome::spread_noun;
use crate::report::outcome::{drawdown_chart, equity_chart, trades, value_charts};
use crate::report::policies::explain_zero_exit;
use crate::report::surface::{other_settings, reach, surface};
use crate::report::z_chart::z_chart;
use crate::report::{Chart, Page, Table};

fn excluded(study: &StudyResults) -> &[Window] {
    study.exclusion.done().map_or(&[], |exclusion| &exclusion.windows)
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
    Some(chart.shade(excluded(study)).y_money(currency))
}

pub fn best_policy(page: &mut Page, strategy: &Strategy, study: &StudyResults) {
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
            let second = without.map(|it| surface("The same, less the excluded days", it, reach));
            [surface("Sharpe ratio of each policy", sweep, reach)].into_iter().chain(second)
        });
        page.charts(|| other_settings(sweep));
    } else {
        page.heading("In sample");
    }
    // Only a lone pair's days have a z.
    let has_z = outcome.days.iter().any(|day| day.z.is_some());
    let signal = policy.strategy_from(strategy).signal;
    page.charts(|| has_z.then(|| z_chart(outcome, &signal).shade(excluded(study))));
    let currency = page.currency;
    page.charts(|| [equity_chart(outcome, excluded(study), currency)]);
    page.charts(|| [drawdown_chart(outcome, excluded(study))]);
    page.charts(|| value_charts(outcome));
    trades(page, &outcome.trades);
}

pub fn luck(page: &mut Page, strategy: &Strategy, study: &StudyResults) {
    page.heading(if study.has_grid() { "Selection and luck" } else { "Luck" });
    page.aside(
        "The luck test flips or keeps each bar's returns at random, which leaves the prices' \
         volatility and correlation and takes away any reversion, and then does everything again. \
         A low p says that the real prices revert. For the net p the made-up histories pay no \
         costs, so a low one says that the edge also beats its costs.",
    );
    if study.has_grid() {
        corrected_ratios(page, strategy, study);
    }
    let mut facts = vec![("Luck test", or_skipped(&study.luck, describe_luck))];
    if let Some(luck) = study.luck.done() {
        facts.push(("Net of costs", format!("p {}", p_value(luck.net_p_value))));
    }
    let kept = if study.has_grid() { "the best policy of all the days" } else { "it" };
    let windows = or_skipped(&study.exclusion, |exclusion| match &exclusion.windows[..] {
        [] if exclusion.was_asked => {
            "none, since no window of study.exclude has trading days".to_owned()
        }
        [] => "none; name windows in study.exclude to see what the edge owes to them".to_owned(),
        windows => format!(
            "{}\nWithout them, {kept} has {}",
            windows.iter().map(Window::to_string).collect::<Vec<_>>().join(", "),
            brief(&exclusion.in_sample_policy, page.currency)
        ),
    });
    facts.push(("Excluded", windows));
    if study.has_grid() {
        let overfitting = or_skipped(&study.overfitting, |it| {
            let (splits, policies) = (counted(it.splits, "split"), counted(it.policies, "policy"));
            format!("probability {}, from {splits} of {policies}", number(it.probability, 2))
        });
        facts.push(("Overfitting", overfitting));
    }
    page.facts(facts);
}

fn describe_luck(luck: &Luck) -> String {
    let in_sample = p_value(luck.in_sample_p_value);
    match luck.out_of_sample_p_value.map(p_value) {
        None => format!("p {in_sample} in sample"),
        Some(later) => format!(
            "p {} in all, {in_sample} in sample, {later} out of sample",
            p_value(luck.overall.p_value),
        ),
    }
}

fn corrected_ratios(page: &mut Page, strategy: &Strategy, study: &StudyResults) {
    page.aside(
        "The deflated Sharpe ratio is the probability that the best policy beats what luck alone \
         would give among so many. The probability of overfitting is how often the winner of half \
         the days falls below the median on the other half: at 0.5, choosing is no use.",
    );
    let mut optima = vec![("All".to_owned(), &study.in_sample)];
    if let Some(exclusion) = study.excluding() {
        optima.push(("Less excluded".to_owned(), &exclusion.optimum));
    }
    let mut table = Table::new(["Days", "Best policy", "Sharpe", "Adjusted", "Deflated"]);
    for (days, Optimum { policy, result, corrected, .. }) in &optima {
        let ratios = [result.score.sharpe, corrected.adjusted_sharpe, corrected.deflated_sharpe];
        let named = [days.clone(), policy.to_string()];
        table.row(named.into_iter().chain(ratios.map(|it| number(it, 3))));
    }
    page.table(table);
    explain_zero_exit(page, strategy, optima.iter().map(|(_, optimum)| &optimum.policy));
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

fn brief(score: &Score, currency: Currency) -> String {
    format!("Sharpe {}, {}", number(score.sharpe, 2), whole_money(score.net_pnl, currency))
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
    page.facts(facts);
}
