//! One spread's part of the account.

use std::sync::Arc;

use super::broker::{BrokerSettings, FillTiming, OrderIn};
use super::carrying::{BarPoint, FundingState};
use super::data::AccountData;
use super::leg::{LedgerLeg, LegTable};
use super::order::{AcceptedOrder, Instruction};
use crate::market::{KnownValues, SpreadKind, SpreadLegs};
use crate::{Exposure, FilledChange, Legs, Pair, Position, TradeLeg};

/// A spread's prices at a bar's open, or at its close.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PricePoint<'a> {
    pub of_legs: &'a [f64],
    pub of_x: f64,
    /// The places of a blend's legs that have no price there, and stand at their last close.
    pub unpriced: &'a [usize],
}

/// A spread's legs, position, cash and waiting order. Only the account can change them.
#[derive(Debug)]
pub(crate) struct Ledger {
    /// How many ledgers the account opened before it.
    pub(super) serial: usize,
    /// What the statement calls the spread.
    pub(super) pair: Pair,
    pub(super) spread_legs: SpreadLegs,
    pub(super) table: Arc<LegTable>,
    /// The fields of each [`LedgerLeg`] that change, a list for each, so that hundreds are quick to sum.
    pub(super) prices: Vec<f64>,
    pub(super) shares: Vec<f64>,
    pub(super) average_prices: Vec<f64>,
    /// The latest price of X.
    price_of_x: f64,
    /// As [`PricePoint::unpriced`].
    pub(super) unpriced: Vec<usize>,
    /// What a wide position's shares cost, at their average prices.
    cost_of_shares: f64,
    /// One for each leg, if any has funding rates.
    pub(super) funding: Vec<FundingState>,
    /// The point up to which its position has paid those.
    pub(super) funded_through: Option<BarPoint>,
    /// The broker's terms, in place of which a leg may have its own.
    pub(super) terms: BrokerSettings,
    /// The series of interest rates, if those terms name one.
    pub(super) interest_rates: Option<Arc<KnownValues>>,
    /// How many of those were known when interest was last charged.
    pub(super) known_rates: usize,
    /// Whether a position pays or earns anything by the night.
    pub(super) has_nightly_costs: bool,
    pub(super) has_funding: bool,
    /// What its fills and costs have added to the account's cash.
    pub(super) cash: f64,
    /// The position, as actors see it.
    pub(super) position: Option<Position>,
    /// The position's gain on shares that it no longer holds, less any slippage that it paid in cash.
    pub(super) realised: f64,
    /// The account's scale that the position's shares reflect.
    pub(super) scale: f64,
    /// What a blend's entry bought of each leg, until its trade takes them.
    pub(super) entered_legs: Vec<TradeLeg>,
    /// As [`Trade::hedge_bought`](crate::Trade::hedge_bought).
    pub(super) hedge_bought: Option<f64>,
    /// The position's fills since its entry.
    pub(super) changes: Vec<FilledChange>,
    /// Whether its position was carried over from the round before.
    pub(super) is_carried: bool,
    pub(super) order: Option<AcceptedOrder>,
    /// What the shares are worth at the latest prices.
    pub(super) exposure: Exposure,
}

impl Ledger {
    pub(super) fn new(
        serial: usize,
        pair: Pair,
        spread_legs: SpreadLegs,
        table: Arc<LegTable>,
        data: &AccountData,
    ) -> Self {
        let (terms, count) = (table.broker, table.holdings.len());
        let mut ledger = Self {
            serial,
            interest_rates: None,
            known_rates: 0,
            has_nightly_costs: false,
            has_funding: false,
            prices: vec![0.0; count],
            shares: vec![0.0; count],
            average_prices: vec![0.0; count],
            price_of_x: 0.0,
            unpriced: Vec::new(),
            cost_of_shares: 0.0,
            funding: Vec::new(),
            funded_through: None,
            table: table.clone(),
            pair,
            spread_legs,
            terms,
            cash: 0.0,
            position: None,
            realised: 0.0,
            scale: 1.0,
            entered_legs: Vec::new(),
            hedge_bought: None,
            changes: Vec::new(),
            is_carried: false,
            order: None,
            exposure: Exposure::default(),
        };
        ledger.take_terms(table, data);
        ledger
    }

    /// Trades on the terms of `table` from now on, with the interest rates of `data`.
    pub(super) fn take_terms(&mut self, table: Arc<LegTable>, data: &AccountData) {
        let rate = table.broker.interest_rate;
        self.terms = table.broker;
        self.interest_rates = rate.series().and_then(|it| data.series.get(it)?.market()).cloned();
        self.known_rates = 0;
        self.has_nightly_costs = table.has_borrow_rate || !rate.is_zero();
        self.has_funding = table.has_funding;
        let funded_legs = if table.has_funding { table.holdings.len() } else { 0 };
        self.funding = vec![FundingState::default(); funded_legs];
        self.table = table;
    }

    /// How many ledgers the account opened before it.
    pub fn serial(&self) -> usize {
        self.serial
    }

    /// Its cash plus its legs: what the spread adds to the account's equity.
    #[inline]
    pub fn equity(&self) -> f64 {
        self.cash + self.exposure.net
    }

    #[inline]
    pub fn position(&self) -> Option<&Position> {
        self.position.as_ref()
    }

    /// Whether its position was carried over from the round before.
    pub fn is_carried(&self) -> bool {
        self.is_carried
    }

    /// The shares that each leg holds.
    pub fn shares(&self) -> &[f64] {
        &self.shares
    }

    /// The leg at this `place`.
    #[inline]
    pub(super) fn leg(&self, place: usize) -> LedgerLeg<'_> {
        LedgerLeg {
            holding: self.table.holdings[place],
            price: self.prices[place],
            shares: self.shares[place],
            average_price: self.average_prices[place],
            multiplier: self.table.multipliers[place],
            terms: &self.table.terms[place],
        }
    }

    #[inline(always)]
    pub(super) fn legs(&self) -> impl Iterator<Item = LedgerLeg<'_>> {
        // With one length for all, the compiler need not check each place.
        let count = self.shares.len();
        let (holdings, terms) = (&self.table.holdings[..count], &self.table.terms[..count]);
        let [prices, shares, average_prices, multipliers] =
            [&self.prices, &self.shares, &self.average_prices, &self.table.multipliers]
                .map(|list| &list[..count]);
        (0..count).map(move |place| LedgerLeg {
            holding: holdings[place],
            price: prices[place],
            shares: shares[place],
            average_price: average_prices[place],
            multiplier: multipliers[place],
            terms: &terms[place],
        })
    }

    /// What `shares` of each leg are worth at the latest prices.
    #[inline]
    pub(super) fn values_of(&self, shares: &[f64]) -> impl Iterator<Item = f64> {
        let legs = shares.iter().zip(&self.prices).zip(&self.table.multipliers);
        legs.map(|((shares, price), multiplier)| shares * price * multiplier)
    }

    /// Whether any of its legs has funding rates.
    #[inline]
    pub fn has_funding(&self) -> bool {
        self.has_funding
    }

    /// The multipliers of Y and X, unless both are 1.
    pub(super) fn multipliers(&self) -> Option<Legs> {
        let all = &self.table.multipliers;
        // A blend's shares are counted with each leg's multiplier.
        let of_x = if self.spread_legs.kind() == SpreadKind::Pair { all[1] } else { 1.0 };
        Some(Legs::new(all[self.spread_legs.y()], of_x)).filter(|it| *it != Legs::new(1.0, 1.0))
    }

    /// Takes the latest prices, and values the position at them.
    #[inline]
    pub(super) fn set_prices(&mut self, point: PricePoint) {
        if let ([y, x], &[new_y, new_x]) = (&mut self.prices[..], point.of_legs) {
            (*y, *x) = (new_y, new_x);
        } else {
            self.prices.copy_from_slice(point.of_legs);
        }
        self.price_of_x = point.of_x;
        self.unpriced.clear();
        if !point.unpriced.is_empty() {
            self.unpriced.extend_from_slice(point.unpriced);
        }
        self.revalue();
    }

    /// Values the position, once a fill has changed its shares.
    pub(super) fn revalue_after_fill(&mut self) {
        if self.spread_legs.is_wide() {
            self.cost_of_shares = self.exposure_at(&self.average_prices).net;
        }
        self.revalue();
    }

    /// Values the position at the latest prices.
    #[inline]
    fn revalue(&mut self) {
        if self.position.is_none() {
            return;
        }
        let mut gain = 0.0;
        if self.spread_legs.is_wide() {
            self.exposure = self.exposure_at(&self.prices);
            gain = self.exposure.net - self.cost_of_shares;
        } else {
            let (mut gross, mut net) = (0.0, 0.0);
            for leg in self.legs() {
                let value = leg.value();
                gross += value.abs();
                net += value;
                gain += leg.value_of(leg.shares, leg.price - leg.average_price);
            }
            self.exposure = Exposure { gross, net, positions: 1 };
        }
        if let Some(position) = &mut self.position {
            position.net_pnl = position.costs.deduct_from(gain + self.realised);
        }
    }

    /// What its shares are worth at `prices`. Separate running sums let the compiler use vector instructions.
    #[inline(never)]
    fn exposure_at(&self, prices: &[f64]) -> Exposure {
        const LANES: usize = 8;
        let (mut gross, mut net) = ([0.0; LANES], [0.0; LANES]);
        let mut add = |lane: usize, value: f64| {
            gross[lane] += value.abs();
            net[lane] += value;
        };
        let [shares, prices, multipliers] =
            [&self.shares, prices, &self.table.multipliers].map(<[f64]>::as_chunks::<LANES>);
        for ((shares, prices), multipliers) in shares.0.iter().zip(prices.0).zip(multipliers.0) {
            for lane in 0..LANES {
                add(lane, shares[lane] * prices[lane] * multipliers[lane]);
            }
        }
        for ((shares, price), multiplier) in shares.1.iter().zip(prices.1).zip(multipliers.1) {
            add(0, shares * price * multiplier);
        }
        Exposure { gross: gross.iter().sum(), net: net.iter().sum(), positions: 1 }
    }

    /// The shares of Y and X that an exit would buy, if there is a position.
    pub fn shares_to_exit(&self) -> Option<Legs> {
        self.position.as_ref()?;
        Some(self.shares_of_y_and_x(&self.shares).map(|held| -held))
    }

    /// What `shares` of Y and X are worth at the latest prices.
    pub fn dollars_of(&self, shares: Legs) -> Legs {
        let dollars = shares.zip(self.prices(), |shares, price| shares * price);
        self.multipliers().map_or(dollars, |it| dollars.zip(it, |dollars, each| dollars * each))
    }

    /// The shares of Y and X that stand for `shares` of each leg.
    pub fn shares_of_y_and_x(&self, shares: &[f64]) -> Legs {
        let legs = &self.spread_legs;
        let of_x = match legs.kind() {
            SpreadKind::Pair => shares[1],
            _ => legs.dollars_of_x(self.values_of(shares)) / self.price_of_x,
        };
        Legs::new(shares[legs.y()], of_x)
    }

    /// The latest prices of Y and X.
    pub fn prices(&self) -> Legs {
        Legs::new(self.prices[self.spread_legs.y()], self.price_of_x)
    }

    /// Why an entry that is too small is refused.
    pub fn under_one_lot(&self) -> &'static str {
        if self.legs().all(|leg| leg.terms.broker.lot == self.terms.lot) {
            "a leg is less than one `broker.lot`"
        } else {
            "a leg is less than one `lot` of its instrument"
        }
    }

    /// Whether an order's shares are counted when it is placed.
    pub fn orders_in_shares(&self) -> bool {
        self.terms.order_in == OrderIn::Shares
    }

    #[inline]
    pub fn has_order(&self) -> bool {
        self.order.is_some()
    }

    #[inline]
    pub fn has_order_due(&self) -> bool {
        self.order.as_ref().is_some_and(|order| order.due_in == 0)
    }

    #[inline]
    pub fn has_order_due_at_open(&self) -> bool {
        self.has_order_due() && self.terms.fill == FillTiming::NextOpen
    }

    /// The spread's bars until its waiting order is due.
    pub fn order_due_in(&self) -> Option<usize> {
        self.order.as_ref().map(|order| order.due_in)
    }

    /// What its waiting order asks for.
    #[inline]
    pub fn waiting(&self) -> Option<&Instruction> {
        self.order.as_ref().map(|order| &order.instruction)
    }
}
