//! The shares of one trade, and what they cost and are worth: a pair's two legs, or a basket's.

use spreadline_engine::book::Amount;
use spreadline_engine::{BrokerSettings, Legs};

use super::indicators::{BasketLeg, FillPoint, WindowIndicators};

pub(super) enum Shares {
    Pair {
        shares: Legs,
        entry_prices: Legs,
    },
    /// Each leg's shares, with the price that they were bought at.
    Basket(Vec<(f64, f64)>),
}

/// What a fill comes to.
#[derive(Default)]
pub(super) struct FillTotals {
    /// What its shares are worth at the prices paid; negative in a sale.
    pub value: f64,
    pub commission: f64,
    pub slippage: f64,
}

impl Shares {
    /// Buys so many `dollars` of Y and X, unless a leg is less than a lot.
    pub fn buy(
        indicators: &WindowIndicators,
        dollars: Legs,
        at: FillPoint,
    ) -> Option<(Self, FillTotals)> {
        let broker = &indicators.strategy.broker;
        if let Some(legs) = &indicators.basket {
            return Self::buy_basket(broker, legs, dollars, at);
        }
        let market_prices = indicators.pair_prices(at);
        let entry_prices = broker.fill_prices(market_prices, dollars);
        let (shares, dollars) = broker.purchase(dollars, entry_prices)?;
        let totals = FillTotals {
            value: shares.dot(entry_prices),
            commission: broker.commission(shares, dollars),
            slippage: slippage(shares, entry_prices, market_prices),
        };
        Some((Self::Pair { shares, entry_prices }, totals))
    }

    fn buy_basket(
        broker: &BrokerSettings,
        legs: &[BasketLeg],
        dollars: Legs,
        at: FillPoint,
    ) -> Option<(Self, FillTotals)> {
        let (mut held, mut amounts, mut totals) = (Vec::new(), Vec::new(), FillTotals::default());
        for (place, leg) in legs.iter().enumerate() {
            let wanted = if place == 0 { dollars.y } else { dollars.x * leg.weight };
            let price = broker.fill_price(leg.price(at), wanted);
            let amount = broker.amount_for(wanted, price)?;
            totals.add_leg(amount.shares, price, leg.price(at));
            held.push((amount.shares, price));
            amounts.push(amount);
        }
        totals.commission = broker.commission_on(amounts);
        Some((Self::Basket(held), totals))
    }

    /// Sells them all.
    #[inline]
    pub fn sell(&self, indicators: &WindowIndicators, at: FillPoint) -> FillTotals {
        let broker = &indicators.strategy.broker;
        match self {
            Self::Pair { shares, entry_prices } => {
                let (sold, market_prices) = (shares.map(|it| -it), indicators.pair_prices(at));
                let prices = broker.fill_prices(market_prices, sold);
                FillTotals {
                    value: sold.dot(prices),
                    commission: broker.exit_commission(sold, *entry_prices, prices),
                    slippage: slippage(sold, prices, market_prices),
                }
            }
            Self::Basket(held) => {
                let mut totals = FillTotals::default();
                let amounts = with_legs(held, indicators).map(|(shares, entry_price, leg)| {
                    let price = broker.fill_price(leg.price(at), -shares);
                    totals.add_leg(-shares, price, leg.price(at));
                    let charged = broker.exit_price_charged(entry_price, price);
                    Amount { shares: -shares, dollars: -shares * charged }
                });
                let commission = broker.commission_on(amounts);
                FillTotals { commission, ..totals }
            }
        }
    }

    /// The sum of the legs' absolute values at the entry.
    pub fn gross_at_entry(&self) -> f64 {
        match self {
            Self::Pair { shares, entry_prices } => shares.map(f64::abs).dot(*entry_prices),
            Self::Basket(held) => held.iter().map(|(shares, price)| shares.abs() * price).sum(),
        }
    }

    /// What they are worth at the close of `bar`.
    #[inline]
    pub fn value_on(&self, indicators: &WindowIndicators, bar: usize) -> f64 {
        match self {
            Self::Pair { shares, .. } => shares.dot(indicators.bars[bar].close),
            Self::Basket(held) => {
                with_legs(held, indicators).map(|(shares, _, leg)| shares * leg.closes[bar]).sum()
            }
        }
    }

    /// The borrow fee for so many `nights` after `bar`.
    #[inline]
    pub fn borrow_fee(&self, indicators: &WindowIndicators, bar: usize, nights: f64) -> f64 {
        let broker = &indicators.strategy.broker;
        match self {
            Self::Pair { shares, .. } => {
                broker.borrow_fee(*shares, indicators.bars[bar].close, nights)
            }
            Self::Basket(held) => {
                let legs = with_legs(held, indicators);
                let short = legs.map(|(shares, _, leg)| (-shares).max(0.0) * leg.closes[bar]);
                broker.borrow_fee_on(short.sum(), nights)
            }
        }
    }
}

/// Each of a basket's legs: the shares `held`, their entry's price, and its prices.
#[inline]
fn with_legs<'a>(
    held: &'a [(f64, f64)],
    indicators: &'a WindowIndicators,
) -> impl Iterator<Item = (f64, f64, &'a BasketLeg<'a>)> {
    let legs = indicators.basket.as_deref().unwrap_or_default();
    held.iter().zip(legs).map(|((shares, price), leg)| (*shares, *price, leg))
}

impl FillTotals {
    fn add_leg(&mut self, shares: f64, price: f64, market_price: f64) {
        self.value += shares * price;
        self.slippage += shares * (price - market_price);
    }
}

/// What it costs to buy `shares`, which are negative in a sale, at `prices` and not at the market's.
#[inline]
fn slippage(shares: Legs, prices: Legs, market_prices: Legs) -> f64 {
    shares.dot(prices.zip(market_prices, |paid, market| paid - market))
}
