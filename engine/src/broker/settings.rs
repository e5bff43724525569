use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{InvalidSetting, Legs};

/// When an order decided at a close is filled.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FillTiming {
    /// At the close that gave the signal: the paper's assumption, which no trader can meet.
    SameClose,
    /// At the next day's close.
    #[default]
    NextClose,
    /// At the next day's open.
    NextOpen,
}

impl fmt::Display for FillTiming {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::SameClose => "same-close",
            Self::NextClose => "next-close",
            Self::NextOpen => "next-open",
        })
    }
}

/// The value on which an exit's commission is charged.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CostBasis {
    /// The value traded at the exit.
    #[default]
    Traded,
    /// The value traded at the entry, as in the paper's figures.
    Entry,
}

/// The account's capital and the terms on which it trades.
///
/// ```
/// # use spreadline_engine::{BrokerSettings, FillTiming};
/// let broker = BrokerSettings::default().with_cost(0.0005).with_fill(FillTiming::NextOpen);
/// assert!(broker.check().is_ok());
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct BrokerSettings {
    /// The starting cash, in dollars.
    pub capital: f64,
    /// The commission, as a fraction of each leg's value, on entry and on exit.
    pub cost: f64,
    /// The value on which an exit's commission is charged.
    pub cost_basis: CostBasis,
    /// When orders fill.
    pub fill: FillTiming,
    /// The further bars that an order waits, to see what slow execution would cost.
    pub delay: usize,
    /// The yearly fee on the short legs' value, as a fraction, counted actual/360.
    pub borrow_rate: f64,
    /// The fraction by which each fill price moves against the order.
    pub slippage: f64,
}

impl Default for BrokerSettings {
    fn default() -> Self {
        Self {
            capital: 100_000.0,
            cost: 0.002,
            cost_basis: CostBasis::default(),
            fill: FillTiming::default(),
            delay: 0,
            borrow_rate: 0.0,
            slippage: 0.0,
        }
    }
}

impl BrokerSettings {
    /// Sets [`capital`](Self::capital).
    pub const fn with_capital(self, capital: f64) -> Self {
        Self { capital, ..self }
    }

    /// Sets [`cost`](Self::cost).
    pub const fn with_cost(self, cost: f64) -> Self {
        Self { cost, ..self }
    }

    /// Sets [`cost_basis`](Self::cost_basis).
    pub const fn with_cost_basis(self, cost_basis: CostBasis) -> Self {
        Self { cost_basis, ..self }
    }

    /// Sets [`fill`](Self::fill).
    pub const fn with_fill(self, fill: FillTiming) -> Self {
        Self { fill, ..self }
    }

    /// Sets [`delay`](Self::delay).
    pub const fn with_delay(self, delay: usize) -> Self {
        Self { delay, ..self }
    }

    /// Sets [`borrow_rate`](Self::borrow_rate).
    pub const fn with_borrow_rate(self, borrow_rate: f64) -> Self {
        Self { borrow_rate, ..self }
    }

    /// Sets [`slippage`](Self::slippage).
    pub const fn with_slippage(self, slippage: f64) -> Self {
        Self { slippage, ..self }
    }

    /// Checks that the terms are possible.
    ///
    /// # Errors
    /// The first setting out of range.
    pub fn check(&self) -> Result<(), InvalidSetting> {
        let Self { capital, cost, borrow_rate, slippage, .. } = *self;
        InvalidSetting::unless(capital > 0.0, "capital", capital, "above 0")?;
        for (key, value) in [("cost", cost), ("slippage", slippage)] {
            let expected = "a fraction from 0 to below 1 (0.002 is 0.2%)";
            InvalidSetting::unless((0.0..1.0).contains(&value), key, value, expected)?;
        }
        let expected = "a yearly fraction of 0 or more (0.03 is 3%)";
        InvalidSetting::unless(borrow_rate >= 0.0, "borrow_rate", borrow_rate, expected)
    }

    /// The prices at which an order fills when the market is at `market`. A leg is bought where
    /// `direction` is positive, and sold where it is negative.
    #[inline]
    pub fn fill_prices(&self, market: Legs, direction: Legs) -> Legs {
        market.zip(direction, |price, amount| price * (1.0 + self.slippage.copysign(amount)))
    }

    /// The commission on closing `shares`, bought at `entry`, at the prices `exit`.
    #[inline]
    pub fn exit_commission(&self, shares: Legs, entry: Legs, exit: Legs) -> f64 {
        let basis = match self.cost_basis {
            CostBasis::Traded => exit,
            CostBasis::Entry => entry,
        };
        self.cost * shares.map(f64::abs).dot(basis)
    }

    /// The fee for holding `shares`, last priced at `closes`, over `calendar_days`.
    #[inline]
    pub fn borrow_fee(&self, shares: Legs, closes: Legs, calendar_days: f64) -> f64 {
        self.borrow_rate * calendar_days / 360.0 * shares.map(|n| (-n).max(0.0)).dot(closes)
    }
}
