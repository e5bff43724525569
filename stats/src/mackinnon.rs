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

/// For the residuals of one series regressed on two to five others. The published p-values end there.
const THREE_TO_SIX_SERIES: [MacKinnonTable; 4] = [
    MacKinnonTable {
        range: (-23.48, 0.55),
        knee: -3.13,
        tail: [3.4699, 1.4856, 0.03164],
        body: [2.5893, 0.45168, -0.36529, -0.050074],
        critical: [
            [-4.29374, -14.4354, -33.195, 47.433],
            [-3.74066, -8.5632, -10.852, 27.982],
            [-3.45218, -6.2143, -3.718, 0.0],
        ],
    },
    MacKinnonTable {
        range: (-28.07, 0.61),
        knee: -3.47,
        tail: [3.9673, 1.4777, 0.026315],
        body: [3.0387, 0.45452, -0.33666, -0.041921],
        critical: [
            [-4.64332, -18.1031, -37.972, 0.0],
            [-4.096, -11.2349, -11.175, 0.0],
            [-3.8102, -8.3931, -4.137, 0.0],
        ],
    },
    MacKinnonTable {
        range: (-25.96, 0.79),
        knee: -3.78,
        tail: [4.5509, 1.5338, 0.029545],
        body: [3.5049, 0.52098, -0.29158, -0.033468],
        critical: [
            [-4.95756, -21.8883, -45.142, 0.0],
            [-4.41519, -14.0405, -12.575, 0.0],
            [-4.13157, -10.7417, -3.784, 0.0],
        ],
    },
    MacKinnonTable {
        range: (-23.27, 1.0),
        knee: -3.93,
        tail: [5.1399, 1.6036, 0.034445],
        body: [3.9489, 0.58933, -0.25359, -0.02721],
        critical: [
            [-5.24568, -25.6688, -57.737, 88.639],
            [-4.70693, -16.9178, -17.492, 60.007],
            [-4.42501, -13.1875, -5.104, 27.877],
        ],
    },
];

/// The most series that have a table.
pub const MOST_SERIES: usize = 2 + THREE_TO_SIX_SERIES.len();

/// The table for the residuals of a regression among so many `series`.
pub(crate) fn for_series(series: usize) -> Option<&'static MacKinnonTable> {
    match series {
        2 => Some(&TWO_SERIES),
        _ => THREE_TO_SIX_SERIES.get(series.checked_sub(3)?),
    }
}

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

impl CriticalValues {
    /// Those of a test that has no table.
    pub(crate) const UNKNOWN: Self =
        Self { critical_1pct: f64::NAN, critical_5pct: f64::NAN, critical_10pct: f64::NAN };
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
