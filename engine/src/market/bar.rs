use serde::{Deserialize, Serialize};

use crate::{Date, Stamp, TimeOfDay};

/// One number for each leg of the pair (Y, X).
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Legs {
    /// The first leg, which is regressed on the second.
    pub y: f64,
    /// The second leg, the hedge.
    pub x: f64,
}

impl Legs {
    /// Joins the two legs' numbers.
    pub const fn new(y: f64, x: f64) -> Self {
        Self { y, x }
    }

    /// Applies `f` to each leg.
    #[inline]
    pub fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Self::new(f(self.y), f(self.x))
    }

    /// Combines each leg with the same leg of `other`.
    #[inline]
    pub fn zip(self, other: Self, f: impl Fn(f64, f64) -> f64) -> Self {
        Self::new(f(self.y, other.y), f(self.x, other.x))
    }

    /// The sum over both legs.
    #[inline]
    pub fn sum(self) -> f64 {
        self.y + self.x
    }

    /// The sum of the legs' products: shares times prices give a value.
    #[inline]
    pub fn dot(self, other: Self) -> f64 {
        self.zip(other, |a, b| a * b).sum()
    }

    #[inline]
    fn are_prices(self) -> bool {
        is_price(self.y) && is_price(self.x)
    }
}

#[inline]
pub(super) fn is_price(number: f64) -> bool {
    0.0 < number && number <= f64::MAX
}

/// Both legs' prices on one day, or on one part of it, adjusted for splits and dividends.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bar {
    /// The trading day.
    pub date: Date,
    /// When a bar shorter than a day starts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub time: Option<TimeOfDay>,
    /// The closing prices.
    pub close: Legs,
    /// The opening prices, on the closes' scale. Only `next-open` fills need them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub open: Option<Legs>,
}

impl Bar {
    /// A bar of closes. A pipeline refuses one whose prices are not positive and finite.
    pub const fn new(date: Date, y: f64, x: f64) -> Self {
        Self::at(Stamp::new(date, None), y, x)
    }

    /// Like [`new`](Self::new), for a bar of any length.
    pub const fn at(stamp: Stamp, y: f64, x: f64) -> Self {
        Self { date: stamp.date, time: stamp.time, close: Legs::new(y, x), open: None }
    }

    /// When the bar starts.
    #[inline]
    pub const fn stamp(&self) -> Stamp {
        Stamp::new(self.date, self.time)
    }

    /// Adds the opening prices.
    pub const fn with_open(mut self, y: f64, x: f64) -> Self {
        self.open = Some(Legs::new(y, x));
        self
    }

    /// The natural logarithms of the closes, on which every hedge is estimated.
    #[inline]
    pub fn logs(&self) -> Legs {
        self.close.map(f64::ln)
    }

    /// Whether every price is positive and finite.
    #[inline]
    pub fn is_valid(&self) -> bool {
        self.close.are_prices() && self.open.is_none_or(Legs::are_prices)
    }
}
