//! An account's orders, fills and positions as they are shown: in real prices and shares.

use std::collections::HashMap;

use spreadline_engine::book::{Book, SpreadState};
use spreadline_engine::{Action, BrokerSettings, Fill, Legs, Order, Pair, Record};

use super::real_prices::{LatestQuotes, RealPrices};
use super::share_counts::ShareCounts;
use crate::paper::day::{Deal, PairState};

pub struct Deals {
    /// The order that each pair is waiting to have filled.
    waiting: HashMap<Pair, Order>,
    shares: ShareCounts,
}

/// One bar's orders and fills.
#[derive(Default)]
pub struct BarDeals {
    pub orders: Vec<Deal>,
    pub fills: Vec<Deal>,
}

/// The pair of a spread's event. A lone pair's events don't name it.
pub fn pair_of(record: &Record, book: &Book) -> Option<Pair> {
    record.pair.clone().or_else(|| Some(book.spreads().next()?.pair))
}

impl Deals {
    pub fn new(broker: BrokerSettings) -> Self {
        Self { waiting: HashMap::new(), shares: ShareCounts::new(broker) }
    }

    pub fn has_lots(&self) -> bool {
        self.shares.has_lots()
    }

    /// Takes in the `records` of the bar that `book` has just played.
    pub fn follow(&mut self, records: &[Record], book: &Book, latest: &LatestQuotes) -> BarDeals {
        let mut deals = BarDeals::default();
        for record in records {
            let (order, fill) = (record.event.as_order(), record.event.as_fill());
            if order.is_none() && fill.is_none() {
                continue;
            }
            let Some(pair) = pair_of(record, book) else { continue };
            let real = latest.of(&pair);
            if let Some(order) = order {
                // It replaces any change that was ordered on this bar, and is still waiting.
                deals.orders.retain(|it| it.pair != record.pair || it.due_in.is_none());
                let mut deal = self.order(record, &pair, order, &real);
                if order.action.is_change() {
                    let mut own = book.spreads().filter(|spread| spread.pair == pair);
                    deal.due_in =
                        Some(own.find_map(|it| it.waiting_order).map_or(0, |it| it.due_in));
                }
                deals.orders.push(deal);
                self.waiting.insert(pair, order.clone());
            } else if let Some(fill) = fill {
                let deal = self.fill(record, &pair, fill, &real);
                let is_its_order =
                    |it: &&mut Deal| it.pair == deal.pair && it.action == deal.action;
                if let Some(order) = deals.orders.iter_mut().rfind(is_its_order) {
                    order.due_in = None;
                    // An owner's order to close was counted at the closes of the bar before.
                    if order.is_exit() {
                        order.shares = deal.shares;
                    }
                }
                deals.fills.push(deal);
                self.waiting.remove(&pair);
            }
        }
        deals
    }

    fn order(&self, record: &Record, pair: &Pair, order: &Order, real: &RealPrices) -> Deal {
        let of_engine =
            order.dollars.zip(real.closes_of_engine(), |dollars, price| dollars / price);
        let shares = self.shares_to_order(pair, order.action, order.dollars, of_engine, real);
        let deal = Deal::new(record.pair.clone(), order.action, shares, real.closes);
        Deal { reason: Some(order.reason.to_string()), ..deal }
    }

    /// The real shares that an order buys. An entry's come from its `dollars`, and any other's from the
    /// shares `of_engine`.
    fn shares_to_order(
        &self,
        pair: &Pair,
        action: Action,
        dollars: Legs,
        of_engine: Legs,
        real: &RealPrices,
    ) -> Legs {
        match action {
            Action::Enter(_) => self.shares.to_enter(dollars, real),
            Action::Exit => self.shares.to_exit(pair, of_engine, real),
            _ => self.shares.to_change(pair, of_engine, real),
        }
    }

    fn fill(&mut self, record: &Record, pair: &Pair, fill: &Fill, real: &RealPrices) -> Deal {
        let shares = match fill.action {
            Action::Enter(_) => self.shares.enter(pair, fill.shares, real),
            Action::Exit => self.shares.to_exit(pair, fill.shares, real),
            _ => self.shares.change(pair, fill.shares, real),
        };
        Deal::new(record.pair.clone(), fill.action, shares, real.prices(fill.prices))
    }

    /// Where a spread stands.
    pub fn pair_state(&self, spread: SpreadState, latest: &LatestQuotes) -> PairState {
        let (pair, real) = (&spread.pair, latest.of(&spread.pair));
        let waiting = spread.waiting_order.zip(self.waiting.get(pair));
        let pending_order = waiting.map(|(waiting, order)| {
            let shares =
                self.shares_to_order(pair, waiting.action, order.dollars, waiting.shares, &real);
            Deal {
                reason: Some(order.reason.to_string()),
                due_in: Some(waiting.due_in),
                ..Deal::new(Some(pair.clone()), waiting.action, shares, real.closes)
            }
        });
        let position = spread.position.map(|mut position| {
            position.shares = self.shares.held(pair, position.shares, &real);
            position.entry_shares = position.entry_shares.map(|shares| real.shares(shares));
            position.entry_prices = real.prices(position.entry_prices);
            position
        });
        let has_prices = real.closes.y > 0.0 && real.closes.x > 0.0;
        PairState {
            pair: spread.pair,
            z: spread.z,
            prices: has_prices.then_some(real.closes),
            position,
            pending_order,
            net_pnl: spread.equity,
            paused: spread.is_paused,
            carried: spread.is_carried,
        }
    }
}
