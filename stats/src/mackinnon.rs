//! The distribution of the Dickey–Fuller statistic, for regressions with a constant.
//!
//! P-values are from MacKinnon (1994), "Approximate Asymptotic Distribution Functions for
//! Unit-Root and Cointegration Tests"; critical values from MacKinnon (2010), "Critical Values for
//! Cointegration Tests". The coefficients are those that statsmodels lists.

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, Normal};

/// The response surfaces for one number of series.
#[derive(Debug)]
#[doc(hidden)]
pub struct MacKinnonTable {
    /// The statistics between which the p-value's approximation holds.
    range: (f64, f64),
    /// The statistic at which the left tail's polynomial gives way to the other.
    knee: f64,
    tail: [f64; 3],
    body: [f64; 4],
    /// Polynomials in 1/n for the 1%, 5% and 10% levels.
    critical: [[f64; 4]; 3],
}

/// For a unit-root test of one observed series.
#[doc(hidden)]
pub const ONE_SERIES: MacKinnonTable = MacKinnonTable {
    range: (-18.83, 2.74),
    knee: -1.61,
    tail: [2.1659, 1.4412, 0.038269],
    body: [1.7339, 0.93202, -0.12745, -0.010368],
    critical: [
        [-3.43035, -6.5393, -16.786, -79.433],
        [-2.86154, -2.8903, -4.234, -40.04],
        [-2.56677, -1.5384, -2.809, 0.0],
    ],
};

/// For the residuals of one series regressed on another. A fitted residual looks more stationary
/// than it is: [`ONE_SERIES`] would pass about 14% of unrelated pairs at 5%.
#[doc(hidden)]
pub const TWO_SERIES: MacKinnonTable = MacKinnonTable {
    range: (-18.86, 0.92),
    knee: -2.62,
    tail: [2.92, 1.5012, 0.039796],
    body: [2.1945, 0.64695, -0.29198, -0.042377],
    critical: [
        [-3.89644, -10.9519, -33.527, 0.0],
        [-3.33613, -6.1101, -6.823, 0.0],
        [-3.04445, -4.2412, -2.72, 0.0],
    ],
};

/// The statistics below which a unit root is rejected.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CriticalValues {
    /// At the 1% level.
    pub critical_1pct: f64,
    /// At the 5% level.
    pub critical_5pct: f64,
    /// At the 10% level.
    pub critical_10pct: f64,
}

#[doc(hidden)]
pub use self::MacKinnonTable as Table;

impl MacKinnonTable {
    /// The chance of a statistic this low if there is a unit root.
    pub fn p_value(&self, statistic: f64) -> f64 {
        if statistic < self.range.0 {
            return 0.0;
        }
        if statistic > self.range.1 {
            return 1.0;
        }
        let coefficients: &[f64] = if statistic <= self.knee { &self.tail } else { &self.body };
        Normal::standard().cdf(polynomial(coefficients, statistic))
    }

    /// The critical values for a regression on this many observations.
    pub fn critical_values(&self, observations: usize) -> CriticalValues {
        let [critical_1pct, critical_5pct, critical_10pct] =
            self.critical.map(|level| polynomial(&level, 1.0 / observations as f64));
        CriticalValues { critical_1pct, critical_5pct, critical_10pct }
    }
}

fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}
