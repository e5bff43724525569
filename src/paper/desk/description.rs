//! A bar that was played, in the forms in which it is shown and stored.

use std::collections::BTreeMap;

use spreadline_engine::Day;
use spreadline_engine::book::BookKind;
use spreadline_feeds::live::Slice;

use super::deals::BarDeals;
use super::share_counts::RealLegs;
use super::spread_states::SpreadStates;
use super::trading::{Desk, PlayedBar, terms_of};
use crate::paper::day::PaperDay;
use crate::paper::error::PaperResult;
use crate::paper::inputs::KnownInputs;
use crate::paper::journal::BarStatement;
use crate::paper::order_list::{NetShares, NextBar, OrderList};
use crate::paper::rounds::AccountPlan;

impl Desk {
    /// The bar that was just `played`: as the engine measured it, as it is shown, and by symbol.
    /// `announced` is what the order lists so far add up to, if they are in shares.
    pub fn describe(
        &mut self,
        plan: &AccountPlan,
        known: &KnownInputs,
        slice: &Slice,
        played: &mut PlayedBar,
        announced: Option<NetShares>,
    ) -> PaperResult<(Day, PaperDay, BarStatement)> {
        let mut outcome = self.book.new_outcome();
        outcome.add_day(&played.records);
        let measured = outcome.days.pop().ok_or(spreadline_engine::Error::NoTradingDays)?;
        let margin_to_spare = self.book.take_margin_to_spare();
        let mut real = RealLegs::new(terms_of(plan, known), &self.latest);
        let next = NextBar::after(slice.stamp, &plan.settings);
        let SpreadStates { states, hedges, .. } =
            SpreadStates::of(&self.book, &self.deals, next, &mut real);
        let BarDeals { orders, fills, stated } = std::mem::take(&mut played.deals);
        let mut day = PaperDay {
            date: measured.date,
            at: slice.stamp.timed(),
            z: measured.z,
            equity: measured.equity,
            orders,
            fills,
            notes: [&slice.notes[..], &played.notes[..]].concat(),
            new_round: self
                .round()
                .filter(|_| played.begins_round && self.kind == BookKind::Portfolio),
            broken: self.broken.clone(),
            margin_to_spare,
            hedges,
            ..PaperDay::default()
        };
        day.set_pair_states(self.kind, states);
        // A lone spread's own equity includes the capital.
        if let Some(basket) = &mut day.basket {
            basket.net_pnl = day.equity - plan.settings.strategy.broker.capital;
        }

        let price_of = |symbol: &str| real.of_symbol(symbol).share_price();
        let held = OrderList::after(&day, &plan.settings).holdings();
        if let Some(announced) = announced {
            day.unannounced = unannounced(&held, &announced, &played.splits, &real);
            day.next_orders = OrderList::after(&day, &plan.settings).orders().priced(price_of);
        }
        let holdings = held.priced(price_of).into_iter().map(|it| (it.symbol, it.shares, it.value));
        let statement = BarStatement {
            fills: stated,
            holdings: holdings.collect(),
            margin_to_spare,
            funding_of_closed: Some(played.funding_of_closed).filter(|paid| *paid != 0.0),
        };
        Ok((measured, day, statement))
    }
}

/// What is `held` beyond what was `announced` before the bar. A broker applies the bar's `splits` to
/// its holdings and its open orders, so they need no order.
fn unannounced(
    held: &NetShares,
    announced: &NetShares,
    splits: &[(String, f64)],
    real: &RealLegs,
) -> BTreeMap<String, f64> {
    let mut beyond = held.clone();
    for (symbol, shares) in announced.iter() {
        match splits.iter().find(|(split, _)| split == symbol) {
            Some((_, factor)) => {
                beyond.add(symbol, -real.of_symbol(symbol).after_split(shares, *factor))
            }
            None => beyond.add(symbol, -shares),
        }
    }
    beyond.iter().map(|(symbol, shares)| (symbol.to_owned(), shares)).collect()
}
