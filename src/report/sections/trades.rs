//! Closed trades, as a table and as the text of a chart's marks.

use spreadline_engine::market::Currency;
use spreadline_engine::{Legs, Trade, TradeLeg};

use super::outcome::spread_noun;
use crate::report::data::chart::literal;
use crate::report::data::page::Page;
use crate::report::data::table::Table;
use crate::report::format::{amount, count, counted, money, number};
use crate::report::unit::Unit;

const MOST_IN_TERMINAL: usize = 25;
/// These add under half a megabyte to a report.
const MOST_IN_BROWSER: usize = 10_000;
// No more than these fit beside a mark on a phone.
const MOST_PRICES: usize = 3;
const LONGEST_SYMBOL: usize = 16;
const LONGEST_LINE: usize = 34;

/// The closed trades. A long list is cut to its latest rows. A portfolio's each say which spread they are of.
pub fn trades(page: &mut Page, trades: &[Trade]) {
    latest_trades(page, trades, trades.len());
}

/// The same, where `trades` are the latest of so many in `total`.
pub fn latest_trades(page: &mut Page, trades: &[Trade], total: usize) {
    if trades.is_empty() {
        if page.is_html() {
            page.heading("Trades");
        }
        return page.paragraph("No trade was closed.");
    }
    let shown = trades.len().min(if page.is_html() { MOST_IN_BROWSER } else { MOST_IN_TERMINAL });
    // Sorting part of a list must not seem to find the best or the worst of all.
    page.heading(match page.is_html() && shown < total {
        true => format!("The latest {} trades", count(shown)),
        false => "Trades".to_owned(),
    });
    let is_of_one_blend = |trade: &Trade| trade.has_blend() && trade.pair == trades[0].pair;
    let names_spreads = trades[0].pair.is_some() && !trades.iter().all(is_of_one_blend);
    let currency = page.currency;
    let held = Unit::of_stamp(trades[0].opened_at).header();
    let headers =
        ["Opened", "Closed", "Side", held, "z in", "z out", "Costs", "Net P&L", "Why it closed"];
    let has_changes = trades.iter().any(|trade| !trade.changes.is_empty());
    let (measures, results) = headers.split_at(6);
    let of_changes: &[&str] = if has_changes { &["Fills", "Last size"] } else { &[] };
    let headers = [measures, of_changes, results].concat();
    let mut table =
        Table::new(names_spreads.then(|| spread_noun(trades).header).into_iter().chain(headers));
    for trade in &trades[trades.len() - shown..] {
        let mut row =
            Vec::from_iter(trade.pair.iter().filter(|_| names_spreads).map(ToString::to_string));
        row.extend([
            trade.opened_stamp().to_string(),
            trade.closed_stamp().to_string(),
            trade.side.to_string(),
            count(trade.days),
            number(trade.entry_z, 2),
            number(trade.exit_z, 2),
        ]);
        if has_changes {
            row.extend([count(2 + trade.changes.len()), number(trade.size(), 2)]);
        }
        row.extend([trade.costs.total(), trade.net_pnl].map(|amount| money(amount, currency)));
        row.push(trade.reason.to_string());
        table.row(row);
    }
    page.table(table);
    let hidden = total.saturating_sub(shown);
    if hidden > 0 {
        page.paragraph(format!(
            "{} not shown; --json has them all.",
            counted(hidden, "earlier trade")
        ));
    }
    page.explain([(
        "z in, z out",
        "The z that decided the entry, and z at the exit by the entry's hedge. With `frozen = false`, exits go by each bar's own z instead, which the charts show.",
    )]);
}

/// What a mark of `trade` says: its profit, times and prices. A lone pair's symbols are in `lone`.
pub fn hover_text(trade: &Trade, lone: &[String], currency: Currency) -> String {
    let symbols = match &trade.pair {
        Some(pair) => vec![pair.y(), pair.x()],
        None => lone.iter().map(String::as_str).collect(),
    };
    let prices = |of_pair: Legs, of_leg: fn(&TradeLeg) -> f64| {
        let legs = match trade.legs.is_empty() {
            // A blend's price is no real one.
            true if trade.has_blend() => vec![(symbols[0], of_pair.y)],
            true => symbols.iter().copied().zip([of_pair.y, of_pair.x]).collect(),
            false => trade.legs.iter().map(|leg| (leg.symbol.as_str(), of_leg(leg))).collect(),
        };
        let shown = if legs.len() > MOST_PRICES { &legs[..1] } else { &legs };
        let phrase =
            |(symbol, price): &(&str, f64)| format!("{symbol:.LONGEST_SYMBOL$} {}", amount(*price));
        let line = format!("at {}", Vec::from_iter(shown.iter().map(phrase)).join(", "));
        if line.len() > LONGEST_LINE { line.replace(", ", ",\n") } else { line }
    };
    let lines = [
        format!("{}, net P&L {}", trade.side, money(trade.net_pnl, currency)),
        format!("opened {}", trade.opened_stamp()),
        prices(trade.entry_prices, |leg| leg.entry_price),
        format!("closed {}", trade.closed_stamp()),
        prices(trade.exit_prices, |leg| leg.exit_price),
    ];
    literal(&lines.join("\n")).replace('\n', "<br>")
}
