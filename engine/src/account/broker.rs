//! The broker's terms, as a user sets them.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::interest_rate::InterestRate;
use crate::InvalidSetting;

const MOST_MONEY: f64 = 1e15;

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

/// What an entry orders, and so when its shares are counted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum OrderIn {
    /// An amount of money, whose shares are counted at the fill's prices.
    #[default]
    Dollars,
    /// Shares that are counted at the close that decides the entry, as a real order's are.
    Shares,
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
    /// A further commission, in dollars for each share.
    #[serde(skip_serializing_if = "is_default")]
    pub cost_per_share: f64,
    /// The least commission on a leg at each fill, in dollars.
    #[serde(skip_serializing_if = "is_default")]
    pub min_cost: f64,
    /// Each leg's shares are cut to a multiple of this. Zero allows any fraction.
    #[serde(skip_serializing_if = "is_default")]
    pub lot: f64,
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
    /// When an entry's shares are counted.
    #[serde(skip_serializing_if = "is_default")]
    pub order_in: OrderIn,
    /// The yearly rate on the cash legs' net value, counted actual/360. A net short earns it.
    #[serde(skip_serializing_if = "is_default")]
    pub interest_rate: InterestRate,
    /// The fraction of what is held that equity must cover, for an entry to be accepted.
    #[serde(skip_serializing_if = "is_default")]
    pub initial_margin: Option<f64>,
    /// The fraction that equity must cover at each close, or every position is closed.
    #[serde(skip_serializing_if = "is_default")]
    pub maintenance_margin: Option<f64>,
    /// A further commission on what such a margin call closes, as a fraction of its value.
    #[serde(skip_serializing_if = "is_default")]
    pub liquidation_fee: f64,
    /// Whether the spreads' fills at the same prices are one order for each symbol.
    #[serde(skip_serializing_if = "is_default")]
    pub netting: bool,
}

/// Terms that aren't used aren't written, so that a stored scenario stays as it was.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Default for BrokerSettings {
    fn default() -> Self {
        Self {
            capital: 100_000.0,
            cost: 0.002,
            cost_per_share: 0.0,
            min_cost: 0.0,
            lot: 0.0,
            cost_basis: CostBasis::default(),
            fill: FillTiming::default(),
            delay: 0,
            borrow_rate: 0.0,
            slippage: 0.0,
            order_in: OrderIn::default(),
            interest_rate: InterestRate::default(),
            initial_margin: None,
            maintenance_margin: None,
            liquidation_fee: 0.0,
            netting: false,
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

    /// Sets [`cost_per_share`](Self::cost_per_share).
    pub const fn with_cost_per_share(self, cost_per_share: f64) -> Self {
        Self { cost_per_share, ..self }
    }

    /// Sets [`min_cost`](Self::min_cost).
    pub const fn with_min_cost(self, min_cost: f64) -> Self {
        Self { min_cost, ..self }
    }

    /// Sets [`lot`](Self::lot).
    pub const fn with_lot(self, lot: f64) -> Self {
        Self { lot, ..self }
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

    /// Sets [`order_in`](Self::order_in).
    pub const fn with_order_in(self, order_in: OrderIn) -> Self {
        Self { order_in, ..self }
    }

    /// Sets [`interest_rate`](Self::interest_rate).
    pub fn with_interest_rate(self, rate: impl Into<InterestRate>) -> Self {
        Self { interest_rate: rate.into(), ..self }
    }

    /// Sets [`initial_margin`](Self::initial_margin) and
    /// [`maintenance_margin`](Self::maintenance_margin).
    pub const fn with_margins(self, initial: f64, maintenance: f64) -> Self {
        Self { initial_margin: Some(initial), maintenance_margin: Some(maintenance), ..self }
    }

    /// Sets [`liquidation_fee`](Self::liquidation_fee).
    pub const fn with_liquidation_fee(self, liquidation_fee: f64) -> Self {
        Self { liquidation_fee, ..self }
    }

    /// Sets [`netting`](Self::netting).
    pub const fn with_netting(self, netting: bool) -> Self {
        Self { netting, ..self }
    }

    /// Checks that the terms are possible.
    ///
    /// # Errors
    /// The first setting out of range.
    pub fn check(&self) -> Result<(), InvalidSetting> {
        let Self { capital, cost, borrow_rate, slippage, .. } = *self;
        InvalidSetting::unless(capital > 0.0, "capital", capital, "above 0")?;
        let expected = "at most 1e15, beyond which cents are lost";
        InvalidSetting::unless(capital <= MOST_MONEY, "capital", capital, expected)?;
        let fees = [("cost_per_share", self.cost_per_share), ("min_cost", self.min_cost)];
        for (key, value) in fees.into_iter().chain([("lot", self.lot)]) {
            InvalidSetting::unless(
                (0.0..=MOST_MONEY).contains(&value),
                key,
                value,
                "from 0 to 1e15",
            )?;
        }
        for (key, value) in
            [("cost", cost), ("slippage", slippage), ("liquidation_fee", self.liquidation_fee)]
        {
            let expected = "a fraction from 0 to below 1 (0.002 is 0.2%)";
            InvalidSetting::unless((0.0..1.0).contains(&value), key, value, expected)?;
        }
        let expected = "a yearly fraction of 0 or more (0.03 is 3%)";
        InvalidSetting::unless(borrow_rate >= 0.0, "borrow_rate", borrow_rate, expected)?;
        if let Some(rate) = self.interest_rate.fixed() {
            let expected = "a yearly fraction above -1 (0.03 is 3%)";
            InvalidSetting::unless(rate > -1.0, "interest_rate", rate, expected)?;
        }
        if self.netting && self.cost_basis == CostBasis::Entry {
            let problem = "can't go with `cost_basis = \"entry\"`, since a netted order has no entry of its own; set `cost_basis` to \"traded\"";
            return Err(InvalidSetting::new("netting", problem));
        }
        self.check_margins()
    }

    fn check_margins(&self) -> Result<(), InvalidSetting> {
        let (initial, maintenance) = (self.initial_margin, self.maintenance_margin);
        for (key, margin) in [("initial_margin", initial), ("maintenance_margin", maintenance)] {
            let margin = margin.unwrap_or(0.0);
            let expected = "a fraction of the value held, from 0 to 5 (0.25 is 25%)";
            InvalidSetting::unless((0.0..=5.0).contains(&margin), key, margin, expected)?;
        }
        match initial.zip(maintenance) {
            Some((initial, maintenance)) if maintenance > initial => Err(InvalidSetting::new(
                "maintenance_margin",
                format!(
                    "is {maintenance}, above the `initial_margin` of {initial}, so a new position could be called at once; lower it, or raise the initial margin"
                ),
            )),
            _ => Ok(()),
        }
    }

    /// Whether an order twice as large gives just twice the shares and twice the costs.
    #[doc(hidden)]
    pub fn is_proportional(&self) -> bool {
        self.min_cost == 0.0 && self.lot == 0.0
    }
}
