//! Copies of the broker's settings that another crate can take apart with no `..` and no `_` arm.
//!
//! The real types are `#[non_exhaustive]`, so a pattern in another crate would pass over a new
//! field in silence. The sweep's kernel must not do that. A new field or variant first fails to
//! compile here. Add it to the copy, and it then fails in `research/src/sweep/kernel/gate.rs`, where
//! you decide what the kernel does with it.
//!
//! Nothing here is promised to users: these types grow whenever the real ones do.

#![allow(missing_docs, reason = "each field and variant is documented on the type that it copies")]

use crate::{BrokerSettings, CostBasis, FillTiming, InterestRate, OrderIn};

/// Every field of [`BrokerSettings`].
#[derive(Debug, Clone, Copy)]
pub struct BrokerFields {
    pub capital: f64,
    pub cost: f64,
    pub cost_per_share: f64,
    pub min_cost: f64,
    pub lot: f64,
    pub cost_basis: CostBasisVariant,
    pub fill: FillTimingVariant,
    pub delay: usize,
    pub borrow_rate: f64,
    pub slippage: f64,
    pub order_in: OrderInVariant,
    pub interest_rate: InterestRate,
    pub initial_margin: Option<f64>,
    pub maintenance_margin: Option<f64>,
    pub liquidation_fee: f64,
    pub netting: bool,
}

impl From<&BrokerSettings> for BrokerFields {
    fn from(broker: &BrokerSettings) -> Self {
        let BrokerSettings {
            capital,
            cost,
            cost_per_share,
            min_cost,
            lot,
            cost_basis,
            fill,
            delay,
            borrow_rate,
            slippage,
            order_in,
            interest_rate,
            initial_margin,
            maintenance_margin,
            liquidation_fee,
            netting,
        } = *broker;
        let order_in = match order_in {
            OrderIn::Dollars => OrderInVariant::Dollars,
            OrderIn::Shares => OrderInVariant::Shares,
        };
        let cost_basis = match cost_basis {
            CostBasis::Traded => CostBasisVariant::Traded,
            CostBasis::Entry => CostBasisVariant::Entry,
        };
        let fill = match fill {
            FillTiming::SameClose => FillTimingVariant::SameClose,
            FillTiming::NextClose => FillTimingVariant::NextClose,
            FillTiming::NextOpen => FillTimingVariant::NextOpen,
        };
        Self {
            capital,
            cost,
            cost_per_share,
            min_cost,
            lot,
            cost_basis,
            fill,
            delay,
            borrow_rate,
            slippage,
            order_in,
            interest_rate,
            initial_margin,
            maintenance_margin,
            liquidation_fee,
            netting,
        }
    }
}

/// Every variant of [`CostBasis`].
#[derive(Debug, Clone, Copy)]
pub enum CostBasisVariant {
    Traded,
    Entry,
}

/// Every variant of [`OrderIn`].
#[derive(Debug, Clone, Copy)]
pub enum OrderInVariant {
    Dollars,
    Shares,
}

/// Every variant of [`FillTiming`].
#[derive(Debug, Clone, Copy)]
pub enum FillTimingVariant {
    SameClose,
    NextClose,
    NextOpen,
}
