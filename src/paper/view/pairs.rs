//! The parts of an account's page that tell of its pairs.

use serde_json::json;
use spreadline_engine::Outcome;

use super::by_symbol::{MOST_IN_TERMINAL, add_table};
use super::line::{closes_of, deal, prices, reason, share_count, short_deal, side};
use crate::paper::day::PairState;
use crate::paper::status::Status;
use crate::report::chart::GREY;
use crate::report::format::{counted, money, number, p_value};
use crate::report::outcome::SpreadNoun;
use crate::report::{Chart, Page, Table, Unit, meanings, z_chart};

/// More would push a table's other columns out of sight. The JSON has them all.
const MOST_LEGS_IN_A_CELL: usize = 4;

/// A lone spread's closes, holding and formation, or a portfolio's round; then, for a terminal, the waiting orders.
pub fn facts(status: &Status, is_html: bool) -> Vec<(&'static str, String)> {
    let [y, x] = status.settings.pair.each_ref().map(String::as_str);
    let (mut facts, states) = (Vec::new(), status.pair_states());
    let currency = status.settings.currency;
    if !status.legs.is_empty() {
        facts.push(("Closes", closes_of(&status.legs)));
    } else if let Some(closes) = status.prices {
        facts.push(("Closes", prices(closes, [y, x])));
    }
    if let (Some(held), Some(state)) = (status.position, states.first()) {
        let (since, z, result) =
            (held.opened_stamp(), number(held.z, 2), money(held.net_pnl, currency));
        let text =
            format!("{} since {since}; its z {z}, its P&L {result}", shares_of(state, usize::MAX));
        facts.push(("Holding", text));
    }
    if let Some(spare) = status.margin_to_spare {
        facts.push(("Margin to spare", money(spare, currency)));
    }
    if let Some(portfolio) = &status.portfolio {
        let mut text = portfolio.round.map_or("none yet".to_owned(), |it| it.to_string());
        if let Some(date) = portfolio.next_round {
            text += &format!("; the next is due on {date}");
        }
        facts.push(("Round", text));
    }
    if !is_html {
        facts.extend(order_facts(&states, [y, x]));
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

fn order_facts(states: &[PairState], lone: [&str; 2]) -> Vec<(&'static str, String)> {
    let orders = Vec::from_iter(states.iter().filter_map(|state| state.pending_order.as_ref()));
    if orders.len() > MOST_IN_TERMINAL {
        let spreads = counted(orders.len(), "spread");
        return vec![("Orders due", format!("those of {spreads}; --json has each"))];
    }
    orders.iter().map(|order| ("Order due", deal(order, lone) + &reason(order))).collect()
}

fn noun(states: &[PairState]) -> SpreadNoun {
    SpreadNoun::new(states.iter().any(|state| !state.legs.is_empty()))
}

/// A row for each open position, with its shares and its profit.
pub fn positions(page: &mut Page, status: &Status) {
    let states = status.pair_states();
    let is_frozen = z_chart::is_frozen(&status.settings.strategy.signal);
    let mut table =
        Table::new([noun(&states).header, "Open P&L", "Shares", "Side", "Opened", "z in", "z now"]);
    for (state, held) in states.iter().filter_map(|state| Some((state, state.position?))) {
        // A lone basket has the room for all its legs.
        let most_legs = if states.len() == 1 { usize::MAX } else { MOST_LEGS_IN_A_CELL };
        table.row([
            state.pair.to_string(),
            money(held.net_pnl, page.currency),
            shares_of(state, most_legs),
            held.side.to_string(),
            held.opened_stamp().to_string(),
            number(held.entry_z, 2),
            number(if is_frozen { Some(held.z) } else { state.z }, 2),
        ]);
    }
    page.heading("Open positions");
    if table.rows.is_empty() {
        return page.paragraph("No position is open.");
    }
    page.table(table);
    page.explain([
        ("Open P&L", "The profit since the entry, after the costs so far."),
        ("Shares", "The shares of each leg. A negative number is short."),
        (
            "z in, z now",
            "The z that decided the entry, and the latest of the z that will decide the exit.",
        ),
    ]);
}

/// A row for each spread's order that waits for its fill.
pub fn orders_due(page: &mut Page, status: &Status) {
    let states = status.pair_states();
    let mut table = Table::new([noun(&states).header, "Order due", "Why"]);
    for state in &states {
        if let Some(order) = &state.pending_order {
            let text = short_deal(order, [state.pair.y(), state.pair.x()], MOST_LEGS_IN_A_CELL);
            table.row([state.pair.to_string(), text, order.reason.clone().unwrap_or_default()]);
        }
    }
    if !table.rows.is_empty() {
        page.heading("Orders due");
        page.table(table);
    }
}

/// The shares of a spread's position: of each leg, or only of Y if it holds more than `most_legs`.
fn shares_of(state: &PairState, most_legs: usize) -> String {
    let legs = state.held_legs().into_iter().filter(|leg| leg.shares != 0.0);
    let legs =
        Vec::from_iter(legs.map(|leg| format!("{} {}", share_count(leg.shares), leg.symbol)));
    match legs.first() {
        Some(y) if state.hedge_set.is_some() || legs.len() > most_legs => {
            format!("{y} and its hedge")
        }
        _ => legs.join(", "),
    }
}

/// A row for each of a portfolio's spreads.
pub fn table(page: &mut Page, status: &Status) {
    let Some(portfolio) = status.portfolio.as_ref().filter(|it| !it.pairs.is_empty()) else {
        return;
    };
    let noun = noun(&portfolio.pairs);
    let mut table = Table::new([
        noun.header,
        "z",
        "Position",
        "Round's P&L",
        "Open profit",
        "Shares",
        "β",
        "Half-life",
        "p",
    ]);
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
            money(state.net_pnl, page.currency),
            state.position.map_or(String::new(), |held| money(held.net_pnl, page.currency)),
            shares_of(state, MOST_LEGS_IN_A_CELL),
            number(fit.map(|it| it.hedge.beta), 2),
            number(fit.and_then(|it| it.half_life), 1),
            fit.map_or("n/a".to_owned(), |it| p_value(it.p_value)),
        ]);
    }
    if page.is_html() {
        // The table of open positions has these.
        table = table.without(&["Open profit", "Shares"]);
    }
    page.heading(format!("{}s", noun.header));
    add_table(page, table, noun.one);
    page.explain([meanings::Z, meanings::BETA, meanings::HALF_LIFE, meanings::COINTEGRATION_P]);
}

/// A single pair's z. Until the account has traded many bars, it also shows z over the history before them.
pub fn z_chart(status: &Status, outcome: &Outcome) -> Option<Chart> {
    const NAME: &str = "Before trading, by the formation's hedge";
    let (signal, earlier) = (&status.settings.strategy.signal, &status.earlier_z);
    let style = json!({ "mode": "lines", "line": { "width": 1.2, "color": GREY } });
    let (symbols, currency) = (&status.settings.pair, status.settings.currency);
    let of_trading = || z_chart::z_chart(outcome, signal, symbols, currency);
    if earlier.is_empty() {
        return (!outcome.days.is_empty()).then(of_trading);
    }
    let chart = if outcome.days.is_empty() {
        z_chart::with_bands(
            Chart::new("z-score of the history, with the entry and exit bands"),
            signal,
        )
    } else {
        of_trading()
    };
    Some(chart.series(NAME, earlier.iter().copied(), style).over(None))
}
