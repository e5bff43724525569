//! The sections of a page that only a portfolio's replay has.

use serde_json::json;
use spreadline_engine::market::Market;
use spreadline_engine::{Outcome, Trade};
use spreadline_research::portfolio::{ChosenRound, breakdown};

use crate::report::basket::describe_weights;
use crate::report::format::{count, counted, money, number, p_value, percent, whole_money};
use crate::report::outcome::spread_noun;
use crate::report::{Chart, Page, Table, Unit};

/// The weights and the tests of the last round's baskets, if it has any.
pub fn baskets(page: &mut Page, rounds: &[ChosenRound], unit: Unit) {
    let Some(round) = rounds.last() else { return };
    let fits = Vec::from_iter(round.picks.iter().filter_map(|pick| pick.basket.as_ref()));
    if fits.is_empty() {
        return;
    }
    page.heading(format!("The baskets of the round of {}", round.start));
    let half_life = format!("Half-life in {}", unit.many());
    let mut table =
        Table::new(["Y", "Against, with each β", &half_life, "Engle–Granger p", "Johansen's rank"]);
    for fit in fits.iter().take(if page.is_html() { usize::MAX } else { 8 }) {
        table.row([
            fit.basket.y.clone(),
            describe_weights(fit.basket.weights.iter().map(|(symbol, beta)| (symbol, beta))),
            number(fit.fit.test.half_life, 1),
            p_value(fit.fit.test.p_value),
            count(fit.basket.johansen.rank),
        ]);
    }
    page.table(table);
    page.paragraph("By these fits, a long position buys Y and sells β times as much of each other leg. A p under 0.05, or a rank of 1 or more, says that the legs moved together in formation. --json has every round's weights.");
}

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
