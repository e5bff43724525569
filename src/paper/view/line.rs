//! A bar, an order or a fill on one line.

use spreadline_engine::market::Currency;
use spreadline_engine::{Action, Legs, Position};

use crate::paper::day::{Deal, PaperDay};
use crate::report::format::{counted, money, number, side_held};

/// The bar on one line: where the account stands, then any fill, order and round.
pub fn day_line(day: &PaperDay, pair: &[String; 2]) -> String {
    let (stamp, equity) = (day.stamp(), money(day.equity, Currency::default()));
    let mut line = if day.prices == Legs::default() {
        let open = day.pairs.iter().filter(|it| it.position.is_some()).count();
        format!("{stamp}  {open} of {} open  equity {equity}", counted(day.pairs.len(), "pair"))
    } else {
        let (z, side, [y, x]) = (number(day.z, 2), side(day.position), pair);
        format!("{stamp}  z {z:>5}  {side:5}  equity {equity}  {}", prices(day.prices, [y, x]))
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
        all.push(format!("round {round} begins with {}", pairs.join(", ")));
    }
    all
}

pub(super) fn side(position: Option<Position>) -> String {
    side_held(position.map(|held| held.side))
}

pub(super) fn prices(closes: Legs, [y, x]: [&str; 2]) -> String {
    format!("{y} {}, {x} {}", amount(closes.y), amount(closes.x))
}

pub(super) fn deal(deal: &Deal, single: [&str; 2]) -> String {
    let leg = |shares: f64, symbol: &str, price: f64| {
        let verb = if shares < 0.0 { "sell" } else { "buy" };
        format!("{verb} {} {symbol} at {}", amount(shares.abs()), amount(price))
    };
    let Deal { action, shares, prices, pair, .. } = deal;
    let [y, x] = pair.as_ref().map_or(single, |pair| [pair.y(), pair.x()]);
    if *action == Action::Rehedge.to_string() && shares.y == 0.0 {
        return format!("{action}: {}", leg(shares.x, x, prices.x));
    }
    format!("{action}: {}, {}", leg(shares.y, y, prices.y), leg(shares.x, x, prices.x))
}

pub(super) fn reason(order: &Deal) -> String {
    order.reason.as_ref().map(|reason| format!(" ({reason})")).unwrap_or_default()
}

/// Two decimals, or enough for four digits of a coin's small price or share count.
pub(super) fn amount(value: f64) -> String {
    let places = if value == 0.0 { 2.0 } else { 3.0 - value.abs().log10().floor() };
    number(value, places.clamp(2.0, 12.0) as usize)
}
