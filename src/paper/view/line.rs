//! A bar, an order or a fill on one line.

use spreadline_engine::market::Currency;
use spreadline_engine::{Legs, Position};

use crate::paper::day::{Deal, LegShares, NetOrder, PaperDay};
use crate::report::format::{amount, counted, money, number, side_held};
use crate::report::outcome::SpreadNoun;

/// The most spreads that the start of a round names.
const MOST_NAMED: usize = 100;

/// The bar on one line: where the account stands, then any fill, order and round.
pub fn day_line(day: &PaperDay, pair: &[String; 2], currency: Currency) -> String {
    let (stamp, equity) = (day.stamp(), money(day.equity, currency));
    let mut line = if day.prices == Legs::default() {
        let open = day.pairs.iter().filter(|it| it.position.is_some()).count();
        let noun = SpreadNoun::new(day.pairs.iter().any(|it| !it.legs.is_empty())).one;
        format!("{stamp}  {open} of {} open  equity {equity}", counted(day.pairs.len(), noun))
    } else {
        let (z, side, [y, x]) = (number(day.z, 2), side(day.position), pair);
        let closes = day
            .basket
            .as_ref()
            .map_or_else(|| prices(day.prices, [y, x]), |it| closes_of(&it.legs));
        format!("{stamp}  z {z:>5}  {side:5}  equity {equity}  {closes}")
    };
    for phrase in event_phrases(day, pair) {
        line += "  | ";
        line += &phrase;
    }
    line
}

/// The bar's fills, orders and round, a phrase each. A single pair's deals are those of `pair`.
pub fn event_phrases(day: &PaperDay, [y, x]: &[String; 2]) -> Vec<String> {
    let earlier = day.fills.iter().filter(|fill| !day.orders.iter().any(|it| it.matches(fill)));
    let mut all: Vec<_> = earlier.map(|fill| format!("filled {}", deal(fill, [y, x]))).collect();
    for order in &day.orders {
        all.push(match day.fills.iter().find(|fill| fill.matches(order)) {
            Some(fill) => format!("filled {}{}", deal(fill, [y, x]), reason(order)),
            None => format!("ordered {}{}", deal(order, [y, x]), reason(order)),
        });
    }
    let chosen = || day.pairs.iter().filter(|it| !it.carried);
    if let Some(round) = day.new_round
        && chosen().next().is_some()
    {
        let pairs: Vec<_> = chosen().map(|it| it.pair.to_string()).collect();
        let named = if pairs.len() > MOST_NAMED {
            counted(pairs.len(), "spread")
        } else {
            pairs.join(", ")
        };
        all.push(format!("round {round} begins with {named}"));
    }
    // A lone spread's list is mostly just its order.
    if !day.next_orders.is_empty() && (!day.pairs.is_empty() || !day.unannounced.is_empty()) {
        let orders = Vec::from_iter(day.next_orders.iter().map(net_order));
        all.push(format!("order list: {}", orders.join(", ")));
    }
    all
}

pub(super) fn side(position: Option<Position>) -> String {
    side_held(position.map(|held| held.side))
}

pub(super) fn prices(closes: Legs, [y, x]: [&str; 2]) -> String {
    format!("{y} {}, {x} {}", amount(closes.y), amount(closes.x))
}

pub(super) fn closes_of(legs: &[LegShares]) -> String {
    Vec::from_iter(legs.iter().map(|leg| format!("{} {}", leg.symbol, amount(leg.price))))
        .join(", ")
}

/// The one way in which an order or a fill of one symbol is written.
fn buy_or_sell(shares: f64, symbol: &str, price: f64) -> String {
    let verb = if shares < 0.0 { "sell" } else { "buy" };
    format!("{verb} {} {symbol} at {}", share_count(shares.abs()), amount(price))
}

pub(super) fn net_order(order: &NetOrder) -> String {
    buy_or_sell(order.shares, &order.symbol, order.price)
}

pub(super) fn deal(deal: &Deal, single: [&str; 2]) -> String {
    short_deal(deal, single, usize::MAX)
}

/// The same, but a deal of more than `most_legs` names only its first.
pub(super) fn short_deal(deal: &Deal, single: [&str; 2], most_legs: usize) -> String {
    let mut legs = deal.listed_legs(single);
    // A re-hedge leaves Y alone, and a factor spread may leave a leg out.
    if legs.iter().any(|leg| leg.shares != 0.0) || deal.unlisted_legs.is_some() {
        legs.retain(|leg| leg.shares != 0.0);
    }
    let mut unlisted = deal.unlisted_legs;
    if legs.len() > most_legs {
        unlisted = Some(legs.split_off(1).len());
    }
    let mut parts =
        Vec::from_iter(legs.iter().map(|it| buy_or_sell(it.shares, &it.symbol, it.price)));
    parts.extend(unlisted.map(|count| counted(count, "hedge leg")));
    format!("{}: {}", deal.action, parts.join(", "))
}

pub(super) fn reason(order: &Deal) -> String {
    order.reason.as_ref().map(|reason| format!(" ({reason})")).unwrap_or_default()
}

/// Like [`amount`], but a count of lots keeps all its decimals, so that it can be ordered as it reads.
pub(super) fn share_count(shares: f64) -> String {
    let decimals = shares.to_string().split_once('.').map_or(0, |(_, decimals)| decimals.len());
    // 6.000 would be six thousand to some readers.
    let usual = if decimals == 0 { number(shares, 2) } else { amount(shares) };
    let shown = usual.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    if (shown + 1..=8).contains(&decimals) { number(shares, decimals) } else { usual }
}
