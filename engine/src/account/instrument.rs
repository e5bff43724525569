//! A symbol's own terms, as a user sets them.

use serde::{Deserialize, Serialize};

use super::broker::BrokerSettings;
use crate::InvalidSetting;
use crate::market::Currency;

/// What a symbol is, which decides what it costs to hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum InstrumentKind {
    /// A share, a fund or a coin. It pays a borrow fee when short, and interest on its value.
    #[default]
    Cash,
    /// A future, which pays neither.
    Future,
    /// A future that never expires. It pays neither, and pays funding.
    Perpetual,
}

/// A symbol's own terms. Each that is left out is the broker's, or has the default that it names.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Instrument {
    /// By default it is cash, or a perpetual if it has funding rates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<InstrumentKind>,
    /// One unit is worth its price times this, which is 1 by default. Shares count units.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub multiplier: Option<f64>,
    /// The currency of its prices, which by default is the account's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub currency: Option<Currency>,
    /// As [`BrokerSettings::cost`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<f64>,
    /// As [`BrokerSettings::cost_per_share`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost_per_share: Option<f64>,
    /// As [`BrokerSettings::min_cost`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_cost: Option<f64>,
    /// As [`BrokerSettings::slippage`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slippage: Option<f64>,
    /// As [`BrokerSettings::lot`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lot: Option<f64>,
    /// As [`BrokerSettings::borrow_rate`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub borrow_rate: Option<f64>,
    /// As [`BrokerSettings::initial_margin`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub initial_margin: Option<f64>,
    /// As [`BrokerSettings::maintenance_margin`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub maintenance_margin: Option<f64>,
}

impl Instrument {
    /// The terms on which `broker` trades this symbol.
    pub fn terms(&self, broker: &BrokerSettings) -> BrokerSettings {
        BrokerSettings {
            cost: self.cost.unwrap_or(broker.cost),
            cost_per_share: self.cost_per_share.unwrap_or(broker.cost_per_share),
            min_cost: self.min_cost.unwrap_or(broker.min_cost),
            slippage: self.slippage.unwrap_or(broker.slippage),
            lot: self.lot.unwrap_or(broker.lot),
            borrow_rate: self.borrow_rate.unwrap_or(broker.borrow_rate),
            initial_margin: self.initial_margin.or(broker.initial_margin),
            maintenance_margin: self.maintenance_margin.or(broker.maintenance_margin),
            ..*broker
        }
    }

    /// Whether it has terms of its own that count shares. Those then count real shares, where the
    /// prices' adjustment is known.
    #[doc(hidden)]
    pub fn counts_real_shares(&self) -> bool {
        self.lot.is_some() || self.cost_per_share.is_some()
    }

    /// Checks that its terms are possible, with those that it takes from `broker`.
    ///
    /// # Errors
    /// The first setting out of range.
    pub fn check(&self, broker: &BrokerSettings) -> Result<(), InvalidSetting> {
        let multiplier = self.multiplier.unwrap_or(1.0);
        let is_possible = (1e-12..=1e12).contains(&multiplier);
        let expected = "above 0, from 1e-12 to 1e12 (one unit is worth its price times this)";
        InvalidSetting::unless(is_possible, "multiplier", multiplier, expected)?;
        self.terms(broker).check()
    }
}
