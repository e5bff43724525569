//! A portfolio's results by year, by spread and by symbol.

use serde_json::json;
use spreadline_engine::market::Market;
use spreadline_engine::{Outcome, Trade};
use spreadline_research::portfolio::ChosenRound;
use spreadline_research::portfolio::breakdown::{self, PairResult};

use super::spread_details::SpreadDetails;
use crate::report::format::{count, counted, money, number, percent, whole_money};
use crate::report::outcome::{SpreadNoun, spread_noun};
use crate::report::{Chart, Page, Table};

pub fn years(page: &mut Page, outcome: &Outcome) {
    let currency = page.currency;
    page.heading("By year");
    let mut table = Table::new(["Year", "Net P&L", "Return", "Sharpe", "Trades"]);
    let years = breakdown::by_year(outcome);
    for year in &years {
        let figures = [
            money(year.net_pnl, currency),
            percent(year.total_return, 2),
            number(year.sharpe, 2),
            count(year.trade_count),
        ];
        table.row([year.year.to_string()].into_iter().chain(figures));
    }
    page.table(table);
    let partial = years.iter().filter(|year| !year.is_whole());
    let partial: Vec<_> = partial.map(|year| year.traded.to_string()).collect();
    if !partial.is_empty() {
        page.paragraph(format!("Only part of a year: {}.", partial.join(", and ")));
    }
}

/// Every spread, or in a terminal those at both ends. Each has its share of what all winners made, or
/// of what all losers lost: a share of the net profit would be huge whenever that is near zero.
pub fn pairs(page: &mut Page, rounds: &[ChosenRound], outcome: &Outcome, details: &SpreadDetails) {
    const EACH_END: usize = 5;
    let currency = page.currency;
    let mut results = breakdown::by_pair(&outcome.trades);
    let (won, lost): (Vec<&PairResult>, Vec<_>) = results.iter().partition(|it| it.net_pnl > 0.0);
    let [gains, losses] = [&won, &lost].map(|side| side.iter().map(|it| it.net_pnl).sum::<f64>());
    let noun = SpreadNoun::new(rounds.iter().any(ChosenRound::has_blends));
    let sums = format!(
        "{} made {}, and {} lost {}.",
        counted(won.len(), noun.one),
        whole_money(gains, currency),
        count(lost.len()),
        whole_money(0.0 - losses, currency)
    );
    if page.is_html() {
        results = breakdown::with_untraded(results, rounds);
    }
    if results.is_empty() {
        return;
    }
    page.heading(format!("By {}", noun.one));
    page.paragraph(sums);
    let [best, worst] = [&results[0], &results[results.len() - 1]]
        .map(|it| format!("{}, with {}", it.pair, whole_money(it.net_pnl, currency)));
    page.aside(format!(
        "The best was {best}, and the worst {worst}. Choose a {} to see its z, its trades and its profit.",
        noun.one
    ));
    let hidden = if page.is_html() { 0 } else { results.len().saturating_sub(2 * EACH_END) };
    if hidden > 0 {
        results.drain(EACH_END..EACH_END + hidden);
    }
    let mut table = Table::new([noun.header, "Net P&L", "Of the gains", "Of the losses", "Trades"]);
    for result in &results {
        let share = |total: f64, applies: bool| {
            if applies { percent(result.net_pnl / total, 1) } else { String::new() }
        };
        let cells = [
            result.pair.to_string(),
            money(result.net_pnl, currency),
            share(gains, result.net_pnl > 0.0),
            share(losses, result.net_pnl < 0.0),
            count(result.trade_count),
        ];
        table.row_opening(details.of(&result.pair), cells);
    }
    page.table(table);
    if hidden > 0 {
        page.paragraph(format!(
            "{} between these not shown; --json has them all.",
            counted(hidden, noun.one)
        ));
    }
    if details.left_out > 0 {
        page.aside(format!(
            "To keep this file small, the {} with the least profit or loss can't be opened. The `trades.csv` and `spreads.csv` of a `run` have their trades and their z.",
            counted(details.left_out, noun.one)
        ));
    }
}

pub fn holdings(page: &mut Page, market: &Market, outcome: &Outcome) {
    let currency = page.currency;
    let days = &outcome.days;
    let open = days.iter().map(|day| day.exposure.positions);
    let gross =
        days.iter().filter(|day| day.equity > 0.0).map(|day| day.exposure.gross / day.equity);
    page.heading("What was held");
    page.paragraph(format!(
        "On average {} positions were open, and at most {}. Gross exposure peaked at {} of equity.",
        number(open.clone().map(f64::from).sum::<f64>() / days.len() as f64, 1),
        open.max().unwrap_or(0),
        percent(gross.fold(0.0, f64::max), 0),
    ));
    page.charts(|| {
        let open = days.iter().map(|day| (day.stamp(), f64::from(day.exposure.positions)));
        let style = json!({ "mode": "lines", "line": { "width": 1, "shape": "hv" } });
        [Chart::new("Open positions")
            .series("Open positions", open, style)
            .over(outcome.window())
            .layout(json!({ "height": 200 }))]
    });
    let largest = breakdown::by_symbol(market, outcome);
    let mut table = Table::new(["Largest holdings", "Of equity", "Value", "On"]);
    for held in largest.iter().take(if page.is_html() { usize::MAX } else { 5 }) {
        table.row([
            held.symbol.clone(),
            percent(held.share, 1),
            whole_money(held.dollars, currency),
            held.at.to_string(),
        ]);
    }
    if !largest.is_empty() {
        page.table(table);
        let noun = spread_noun(&outcome.trades).one;
        page.aside(format!(
            "A symbol's legs are netted over its {noun}s. A negative holding is short."
        ));
    }
}

pub fn stopped(page: &mut Page, trades: &[Trade]) {
    let currency = page.currency;
    let stopped: Vec<_> = trades.iter().filter(|trade| trade.without_prices).collect();
    page.heading("Closed because prices stopped");
    let legs: usize = trades.iter().map(|trade| trade.legs_without_prices).sum();
    if legs > 0 {
        let legs = counted(legs, "hedge leg");
        page.paragraph(format!(
            "{legs} had no price when their trades closed, and went at their last closes."
        ));
    }
    if stopped.is_empty() {
        return page.paragraph("No trade was.");
    }
    page.paragraph(format!(
        "{} closed at the last known closes, for {} in all. A real delisting may pay less.",
        counted(stopped.len(), "trade"),
        money(stopped.iter().map(|trade| trade.net_pnl).sum::<f64>(), currency),
    ));
    let mut table = Table::new([spread_noun(trades).header, "Net P&L", "Opened", "Closed"]);
    for trade in stopped.iter().take(if page.is_html() { usize::MAX } else { 5 }) {
        let pair = trade.pair.as_ref().map(ToString::to_string).unwrap_or_default();
        table.row([
            pair,
            money(trade.net_pnl, currency),
            trade.opened_stamp().to_string(),
            trade.closed_stamp().to_string(),
        ]);
    }
    page.table(table);
}
