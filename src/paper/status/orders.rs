//! What is to be traded on the next bar.

use std::collections::BTreeMap;

use chrono::Datelike;
use serde::Serialize;

use super::fields::Status;
use crate::paper::day::Deal;

/// What the next bar buys or sells of one symbol, over all pairs.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct NetOrder {
    /// The symbol.
    pub symbol: String,
    /// The shares to buy; negative sells. An entry's are counted at the last close.
    pub shares: f64,
    /// The last close, as the exchange printed it.
    pub price: f64,
}

#[derive(Default)]
struct SymbolTotal {
    net_shares: f64,
    gross_shares: f64,
    price: f64,
}

impl Status {
    /// What is to be traded on the next bar, netted by symbol. The pairs of a round that has not
    /// begun are not known yet, but the closing of the old ones is.
    pub fn orders(&self) -> Vec<NetOrder> {
        let ends_round = self.round_ends();
        let carries = self.settings.portfolio.as_ref().is_some_and(|it| it.rules.carry);
        let mut totals = BTreeMap::<String, SymbolTotal>::new();
        for state in self.pair_states() {
            let stays = carries && state.position.is_some() && !state.carried;
            let shares = if ends_round && !stays {
                state.position.map(|held| held.shares.map(|shares| -shares))
            } else {
                let is_cancelled = |order: &Deal| ends_round && order.is_increase();
                let is_due = |order: &Deal| order.due_in.unwrap_or(1) <= 1 && !is_cancelled(order);
                state.pending_order.filter(is_due).map(|order| order.shares)
            };
            let (Some(shares), Some(prices)) = (shares, state.prices) else { continue };
            let legs = [(state.pair.y(), shares.y, prices.y), (state.pair.x(), shares.x, prices.x)];
            for (symbol, shares, price) in legs {
                let total = totals.entry(symbol.to_owned()).or_default();
                total.net_shares += shares;
                total.gross_shares += shares.abs();
                total.price = price;
            }
        }
        let mut orders = Vec::new();
        for (symbol, total) in totals {
            // Orders that cancel out leave rounding error, which is no order.
            if total.net_shares.abs() > 1e-12 * total.gross_shares {
                orders.push(NetOrder { symbol, shares: total.net_shares, price: total.price });
            }
        }
        orders
    }

    /// Whether the next bar begins a round, as far as that can be told without a list of holidays.
    fn round_ends(&self) -> bool {
        let next_round = self.portfolio.as_ref().and_then(|it| it.next_round);
        let (Some(next_round), Some(last)) = (next_round, self.last_stamp()) else { return false };
        let mut table = self.settings.timetable();
        table.time_zone = table.time_zone.or(last.time.map(|time| time.offset().into()));
        if last.time.is_some()
            && table.bar_at(table.end_of(last)).is_some_and(|it| it.date == last.date)
        {
            return false;
        }
        let trades_weekends = self.settings.strategy.days_per_year > 360.0;
        let mut later = last.date.iter_days().skip(1);
        let next_day = later.find(|day| trades_weekends || day.weekday().number_from_monday() <= 5);
        next_day.is_some_and(|day| day >= next_round)
    }
}
