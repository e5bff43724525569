//! Where each spread stands after a bar, in real prices and shares.

use std::sync::Arc;

use spreadline_engine::book::{Book, SpreadByLeg};
use spreadline_engine::market::{LegSet, SpreadKind};
use spreadline_engine::{Legs, Position};

use super::deals::{Deals, deal_of, listed_legs};
use super::share_counts::{RealLeg, RealLegs};
use crate::paper::day::{Deal, HedgeTotal, PairState};
use crate::paper::order_list::{Due, NextBar};

#[derive(Default)]
pub struct SpreadStates {
    pub states: Vec<PairState>,
    /// The hedge legs that the wide spreads among them don't list, by set.
    pub hedges: Vec<Vec<HedgeTotal>>,
    last_set: Option<Arc<LegSet>>,
}

impl SpreadStates {
    pub fn of(book: &Book, deals: &Deals, next: NextBar, real: &mut RealLegs) -> Self {
        let mut all = Self::default();
        for spread in book.spreads_by_leg() {
            let real = real.of(spread.legs);
            let held = deals.shares.held(spread.serial, &real);
            let to_buy = spread.state.waiting_order.map(|order| {
                deals.shares.to_buy(spread.serial, order.action, &spread.to_buy, &real)
            });
            let mut state = state_of(&spread, &held, &real);
            state.pending_order = pending_order(&spread, to_buy.as_deref(), &real, deals);
            if spread.legs.is_wide() {
                all.add_hedge(&spread, &mut state, &held, to_buy.as_deref(), next);
            }
            all.states.push(state);
        }
        all
    }

    /// Adds the hedge legs of a wide `spread` to the totals of their set.
    fn add_hedge(
        &mut self,
        spread: &SpreadByLeg,
        state: &mut PairState,
        held: &[f64],
        to_buy: Option<&[f64]>,
        next: NextBar,
    ) {
        let legs = spread.legs;
        if self.last_set.replace(legs.set().clone()).is_none_or(|it| !Arc::ptr_eq(&it, legs.set()))
        {
            let none = |symbol| HedgeTotal { symbol, ..HedgeTotal::default() };
            self.hedges.push(legs.symbols().iter().map(|it| none(it.to_string())).collect());
        }
        let set = self.hedges.len() - 1;
        state.hedge_set = Some(set);
        let (due, waits_to_add) = (next.due_of(state), state.waits_to_add());
        for (leg, total) in self.hedges[set].iter_mut().enumerate().filter(|it| it.0 != legs.y()) {
            let shares = match (due, to_buy) {
                (Due::Closing, _) => -held[leg],
                (Due::ItsOrder, Some(to_buy)) => to_buy[leg],
                _ => 0.0,
            };
            total.held += held[leg];
            total.due += shares;
            if due == Due::Closing || !waits_to_add {
                total.due_if_paused += shares;
            }
        }
    }
}

/// All of a spread's state but its order.
fn state_of(spread: &SpreadByLeg, held: &[f64], real: &[RealLeg]) -> PairState {
    let (state, legs) = (&spread.state, spread.legs);
    let y = real[legs.y()].price;
    // A blend is no leg, so its shares and prices are the engine's.
    let x = (legs.kind() == SpreadKind::Pair).then(|| real[1].price);
    let multiples = Legs::new(y.multiple, x.map_or(1.0, |x| x.multiple));
    let in_real_shares = |mut position: Position| {
        position.shares = Legs::new(held[legs.y()], x.map_or(position.shares.x, |_| held[1]));
        position.entry_shares =
            position.entry_shares.map(|it| it.zip(multiples, |shares, by| shares * by));
        position.entry_prices = position.entry_prices.zip(multiples, |price, by| price / by);
        position
    };
    let closes = Legs::new(y.close, x.map_or(spread.price_of_x, |x| x.close));
    PairState {
        z: state.z,
        prices: (closes.y > 0.0 && closes.x > 0.0).then_some(closes),
        position: state.position.map(in_real_shares),
        net_pnl: state.equity,
        paused: state.is_paused,
        carried: state.is_carried,
        order_raises_size: spread.order_raises_size,
        legs: listed_legs(legs, held, |leg| real[leg].price.close),
        ..PairState::flat(state.pair.clone())
    }
}

fn pending_order(
    spread: &SpreadByLeg,
    to_buy: Option<&[f64]>,
    real: &[RealLeg],
    deals: &Deals,
) -> Option<Deal> {
    let (order, pair) = (spread.state.waiting_order?, Some(spread.state.pair.clone()));
    let blend = (order.shares.x, order.prices.x);
    Some(Deal {
        reason: deals.reasons.get(&spread.serial).cloned(),
        due_in: Some(order.due_in),
        ..deal_of(pair, order.action, spread.legs, to_buy?, |leg| real[leg].price.close, blend)
    })
}
