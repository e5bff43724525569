//! An account as people read it: a line a day, its status, and its live page.

use spreadline_engine::{Legs, Outcome};
use spreadline_feeds::live::Time;

use super::{Deal, PaperDay, Status};
use crate::report::format::{counted, money, number};
use crate::report::provenance::strategy_facts;
use crate::report::{Medium, Page, run};

/// A long weekend passes in this many calendar days without a bar.
const FRESH_DAYS: i64 = 4;

/// The day on one line: z, position, equity and closes, then any fill and order.
pub fn day_line(day: &PaperDay, pair: &[String; 2]) -> String {
    let side = day.position.map_or("flat".to_owned(), |held| held.side.to_string());
    let (z, equity, prices) = (number(day.z, 2), money(day.equity), prices(day.prices, pair));
    let mut text = format!("{}  z {z:>5}  {side:5}  equity {equity}  {prices}", day.date);
    let is_order = |fill: &&Deal| day.orders.iter().any(|order| order.action == fill.action);
    for fill in day.fills.iter().filter(|fill| !is_order(fill)) {
        text += &format!("  | filled {}", deal(fill, pair));
    }
    for order in &day.orders {
        text += &match day.fills.iter().find(|fill| fill.action == order.action) {
            Some(fill) => format!("  | filled {}{}", deal(fill, pair), reason(order)),
            None => format!("  | ordered {}{}", deal(order, pair), reason(order)),
        };
    }
    text
}

/// The account's page: the whole report if `outcome` is complete, else the live view of it.
pub fn page(medium: Medium, status: &Status, outcome: &Outcome, complete: bool) -> Page {
    let settings = &status.settings;
    let [y, x] = &settings.pair;
    let since = settings.start.map(|start| format!("Trading from {start}. ")).unwrap_or_default();
    let title = format!("Paper account of {y} against {x}");
    let mut page = Page::new(medium, title, since + "No real order is ever placed.");
    if let Some(problem) = status.feed.as_ref().and_then(|feed| feed.health.problem.as_ref()) {
        page.alert(format!(
            "{}: {problem}.",
            if status.running { "Now" } else { "When it last ran" }
        ));
    }
    page.figures([
        ("Equity", money(status.equity)),
        ("Position", status.position.map_or("flat".to_owned(), |held| held.side.to_string())),
        ("z", number(status.z, 2)),
        ("Last bar", status.last_date.map_or("none".to_owned(), |date| date.to_string())),
    ]);
    page.facts(facts(status));
    if outcome.days.is_empty() {
        page.paragraph("No day has been traded yet.");
    } else {
        if complete {
            page.heading("Results");
            run::results(&mut page, outcome);
        }
        page.charts(|| [run::z_chart(outcome, &settings.strategy.signal)]);
        page.charts(|| [run::equity_chart(outcome, &[])]);
        if complete {
            page.charts(|| [run::drawdown_chart(outcome, &[])]);
            page.charts(|| run::value_charts(outcome));
        }
        run::trades(&mut page, &status.trades);
    }
    if !status.notes.is_empty() {
        page.heading("Latest notes");
        status.notes.iter().for_each(|note| page.paragraph(note));
    }
    if page.is_html() {
        page.heading("Settings");
        let mut facts = vec![("Formation", settings.formation.to_string())];
        facts.extend(strategy_facts(&settings.strategy));
        facts.push(("Version", format!("Spreadline {}", crate::VERSION)));
        page.facts(facts);
    }
    page
}

fn facts(status: &Status) -> Vec<(&'static str, String)> {
    let pair = &status.settings.pair;
    let mut facts = Vec::new();
    facts.extend(status.prices.map(|closes| ("Closes", prices(closes, pair))));
    facts.extend(status.position.map(|held| {
        let [y, x] = [held.shares.y, held.shares.x].map(amount);
        let (since, z, result) = (held.opened, number(held.z, 2), money(held.net_pnl));
        (
            "Holding",
            format!("{y} {}, {x} {} since {since}; its z {z}, its P&L {result}", pair[0], pair[1]),
        )
    }));
    facts.extend(status.pending_order.iter().map(|it| ("Order due", deal(it, pair) + &reason(it))));
    facts.extend(status.stale_days.map(|days| {
        let age = format!("the last bar is {} old", counted(days.max(0) as usize, "day"));
        ("Age", if days > FRESH_DAYS { format!("stale: {age}") } else { age })
    }));
    facts.push(("Process", if status.running { "running" } else { "not running" }.to_owned()));
    facts.extend(status.feed.as_ref().map(|feed| {
        let at = |what: &str, time: Option<Time>| {
            time.map(|time| format!("; {what} {} UTC", time.format("%F %R"))).unwrap_or_default()
        };
        let state = if feed.health.problem.is_some() { "in trouble" } else { "healthy" };
        let state = if status.running { format!(", {state}") } else { String::new() };
        let next = at("next check", feed.health.next_check.filter(|_| status.running));
        (
            "Feed",
            format!("{}{state}{}{next}", feed.name, at("last heard", feed.health.last_contact)),
        )
    }));
    facts
}

fn prices(closes: Legs, [y, x]: &[String; 2]) -> String {
    format!("{y} {}, {x} {}", amount(closes.y), amount(closes.x))
}

fn deal(deal: &Deal, [y, x]: &[String; 2]) -> String {
    let leg = |shares: f64, symbol: &str, price: f64| {
        let verb = if shares < 0.0 { "sell" } else { "buy" };
        format!("{verb} {} {symbol} at {}", amount(shares.abs()), amount(price))
    };
    let Deal { action, shares, prices, .. } = deal;
    format!("{action}: {}, {}", leg(shares.y, y, prices.y), leg(shares.x, x, prices.x))
}

fn reason(order: &Deal) -> String {
    order.reason.as_ref().map(|reason| format!(" ({reason})")).unwrap_or_default()
}

/// Two decimals, or enough for four digits of a coin's small price or share count.
fn amount(value: f64) -> String {
    let places = if value == 0.0 { 2.0 } else { 3.0 - value.abs().log10().floor() };
    number(value, places.clamp(2.0, 12.0) as usize)
}
