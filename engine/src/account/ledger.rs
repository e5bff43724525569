//! One spread's part of the account.

use std::sync::Arc;

use super::broker::{BrokerSettings, FillTiming, OrderIn};
use super::data::AccountData;
use super::holdings::Holdings;
use super::leg::{LedgerLeg, LegTerms};
use super::order::{AcceptedOrder, Instruction};
use crate::market::{KnownValues, SpreadLegs};
use crate::{Exposure, FilledChange, Legs, Pair, Position};

/// A spread's legs, position, cash and waiting order. Only the account can change them.
#[derive(Debug)]
pub(crate) struct Ledger {
    /// What the statement calls the spread.
    pub(super) pair: Pair,
    pub(super) spread_legs: SpreadLegs,
    pub(super) legs: Vec<LedgerLeg>,
    /// The broker's terms, in place of which a leg may have its own.
    pub(super) terms: BrokerSettings,
    /// Whether no leg has. Fees are then worked out on the legs' total, in the order that the sweep's
    /// kernel matches to the last bit.
    pub(super) has_brokers_terms: bool,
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
        pair: Pair,
        spread_legs: SpreadLegs,
        holdings: &mut Holdings,
        terms: BrokerSettings,
        data: &AccountData,
    ) -> Self {
        let brokers_terms = LegTerms::new(&terms, None);
        let mut legs = Vec::new();
        for symbol in spread_legs.symbols() {
            let leg_terms = match data.symbols.get(symbol.as_str()) {
                Some(own) => LegTerms::new(&terms, Some(own)),
                None => brokers_terms.clone(),
            };
            let holding = holdings.id_of(symbol);
            holdings.set_margins(holding, &leg_terms.broker);
            legs.push(LedgerLeg::new(holding, leg_terms));
        }
        let borrows = legs.iter().any(|leg| leg.terms.borrow_rate() > 0.0);
        Self {
            interest_rates: terms
                .interest_rate
                .series()
                .and_then(|it| data.series.get(it)?.market())
                .cloned(),
            known_rates: 0,
            has_brokers_terms: legs.iter().all(|leg| leg.terms.data.is_none()),
            has_nightly_costs: borrows || !terms.interest_rate.is_zero(),
            has_funding: legs.iter().any(|leg| !leg.terms.funding().is_empty()),
            legs,
            pair,
            spread_legs,
            terms,
            cash: 0.0,
            position: None,
            realised: 0.0,
            scale: 1.0,
            changes: Vec::new(),
            is_carried: false,
            order: None,
            exposure: Exposure::default(),
        }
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
    pub fn shares(&self) -> impl Iterator<Item = f64> {
        self.legs.iter().map(|leg| leg.shares)
    }

    /// Whether any of its legs has funding rates.
    #[inline]
    pub fn has_funding(&self) -> bool {
        self.has_funding
    }

    /// The multipliers of Y and X, unless both are 1.
    pub(super) fn multipliers(&self) -> Option<Legs> {
        let [y, x] = &self.legs[..] else { return None };
        Some(Legs::new(y.multiplier, x.multiplier)).filter(|it| *it != Legs::new(1.0, 1.0))
    }

    /// Values the position at the latest prices.
    #[inline]
    pub(super) fn revalue(&mut self) {
        let Some(position) = &mut self.position else { return };
        let (mut gross, mut net, mut gain) = (0.0, 0.0, 0.0);
        for leg in &self.legs {
            let value = leg.value();
            gross += value.abs();
            net += value;
            gain += leg.value_of(leg.shares, leg.price - leg.average_price);
        }
        self.exposure = Exposure { gross, net, positions: 1 };
        position.net_pnl = position.costs.deduct_from(gain + self.realised);
    }

    /// The shares of Y and X that an exit would buy, if there is a position.
    pub fn shares_to_exit(&self) -> Option<Legs> {
        self.position.as_ref()?;
        Some(self.spread_legs.shares_of_y_and_x(&self.legs, |leg| -leg.shares, |leg| leg.price))
    }

    /// What `shares` of Y and X are worth at the latest prices.
    pub fn dollars_of(&self, shares: Legs) -> Legs {
        let dollars = shares.zip(self.prices(), |shares, price| shares * price);
        self.multipliers().map_or(dollars, |it| dollars.zip(it, |dollars, each| dollars * each))
    }

    /// The shares of Y and X that stand for `shares` of each leg.
    pub fn shares_of_y_and_x(&self, shares: &[f64]) -> Legs {
        let legs = Vec::from_iter(self.legs.iter().zip(shares));
        self.spread_legs.shares_of_y_and_x(&legs, |(_, shares)| **shares, |(leg, _)| leg.price)
    }

    /// The latest prices of Y and X.
    pub(super) fn prices(&self) -> Legs {
        self.spread_legs.prices_of_y_and_x(&self.legs, |leg| leg.price)
    }

    /// Why an entry that is too small is refused.
    pub fn under_one_lot(&self) -> &'static str {
        if self.legs.iter().all(|leg| leg.terms.broker.lot == self.terms.lot) {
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

    /// What its waiting order asks for.
    #[inline]
    pub fn waiting(&self) -> Option<&Instruction> {
        self.order.as_ref().map(|order| &order.instruction)
    }
}
