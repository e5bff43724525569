//! The parts of an account's page that tell of its pairs.

use serde_json::json;
use spreadline_engine::Outcome;
use spreadline_engine::market::Currency;

use super::line::{amount, deal, prices, reason, side};
use crate::paper::status::{PortfolioStatus, Status};
use crate::report::Unit;
use crate::report::chart::{GREY, RED};
use crate::report::format::{money, number, p_value};
use crate::report::{Chart, Table, z_chart};

/// A single pair's closes, holding and formation, or a portfolio's round; then the waiting orders.
pub fn facts(status: &Status) -> Vec<(&'static str, String)> {
    let [y, x] = status.settings.pair.each_ref().map(String::as_str);
    let mut facts = Vec::new();
    if let Some(closes) = status.prices {
        facts.push(("Closes", prices(closes, [y, x])));
    }
    if let Some(held) = status.position {
        let [of_y, of_x] = [held.shares.y, held.shares.x].map(amount);
        let (since, z, result) =
            (held.opened_stamp(), number(held.z, 2), money(held.net_pnl, Currency::default()));
        let text = format!("{of_y} {y}, {of_x} {x} since {since}; its z {z}, its P&L {result}");
        facts.push(("Holding", text));
    }
    if let Some(portfolio) = &status.portfolio {
        let mut text = portfolio.round.map_or("none yet".to_owned(), |it| it.to_string());
        if let Some(date) = portfolio.next_round {
            text += &format!("; the next is due on {date}");
        }
        facts.push(("Round", text));
    }
    for state in status.pair_states() {
        if let Some(order) = &state.pending_order {
            facts.push(("Order due", deal(order, [y, x]) + &reason(order)));
        }
    }
    if let Some(fit) = status.formation {
        let unit = Unit::from(&status.settings.timetable()).many();
        let life = fit.half_life.map_or("n/a".to_owned(), |it| format!("{} {unit}", number(it, 1)));
        let (beta, p) = (number(fit.hedge.beta, 4), p_value(fit.p_value));
        let text = format!("{}\nβ {beta}, half-life {life}, Engle–Granger p {p}", fit.window);
        facts.push(("Formation", text));
    }
    facts
}

/// A row for each of a portfolio's pairs.
pub fn table(status: &Status, portfolio: &PortfolioStatus) -> Table {
    let mut table = Table::new(["Pair", "z", "Position", "Round's P&L", "β", "Half-life", "p"]);
    let mut fits = portfolio.formations.iter();
    for state in &portfolio.pairs {
        let mut position = side(state.position);
        if state.carried {
            position += ", carried";
        }
        if state.paused {
            position += ", paused";
        }
        if status.broken.contains(&state.pair) {
            position += ", broken";
        }
        // A carried pair's fit was that of the round before.
        let fit = if state.carried { None } else { fits.next() };
        table.row([
            state.pair.to_string(),
            number(state.z, 2),
            position,
            money(state.net_pnl, Currency::default()),
            number(fit.map(|it| it.hedge.beta), 2),
            number(fit.and_then(|it| it.half_life), 1),
            fit.map_or("n/a".to_owned(), |it| p_value(it.p_value)),
        ]);
    }
    table
}

/// A single pair's z. Until the account has traded many bars, it also shows z over the history before them.
pub fn z_chart(status: &Status, outcome: &Outcome) -> Option<Chart> {
    const NAME: &str = "Before trading, by the formation's hedge";
    let (signal, earlier) = (&status.settings.strategy.signal, &status.earlier_z);
    let style = json!({ "mode": "lines", "line": { "width": 1.2, "color": GREY } });
    if earlier.is_empty() {
        return (!outcome.days.is_empty()).then(|| z_chart::z_chart(outcome, signal));
    }
    let chart = if outcome.days.is_empty() {
        let mut chart = Chart::new("z-score of the history, with the entry and exit bands");
        for (key, colour) in [("entry", RED), ("exit", GREY)] {
            if let Some(band) = signal.number(key) {
                chart = chart.level(band, colour).level(-band, colour);
            }
        }
        chart
    } else {
        z_chart::z_chart(outcome, signal)
    };
    Some(chart.series(NAME, earlier.iter().copied(), style).over(None))
}
