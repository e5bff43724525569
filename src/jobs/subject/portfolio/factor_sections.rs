//! The sections of a page that only a factor book has.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::json;
use spreadline_engine::market::Symbol;
use spreadline_engine::{Outcome, Performance};
use spreadline_research::portfolio::{ChosenRound, Plan, Stress};

use crate::report::facts::rate;
use crate::report::format::{count, counted, money, number, percent};
use crate::report::{Chart, Page, Table, Unit};

/// How much of the symbols' variance the factors explained, round by round.
pub fn variance(page: &mut Page, rounds: &[ChosenRound], outcome: &Outcome) {
    let of_stock = |round: &ChosenRound| {
        // The spreads are ranked by this, so the one in the middle has the median.
        round.picks.get(round.picks.len() / 2)?.explained
    };
    let of_stocks = Vec::from_iter(rounds.iter().filter_map(of_stock));
    if of_stocks.is_empty() {
        return;
    }
    page.heading("What the factors explain");
    let of_market = Vec::from_iter(rounds.iter().filter_map(|round| round.explained));
    if !of_market.is_empty() {
        let share = average_and_range(&of_market);
        page.paragraph(format!("In formation, the components explained {share} of the variance of all the symbols' returns."));
    }
    page.paragraph(format!(
        "The hedge of the median spread explained {} of its Y's variance. What is left is what the book trades.",
        average_and_range(&of_stocks)
    ));
    page.charts(|| {
        let style = || json!({ "mode": "lines+markers", "line": { "width": 1.5 }, "marker": { "size": 4 } });
        let by_round = rounds.iter().map(|round| (round.start, of_stock(round)));
        let mut chart = Chart::new("Variance explained, by round").series("The median spread", by_round, style());
        if !of_market.is_empty() {
            let by_round = rounds.iter().map(|round| (round.start, round.explained));
            chart = chart.series("All symbols", by_round, style());
        }
        let layout = json!({ "height": 220, "yaxis": { "rangemode": "tozero" } });
        (rounds.len() > 1).then(|| chart.over(outcome.window()).y_format(".0%").layout(layout))
    });
}

/// Each round has one of `shares`.
fn average_and_range(shares: &[f64]) -> String {
    let average = percent(shares.iter().sum::<f64>() / shares.len() as f64, 0);
    let [least, most] =
        [f64::min, f64::max].map(|pick| percent(shares.iter().copied().reduce(pick), 0));
    if least == most {
        average
    } else {
        format!("{average} on average ({least} to {most} by round)")
    }
}

/// The value that was bought and sold in a year, as a multiple of equity.
#[derive(Serialize)]
pub struct YearlyTurnover {
    /// What the spreads ordered.
    ordered: f64,
    /// What went to the market, after any netting.
    traded: f64,
}

impl YearlyTurnover {
    pub fn of(outcome: &Outcome) -> Option<Self> {
        let statement = outcome.statement.as_ref()?;
        let years = outcome.days.len() as f64 / outcome.bars_per_year();
        let equity_before = [outcome.capital].into_iter().chain(outcome.equity());
        let mut yearly = Self { ordered: 0.0, traded: 0.0 };
        for (bar, equity) in equity_before.enumerate().filter(|(_, equity)| *equity > 0.0) {
            let turnover = statement.turnover(bar);
            yearly.ordered += turnover.ordered / equity / years;
            yearly.traded += turnover.traded / equity / years;
        }
        Some(yearly)
    }
}

pub fn turnover(page: &mut Page, outcome: &Outcome) {
    let Some(YearlyTurnover { ordered, traded }) = YearlyTurnover::of(outcome) else { return };
    if outcome.trades.is_empty() {
        return;
    }
    let held = outcome.trades.iter().map(|trade| trade.days).sum::<usize>() as f64;
    let netting = match traded < ordered {
        true => format!(
            " The spreads ordered {} times, and netting cancelled the rest.",
            number(ordered, 1)
        ),
        false => String::new(),
    };
    page.heading("Turnover");
    page.paragraph(format!(
        "In a year the account bought and sold {} times its equity.{netting} The average position was held for {} {}.",
        number(traded, 1),
        number(held / outcome.trades.len() as f64, 1),
        Unit::of_outcome(outcome).many(),
    ));
}

/// What the account held of each group, as shares of its equity.
pub fn groups(page: &mut Page, plan: &Plan, outcome: &Outcome) {
    const NO_GROUP: &str = "no group";
    let Some(statement) = outcome.statement.as_ref().filter(|it| it.holding_count() > 0) else {
        return;
    };
    let against = plan.selector.settings.get("against").and_then(|it| it.as_object());
    let group_of = |symbol: &Symbol| {
        let is_factor =
            |(_, factor): &(_, &serde_json::Value)| factor.as_str().is_some_and(|it| symbol.is(it));
        let hedged = against.and_then(|groups| groups.iter().find(is_factor));
        hedged.map(|(group, _)| group.as_str()).or(plan.roster.group_of(symbol.as_str()))
    };
    let (mut known, mut by_group) = (BTreeMap::new(), BTreeMap::new());
    if plan.roster.has_groups() {
        for held in statement.holdings().filter(|held| outcome.days[held.bar].equity > 0.0) {
            let group = *known.entry(held.symbol.as_str()).or_insert_with(|| group_of(held.symbol));
            let (nets, gross) = by_group
                .entry(group.unwrap_or(NO_GROUP))
                .or_insert_with(|| (vec![0.0; outcome.days.len()], 0.0));
            let share = held.value / outcome.days[held.bar].equity;
            nets[held.bar] += share;
            *gross += share.abs();
        }
    }
    page.heading("Exposure by group");
    if by_group.is_empty() {
        return page.paragraph(
            "The symbols have no groups. Name a file of them in `portfolio.groups` to see this.",
        );
    }
    let bars = outcome.days.len() as f64;
    let mut groups = Vec::from_iter(by_group);
    groups.sort_by(|one, other| f64::total_cmp(&other.1.1, &one.1.1));
    let mut table =
        Table::new(["Group", "Average gross", "Average net", "Most long", "Most short"]);
    let shown = if page.is_html() { 50 } else { 12 };
    for (group, (nets, gross)) in groups.iter().take(shown) {
        let extremes = [f64::max, f64::min].map(|pick| nets.iter().copied().fold(0.0, pick));
        let figures = [gross / bars, nets.iter().sum::<f64>() / bars].into_iter().chain(extremes);
        table.row([(*group).to_owned()].into_iter().chain(figures.map(|share| percent(share, 1))));
    }
    page.table(table);
    if groups.len() > shown {
        page.paragraph(format!("{} not shown.", counted(groups.len() - shown, "smaller group")));
    }
    let factors = if against.is_some() { " A group's factor counts as part of it." } else { "" };
    page.aside(format!(
        "These are shares of equity at the closes. Net is long less short.{factors}"
    ));
}

/// The profit at other costs, and with later fills.
pub fn stress(page: &mut Page, stress: &Result<Stress, String>, unit: Unit) {
    page.heading("If costs rise, or fills come later");
    let Stress { by_cost, by_delay, .. } = match stress {
        Ok(stress) => stress,
        Err(why) => return page.paragraph(format!("These replays failed: {why}.")),
    };
    page.paragraph("Each row is the whole replay again, with one setting changed. A book that trades this often may owe its profit to fills that nobody could get.");
    let currency = page.currency;
    let mut add_table = |setting: &str, rows: Vec<(String, &Performance)>| {
        let mut table = Table::new([setting, "Net P&L", "Sharpe", "Costs", "Trades"]);
        for (label, result) in rows {
            table.row([
                label,
                money(result.net_pnl, currency),
                number(result.sharpe, 2),
                money(result.costs.total(), currency),
                count(result.trade_count),
            ]);
        }
        page.table(table);
    };
    add_table("Commission", by_cost.iter().map(|(cost, result)| (rate(*cost), result)).collect());
    let later = |bars: usize| match bars {
        0 => "as set".to_owned(),
        _ => format!("{} later", unit.counted(bars)),
    };
    add_table("Fills", by_delay.iter().map(|(bars, result)| (later(*bars), result)).collect());
}
