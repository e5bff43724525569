//! A bar's orders and fills as they are shown: in real prices and shares.

use std::collections::{BTreeMap, HashMap};

use spreadline_engine::book::DealByLeg;
use spreadline_engine::market::{SpreadKind, SpreadLegs};
use spreadline_engine::{Action, Legs, Pair, Record};

use super::share_counts::{RealLeg, RealLegs, ShareCounts};
use crate::paper::day::{Deal, LegShares};
use crate::paper::journal::StatedFill;

/// The deals of an account so far.
#[derive(Default)]
pub struct Deals {
    pub shares: ShareCounts,
    /// Why each spread placed its latest order, by its serial number.
    pub reasons: HashMap<usize, String>,
}

/// One bar's orders and fills.
#[derive(Default)]
pub struct BarDeals {
    pub orders: Vec<Deal>,
    pub fills: Vec<Deal>,
    /// The same fills leg by leg.
    pub stated: Vec<StatedFill>,
}

/// An order of the bar being followed.
struct PlacedOrder {
    serial: usize,
    deal: Deal,
    is_filled: bool,
}

/// A deal of a spread that has these `legs`, in which each buys its `shares` at its price. `blend` has
/// the shares and the price of X, for a spread whose X is no leg.
pub fn deal_of(
    pair: Option<Pair>,
    action: Action,
    legs: &SpreadLegs,
    shares: &[f64],
    price_of: impl Fn(usize) -> f64,
    blend: (f64, f64),
) -> Deal {
    let (y, is_pair) = (legs.y(), legs.kind() == SpreadKind::Pair);
    let (shares_of_x, price_of_x) = if is_pair { (shares[1], price_of(1)) } else { blend };
    let (of_both, prices) = (Legs::new(shares[y], shares_of_x), Legs::new(price_of(y), price_of_x));
    let others = || legs.places().skip(1).filter(|leg| shares[*leg] != 0.0).count();
    Deal {
        legs: listed_legs(legs, shares, price_of),
        unlisted_legs: legs.is_wide().then(others),
        ..Deal::new(pair, action, of_both, prices)
    }
}

/// The legs that a blend lists, with their `shares`. A pair lists none.
pub fn listed_legs(
    legs: &SpreadLegs,
    shares: &[f64],
    price_of: impl Fn(usize) -> f64,
) -> Vec<LegShares> {
    let leg_shares = |leg: usize| LegShares {
        symbol: legs.symbols()[leg].to_string(),
        shares: shares[leg],
        price: price_of(leg),
    };
    legs.listed_places().filter(|leg| legs.holds(*leg)).map(leg_shares).collect()
}

impl Deals {
    /// Takes in the `records` of a bar, whose orders and fills are also given `by_leg`. `waiting` has the
    /// bars until each order that still waits is due, and `name_of` names a spread, both by serial number.
    pub fn follow(
        &mut self,
        records: &[Record],
        by_leg: &[DealByLeg],
        waiting: &HashMap<usize, usize>,
        name_of: impl Fn(usize) -> Option<Pair>,
        real: &mut RealLegs,
    ) -> BarDeals {
        let (mut deals, mut orders) = (BarDeals::default(), Vec::<PlacedOrder>::new());
        let mut pooled = BTreeMap::new();
        let is_deal = |it: &&Record| it.event.as_order().is_some() || it.event.as_fill().is_some();
        for (record, deal) in records.iter().filter(is_deal).zip(by_leg) {
            let (serial, legs) = (deal.serial, real.of(&deal.legs));
            let shown = |shares: &[f64], price_of: &dyn Fn(usize) -> f64| {
                let blend = (deal.shares_of_x, deal.price_of_x);
                deal_of(record.pair.clone(), deal.action, &deal.legs, shares, price_of, blend)
            };
            if let Some(order) = record.event.as_order() {
                // It replaces any order of this bar that is still waiting.
                orders.retain(|it| it.serial != serial || it.is_filled);
                let shares = self.shares.order(deal, &legs, order.shares.is_some());
                let reason = order.reason.to_string();
                self.reasons.insert(serial, reason.clone());
                let deal =
                    Deal { reason: Some(reason), ..shown(&shares, &|leg| legs[leg].price.close) };
                orders.push(PlacedOrder { serial, deal, is_filled: false });
                continue;
            }
            let shares = self.shares.fill(deal, &legs);
            deals.fills.push(shown(&shares, &|leg| real_price(deal, leg, &legs[leg])));
            if let Some(order) = orders.iter_mut().rfind(|it| it.serial == serial) {
                order.is_filled = true;
            }
            let ordered_by = name_of(serial).map(|pair| (pair, deal.action));
            state_fill(deal, &shares, &legs, ordered_by, &mut deals.stated, &mut pooled);
        }
        deals.stated.extend(pooled.into_values());

        for PlacedOrder { serial, mut deal, is_filled } in orders {
            match waiting.get(&serial) {
                _ if is_filled => {}
                Some(due_in) if deal.is_change() => deal.due_in = Some(*due_in),
                Some(_) => {}
                // It was cancelled on this very bar.
                None => continue,
            }
            deals.orders.push(deal);
        }
        deals
    }
}

/// What one `leg` of `fill` paid for a real share, in the exchange's currency.
fn real_price(fill: &DealByLeg, leg: usize, real: &RealLeg) -> f64 {
    let price = real.price;
    let rate = if fill.is_at_open { price.exchange_rate_of_open } else { price.exchange_rate };
    fill.payments[leg].price / price.multiple / rate
}

/// Adds each leg of `fill` to the `listed` ones, or if it hedges a wide spread, to those `pooled` by symbol.
fn state_fill<'a>(
    fill: &'a DealByLeg,
    shares: &[f64],
    real: &[RealLeg],
    ordered_by: Option<(Pair, Action)>,
    listed: &mut Vec<StatedFill>,
    pooled: &mut BTreeMap<(&'a str, bool), StatedFill>,
) {
    for (leg, payment) in fill.payments.iter().enumerate().filter(|(leg, _)| shares[*leg] != 0.0) {
        let symbol = fill.legs.symbols()[leg].as_str();
        let no_shares = |ordered_by| StatedFill {
            ordered_by,
            symbol: symbol.to_owned(),
            shares: 0.0,
            price: real_price(fill, leg, &real[leg]),
            value: 0.0,
            costs: None,
        };
        let row = if fill.legs.is_wide() && leg != fill.legs.y() {
            pooled.entry((symbol, fill.is_at_open)).or_insert_with(|| no_shares(None))
        } else {
            listed.push(no_shares(ordered_by.clone()));
            listed.last_mut().expect("one was just added")
        };
        row.shares += shares[leg];
        row.value +=
            shares[leg] * (payment.price / real[leg].price.multiple) * real[leg].multiplier;
        let (commission, slippage) = row.costs.get_or_insert_default();
        *commission += payment.commission;
        *slippage += payment.slippage;
    }
}
