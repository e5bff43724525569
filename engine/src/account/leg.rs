//! One leg of a spread, as the account keeps it.

use std::sync::Arc;

use super::broker::{BrokerSettings, OrderIn};
use super::data::{FundingRate, SymbolData};
use super::fees::Amount;
use super::holdings::{HoldingId, Holdings};
use super::instrument::InstrumentKind;
use crate::Stamp;

/// The terms on which a leg trades.
#[derive(Debug)]
pub(super) struct LegTerms {
    /// The broker's, with the symbol's own in their place.
    pub broker: BrokerSettings,
    pub data: Option<Arc<SymbolData>>,
    /// Whether it pays a borrow fee and interest.
    pub is_cash: bool,
}

/// One leg of a spread.
#[derive(Debug)]
pub(super) struct LedgerLeg {
    pub holding: HoldingId,
    /// The latest price that was released.
    pub price: f64,
    /// The shares held; negative is short.
    pub shares: f64,
    /// The average price that was paid for them, slippage included.
    pub average_price: f64,
    /// One share is worth its price times this.
    pub multiplier: f64,
    pub terms: Arc<LegTerms>,
    /// The close on which funding is paid: that of the spread's bar before this one.
    pub funded_price: f64,
    /// The place of the first funding rate that the shares have yet to pay.
    pub next_rate: usize,
}

impl LegTerms {
    pub fn new(broker: &BrokerSettings, data: Option<&Arc<SymbolData>>) -> Arc<Self> {
        Arc::new(Self {
            broker: data.map_or(*broker, |data| data.instrument.terms(broker)),
            is_cash: data.is_none_or(|data| data.kind() == InstrumentKind::Cash),
            data: data.cloned(),
        })
    }

    /// The symbol's funding rates, oldest first.
    pub fn funding(&self) -> &[FundingRate] {
        self.data.as_ref().map_or(&[], |data| &data.funding)
    }

    /// The real shares that one of the account's stands for on the bar of `now`, if that is known.
    pub fn known_adjustment(&self, now: Stamp) -> Option<f64> {
        self.data.as_ref()?.adjustments.at_close_of(now)
    }

    /// The same, if the leg's lots and fees count real shares.
    pub fn adjustment(&self, now: Stamp) -> Option<f64> {
        let instrument = &self.data.as_ref()?.instrument;
        let counts_real_shares =
            self.broker.order_in == OrderIn::Shares || instrument.counts_real_shares();
        self.known_adjustment(now).filter(|_| counts_real_shares)
    }

    /// The yearly fee on its value when it is short.
    pub fn borrow_rate(&self) -> f64 {
        if self.is_cash { self.broker.borrow_rate } else { 0.0 }
    }

    /// The commission on one order of `amount`, whose fee for each share counts real shares.
    pub fn commission(&self, amount: Amount, now: Stamp) -> f64 {
        let shares = amount.shares * self.adjustment(now).unwrap_or(1.0);
        self.broker.commission_on([Amount { shares, ..amount }])
    }
}

impl LedgerLeg {
    pub fn new(holding: HoldingId, terms: Arc<LegTerms>) -> Self {
        let multiplier = terms.data.as_ref().and_then(|data| data.instrument.multiplier);
        Self {
            holding,
            price: 0.0,
            shares: 0.0,
            average_price: 0.0,
            multiplier: multiplier.unwrap_or(1.0),
            terms,
            funded_price: 0.0,
            next_rate: 0,
        }
    }

    /// What `shares` are worth at `price`.
    #[inline]
    pub fn value_of(&self, shares: f64, price: f64) -> f64 {
        shares * price * self.multiplier
    }

    /// What its own shares are worth at the latest price; negative is short.
    #[inline]
    pub fn value(&self) -> f64 {
        self.value_of(self.shares, self.price)
    }

    /// `shares`, with their value at `price`.
    pub fn amount_of(&self, shares: f64, price: f64) -> Amount {
        Amount { shares, dollars: self.value_of(shares, price) }
    }

    /// What `dollars` buy at `price`, cut to lots of real shares, unless that is less than a lot.
    pub fn amount_for(
        &self,
        dollars: f64,
        price: f64,
        holdings: &Holdings,
        now: Stamp,
    ) -> Option<Amount> {
        let multiple = self.real_shares_in_one(holdings, now);
        self.terms.broker.amount_in_real_lots(dollars, price * self.multiplier, multiple)
    }

    /// `shares`, cut to lots of real shares, unless that leaves none.
    pub fn cut_to_lots(&self, shares: f64, holdings: &Holdings, now: Stamp) -> Option<f64> {
        let multiple = self.real_shares_in_one(holdings, now);
        Some(self.terms.broker.amount_in_real_lots(shares, 1.0, multiple)?.shares)
    }

    fn real_shares_in_one(&self, holdings: &Holdings, now: Stamp) -> f64 {
        self.terms.adjustment(now).unwrap_or(holdings.multiple(self.holding))
    }

    /// The part of a purchase of `shares` that closes some of its own. Both are negative in a sale.
    fn closing_part(&self, shares: f64) -> f64 {
        shares.clamp((-self.shares).min(0.0), (-self.shares).max(0.0))
    }

    /// A purchase of `shares` at `price`, with the value on which it pays commission.
    pub fn amount_charged(&self, shares: f64, price: f64) -> Amount {
        let closing = self.closing_part(shares);
        let closing_price = self.terms.broker.exit_price_charged(self.average_price, price);
        let dollars =
            self.value_of(closing, closing_price) + self.value_of(shares - closing, price);
        Amount { shares, dollars }
    }

    /// Trades at `price` until it holds `shares`, and returns the gain on any that this closes.
    pub fn trade_to(&mut self, shares: f64, price: f64) -> f64 {
        let bought = shares - self.shares;
        let closing = self.closing_part(bought);
        let gain = self.value_of(-closing, price - self.average_price);
        let (kept, opened) = (self.shares + closing, bought - closing);
        if opened != 0.0 {
            self.average_price = (kept * self.average_price + opened * price) / (kept + opened);
        }
        self.shares = shares;
        gain
    }
}
