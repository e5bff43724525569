//! The legs of a spread, as the account keeps them.

use std::sync::Arc;

use super::broker::{BrokerSettings, OrderIn};
use super::data::{AccountData, FundingRate, SymbolData};
use super::fees::Amount;
use super::holdings::Holdings;
use super::instrument::InstrumentKind;
use super::symbol_values::HoldingId;
use crate::Stamp;
use crate::market::LegSet;

/// The terms on which a leg trades.
#[derive(Debug)]
pub(super) struct LegTerms {
    /// The broker's, with the symbol's own in their place.
    pub broker: BrokerSettings,
    pub data: Option<Arc<SymbolData>>,
    /// Whether it pays a borrow fee and interest.
    pub is_cash: bool,
}

/// What is fixed about some legs for a round. The spreads of one [`LegSet`] share it.
#[derive(Debug)]
pub(super) struct LegTable {
    pub set: Arc<LegSet>,
    /// The broker's terms, in place of which a leg may have its own.
    pub broker: BrokerSettings,
    pub holdings: Vec<HoldingId>,
    /// One share is worth its price times this.
    pub multipliers: Vec<f64>,
    pub terms: Vec<Arc<LegTerms>>,
    /// Whether no leg has terms of its own. Fees are then worked out on the legs' total, in the order that
    /// the sweep's kernel matches to the last bit.
    pub has_brokers_terms: bool,
    /// Whether any leg has each of these.
    pub has_borrow_rate: bool,
    pub has_funding: bool,
    pub has_initial_margin: bool,
    pub has_maintenance_margin: bool,
}

/// One leg of a ledger, as it stands.
#[derive(Debug, Clone, Copy)]
pub(super) struct LedgerLeg<'a> {
    pub holding: HoldingId,
    /// The latest price that was released.
    pub price: f64,
    /// The shares held; negative is short.
    pub shares: f64,
    /// The average price that was paid for them, slippage included.
    pub average_price: f64,
    pub multiplier: f64,
    pub terms: &'a LegTerms,
}

impl LegTable {
    /// The legs of `set`, each of which is given its place and its margins among the `holdings`.
    pub fn new(
        set: Arc<LegSet>,
        broker: BrokerSettings,
        data: &AccountData,
        holdings: &mut Holdings,
    ) -> Self {
        let brokers_terms = LegTerms::new(&broker, None);
        let (mut ids, mut multipliers, mut terms) = (Vec::new(), Vec::new(), Vec::new());
        for symbol in set.symbols() {
            let own = data.symbols.get(symbol.as_str());
            let leg_terms =
                own.map_or_else(|| brokers_terms.clone(), |own| LegTerms::new(&broker, Some(own)));
            let id = holdings.id_of(symbol);
            holdings.set_margins(id, &leg_terms.broker);
            ids.push(id);
            multipliers.push(own.and_then(|own| own.instrument.multiplier).unwrap_or(1.0));
            terms.push(leg_terms);
        }
        Self {
            has_brokers_terms: terms.iter().all(|it| it.data.is_none()),
            has_borrow_rate: terms.iter().any(|it| it.borrow_rate() > 0.0),
            has_funding: terms.iter().any(|it| it.is_perpetual()),
            has_initial_margin: terms.iter().any(|it| it.broker.initial_margin.is_some()),
            has_maintenance_margin: terms.iter().any(|it| it.broker.maintenance_margin.is_some()),
            set,
            broker,
            holdings: ids,
            multipliers,
            terms,
        }
    }
}

impl LegTerms {
    pub fn new(broker: &BrokerSettings, data: Option<&Arc<SymbolData>>) -> Arc<Self> {
        Arc::new(Self {
            broker: data.map_or(*broker, |data| data.instrument.terms(broker)),
            is_cash: data.is_none_or(|data| data.kind() == InstrumentKind::Cash),
            data: data.cloned(),
        })
    }

    /// Whether it pays funding. A paper account may not know any of its rates yet.
    fn is_perpetual(&self) -> bool {
        self.data.as_ref().is_some_and(|data| data.kind() == InstrumentKind::Perpetual)
    }

    /// The symbol's funding rates, oldest first.
    pub fn funding(&self) -> &[FundingRate] {
        self.data.as_ref().map_or(&[], |data| &data.funding)
    }

    /// The real shares that one of the account's stands for on the bar of `now`, if that is known.
    #[inline]
    pub fn known_adjustment(&self, now: Stamp) -> Option<f64> {
        self.data.as_ref()?.adjustments.at_close_of(now)
    }

    /// The same, if the leg's lots and fees count real shares.
    #[inline]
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
    #[inline]
    pub fn commission(&self, amount: Amount, now: Stamp) -> f64 {
        let shares = amount.shares * self.adjustment(now).unwrap_or(1.0);
        self.broker.commission_on([Amount { shares, ..amount }])
    }
}

impl LedgerLeg<'_> {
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
    #[inline]
    pub fn amount_of(&self, shares: f64, price: f64) -> Amount {
        Amount { shares, dollars: self.value_of(shares, price) }
    }

    /// What `dollars` buy at `price`, cut to lots of real shares, unless that is less than a lot.
    #[inline]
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

    #[inline]
    fn real_shares_in_one(&self, holdings: &Holdings, now: Stamp) -> f64 {
        self.terms.adjustment(now).unwrap_or(holdings.multiple(self.holding))
    }

    /// The part of a purchase of `shares` that closes some of its own. Both are negative in a sale.
    #[inline]
    fn closing_part(&self, shares: f64) -> f64 {
        shares.clamp((-self.shares).min(0.0), (-self.shares).max(0.0))
    }

    /// A purchase of `shares` at `price`, with the value on which it pays commission.
    #[inline]
    pub fn amount_charged(&self, shares: f64, price: f64) -> Amount {
        let closing = self.closing_part(shares);
        let closing_price = self.terms.broker.exit_price_charged(self.average_price, price);
        let dollars =
            self.value_of(closing, closing_price) + self.value_of(shares - closing, price);
        Amount { shares, dollars }
    }

    /// What comes of trading at `price` until it holds `shares`: the gain on any that this closes, and
    /// the average price of those that it then holds.
    pub fn after_trading_to(&self, shares: f64, price: f64) -> (f64, f64) {
        let bought = shares - self.shares;
        let closing = self.closing_part(bought);
        let gain = self.value_of(-closing, price - self.average_price);
        let (kept, opened) = (self.shares + closing, bought - closing);
        if opened == 0.0 {
            return (gain, self.average_price);
        }
        (gain, (kept * self.average_price + opened * price) / (kept + opened))
    }
}
