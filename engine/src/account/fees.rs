//! What the broker's terms make of a fill: its prices, its lots and its commission.
//!
//! The account asks leg by leg. The methods that take [`Legs`] give the same answers for a pair's two.

use super::broker::{BrokerSettings, CostBasis};
use crate::Legs;

/// Some shares of one leg, and what they are worth. Both are negative in a sale.
#[derive(Debug, Clone, Copy)]
pub struct Amount {
    /// The shares.
    pub shares: f64,
    /// Their value.
    pub dollars: f64,
}

impl BrokerSettings {
    /// The price paid for one leg, which is bought if `direction` is positive and sold if not.
    #[inline]
    #[doc(hidden)]
    pub fn fill_price(&self, market: f64, direction: f64) -> f64 {
        market * (1.0 + self.slippage.copysign(direction))
    }

    /// What `dollars` buy of one leg at `price`, unless that is less than a lot.
    #[inline]
    #[doc(hidden)]
    pub fn amount_for(&self, dollars: f64, price: f64) -> Option<Amount> {
        // An exact number of lots must not lose one to rounding.
        const SLACK: f64 = 1.0 + 1e-12;
        let exact = dollars / price;
        if self.lot == 0.0 {
            return Some(Amount { shares: exact, dollars });
        }
        let in_lots = (exact / self.lot * SLACK).trunc() * self.lot;
        // A lot too small to count in leaves the shares as they are.
        let shares = if in_lots.is_finite() { in_lots } else { exact };
        (shares != 0.0).then_some(Amount { shares, dollars: shares * price })
    }

    /// The same for a leg of which one share is `multiple` real ones. Those are cut to lots.
    #[inline]
    pub(super) fn amount_in_real_lots(
        &self,
        dollars: f64,
        price: f64,
        multiple: f64,
    ) -> Option<Amount> {
        if multiple == 1.0 {
            return self.amount_for(dollars, price);
        }
        let real = self.amount_for(dollars, price / multiple)?;
        Some(Amount { shares: real.shares / multiple, ..real })
    }

    /// The price at which an exit's shares pay commission.
    #[inline]
    #[doc(hidden)]
    pub fn exit_price_charged(&self, entry_price: f64, exit_price: f64) -> f64 {
        match self.cost_basis {
            CostBasis::Traded => exit_price,
            CostBasis::Entry => entry_price,
        }
    }

    /// The commission on one fill of `legs`. A leg of no shares pays none.
    #[inline]
    #[doc(hidden)]
    pub fn commission_on(&self, legs: impl IntoIterator<Item = Amount>) -> f64 {
        if self.cost_per_share == 0.0 && self.min_cost == 0.0 {
            return self.cost * legs.into_iter().map(|leg| leg.dollars.abs()).sum::<f64>();
        }
        let of_leg = |leg: Amount| {
            let due = self.cost * leg.dollars.abs() + self.cost_per_share * leg.shares.abs();
            if leg.shares == 0.0 { 0.0 } else { due.max(self.min_cost) }
        };
        legs.into_iter().map(of_leg).sum()
    }

    /// The prices at which an order fills when the market is at `market`. A leg is bought where
    /// `direction` is positive, and sold where it is negative.
    #[inline]
    #[doc(hidden)]
    pub fn fill_prices(&self, market: Legs, direction: Legs) -> Legs {
        market.zip(direction, |price, direction| self.fill_price(price, direction))
    }

    /// The commission on closing `shares`, bought at `entry`, at the prices `exit`.
    #[inline]
    #[doc(hidden)]
    pub fn exit_commission(&self, shares: Legs, entry: Legs, exit: Legs) -> f64 {
        let prices = entry.zip(exit, |entry, exit| self.exit_price_charged(entry, exit));
        self.commission(shares, shares.zip(prices, |shares, price| shares * price))
    }

    /// The commission on a fill of `shares` that are worth `dollars`. A leg of no shares pays none.
    #[inline]
    #[doc(hidden)]
    pub fn commission(&self, shares: Legs, dollars: Legs) -> f64 {
        self.commission_on([
            Amount { shares: shares.y, dollars: dollars.y },
            Amount { shares: shares.x, dollars: dollars.x },
        ])
    }

    /// The shares that `dollars` buy at `prices`, and what they are worth. There are none if a leg
    /// is less than a lot.
    #[inline]
    #[doc(hidden)]
    pub fn purchase(&self, dollars: Legs, prices: Legs) -> Option<(Legs, Legs)> {
        let y = self.amount_for(dollars.y, prices.y)?;
        let x = self.amount_for(dollars.x, prices.x)?;
        Some((Legs::new(y.shares, x.shares), Legs::new(y.dollars, x.dollars)))
    }
}
