//! The real share counts of orders, fills and positions. Every view of an account takes them from
//! here: a bar's line and JSON, its alert, `status` and `--orders`.
//!
//! The engine's prices are adjusted, so its shares have every dividend reinvested. A real order can't
//! do that. So where orders are in shares or in lots, each spread's real shares are counted apart, and
//! only fills and splits change them.

use std::collections::HashMap;
use std::sync::Arc;

use spreadline_engine::Action;
use spreadline_engine::book::DealByLeg;
use spreadline_engine::market::{LegSet, SpreadLegs};

use super::real_prices::{LatestQuotes, RealPrice};
use super::terms::Terms;
use crate::paper::order_list::{SharePrice, without_rounding_error};

/// A count that is within this fraction of whole lots is those lots, since it comes from measured prices.
const LOT_ERROR: f64 = 0.02;

/// What one symbol's real shares are, on one bar.
#[derive(Debug, Clone, Copy)]
pub struct RealLeg {
    pub price: RealPrice,
    pub multiplier: f64,
    lot: f64,
    /// Whether its real shares are counted apart from the engine's.
    is_counted: bool,
}

impl RealLeg {
    pub fn of(symbol: &str, terms: Terms, latest: &LatestQuotes) -> Self {
        let instrument = terms.instrument(symbol);
        let (multiplier, lot) =
            (instrument.multiplier.unwrap_or(1.0), instrument.terms(terms.broker).lot);
        Self {
            price: latest.of(symbol),
            multiplier,
            lot,
            is_counted: lot > 0.0 || terms.orders_in_shares(),
        }
    }

    pub fn share_price(&self) -> SharePrice {
        SharePrice::new(self.price.close, self.price.exchange_rate, self.multiplier)
    }

    /// What so many real shares have become, in a split that makes `factor` of each. That may leave part
    /// of a lot. In an account of whole shares, a broker pays cash for part of a share.
    pub fn after_split(&self, shares: f64, factor: f64) -> f64 {
        let split = without_rounding_error(shares * factor, shares * factor);
        if self.lot >= 1.0 { split.trunc() } else { split }
    }

    /// Whole lots, or else whole shares, since a split of 3 for 2 can leave part of a lot.
    fn rounded(&self, shares: f64) -> f64 {
        if self.lot == 0.0 {
            return shares;
        }
        let nearest = |unit: f64| without_rounding_error((shares / unit).round() * unit, shares);
        let in_lots = nearest(self.lot);
        if (in_lots - shares).abs() <= LOT_ERROR * shares.abs() {
            in_lots
        } else if in_lots.is_finite() {
            nearest(self.lot.min(1.0))
        } else {
            // The lot is too small to count in.
            shares
        }
    }
}

/// The [`RealLeg`]s of one bar, worked out once for each set of legs.
pub struct RealLegs<'a> {
    pub terms: Terms<'a>,
    latest: &'a LatestQuotes,
    last: Option<(Arc<LegSet>, Arc<[RealLeg]>)>,
}

impl<'a> RealLegs<'a> {
    pub fn new(terms: Terms<'a>, latest: &'a LatestQuotes) -> Self {
        Self { terms, latest, last: None }
    }

    pub fn of_symbol(&self, symbol: &str) -> RealLeg {
        RealLeg::of(symbol, self.terms, self.latest)
    }

    /// One for each of `legs`, in the order of their symbols.
    pub fn of(&mut self, legs: &SpreadLegs) -> Arc<[RealLeg]> {
        if let Some((set, real)) = &self.last
            && Arc::ptr_eq(set, legs.set())
        {
            return real.clone();
        }
        let real: Arc<[_]> = legs.symbols().iter().map(|it| self.of_symbol(it.as_str())).collect();
        self.last = Some((legs.set().clone(), real.clone()));
        real
    }
}

/// The real shares of each spread that has had an order, by its serial number.
#[derive(Default)]
pub struct ShareCounts(HashMap<usize, CountedSpread>);

/// Each list has an item for each leg.
struct CountedSpread {
    legs: SpreadLegs,
    held: Vec<f64>,
    of_engine: Vec<f64>,
    /// What its latest order buys, if that was counted when it was placed.
    ordered: Option<Vec<f64>>,
}

impl ShareCounts {
    /// Takes in a split of `symbol`, which makes `factor` shares of each.
    pub fn split(&mut self, symbol: &str, factor: f64, real: RealLeg) {
        for spread in self.0.values_mut() {
            let Some(leg) = spread.legs.symbols().iter().position(|it| it.as_str() == symbol)
            else {
                continue;
            };
            spread.held[leg] = real.after_split(spread.held[leg], factor);
            if let Some(ordered) = &mut spread.ordered {
                ordered[leg] = real.after_split(ordered[leg], factor);
            }
        }
    }

    /// Takes in an order, and returns the real shares that it buys.
    pub fn order(&mut self, order: &DealByLeg, real: &[RealLeg], is_in_shares: bool) -> Vec<f64> {
        let spread = self.spread_of(order);
        spread.ordered = None;
        let shares = spread.to_buy(order.action, &order.shares, real);
        spread.ordered = is_in_shares.then(|| shares.clone());
        shares
    }

    /// Takes in a fill, and returns the real shares that it bought.
    pub fn fill(&mut self, fill: &DealByLeg, real: &[RealLeg]) -> Vec<f64> {
        let spread = self.spread_of(fill);
        let bought = spread.to_buy(fill.action, &fill.shares, real);
        if fill.action == Action::Exit {
            self.0.remove(&fill.serial);
            return bought;
        }
        for (leg, real) in real.iter().enumerate() {
            let before = spread.held_of(leg, real);
            spread.held[leg] = without_rounding_error(before + bought[leg], before);
            spread.of_engine[leg] += fill.shares[leg];
        }
        spread.ordered = None;
        bought
    }

    /// The real shares that the spread of this `serial` number holds.
    pub fn held(&self, serial: usize, real: &[RealLeg]) -> Vec<f64> {
        let spread = self.0.get(&serial);
        let of_leg = |(leg, real)| spread.map_or(0.0, |spread| spread.held_of(leg, real));
        real.iter().enumerate().map(of_leg).collect()
    }

    /// The real shares that its waiting order buys, if that buys the engine's `shares`.
    pub fn to_buy(
        &self,
        serial: usize,
        action: Action,
        shares: &[f64],
        real: &[RealLeg],
    ) -> Vec<f64> {
        match self.0.get(&serial) {
            // The engine leaves out a leg that lacked the last bar, but the next will probably have it.
            Some(CountedSpread { ordered: Some(ordered), .. }) if action != Action::Exit => {
                ordered.clone()
            }
            Some(spread) => spread.to_buy(action, shares, real),
            None => vec![0.0; real.len()],
        }
    }

    /// Forgets the spreads of which `is_traded` says false.
    pub fn retain(&mut self, is_traded: impl Fn(usize) -> bool) {
        self.0.retain(|serial, _| is_traded(*serial));
    }

    fn spread_of(&mut self, deal: &DealByLeg) -> &mut CountedSpread {
        let none = || vec![0.0; deal.shares.len()];
        let flat = || CountedSpread {
            legs: deal.legs.clone(),
            held: none(),
            of_engine: none(),
            ordered: None,
        };
        self.0.entry(deal.serial).or_insert_with(flat)
    }
}

impl CountedSpread {
    fn held_of(&self, leg: usize, real: &RealLeg) -> f64 {
        if real.is_counted { self.held[leg] } else { self.of_engine[leg] * real.price.multiple }
    }

    /// The real shares that `action` buys, if it buys the engine's `shares`.
    fn to_buy(&self, action: Action, shares: &[f64], real: &[RealLeg]) -> Vec<f64> {
        let of_leg = |(leg, real): (usize, &RealLeg)| {
            let held = self.held_of(leg, real);
            if action == Action::Exit {
                // Subtracting from 0 gives no -0.
                return 0.0 - held;
            }
            if shares[leg] == 0.0 {
                return 0.0;
            }
            if let Some(ordered) = &self.ordered {
                return ordered[leg];
            }
            let after = real.rounded((self.of_engine[leg] + shares[leg]) * real.price.multiple);
            without_rounding_error(after - held, held)
        };
        real.iter().enumerate().map(of_leg).collect()
    }
}
